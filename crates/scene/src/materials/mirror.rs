//! A perfect mirror.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::directions::mirrored;
use super::model::{Lobes, Model, Scatter};
use super::{Rgb, Sample, Site};
use crate::description;
use crate::textures::Texture;

pub(super) fn build(mirror: &description::Mirror, builder: &mut Builder) -> Result<Model, String> {
    Ok(Model::Mirror(Mirror { reflectance: builder.texture("reflectance", &mirror.reflectance)? }))
}

#[derive(Debug)]
pub(super) struct Mirror {
    reflectance: Texture,
}

impl Scatter for Mirror {
    fn sample(&self, site: Site, known: Vec3, _: Vec3) -> Option<Sample> {
        Some(Sample::specular(mirrored(known), self.reflectance.rgb(site.uv), 1.0))
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.reflectance.rgb(uv)
    }

    fn lobes(&self) -> Lobes {
        Lobes::SPECULAR.unless(self.reflectance.is_always(0.0))
    }
}
