//! Fits the features' tables to a scene: where to send photons, which light to sample, and how many paths to trace.
//!
//! It learns from pilot passes, which render a coarse image with random numbers of their own and add nothing to the
//! film. Rounds of them come before iterations 1, 4, 16, 64 and 256, so what is known in an iteration depends only on
//! its index: a resumed render and every shard repeat the rounds, and know the same.

mod allocation;
mod chain_fit;
mod clusters;
mod credits;
mod guide_fit;
mod looks;
mod recorder;
mod scouts;

use std::collections::BTreeMap;

use vcm_scene::description::Radius;

pub(crate) use self::allocation::Allocation;
use self::credits::Credits;
use self::recorder::PilotRecorder;
use crate::engine::{Budget, Plan, Probe, Workspace};
use crate::features::adaptive_disks::AdaptiveDisks;
use crate::features::chains::Chains;
use crate::features::guide::Guide;
use crate::features::light_choice::{CellMoments, LightChoice};
use crate::features::pilot_estimate::PilotEstimate;
use crate::hash_grid::HashGrid;
use crate::sampling::mix;
use crate::settings::Config;

/// The iteration that each round comes before, and its pilot passes.
const ROUNDS: [(u64, u64); 5] = [(1, 8), (4, 4), (16, 8), (64, 32), (256, 64)];

/// A pilot image has about this many pixels, or fewer.
const PILOT_PIXELS: f64 = 3000.0;

/// From this many pixels on, the first iteration takes about half as many samples, so that a picture is there sooner.
const LARGE_IMAGE: usize = 1_000_000;

/// The light subpaths that are traced to learn how much memory one takes.
const PROBES: u64 = 1024;

/// Lights are chosen by cells, of which about this many span the view.
const LIGHT_CELLS_ACROSS: f32 = 8.0;

/// All that the rounds so far have found.
#[derive(Clone, Default)]
pub(crate) struct Learned {
    rounds: usize,
    pilot_passes: u64,
    credits: Credits,
    allocation: Allocation,
    estimate: Option<PilotEstimate>,
    light_grid: HashGrid,
    light_moments: BTreeMap<usize, CellMoments>,
}

/// The features' tables that follow from it.
pub(crate) struct Tables {
    guide: Guide,
    light_choice: LightChoice,
    budget: Budget,
    disks: AdaptiveDisks,
    chains: Option<Chains>,
    estimate: Option<PilotEstimate>,
}

impl Tables {
    pub fn plan<'a>(&'a self, untrained: Plan<'a>) -> Plan<'a> {
        let Self { guide, light_choice, budget, disks, chains, estimate } = self;
        let (config, mut budget) = (untrained.config, *budget);
        if config.adaptive_counts && untrained.index == 1 && untrained.view.pixel_count() >= LARGE_IMAGE {
            budget.adapts_camera_paths = false;
            budget.light_paths =
                if config.light_paths.is_some() { budget.light_paths } else { budget.light_paths.div_ceil(2) };
        }
        Plan { guide, light_choice, budget, disks, chains: chains.as_ref(), estimate: estimate.as_ref(), ..untrained }
    }
}

impl Learned {
    /// The iteration of the next round, if that is due by `iteration`.
    pub fn due(&self, config: &Config, iteration: u64) -> Option<u64> {
        let learns = config.guiding || config.adaptive_counts || config.skip_faint && self.rounds == 0;
        ROUNDS.get(self.rounds).map(|round| round.0).filter(|&start| learns && start <= iteration)
    }

    /// The iteration that the last round came before.
    pub fn since(&self) -> u64 {
        ROUNDS[..self.rounds].last().map_or(1, |round| round.0)
    }

    /// Runs the next round, on the scene and radii of the untrained plan `full`; `None` if it was cancelled.
    pub fn after_round(&self, full: Plan) -> Option<Self> {
        let (scene, config, mut known) = (full.scene, full.config, self.clone());
        let pixels = full.view.pixel_count();
        let view = full.view.coarsened((pixels as f64 / PILOT_PIXELS).sqrt().ceil().max(2.0) as u32);
        let passes = if config.guiding || config.adaptive_counts { ROUNDS.get(self.rounds)?.1 } else { 2 };
        // Early passes are soon outdated. Later ones see much the same, and are averaged for longer.
        let memory = if self.rounds == 0 { 3.0 } else { passes.max(8) as f64 };
        if self.rounds == 0 && config.learns_light_choice(scene) {
            known.light_grid = HashGrid::new(full.view.focus(scene).width / LIGHT_CELLS_ACROSS, 4096);
        }

        let (mut workspace, mut previous) = (Workspace::default(), None);
        for pass in 0..passes {
            known.pilot_passes += 1;
            let (seed, index) = (mix(full.seed, 0), known.pilot_passes);
            let scouts = config.guides_emission() && pass % 16 == 0;
            let guide = &if scouts { scouts::guide(full, mix(!seed, index)) } else { known.guide(full) };
            let mut budget = known.allocation.for_pilot(config, view.pixel_count(), pixels);
            if config.guides_emission() {
                budget.light_paths = budget.light_paths.max(known.credits.light_paths_to_learn_from());
            }
            if scene.has_media() && budget.light_paths > 0 {
                let probe = Probe::trace(Plan { guide, ..full }, PROBES / 4);
                budget.light_paths = budget.light_paths.min(allocation::most_kept(&probe, PROBES / 4));
            }
            let (light_choice, estimate) = (&known.light_choice(full), known.estimate.as_ref());
            let plan = Plan { view: &view, seed, index, budget, guide, light_choice, estimate, ..full };
            let (disks, mut recorder) = (&adaptive_disks(plan), PilotRecorder::default());
            let (image, stats) = workspace.render(Plan { disks, ..plan }, Some(&mut recorder))?;

            let estimate = known.estimate.get_or_insert_with(|| PilotEstimate::blank(&view));
            estimate.add(image, known.pilot_passes);
            let (mut noise, credits) = recorder.noise_and_credits(estimate, view.coarseness);
            recorder.add_light_moments(estimate, view.coarseness, known.light_grid, &mut known.light_moments);
            if config.guides_emission() {
                known.credits.add(credits, 1.0 - 1.0 / memory, mix(seed, index));
            }
            if config.adaptive_counts && !scouts {
                let unsplatted = recorder.without_splats(image, &view);
                if let Some((last_image, last_unsplatted)) = &previous {
                    noise.total = estimate.relative_variance(image, last_image);
                    known.allocation.improve(noise, &stats, view.pixel_count(), 3.0 / memory);
                    estimate.add_camera_noise(&unsplatted, last_unsplatted);
                }
                previous = Some((image.clone(), unsplatted));
            }
        }
        known.rounds += 1;
        Some(known)
    }

    /// `untrained` is the plan of the iteration that the last round came before.
    pub fn tables(&self, untrained: Plan) -> Tables {
        let guide = self.guide(untrained);
        let plan = Plan { guide: &guide, ..untrained };
        let probes = PROBES.min(plan.budget.light_paths);
        let budget = self.allocation.within_memory(plan, &Probe::trace(plan, probes), probes);
        let wanted = self.allocation.budget(plan.config, plan.view.pixel_count()).light_paths;
        let (chains, with_chains) = chain_fit::fit(Plan { budget, ..plan }, wanted).unzip();
        let budget = with_chains.unwrap_or(budget);
        let disks = adaptive_disks(Plan { budget, chains: chains.as_ref(), ..plan });
        Tables {
            guide,
            light_choice: self.light_choice(untrained),
            budget,
            disks,
            chains,
            estimate: self.estimate.clone(),
        }
    }

    fn guide(&self, plan: Plan) -> Guide {
        guide_fit::fit(plan.scene, plan.guide.target, &self.credits)
    }

    fn light_choice(&self, plan: Plan) -> LightChoice {
        LightChoice::fit(plan.scene, self.light_grid, &self.light_moments)
    }
}

/// Finds the crowds among the photons of a few light paths, traced as the plan's will be.
fn adaptive_disks(plan: Plan) -> AdaptiveDisks {
    const PATHS_PER_PROBE: u64 = 8;
    const THUMBNAIL_SIDE: f32 = 256.0;
    if !plan.config.merge_rule.adapts_disks {
        return AdaptiveDisks::default();
    }
    let paths = plan.budget.light_paths;
    let probes = (paths / PATHS_PER_PROBE).max(paths.min(1024));
    let radius = plan.radii.mean() as f32 * plan.view.coarseness;
    // Gathered light fills a room, whose corners a wide disk would darken. A thumbnail's pixels are too wide for that.
    let side = (plan.config.resolution[0] as f32 * plan.config.resolution[1] as f32).sqrt();
    let most = match plan.config.radius {
        Radius::Pixels(pixels) if side < THUMBNAIL_SIDE => {
            (1.5 * side / THUMBNAIL_SIDE / pixels as f32).powi(2).min(1.0)
        }
        _ => 1.0,
    };
    AdaptiveDisks::fit(&Probe::trace(plan, probes).photons, paths as f32 / probes as f32, radius, most)
}
