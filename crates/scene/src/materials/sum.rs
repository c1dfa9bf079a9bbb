//! Materials whose scattering is added.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::model::{Lobes, Model, Scatter};
use super::{Evaluation, Rgb, Sample, Site};
use crate::description;
use crate::textures::Texture;

pub(super) fn build(sum: &description::Sum, builder: &mut Builder) -> Result<Model, String> {
    let mut terms = Vec::new();
    for (index, term) in sum.terms.iter().enumerate() {
        let model = builder.part(&format!("terms: {index}: material"), &term.material, "sum")?;
        let weight = builder.texture(&format!("terms: {index}: weight"), &term.weight)?;
        terms.push(Term { model, weight });
    }
    Ok(Model::Sum(Sum { terms }))
}

#[derive(Debug)]
pub(super) struct Sum {
    terms: Vec<Term>,
}

#[derive(Debug)]
struct Term {
    model: Model,
    weight: Texture,
}

impl Term {
    /// The weight, and the odds of sampling this term. They hold no direction, so both walks agree on them.
    fn at(&self, uv: Vec2) -> (Rgb, f32) {
        let weight = self.weight.rgb(uv);
        (weight, (weight * self.model.albedo(uv)).max_element())
    }
}

impl Scatter for Sum {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let (mut sum, mut total) = (Evaluation::default(), f32::MIN_POSITIVE);
        for term in &self.terms {
            let (weight, odds) = term.at(site.uv);
            let part = term.model.evaluate(site, to_camera, to_light);
            sum.value += weight * part.value;
            sum.pdf_to_light += odds * part.pdf_to_light;
            sum.pdf_to_camera += odds * part.pdf_to_camera;
            total += odds;
        }
        Evaluation {
            value: sum.value,
            pdf_to_light: sum.pdf_to_light / total,
            pdf_to_camera: sum.pdf_to_camera / total,
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let total: f32 = self.terms.iter().map(|term| term.at(site.uv).1).sum();
        let mut left = u.z * total;
        for term in &self.terms {
            let (weight, odds) = term.at(site.uv);
            if left < odds {
                let u = u.with_z((left / odds).min(1.0_f32.next_down()));
                return term.model.sample(site, known, u).map(|sample| sample.weighted(weight, odds / total));
            }
            left -= odds;
        }
        None
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.terms.iter().map(|term| term.weight.rgb(uv) * term.model.albedo(uv)).sum()
    }

    fn lobes(&self) -> Lobes {
        self.terms.iter().fold(Lobes::NONE, |all, term| all | term.model.lobes().unless(term.weight.is_always(0.0)))
    }
}
