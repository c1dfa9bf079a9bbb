//! Shapes and their placement.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use crate::{Bounds, Mesh};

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

    /// The lowest and the highest corner of a box around it; +∞ and −∞ for a mesh without triangles.
    ///
    /// It takes constant time. The box is the tightest one, except around a large mesh that is turned off the axes.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        let (axes, center) = (self.to_world.matrix3, self.to_world.translation);
        let circle = axes.x_axis * axes.x_axis + axes.y_axis * axes.y_axis;
        let around =
            |squared_reach: DVec3| (center - squared_reach.map(f64::sqrt), center + squared_reach.map(f64::sqrt));
        match &self.shape {
            Shape::Mesh(mesh) => (mesh.cover().iter().map(|part| self.transformed(part)))
                .fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), part| (min.min(part.0), max.max(part.1))),
            Shape::Sphere => around(circle + axes.z_axis * axes.z_axis),
            Shape::Disk => around(circle),
            Shape::Cylinder => {
                let (min, max) = around(circle);
                (min + axes.z_axis.min(DVec3::ZERO), max + axes.z_axis.max(DVec3::ZERO))
            }
        }
    }

    fn transformed(&self, bounds: &Bounds) -> (DVec3, DVec3) {
        let (low, high) = (bounds.min.as_dvec3(), bounds.max.as_dvec3());
        let extreme = |pick: fn(DVec3, DVec3) -> DVec3| {
            let along =
                |axis| pick(self.to_world.matrix3.col(axis) * low[axis], self.to_world.matrix3.col(axis) * high[axis]);
            along(0) + along(1) + along(2) + self.to_world.translation
        };
        (extreme(DVec3::min), extreme(DVec3::max))
    }

    /// Takes a normal of the shape to one on the object's front, of any length.
    pub(crate) fn normal_to_world(&self) -> DMat3 {
        self.to_world.matrix3.inverse().transpose() * if self.flip_normals { -1.0 } else { 1.0 }
    }
}
