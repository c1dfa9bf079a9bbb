//! Which errors differ by more than chance.

use std::fmt;

use serde::Serialize;

use super::estimate::{Estimate, Interval};

/// A method beside the baseline.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Comparison {
    /// Its error over the baseline's, paired by seed.
    pub ratio: Interval,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Helps,
    Harms,
    NoMeasurableDifference,
    ReferenceTooCoarse,
    TooFewSeeds,
}

impl Comparison {
    /// `floor` is the reference's own error, below which it cannot tell two methods apart; NaN if unknown.
    pub fn new(error: &Estimate, baseline: &Estimate, floor: f64) -> Self {
        let ratio = Estimate::combine(&[error, baseline], |errors| errors[0] / errors[1]).skewed_interval();
        let difference = Estimate::combine(&[error, baseline], |errors| errors[0] - errors[1]).interval();
        // The ratio decides, unless an error is so near zero that there is none.
        let has_ratio = baseline.skewed_interval().low > 0.0 && ratio.low > 0.0;
        let (low, high) =
            if has_ratio { (ratio.low - 1.0, ratio.high - 1.0) } else { (difference.low, difference.high) };
        let verdict = match () {
            () if error.without_seed.len() < 2 => Verdict::TooFewSeeds,
            () if error.value.max(baseline.value) < floor => Verdict::ReferenceTooCoarse,
            () if high < 0.0 => Verdict::Helps,
            () if low > 0.0 => Verdict::Harms,
            () => Verdict::NoMeasurableDifference,
        };
        Self { ratio, verdict }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Helps => "helps",
            Self::Harms => "harms",
            Self::NoMeasurableDifference => "no measurable difference",
            Self::ReferenceTooCoarse => "both below the reference's own error",
            Self::TooFewSeeds => "too few seeds to tell",
        })
    }
}

/// Methods, by their places in the list.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ranking {
    /// The one whose interval lies below all the others'.
    pub winner: Option<usize>,
    /// The lowest error first, then all that cannot be told from it.
    pub contenders: Vec<usize>,
}

impl Ranking {
    /// `errors` is not empty. `floor` is as in [`Comparison::new`].
    pub fn new(errors: &[Interval], floor: f64) -> Self {
        let mut contenders: Vec<usize> = (0..errors.len()).collect();
        let rank = |index: usize| if errors[index].value.is_nan() { f64::INFINITY } else { errors[index].value };
        contenders.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        let lowest = errors[contenders[0]];
        let is_beaten = |error: Interval| error.low > lowest.high && (floor.is_nan() || error.value >= floor);
        contenders.retain(|&index| !is_beaten(errors[index]));
        Self { winner: (contenders.len() == 1 && errors.len() > 1).then(|| contenders[0]), contenders }
    }
}
