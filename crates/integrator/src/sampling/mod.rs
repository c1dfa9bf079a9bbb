//! The random numbers of subpaths. Each is a function of the seed, the subpath and the [`Decision`] that it serves.
//!
//! There is no stream to advance, so numbers do not depend on the order in which they are asked for, and two decisions
//! cannot be handed the same one.

mod camera;
mod decision;
mod directions;
mod hash;
mod lattice;
mod light;
mod primary_sample;
mod sobol;

pub(crate) use self::camera::{CameraSampler, MOST_SAMPLES};
#[cfg(test)]
pub(crate) use self::decision::DRAWN;
pub(crate) use self::decision::{Decision, Numbers, PathKey};
pub(crate) use self::directions::{BINS, Directions};
pub(crate) use self::hash::{mix, unit_of};
pub(crate) use self::lattice::WAVELENGTH_STRATA;
pub(crate) use self::light::LightSampler;
pub(crate) use self::primary_sample::PrimarySample;
