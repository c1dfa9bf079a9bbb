//! Convergence experiments: plans, statistics and reports.
//!
//! A plan names scenes, methods and a budget. [`Experiment::load`] reads and checks it, [`Experiment::render`] fills a
//! folder's cache with the runs that it lacks, and [`Experiment::report`] turns them into tables, plots and a page.
//! [`RadiusSweep`] writes a plan for a scene that has none.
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
mod doubts;
mod error;
mod experiment;
mod folder;
mod load;
mod measuring;
mod plan;
mod reference;
mod render;
mod report;
mod runs;
mod start;
mod statistics;
mod summary;

pub use error::Error;
pub use experiment::Experiment;
pub use plan::plan_schema;
pub use render::{Event, Progress};
pub use report::Report;
pub use start::{RadiusSweep, Recommendation};
