//! A finish that may vary over a surface, from polished to rough.

use glam::Vec2;

use super::builder::Builder;
use super::microfacet::Microfacets;
use super::model::Lobes;
use crate::description::{self, Distribution, Masking, Remap};
use crate::textures::Texture;

/// Narrower lobes are specular.
const POLISHED: f32 = 1e-3;
/// Narrower lobes cast caustics.
const FOCUSING: f32 = 0.12;
/// Keeps the arithmetic finite where only one axis is polished, or a width is absurd.
const WIDTHS: [f32; 2] = [1e-4, 1e3];
/// A texture is judged by this many places along u and along v.
const PROBES: u16 = 32;

#[derive(Debug)]
pub(super) struct Roughness {
    distribution: Distribution,
    masking: Masking,
    along_u: Texture,
    along_v: Option<Texture>,
    remap: Remap,
    /// What [`at`](Self::at) gives, if it is the same everywhere.
    constant: Option<Option<Microfacets>>,
}

impl Roughness {
    pub fn build(roughness: &description::Roughness, builder: &mut Builder) -> Result<Self, String> {
        let along_v = roughness.alpha_v.as_ref().filter(|&alpha_v| *alpha_v != roughness.alpha);
        builder.is_anisotropic |= along_v.is_some();
        let along_u = builder.texture("roughness: alpha", &roughness.alpha)?;
        let along_v = along_v.map(|alpha_v| builder.texture("roughness: alpha_v", alpha_v)).transpose()?;
        Ok(Self::new(roughness.distribution, along_u, along_v, roughness.remap).with_masking(roughness.masking))
    }

    fn with_masking(self, masking: Masking) -> Self {
        let constant = self.constant.map(|facets| facets.map(|facets| facets.with_masking(masking)));
        Self { masking, constant, ..self }
    }

    pub fn new(distribution: Distribution, along_u: Texture, along_v: Option<Texture>, remap: Remap) -> Self {
        let is_constant = along_u.is_constant() && along_v.as_ref().is_none_or(Texture::is_constant);
        let varying = Self { distribution, masking: Masking::Separable, along_u, along_v, remap, constant: None };
        Self { constant: is_constant.then(|| varying.at(Vec2::ZERO)), ..varying }
    }

    /// `None` where the surface is polished.
    #[inline]
    pub fn at(&self, uv: Vec2) -> Option<Microfacets> {
        self.constant.unwrap_or_else(|| {
            let alpha = self.widths(uv);
            let bounded = alpha.clamp(Vec2::splat(WIDTHS[0]), Vec2::splat(WIDTHS[1]));
            (alpha.max_element() >= POLISHED).then(|| self.with_widths(bounded))
        })
    }

    /// Facets of this kind.
    #[inline]
    pub fn with_widths(&self, alpha: Vec2) -> Microfacets {
        Microfacets::new(self.distribution, alpha).with_masking(self.masking)
    }

    /// A place of median width among those that are rough, if any is.
    pub fn typical_place(&self) -> Vec2 {
        let mut rough: Vec<_> = probes(PROBES).filter_map(|uv| Some((self.at(uv)?.mean_width(), uv))).collect();
        rough.sort_by(|a, b| a.0.total_cmp(&b.0));
        rough.get(rough.len() / 2).map_or(Vec2::ZERO, |(_, uv)| *uv)
    }

    pub fn distribution(&self) -> Distribution {
        self.distribution
    }

    pub fn is_constant(&self) -> bool {
        self.constant.is_some()
    }

    pub fn lobes(&self) -> Lobes {
        Lobes {
            smooth: !matches!(self.constant, Some(None)),
            specular: !matches!(self.constant, Some(Some(_))),
            transmits: false,
            focuses: probes(PROBES).any(|uv| self.widths(uv).min_element() < FOCUSING),
        }
    }

    fn widths(&self, uv: Vec2) -> Vec2 {
        let width = |texture: &Texture| remap(self.remap, texture.scalar(uv));
        let along_u = width(&self.along_u);
        Vec2::new(along_u, self.along_v.as_ref().map_or(along_u, width))
    }
}

/// A square grid of places in the unit square.
pub(super) fn probes(side: u16) -> impl Iterator<Item = Vec2> {
    (0..side * side).map(move |index| (Vec2::new((index % side).into(), (index / side).into()) + 0.5) / f32::from(side))
}

fn remap(curve: Remap, roughness: f32) -> f32 {
    match curve {
        Remap::None => roughness,
        Remap::Square => roughness * roughness,
        Remap::SquareRoot => roughness.sqrt(),
        // The curve never falls to 0, but 0 means polished, as in pbrt v3's glass.
        Remap::PbrtV3 if roughness == 0.0 => 0.0,
        Remap::PbrtV3 => {
            let x = roughness.max(1e-3).ln();
            1.621_42 + x * (0.819_955 + x * (0.1734 + x * (0.017_120_1 + x * 0.000_640_711)))
        }
    }
}
