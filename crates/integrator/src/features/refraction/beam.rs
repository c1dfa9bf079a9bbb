//! A ray with its differentials (Igehy 1999): how it moves as its first direction is turned, in each of two ways.

use glam::{Mat2, Vec2, Vec3};
use vcm_geometry::Frame;
use vcm_scene::{Arrival, Scene};

#[derive(Clone, Copy)]
pub(super) struct Beam {
    origins: [Vec3; 2],
    directions: [Vec3; 2],
}

impl Beam {
    /// From a point, turned along the frame's tangents.
    pub fn new(frame: Frame) -> Self {
        Self { origins: [Vec3::ZERO; 2], directions: [frame.tangent, frame.bitangent] }
    }

    /// After the ray along `incoming` has flown to a surface, and left it along `outgoing`.
    pub fn refract(&mut self, scene: &Scene, arrival: &Arrival, [incoming, outgoing]: [Vec3; 2], index_ratio: f32) {
        let (point, ratio) = (&arrival.surface.point, index_ratio.recip());
        // Snell's law as vectors: outgoing = ratio × incoming + along × normal.
        let (normal, cosine_in, cosine_out) =
            (point.shading_normal, incoming.dot(point.shading_normal), outgoing.dot(point.shading_normal));
        let along = cosine_out - ratio * cosine_in;
        for (origin, direction) in self.origins.iter_mut().zip(&mut self.directions) {
            *origin += *direction * arrival.distance;
            *origin -= incoming * (origin.dot(point.normal) / incoming.dot(point.normal));
            if index_ratio != 1.0 {
                let turn = scene.turn_of_normal(arrival, *origin);
                let change_in = direction.dot(normal) + incoming.dot(turn);
                let change_out = ratio * ratio * cosine_in * change_in / cosine_out;
                *direction = *direction * ratio + normal * (change_out - ratio * change_in) + turn * along;
            }
        }
    }

    /// The derivative of the ray's point at this distance, or at infinity of its direction, in the frame's plane.
    pub fn jacobian(&self, frame: Frame, distance: Option<f32>) -> Mat2 {
        let column = |axis: usize| -> Vec2 {
            let (origin, direction) = (self.origins[axis], self.directions[axis]);
            frame.to_local(distance.map_or(direction, |distance| origin + direction * distance)).truncate()
        };
        Mat2::from_cols(column(0), column(1))
    }
}
