//! From the runs of one case to its part of the summary.

use std::collections::BTreeSet;

use vcm_film::Image;

use crate::error::Result;
use crate::experiment::{Case, Experiment, Source, Stage, Variant};
use crate::plan::{Budget, Metric};
use crate::runs::{Cache, Moment, Run, Stored};
use crate::statistics::{Comparison, Errors, Estimate, Ranking, Reference, Theory, fit_rate, has_dependent_iterations};
use crate::summary::{
    Curve, MethodSummary, Point, Rates, ReferenceError, ReferenceSummary, RegionSummary, SceneSummary,
};

pub(crate) struct Analysis {
    pub summary: SceneSummary,
    pub measurements: Vec<Measurement>,
    pub warnings: Vec<String>,
    pub reference: Image,
}

/// One region of one image of one run. The errors take the reference as exact.
pub(crate) struct Measurement {
    pub method: usize,
    pub region: usize,
    pub seed: u64,
    pub moment: Moment,
    pub mse: f64,
    pub relative_mse: f64,
    pub mean_ratio: f64,
}

/// One mark of one method, over all seeds.
struct Sample {
    iterations: f64,
    seconds: f64,
    radius: f64,
    /// In each region.
    errors: Vec<Errors>,
}

struct Analyst<'a> {
    experiment: &'a Experiment,
    stage: &'a Stage,
    case: &'a Case,
    cache: &'a Cache,
    reference: Reference,
    measurements: Vec<Measurement>,
    threads: BTreeSet<usize>,
    warnings: Vec<String>,
}

pub(crate) fn analyse(experiment: &Experiment, stage: &Stage, case: &Case, cache: &Cache) -> Result<Analysis> {
    let (reference, source, own_errors) = reference(stage, case, cache, experiment.metric)?;
    let (measurements, threads, warnings) = Default::default();
    let mut analyst = Analyst { experiment, stage, case, cache, reference, measurements, threads, warnings };
    let samples = (0..case.variants.len()).map(|method| analyst.samples(method)).collect::<Result<Vec<_>>>()?;
    let regions: Vec<_> =
        own_errors.into_iter().enumerate().map(|(index, own)| region(case, index, own, &samples)).collect();

    let Analyst { reference, measurements, threads, mut warnings, .. } = analyst;
    if threads.len() > 1 {
        warnings.push("its runs had different numbers of threads, so their times do not compare".into());
    }
    if reference.image.mean().max_element() <= 0.0 {
        warnings.push("the reference is black".into());
    }
    if regions[0].reference_error.total.is_nan() {
        warnings.push("one file cannot tell the reference's own error, which therefore counts as bias".into());
    }
    if regions.iter().flat_map(|region| &region.curves).any(|curve| curve.end().at_reference) {
        warnings.push("some errors are below the reference's own; give the reference a larger budget".into());
    }
    let summary = SceneSummary {
        name: case.name.clone(),
        about: stage.about.clone(),
        fingerprints: stage.fingerprints.iter().map(|(part, hash)| (part.clone(), format!("{hash:016x}"))).collect(),
        size: case.size,
        budget: case.budget,
        threads: threads.into_iter().collect(),
        reference: source,
        methods: case.variants.iter().map(method).collect(),
        regions,
    };
    let warnings = warnings.into_iter().map(|warning| format!("{}: {warning}", case.name)).collect();
    Ok(Analysis { summary, measurements, warnings, reference: reference.image })
}

fn method(variant: &Variant) -> MethodSummary {
    let mut notes = variant.notes.clone();
    if has_dependent_iterations(&variant.settings) {
        notes.push("Sobol points or learning tie its iterations together, so its rates need not be theory's".into());
    }
    MethodSummary {
        label: variant.label(),
        name: variant.method.clone(),
        sweep: variant.swept.clone(),
        settings: variant.settings.clone(),
        notes,
        theory: Theory::of(&variant.settings),
    }
}

/// The reference, where it is from, and its own error in each region.
fn reference(
    stage: &Stage,
    case: &Case,
    cache: &Cache,
    metric: Metric,
) -> Result<(Reference, ReferenceSummary, Vec<ReferenceError>)> {
    let read = |runs: &[Run]| -> Result<(Vec<Image>, f64)> {
        let stored = runs.iter().map(|run| cache.open(run)).collect::<Result<Vec<_>>>()?;
        Ok((images(&stored, 0)?, mean(&stored, 0, |moment| moment.mean_radius)))
    };
    let (parts, source, probe) = match &case.reference {
        Source::Given(files) => {
            let (names, parts) = files.iter().cloned().unzip();
            (parts, ReferenceSummary::Files(names), None)
        }
        Source::Rendered(recipe) => {
            let [parts, probes] = Run::of_reference(stage, case, recipe);
            let ((parts, radius), (probes, probes_radius)) = (read(&parts)?, read(&probes)?);
            let settings = Box::new(recipe.settings.clone());
            let source = ReferenceSummary::Rendered { seeds: recipe.seeds, budget: recipe.budget, settings };
            (parts, source, Some((probes, probes_radius / radius)))
        }
    };
    let reference = Reference::new(parts);
    let own_errors = case.regions.iter().map(|region| {
        let variance = reference.variance(region.rectangle, metric);
        let squared_bias = match &probe {
            None => f64::NAN,
            Some((probes, _)) if probes.is_empty() => 0.0,
            // Takes the bias to grow with the radius. In smooth light it grows with the square, and this overstates it.
            Some((probes, growth)) => {
                let moved = reference.decompose(probes, region.rectangle, metric).squared_bias.value;
                moved.max(0.0) / (growth - 1.0).max(1.0).powi(2)
            }
        };
        ReferenceError { variance, squared_bias, total: variance + squared_bias.max(0.0) }
    });
    let own_errors = own_errors.collect();
    Ok((reference, source, own_errors))
}

fn images(runs: &[Stored], mark: usize) -> Result<Vec<Image>> {
    runs.iter().map(|run| run.image(mark)).collect()
}

fn mean(runs: &[Stored], mark: usize, of: impl Fn(&Moment) -> f64) -> f64 {
    runs.iter().map(|run| of(&run.moments()[mark])).sum::<f64>() / runs.len() as f64
}

impl Analyst<'_> {
    fn samples(&mut self, method: usize) -> Result<Vec<Sample>> {
        let (variant, metric) = (&self.case.variants[method], self.experiment.metric);
        let runs =
            Vec::from_iter(self.experiment.seeds.iter().map(|&s| Run::of_method(self.stage, self.case, variant, s)));
        let stored = runs.iter().map(|run| self.cache.open(run)).collect::<Result<Vec<_>>>()?;
        self.threads.extend(stored.iter().map(Stored::threads));

        let last = stored[0].moments().len() - 1;
        if let Budget::Time(limit) = self.case.budget
            && stored.iter().any(|run| run.moments()[last].seconds > limit)
        {
            self.warnings.push(format!("`{}` took longer than the budget for one iteration", variant.label()));
        }
        let mut samples = Vec::new();
        for mark in 0..=last {
            // Several marks of time can fall within one iteration.
            if mark < last && stored.iter().all(|run| run.moments()[mark] == run.moments()[mark + 1]) {
                continue;
            }
            let images = images(&stored, mark)?;
            self.measure(method, &stored, mark, &images);
            let regions = self.case.regions.iter();
            samples.push(Sample {
                iterations: mean(&stored, mark, |moment| moment.iterations as f64),
                seconds: mean(&stored, mark, |moment| moment.seconds),
                radius: mean(&stored, mark, |moment| moment.radius),
                errors: regions.map(|region| self.reference.decompose(&images, region.rectangle, metric)).collect(),
            });
        }
        Ok(samples)
    }

    fn measure(&mut self, method: usize, runs: &[Stored], mark: usize, images: &[Image]) {
        for (region, rectangle) in self.case.regions.iter().map(|region| region.rectangle).enumerate() {
            let [mse, relative_mse] =
                [Metric::Mse, Metric::RelativeMse].map(|metric| self.reference.plain_errors(images, rectangle, metric));
            self.measurements.extend(self.experiment.seeds.iter().enumerate().map(|(index, &seed)| Measurement {
                method,
                region,
                seed,
                moment: runs[index].moments()[mark],
                mse: mse[index],
                relative_mse: relative_mse[index],
                mean_ratio: self.reference.mean_ratio(&images[index], rectangle),
            }));
        }
    }
}

fn region(case: &Case, index: usize, own: ReferenceError, methods: &[Vec<Sample>]) -> RegionSummary {
    let end = |method: usize| &methods[method][methods[method].len() - 1].errors[index].error;
    let curves = methods.iter().enumerate().map(|(method, samples)| Curve {
        method: case.variants[method].label(),
        against_baseline: (method > 0).then(|| Comparison::new(end(method), end(0), own.total)),
        rates: rates(samples, index, own),
        points: samples.iter().map(|sample| point(sample, &sample.errors[index], own)).collect(),
    });
    let curves: Vec<Curve> = curves.collect();
    RegionSummary {
        name: case.regions[index].name.clone(),
        rectangle: case.regions[index].rectangle,
        reference_error: own,
        ranking: Ranking::new(&curves.iter().map(|curve| curve.end().error).collect::<Vec<_>>(), own.total),
        curves,
    }
}

fn point(sample: &Sample, errors: &Errors, own: ReferenceError) -> Point {
    Point {
        iterations: sample.iterations,
        seconds: sample.seconds,
        radius: sample.radius,
        error: errors.error.skewed_interval(),
        squared_bias: errors.squared_bias.interval(),
        variance: errors.variance.skewed_interval(),
        at_reference: errors.error.value < own.total,
    }
}

/// Theory speaks of the limit, so only the later half of a curve is fitted, and only what stands clear of the reference.
fn rates(samples: &[Sample], region: usize, own: ReferenceError) -> Rates {
    let later = &samples[(samples.len() / 2).min(samples.len().saturating_sub(3))..];
    let fit = |part: fn(&Errors) -> &Estimate, is_clear: &dyn Fn(&Estimate) -> bool| {
        let points = later.iter().map(|sample| (sample.iterations, part(&sample.errors[region])));
        fit_rate(&points.take_while(|(_, estimate)| is_clear(estimate)).collect::<Vec<_>>())
    };
    Rates {
        from_iterations: later[0].iterations,
        error: fit(|errors| &errors.error, &|error| error.value >= own.total.max(0.0)),
        squared_bias: fit(|errors| &errors.squared_bias, &|bias| bias.interval().low > own.squared_bias.max(0.0)),
        variance: fit(|errors| &errors.variance, &|_| true),
    }
}
