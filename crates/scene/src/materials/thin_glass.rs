//! A pane so thin that its two faces shift no ray.

use glam::{Vec2, Vec3};

use super::builder::{Builder, at};
use super::directions::{mirrored, odds};
use super::model::{Lobes, Model, Scatter};
use super::{IndexOfRefraction, Rgb, Sample, Site, fresnel};
use crate::description;
use crate::textures::Texture;

pub(super) fn build(glass: &description::ThinGlass, builder: &mut Builder) -> Result<Model, String> {
    Ok(Model::ThinGlass(ThinGlass {
        eta: IndexOfRefraction::new(&glass.ior).map_err(at("ior"))?.nominal(),
        reflectance: builder.texture("reflectance", &glass.reflectance)?,
        transmittance: builder.texture("transmittance", &glass.transmittance)?,
    }))
}

#[derive(Debug)]
pub(super) struct ThinGlass {
    eta: f32,
    reflectance: Texture,
    transmittance: Texture,
}

impl Scatter for ThinGlass {
    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let one_face = fresnel::dielectric(known.z.abs(), self.eta);
        // The sum of R + T² R + T² R³ + …
        let both_faces = 2.0 * one_face / (1.0 + one_face);
        let reflected = self.reflectance.rgb(site.uv) * both_faces;
        let transmitted = self.transmittance.rgb(site.uv) * (1.0 - both_faces);
        let probability = odds(reflected.max_element(), transmitted.max_element());
        Some(if u.z < probability {
            Sample::specular(mirrored(known), reflected, probability)
        } else {
            Sample::specular(-known, transmitted, 1.0 - probability)
        })
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.reflectance.rgb(uv).max(self.transmittance.rgb(uv))
    }

    fn lobes(&self) -> Lobes {
        Lobes::SPECULAR.unless(self.reflectance.is_always(0.0))
            | Lobes::SPECULAR.transmitting().unless(self.transmittance.is_always(0.0))
    }
}
