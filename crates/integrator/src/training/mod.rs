//! Fits the features' tables to a scene: where to send photons, which light to sample, and how many paths to trace.
//!
//! It learns from pilot passes, which render a coarse image with random numbers of their own and add nothing to the
//! film. Rounds of them come before iterations 1, 4, 16, 64 and 256, so what is known in an iteration depends only on
//! its index: a resumed render and every shard repeat the rounds, and know the same.

mod allocation;
mod cell_fit;
mod chain_fit;
mod clusters;
mod credits;
mod direction_fit;
mod glint_search;
mod guide_fit;
mod looks;
mod recorder;
mod refraction_fit;
mod round;
mod scouts;
mod tables;
mod visits;

use std::collections::BTreeMap;

pub(crate) use self::allocation::Allocation;
use self::credits::Credits;
use self::glint_search::FoundGlints;
pub(crate) use self::tables::Tables;
use self::visits::Visits;
use crate::engine::Plan;
use crate::features::cells::Cells;
use crate::features::guide::Guide;
use crate::features::light_choice::{CellMoments, LightChoice};
use crate::features::pilot_estimate::PilotEstimate;
use crate::features::refraction::Lengths;
use crate::hash_grid::HashGrid;
use crate::settings::Config;

/// The iteration that each round comes before.
const ROUNDS: [u64; 5] = [1, 4, 16, 64, 256];

/// The light subpaths that are traced to learn how much memory one takes.
const PROBES: u64 = 1024;

/// All that the rounds so far have found.
#[derive(Clone, Default)]
pub(crate) struct Learned {
    rounds: usize,
    pilot_passes: u64,
    credits: Credits,
    camera_visits: Visits,
    light_visits: Visits,
    allocation: Allocation,
    estimate: Option<PilotEstimate>,
    refractions: Lengths,
    glints: FoundGlints,
    light_grid: HashGrid,
    light_moments: BTreeMap<usize, CellMoments>,
}

impl Learned {
    /// The iteration of the next round, if that is due by `iteration`.
    pub fn due(&self, config: &Config, iteration: u64) -> Option<u64> {
        let learns = config.guiding || config.adaptive_counts || config.skip_faint && self.rounds == 0;
        ROUNDS.get(self.rounds).copied().filter(|&start| learns && start <= iteration)
    }

    /// The iteration that the last round came before.
    pub fn since(&self) -> u64 {
        ROUNDS[..self.rounds].last().map_or(1, |&start| start)
    }

    fn guide(&self, plan: Plan) -> Guide {
        guide_fit::fit(plan.scene, plan.guide.target, &self.credits)
    }

    fn cells(&self, plan: Plan) -> Cells {
        cell_fit::fit(&plan, &self.camera_visits, &self.light_visits)
    }

    fn light_choice(&self, plan: Plan) -> LightChoice {
        LightChoice::fit(plan.scene, self.light_grid, &self.light_moments)
    }
}
