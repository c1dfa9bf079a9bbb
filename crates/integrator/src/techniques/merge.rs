//! A camera vertex is merged with the light vertices, or photons, that lie within its radius.

use std::f32::consts::PI;

use vcm_scene::description::Kernel;
use vcm_scene::materials::Walk;

use super::Joint;
use crate::camera_paths::{CameraTip, Stage};
use crate::contribution::{Contribution, Source, Tally};
use crate::light_paths::VertexId;
use crate::radius::share_after;
use crate::weights::End;

/// A photon whose surface is turned by more than 60° lies on another wall, perhaps on its outside.
const MIN_ALIGNMENT: f32 = 0.5;

impl Stage<'_> {
    /// Merges the camera vertex with the photons of these numbers.
    #[inline(always)]
    pub fn merge(&self, tip: &CameraTip, photons: &[u32], tally: &mut Tally) {
        for &photon in photons {
            self.merge_with(tip, self.lights.photons[photon as usize], tally);
        }
    }

    #[inline(always)]
    fn merge_with(&self, tip: &CameraTip, id: VertexId, tally: &mut Tally) -> Option<()> {
        let (pass, pixel, light) = (self.pass, tip.pixel, self.lights.subpath_to(id));
        let (vertex, photon) = (tip.subpath.last, light.last);
        if usize::from(vertex.length + photon.length) > pass.config.max_path_length {
            return None;
        }
        // Both normals are turned to the side that the photon came from, so that a thin wall lets nothing through.
        let (here, there) = (&vertex.surface.point, &photon.surface.point);
        let same_side = 1_f32.copysign(photon.back.dot(here.normal) * photon.back.dot(there.normal));
        if here.normal.dot(there.normal) * same_side < MIN_ALIGNMENT {
            return None;
        }
        tally.merges += 1;
        let tint = pass.wavelengths.tint(vertex.hue, photon.hue)?;
        let event = tip.scatterer.smooth(tip.back, tip.scatterer.photon_leg(photon.back, there)?)?;

        let squared_radius = pixel.radius * pixel.radius * share_after(vertex.approach.halvings);
        let profile = match pass.config.kernel {
            Kernel::Epanechnikov => 2.0 * (1.0 - here.position.distance_squared(there.position) / squared_radius),
            _ => 1.0,
        };
        let count = pass.light_paths as f32 * vertex.opacity;
        let estimate =
            vertex.throughput * event.value * tint * (photon.throughput * (profile / (PI * squared_radius * count)));

        let weight = pass.weights.merge(
            pixel.scope(),
            End::new(tip.subpath, Walk::FromCamera, &event, vertex.merge_count()),
            End::new(light, Walk::FromLight, &event, vertex.merge_count()),
        );
        let (camera, source) = (Some(tip.subpath), Source::Subpath(id));
        self.add(Contribution { joint: Joint::Merge, pixel, camera, source, estimate, weight, kept: 1.0 }, tally);
        Some(())
    }
}
