//! What a ray finds, and how the next ray gets clear of it.
//!
//! Every surface is tested in a form whose rounding error grows with the coordinates of the ray alone, never with
//! the size of the shape: triangles by their plane's equation, exact shapes in double precision. So one rule gives
//! the offset on a pebble and on a ground plane of a million units.

use glam::{Vec2, Vec3};

use crate::Ray;

/// The largest relative error of one rounding in single precision.
pub(crate) const ROUNDING: f32 = 0.5 * f32::EPSILON;

/// Times Σ |normalᵢ · originᵢ|, how far rounding can move a shadow ray's far end along a normal, beyond what that
/// end's own offset covers. A surface that the ray's end passes by less than this does not count as hit.
pub(crate) const END_SLACK: f32 = 8.0 * ROUNDING;

/// Where a ray first meets a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// The distance from the ray's origin.
    pub distance: f32,
    /// The object's place in the list that the geometry was made from.
    pub object: u32,
    /// The triangle's place in its mesh; 0 for an exact shape.
    pub primitive: u32,
    /// Where the triangle is stored in its tree.
    pub(crate) slot: u32,
}

/// A point on a surface.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct SurfacePoint {
    /// The surface's own unit normal, on its front.
    pub normal: Vec3,
    /// The point, as near to the surface as rounding allows.
    pub position: Vec3,
    /// A distance along the normal that surely clears the surface.
    pub offset: f32,
    /// The unit normal to shade with, on the side of `normal`; equal to it unless a mesh has vertex normals.
    pub shading_normal: Vec3,
}

impl SurfacePoint {
    /// A point without a shading normal. `extra_error` is its distance from the surface, beyond rounding.
    #[inline(always)]
    pub(crate) fn new(position: Vec3, normal: Vec3, extra_error: f32) -> Self {
        Self { position, offset: clearance(position, normal) + extra_error, normal, shading_normal: normal }
    }

    /// The point, moved clear of the surface to the side that `direction` points to.
    #[inline(always)]
    pub fn lifted_toward(&self, direction: Vec3) -> Vec3 {
        self.position + self.normal * self.offset.copysign(self.normal.dot(direction))
    }

    /// The ray that leaves along the unit vector `direction`, and does not hit the surface where it starts.
    #[inline(always)]
    pub fn ray_toward(&self, direction: Vec3) -> Ray {
        Ray::new(self.lifted_toward(direction), direction)
    }
}

/// Bounds the rounding in placing a point on a plane, lifting it, and testing a ray from or to it against that plane.
#[inline(always)]
pub(crate) fn clearance(position: Vec3, normal: Vec3) -> f32 {
    // Each of those errors is a few roundings of Σ |normalᵢ · positionᵢ|. That sum is zero on a coordinate plane,
    // so the small terms keep the offset above zero, and above the noise that a rotation leaves in such a plane.
    (normal.abs() * (12.0 * ROUNDING) + 0.125 * ROUNDING).dot(position.abs()) + 1e-18
}

/// Texture coordinates, and how the surface moves with them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameterization {
    /// The texture coordinates.
    pub uv: Vec2,
    /// The change of position with u.
    pub dp_du: Vec3,
    /// The change of position with v.
    pub dp_dv: Vec3,
}
