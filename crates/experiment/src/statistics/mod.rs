//! Errors, their parts and their rates, each with an interval.
//!
//! Pixels share photons and a run's images share their first iterations, so neither are independent. Seeds are. Every
//! interval therefore comes from the jackknife: the statistic again, without each seed in turn.

mod decomposition;
mod denominator;
mod estimate;
mod missing_light;
mod ranking;
mod rates;
mod speed;
#[cfg(test)]
mod tests;

pub(crate) use decomposition::{Errors, Reference};
pub(crate) use estimate::{CONFIDENCE, Estimate, Interval};
pub(crate) use missing_light::{Light, Place, Shortfall};
pub(crate) use ranking::{Comparison, Doubt, Entry, Ranking, Trust, Verdict, contenders};
pub(crate) use rates::{Theory, fit_rate, has_dependent_iterations, merges};
pub(crate) use speed::{cost_of_reaching, speed_up};
