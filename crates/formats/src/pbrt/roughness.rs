//! How each version turns its roughness parameters into facets.

use vcm_scene::describe;
use vcm_scene::description::{Masking, Remap, Roughness, Texture};

use super::Reader;
use super::parameters::Parameters;
use crate::Error;
use crate::translate::textures::{clamped, is_level};

/// v3 raises a lower roughness to this, before its curve and again after it.
const LEAST_IN_V3: f32 = 1e-3;

fn facets(parameters: &Parameters, [alpha, alpha_v]: [Texture; 2], remap: Remap) -> Result<Roughness, Error> {
    let remap = if parameters.flag("remaproughness", true)? { remap } else { Remap::None };
    if is_level(&alpha, 0.0) && is_level(&alpha_v, 0.0) {
        return Ok(Roughness::default());
    }
    let alpha_v = (alpha_v != alpha).then_some(alpha_v);
    Ok(describe!(Roughness { alpha, alpha_v, remap, masking: Masking::HeightCorrelated }))
}

impl<'d> Reader<'d, '_, '_> {
    /// For each axis, the first of its `names` that is given.
    fn along_axes(
        &mut self,
        parameters: &Parameters<'d>,
        names: [&[&str]; 2],
        default: f32,
    ) -> Result<[Texture; 2], Error> {
        let mut along = |names: &[&str]| {
            names.iter().rev().try_fold(default.into(), |otherwise, name| {
                Ok::<_, Error>(self.given_float_texture(parameters, name)?.unwrap_or(otherwise))
            })
        };
        Ok([along(names[0])?, along(names[1])?])
    }

    /// Only a material that is polished by default can be polished.
    pub(super) fn roughness_v3(
        &mut self,
        parameters: &Parameters<'d>,
        names: [&[&str]; 2],
        default: f32,
    ) -> Result<Roughness, Error> {
        let mut axes = self.along_axes(parameters, names, default)?;
        if default > 0.0 || axes[0] != axes[1] {
            axes = axes.map(|axis| clamped(axis, LEAST_IN_V3, f32::MAX));
        }
        facets(parameters, axes, Remap::PbrtV3)
    }

    /// `roughness`, `uroughness` and `vroughness`, each after `prefix`.
    pub(super) fn roughness_v4(&mut self, parameters: &Parameters<'d>, prefix: &str) -> Result<Roughness, Error> {
        let [both, u, v] = ["", "u", "v"].map(|axis| format!("{prefix}{axis}roughness"));
        let axes = self.along_axes(parameters, [&[&u, &both], &[&v, &both]], 0.0)?;
        facets(parameters, axes, Remap::SquareRoot)
    }
}
