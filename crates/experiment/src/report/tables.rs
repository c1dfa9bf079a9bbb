//! `results.csv` for programs, and `comparison.md` for people.

use super::text::{self, cell, markdown, markdown_message, number};
use crate::measuring::Measurement;
use crate::statistics::{Doubt, Interval};
use crate::summary::{Curve, RegionSummary, SceneSummary, Summary};

/// One row for each measurement. `measurements` has a list for each scene.
pub(super) fn results(summary: &Summary, measurements: &[Vec<Measurement>]) -> Result<Vec<u8>, csv::Error> {
    let mut swept: Vec<&str> = Vec::new();
    for (name, _) in summary.scenes.iter().flat_map(|scene| &scene.methods).flat_map(|method| &method.sweep) {
        if !swept.contains(&name.as_str()) {
            swept.push(name);
        }
    }
    let mut bytes = Vec::new();
    let mut writer = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(&mut bytes);
    let last =
        ["region", "seed", "iterations", "seconds", "radius", "mse", "relative_mse", "mean_ratio", "smape", "flip"];
    let sweeps = swept.iter().map(|name| format!("sweep_{name}"));
    writer
        .write_record(["scene", "method"].map(String::from).into_iter().chain(sweeps).chain(last.map(String::from)))?;

    for (scene, measurements) in summary.scenes.iter().zip(measurements) {
        for row in measurements {
            let (method, moment) = (&scene.methods[row.method], row.moment);
            let mut cells = vec![cell(&scene.name), cell(&method.name)];
            let value_of = |name: &&str| method.sweep.iter().find(|(own, _)| own == name).map(|(_, value)| cell(value));
            cells.extend(swept.iter().map(|name| value_of(name).unwrap_or_default()));
            cells.extend([cell(&scene.regions[row.region].name), row.seed.to_string(), moment.iterations.to_string()]);
            let numbers =
                [moment.seconds, moment.radius, row.mse, row.relative_mse, row.mean_ratio, row.smape, row.flip];
            cells.extend(numbers.map(|value| if value.is_finite() { format!("{value:?}") } else { String::new() }));
            writer.write_record(cells)?;
        }
    }
    writer.flush()?;
    drop(writer);
    Ok(bytes)
}

/// Every method's error at the end of the budget, beside the baseline's.
pub(super) fn comparison(summary: &Summary) -> String {
    let mut text = format!("# {}\n\n{}\n\n", markdown(&summary.title), reading(summary));
    text += &format!(
        "| scene | method | {} | over the baseline's | speed-up | verdict |\n|---|---|---|---|---|---|\n",
        summary.metric
    );
    let mut findings = String::new();
    for (scene, index, region) in
        summary.scenes.iter().flat_map(|s| s.regions.iter().enumerate().map(move |(i, r)| (s, i, r)))
    {
        let place = markdown(&if index == 0 { scene.name.clone() } else { format!("{}: {}", scene.name, region.name) });
        for curve in &region.curves {
            let [ratio, verdict] = against_baseline(curve);
            let (method, error, speed_up) = (markdown(&curve.method), error(curve), speed_up(curve));
            text += &format!("| {place} | {method} | {error} | {ratio} | {speed_up} | {verdict} |\n");
        }
        let (finding, own) = (markdown(&finding(scene, region)), reference_error(region));
        findings += &format!("- **{place}**, after {}. {finding} {own}\n", scene.budget);
    }
    findings.extend(summary.warnings.iter().map(|warning| format!("- Warning: {}.\n", markdown_message(warning))));
    text + "\n" + &findings
}

/// How to read the tables.
pub(super) fn reading(summary: &Summary) -> String {
    format!(
        "Brackets hold {:.0}% intervals over {}. Ratios are paired by seed, and below 1 a method has less error than \
         the baseline. The speed-up is the baseline's time over the method's, to the lowest error that both reach. \
         † marks an error below the reference's own, ‡ one that rests on a few outliers, and ▼ missing light.",
        100.0 * summary.confidence,
        if summary.seeds.len() == 1 { "1 seed".into() } else { format!("{} seeds", summary.seeds.len()) },
    )
}

pub(super) fn error(curve: &Curve) -> String {
    let marks = [(curve.end().at_reference, " †"), (curve.rests_on_outliers, " ‡"), (curve.misses_light, " ▼")];
    let marks = marks.into_iter().filter_map(|(applies, mark)| applies.then_some(mark));
    marks.fold(text::interval(curve.end().error, number), |text, mark| text + mark)
}

pub(super) fn speed_up(curve: &Curve) -> String {
    if curve.against_baseline.is_some() { if_known(curve.speed_up) } else { "1".into() }
}

pub(super) fn if_known(interval: Option<Interval>) -> String {
    interval.map_or(text::UNKNOWN.into(), |interval| text::interval(interval, number))
}

/// The ratio and the verdict.
pub(super) fn against_baseline(curve: &Curve) -> [String; 2] {
    match curve.against_baseline {
        Some(comparison) => [text::interval(comparison.ratio, text::ratio), comparison.verdict.to_string()],
        None => ["1".into(), "baseline".into()],
    }
}

/// Who won, if anyone did. It holds names, unescaped.
pub(super) fn finding(scene: &SceneSummary, region: &RegionSummary) -> String {
    const MOST_NAMED: usize = 4;
    let names =
        Vec::from_iter(region.ranking.contenders.iter().map(|&index| format!("“{}”", scene.methods[index].label)));
    let (lowest, others) = (&names[0], &names[1..]);
    match region.ranking.withheld {
        _ if scene.methods.len() == 1 => "There is only one method.".into(),
        Some(Doubt::ReferenceMissesLight) => "No winner: the reference misses light.".into(),
        Some(Doubt::ReferenceTooCoarse) => "No winner: the reference is too coarse.".into(),
        Some(Doubt::LowestMissesLight) => format!("No winner: {lowest} is lowest, but misses light."),
        None if others.is_empty() => format!("Winner: {lowest}, whose interval is below all others."),
        None if others.len() > MOST_NAMED => {
            format!("No winner: {lowest} is lowest, but cannot be told from {} others.", others.len())
        }
        None => format!("No winner: {lowest} is lowest, but cannot be told from {}.", others.join(" or ")),
    }
}

pub(super) fn reference_error(region: &RegionSummary) -> String {
    let own = region.reference_error;
    match (own.variance.is_nan(), own.squared_bias.is_nan()) {
        (true, _) => "The reference's own error is unknown.".into(),
        (_, true) => format!("The reference's own variance is {}; its bias is unknown.", number(own.variance)),
        _ => format!("The reference's own error is about {}.", number(own.total)),
    }
}
