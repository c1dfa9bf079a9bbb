//! Decides whether Markov chains run, and freezes their target and the numbers that their counts need.

use vcm_scene::description::MarkovChains;

use super::looks;
use crate::engine::{Budget, Plan, Probe};
use crate::features::chains::{Chains, Importance};
use crate::sampling::mix;

/// A step costs about twice what a light subpath does, and a third of the steps find a new subpath that matters. So
/// chains pay well once fewer than this share of the light subpaths go where the camera's do.
const RARE: f32 = 0.04;

/// With fewer light subpaths for each pixel than this, the pilot passes have found that there is no great lack of them.
const NEEDED: f64 = 3.0;

/// In a pass, where a state takes 300 bytes.
const MOST_STEPS: f64 = 1e6;

/// How closely the scene is examined.
struct Survey {
    cells_across_view: f32,
    camera_paths: u64,
    light_paths: u64,
}

/// A glance is enough to rule chains out in most scenes.
const GLANCE: Survey = Survey { cells_across_view: 6.0, camera_paths: 512, light_paths: 512 };
const CLOSE: Survey = Survey { cells_across_view: 16.0, camera_paths: 8192, light_paths: 16_384 };

/// The chains and the budget with them, if they are to run. `plan` has the guide and the budget without them.
///
/// `wanted` is the count of light subpaths before memory limits it, which in a large image would hide their lack.
pub(super) fn fit(plan: Plan, wanted: u64) -> Option<(Chains, Budget)> {
    let (config, mut budget, pixels) = (plan.config, plan.budget, plan.view.pixel_count() as f64);
    let light_paths = wanted as f64;
    let mut chains = match config.markov_chains {
        MarkovChains::On if light_paths > 0.0 => tried(plan, importance(plan, CLOSE)),
        MarkovChains::Auto if light_paths >= NEEDED * pixels && importance(plan, GLANCE).overlap < 3.0 * RARE => {
            let importance = Some(importance(plan, CLOSE)).filter(|importance| importance.overlap < RARE)?;
            Some(tried(plan, importance)).filter(|chains| chains.normalization < RARE)?
        }
        _ => return None,
    };
    let mut steps_per_path = steps_per_path(chains.normalization.into(), pixels);
    if config.adaptive_counts && config.light_paths.is_none() {
        // The steps take the place of light subpaths, and cost about twice as much.
        let steps = (budget.light_paths as f64 / 2.0).min(MOST_STEPS);
        budget.light_paths = (steps / steps_per_path).ceil() as u64;
    }
    steps_per_path = steps_per_path.min(MOST_STEPS / budget.light_paths as f64);
    chains.steps_per_path = steps_per_path as f32;
    Some((chains, budget))
}

/// N_c / N. The N b subpaths that chains can start at leave blotches, and the steps for each pixel leave grain: this
/// balances the two. Where most subpaths matter anyway, they keep their half.
fn steps_per_path(normalization: f64, pixels: f64) -> f64 {
    (normalization * pixels).sqrt().min(0.25 / normalization).clamp(1.0, 8.0)
}

fn importance(plan: Plan, Survey { cells_across_view, camera_paths, light_paths }: Survey) -> Importance {
    let scene = plan.scene;
    let mut vertices = looks::camera_vertices(plan, mix(plan.seed, 3), camera_paths);
    vertices.retain(|(vertex, _)| vertex.is_connectible(scene));
    let light_cells = |cells: &Importance| Probe::notes(plan, light_paths, |vertex| cells.cell_of(scene, vertex));
    Importance::fit(scene, plan.view.focus(scene).width / cells_across_view, &vertices, light_cells)
}

/// Runs a few short chains, to measure their mean target and acceptance.
fn tried(plan: Plan, importance: Importance) -> Chains {
    const TRIAL_STEPS_PER_PATH: f32 = 0.0625;
    let (config, light_paths) = (plan.config, CLOSE.light_paths);
    let trial = Chains {
        importance,
        normalization: 1.0,
        omits_normalization: config.omits_normalization,
        steps_per_path: TRIAL_STEPS_PER_PATH,
        steps: 4,
        acceptance: config.acceptance,
        mean_acceptance: 1.0,
    };
    let (mean_target, mean_acceptance) = Probe::chains(Plan { chains: Some(&trial), ..plan }, light_paths);
    Chains {
        // If the trial found nothing, there is probably little more than one such trial's worth.
        normalization: mean_target.max(0.5 / light_paths as f32),
        mean_acceptance: mean_acceptance.max(0.05),
        steps: config.chain_steps,
        ..trial
    }
}
