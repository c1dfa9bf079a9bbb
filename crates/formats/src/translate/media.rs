//! Media, and the surfaces that separate them.

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{MaterialChoice, Medium, MediumChoice, Object, SceneDescription, Sides};

use super::surface::{Surface, fill};
use super::{Builder, escape};
use crate::Error;
use crate::import::Place;

/// A coefficient or a factor on one, which the file calls `name`.
pub(crate) fn not_negative(value: Vec3, name: &str, at: &Place) -> Result<Vec3, Error> {
    match value.min_element() {
        0.0.. => Ok(value),
        least => Err(at.error(format!("a medium's `{name}` must be 0 or more, not {least}"))),
    }
}

impl Builder<'_, '_> {
    /// Lists a medium under its name in the file, numbered if another has that name, and returns the key.
    pub(crate) fn add_medium(&mut self, name: &str, medium: Medium, at: &Place) -> String {
        let mut key = name.to_owned();
        for number in self.scene.media.len() + 1.. {
            match self.scene.media.get(&key) {
                Some(known) if *known != medium => key = format!("{name} #{number}"),
                _ => break,
            }
        }
        self.set_origin(format!("/media/{}", escape(&key)), at);
        self.scene.media.insert(key.clone(), medium);
        key
    }

    /// Says which medium the camera is in.
    pub(crate) fn surround(&mut self, key: Option<String>) {
        self.needs_media |= key.is_some();
        self.scene.medium = key.map(MediumChoice::Named);
    }

    /// Says what fills an object whatever lies around it.
    pub(crate) fn filling(&mut self, key: String) -> MediumChoice {
        self.needs_media = true;
        MediumChoice::Named(key)
    }

    /// Prepares a surface for the `sides` of its object. One that light does not notice becomes an `interface`.
    pub(crate) fn separate(&mut self, surface: &mut Surface, sides: &Sides, at: &Place) {
        let plain = |medium: &&Medium| medium.scattering.rgb() == Vec3::ZERO && medium.density.is_none();
        let inside = sides.back.as_ref().filter(|_| sides.front.is_none()).map(|key| &self.scene.media[key]);
        if inside.filter(plain).is_some_and(|tint| fill(&mut surface.scattering, tint.absorption.rgb())) {
            return;
        }
        self.needs_media = true;
        if surface.is_invisible() {
            *surface = Surface::interface();
        } else if surface.opacity != 1.0.into() {
            self.warn(at, "a cut-out between media is approximated: a ray through its holes keeps its medium");
        }
    }

    /// Glass that only absorbs has been described twice, by its `interior` and by its `sides`. The first is faster to
    /// render, and stays unless the scene has other media.
    pub(super) fn settle_media(&mut self) {
        let SceneDescription { objects, groups, materials, media, .. } = &mut self.scene;
        let objects = objects.iter_mut().chain(groups.values_mut().flatten());
        if !self.needs_media {
            media.clear();
            return objects.for_each(|object| object.sides = None);
        }
        for Object { material, .. } in objects.filter(|object| object.sides.is_some()) {
            let material = match material {
                Some(MaterialChoice::Named(name)) => materials.get_mut(name),
                Some(MaterialChoice::Inline(material)) => Some(&mut **material),
                None => None,
            };
            material.map(|material| fill(material, Vec3::ZERO));
        }
    }
}

/// Splits an extinction by the share that scatters.
pub(crate) fn of_albedo(extinction: Vec3, albedo: Vec3) -> Medium {
    describe!(Medium { scattering: (extinction * albedo).into(), absorption: (extinction * (1.0 - albedo)).into() })
}
