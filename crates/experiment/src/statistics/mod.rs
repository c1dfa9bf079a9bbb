//! Errors, their parts and their rates, each with an interval.
//!
//! Pixels share photons and a run's images share their first iterations, so neither are independent. Seeds are. Every
//! interval therefore comes from the jackknife: the statistic again, without each seed in turn.

mod decomposition;
mod estimate;
mod ranking;
mod rates;
#[cfg(test)]
mod tests;

pub(crate) use decomposition::{Errors, Reference};
pub(crate) use estimate::{CONFIDENCE, Estimate, Interval};
pub(crate) use ranking::{Comparison, Ranking, Verdict};
pub(crate) use rates::{Theory, fit_rate, has_dependent_iterations, merges};
