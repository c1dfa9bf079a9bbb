//! What a dielectric reflects, without what it lets through.

use glam::{Vec2, Vec3};

use super::builder::{Builder, at};
use super::directions::{mirrored, same_side};
use super::model::{Lobes, Model, Scatter};
use super::roughness::Roughness;
use super::{Evaluation, IndexOfRefraction, Rgb, Sample, Site, fresnel};
use crate::description;

pub(super) fn build(highlight: &description::Highlight, builder: &mut Builder) -> Result<Model, String> {
    const STEPS: u16 = 64;
    let eta = IndexOfRefraction::new(&highlight.ior).map_err(at("ior"))?.nominal();
    // Even steps in the squared cosine weigh the angles as diffuse light does.
    let cosines = (0..STEPS).map(|step| ((f32::from(step) + 0.5) / f32::from(STEPS)).sqrt());
    let albedo = cosines.map(|cosine| fresnel::dielectric(cosine, eta)).sum::<f32>() / f32::from(STEPS);
    Ok(Model::Highlight(Highlight { eta, albedo, roughness: Roughness::build(&highlight.roughness, builder)? }))
}

#[derive(Debug)]
pub(super) struct Highlight {
    eta: f32,
    /// Of the front.
    albedo: f32,
    roughness: Roughness,
}

impl Highlight {
    fn reflectance(&self, cosine: f32, side: f32) -> Rgb {
        Rgb::splat(fresnel::dielectric(cosine, if side > 0.0 { self.eta } else { self.eta.recip() }))
    }
}

impl Scatter for Highlight {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        match self.roughness.at(site.uv).filter(|_| same_side(to_camera, to_light)) {
            Some(facets) => {
                facets.reflection(to_camera, to_light).times(|cosine| self.reflectance(cosine, to_camera.z))
            }
            None => Evaluation::default(),
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        match self.roughness.at(site.uv) {
            Some(facets) => facets.sample_reflection(known, u).map(|direction| Sample::Smooth { direction }),
            None => Some(Sample::specular(mirrored(known), self.reflectance(known.z.abs(), known.z), 1.0)),
        }
    }

    fn albedo(&self, _: Vec2) -> Rgb {
        Rgb::splat(self.albedo)
    }

    fn lobes(&self) -> Lobes {
        self.roughness.lobes().unless(self.eta == 1.0)
    }
}
