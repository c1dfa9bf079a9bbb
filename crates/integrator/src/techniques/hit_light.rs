//! t = 0: the camera subpath runs into a light.

use vcm_scene::LightRay;
use vcm_scene::materials::Walk;

use super::{Joint, LitBy};
use crate::camera_paths::Stage;
use crate::contribution::{Contribution, Pixel, Source, Tally};
use crate::vertex::Subpath;
use crate::walk::Departure;
use crate::wavelengths::Hue;
use crate::weights::{End, Passage};

impl Stage<'_> {
    /// `departure` left the end of `camera`, and met the light after `distance`.
    pub fn hit_light(
        &self,
        pixel: &Pixel,
        camera: Option<Subpath>,
        departure: &Departure,
        ray: &LightRay,
        distance: f32,
        tally: &mut Tally,
    ) -> Option<()> {
        let pass = self.pass;
        let receiver = camera.map_or(departure.ray.origin, |subpath| subpath.last.surface.point.position);
        let light = pass.evaluate_light(ray, receiver, camera.map_or(0, Subpath::len));
        if light.radiance.max_element() <= 0.0 {
            return None;
        }
        let weight = camera.map_or(1.0, |subpath| {
            let vertex = subpath.last;
            let merge = pass.techniques.merges_at(vertex.merge_count(), vertex.is_first(), LitBy::Light);
            let end = End::with_passage(subpath, Walk::FromCamera, Passage { merge, ..vertex.passage });
            let steering = pass.steering_density(ray, subpath.len());
            let light = pass.light_end(ray, &light, steering, departure.cosine, distance);
            pass.weights.hit_light(pixel.scope(), end, &light)
        });
        let estimate = departure.throughput * light.radiance * pass.wavelengths.tint(departure.hue, Hue::default())?;
        let source = Source::Point(*ray);
        self.add(Contribution { joint: Joint::HitLight, pixel, camera, source, estimate, weight, kept: 1.0 }, tally);
        Some(())
    }
}
