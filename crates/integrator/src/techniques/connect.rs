//! s, t ≥ 2: a camera vertex is joined to a light vertex by a new segment.

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_scene::description::Connections;
use vcm_scene::materials::Walk;
use vcm_scene::{Rgb, Scene, Surface};

use super::{Joint, LitBy};
use crate::camera_paths::{CameraTip, Stage};
use crate::contribution::{Contribution, Pixel, Source, Tally};
use crate::light_paths::VertexId;
use crate::sampler::{Sampler, mix, unit_of};
use crate::scattering::Scatterer;
use crate::vertex::Subpath;
use crate::weights::End;

/// Deals out a task's random connections, evenly from a random start.
///
/// Each camera vertex then expects its share, and each light vertex is as likely as any other, as if every connection
/// were drawn alone. But the next partner lies next in memory.
pub(crate) struct Dealer {
    /// The connections that are owed; less than 1 between vertices.
    owed: f64,
    next: usize,
}

impl Dealer {
    pub fn new(seed: u64, light_vertices: usize) -> Self {
        let [owed, next] = [0, 1].map(|number| unit_of(mix(seed, number)));
        Self { owed, next: (next * light_vertices as f64) as usize }
    }
}

impl Stage<'_> {
    #[inline(always)]
    pub fn connect(
        &self,
        pixel: &Pixel,
        camera: Subpath,
        dealer: &mut Dealer,
        sampler: &mut Sampler,
        tally: &mut Tally,
    ) -> Option<()> {
        let (partners, count, mut next) = match self.pass.connections {
            Connections::Random(draws) => {
                dealer.owed += draws;
                let count = dealer.owed as u32;
                dealer.owed -= f64::from(count);
                (&self.lights.joinable[..], count as usize, dealer.next)
            }
            _ => {
                let partners = self.lights.joinable_of(pixel.index?);
                (partners, partners.len(), 0)
            }
        };
        if count == 0 {
            return None;
        }
        let tip = CameraTip::new(self.pass, pixel, camera)?;
        for _ in 0..count {
            self.connect_to(&tip, partners[next], sampler, tally);
            next = if next + 1 < partners.len() { next + 1 } else { 0 };
        }
        dealer.next = next;
        Some(())
    }

    #[inline(always)]
    fn connect_to(&self, tip: &CameraTip, id: VertexId, sampler: &mut Sampler, tally: &mut Tally) -> Option<()> {
        let (pass, pixel, light) = (self.pass, tip.pixel, self.lights.subpath_to(id));
        let (near, far) = (tip.subpath.last, light.last);
        if usize::from(near.length + far.length) >= pass.config.max_path_length {
            return None;
        }
        tally.connections += 1;
        let tint = pass.wavelengths.tint(near.hue, far.hue)?;
        let (direction, distance) = segment_between(&near.surface, &far.surface);

        let near_leg = tip.scatterer.leg(direction)?;
        let near_event = tip.scatterer.smooth(tip.back, near_leg)?;
        let far_scatterer = Scatterer::new(pass, far, false);
        let far_leg = far_scatterer.leg(-direction)?;
        let far_event = far_scatterer.smooth(far_leg, far_scatterer.leg(far.back)?)?;

        let falloff = 1.0 / (distance * distance);
        let transport = near_leg.cosine * far_leg.cosine * falloff / pass.connection_count as f32;
        let unshadowed = near.throughput * near_event.value * tint * (far.throughput * far_event.value * transport);

        let near_merge = pass.techniques.merges_at(near.merge_count(), near.is_first(), LitBy::surface(far.focuses));
        let weight = pass.weights.connect(
            pixel.scope(),
            End::new(tip.subpath, Walk::FromCamera, &near_event, near_merge),
            End::new(light, Walk::FromLight, &far_event, far.passage.merge),
            near_leg.weighed_cosine * far_leg.weighed_cosine * falloff,
        );

        let kept = pixel.keeps(unshadowed * weight, sampler)?;
        let transmittance = transmittance_between(pass.scene, &near.surface, &far.surface, direction);
        if transmittance != Rgb::ZERO {
            let (camera, source, estimate) = (Some(tip.subpath), Source::Subpath(id), unshadowed * transmittance);
            self.add(Contribution { joint: Joint::Connect, pixel, camera, source, estimate, weight, kept }, tally);
        }
        Some(())
    }
}

/// The direction and the distance from one surface point to another.
#[inline(always)]
pub(crate) fn segment_between(from: &Surface, to: &Surface) -> (Vec3, f32) {
    let offset = to.point.position - from.point.position;
    let distance = offset.length();
    (offset * (1.0 / distance), distance)
}

#[inline(always)]
pub(crate) fn transmittance_between(scene: &Scene, from: &Surface, to: &Surface, direction: Vec3) -> Rgb {
    let (ray, distance) = Ray::between(from.point.lifted_toward(direction), to.point.lifted_toward(-direction));
    scene.transmittance(&ray, distance, scene.media_toward(from, direction))
}
