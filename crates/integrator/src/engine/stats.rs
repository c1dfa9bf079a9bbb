//! Counts and times of an iteration. Times are reported, and never decide anything.

use std::time::Instant;

use serde::Serialize;
use vcm_scene::description::Connections;

use super::plan::Plan;

/// What one iteration did.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct IterationStats {
    /// Its place in the whole sequence, from 1.
    pub iteration: u64,
    /// The mean merge radius over the pixels, in scene units; 0 without merging.
    pub radius: f64,
    /// Light subpaths.
    pub light_paths: u64,
    /// Steps of Markov chains, whose states are further light subpaths.
    pub chain_steps: u64,
    /// The parts that it was split into, to bound its memory.
    pub passes: u64,
    /// Random connections for each camera vertex; `None` where it is joined to a whole light subpath.
    pub connections: Option<f64>,
    /// Vertices of all light subpaths.
    pub light_vertices: u64,
    /// Those of them in the photon map.
    pub photons: u64,
    /// Vertices of all camera subpaths.
    pub camera_vertices: u64,
    #[serde(skip)]
    pub(crate) courses: u64,
    /// The rays that looked for paths through glass: for camera subpaths, and for light subpaths.
    #[serde(skip)]
    pub(crate) solver_rays: [u64; 2],
    /// Pairs of vertices that a connection was tried between.
    pub joined: u64,
    /// Pairs of vertices that were merged.
    pub merges: u64,
    /// Contributions that were left out of the image because they were not finite.
    pub non_finite: u64,
    /// Wall-clock time.
    pub seconds: PhaseSeconds,
}

/// The seconds that each phase of an iteration took.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct PhaseSeconds {
    /// Pilot passes.
    pub learn: f64,
    /// Tracing light subpaths, and connecting their vertices to the camera.
    pub light: f64,
    /// Building the photon map.
    pub photon_map: f64,
    /// Tracing camera subpaths, with their connections.
    pub camera: f64,
    /// Finding photons and merging them.
    pub merge: f64,
    /// Adding those connections to the image.
    pub splat: f64,
    /// Adding to the film and the layers.
    pub film: f64,
}

impl IterationStats {
    pub(super) fn of(plan: &Plan) -> Self {
        let light_paths = plan.budget.light_paths * plan.budget.passes;
        Self {
            iteration: plan.index,
            radius: if plan.config.techniques.merge { plan.radii.mean() } else { 0.0 },
            light_paths,
            passes: plan.budget.passes,
            connections: match plan.budget.connections {
                _ if !plan.config.techniques.connect || light_paths == 0 => Some(0.0),
                Connections::Random(draws) => Some(draws),
                _ => None,
            },
            ..Self::default()
        }
    }
}

pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    /// Adds the time since the last lap to `seconds`.
    pub fn lap(&mut self, seconds: &mut f64) {
        let now = Instant::now();
        *seconds += (now - std::mem::replace(&mut self.0, now)).as_secs_f64();
    }
}
