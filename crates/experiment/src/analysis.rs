//! From the runs of one case to its part of the summary.

use std::collections::BTreeSet;

use vcm_film::Image;

use crate::doubts::{MissingLight, listed};
use crate::error::Result;
use crate::experiment::Variant;
use crate::measuring::{Measured, Measurement, Sample};
use crate::reference::{Assessed, ENOUGH, Evidence, share_of_least};
use crate::statistics::{
    Comparison, Doubt, Entry, Errors, Estimate, Ranking, Theory, Trust, cost_of_reaching, fit_rate,
    has_dependent_iterations, speed_up,
};
use crate::summary::{
    Curve, MethodSummary, Point, Rates, ReferenceError, ReferenceSummary, RegionSummary, SceneSummary,
};

pub(crate) struct Analysis {
    pub summary: SceneSummary,
    pub measurements: Vec<Measurement>,
    pub warnings: Vec<String>,
    pub reference: Image,
}

pub(crate) fn analyse(evidence: &Evidence) -> Result<Analysis> {
    let (stage, case, assessed) = (evidence.stage, evidence.case, evidence.reference()?);
    let methods = (0..case.variants.len()).map(|method| Measured::new(evidence, &assessed, method));
    let methods = methods.collect::<Result<Vec<_>>>()?;
    let radii: Vec<f64> = methods.iter().map(|method| method.end().radius).collect();
    let missing = MissingLight::find(evidence, &assessed.reference, &radii)?;
    let regions =
        assessed.own_errors.iter().enumerate().map(|(at, &own)| region(evidence, at, own, &methods, &missing));
    let regions = regions.collect();

    let Assessed { reference, source, .. } = assessed;
    let summary = SceneSummary {
        name: case.name.clone(),
        about: stage.about.clone(),
        fingerprints: stage.fingerprints.iter().map(|(part, hash)| (part.clone(), format!("{hash:016x}"))).collect(),
        size: case.size,
        budget: case.budget,
        threads: Vec::from_iter(methods.iter().flat_map(|method| method.threads.clone()).collect::<BTreeSet<_>>()),
        reference: source,
        methods: case.variants.iter().map(method).collect(),
        regions,
    };
    let mut warnings = missing.warnings(case);
    if reference.image.mean().max_element() <= 0.0 {
        warnings.push("the reference is black".into());
    }
    if reference.has_outliers(case.regions[0].rectangle, evidence.experiment.metric) {
        warnings.push(
            "the reference's noise rests on a few outliers: the scene has rare bright paths, and the intervals \
            of a method whose seeds all missed them are too narrow"
                .into(),
        );
    }
    warnings.extend(warnings_about(&summary));
    if let dropped @ 1.. = methods.iter().map(|method| method.non_finite).sum::<u64>() {
        warnings.push(format!("{dropped} contributions were not finite and were dropped, so the images are too dark"));
    }
    let late = case.variants.iter().zip(&methods).filter(|(_, method)| method.overran);
    let late: Vec<_> = late.map(|(variant, _)| format!("`{}`", variant.label())).collect();
    if !late.is_empty() {
        warnings.push(format!("one iteration took longer than the budget: {}", listed(late)));
    }
    Ok(Analysis {
        summary,
        measurements: methods.into_iter().flat_map(|method| method.measurements).collect(),
        warnings: warnings.into_iter().map(|warning| format!("{}: {warning}", case.name)).collect(),
        reference: reference.image,
    })
}

fn warnings_about(scene: &SceneSummary) -> Vec<String> {
    let mut warnings = Vec::new();
    if scene.regions[0].reference_error.total.is_nan() {
        warnings.push("one file cannot tell the reference's own error, which therefore counts as bias".into());
    }
    let coarse = scene.regions.iter().filter(|region| region.ranking.withheld == Some(Doubt::ReferenceTooCoarse));
    if let Some(worst) = coarse.clone().max_by(|a, b| a.reference_share.total_cmp(&b.reference_share)) {
        let places = listed(coarse.map(|region| format!("`{}`", region.name)).collect());
        warnings.push(format!("the reference is too coarse to name a winner in {places}; {}", remedy(scene, worst)));
    }
    let is_shaky = |method: &usize| scene.regions.iter().any(|region| region.curves[*method].rests_on_outliers);
    let shaky =
        Vec::from_iter((0..scene.methods.len()).filter(is_shaky).map(|at| format!("`{}`", scene.methods[at].label)));
    if !shaky.is_empty() {
        warnings.push(format!(
            "some errors rest on a few outliers, so their intervals may be too narrow; raise `seeds` or `budget`: {}",
            listed(shaky)
        ));
    }
    if scene.threads.len() > 1 {
        warnings.push("its runs had different numbers of threads, so their times do not compare".into());
    }
    warnings
}

/// What to raise, for a reference that is too coarse in this region.
fn remedy(scene: &SceneSummary, region: &RegionSummary) -> String {
    let ReferenceSummary::Rendered { budget, max_budget, .. } = scene.reference else {
        return "give more `files`, or better ones".into();
    };
    if budget != max_budget {
        return "its further rounds are not in the cache, so run the experiment again without shards".into();
    }
    // Where only merging finds the light, the error falls as n^(−2/3).
    let longer = budget.times((region.reference_share / ENOUGH).powf(1.5).ceil().clamp(4.0, 64.0));
    let blurs = region.reference_error.squared_bias > 2.0 * region.reference_error.variance;
    format!(
        "raise its `max_budget` to {longer} or more{}",
        if blurs { ", and lower any `radius` that it is given" } else { "" }
    )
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

fn region(
    evidence: &Evidence,
    index: usize,
    own: ReferenceError,
    methods: &[Measured],
    missing: &MissingLight,
) -> RegionSummary {
    let (case, rectangle) = (evidence.case, evidence.case.regions[index].rectangle);
    let entries = methods.iter().zip(&missing.methods).map(|(method, shortfalls)| Entry {
        error: &method.end().errors[index].error,
        drift: method.endings[index].drift,
        misses_light: shortfalls.iter().any(|shortfall| shortfall.place.is_mostly_in(rectangle)),
    });
    let entries: Vec<Entry> = entries.collect();
    let least = entries.iter().map(|entry| entry.error.value).fold(f64::INFINITY, f64::min);
    let reference_share = share_of_least(own.total, least, evidence.experiment.metric);
    let trust = Trust {
        floor: own.total / ENOUGH,
        is_coarse: reference_share > ENOUGH,
        misses_light: missing.reference.iter().any(|(shortfall, _)| shortfall.place.is_mostly_in(rectangle)),
    };
    let target = Estimate::combine(&[entries[0].error], |baseline| case.target_error.unwrap_or(baseline[0]));

    let curves = methods.iter().zip(&entries).enumerate().map(|(place, (method, &entry))| {
        let over_time = method.costs(index, |sample| &sample.seconds);
        Curve {
            method: case.variants[place].label(),
            against_baseline: (place > 0).then(|| Comparison::new(entry, entries[0], trust)),
            misses_light: entry.misses_light,
            rests_on_outliers: method.endings[index].rests_on_outliers,
            drift: entry.drift,
            measures: method.endings[index].measures,
            seconds_to_target: cost_of_reaching(&over_time, &target),
            iterations_to_target: cost_of_reaching(&method.costs(index, |sample| &sample.iterations), &target),
            speed_up: speed_up(&over_time, &methods[0].costs(index, |sample| &sample.seconds)).filter(|_| place > 0),
            rates: rates(&method.samples, index, own),
            points: method.samples.iter().map(|sample| point(sample, &sample.errors[index], own)).collect(),
        }
    });
    RegionSummary {
        name: case.regions[index].name.clone(),
        rectangle,
        reference_error: own,
        reference_share,
        target_error: target.value,
        ranking: Ranking::new(&entries, trust),
        curves: curves.collect(),
    }
}

fn point(sample: &Sample, errors: &Errors, own: ReferenceError) -> Point {
    Point {
        iterations: sample.iterations.value,
        seconds: sample.seconds.value,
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
        let points = later.iter().map(|sample| (sample.iterations.value, part(&sample.errors[region])));
        fit_rate(&points.take_while(|(_, estimate)| is_clear(estimate)).collect::<Vec<_>>())
    };
    Rates {
        from_iterations: later[0].iterations.value,
        error: fit(|errors| &errors.error, &|error| error.value >= own.total.max(0.0)),
        squared_bias: fit(|errors| &errors.squared_bias, &|bias| bias.interval().low > own.squared_bias.max(0.0)),
        variance: fit(|errors| &errors.variance, &|_| true),
    }
}
