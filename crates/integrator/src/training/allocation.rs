//! How many light paths and connections an iteration has.
//!
//! Under the balance heuristic, the second moment of a technique's weighted samples is also what one more share of them
//! would remove. So the counts are right when every technique's share of the noise equals its share of the cost.

use std::ops::RangeInclusive;

use vcm_scene::description::Connections;

use crate::engine::{Budget, IterationStats, Plan, Probe};
use crate::settings::Config;

/// The lower ends keep a technique alive, for the paths that the pilot passes were too short to see.
const LIGHT_PATHS_PER_PIXEL: RangeInclusive<f64> = 1.0 / 32.0..=12.0;
const CONNECTIONS: RangeInclusive<f64> = 1.0 / 64.0..=4.0;

/// With fewer light paths for each pixel, a pilot pass would learn too little.
const PILOT_LIGHT_PATHS_PER_PIXEL: RangeInclusive<f64> = 0.25..=12.0;

/// The share of a pilot's camera noise that a render has: its pixels are smaller, and its iterations stratified.
const UNSTRATIFIED: f64 = 0.6;

/// The share of the direct light that splats, or photons, deliver too. Next-event estimation is better at most of it, but
/// cannot find a beam, a highlight or a spot that is smaller than a pixel.
const DIRECT_SHARE: RangeInclusive<f64> = 1.0 / 512.0..=1.0;

/// The bytes for the light subpaths of one pass: when the renderer chooses their count, and when the user does.
const MEMORY: f64 = 480e6;
const REQUESTED_MEMORY: f64 = 3.2e9;

/// The bytes of a photon with its part of the map, of a vertex that is kept, and of a kept subpath's start.
const PHOTON_BYTES: f64 = 110.0;
const VERTEX_BYTES: f64 = 230.0;
const SUBPATH_BYTES: f64 = 100.0;

/// The same of what a photon must remember in a scene with media.
const HISTORY_BYTES: f64 = 12.0;

/// In a dense medium a subpath has hundreds of vertices. Those that are kept get about this many in all.
const KEPT_VERTICES: f64 = 4e5;

/// Costs, in camera vertices with their shadow ray.
pub(super) mod cost {
    pub const CAMERA_VERTEX: f64 = 1.0;
    /// Its parts: the ray that leads to it, which may also be lost, and its next-event estimation.
    pub const RAY: f64 = 0.25;
    pub const NEXT_EVENT: f64 = 0.35;
    pub const PIXEL: f64 = 0.7;
    pub const REFRACTED_NEXT_EVENT: f64 = 1.5;
    pub const SOLVER_RAY: f64 = 0.45;
    /// Looking up a guide's density, for a vertex's walk and for the paths that are closed at it.
    pub const GUIDE: f64 = 0.12;
    pub const COURSE: f64 = 1.5;
    pub const LIGHT_PATH: f64 = 0.7;
    pub const LIGHT_VERTEX: f64 = 1.0;
    pub const PHOTON: f64 = 0.15;
    pub const MERGE: f64 = 0.2;
    pub const DIRECT_SPLAT: f64 = 0.5;
    pub const DIRECT_PHOTON: f64 = 0.4;
    pub const CONNECTION: f64 = 0.65;
}

/// The counts that suit the scene.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allocation {
    light_paths_per_pixel: f64,
    connections: f64,
    direct_splats: f64,
    direct_photons: f64,
}

impl Default for Allocation {
    fn default() -> Self {
        Self { light_paths_per_pixel: 1.0, connections: 1.0, direct_splats: 1.0 / 32.0, direct_photons: 1.0 / 32.0 }
    }
}

/// The relative variance of a pilot pass, summed over its pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Noise {
    /// That of the image without its splats.
    pub unsplatted: f64,
    /// The parts that more light paths would remove, but for the direct light's.
    pub splats: f64,
    pub merges: f64,
    pub connections: f64,
    /// The same of the direct light. It is below 0 where they only disturb next-event estimation.
    pub direct_splats: f64,
    pub direct_photons: f64,
    /// What the light subpaths were credited with.
    pub credited: f64,
}

impl Noise {
    /// The camera subpaths' part, and their cost.
    pub fn of_camera(&self, stats: &IterationStats, pixels: usize) -> (f64, f64) {
        // A difference of noisy numbers needs a floor.
        let noise = UNSTRATIFIED
            * (self.unsplatted - self.merges - self.direct_photons.max(0.0) - self.connections)
                .max(0.1 * self.unsplatted);
        (
            noise,
            cost::PIXEL * pixels as f64
                + cost::SOLVER_RAY * stats.solver_rays[0] as f64
                + stats.camera_vertices as f64
                + cost::COURSE * stats.courses as f64,
        )
    }

    /// The same for the light subpaths, with all that they take part in.
    pub fn of_light(&self, stats: &IterationStats) -> (f64, f64) {
        let cost = cost::LIGHT_PATH * stats.light_paths as f64
            + cost::LIGHT_VERTEX * stats.light_vertices as f64
            + cost::SOLVER_RAY * stats.solver_rays[1] as f64
            + cost::PHOTON * stats.photons as f64
            + cost::MERGE * stats.merges as f64;
        (self.credited, cost)
    }
}

impl Allocation {
    /// Moves toward the counts at which variance and cost are in proportion; all the way if `step` is 1.
    pub(super) fn improve(&mut self, noise: Noise, stats: &IterationStats, pixels: usize, step: f64) {
        let (camera_noise, camera_cost) = noise.of_camera(stats, pixels);
        let (_, light_cost) = noise.of_light(stats);
        let adjust = |count: &mut f64, tried: f64, noise: f64, cost: f64, range: RangeInclusive<f64>| {
            let best = tried * (noise.max(0.0) / cost * camera_cost / camera_noise).sqrt();
            if !best.is_nan() {
                *count = (*count * (best / *count).clamp(0.4, 2.5).powf(step)).clamp(*range.start(), *range.end());
            }
        };
        // While its share is below 1, more of the direct light is had more cheaply by raising that.
        let direct =
            (noise.direct_splats * self.direct_splats).max(0.0) + (noise.direct_photons * self.direct_photons).max(0.0);
        let tried = stats.light_paths as f64 / pixels as f64;
        adjust(
            &mut self.light_paths_per_pixel,
            tried,
            noise.splats + noise.merges + direct,
            light_cost,
            LIGHT_PATHS_PER_PIXEL,
        );
        for (share, noise, cost) in [
            (&mut self.direct_splats, noise.direct_splats, cost::DIRECT_SPLAT),
            (&mut self.direct_photons, noise.direct_photons, cost::DIRECT_PHOTON),
        ] {
            let tried = *share;
            adjust(share, tried, noise, cost * tried * stats.light_paths as f64, DIRECT_SHARE);
        }
        let connection_cost = cost::CONNECTION * stats.joined as f64;
        adjust(
            &mut self.connections,
            stats.connections.unwrap_or(1.0),
            noise.connections,
            connection_cost,
            CONNECTIONS,
        );
    }

    /// The budget of an iteration, if memory were no limit.
    pub fn budget(&self, config: &Config, pixels: usize) -> Budget {
        let chosen = (self.light_paths_per_pixel * pixels as f64).ceil().max(1.0) as u64;
        let share =
            |learned: f64| f32::from(config.direct_splats) * if config.adaptive_counts { learned as f32 } else { 1.0 };
        Budget {
            light_paths: if config.techniques.use_light_paths() { config.light_paths.unwrap_or(chosen) } else { 0 },
            passes: 1,
            most_cached: u64::MAX,
            adapts_camera_paths: true,
            connections: config.connections.unwrap_or(Connections::Random(self.connections)),
            direct_splats: share(self.direct_splats),
            direct_photons: share(self.direct_photons),
        }
    }

    /// Splits the light paths into as many passes as their photons and vertices need, going by a probe of a few.
    pub(super) fn within_memory(&self, plan: Plan, probe: &Probe, probes: u64) -> Budget {
        let (config, mut wanted) = (plan.config, self.budget(plan.config, plan.view.pixel_count()));
        let mut photon_bytes = PHOTON_BYTES;
        if plan.scene.has_media() {
            (wanted.most_cached, photon_bytes) = (most_kept(probe, probes), PHOTON_BYTES + HISTORY_BYTES);
        }
        let is_kept = config.keeps_subpaths || config.techniques.connect && wanted.connections == Connections::All;
        let kept_bytes =
            if is_kept { VERTEX_BYTES * probe.vertices as f64 + SUBPATH_BYTES * probes as f64 } else { 0.0 };
        let bytes_per_path =
            (photon_bytes * (probe.photons.len() + probe.photons_in_media) as f64 + kept_bytes) / probes.max(1) as f64;
        let fitting = if config.light_paths.is_some() { REQUESTED_MEMORY } else { MEMORY } / bytes_per_path;
        // A pixel merges with one pass's photons alone, so a second pass is of little use to it.
        if config.adaptive_counts && config.light_paths.is_none() {
            wanted.light_paths = wanted.light_paths.min((fitting as u64).max(1));
        }
        let passes = (wanted.light_paths as f64 / fitting).ceil().max(1.0) as u64;
        Budget { light_paths: wanted.light_paths.div_ceil(passes), passes, ..wanted }
    }

    pub(super) fn for_pilot(&self, config: &Config, pilot_pixels: usize, pixels: usize) -> Budget {
        let (wanted, range) = (self.budget(config, pixels), PILOT_LIGHT_PATHS_PER_PIXEL);
        let per_pixel = (wanted.light_paths as f64 / pixels as f64).clamp(*range.start(), *range.end());
        let light_paths = if wanted.light_paths > 0 { (per_pixel * pilot_pixels as f64).ceil() as u64 } else { 0 };
        // A pilot pass measures the noise of one camera subpath.
        Budget { light_paths, adapts_camera_paths: false, ..wanted }
    }
}

/// How many subpaths like those of a probe can be kept whole, in a scene with media.
pub(super) fn most_kept(probe: &Probe, probes: u64) -> u64 {
    ((KEPT_VERTICES * probes as f64 / probe.vertices as f64) as u64).max(1)
}
