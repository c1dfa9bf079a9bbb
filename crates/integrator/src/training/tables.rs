//! The features' tables that follow from what has been learned, and an iteration's plan with them.

use vcm_scene::description::Radius;

use super::{Learned, PROBES, chain_fit};
use crate::engine::{Budget, Plan, Probe};
use crate::features::adaptive_disks::AdaptiveDisks;
use crate::features::cells::Cells;
use crate::features::chains::Chains;
use crate::features::glints::Glints;
use crate::features::guide::Guide;
use crate::features::light_choice::LightChoice;
use crate::features::pilot_estimate::PilotEstimate;
use crate::features::refraction::Lengths;

/// From this many pixels on, the first iteration is a quick one, so that a picture is there sooner.
const LARGE_IMAGE: usize = 1_000_000;

/// It has half the usual light subpaths, and at most so many for each pixel.
const QUICK_LIGHT_PATHS: f64 = 0.35;

pub(crate) struct Tables {
    guide: Guide,
    light_choice: LightChoice,
    cells: Cells,
    glints: Option<Glints>,
    refractions: Lengths,
    budget: Budget,
    disks: AdaptiveDisks,
    chains: Option<Chains>,
    estimate: Option<PilotEstimate>,
    /// For the first iteration of a large image.
    quick: Option<(Budget, Cells)>,
}

impl Tables {
    pub fn plan<'a>(&'a self, untrained: Plan<'a>) -> Plan<'a> {
        let quick = self.quick.as_ref().filter(|_| untrained.index == 1);
        let (budget, cells) = quick.map_or((self.budget, &self.cells), |(budget, cells)| (*budget, cells));
        Plan {
            budget,
            cells,
            guide: &self.guide,
            light_choice: &self.light_choice,
            refractions: self.refractions,
            glints: self.glints.as_ref(),
            disks: &self.disks,
            chains: self.chains.as_ref(),
            estimate: self.estimate.as_ref(),
            ..untrained
        }
    }
}

impl Learned {
    /// `untrained` is the plan of the iteration that the last round came before.
    pub fn tables(&self, untrained: Plan) -> Tables {
        let (untrained, pixels) = (Plan { refractions: self.refractions, ..untrained }, untrained.view.pixel_count());
        let (guide, cells) = (self.guide(untrained), self.cells(untrained));
        let plan = Plan { guide: &guide, cells: &cells, ..untrained };
        let probes = PROBES.min(plan.budget.light_paths);
        let budget = self.allocation.within_memory(plan, &Probe::trace(plan, probes), probes);
        let wanted = self.allocation.budget(plan.config, pixels).light_paths;
        let (chains, with_chains) = chain_fit::fit(Plan { budget, ..plan }, wanted).unzip();
        let budget = with_chains.unwrap_or(budget);
        Tables {
            disks: adaptive_disks(Plan { budget, chains: chains.as_ref(), ..plan }),
            quick: (plan.config.adaptive_counts && pixels >= LARGE_IMAGE).then(|| quick(Plan { budget, ..plan })),
            glints: self.estimate.as_ref().map(|estimate| self.glints.table(estimate, pixels)),
            light_choice: self.light_choice(untrained),
            refractions: self.refractions,
            estimate: self.estimate.clone(),
            guide,
            cells,
            budget,
            chains,
        }
    }
}

/// Fewer and shorter subpaths than the plan's, as far as the settings leave that open.
fn quick(plan: Plan) -> (Budget, Cells) {
    let (config, mut budget) = (plan.config, Budget { adapts_camera_paths: false, ..plan.budget });
    if config.light_paths.is_none() {
        budget.light_paths =
            budget.light_paths.div_ceil(2).min((QUICK_LIGHT_PATHS * plan.view.pixel_count() as f64) as u64);
    }
    let is_open = config.learns_survival() && config.learns_connections();
    (budget, if is_open { plan.cells.thrifty() } else { plan.cells.clone() })
}

/// Finds the crowds among the photons of a few light paths, traced as the plan's will be.
pub(super) fn adaptive_disks(plan: Plan) -> AdaptiveDisks {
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
