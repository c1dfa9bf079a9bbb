//! How much light gets through a clear coat, polished or rough.

use std::sync::Arc;

use glam::Vec2;

use super::directions::reflect;
use super::fresnel;
use super::microfacet::Microfacets;
use super::roughness::Roughness;
use super::shared::Shared;
use super::table::{Table, escaping, mean_over_facets};
use crate::description::Distribution;

/// Tables of [`passed_in_and_returned`]. An anisotropic coat counts as an isotropic one of its mean width.
#[derive(Debug)]
pub(super) struct Coat {
    by_cosine: Table,
    means: Table,
}

/// The index, the distribution, and the width unless it varies.
type Recipe = (f32, Distribution, Option<f32>);

impl Coat {
    pub fn shared(eta: f32, roughness: &Roughness) -> Arc<Self> {
        static IN_USE: Shared<Recipe, Coat> = Shared::new();
        let width = roughness.at(Vec2::ZERO).map_or(0.0, |facets| facets.mean_width());
        let recipe = (eta, roughness.distribution(), roughness.is_constant().then_some(width));
        IN_USE.get(recipe, |recipe| Self::new(*recipe))
    }

    fn new((eta, distribution, width): Recipe) -> Self {
        let entry = |width, cosine| passed_in_and_returned(Microfacets::isotropic(distribution, width), eta, cosine);
        let by_cosine = width.map_or_else(|| Table::new(entry), |width| Table::one_row(|cosine| entry(width, cosine)));
        Self { means: by_cosine.diffuse_means(), by_cosine }
    }

    /// The share of light from outside, at this cosine, that reaches the base.
    #[inline]
    pub fn passed(&self, width: f32, cosine: f32) -> f32 {
        self.by_cosine.at(width, cosine).x
    }

    /// The shares of diffuse light that pass the coat from outside, and that it returns from inside.
    #[inline]
    pub fn mean_passed_and_returned(&self, width: f32) -> [f32; 2] {
        self.means.at(width, 0.0).into()
    }
}

/// For light at this cosine: the share that passes the coat from outside, and the share it returns from inside.
fn passed_in_and_returned(facets: Option<Microfacets>, eta: f32, cosine: f32) -> Vec2 {
    mean_over_facets(facets, cosine, |direction, normal| {
        let cosine = direction.dot(normal).max(0.0);
        let (reflected, refracted_cosine) = fresnel::refraction(cosine, eta);
        let refracted = (cosine * normal - direction) / eta - refracted_cosine * normal;
        Vec2::new(
            (1.0 - reflected) * escaping(facets, refracted, -1.0),
            fresnel::dielectric(cosine, eta.recip()) * escaping(facets, reflect(direction, normal), 1.0),
        )
    })
}
