//! One triangle and its plane.

use glam::{DVec3, Vec3};

use crate::surface::ROUNDING;
use crate::{Bounds, SurfacePoint};

/// The corners decide whether a ray hits; the plane decides where.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    pub corners: [Vec3; 3],
    pub plane: Plane,
}

/// The points p with `normal · p = height`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    /// Of length 1, on the front.
    pub normal: Vec3,
    pub height: f32,
}

impl Plane {
    /// The point of the plane nearest to `near`.
    #[inline(always)]
    pub fn project(&self, near: Vec3) -> SurfacePoint {
        let error = self.normal.dot(near) - self.height;
        SurfacePoint::new(near - self.normal * error, self.normal, 16.0 * ROUNDING * error.abs())
    }
}

impl Triangle {
    /// Whether the corners are finite and span an area whose reciprocal single precision can hold.
    pub fn has_area(corners: [Vec3; 3]) -> bool {
        (f64::from(f32::MIN_POSITIVE).powi(2)..f64::INFINITY).contains(&Self::area_vector(corners).length_squared())
    }

    /// Faces where the corners run counter-clockwise, or the other way if `reversed`. Without area, it faces +z.
    ///
    /// The plane comes from the corners before they are rounded. Otherwise the far corners of a vast, tilted ground
    /// would move it, and each of its triangles by another amount, under the small things that stand on it.
    pub fn new(corners @ [a, b, c]: [DVec3; 3], reversed: bool) -> Self {
        let normal = (b - a).cross(c - a).normalize_or(DVec3::Z) * if reversed { -1.0 } else { 1.0 };
        // With the height from the unrounded normal, the plane's error at p is a rounding of p, however far away
        // the corners are.
        let plane = Plane { normal: normal.as_vec3(), height: normal.dot(a) as f32 };
        Self { corners: corners.map(|corner| corner.as_vec3()), plane }
    }

    pub fn bounds(corners: [Vec3; 3]) -> Bounds {
        corners.into_iter().fold(Bounds::EMPTY, Bounds::including)
    }

    /// The weights of the corners at a point in the plane: none negative, and their sum is 1.
    #[inline]
    pub fn weights(&self, point: DVec3) -> Vec3 {
        // In double precision, since slivers and huge triangles cancel most digits.
        let [a, b, c] = self.corners.map(|corner| corner.as_dvec3() - point);
        let normal = self.plane.normal.as_dvec3();
        let areas = DVec3::new(b.cross(c).dot(normal), c.cross(a).dot(normal), a.cross(b).dot(normal));
        let inside = (areas * areas.element_sum().signum()).max(DVec3::splat(f64::MIN_POSITIVE));
        (inside * inside.element_sum().recip()).as_vec3()
    }

    /// How those weights change with a step in the plane.
    #[inline]
    pub fn change_of_weights(&self, step: DVec3) -> DVec3 {
        let [a, b, c] = self.corners.map(|corner| corner.as_dvec3());
        let normal = (b - a).cross(c - a);
        let across = step.cross(normal) / normal.length_squared();
        DVec3::new(across.dot(c - b), across.dot(a - c), across.dot(b - a))
    }

    /// The point with these weights of the corners.
    #[inline]
    pub fn at(&self, weights: Vec3) -> Vec3 {
        let [a, b, c] = self.corners;
        a + ((b - a) * weights.y + (c - a) * weights.z)
    }

    /// Along the normal of the counter-clockwise side, and as long as the area.
    #[inline]
    pub fn area_vector(corners: [Vec3; 3]) -> DVec3 {
        let [a, b, c] = corners.map(|corner| corner.as_dvec3());
        0.5 * (b - a).cross(c - a)
    }
}
