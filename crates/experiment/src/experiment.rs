//! A checked plan, spelt out as the renders that it needs.

use std::collections::BTreeMap;
use std::path::PathBuf;

use vcm_film::{Develop, Image};
use vcm_scene::Scene;
use vcm_scene::description::{Radius, ScheduleName, Settings};

use crate::plan::{Budget, Metric, Region};
use crate::statistics::merges;

/// A plan that has been read and checked, with its scenes in memory.
pub struct Experiment {
    pub(crate) title: String,
    pub(crate) about: Option<String>,
    pub(crate) metric: Metric,
    pub(crate) seeds: Vec<u64>,
    pub(crate) stages: Vec<Stage>,
    /// The files that the report must not replace.
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl Experiment {
    /// What was set aside, approximated or guessed in reading the plan and its scenes.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What was supplied or assumed, and which methods do not converge.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn cases(&self) -> impl Iterator<Item = (&Stage, &Case)> {
        self.stages.iter().flat_map(|stage| stage.cases.iter().map(move |case| (stage, case)))
    }
}

/// A scene, and all that is rendered of it.
pub(crate) struct Stage {
    pub scene: Scene,
    pub about: Option<String>,
    pub fingerprints: BTreeMap<String, u64>,
    pub develop: Develop,
    pub cases: Vec<Case>,
}

/// The methods that aim at one image, and so share a reference. Another resolution, crop or filter is another case.
pub(crate) struct Case {
    pub name: String,
    pub size: [usize; 2],
    pub budget: Budget,
    pub target_error: Option<f64>,
    /// The whole image comes first.
    pub regions: Vec<Region>,
    /// The first is the baseline.
    pub variants: Vec<Variant>,
    pub reference: Source,
}

/// A method, at one point of its sweep.
pub(crate) struct Variant {
    pub method: String,
    /// Each swept setting's name and value, as text.
    pub swept: Vec<(String, String)>,
    /// Resolved, and without a seed.
    pub settings: Settings,
    pub notes: Vec<String>,
}

impl Variant {
    pub fn label(&self) -> String {
        label(&self.method, &self.swept)
    }
}

/// As in "power, radius 0.1, alpha 0.5".
pub(crate) fn label(method: &str, swept: &[(String, String)]) -> String {
    swept.iter().fold(method.to_owned(), |label, (name, value)| format!("{label}, {name} {value}"))
}

/// Where a reference comes from.
pub(crate) enum Source {
    /// Independent images, with their files' names.
    Given(Vec<(String, Image)>),
    Rendered(Box<Recipe>),
}

/// How one round of a reference is rendered.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub settings: Settings,
    pub budget: Budget,
    /// What later rounds may grow to. It is of the same kind as `budget`.
    pub max_budget: Budget,
    pub seeds: u64,
    /// Whether later rounds may have another radius.
    pub chooses_radius: bool,
    /// Where the reference merges, the same with twice the radius: how far that moves the image tells of its bias.
    pub probe: Option<Settings>,
}

/// The settings for [`Recipe::probe`].
pub(crate) fn probe_of(settings: &Settings) -> Option<Settings> {
    merges(settings).then(|| with_radius_times(settings, 2.0))
}

pub(crate) fn with_radius_times(settings: &Settings, factor: f64) -> Settings {
    let mut scaled = settings.clone();
    if settings.schedule == Some(ScheduleName::Formula) {
        scaled.formula = settings.formula.as_ref().map(|formula| format!("{factor} * ({formula})"));
    } else if let Some(Radius::Units(size) | Radius::Pixels(size) | Radius::Percent(size)) = &mut scaled.radius {
        *size *= factor;
    }
    scaled.radii.iter_mut().flatten().for_each(|radius| *radius *= factor);
    scaled
}

/// Roughly how many subpaths an iteration traces.
pub(crate) fn subpaths(settings: &Settings, [width, height]: [usize; 2]) -> f64 {
    let pixels = (width * height) as f64;
    pixels + settings.light_paths.map_or(pixels, |count| count as f64)
}
