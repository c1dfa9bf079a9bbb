//! Which errors differ by more than chance, and by more than the reference can be wrong.

use std::fmt;

use serde::Serialize;

use super::estimate::{Estimate, Interval};

/// A method's error at the end of the budget, and what casts doubt on it.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub error: &'a Estimate,
    /// What the error would gain without the reference's blur, which flatters methods that blur too.
    pub drift: f64,
    pub misses_light: bool,
}

/// What the reference can tell.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trust {
    /// Errors under this are too near its own to be told apart; NaN if unknown.
    pub floor: f64,
    /// Whether it is too coarse for the best method.
    pub is_coarse: bool,
    pub misses_light: bool,
}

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
    MissesLight,
    BaselineMissesLight,
    ReferenceTooCoarse,
    ReferenceMissesLight,
    TooFewSeeds,
}

impl Comparison {
    pub fn new(method: Entry, baseline: Entry, trust: Trust) -> Self {
        let errors = [method.error, baseline.error];
        let ratio = Estimate::combine(&errors, |errors| errors[0] / errors[1]).skewed_interval();
        let difference = Estimate::combine(&errors, |errors| errors[0] - errors[1]).interval();
        // The ratio decides, unless an error is so near zero that there is none.
        let has_ratio = baseline.error.skewed_interval().low > 0.0 && ratio.low > 0.0;
        let (low, high) =
            if has_ratio { (ratio.low - 1.0, ratio.high - 1.0) } else { (difference.low, difference.high) };
        let without_blur = difference.value + method.drift - baseline.drift;
        let verdict = match () {
            () if method.error.without_seed.len() < 2 => Verdict::TooFewSeeds,
            () if trust.misses_light => Verdict::ReferenceMissesLight,
            () if method.error.value.max(baseline.error.value) < trust.floor => Verdict::ReferenceTooCoarse,
            () if !(high < 0.0 || low > 0.0) => Verdict::NoMeasurableDifference,
            () if without_blur * difference.value <= 0.0 => Verdict::ReferenceTooCoarse,
            () if high < 0.0 && method.misses_light => Verdict::MissesLight,
            () if high < 0.0 => Verdict::Helps,
            () if baseline.misses_light && !method.misses_light => Verdict::BaselineMissesLight,
            () => Verdict::Harms,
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
            Self::MissesLight => "less error, but misses light",
            Self::BaselineMissesLight => "more error, but the baseline misses light",
            Self::ReferenceTooCoarse => "the reference is too coarse to tell",
            Self::ReferenceMissesLight => "the reference misses light",
            Self::TooFewSeeds => "too few seeds to tell",
        })
    }
}

/// Methods, by their places in the list.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ranking {
    /// The one whose interval lies below all the others', unless something is `withheld`.
    pub winner: Option<usize>,
    /// The lowest error first, then all that cannot be told from it.
    pub contenders: Vec<usize>,
    pub withheld: Option<Doubt>,
}

/// Why no winner can be named, whatever the intervals say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Doubt {
    ReferenceMissesLight,
    ReferenceTooCoarse,
    LowestMissesLight,
}

impl Ranking {
    /// `entries` is not empty.
    pub fn new(entries: &[Entry], trust: Trust) -> Self {
        let errors: Vec<_> = entries.iter().map(|entry| (entry.error.skewed_interval(), entry.drift)).collect();
        let contenders = contenders(&errors, trust.floor);
        let withheld = match () {
            () if trust.misses_light => Some(Doubt::ReferenceMissesLight),
            () if trust.is_coarse => Some(Doubt::ReferenceTooCoarse),
            () if entries[contenders[0]].misses_light => Some(Doubt::LowestMissesLight),
            () => None,
        };
        let is_alone = contenders.len() == 1 && entries.len() > 1;
        Self { winner: (is_alone && withheld.is_none()).then(|| contenders[0]), contenders, withheld }
    }
}

/// The place of the lowest error, then of those that it does not beat both with and without their drifts.
pub(crate) fn contenders(errors: &[(Interval, f64)], floor: f64) -> Vec<usize> {
    let mut contenders: Vec<usize> = (0..errors.len()).collect();
    let rank = |index: usize| if errors[index].0.value.is_nan() { f64::INFINITY } else { errors[index].0.value };
    contenders.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
    let (lowest, lowests_drift) = errors[contenders[0]];
    let is_beaten = |(error, drift): (Interval, f64)| {
        error.low + (drift - lowests_drift).min(0.0) > lowest.high && (floor.is_nan() || error.value >= floor)
    };
    contenders.retain(|&index| !is_beaten(errors[index]));
    contenders
}
