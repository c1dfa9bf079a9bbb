//! Numbers that carry their uncertainty through any calculation.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The share of experiments in which an interval is meant to hold the truth.
pub(crate) const CONFIDENCE: f64 = 0.95;

/// A statistic, and what it would be without each of its independent sources.
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub value: f64,
    pub without_seed: Vec<f64>,
    /// Without each part of the reference.
    pub without_part: Vec<f64>,
}

/// What the data cannot tell is NaN here, and null in JSON.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    /// A function of estimates from the same seeds and reference. Leaving a seed out of all at once pairs them by seed.
    pub fn combine(inputs: &[&Self], function: impl Fn(&[f64]) -> f64) -> Self {
        let apply = |pick: &dyn Fn(&Self) -> f64| function(&inputs.iter().map(|input| pick(input)).collect::<Vec<_>>());
        Self {
            value: apply(&|input| input.value),
            without_seed: (0..inputs[0].without_seed.len()).map(|i| apply(&|input| input.without_seed[i])).collect(),
            without_part: (0..inputs[0].without_part.len()).map(|i| apply(&|input| input.without_part[i])).collect(),
        }
    }

    /// Student's interval, with Welch and Satterthwaite's degrees of freedom for the two sources of error.
    pub fn interval(&self) -> Interval {
        let (mut variance, mut per_freedom) = (0.0, 0.0);
        for replicates in [&self.without_seed, &self.without_part].into_iter().filter(|list| !list.is_empty()) {
            let count = replicates.len() as f64;
            let mean = replicates.iter().sum::<f64>() / count;
            let share = (count - 1.0) / count * replicates.iter().map(|value| (value - mean).powi(2)).sum::<f64>();
            variance += share;
            per_freedom += share * share / (count - 1.0);
        }
        let margin = match StudentsT::new(0.0, 1.0, variance * variance / per_freedom) {
            _ if per_freedom == 0.0 => 0.0,
            Ok(student) => student.inverse_cdf(0.5 + CONFIDENCE / 2.0) * variance.sqrt(),
            Err(_) => f64::NAN,
        };
        Interval { value: self.value, low: self.value - margin, high: self.value + margin }
    }

    /// For errors and their ratios, which are skewed: the interval of the logarithm, wherever there is one.
    pub fn skewed_interval(&self) -> Interval {
        match Self::combine(&[self], |values| values[0].ln()).interval() {
            log if log.low.is_finite() => Interval { value: self.value, low: log.low.exp(), high: log.high.exp() },
            _ => self.interval(),
        }
    }
}
