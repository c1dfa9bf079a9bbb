//! Scattering at a [`Surface`], for directions in the scene's space.
//!
//! The commonest models need only cosines. They are inlined into the integrator, and skip the shading frame.

use glam::Vec3;

use super::diffuse::Lambert;
use super::model::{Model, Scatter};
use super::{Evaluation, Sample};
use crate::{Scene, Surface};

/// A direction that points away from a surface.
#[derive(Clone, Copy, Debug)]
pub struct Direction {
    /// Of length 1, in the scene's space.
    pub vector: Vec3,
    /// With the shading normal; negative behind the surface.
    pub cosine: f32,
}

impl Scene {
    /// [`Material::evaluate`](super::Material::evaluate) for the material at `surface`.
    #[inline(always)]
    pub fn evaluate_bsdf(&self, surface: &Surface, to_camera: Direction, to_light: Direction) -> Evaluation {
        if surface.is_matte {
            let [to_camera, to_light] = [Vec3::Z * to_camera.cosine, Vec3::Z * to_light.cosine];
            return Lambert::new(surface.albedo).evaluate(surface.site, to_camera, to_light);
        }
        match &self.material(surface).model {
            Model::Phong(phong) if phong.is_wide() => {
                let off_mirror = 2.0 * to_camera.cosine * to_light.cosine - to_camera.vector.dot(to_light.vector);
                phong.of_cosines(to_camera.cosine, to_light.cosine, off_mirror)
            }
            model => {
                let frame = surface.frame();
                model.evaluate(surface.site, frame.to_local(to_camera.vector), frame.to_local(to_light.vector))
            }
        }
    }

    /// [`Material::sample`](super::Material::sample) for the material at `surface`, and the sample's direction.
    #[inline(always)]
    pub fn sample_bsdf(&self, surface: &Surface, known: Direction, u: Vec3) -> Option<(Sample, Vec3)> {
        let frame = surface.frame();
        let sample = if surface.is_matte {
            Lambert::new(surface.albedo).sample(surface.site, Vec3::Z * known.cosine, u)
        } else {
            self.material(surface).model.sample(surface.site, frame.to_local(known.vector), u)
        }?;
        let (Sample::Smooth { direction } | Sample::Specular { direction, .. }) = sample;
        Some((sample, frame.to_world(direction).normalize()))
    }
}
