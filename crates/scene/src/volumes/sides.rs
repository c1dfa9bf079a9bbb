//! The medium at a point, in a scene whose surfaces state what lies on their sides.
//!
//! Such surfaces need not be closed: a box with an open front can hold fog behind one sheet. So a point cannot count
//! its crossings. It looks at those surfaces and at the camera, and believes most what it sees directly.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};
use vcm_geometry::Ray;

use crate::media::Rank;
use crate::{Media, Scene};

const LANDMARKS: usize = 24;

/// So many direct views of one medium settle the matter.
const ENOUGH: u32 = 3;

impl Scene {
    /// Chooses the points that [`Self::with_stated_medium`] looks at.
    pub(crate) fn set_landmarks(&mut self, camera: Vec3) {
        let objects = (0..self.material_of.len() as u32).filter(|&object| self.interiors.sides_of(object).is_some());
        let objects: Vec<u32> = objects.filter(|&object| self.geometry.primitive_count(object) > 0).collect();
        if objects.is_empty() {
            return;
        }
        let landmark = |number: usize| {
            let u = (Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * number as f32 + 0.4).fract();
            let object = objects[(number * objects.len().div_ceil(LANDMARKS)) % objects.len()];
            let count = self.geometry.primitive_count(object);
            let primitive = ((u.z * count as f32) as u32).min(count - 1);
            self.geometry.sample_point(object, primitive, Vec2::new(u.x, u.y)).0.position
        };
        self.volumes.landmarks = [camera].into_iter().chain((0..LANDMARKS).map(landmark)).collect();
    }

    /// `media` are the solids around the point.
    pub(crate) fn with_stated_medium(&self, point: Vec3, media: Media) -> Media {
        let mut votes = BTreeMap::<Rank, (u32, u32)>::new();
        for (number, &landmark) in self.volumes.landmarks.iter().enumerate() {
            let Some((rank, is_direct)) = self.look(point, landmark, number == 0) else { continue };
            let (direct, all) = votes.entry(rank).or_default();
            // The camera's own medium is given, and not inferred.
            *direct +=
                u32::from(is_direct) * if number == 0 && rank == self.interiors.world_rank() { ENOUGH } else { 1 };
            *all += 1;
            if *direct >= ENOUGH {
                break;
            }
        }
        let winner = votes.into_iter().max_by_key(|&(_, votes)| votes);
        winner.map_or(media, |(rank, _)| self.interiors.stating(media, rank))
    }

    /// The near side of the first surface on the way that states its sides, and whether nothing opaque hides it.
    fn look(&self, point: Vec3, landmark: Vec3, is_camera: bool) -> Option<(Rank, bool)> {
        let ((ray, distance), mut is_direct) = (Ray::between(point, landmark), true);
        let mut hits = self.geometry.all_hits(&ray, if is_camera { distance } else { f32::INFINITY });
        hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        for hit in hits {
            if let Some([front, back]) = self.interiors.sides_of(hit.object) {
                let is_in_front = self.geometry.point(&ray, &hit).normal.dot(ray.direction) < 0.0;
                return Some((if is_in_front { front } else { back }, is_direct));
            }
            let material = &self.materials[self.material_of[hit.object as usize] as usize];
            is_direct &= material.transmits() || material.is_interface();
        }
        is_camera.then(|| (self.interiors.world_rank(), is_direct))
    }
}
