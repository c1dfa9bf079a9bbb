//! Exponents of the iteration count: fitted, and as theory has them.

use serde::Serialize;
use vcm_scene::description::{Algorithm, SamplerName, ScheduleName, Settings};

use super::estimate::{Estimate, Interval};

const FEWEST_POINTS: usize = 3;

/// The least-squares slope of log value over log iterations; `None` with too few points, or any that is not positive.
pub(crate) fn fit_rate(points: &[(f64, &Estimate)]) -> Option<Interval> {
    if points.len() < FEWEST_POINTS {
        return None;
    }
    let middle = points.iter().map(|(iterations, _)| iterations.ln()).sum::<f64>() / points.len() as f64;
    let offsets: Vec<f64> = points.iter().map(|(iterations, _)| iterations.ln() - middle).collect();
    let spread: f64 = offsets.iter().map(|offset| offset * offset).sum();
    let slope = |values: &[f64]| values.iter().zip(&offsets).map(|(y, offset)| y.ln() * offset).sum::<f64>() / spread;
    let estimates: Vec<&Estimate> = points.iter().map(|(_, estimate)| *estimate).collect();
    Some(Estimate::combine(&estimates, slope).interval()).filter(|rate| rate.value.is_finite())
}

/// The exponents that hold in the limit, each from its fastest to its slowest.
///
/// Paths that only merging finds have a variance of n^−α and a bias of n^(α−1) (Knaus and Zwicker 2011). On the others
/// the merges' weight falls with the radius, which leaves n^−1 and n^(2(α−1)) (Georgiev et al. 2012).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Theory {
    pub error: Option<[f64; 2]>,
    pub squared_bias: Option<[f64; 2]>,
    pub variance: Option<[f64; 2]>,
}

impl Theory {
    /// `settings` are resolved. There is no theory of a table, and no rate for a bias of zero.
    pub fn of(settings: &Settings) -> Self {
        let alpha = match (settings.schedule, settings.alpha) {
            _ if !merges(settings) => {
                return Self { error: Some([-1.0; 2]), squared_bias: None, variance: Some([-1.0; 2]) };
            }
            (Some(ScheduleName::Constant), _) => 1.0,
            (Some(ScheduleName::Power | ScheduleName::KnausZwicker | ScheduleName::Sppm), Some(alpha)) => alpha,
            _ => return Self::default(),
        };
        let merged = (-alpha, 2.0 * (alpha - 1.0));
        let fastest = if settings.algorithm == Some(Algorithm::Vcm) { (-1.0, 4.0 * (alpha - 1.0)) } else { merged };
        Self {
            error: Some([fastest.0.max(fastest.1), merged.0.max(merged.1)]),
            squared_bias: Some([fastest.1, merged.1]),
            variance: Some([fastest.0, merged.0]),
        }
    }
}

pub(crate) fn merges(settings: &Settings) -> bool {
    matches!(settings.algorithm, Some(Algorithm::Vcm | Algorithm::Bpm | Algorithm::Ppm))
}

/// Whether these settings break the theory's premise, that iterations are independent and differ only in radius.
pub(crate) fn has_dependent_iterations(settings: &Settings) -> bool {
    settings.sampler != Some(SamplerName::Independent)
        || [settings.guiding, settings.adaptive_counts].contains(&Some(true))
}
