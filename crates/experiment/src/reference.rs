//! The reference of a case: how good it is, and whether to render a better one.

use vcm_film::Image;
use vcm_scene::description::{Radius, Settings};

use crate::error::Result;
use crate::experiment::{Case, Experiment, Recipe, Source, Stage, probe_of, with_radius_times};
use crate::plan::Metric;
use crate::runs::{Cache, Run, images, mean};
use crate::statistics::{Interval, Reference};
use crate::summary::{ReferenceError, ReferenceSummary};

/// Rounds go on until the reference's own error is this share of the least method's.
const AIM: f64 = 0.1;
/// Above this share it cannot rank the methods.
pub(crate) const ENOUGH: f64 = 0.2;
/// However poor the methods, a relative error needs a reference without speckles. So they count as at most this.
const LARGEST_RELATIVE_ERROR: f64 = 0.25;
/// Each round's runs are this many times as long as the last's.
const GROWTH: f64 = 4.0;

/// A reference, with what is known of its own error.
pub(crate) struct Assessed {
    pub reference: Reference,
    pub source: ReferenceSummary,
    /// In each region.
    pub own_errors: Vec<ReferenceError>,
    /// The blur that merging has left in it, with noise; `None` if it has none, or none that is known.
    pub blur: Option<Image>,
}

/// The runs of one case, in the cache.
#[derive(Clone, Copy)]
pub(crate) struct Evidence<'a> {
    pub experiment: &'a Experiment,
    pub stage: &'a Stage,
    pub case: &'a Case,
    pub cache: &'a Cache,
}

impl Evidence<'_> {
    /// The files that the plan gives, or the last round that has been rendered.
    pub fn reference(&self) -> Result<Assessed> {
        let mut recipe = match &self.case.reference {
            Source::Rendered(recipe) => Recipe::clone(recipe),
            Source::Given(files) => {
                let (names, parts) = files.iter().cloned().unzip();
                return Ok(self.assess(Reference::new(parts), ReferenceSummary::Files(names), None));
            }
        };
        while let Some(next) = self.next_round(&recipe)?.filter(|next| self.has(next)) {
            recipe = next;
        }
        self.round(&recipe)
    }

    /// The round after this one, if it is needed and allowed. It follows from the cache alone, so a second run agrees.
    pub fn next_round(&self, recipe: &Recipe) -> Result<Option<Recipe>> {
        let growth = (recipe.max_budget.amount() / recipe.budget.amount()).min(GROWTH);
        if growth <= 1.0 {
            return Ok(None);
        }
        let Assessed { reference, own_errors, .. } = self.round(recipe)?;
        let shares = own_errors
            .iter()
            .zip(self.least_errors(&reference)?)
            .map(|(own, least)| (own, share_of_least(own.total, least, self.experiment.metric)));
        let Some((own, _)) = shares.filter(|(_, share)| *share > AIM).max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(None);
        };
        let budget = if growth < GROWTH { recipe.max_budget } else { recipe.budget.times(GROWTH) };
        // Noise that is taken for blur would shrink the radius, and so add more noise.
        let settings = match recipe.chooses_radius {
            true => with_balanced_radius(&recipe.settings, own.variance / growth, own.clear_squared_bias),
            false => recipe.settings.clone(),
        };
        Ok(Some(Recipe { probe: probe_of(&settings), settings, budget, ..*recipe }))
    }

    /// A method's images at the end of the budget, one for each seed.
    pub fn last_images(&self, method: usize) -> Result<Vec<Image>> {
        let stored = self.cache.open_all(&self.runs_of(method))?;
        images(&stored, stored[0].moments().len() - 1)
    }

    pub fn runs_of(&self, method: usize) -> Vec<Run<'_>> {
        let run = |&seed| Run::of_method(self.stage, self.case, &self.case.variants[method], seed);
        self.experiment.seeds.iter().map(run).collect()
    }

    fn has(&self, recipe: &Recipe) -> bool {
        Run::of_reference(self.stage, self.case, recipe).concat().iter().all(|run| self.cache.path(run).exists())
    }

    fn round(&self, recipe: &Recipe) -> Result<Assessed> {
        let read = |runs: &[Run]| -> Result<(Vec<Image>, f64)> {
            let stored = self.cache.open_all(runs)?;
            Ok((images(&stored, 0)?, mean(&stored, 0, |moment| moment.mean_radius)))
        };
        let [parts, probes] = Run::of_reference(self.stage, self.case, recipe);
        let ((parts, radius), (probes, probes_radius)) = (read(&parts)?, read(&probes)?);
        let source = ReferenceSummary::Rendered {
            seeds: recipe.seeds,
            budget: recipe.budget,
            max_budget: recipe.max_budget,
            settings: Box::new(recipe.settings.clone()),
        };
        // Takes the bias to grow with the radius. In smooth light it grows with the square, and this overstates it.
        let share = 1.0 / (probes_radius / radius - 1.0).max(1.0);
        Ok(self.assess(Reference::new(parts), source, Some((&probes, share))))
    }

    /// `probe` has images with a larger radius, and the share of their difference from it that is the reference's bias.
    fn assess(&self, reference: Reference, source: ReferenceSummary, probe: Option<(&[Image], f64)>) -> Assessed {
        let metric = self.experiment.metric;
        let own_errors = self.case.regions.iter().map(|region| {
            let variance = reference.variance(region.rectangle, metric);
            let [squared_bias, clear_squared_bias] = match probe {
                None => [f64::NAN; 2],
                Some(([], _)) => [0.0; 2],
                Some((probes, share)) => {
                    let Interval { value, low, .. } = reference.squared_distance(probes, region.rectangle, metric);
                    [value, value.midpoint(low)].map(|distance| share * share * distance.max(0.0))
                }
            };
            ReferenceError { variance, squared_bias, clear_squared_bias, total: variance + squared_bias.max(0.0) }
        });
        let own_errors = own_errors.collect();
        let blur = probe.filter(|(probes, _)| !probes.is_empty()).map(|(probes, share)| {
            let (image, count) = (&reference.image, probes.len() as f32);
            let difference =
                |x, y| probes.iter().map(|probe| probe.pixel(x, y)).sum::<glam::Vec3>() / count - image.pixel(x, y);
            Image::from_fn(image.width(), image.height(), |x, y| share as f32 * difference(x, y))
        });
        Assessed { reference, source, own_errors, blur }
    }

    /// The best method's error in each region.
    fn least_errors(&self, reference: &Reference) -> Result<Vec<f64>> {
        let mut least = vec![f64::INFINITY; self.case.regions.len()];
        for method in 0..self.case.variants.len() {
            let images = self.last_images(method)?;
            for (least, region) in least.iter_mut().zip(&self.case.regions) {
                *least = least.min(reference.decompose(&images, region.rectangle, self.experiment.metric).error.value);
            }
        }
        Ok(least)
    }
}

/// The reference's `own` error over the `least` of the methods'; NaN if it is unknown.
pub(crate) fn share_of_least(own: f64, least: f64, metric: Metric) -> f64 {
    let least = if metric == Metric::RelativeMse { least.min(LARGEST_RELATIVE_ERROR) } else { least };
    own / least.max(f64::MIN_POSITIVE)
}

/// The radius that makes these two equal, if the variance goes as 1 / r² and the squared bias as r².
fn with_balanced_radius(settings: &Settings, variance: f64, squared_bias: f64) -> Settings {
    /// Once a disk is wider than the details that it blurs, doubling it changes little, and the probes miss the bias.
    const MOST_PIXELS: f64 = 1.0;
    // Whole half-octaves, so that a new method or seed seldom asks for another reference.
    let octaves = ((variance / squared_bias.max(f64::MIN_POSITIVE)).log2() / 2.0).round().clamp(-2.0, 2.0) / 2.0;
    match settings.radius {
        Some(Radius::Pixels(pixels)) => with_radius_times(settings, octaves.exp2().min(MOST_PIXELS / pixels)),
        _ => settings.clone(),
    }
}

#[cfg(test)]
mod tests {
    use vcm_scene::describe;

    use super::*;

    #[test]
    fn the_radius_moves_toward_balance_but_never_past_a_pixel() {
        let next = |pixels, variance, squared_bias| {
            let settings = describe!(Settings { radius: Some(Radius::Pixels(pixels)) });
            with_balanced_radius(&settings, variance, squared_bias).radius
        };
        let radii = [next(0.25, 1.0, 1.0), next(0.25, 16.0, 1.0), next(0.25, 1.0, 16.0), next(1.0, 1.0, 0.0)];
        assert_eq!(radii, [0.25, 0.5, 0.125, 1.0].map(|pixels| Some(Radius::Pixels(pixels))));
    }
}
