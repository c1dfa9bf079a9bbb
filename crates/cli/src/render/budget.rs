//! When a render ends.

use serde::Serialize;
use vcm_film::Film;
use vcm_scene::description::Settings;

use crate::checkpoint::Shard;
use crate::console;

/// The limit of a render that has been given none.
const DEFAULT_SECONDS: f64 = 30.0;
/// A variance from fewer iterations than this misses too many rare paths to stop on.
const LEAST_FOR_NOISE: u64 = 16;

/// The limits on this process's part of a render. The first that is reached ends it.
pub(crate) struct Budget {
    /// On the film, those from a checkpoint included.
    pub(super) iterations: Option<u64>,
    /// Of this run alone.
    seconds: Option<f64>,
    noise: Option<f64>,
}

/// Why a render ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Ending {
    Iterations,
    Time,
    Noise,
    Signal,
}

impl Budget {
    /// Any limit among the flags replaces all of the scene's.
    pub(crate) fn new(flags: (Option<u64>, Option<f64>), noise: Option<f64>, scene: &Settings, shard: Shard) -> Self {
        let (iterations, seconds) = match (flags, noise, (scene.iterations, scene.time)) {
            ((None, None), None, (None, None)) => {
                console::note(format_args!(
                    "rendering for {DEFAULT_SECONDS} s; --time, --iterations or --target-noise sets another limit"
                ));
                (None, Some(DEFAULT_SECONDS))
            }
            ((None, None), None, from_scene) => from_scene,
            _ => flags,
        };
        Self {
            iterations: iterations.map(|iterations| shard.share_of(iterations)),
            seconds,
            // The mean of N shards has 1/√N of one's noise.
            noise: noise.map(|noise| noise * f64::from(shard.count).sqrt()),
        }
    }

    /// The limit that has been reached, if any. `last_seconds` is the time that the last iteration took.
    pub(super) fn reached(&self, film: &Film, seconds: f64, last_seconds: f64) -> Option<Ending> {
        let done = film.iterations();
        if self.iterations.is_some_and(|limit| done >= limit) {
            Some(Ending::Iterations)
        } else if self.seconds.is_some_and(|limit| done > 0 && seconds + 0.5 * last_seconds >= limit) {
            // Of the ends of whole iterations, this is the one nearest to the limit.
            Some(Ending::Time)
        } else if self.noise.is_some_and(|limit| done >= LEAST_FOR_NOISE && film.noise().is_some_and(|n| n <= limit)) {
            Some(Ending::Noise)
        } else {
            None
        }
    }

    /// An estimate of the time to the first limit, at `pace` seconds for an iteration.
    pub(super) fn seconds_left(&self, done: u64, seconds: f64, pace: f64, noise: Option<f64>) -> Option<f64> {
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
    use vcm_scene::describe;

    use super::*;

    #[test]
    fn a_flag_lifts_the_scenes_limits_and_no_limit_means_the_default() {
        let limits = |flags, noise, scene: &Settings| {
            let budget = Budget::new(flags, noise, scene, Shard::WHOLE);
            (budget.iterations, budget.seconds)
        };
        let scene = describe!(Settings { iterations: Some(5), time: Some(9.0) });
        assert_eq!(limits((None, None), None, &scene), (Some(5), Some(9.0)));
        assert_eq!(limits((None, Some(2.0)), None, &scene), (None, Some(2.0)));
        assert_eq!(limits((Some(7), None), None, &scene), (Some(7), None));
        assert_eq!(limits((None, None), Some(0.1), &scene), (None, None));
        assert_eq!(limits((None, None), None, &Settings::default()), (None, Some(30.0)));
    }

    #[test]
    fn halving_the_noise_takes_three_times_as_long_again() {
        let budget = Budget::new((None, None), Some(0.01), &Settings::default(), Shard::WHOLE);
        assert_eq!(budget.seconds_left(100, 50.0, 0.5, Some(0.02)), Some(150.0));
    }
}
