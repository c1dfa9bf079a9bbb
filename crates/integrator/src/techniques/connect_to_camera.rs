//! s = 1: a light vertex is joined to the camera, and lands on whichever pixel sees it.

use glam::Vec2;
use vcm_film::Splat;
use vcm_geometry::Ray;
use vcm_scene::materials::Walk;
use vcm_scene::{Rgb, Scene, Surface};

use super::Joint;
use crate::camera_paths::Stage;
use crate::contribution::{Contribution, Pixel, Source, Tally};
use crate::light_paths::VertexId;
use crate::sampler::Sampler;
use crate::scattering::Scatterer;
use crate::wavelengths::Hue;
use crate::weights::End;

impl Stage<'_> {
    #[inline(always)]
    pub fn connect_to_camera(&self, id: VertexId, sampler: &mut Sampler, tally: &mut Tally) -> Option<Splat> {
        let (pass, light) = (self.pass, self.lights.subpath_to(id));
        let vertex = light.last;
        if !vertex.can_join || vertex.is_first() && !pass.techniques.splat_direct_light {
            return None;
        }
        let position = vertex.surface.point.position;
        let (film, ray) = pass.view.project(position, Vec2::new(sampler.uniform(), sampler.uniform()))?;
        let pixel = &Pixel { distance: position.distance(ray.origin), ..pass.pixel_at(film, ray) };

        let scatterer = Scatterer::new(pass, vertex, true);
        let to_camera = scatterer.leg(-ray.direction)?;
        let event = scatterer.smooth(to_camera, scatterer.leg(vertex.back)?)?;

        let pixel_density = pass.view.pixel_density(position, ray.direction);
        let transport = pixel_density * to_camera.cosine / pass.all_light_paths as f32;
        let unshadowed =
            vertex.throughput * event.value * pass.wavelengths.tint(Hue::default(), vertex.hue)? * transport;

        let merge = if pass.techniques.merge_at_first_hit && vertex.passage.merge > 0.0 { vertex.opacity } else { 0.0 };
        let end = End::new(light, Walk::FromLight, &event, merge);
        let weight = pass.weights.connect_to_camera(
            pixel.scope(),
            end,
            pixel_density * to_camera.weighed_cosine,
            pass.samples_at(film),
        );

        let kept = pixel.keeps(unshadowed * weight, sampler)?;
        let transmittance = transmittance_to_camera(pass.scene, &vertex.surface, &ray);
        if transmittance == Rgb::ZERO {
            return None;
        }
        let (source, estimate) = (Source::Subpath(id), unshadowed * transmittance);
        self.add(
            Contribution { joint: Joint::ConnectToCamera, pixel, camera: None, source, estimate, weight, kept },
            tally,
        );
        Some(Splat { position: film, value: std::mem::take(&mut tally.sum) })
    }
}

#[inline(always)]
pub(crate) fn transmittance_to_camera(scene: &Scene, surface: &Surface, camera_ray: &Ray) -> Rgb {
    let (ray, distance) = Ray::between(surface.point.lifted_toward(-camera_ray.direction), camera_ray.origin);
    scene.transmittance(&ray, distance, scene.media_toward(surface, -camera_ray.direction))
}
