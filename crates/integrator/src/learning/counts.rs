//! How many light paths and connections an iteration has.
//!
//! Under the balance heuristic, the second moment of a technique's weighted samples is also what one more share of them
//! would remove. So the counts are right when every technique's share of the noise equals its share of the cost.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use vcm_scene::description::Connections;

use crate::iteration::Plan;
use crate::light_paths::LightPaths;
use crate::settings::Config;
use crate::stats::IterationStats;

/// The lower ends keep a technique alive, for the paths that the pilot passes were too short to see.
const LIGHT_PATHS_PER_PIXEL: RangeInclusive<f64> = 1.0 / 32.0..=12.0;
const CONNECTIONS: RangeInclusive<f64> = 1.0 / 64.0..=4.0;

/// With fewer light paths for each pixel, a pilot pass would learn too little.
const PILOT_LIGHT_PATHS_PER_PIXEL: RangeInclusive<f64> = 0.25..=12.0;

/// The share of a pilot's camera noise that a render has: its pixels are smaller, and its iterations stratified.
const UNSTRATIFIED: f64 = 0.6;

/// The light vertices of one pass, at about 200 bytes each: when the renderer chooses the count, and when the user does.
const VERTEX_BUDGET: f64 = 1.8e6;
const REQUESTED_VERTEX_BUDGET: f64 = 16e6;

/// Costs, in camera vertices with their shadow ray.
mod cost {
    pub const PIXEL: f64 = 0.7;
    pub const LIGHT_PATH: f64 = 0.7;
    pub const LIGHT_VERTEX: f64 = 1.0;
    pub const PHOTON: f64 = 0.15;
    pub const MERGE: f64 = 0.2;
    pub const CONNECTION: f64 = 0.5;
}

/// The counts of an iteration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counts {
    /// In each pass.
    pub light_paths: u64,
    pub passes: u64,
    pub connections: Connections,
}

/// The counts that suit the scene.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Allocation {
    light_paths_per_pixel: f64,
    connections: f64,
}

impl Default for Allocation {
    fn default() -> Self {
        Self { light_paths_per_pixel: 1.0, connections: 1.0 }
    }
}

/// The relative variance of a pilot pass, summed over its pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Noise {
    pub total: f64,
    /// The part that more light paths would remove: that of merges and of connections to the camera.
    pub light_paths: f64,
    pub connections: f64,
}

impl Allocation {
    /// Moves toward the counts at which variance and cost are in proportion; all the way if `step` is 1.
    pub(super) fn improve(&mut self, noise: Noise, stats: &IterationStats, pixels: usize, step: f64) {
        let camera_cost = cost::PIXEL * pixels as f64 + stats.camera_vertices as f64;
        let light_cost = cost::LIGHT_PATH * stats.light_paths as f64
            + cost::LIGHT_VERTEX * stats.light_vertices as f64
            + cost::PHOTON * stats.photons as f64
            + cost::MERGE * stats.merges as f64;
        // The camera's part is a difference of noisy numbers, and so needs a floor.
        let camera_noise = UNSTRATIFIED * (noise.total - noise.light_paths - noise.connections).max(0.1 * noise.total);
        let adjust = |count: &mut f64, tried: f64, noise: f64, cost: f64, range: RangeInclusive<f64>| {
            let best = tried * (noise.max(0.0) / cost * camera_cost / camera_noise).sqrt();
            if !best.is_nan() {
                *count = (*count * (best / *count).clamp(0.4, 2.5).powf(step)).clamp(*range.start(), *range.end());
            }
        };
        let tried = stats.light_paths as f64 / pixels as f64;
        adjust(&mut self.light_paths_per_pixel, tried, noise.light_paths, light_cost, LIGHT_PATHS_PER_PIXEL);
        let connection_cost = cost::CONNECTION * stats.joined as f64;
        adjust(
            &mut self.connections,
            stats.connections.unwrap_or(1.0),
            noise.connections,
            connection_cost,
            CONNECTIONS,
        );
    }
}

impl Counts {
    /// Splits the light paths into as many passes as their vertices need.
    pub fn new(config: &Config, allocation: Allocation, pixels: usize, vertices_per_path: f64) -> Self {
        let wanted = Self::wanted(config, allocation, pixels);
        let budget = if config.light_paths.is_some() { REQUESTED_VERTEX_BUDGET } else { VERTEX_BUDGET };
        // A path costs a little memory even if it leaves no vertex.
        let passes = (wanted.light_paths as f64 * (vertices_per_path + 0.1) / budget).ceil().max(1.0) as u64;
        Self { light_paths: wanted.light_paths.div_ceil(passes), passes, ..wanted }
    }

    pub(super) fn for_pilot(config: &Config, allocation: Allocation, pilot_pixels: usize, pixels: usize) -> Self {
        let wanted = Self::wanted(config, allocation, pixels);
        let range = PILOT_LIGHT_PATHS_PER_PIXEL;
        let per_pixel = (wanted.light_paths as f64 / pixels as f64).clamp(*range.start(), *range.end());
        let light_paths = if wanted.light_paths > 0 { (per_pixel * pilot_pixels as f64).ceil() as u64 } else { 0 };
        Self { light_paths, ..wanted }
    }

    fn wanted(config: &Config, allocation: Allocation, pixels: usize) -> Self {
        let chosen = (allocation.light_paths_per_pixel * pixels as f64).ceil().max(1.0) as u64;
        Self {
            light_paths: if config.techniques.use_light_paths() { config.light_paths.unwrap_or(chosen) } else { 0 },
            passes: 1,
            connections: config.connections.unwrap_or(Connections::Random(allocation.connections)),
        }
    }
}

/// Traces a few light paths to see how long they are.
pub(crate) fn vertices_per_light_path(plan: Plan) -> f64 {
    const PROBES: u64 = 1024;
    let probes = PROBES.min(plan.counts.light_paths);
    LightPaths::probe(plan, probes).vertex_count() as f64 / probes.max(1) as f64
}
