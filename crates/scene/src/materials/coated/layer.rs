//! The clear layer: what it reflects, and what gets through it to the base.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use crate::materials::directions::reflect;
use crate::materials::fresnel;
use crate::materials::microfacet::Microfacets;
use crate::materials::roughness::Roughness;
use crate::materials::shared::Shared;
use crate::materials::table::{Table, mean_over_facets};

#[derive(Debug)]
pub(super) struct Layer {
    pub slab: Slab,
    pub roughness: Roughness,
    tables: Arc<Tables>,
}

/// What is the same all over a layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slab {
    pub eta: f32,
    /// The optical depth.
    thickness: f32,
    /// How often light may meet the base.
    pub bounces: u32,
}

/// An anisotropic layer counts in them as an isotropic one of its mean width.
#[derive(Debug)]
struct Tables {
    passed_and_reflected: Table,
    mean_passed_and_returned: Table,
}

/// One point of a layer.
#[derive(Clone, Copy)]
pub(super) struct Top<'a> {
    pub slab: Slab,
    pub facets: Option<Microfacets>,
    width: f32,
    tables: &'a Tables,
}

impl Layer {
    pub fn new(eta: f32, thickness: f32, bounces: u32, roughness: Roughness) -> Self {
        type Recipe = (Slab, Microfacets, Option<f32>);
        static IN_USE: Shared<Recipe, Tables> = Shared::new();
        let slab = Slab { eta, thickness, bounces };
        let width = roughness.at(Vec2::ZERO).map_or(0.0, |facets| facets.mean_width());
        let recipe = (slab, roughness.with_widths(Vec2::ONE), roughness.is_constant().then_some(width));
        let tables = IN_USE.get(recipe, |&(slab, kind, width)| {
            let facets = |width: f32| (width > 0.0).then(|| kind.with_widths(Vec2::splat(width)));
            let entry = |width, cosine| slab.passed_and_reflected(facets(width), cosine);
            Tables {
                passed_and_reflected: match width {
                    Some(width) => Table::one_row(|cosine| entry(width, cosine)),
                    None => Table::new(entry),
                },
                mean_passed_and_returned: Table::by_width(width, |width| slab.mean_passed_and_returned(facets(width))),
            }
        });
        Self { slab, roughness, tables }
    }

    pub fn at(&self, uv: Vec2) -> Top<'_> {
        let facets = self.roughness.at(uv);
        Top { slab: self.slab, facets, width: facets.map_or(0.0, |facets| facets.mean_width()), tables: &self.tables }
    }
}

impl Top<'_> {
    /// For light from outside at this cosine: the shares that reach the base and that the top reflects.
    pub fn passed_and_reflected(&self, cosine: f32) -> (f32, f32) {
        let [passed, reflected] = self.tables.passed_and_reflected.at(self.width, cosine).into();
        (passed, reflected.max(1e-6))
    }

    /// The shares of diffuse light that reach the base from outside, and that come back to it from the base itself.
    pub fn mean_passed_and_returned(&self) -> [f32; 2] {
        self.tables.mean_passed_and_returned.at(self.width, 0.0).into()
    }
}

impl Slab {
    /// The share that is not absorbed in one crossing.
    pub fn unabsorbed(&self, cosine: f32) -> f32 {
        (-self.thickness / cosine.abs().max(1e-6)).exp()
    }

    fn passed_and_reflected(&self, facets: Option<Microfacets>, cosine: f32) -> Vec2 {
        mean_over_facets(facets, cosine, |direction, normal| {
            let cosine = direction.dot(normal).max(0.0);
            let (reflected, refracted_cosine) = fresnel::refraction(cosine, self.eta);
            let refracted = (cosine * normal - direction) / self.eta - refracted_cosine * normal;
            Vec2::new(
                (1.0 - reflected) * unmasked(facets, direction, -refracted) * self.unabsorbed(refracted.z),
                reflected * unmasked(facets, direction, reflect(direction, normal)),
            )
        })
    }

    fn mean_passed_and_returned(&self, facets: Option<Microfacets>) -> Vec2 {
        // A polished layer has a sharp critical angle, which takes many steps.
        let steps: u16 = if facets.is_some() { 96 } else { 2048 };
        let term = |step: u16| {
            let cosine = (f32::from(step) + 0.5) / f32::from(steps);
            let returned = mean_over_facets(facets, cosine, |direction, normal| {
                let down = reflect(direction, normal);
                let reflected = fresnel::dielectric(direction.dot(normal).max(0.0), self.eta.recip());
                Vec2::splat(reflected * unmasked(facets, direction, down) * self.unabsorbed(down.z))
            });
            Vec2::new(self.passed_and_reflected(facets, cosine).x, returned.x * self.unabsorbed(cosine)) * 2.0 * cosine
        };
        (0..steps).map(term).sum::<Vec2>() / f32::from(steps)
    }
}

/// Of the facets that `seen_from` sees, the share that `leaving` sees too; 0 if it is not in front.
fn unmasked(facets: Option<Microfacets>, seen_from: Vec3, leaving: Vec3) -> f32 {
    if leaving.z <= 0.0 {
        return 0.0;
    }
    facets.map_or(1.0, |facets| {
        let areas = [seen_from, leaving].map(|direction| facets.facing_area(direction));
        leaving.z * areas[0] / facets.joint_area(areas, [seen_from.z, leaving.z])
    })
}
