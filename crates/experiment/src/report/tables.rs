//! `results.csv` for programs, and `comparison.md` for people.

use super::text::{self, cell, markdown, number};
use crate::analysis::Measurement;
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
    let last = ["region", "seed", "iterations", "seconds", "radius", "mse", "relative_mse", "mean_ratio"];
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
            let numbers = [moment.seconds, moment.radius, row.mse, row.relative_mse, row.mean_ratio];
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
    text +=
        &format!("| scene | method | {} | over the baseline's | verdict |\n|---|---|---|---|---|\n", summary.metric);
    let mut findings = String::new();
    for (scene, index, region) in
        summary.scenes.iter().flat_map(|s| s.regions.iter().enumerate().map(move |(i, r)| (s, i, r)))
    {
        let place = markdown(&if index == 0 { scene.name.clone() } else { format!("{}: {}", scene.name, region.name) });
        for curve in &region.curves {
            let [ratio, verdict] = against_baseline(curve);
            text += &format!("| {place} | {} | {} | {ratio} | {verdict} |\n", markdown(&curve.method), error(curve));
        }
        let (finding, own) = (markdown(&finding(scene, region)), reference_error(region));
        findings += &format!("- **{place}**, after {}. {finding} {own}\n", scene.budget);
    }
    findings.extend(summary.warnings.iter().map(|warning| format!("- Warning: {}.\n", markdown(warning))));
    text + "\n" + &findings
}

/// How to read the tables.
pub(super) fn reading(summary: &Summary) -> String {
    format!(
        "Brackets hold {:.0}% intervals over {}. Ratios are paired by seed, and below 1 a method has less error than \
         the baseline. A dagger (†) marks an error below the reference's own.",
        100.0 * summary.confidence,
        if summary.seeds.len() == 1 { "1 seed".into() } else { format!("{} seeds", summary.seeds.len()) },
    )
}

pub(super) fn error(curve: &Curve) -> String {
    text::interval(curve.end().error, number) + if curve.end().at_reference { " †" } else { "" }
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
    match &names[..] {
        [winner] if region.ranking.winner.is_some() => format!("Winner: {winner}, whose interval is below all others."),
        [lowest, others @ ..] if others.len() > MOST_NAMED => {
            format!("No winner: {lowest} is lowest, but cannot be told from {} others.", others.len())
        }
        [lowest, others @ ..] if !others.is_empty() => {
            format!("No winner: {lowest} is lowest, but cannot be told from {}.", others.join(" or "))
        }
        _ => "There is only one method.".into(),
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
