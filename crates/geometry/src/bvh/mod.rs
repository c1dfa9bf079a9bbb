//! Finds the triangles that a ray hits.

use glam::Vec3;

use crate::shapes::Triangle;
use crate::surface::END_SLACK;
use crate::{Hit, Ray};

/// Triangles, numbered from 0, ready for rays.
#[derive(Debug)]
pub(crate) struct TriangleTree {
    faces: Vec<(Triangle, u32, u32)>,
}

/// Gives a tree its triangles by number.
pub(crate) trait TriangleSource: Sync {
    fn count(&self) -> u32;
    fn corners(&self, number: u32) -> [Vec3; 3];
    /// The triangle, its object, and its place in that object.
    fn face(&self, number: u32) -> (Triangle, u32, u32);
}

impl TriangleTree {
    pub fn new(source: &impl TriangleSource) -> Self {
        Self { faces: (0..source.count()).map(|number| source.face(number)).collect() }
    }

    pub fn slot(&self, number: u32) -> Option<u32> {
        Triangle::has_area(self.faces[number as usize].0.corners).then_some(number)
    }

    pub fn triangle(&self, slot: u32) -> Triangle {
        self.faces[slot as usize].0
    }

    pub fn intersect(&self, ray: &Ray, mut limit: f32, max_distance: f32) -> Option<Hit> {
        let mut hit = None;
        for (slot, &(Triangle { corners, plane }, object, primitive)) in self.faces.iter().enumerate() {
            let speed = plane.normal.dot(ray.direction);
            let distance = (plane.height - plane.normal.dot(ray.origin)) / speed;
            let slack = END_SLACK * plane.normal.abs().dot(ray.origin.abs());
            if distance > 0.0 && distance < limit && (max_distance - distance) * speed.abs() > slack {
                let [a, b, c] = corners.map(|corner| corner.as_dvec3() - ray.origin.as_dvec3());
                let sides = [a.cross(b), b.cross(c), c.cross(a)].map(|edge| edge.dot(ray.direction.as_dvec3()));
                if (sides.iter().all(|&s| s >= 0.0) || sides.iter().all(|&s| s <= 0.0)) && Triangle::has_area(corners) {
                    limit = distance;
                    hit = Some(Hit { distance, object, primitive, slot: slot as u32 });
                }
            }
        }
        hit
    }
}
