//! The principled material of a sheet, which looks the same from both sides and does not bend light.

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3};

use super::super::directions::{cosine_weighted, is_grazing, on_side, same_side};
use super::super::microfacet::Microfacets;
use super::super::model::{Lobes, Scatter};
use super::super::{Evaluation, Rgb, Sample, Site, fresnel};
use super::{Base, Odds, Point};
use crate::textures::Texture;

const MATTE_BACK: usize = 0;
const MATTE_THROUGH: usize = 1;
const GLOSS_BACK: usize = 2;
const GLOSS_THROUGH: usize = 3;

#[derive(Debug)]
pub(in crate::materials) struct Thin {
    pub(super) base: Base,
    pub(super) diffuse_transmission: Texture,
}

struct Lobed {
    point: Point,
    /// The shares of the whole that are matte.
    matte_back: f32,
    matte_through: f32,
    eta: f32,
}

impl Thin {
    fn at(&self, uv: Vec2) -> Lobed {
        let (point, through) = (self.base.at(uv), self.diffuse_transmission.share(uv));
        let matte = 1.0 - point.transmission;
        Lobed { matte_back: matte * (1.0 - through), matte_through: matte * through, eta: self.base.eta, point }
    }
}

impl Lobed {
    /// Two refractions blur more as the index rises (Burley 2015, section 5).
    fn facets(&self, reflects: bool) -> Microfacets {
        self.point.facets(self.point.roughness * if reflects { 1.0 } else { 0.65 * self.eta - 0.35 })
    }

    fn odds(&self, known: Vec3) -> Odds<4> {
        let Point { color, transmission, .. } = self.point;
        Odds::new([
            self.matte_back * (color + self.point.sheen_albedo()).max_element(),
            self.matte_through * color.max_element(),
            transmission * self.point.dielectric(known.z.abs(), self.eta).max_element().max(0.1),
            transmission * color.max_element(),
        ])
    }
}

impl Scatter for Thin {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        if is_grazing(to_camera) || is_grazing(to_light) {
            return Evaluation::default();
        }
        let (here, reflects) = (self.at(site.uv), same_side(to_camera, to_light));
        // The glossy lobe that passes through is the mirror image of a reflection.
        let folded = on_side(to_light, to_camera.z);
        let (point, gloss) = (&here.point, here.facets(reflects).reflection(to_camera, folded));
        let value = if reflects {
            here.matte_back * (point.matte(to_camera, to_light, gloss.cosine) + point.sheen(gloss.cosine))
                + point.dielectric(gloss.cosine, here.eta) * (point.transmission * gloss.value)
        } else {
            // Mitsuba drops the light that would meet the facet's front. This alone is not reciprocal.
            let passes = if to_light.dot(to_camera + folded) < 0.0 { point.transmission } else { 0.0 };
            let passes = passes * (1.0 - fresnel::dielectric(gloss.cosine, here.eta));
            point.color * (here.matte_through * FRAC_1_PI + passes * gloss.value)
        };
        let [matte, glossy] = if reflects { [MATTE_BACK, GLOSS_BACK] } else { [MATTE_THROUGH, GLOSS_THROUGH] };
        let density = |known: Vec3, other: Vec3, of_gloss: f32| {
            let Odds(odds) = here.odds(known);
            odds[matte] * other.z.abs() * FRAC_1_PI + odds[glossy] * of_gloss
        };
        Evaluation {
            value,
            pdf_to_light: density(to_camera, to_light, gloss.pdf_to_light),
            pdf_to_camera: density(to_light, to_camera, gloss.pdf_to_camera),
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let here = self.at(site.uv);
        let direction = match here.odds(known).choose(u).filter(|_| !is_grazing(known))? {
            (MATTE_BACK, u) => cosine_weighted(known.z, u),
            (MATTE_THROUGH, u) => cosine_weighted(-known.z, u),
            (GLOSS_BACK, u) => here.facets(true).sample_reflection(known, u)?,
            (_, u) => on_side(here.facets(false).sample_reflection(known, u)?, -known.z),
        };
        Some(Sample::Smooth { direction })
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        let Lobed { point, matte_back, eta, .. } = self.at(uv);
        point.color + matte_back * point.sheen_albedo() + point.transmission * point.dielectric(0.5, eta)
    }

    fn lobes(&self) -> Lobes {
        let is_clear = !self.base.transmission.is_always(0.0);
        let lobes = if is_clear { self.base.lobes() } else { Lobes::MATTE };
        Lobes { transmits: is_clear || !self.diffuse_transmission.is_always(0.0), ..lobes }
    }
}
