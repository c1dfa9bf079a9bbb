//! The keys of a plan. The doc comments here are also the text of the published schema.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use vcm_scene::description::Settings;

use super::sweep::Sweep;

pub(super) const PLAN_VERSION: u32 = 1;
pub(super) const MAX_SEEDS: u32 = 1024;
const MAX_ITERATIONS: u64 = 1_000_000_000;

/// The JSON Schema of plans, as text.
pub fn plan_schema() -> String {
    format!("{:#}\n", schemars::schema_for!(Plan).as_value())
}

/// An experiment: every method, on every scene, from every seed.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Plan {
    /// Where an editor finds the schema.
    #[serde(rename = "$schema")]
    _schema: Option<String>,
    /// The version of the plan format.
    #[schemars(range(min = 1, max = PLAN_VERSION))]
    pub version: u32,
    /// The report's heading. By default, the plan file's name.
    pub title: Option<String>,
    /// What the experiment asks.
    pub about: Option<String>,
    /// What is rendered.
    pub scenes: Vec<PlannedScene>,
    /// For all methods and references. They override the scene files' own.
    #[serde(default)]
    pub settings: Settings,
    /// What is compared. On each scene the first is the baseline.
    pub methods: Vec<Method>,
    /// How often each method runs: 8 times by default. Intervals need 3.
    pub seeds: Option<Seeds>,
    /// The length of each run.
    pub budget: Budget,
    /// The image that errors are measured against.
    #[serde(default)]
    pub reference: Reference,
    /// The error that is analysed.
    #[serde(default)]
    pub metric: Metric,
    /// The report gives each method's time to reach this error. By default, the baseline's at the end of the budget.
    pub target_error: Option<f64>,
}

/// A scene. Give one of `file`, `example` and `inline`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlannedScene {
    /// By default, the file's or the example's name.
    pub name: Option<String>,
    /// A scene file of any format, relative to the plan.
    pub file: Option<String>,
    /// A shipped scene; `vcm examples` lists them.
    pub example: Option<String>,
    /// A scene written in place, as `vcm schema scene` describes it.
    pub inline: Option<Map<String, Value>>,
    /// Values for a Mitsuba file's `$name` parameters.
    #[serde(default)]
    pub defines: BTreeMap<String, String>,
    /// For this scene. They override the plan's.
    #[serde(default)]
    pub settings: Settings,
    /// Parts of the image to measure and show on their own.
    #[serde(default)]
    pub regions: Vec<Region>,
    /// In place of the plan's budget.
    pub budget: Option<Budget>,
    /// In place of the plan's reference.
    pub reference: Option<Reference>,
    /// In place of the plan's target.
    pub target_error: Option<f64>,
}

/// A named way to render.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Method {
    /// For the report.
    pub name: String,
    /// They override the plan's and the scene's.
    #[serde(default)]
    pub settings: Settings,
    /// Values to try for some settings, in every combination.
    #[serde(default)]
    pub sweep: Sweep,
    /// The names of the scenes to run on. By default, all.
    pub scenes: Option<Vec<String>>,
}

/// Seeds, by count or one by one.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Seeds {
    /// The seeds from 1 to this.
    Count(u32),
    /// These seeds.
    List(Vec<u32>),
}

/// Given as `files`, or else rendered from seeds that no method uses.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reference {
    /// An EXR, PFM or HDR image, relative to the plan. Its own error stays unknown.
    pub file: Option<String>,
    /// Independent images to average. Their differences give the reference's own noise.
    pub files: Option<Vec<String>>,
    /// They override the plan's and the scene's. Without them it has the renderer's defaults, whatever the methods use.
    pub settings: Option<Settings>,
    /// The length of each of its runs, at first. By default, the methods' budget.
    pub budget: Option<Budget>,
    /// While it is too coarse, it is rendered again with longer runs, up to this length. By default, `budget` if that
    /// is given, and otherwise 64 times the methods' budget.
    pub max_budget: Option<Budget>,
    /// How many runs to average: 4 by default.
    #[schemars(range(min = 2, max = MAX_SEEDS))]
    pub seeds: Option<u32>,
}

/// The length of a run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Budget {
    /// This many iterations.
    Iterations(#[schemars(range(min = 1, max = MAX_ITERATIONS))] u64),
    /// The iterations that end within this many seconds, learning included and scene loading left out.
    Time(f64),
}

impl Budget {
    /// In iterations or in seconds.
    pub fn amount(self) -> f64 {
        match self {
            Self::Iterations(count) => count as f64,
            Self::Time(seconds) => seconds,
        }
    }

    pub fn is_like(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Iterations(count) => Self::Iterations((count as f64 * factor).ceil() as u64),
            Self::Time(seconds) => Self::Time(seconds * factor),
        }
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Iterations(1) => f.write_str("1 iteration"),
            Self::Iterations(count) => write!(f, "{count} iterations"),
            // A product such as 3 × 0.1 has stray digits at the end.
            Self::Time(seconds) => write!(f, "{} s", *seconds as f32),
        }
    }
}

/// A region of interest.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Region {
    /// For the report.
    pub name: String,
    /// In pixels of the rendered image: x and y from the top left, width, height.
    pub rectangle: [u32; 4],
}

/// A mean over pixels and channels, for a value x and the reference's r.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Metric {
    /// (x − r)² / (r² + 0.01).
    #[default]
    RelativeMse,
    /// (x − r)².
    Mse,
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Mse { "MSE" } else { "relative MSE" })
    }
}
