//! Steers light paths to where they reach the image, after Grittmann et al. 2018, "Efficient Caustic Rendering with
//! Lightweight Photon Mapping".
//!
//! Each subpath is credited with the variance of its weighted contributions, so light that another technique already
//! finds well earns none. The least variance comes from a density in proportion to the root of that credit.

use std::collections::BTreeMap;

use glam::{DVec2, Vec2};
use serde::{Deserialize, Serialize};
use vcm_scene::lights::Target;
use vcm_scene::{Discrete, LightRay, Scene};

use super::quadtree::{Point, Quadtree};
use crate::sampler::{Sampler, mix, unit_of};

/// The light paths that are not steered. They find what the pilot passes missed, and keep every density above zero.
const UNGUIDED_SHARE: f64 = 0.12;

/// A light subpath that reached the image.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Credit {
    pub light: u32,
    pub steering: [f32; 2],
    /// Its term in an estimate of ∫ (relative contribution)² over the steering numbers.
    pub moment: f32,
    /// The share of the steering numbers that it stands for.
    pub area: f32,
}

impl Credit {
    /// Half stays in place, and half is moved by a few times the distance between samples. Otherwise a sliver of the
    /// view that lies just across a cell's edge would get no credit, and hardly any photons.
    fn points(&self, number: u64) -> [Point; 2] {
        const SPREAD: f32 = 4.0;
        let exact = Point { place: self.steering.into(), moment: self.moment / 2.0, area: self.area / 2.0 };
        let shift = Vec2::from([0, 1].map(|axis| unit_of(mix(axis, number)) as f32)) * 2.0 - 1.0;
        let place = (exact.place + shift * SPREAD * self.area.sqrt()).abs();
        [exact, Point { place: place.min(2.0 - place).max(Vec2::ZERO), ..exact }]
    }
}

/// A bounded sample of all credits so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Credits(Vec<Credit>);

impl Credits {
    const MOST: usize = 12_000;

    /// Fades the old credits, adds new ones, and thins the small ones by Russian roulette.
    pub(super) fn add(&mut self, new: Vec<Credit>, fade: f32, seed: u64) {
        self.0.iter_mut().for_each(|credit| credit.moment *= fade);
        self.0.extend(new.into_iter().filter(|credit| credit.moment > 0.0 && credit.moment.is_finite()));
        if self.0.len() > Self::MOST {
            // Thinning by the root leaves samples wherever the guide will send paths.
            let mean_root =
                self.0.iter().map(|credit| f64::from(credit.moment.sqrt())).sum::<f64>() / Self::MOST as f64;
            let mut number = 0;
            self.0.retain_mut(|credit| {
                let survival = (f64::from(credit.moment.sqrt()) / mean_root).min(1.0);
                credit.moment /= survival as f32;
                credit.area /= survival as f32;
                number += 1;
                unit_of(mix(seed, number)) < survival
            });
        }
    }

    /// Made-up credits that aim at every surface which can cast a caustic, as Jensen's projection maps do.
    ///
    /// A pilot pass that follows them finds caustics which unguided photons would take thousands of passes to hit.
    pub(super) fn scouting(scene: &Scene, target: &Target, seed: u64) -> Self {
        const SCOUTS: u64 = 2048;
        let scout = |number| {
            let mut sampler = Sampler::new(seed, number, true);
            let ray = scene.sample_light(scene.sample_focusing_point(sampler.decide(0))?, sampler.decide(1));
            let steering = scene.steering_of(&ray, target);
            steering.is_finite().then_some(Credit {
                light: ray.light as u32,
                steering: steering.into(),
                moment: 1.0,
                area: 0.0,
            })
        };
        Self((0..SCOUTS).filter_map(scout).collect())
    }

    /// The fewest light paths for a pilot pass, however small the image. A guide made from few finds has holes.
    pub(super) fn light_paths_to_learn_from(&self) -> u64 {
        if self.0.len() < Self::MOST / 8 { 16_384 } else { 2048 }
    }

    pub fn fit(&self, scene: &Scene) -> bool {
        self.0.iter().all(|credit| (credit.light as usize) < scene.light_count() && credit.moment >= 0.0)
    }
}

/// The density with which a light and its steering numbers are chosen.
pub(crate) struct Guide {
    pub target: Target,
    choice: Discrete,
    /// For each light; `None` where its steering is uniform.
    trees: Vec<Option<Quadtree>>,
}

impl Guide {
    /// Lights by the scene's own choice, and no steering.
    pub fn untaught(scene: &Scene, target: Target) -> Self {
        Self { target, choice: scene.light_choice().clone(), trees: Vec::new() }
    }

    pub fn taught(&self, scene: &Scene, credits: &Credits) -> Self {
        const MOST_LEAVES: usize = 600;
        const FEWEST_TO_SPLIT: usize = 12;
        let mut by_light = BTreeMap::<usize, Vec<Point>>::new();
        for (number, credit) in (0..).zip(&credits.0) {
            by_light.entry(credit.light as usize).or_default().extend(credit.points(number));
        }
        let to_split = 2 * FEWEST_TO_SPLIT.max(2 * credits.0.len() / MOST_LEAVES);
        let trees: Vec<_> =
            by_light.into_iter().map(|(light, mut points)| (light, Quadtree::fit(&mut points, to_split))).collect();
        let total: f64 = trees.iter().map(|(_, tree)| tree.mass()).sum();

        let mut guide = Self::untaught(scene, self.target);
        if total > 0.0 && total.is_finite() {
            let unguided = |light| UNGUIDED_SHARE * f64::from(scene.light_choice().probability(light));
            let mut weights: Vec<f64> = (0..scene.light_count()).map(unguided).collect();
            guide.trees.resize_with(weights.len(), || None);
            for (light, tree) in trees {
                let guided = (1.0 - UNGUIDED_SHARE) * tree.mass() / total;
                weights[light] += guided;
                guide.trees[light] = Some(tree.normalized(guided / weights[light]));
            }
            guide.choice = Discrete::new(&weights);
        }
        guide
    }

    /// A light, its steering numbers, and their density. Each light gets a strip of the square, so that points which
    /// are even over the square are even for every light.
    #[inline(always)]
    pub fn sample(&self, u: DVec2) -> (usize, Vec2, f32) {
        let (light, across) = self.choice.sample_continuous(u.x);
        let u = u.with_x(across);
        let (steering, density) = self.tree(light).map_or((u, 1.0), |tree| tree.sample(u));
        let steering = steering.as_vec2().min(Vec2::splat(1.0 - f32::EPSILON / 2.0));
        (light, steering, density * self.choice.probability(light))
    }

    #[inline(always)]
    pub fn density(&self, scene: &Scene, ray: &LightRay) -> f32 {
        let steered = self.tree(ray.light).map_or(1.0, |tree| tree.density(scene.steering_of(ray, &self.target)));
        steered * self.choice.probability(ray.light)
    }

    pub fn density_at(&self, light: usize, steering: Vec2) -> f32 {
        self.tree(light).map_or(1.0, |tree| tree.density(steering)) * self.choice.probability(light)
    }

    #[inline(always)]
    fn tree(&self, light: usize) -> Option<&Quadtree> {
        self.trees.get(light)?.as_ref()
    }
}
