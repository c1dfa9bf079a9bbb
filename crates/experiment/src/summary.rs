//! What an experiment found, as `summary.json` holds it. The tables, the plots and the page are all drawn from this.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use vcm_scene::description::Settings;

use crate::plan::{Budget, Metric};
use crate::statistics::{Comparison, Interval, Ranking, Theory};

pub(crate) const SUMMARY_VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub(crate) struct Summary {
    pub version: u32,
    pub renderer: &'static str,
    pub title: String,
    pub about: Option<String>,
    pub metric: Metric,
    pub confidence: f64,
    pub seeds: Vec<u64>,
    pub warnings: Vec<String>,
    pub scenes: Vec<SceneSummary>,
    /// The images and plots, relative to the summary.
    pub files: Vec<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct SceneSummary {
    pub name: String,
    pub about: Option<String>,
    pub fingerprints: BTreeMap<String, String>,
    pub size: [usize; 2],
    pub budget: Budget,
    /// The thread counts that the methods ran with.
    pub threads: Vec<usize>,
    pub reference: ReferenceSummary,
    pub methods: Vec<MethodSummary>,
    /// The whole image comes first.
    pub regions: Vec<RegionSummary>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReferenceSummary {
    Files(Vec<String>),
    Rendered { seeds: u64, budget: Budget, max_budget: Budget, settings: Box<Settings> },
}

#[derive(Debug, Serialize)]
pub(crate) struct MethodSummary {
    pub label: String,
    pub name: String,
    #[serde(serialize_with = "as_object")]
    pub sweep: Vec<(String, String)>,
    pub settings: Settings,
    pub notes: Vec<String>,
    pub theory: Theory,
}

fn as_object<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

#[derive(Debug, Serialize)]
pub(crate) struct RegionSummary {
    pub name: String,
    pub rectangle: [u32; 4],
    pub reference_error: ReferenceError,
    /// Its total over the least of the methods' errors.
    pub reference_share: f64,
    pub target_error: f64,
    #[serde(flatten)]
    pub ranking: Ranking,
    /// One for each method, in their order.
    pub curves: Vec<Curve>,
}

/// NaN where it is unknown.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct ReferenceError {
    pub variance: f64,
    pub squared_bias: f64,
    /// The part of that which stands clear of noise.
    #[serde(skip)]
    pub clear_squared_bias: f64,
    /// The sum of those that are known.
    pub total: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Curve {
    pub method: String,
    /// At the end of the budget. The first method is the baseline, and has none.
    pub against_baseline: Option<Comparison>,
    pub misses_light: bool,
    pub rests_on_outliers: bool,
    /// As in [`Entry`](crate::statistics::Entry).
    #[serde(skip)]
    pub drift: f64,
    pub measures: Measures,
    /// `None` if the runs end above the target.
    pub seconds_to_target: Option<Interval>,
    pub iterations_to_target: Option<Interval>,
    /// The baseline's time over this method's, to the lowest error that both reach.
    pub speed_up: Option<Interval>,
    pub rates: Rates,
    /// Never empty.
    pub points: Vec<Point>,
}

impl Curve {
    pub fn end(&self) -> &Point {
        &self.points[self.points.len() - 1]
    }
}

/// At the end of the budget. Only the two MSEs are free of the reference's variance.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Measures {
    pub mse: Interval,
    pub relative_mse: Interval,
    pub smape: Interval,
    pub flip: Interval,
    pub mean_ratio: Interval,
}

/// Exponents of the iteration count.
#[derive(Debug, Serialize)]
pub(crate) struct Rates {
    /// The fits start here.
    pub from_iterations: f64,
    pub error: Option<Interval>,
    pub squared_bias: Option<Interval>,
    pub variance: Option<Interval>,
}

/// Means over the seeds.
#[derive(Debug, Serialize)]
pub(crate) struct Point {
    pub iterations: f64,
    pub seconds: f64,
    pub radius: f64,
    pub error: Interval,
    pub squared_bias: Interval,
    pub variance: Interval,
    /// Whether the error is below the reference's own.
    pub at_reference: bool,
}
