//! A clear layer over a matte or metal base, with the light that bounces between the two.
//!
//! pbrt v4 follows each such path at random. The weights need a value and densities that are the same whenever they
//! are asked for, so here the paths are summed beforehand: in closed form over a matte base, in a table over a metal.

mod correction;
mod layer;
mod matte;
mod metal;

use super::builder::{Builder, at};
use super::model::Model;
use super::roughness::Roughness;
use super::{IndexOfRefraction, Rgb};
use crate::description::{self, Material};

pub(super) use matte::CoatedMatte;
pub(super) use metal::CoatedMetal;

pub(super) fn build(coated: &description::Coated, builder: &mut Builder) -> Result<Model, String> {
    let eta = IndexOfRefraction::new(&coated.ior).map_err(at("ior"))?.nominal();
    let roughness = Roughness::build(&coated.roughness, builder)?;
    let layer = layer::Layer::new(eta, coated.thickness, coated.bounces, roughness);
    match &*coated.base {
        Material::Diffuse(base) if base.sigma == 0.0.into() => {
            Ok(Model::CoatedMatte(CoatedMatte::new(layer, builder.texture("base: reflectance", &base.reflectance)?)))
        }
        Material::Conductor(base) => {
            let base = super::conductor::Conductor::new(base, eta, builder).map_err(at("base"))?;
            Ok(Model::CoatedMetal(Box::new(CoatedMetal::new(layer, base))))
        }
        _ => Err("base: must be a conductor, or diffuse without `sigma`".into()),
    }
}

/// 1 + q + q² + …, to this many terms.
fn series(ratio: Rgb, terms: u32) -> Rgb {
    ratio.min(Rgb::splat(0.9999)).map(|ratio| (1.0 - ratio.powi(terms as i32)) / (1.0 - ratio))
}
