//! t = 1: a camera vertex is joined to a point that it samples on a light.

use vcm_geometry::Ray;
use vcm_scene::materials::Walk;
use vcm_scene::{LightRay, Rgb, Scene, Surface};

use super::Joint;
use crate::camera_paths::{CameraTip, Stage};
use crate::contribution::{Contribution, Source, Tally};
use crate::light_paths::falloff;
use crate::sampler::Sampler;
use crate::wavelengths::Hue;
use crate::weights::End;

impl Stage<'_> {
    #[inline]
    pub fn sample_light(&self, tip: &CameraTip, sampler: &mut Sampler, tally: &mut Tally) -> Option<()> {
        let (pass, scene, vertex, pixel) = (self.pass, self.pass.scene, tip.vertex(), tip.pixel);
        let position = vertex.surface.point.position;
        let ray = scene.sample_light(position, sampler.decide(2 * u32::from(vertex.length) - 1));
        let to_light = tip.scatterer.leg(-ray.direction)?;
        let event = tip.scatterer.smooth(tip.back, to_light)?;
        let light = scene.evaluate_light(&ray, position, &pass.guide.target);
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
        let merge = pass.techniques.merges_at(vertex.opacity, vertex.length == 1, false);
        let end = pass.light_end(&ray, &light, pass.steering_density(&ray), to_light.weighed_cosine, distance);
        let weight =
            pass.weights.sample_light(pixel.scope(), End::new(tip.subpath, Walk::FromCamera, &event, merge), &end);

        let (camera, source, estimate) = (tip.subpath, Source::Point(&ray), unshadowed * transmittance);
        self.add(Contribution { joint: Joint::SampleLight, pixel, camera, source, estimate, weight, kept }, tally);
        Some(())
    }
}

#[inline(always)]
pub(crate) fn transmittance_to_light(scene: &Scene, surface: &Surface, light: &LightRay) -> Rgb {
    let from = surface.point.ray_toward(-light.direction);
    let (ray, distance) =
        if light.is_distant { (from, f32::INFINITY) } else { Ray::between(from.origin, light.ray().origin) };
    scene.transmittance(&ray, distance, scene.media_toward(surface, from.direction))
}
