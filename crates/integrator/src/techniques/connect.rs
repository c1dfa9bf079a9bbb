//! s, t ≥ 2: a camera vertex is joined to a light vertex by a new segment.

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_scene::description::Connections;
use vcm_scene::materials::Walk;
use vcm_scene::{Rgb, Scene, Surface};

use super::{Joint, LitBy};
use crate::camera_paths::{CameraTip, Stage};
use crate::contribution::{Contribution, Source, Tally};
use crate::light_paths::VertexId;
use crate::sampler::Sampler;
use crate::scattering::Scatterer;
use crate::weights::End;

impl Stage<'_> {
    /// Random partners are taken one after another from a random start. Each is then as likely as any other, as if it
    /// were drawn alone, but lies next in memory.
    #[inline(always)]
    pub fn connect(&self, tip: &CameraTip, sampler: &mut Sampler, tally: &mut Tally) {
        let (partners, count, mut next) = match self.pass.connections {
            Connections::Random(count) => {
                (&self.lights.joinable[..], sampler.round(count as f32) as usize, tally.partner)
            }
            _ => {
                let partners = self.lights.joinable_of(tip.pixel.index.unwrap_or(0));
                (partners, partners.len(), 0)
            }
        };
        for _ in 0..count {
            self.connect_to(tip, partners[next], sampler, tally);
            next = if next + 1 < partners.len() { next + 1 } else { 0 };
        }
        tally.partner = next;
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
