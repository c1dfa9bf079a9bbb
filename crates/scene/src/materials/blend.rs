//! A mixture of two materials.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::directions::choose;
use super::model::{Lobes, Model, Scatter};
use super::{Evaluation, Rgb, Sample, Site};
use crate::description;
use crate::textures::Texture;

pub(super) fn build(blend: &description::Blend, builder: &mut Builder) -> Result<Model, String> {
    let mut part = |key, material| builder.part(key, material, "blend").map(Box::new);
    let (first, second) = (part("first", &blend.first)?, part("second", &blend.second)?);
    Ok(Model::Blend(Blend { first, second, amount: builder.texture("amount", &blend.amount)? }))
}

#[derive(Debug)]
pub(super) struct Blend {
    first: Box<Model>,
    second: Box<Model>,
    amount: Texture,
}

impl Scatter for Blend {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let evaluate = |model: &Model| model.evaluate(site, to_camera, to_light);
        match self.amount.share(site.uv) {
            0.0 => evaluate(&self.first),
            1.0 => evaluate(&self.second),
            amount => evaluate(&self.first).mixed(evaluate(&self.second), amount),
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let (model, share, u) = choose(&self.first, &self.second, self.amount.share(site.uv), u);
        model.sample(site, known, u).map(|sample| sample.scaled(share))
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.first.albedo(uv).lerp(self.second.albedo(uv), self.amount.share(uv))
    }

    fn lobes(&self) -> Lobes {
        self.first.lobes().unless(self.amount.is_always(1.0)) | self.second.lobes().unless(self.amount.is_always(0.0))
    }
}
