//! When a render ends.

use serde::Serialize;
use vcm_film::Film;

use crate::{Error, Result, Shard};

/// A variance from fewer iterations than this misses too many rare paths to stop on.
const LEAST_FOR_NOISE: u64 = 16;

/// The limits on a run. The first that is reached ends it, and the default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// Iterations in all, with those of earlier runs and of other shards.
    pub iterations: Option<u64>,
    /// Seconds of this run. Its first iteration is always finished; a later one that would overrun is abandoned.
    pub seconds: Option<f64>,
    /// The estimated noise to reach, as a fraction: see [`Film::noise`].
    pub noise: Option<f64>,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// It has all its iterations.
    Iterations,
    /// Its time is over, or too short for another iteration.
    Time,
    /// The noise has fallen far enough.
    Noise,
    /// The caller set the flag that stops it.
    Stopped,
    /// The caller's function broke off the loop.
    Break,
}

impl Budget {
    /// Until the image has this many iterations.
    pub fn iterations(count: u64) -> Self {
        Self { iterations: Some(count), ..Self::default() }
    }

    /// For this many seconds.
    pub fn seconds(seconds: f64) -> Self {
        Self { seconds: Some(seconds), ..Self::default() }
    }

    /// Until the estimated noise has fallen to this fraction.
    pub fn noise(level: f64) -> Self {
        Self { noise: Some(level), ..Self::default() }
    }

    /// Refuses limits that would never be reached.
    pub(crate) fn check(&self) -> Result<()> {
        match (self.seconds, self.noise) {
            (Some(seconds), _) if seconds.is_nan() || seconds < 0.0 => {
                Err(Error::new(format!("a time limit must be 0 or more seconds, not {seconds}")))
            }
            (_, Some(noise)) if noise.is_nan() || noise <= 0.0 => {
                Err(Error::new(format!("a target for the noise must be above 0, not {noise}")))
            }
            _ => Ok(()),
        }
    }

    /// One shard's part of these limits.
    pub(crate) fn of_shard(&self, shard: Shard) -> Self {
        Self {
            iterations: self.iterations.map(|iterations| shard.share_of(iterations)),
            seconds: self.seconds,
            // The mean of N shards has 1/√N of one's noise.
            noise: self.noise.map(|noise| noise * f64::from(shard.count()).sqrt()),
        }
    }

    /// The limit other than time that the film has reached, if any.
    pub(crate) fn met_by(&self, film: &Film) -> Option<Ending> {
        let done = film.iterations();
        if self.iterations.is_some_and(|limit| done >= limit) {
            Some(Ending::Iterations)
        } else if self.noise.is_some_and(|limit| done >= LEAST_FOR_NOISE && film.noise().is_some_and(|n| n <= limit)) {
            Some(Ending::Noise)
        } else {
            None
        }
    }

    /// Whether, `seconds` into the run, an iteration like the last has no hope of ending in time.
    pub(crate) fn is_too_late(&self, seconds: f64, last_iteration: f64) -> bool {
        /// Iterations differ, so one that may just fit is worth a try.
        const QUICKEST: f64 = 0.8;
        self.seconds.is_some_and(|limit| seconds + QUICKEST * last_iteration >= limit)
    }

    /// An estimate of the time to the first limit, at `pace` seconds for an iteration.
    pub(crate) fn seconds_left(&self, done: u64, seconds: f64, pace: f64, noise: Option<f64>) -> Option<f64> {
        let until = |iterations: f64| (iterations - done as f64) * pace;
        let by_noise = self.noise.zip(noise).map(|(limit, noise)| done as f64 * (noise / limit).powi(2));
        let estimates = [
            self.iterations.map(|limit| until(limit as f64)),
            self.seconds.map(|limit| limit - seconds),
            by_noise.map(|needed| until(needed.max(LEAST_FOR_NOISE as f64))),
        ];
        estimates.into_iter().flatten().reduce(f64::min).map(|left| left.max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_the_noise_takes_three_times_as_long_again() {
        assert_eq!(Budget::noise(0.01).seconds_left(100, 50.0, 0.5, Some(0.02)), Some(150.0));
    }

    #[test]
    fn an_iteration_that_cannot_fit_is_not_begun() {
        assert!(Budget::seconds(5.0).is_too_late(3.0, 3.0));
        assert!(!Budget::seconds(5.0).is_too_late(3.0, 2.1));
        assert!(!Budget::iterations(5).is_too_late(1e9, 1e9));
    }

    #[test]
    fn limits_that_are_never_reached_are_refused() {
        assert!(
            [Budget::seconds(f64::NAN), Budget::seconds(-1.0), Budget::noise(0.0)].iter().all(|b| b.check().is_err())
        );
    }
}
