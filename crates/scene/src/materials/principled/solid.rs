//! The principled material of a body: matte, metal and glass under a clear coat.

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3};

use super::super::directions::{cosine_weighted, is_grazing, same_side};
use super::super::interface::Interface;
use super::super::microfacet::Microfacets;
use super::super::model::{Lobes, Scatter};
use super::super::{Evaluation, Rgb, Sample, Site};
use super::clearcoat::Clearcoat;
use super::{Base, Odds, Point, schlick};
use crate::textures::Texture;

/// The coat's reflectance at normal incidence, which is about its albedo too.
const COAT: f32 = 0.04;

const MATTE: usize = 0;
const GLOSS: usize = 1;
const CLEARCOAT: usize = 2;
const GLASS: usize = 3;

#[derive(Debug)]
pub(in crate::materials) struct Solid {
    pub(super) base: Base,
    pub(super) metallic: Texture,
    pub(super) clearcoat: Texture,
    pub(super) clearcoat_gloss: Texture,
    /// If so, only the glass is there from behind. Otherwise both sides are alike.
    pub(super) refracts: bool,
}

struct Lobed {
    point: Point,
    metallic: f32,
    /// The shares of the whole.
    matte: f32,
    glass: f32,
    clearcoat: f32,
    coat: Clearcoat,
    facets: Microfacets,
    eta: f32,
    refracts: bool,
}

impl Solid {
    fn at(&self, site: Site) -> Lobed {
        let (point, metallic) = (self.base.at(site.uv), self.metallic.share(site.uv));
        Lobed {
            metallic,
            matte: (1.0 - metallic) * (1.0 - point.transmission),
            glass: (1.0 - metallic) * point.transmission,
            clearcoat: self.clearcoat.scalar(site.uv),
            coat: Clearcoat::new(self.clearcoat_gloss.share(site.uv)),
            facets: point.facets(point.roughness),
            eta: if self.refracts { site.eta } else { self.base.eta },
            refracts: self.refracts,
            point,
        }
    }
}

impl Lobed {
    fn is_outside(&self, direction: Vec3) -> bool {
        direction.z > 0.0 || !self.refracts
    }

    fn interface(&self) -> Interface {
        Interface {
            eta: self.eta,
            facets: Some(self.facets),
            reflectance: Rgb::ONE,
            // Light crosses a body's surface twice, and then has the base colour.
            transmittance: self.point.color.map(f32::sqrt),
            fresnel_scale: 1.0,
        }
    }

    fn fresnel(&self, cosine: f32) -> Rgb {
        self.point.dielectric(cosine, self.eta).lerp(schlick(self.point.color, cosine, self.eta), self.metallic)
    }

    fn odds(&self, known: Vec3) -> Odds<4> {
        if !self.is_outside(known) {
            return Odds::new([0.0, 0.0, 0.0, self.glass]);
        }
        let matte = self.matte * self.point.color + (1.0 - self.metallic) * self.point.sheen_albedo();
        // A highlight is brighter than its albedo says, and the floor covers Schlick's rise on tilted facets.
        let gloss = self.fresnel(known.z.abs()).max_element().max(0.1);
        let gloss = gloss * (1.0 - self.glass * (1.0 - self.point.specular_tint));
        Odds::new([matte.max_element(), gloss, 2.0 * COAT * self.clearcoat, self.glass])
    }
}

impl Scatter for Solid {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        if is_grazing(to_camera) || is_grazing(to_light) {
            return Evaluation::default();
        }
        let here = self.at(site);
        let glass =
            if here.glass > 0.0 { here.interface().evaluate(to_camera, to_light) } else { Evaluation::default() };
        let (from_camera, from_light) = (here.odds(to_camera), here.odds(to_light));
        if !(same_side(to_camera, to_light) && here.is_outside(to_camera)) {
            return Evaluation {
                value: here.glass * glass.value,
                pdf_to_light: from_camera.0[GLASS] * glass.pdf_to_light,
                pdf_to_camera: from_light.0[GLASS] * glass.pdf_to_camera,
            };
        }
        let gloss = here.facets.reflection(to_camera, to_light);
        let (coat, coat_density) = here.coat.evaluate(to_camera, to_light);
        let matte_density = |direction: Vec3| direction.z.abs() * FRAC_1_PI;
        Evaluation {
            value: here.matte * here.point.matte(to_camera, to_light, gloss.cosine)
                + (1.0 - here.metallic) * here.point.sheen(gloss.cosine)
                + here.fresnel(gloss.cosine) * gloss.value
                + schlick(Rgb::splat(COAT), gloss.cosine, here.eta) * (here.clearcoat * coat),
            pdf_to_light: from_camera.mix([
                matte_density(to_light),
                gloss.pdf_to_light,
                coat_density,
                glass.pdf_to_light,
            ]),
            pdf_to_camera: from_light.mix([
                matte_density(to_camera),
                gloss.pdf_to_camera,
                coat_density,
                glass.pdf_to_camera,
            ]),
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let here = self.at(site);
        let odds = here.odds(known);
        let direction = match odds.choose(u).filter(|_| !is_grazing(known))? {
            (MATTE, u) => cosine_weighted(known.z, u),
            (GLOSS, u) => here.facets.sample_reflection(known, u)?,
            (CLEARCOAT, u) => here.coat.sample(known, u)?,
            (_, u) => {
                let mut sample = here.interface().sample(known, u)?;
                // Between equal indices the glass is specular.
                if let Sample::Specular { direction, fraction, probability, reverse_probability, .. } = &mut sample {
                    *fraction *= here.glass;
                    *probability *= odds.0[GLASS];
                    *reverse_probability *= here.odds(*direction).0[GLASS];
                }
                return Some(sample);
            }
        };
        Some(Sample::Smooth { direction })
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        let here = self.at(Site { uv, eta: self.base.eta });
        let (color, sheen) = (here.point.color, (1.0 - here.metallic) * here.point.sheen_albedo());
        // Inside, total reflection takes no colour.
        here.matte * color + sheen + here.fresnel(0.5) + COAT * here.clearcoat + here.glass
    }

    fn lobes(&self) -> Lobes {
        Lobes { specular: self.refracts, transmits: self.refracts, ..self.base.lobes() }
    }
}
