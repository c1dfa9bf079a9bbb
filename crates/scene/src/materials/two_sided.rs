//! One opaque material for each side.

use glam::{Vec2, Vec3};

use super::builder::{Builder, at};
use super::model::{Lobes, Model, Scatter};
use super::wrappers::Wrapper;
use super::{Evaluation, Rgb, Sample, Site};
use crate::description;

/// Holes and bumps belong to the whole surface, so those of the sides are handed outwards.
pub(super) fn build<'m>(
    sides: &'m description::TwoSided,
    builder: &mut Builder,
) -> Result<(Model, Vec<Wrapper<'m>>), String> {
    let mut side = |key, material| match builder.wrapped_model(material).map_err(at(key))? {
        (model, _) if model.lobes().transmits => {
            Err(format!("{key}: the sides of a two_sided material must be opaque"))
        }
        (model, wrappers) => Ok((Box::new(model), wrappers)),
    };
    let (front, wrappers) = side("front", &sides.front)?;
    let back = match sides.back.as_ref().map(|back| side("back", back)).transpose()? {
        Some((_, others)) if others != wrappers => {
            return Err("both sides must have the same cutout, bump and normal_map".into());
        }
        back => back.map(|(model, _)| model),
    };
    Ok((Model::TwoSided(TwoSided { front, back }), wrappers))
}

#[derive(Debug)]
pub(super) struct TwoSided {
    front: Box<Model>,
    back: Option<Box<Model>>,
}

impl TwoSided {
    fn facing(&self, direction: Vec3) -> Option<&Model> {
        if direction.z > 0.0 { Some(&self.front) } else { self.back.as_deref() }
    }
}

impl Scatter for TwoSided {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.facing(to_camera).map_or_else(Evaluation::default, |model| model.evaluate(site, to_camera, to_light))
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        self.facing(known)?.sample(site, known, u)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.front.albedo(uv).max(self.back.as_ref().map_or(Rgb::ZERO, |back| back.albedo(uv)))
    }

    fn lobes(&self) -> Lobes {
        self.front.lobes() | self.back.as_ref().map_or(Lobes::NONE, |back| back.lobes())
    }
}
