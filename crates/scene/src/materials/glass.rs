//! The boundary of glass or a liquid.

use glam::{Vec2, Vec3};

use super::builder::{Builder, at};
use super::interface::Interface;
use super::model::{Lobes, Model, Scatter};
use super::roughness::Roughness;
use super::{Evaluation, IndexOfRefraction, Rgb, Sample, Site};
use crate::description::{self, Ior};
use crate::textures::Texture;

pub(super) fn build(glass: &description::Glass, builder: &mut Builder) -> Result<Model, String> {
    if let Some(outside) = glass.outside_ior {
        IndexOfRefraction::new(&Ior::Constant(outside)).map_err(at("outside_ior"))?;
    }
    builder.enclose(IndexOfRefraction::new(&glass.ior).map_err(at("ior"))?, glass.outside_ior, &glass.interior)?;
    Ok(Model::Glass(Glass {
        reflectance: builder.texture("reflectance", &glass.reflectance)?,
        transmittance: builder.texture("transmittance", &glass.transmittance)?,
        roughness: Roughness::build(&glass.roughness, builder)?,
    }))
}

#[derive(Debug)]
pub(super) struct Glass {
    reflectance: Texture,
    transmittance: Texture,
    roughness: Roughness,
}

impl Glass {
    #[inline]
    fn at(&self, site: Site) -> Interface {
        Interface {
            eta: site.eta,
            facets: self.roughness.at(site.uv),
            reflectance: self.reflectance.rgb(site.uv),
            transmittance: self.transmittance.rgb(site.uv),
            fresnel_scale: 1.0,
        }
    }
}

impl Scatter for Glass {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.at(site).evaluate(to_camera, to_light)
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        self.at(site).sample(known, u)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        // Either lobe takes everything at some angle.
        self.reflectance.rgb(uv).max(self.transmittance.rgb(uv))
    }

    fn lobes(&self) -> Lobes {
        let transmits = !self.transmittance.is_always(0.0);
        Lobes { specular: true, transmits, ..self.roughness.lobes() }
            .unless(!transmits && self.reflectance.is_always(0.0))
    }
}
