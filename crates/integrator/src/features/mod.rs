//! What the defaults add to the method. Each feature is a table that is frozen before an iteration starts.
//!
//! The engine looks values up here and hands them to `vcm` as counts, densities and probabilities. No feature knows of
//! another.

pub(crate) mod adaptive_disks;
pub(crate) mod cells;
pub(crate) mod chains;
pub(crate) mod correlation;
pub(crate) mod dispersion;
pub(crate) mod equiangular;
pub(crate) mod glints;
pub(crate) mod guide;
pub(crate) mod hiding;
pub(crate) mod light_choice;
pub(crate) mod light_vertex_cache;
pub(crate) mod merge_rule;
pub(crate) mod pilot_estimate;
pub(crate) mod radius;
pub(crate) mod refraction;
pub(crate) mod roulette;
pub(crate) mod small_lamps;
