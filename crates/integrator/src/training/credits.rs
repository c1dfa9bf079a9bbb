//! The light subpaths that have reached the image, which the guide is fitted to.

use glam::{Vec2, Vec3};
use vcm_scene::LightRay;

use crate::sampling::{mix, unit_of};

/// A light subpath, credited with the variance of its weighted contributions (Grittmann et al. 2018, "Efficient Caustic
/// Rendering with Lightweight Photon Mapping"). Light that another technique already finds well earns none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Credit {
    pub ray: LightRay,
    /// The point of the ray that it had to pass in order to matter.
    pub anchor: Vec3,
    /// Its squared contribution, relative to the image's brightness.
    pub moment: f64,
    /// The area × solid angle of rays that it stands for: one over the density of light subpaths there.
    pub volume: f64,
    /// In the light's own way to emit: the ray's steering numbers, and its density if those are uniform.
    pub own_steering: Vec2,
    pub own_density: f64,
    /// Its density through a portal of unit area at the anchor.
    pub portal_density: f64,
    /// Another anchor and portal density, if the first are on glass around the lamp, such as a bulb.
    pub past_lamp: Option<(Vec3, f64)>,
}

impl Credit {
    pub fn anchored_past_lamp(&self) -> Self {
        let (anchor, portal_density) =
            self.past_lamp.filter(|it| it.1.is_normal()).unwrap_or((self.anchor, self.portal_density));
        Self { anchor, portal_density, ..*self }
    }
}

/// A bounded sample of all credits so far.
#[derive(Clone, Default)]
pub(super) struct Credits(pub Vec<Credit>);

impl Credits {
    const MOST: usize = 12_000;

    /// Fades the old credits, adds new ones, and thins the small ones by Russian roulette.
    pub fn add(&mut self, new: Vec<Credit>, fade: f64, seed: u64) {
        self.0.iter_mut().for_each(|credit| credit.moment *= fade);
        let is_sound = |credit: &Credit| {
            [credit.moment, credit.volume, credit.own_density, credit.portal_density].iter().all(|x| x.is_normal())
        };
        self.0.extend(new.into_iter().filter(is_sound));
        if self.0.len() > Self::MOST {
            // Thinning by the root leaves samples wherever the guide will send paths.
            let mean_root = self.0.iter().map(|credit| credit.moment.sqrt()).sum::<f64>() / Self::MOST as f64;
            let mut number = 0;
            self.0.retain_mut(|credit| {
                let survival = (credit.moment.sqrt() / mean_root).min(1.0);
                credit.moment /= survival * survival;
                credit.volume /= survival;
                number += 1;
                unit_of(mix(seed, number)) < survival
            });
        }
    }

    /// The fewest light paths for a pilot pass, however small the image. A guide made from few finds has holes.
    pub fn light_paths_to_learn_from(&self) -> u64 {
        if self.0.len() < Self::MOST / 8 { 16_384 } else { 2048 }
    }
}
