//! A sheet that scatters by Lambert's law to both sides.

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::directions::{cosine_weighted, odds};
use super::model::{Lobes, Model, Scatter};
use super::{Evaluation, Rgb, Sample, Site};
use crate::description;
use crate::textures::Texture;

pub(super) fn build(sheet: &description::DiffuseTransmission, builder: &mut Builder) -> Result<Model, String> {
    Ok(Model::DiffuseTransmission(DiffuseTransmission {
        reflectance: builder.texture("reflectance", &sheet.reflectance)?,
        transmittance: builder.texture("transmittance", &sheet.transmittance)?,
    }))
}

#[derive(Debug)]
pub(super) struct DiffuseTransmission {
    reflectance: Texture,
    transmittance: Texture,
}

impl DiffuseTransmission {
    /// The colour and the probability of the reflected lobe, then of the transmitted one.
    fn at(&self, uv: Vec2) -> [(Rgb, f32); 2] {
        let (reflectance, transmittance) = (self.reflectance.rgb(uv), self.transmittance.rgb(uv));
        let through = odds(transmittance.max_element(), reflectance.max_element());
        [(reflectance, 1.0 - through), (transmittance, through)]
    }
}

impl Scatter for DiffuseTransmission {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let (colour, probability) = self.at(site.uv)[usize::from(to_camera.z * to_light.z < 0.0)];
        Evaluation {
            value: colour * FRAC_1_PI,
            pdf_to_light: probability * to_light.z.abs() * FRAC_1_PI,
            pdf_to_camera: probability * to_camera.z.abs() * FRAC_1_PI,
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let [(_, back), _] = self.at(site.uv);
        Some(Sample::Smooth { direction: cosine_weighted(if u.z < back { known.z } else { -known.z }, u) })
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.reflectance.rgb(uv) + self.transmittance.rgb(uv)
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.unless(self.reflectance.is_always(0.0))
            | Lobes::MATTE.transmitting().unless(self.transmittance.is_always(0.0))
    }
}
