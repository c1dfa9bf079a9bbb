//! Runs the functions of `vcm` fast: in waves, in chunks and on all cores, with the values that the features give.
//!
//! [`Workspace::render`] is one iteration. Its pixels depend on its [`Plan`] alone.

mod along_rays;
mod camera_paths;
mod chains;
mod closing;
mod iteration;
mod light_paths;
mod lists;
mod next_event_counts;
mod pass;
mod photons;
mod plan;
mod probe;
mod recorder;
mod refracted;
mod sources;
mod stats;
mod subpath;
mod wave;
mod weights;

pub(crate) use self::camera_paths::CHUNK as CAMERA_CHUNK;
pub(crate) use self::iteration::Workspace;
pub(crate) use self::light_paths::{LightPaths, VertexId, draw as draw_for_light};
pub(crate) use self::pass::{CameraSample, Pass};
pub(crate) use self::plan::{Budget, Plan};
pub(crate) use self::probe::Probe;
pub(crate) use self::recorder::{Contribution, LightPoint, Record, Recorder, Source, Stage};
pub(crate) use self::refracted::Aimed;
pub(crate) use self::stats::Stopwatch;
pub use self::stats::{IterationStats, PhaseSeconds};
pub(crate) use self::subpath::{StoredVertex, Subpath};
