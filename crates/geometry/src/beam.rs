//! How far a thick ray surely gets, in double precision.

use glam::DVec3;

use crate::Bounds;
use crate::shapes::sphere_crossings;

/// All points within `radius` of a half-line. Each method gives a distance along it before which a shape is not met.
#[derive(Clone, Copy)]
pub(crate) struct Beam {
    pub origin: DVec3,
    pub direction: DVec3,
    pub radius: f64,
}

impl Beam {
    pub fn reaches_box(&self, bounds: Bounds) -> f64 {
        if bounds.is_empty() {
            return f64::INFINITY;
        }
        let corners = [bounds.min.as_dvec3() - self.radius, bounds.max.as_dvec3() + self.radius];
        let [a, b] = corners.map(|corner| (corner - self.origin) / self.direction);
        first_of(a.min(b).max_element(), a.max(b).min_element())
    }

    /// The plane of the points p with `normal · p = height`, where `normal` is of length 1.
    pub fn reaches_plane(&self, normal: DVec3, height: f64) -> f64 {
        let [a, b] = [-self.radius, self.radius]
            .map(|margin| (height + margin - normal.dot(self.origin)) / normal.dot(self.direction));
        first_of(a.min(b), a.max(b))
    }

    /// A sphere's surface, from outside or from inside.
    pub fn reaches_sphere(&self, center: DVec3, radius: f64) -> f64 {
        let origin = self.origin - center;
        if origin.length() < radius - self.radius {
            return sphere_crossings(origin, self.direction, radius - self.radius).map_or(0.0, |[_, far]| far);
        }
        let crossings = sphere_crossings(origin, self.direction, radius + self.radius);
        crossings.map_or(f64::INFINITY, |[near, far]| first_of(near, far))
    }
}

/// The start of the part of an interval that lies ahead.
fn first_of(enter: f64, leave: f64) -> f64 {
    if leave < enter.max(0.0) { f64::INFINITY } else { enter.max(0.0) }
}
