//! t = 1: a camera vertex is joined to a point that it samples on a light.

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_scene::materials::Walk;
use vcm_scene::{LightEvaluation, LightRay, Rgb, Scene, Surface};

use super::{Joint, LitBy};
use crate::camera_paths::{CameraTip, Stage};
use crate::contribution::{Contribution, Pixel, Source, Tally};
use crate::iteration::Pass;
use crate::light_paths::falloff;
use crate::sampler::Sampler;
use crate::vertex::Subpath;
use crate::wavelengths::Hue;
use crate::weights::End;

impl Stage<'_> {
    #[inline(always)]
    pub fn sample_light(&self, pixel: &Pixel, camera: Subpath, sampler: &mut Sampler, tally: &mut Tally) {
        let Some(tip) = &CameraTip::new(self.pass, pixel, camera) else { return };
        let (scene, vertex) = (self.pass.scene, tip.subpath.last);
        let u = self.pass.points.decide(sampler, 2 * u32::from(vertex.length) - 1);
        let choice = if self.pass.samples_every_light(tip.subpath.len()) {
            None
        } else {
            Some(scene.light_choice().sample(u.z))
        };
        for light in choice.map_or(0..scene.light_count(), |chosen| chosen..chosen + 1) {
            self.join_to_light(tip, scene.sample_chosen_light(light, vertex.surface.point.position, u), sampler, tally);
        }
    }

    #[inline(always)]
    fn join_to_light(&self, tip: &CameraTip, ray: LightRay, sampler: &mut Sampler, tally: &mut Tally) -> Option<()> {
        let (pass, scene, vertex, pixel) = (self.pass, self.pass.scene, tip.subpath.last, tip.pixel);
        let position = vertex.surface.point.position;
        let to_light = tip.scatterer.leg(-ray.direction)?;
        let event = tip.scatterer.smooth(tip.back, to_light)?;
        let light = pass.evaluate_light(&ray, position, tip.subpath.len());
        if light.radiance.max_element() <= 0.0 {
            return None;
        }

        let distance = position.distance(ray.point.position);
        let transport = to_light.cosine * falloff(&ray, &light, distance) * scene.light_opacity(&ray);
        let tint = pass.wavelengths.tint(vertex.hue, Hue::default())?;
        let unshadowed = vertex.throughput * event.value * light.radiance * tint * (transport / light.sample_density);

        // The weight is at most 1, and costs more than the shadow ray, which often makes it needless.
        let kept = pixel.keeps(unshadowed, sampler)?;
        let transmittance = transmittance_to_light(scene, &vertex.surface, &ray);
        if transmittance == Rgb::ZERO {
            return None;
        }
        let merge = pass.techniques.merges_at(vertex.merge_count(), vertex.is_first(), LitBy::Light);
        let steering = pass.steering_density(&ray, tip.subpath.len());
        let end = pass.light_end(&ray, &light, steering, to_light.weighed_cosine, distance);
        let weight =
            pass.weights.sample_light(pixel.scope(), End::new(tip.subpath, Walk::FromCamera, &event, merge), &end);

        let (camera, source, estimate) = (Some(tip.subpath), Source::Point(ray), unshadowed * transmittance);
        self.add(Contribution { joint: Joint::SampleLight, pixel, camera, source, estimate, weight, kept }, tally);
        Some(())
    }
}

impl Pass<'_> {
    /// Choosing between a sun and a sky is most of the noise in their direct light, so a few lights are all sampled.
    /// Only where no light subpath makes the same path: its sums hold the usual choice.
    #[inline(always)]
    pub fn samples_every_light(&self, scattering_vertices: usize) -> bool {
        const FEW: usize = 4;
        !self.techniques.splat_direct_light
            && !self.techniques.light_paths_make(scattering_vertices)
            && self.scene.light_count() <= FEW
    }

    /// The light at the end of a path with this many scattering vertices, of which `receiver` is the last.
    #[inline(always)]
    pub fn evaluate_light(&self, ray: &LightRay, receiver: Vec3, scattering_vertices: usize) -> LightEvaluation {
        let mut light = self.scene.evaluate_light(ray, receiver, &self.guide.target);
        if self.samples_every_light(scattering_vertices) {
            light.sample_density /= self.scene.light_choice().probability(ray.light);
        }
        light
    }
}

#[inline(always)]
pub(crate) fn transmittance_to_light(scene: &Scene, surface: &Surface, light: &LightRay) -> Rgb {
    let from = surface.point.ray_toward(-light.direction);
    let (ray, distance) =
        if light.is_distant { (from, f32::INFINITY) } else { Ray::between(from.origin, light.ray().origin) };
    scene.transmittance(&ray, distance, scene.media_toward(surface, from.direction))
}
