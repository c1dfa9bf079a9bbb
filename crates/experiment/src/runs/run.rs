//! One render from one seed, and the images that are kept along its way.

use std::fmt::Display;
use std::iter::successors;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use vcm_film::Image;
use vcm_integrator::Renderer;
use vcm_render::{Progress, iterate};
use vcm_scene::description::{ScheduleName, Settings};

use crate::error::{Error, Result};
use crate::experiment::{Case, Recipe, Stage, Variant, subpaths};
use crate::plan::Budget;
use crate::statistics::merges;

/// The release. All crates share it, so it is the renderer's too.
pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Methods' seeds have 32 bits, so these are the references' own.
const REFERENCE_SEEDS: u64 = 1 << 32;
const PROBE_SEEDS: u64 = 2 << 32;
/// With twice the radius, this share of the reference's budget finds as many photons.
const PROBE_LENGTH: f64 = 0.25;
/// A budget of time is measured at its end, and at this many halvings of it.
const HALVINGS_OF_TIME: i32 = 7;

#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    stage: &'a Stage,
    pub case: &'a Case,
    /// `None` for a reference, of which only the last image is kept.
    variant: Option<&'a Variant>,
    settings: &'a Settings,
    pub budget: Budget,
    seed: u64,
}

/// How far a run had come when an image was kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Moment {
    pub iterations: u64,
    pub seconds: f64,
    /// Of the latest iteration, in scene units.
    pub radius: f64,
    /// The mean over the iterations so far.
    pub mean_radius: f64,
    /// The contributions so far that were dropped for not being finite.
    #[serde(default)]
    pub non_finite: u64,
}

/// What a run leaves.
pub(crate) struct Kept {
    /// One for each mark.
    pub images: Vec<(Moment, Image)>,
    /// Each pixel's radius at the end, if [`Run::keeps_radii`].
    pub radii: Option<Image>,
}

impl<'a> Run<'a> {
    pub fn of_method(stage: &'a Stage, case: &'a Case, variant: &'a Variant, seed: u64) -> Self {
        Self { stage, case, variant: Some(variant), settings: &variant.settings, budget: case.budget, seed }
    }

    /// The runs that are averaged into the reference, and those that probe its bias.
    pub fn of_reference(stage: &'a Stage, case: &'a Case, recipe: &'a Recipe) -> [Vec<Self>; 2] {
        let runs = |settings, budget, first| -> Vec<Self> {
            (first..first + recipe.seeds)
                .map(|seed| Self { stage, case, variant: None, settings, budget, seed })
                .collect()
        };
        let probes = recipe.probe.as_ref().map(|probe| runs(probe, recipe.budget.times(PROBE_LENGTH), PROBE_SEEDS));
        [runs(&recipe.settings, recipe.budget, REFERENCE_SEEDS), probes.unwrap_or_default()]
    }

    pub fn label(&self) -> String {
        let what = match self.variant {
            Some(variant) => format!("{}, seed {}", variant.label(), self.seed),
            None if self.seed < PROBE_SEEDS => format!("reference, part {}", self.seed - REFERENCE_SEEDS + 1),
            None => format!("reference's bias, part {}", self.seed - PROBE_SEEDS + 1),
        };
        format!("{}: {what}", self.case.name)
    }

    /// Whether this is a method whose pixels choose their own radii.
    pub fn keeps_radii(&self) -> bool {
        use ScheduleName::{Appm, Cppm, Sppm};
        self.variant.is_some() && merges(self.settings) && matches!(self.settings.schedule, Some(Sppm | Appm | Cppm))
    }

    /// Roughly how many subpaths an iteration traces.
    pub fn paths(&self) -> f64 {
        subpaths(self.settings, self.case.size)
    }

    /// All that the images depend on. Names are not part of it, so renaming a method loses nothing.
    pub fn identity(&self) -> Value {
        json!({
            "renderer": VERSION,
            "scene": self.stage.fingerprints,
            "settings": self.settings,
            "seed": self.seed,
            "marks": self.marks(),
        })
    }

    /// Where images are kept, in rising order: evenly spaced on a logarithmic axis.
    pub fn marks(&self) -> Vec<Budget> {
        match self.budget {
            _ if self.variant.is_none() => vec![self.budget],
            Budget::Iterations(last) => {
                let powers = successors(Some(1), |count| Some(2 * count)).take_while(|&count| count < last);
                powers.chain([last]).map(Budget::Iterations).collect()
            }
            Budget::Time(_) => (-HALVINGS_OF_TIME..=0).map(|power| self.budget.times(2_f64.powi(power))).collect(),
        }
    }

    /// An image for each mark; `None` if `stop` was set. `watch` hears of every iteration.
    ///
    /// The image at a time is the last one that was ready by then, or else the first.
    pub fn render(&self, stop: &AtomicBool, mut watch: impl FnMut(Moment)) -> Result<Option<Kept>> {
        let mut settings = self.settings.clone();
        settings.seed = Some(self.seed);
        let clock = Instant::now();
        let failed = |cause: &dyn Display| Error(format!("{}: {cause}", self.label()));
        let mut renderer = Renderer::new(&self.stage.scene, &settings).map_err(|error| failed(&error))?;
        let (setting_up, mut now) = (clock.elapsed().as_secs_f64(), Moment::default());

        let (marks, mut kept, mut previous) = (self.marks(), Vec::new(), None);
        let keep = |&Progress { renderer, iteration, stats, .. }: &Progress| {
            // Only the renderer is timed, not the keeping of images.
            now.seconds = setting_up + stats.seconds;
            now.iterations += 1;
            now.non_finite += iteration.non_finite;
            now.radius = iteration.radius;
            now.mean_radius += (iteration.radius - now.mean_radius) / now.iterations as f64;

            for &mark in &marks[kept.len()..] {
                kept.push(match mark {
                    Budget::Iterations(count) if now.iterations == count => (now, renderer.image()),
                    Budget::Time(limit) if now.seconds > limit => {
                        previous.clone().unwrap_or_else(|| (now, renderer.image()))
                    }
                    _ => break,
                });
            }
            previous = matches!(self.budget, Budget::Time(_)).then(|| (now, renderer.image()));
            watch(now);
            if kept.len() < marks.len() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        iterate(&mut renderer, &Default::default(), stop, keep).map_err(|error| failed(&error))?;
        let radii = self.keeps_radii().then(|| renderer.radii());
        Ok((kept.len() == marks.len()).then_some(Kept { images: kept, radii }))
    }
}
