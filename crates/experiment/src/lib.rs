//! Convergence experiments: plans, statistics and reports.
//!
//! A plan names scenes, methods and a budget. [`Experiment::load`] reads and checks it, [`Experiment::render`] fills a
//! folder's cache with the runs that it lacks, and [`Experiment::report`] turns them into tables, plots and a page.
//!
//! ```
//! use std::sync::atomic::AtomicBool;
//! use vcm_experiment::Experiment;
//!
//! let folder = tempfile::tempdir()?;
//! let plan = folder.path().join("plan.json");
//! std::fs::write(&plan, r#"{
//!   "version": 1,
//!   "scenes": [{ "example": "ball" }],
//!   "settings": { "preset": "classic", "resolution": [8, 8] },
//!   "methods": [{ "name": "tracing", "sweep": { "algorithm": ["pt", "bpt"] } }],
//!   "seeds": 3,
//!   "budget": { "iterations": 4 }
//! }"#)?;
//! let ball = r#"{ "version": 1, "objects": [{ "shape": { "type": "sphere" } }], "lights": [{ "type": "sky" }] }"#;
//!
//! let experiment = Experiment::load(&plan, &[("ball", ball)])?;
//! let results = folder.path().join("results");
//! experiment.render(&results, (1, 1), &AtomicBool::new(false), |_| {})?;
//! assert!(experiment.report(&results)?.markdown().contains("algorithm bpt"));
//! assert!(results.join("index.html").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod experiment;
mod plan;
mod report;
mod runs;
mod statistics;
mod summary;

pub use experiment::Experiment;
pub use plan::plan_schema;
pub use report::Report;
pub use runs::{Event, Progress};

/// The release. All crates share it, so it is the renderer's too.
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Why an experiment cannot go on. It names the file, and in a plan the line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    fn in_file(path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }
}

impl From<vcm_film::Error> for Error {
    fn from(error: vcm_film::Error) -> Self {
        Self(error.to_string())
    }
}
