//! Shapes and their placement.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use crate::Mesh;

/// A surface in its own space.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// Triangles. Objects that share a large mesh share its memory.
    Mesh(Arc<Mesh>),
    /// Radius 1 around the origin. u runs counter-clockwise around z from +x, and v from the pole at −z to +z.
    Sphere,
    /// Radius 1 around the origin in the plane z = 0, facing +z. u runs around z, and v from the rim to the centre.
    Disk,
    /// An open tube of radius 1 around the z axis, from z = 0 to 1. u runs around z, and v is z.
    Cylinder,
}

/// A shape with a place in the world.
#[derive(Clone, Debug)]
pub struct Object {
    pub(crate) shape: Shape,
    pub(crate) to_world: DAffine3,
    pub(crate) flip_normals: bool,
}

impl Object {
    /// Places `shape` by any invertible affine map.
    ///
    /// Normals follow the map's inverse transpose, so they keep to their side of the surface in a mirror image. A
    /// mesh's front is where its vertex normals point, or without them where its corners run counter-clockwise.
    /// `flip_normals` swaps front and back.
    pub fn new(shape: Shape, to_world: DAffine3, flip_normals: bool) -> Self {
        Self { shape, to_world, flip_normals }
    }

    /// The lowest and the highest corner of the tightest box around it; +∞ and −∞ for a mesh without triangles.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        let (axes, center) = (self.to_world.matrix3, self.to_world.translation);
        let circle = axes.x_axis * axes.x_axis + axes.y_axis * axes.y_axis;
        let around =
            |squared_reach: DVec3| (center - squared_reach.map(f64::sqrt), center + squared_reach.map(f64::sqrt));
        match &self.shape {
            Shape::Mesh(mesh) => (mesh.triangles().iter().flatten())
                .map(|&vertex| self.to_world.transform_point3(mesh.positions()[vertex as usize].as_dvec3()))
                .fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), point| (min.min(point), max.max(point))),
            Shape::Sphere => around(circle + axes.z_axis * axes.z_axis),
            Shape::Disk => around(circle),
            Shape::Cylinder => {
                let (min, max) = around(circle);
                (min + axes.z_axis.min(DVec3::ZERO), max + axes.z_axis.max(DVec3::ZERO))
            }
        }
    }

    /// Takes a normal of the shape to one on the object's front, of any length.
    pub(crate) fn normal_to_world(&self) -> DMat3 {
        self.to_world.matrix3.inverse().transpose() * if self.flip_normals { -1.0 } else { 1.0 }
    }
}
