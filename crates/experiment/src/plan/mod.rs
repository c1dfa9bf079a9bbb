//! The plan file: its keys, and the checks that need no scene.

mod check;
mod scenes;
mod schema;
mod sweep;

pub(crate) use check::{PlanFile, WHOLE_IMAGE, repeated};
pub use schema::plan_schema;
pub(crate) use schema::{Budget, Method, Metric, PlannedScene, Reference, Region};
pub(crate) use sweep::{combinations, spelt};
