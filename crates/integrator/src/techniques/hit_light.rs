//! t = 0: the camera subpath runs into a light.

use vcm_scene::LightRay;
use vcm_scene::materials::Walk;

use super::Joint;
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
            let merge = pass.techniques.merges_at(vertex.opacity, vertex.is_first(), false);
            let end = End { subpath, walk: Walk::FromCamera, passage: Passage { merge, ..vertex.passage } };
            let light = pass.light_end(ray, &light, pass.steering_density(ray), departure.cosine, distance);
            pass.weights.hit_light(pixel.scope(), end, &light)
        });
        let estimate = departure.throughput * light.radiance * pass.wavelengths.tint(departure.hue, Hue::default())?;
        let source = Source::Point(*ray);
        self.add(Contribution { joint: Joint::HitLight, pixel, camera, source, estimate, weight, kept: 1.0 }, tally);
        Some(())
    }
}
