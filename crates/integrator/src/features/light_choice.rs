//! A learned choice of the light for next-event estimation, so that lights which are far away or hidden cost little.

use std::collections::BTreeMap;

use glam::Vec3;
use vcm_scene::{Discrete, Scene};

use crate::hash_grid::HashGrid;

/// Of the choice that holds everywhere, this share stays the scene's own, for lights that training has missed.
const UNLEARNED_SHARE: f64 = 0.25;

/// A cell's own favourites take at most this share of its samples.
const LOCAL_SHARE: f64 = 0.7;

/// A cell with this many samples is trusted by half.
const SAMPLES_TO_TRUST: f64 = 16.0;

const FAVOURITES: usize = 8;

/// What training has seen of the lights in one cell.
#[derive(Clone, Default)]
pub(crate) struct CellMoments {
    pub samples: u32,
    /// For each light, the second moment that its contributions would have if it were always chosen.
    pub by_light: BTreeMap<u32, f64>,
}

/// The default is the scene's own choice.
#[derive(Default)]
pub(crate) struct LightChoice {
    everywhere: Option<Discrete>,
    grid: HashGrid,
    cells: Vec<Cell>,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    lights: [u32; FAVOURITES],
    probabilities: [f32; FAVOURITES],
}

impl LightChoice {
    /// The least variance comes from probabilities in proportion to the roots of the moments. `seen` is by the grid's slot.
    pub fn fit(scene: &Scene, grid: HashGrid, seen: &BTreeMap<usize, CellMoments>) -> Self {
        let (mut cells, mut overall) = (vec![Cell::default(); grid.slots()], vec![0.0; scene.light_count()]);
        for (&slot, moments) in seen {
            let mut roots: Vec<(u32, f64)> = moments.by_light.iter().map(|(&light, sum)| (light, sum.sqrt())).collect();
            roots.sort_by(|a, b| b.1.total_cmp(&a.1));
            let (total, samples) = (roots.iter().map(|root| root.1).sum::<f64>(), f64::from(moments.samples));
            let share = LOCAL_SHARE * samples / (samples + SAMPLES_TO_TRUST) / total;
            for (place, &(light, root)) in roots.iter().take(FAVOURITES).enumerate() {
                (cells[slot].lights[place], cells[slot].probabilities[place]) = (light, (root * share) as f32);
            }
            roots.iter().for_each(|&(light, root)| overall[light as usize] += root * root);
        }
        let total: f64 = overall.iter().map(|sum| sum.sqrt()).sum();
        if total <= 0.0 {
            return Self::default();
        }
        let weight = |(light, sum): (usize, &f64)| {
            UNLEARNED_SHARE * f64::from(scene.light_choice().probability(light))
                + (1.0 - UNLEARNED_SHARE) * sum.sqrt() / total
        };
        let weights: Vec<f64> = overall.iter().enumerate().map(weight).collect();
        Self { everywhere: Some(Discrete::new(&weights)), grid, cells }
    }

    #[inline(always)]
    pub fn sample(&self, scene: &Scene, receiver: Vec3, mut u: f64) -> usize {
        let Some(everywhere) = &self.everywhere else { return scene.light_choice().sample_continuous(u).0 };
        let (cell, mut rest) = (&self.cells[self.grid.slot_of(receiver)], 1.0);
        for (&light, probability) in cell.lights.iter().zip(cell.probabilities.map(f64::from)) {
            if u < probability {
                return light as usize;
            }
            (u, rest) = (u - probability, rest - probability);
        }
        everywhere.sample_continuous(u / rest).0
    }

    #[inline(always)]
    pub fn probability(&self, scene: &Scene, receiver: Vec3, light: usize) -> f32 {
        let Some(everywhere) = &self.everywhere else { return scene.light_choice().probability(light) };
        let Cell { lights, probabilities } = &self.cells[self.grid.slot_of(receiver)];
        let favoured =
            lights.iter().zip(probabilities).map(|(&one, &chance)| if one as usize == light { chance } else { 0.0 });
        favoured.sum::<f32>() + (1.0 - probabilities.iter().sum::<f32>()) * everywhere.probability(light)
    }
}
