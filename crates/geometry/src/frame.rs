//! Orthonormal frames.

use glam::Vec3;

/// Three unit vectors at right angles, right-handed: the x, y and z axes of a local space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// The local x axis.
    pub tangent: Vec3,
    /// The local y axis.
    pub bitangent: Vec3,
    /// The local z axis.
    pub normal: Vec3,
}

impl Frame {
    /// Some frame around the unit vector `normal`.
    #[inline]
    pub fn from_normal(normal: Vec3) -> Self {
        let (tangent, bitangent) = normal.any_orthonormal_pair();
        Self { tangent, bitangent, normal }
    }

    /// The frame around the unit vector `normal` whose x axis is nearest to `tangent`, which may have any length.
    ///
    /// If `tangent` is zero or parallel to `normal`, this is [`from_normal`](Self::from_normal).
    #[inline]
    pub fn from_normal_tangent(normal: Vec3, tangent: Vec3) -> Self {
        let across = normal.cross(tangent / tangent.abs().max_element());
        if across.length_squared() > 1e-10 {
            // Crossing twice restores the right angles that a nearly parallel tangent loses to rounding.
            let tangent = across.cross(normal).normalize();
            Self { tangent, bitangent: normal.cross(tangent), normal }
        } else {
            Self::from_normal(normal)
        }
    }

    /// A world vector's local coordinates.
    #[inline]
    pub fn to_local(&self, world: Vec3) -> Vec3 {
        Vec3::new(world.dot(self.tangent), world.dot(self.bitangent), world.dot(self.normal))
    }

    /// The world vector with these local coordinates.
    #[inline]
    pub fn to_world(&self, local: Vec3) -> Vec3 {
        self.tangent * local.x + self.bitangent * local.y + self.normal * local.z
    }
}
