//! `index.html`: one file that needs no other, and no network. Its script reads names only from the escaped markup.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::figures::{Figure, groups};
use super::radii::Scale;
use super::tables;
use super::text::{self, UNKNOWN, escaped, exponent, number};
use crate::statistics::{Interval, Verdict};
use crate::summary::{Measures, ReferenceSummary, RegionSummary, SceneSummary, Summary};

/// What the page shows of a scene besides its numbers. Pictures are PNG files.
pub(super) struct Exhibits {
    /// The name of the scene's folders.
    pub folder: String,
    pub figures: Vec<Figure>,
    pub reference: Vec<u8>,
    /// Each method's image, and its error in false colour.
    pub pictures: Vec<[Vec<u8>; 2]>,
    /// The methods whose pixels chose their own radii, each with a picture of those.
    pub radii: Vec<(usize, Vec<u8>)>,
    pub scale: Scale,
}

pub(super) fn page(summary: &Summary, exhibits: &[Exhibits]) -> String {
    let scenes = || summary.scenes.iter().zip(exhibits);
    let links = join(scenes(), |(scene, own)| format!("<a href=\"#{}\">{}</a>\n", own.folder, escaped(&scene.name)));
    format!(
        include_str!("page.html"),
        title = escaped(&summary.title),
        about = paragraph(summary.about.as_deref()),
        renderer = summary.renderer,
        reading = escaped(&tables::reading(summary)),
        warnings = join(&summary.warnings, |warning| format!("<p class=\"warning\">{}</p>\n", escaped(warning))),
        links = if summary.scenes.len() > 1 { format!("<nav>{links}</nav>") } else { String::new() },
        scenes = join(scenes(), |(scene, exhibits)| section(summary, scene, exhibits)),
        seeds = summary.seeds.iter().map(u64::to_string).collect::<Vec<_>>().join(", "),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    )
}

fn section(summary: &Summary, scene: &SceneSummary, exhibits: &Exhibits) -> String {
    let in_each_region = |part: &dyn Fn(&RegionSummary) -> String| {
        join(scene.regions.iter().enumerate(), |(index, r)| {
            format!("<div{}>{}</div>\n", shown_for(Some(index), None), part(r))
        })
    };
    let finding = |region: &RegionSummary| {
        let [finding, own] =
            [tables::finding(scene, region), tables::reference_error(region)].map(|text| escaped(&text));
        format!("<p class=\"finding\"><strong>{finding}</strong> {own}</p>")
    };
    let figure = |Figure { region, group, caption, name, svg }: &Figure| {
        let link = format!("<a href=\"plots/{}/{name}.svg\">SVG</a>", exhibits.folder);
        format!(
            "<figure{}><figcaption>{} {link}</figcaption>\n{svg}</figure>\n",
            shown_for(*region, *group),
            escaped(caption)
        )
    };
    let threads: Vec<String> = scene.threads.iter().map(usize::to_string).collect();
    format!(
        include_str!("scene.html"),
        id = exhibits.folder,
        name = escaped(&scene.name),
        about = paragraph(scene.about.as_deref()),
        width = scene.size[0],
        height = scene.size[1],
        budget = scene.budget,
        threads = threads.join(" or ") + if scene.threads == [1] { " thread" } else { " threads" },
        regions = choice("Region", "region", scene.regions.iter().map(|region| region.name.clone()).collect()),
        groups = choice("Curves", "group", groups(scene).into_iter().map(|group| group.name).collect()),
        findings = in_each_region(&finding),
        figures = join(&exhibits.figures, figure),
        seed = summary.seeds[0],
        reference = data_url(&exhibits.reference),
        methods = method_options(scene, exhibits),
        crops = join(&scene.regions, |region| crop(scene, region)),
        radii = radii(scene, exhibits),
        errors = in_each_region(&|region| errors(summary, region)),
        measures = in_each_region(&measures),
        rates = in_each_region(&|region| rates(scene, region)),
        notes = notes(scene),
        settings = settings(scene),
    )
}

fn join<T>(items: impl IntoIterator<Item = T>, markup: impl FnMut(T) -> String) -> String {
    items.into_iter().map(markup).collect()
}

fn paragraph(text: Option<&str>) -> String {
    join(text, |text| format!("<p>{}</p>", escaped(text)))
}

fn data_url(png: &[u8]) -> String {
    format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png))
}

/// The attributes by which the script shows an element. The first choices show without it.
fn shown_for(region: Option<usize>, group: Option<usize>) -> String {
    let hidden = if region.max(group) > Some(0) { " hidden" } else { "" };
    join(region, |index| format!(" data-region=\"{index}\""))
        + &join(group, |index| format!(" data-group=\"{index}\""))
        + hidden
}

fn choice(label: &str, name: &str, options: Vec<String>) -> String {
    let hidden = if options.len() > 1 { "" } else { " hidden" };
    let options = join(&options, |option| format!("<option>{}</option>", escaped(option)));
    format!("<label{hidden}>{label} <select name=\"{name}\">{options}</select></label>")
}

fn method_options(scene: &SceneSummary, exhibits: &Exhibits) -> String {
    join(scene.methods.iter().zip(&exhibits.pictures).enumerate(), |(index, (method, [image, error]))| {
        let selected = if index == scene.regions[0].ranking.contenders[0] { " selected" } else { "" };
        let (image, error, label) = (data_url(image), data_url(error), escaped(&method.label));
        format!("<option data-image=\"{image}\" data-error=\"{error}\"{selected}>{label}</option>\n")
    })
}

/// A window onto the whole picture, so that the page holds each picture once.
fn crop(scene: &SceneSummary, region: &RegionSummary) -> String {
    let ([x, y, width, height], name) = (region.rectangle.map(f64::from), escaped(&region.name));
    let [scale, left, top] = [scene.size[0] as f64 / width, -x / width, -y / height].map(|share| 100.0 * share);
    format!(
        "<figure style=\"--shape:{:.4}\"><div class=\"crop\"><img alt=\"{name}\" \
         style=\"width:{scale:.4}%;left:{left:.4}%;top:{top:.4}%\"></div><figcaption>{name}</figcaption></figure>\n",
        width / height,
    )
}

fn radii(scene: &SceneSummary, exhibits: &Exhibits) -> String {
    if exhibits.radii.is_empty() {
        return String::new();
    }
    let figures = join(&exhibits.radii, |(method, png)| {
        let (source, label) = (data_url(png), escaped(&scene.methods[*method].label));
        format!(
            "<figure><img src=\"{source}\" alt=\"The radii of {label}\"><figcaption>{label}</figcaption></figure>\n"
        )
    });
    let [least, most] = [exhibits.scale.least, exhibits.scale.most].map(|radius| number(radius.into()));
    format!(
        "<h3>Radii that the pixels chose</h3>\n<p class=\"aside\">At the end of the first seed's run, on a logarithmic scale \
         from {least} scene units in black to {most} in white.</p>\n<div class=\"radii\">\n{figures}</div>\n"
    )
}

fn table(headings: &[&str], rows: &str) -> String {
    let headings = join(headings, |heading| format!("<th scope=\"col\">{heading}</th>"));
    format!(
        "<div class=\"scroll\" tabindex=\"0\"><table><thead><tr>{headings}</tr></thead><tbody>\n{rows}</tbody></table></div>"
    )
}

/// A number, with its interval set apart.
fn cell(text: &str) -> String {
    match text.split_once(" [") {
        Some((value, rest)) => format!("<td>{value} <small>[{rest}</small></td>"),
        None => format!("<td>{text}</td>"),
    }
}

fn errors(summary: &Summary, region: &RegionSummary) -> String {
    let rows = join(region.curves.iter().enumerate(), |(index, curve)| {
        let (end, [ratio, verdict]) = (curve.end(), tables::against_baseline(curve));
        let tone = match curve.against_baseline.map(|comparison| comparison.verdict) {
            Some(Verdict::Helps) => "helps",
            Some(Verdict::Harms) => "harms",
            _ => "even",
        };
        let parts = [end.squared_bias, end.variance].map(|part| text::interval(part, number));
        format!(
            "<tr{}><th scope=\"row\">{}</th>{}<td class=\"{tone}\">{verdict}</td>{}</tr>\n",
            if region.ranking.contenders.contains(&index) { " class=\"contender\"" } else { "" },
            escaped(&curve.method),
            cell(&tables::error(curve)) + &cell(&ratio),
            join(parts.into_iter().chain([format!("{:.0}", end.iterations), number(end.seconds)]), |text| cell(&text)),
        )
    });
    let metric = summary.metric.to_string();
    table(
        &["method", &metric, "over the baseline's", "verdict", "squared bias", "variance", "iterations", "seconds"],
        &rows,
    )
}

fn measures(region: &RegionSummary) -> String {
    let rows = join(&region.curves, |curve| {
        let Measures { mse, relative_mse, smape, flip, mean_ratio } = curve.measures;
        let costs = [curve.seconds_to_target, curve.iterations_to_target].map(tables::if_known);
        let errors = [mse, relative_mse, smape, flip].map(|measure| text::interval(measure, number));
        let cells = [tables::speed_up(curve)].into_iter().chain(costs).chain(errors);
        let cells = join(cells.chain([text::interval(mean_ratio, text::ratio)]), |text| cell(&text));
        format!("<tr><th scope=\"row\">{}</th>{cells}</tr>\n", escaped(&curve.method))
    });
    let [seconds, iterations] =
        ["seconds", "iterations"].map(|cost| format!("{cost} to {}", number(region.target_error)));
    table(
        &["method", "speed-up", &seconds, &iterations, "MSE", "relative MSE", "SMAPE", "FLIP", "share of the light"],
        &rows,
    )
}

fn rates(scene: &SceneSummary, region: &RegionSummary) -> String {
    let pair = |(fitted, theory): (Option<Interval>, Option<[f64; 2]>)| {
        let theory = match theory.map(|range| range.map(exponent)) {
            Some([from, to]) if from != to => format!("{from} to {to}"),
            Some([only, _]) => only,
            None => UNKNOWN.into(),
        };
        cell(&fitted.map_or(UNKNOWN.into(), |rate| text::interval(rate, exponent)))
            + &format!("<td class=\"even\">{theory}</td>")
    };
    let rows = join(region.curves.iter().zip(&scene.methods), |(curve, method)| {
        let (rates, theory) = (&curve.rates, method.theory);
        let pairs =
            [(rates.variance, theory.variance), (rates.squared_bias, theory.squared_bias), (rates.error, theory.error)];
        format!(
            "<tr><th scope=\"row\">{}</th>{}<td>{:.0}</td></tr>\n",
            escaped(&curve.method),
            join(pairs, pair),
            rates.from_iterations
        )
    });
    table(&["method", "variance", "theory", "squared bias", "theory", "error", "theory", "from n"], &rows)
}

/// Each note once, with the methods that it is about.
fn notes(scene: &SceneSummary) -> String {
    let mut notes: Vec<(&String, Vec<String>)> = Vec::new();
    for (method, note) in scene.methods.iter().flat_map(|method| method.notes.iter().map(move |note| (method, note))) {
        let name = format!("“{}”", method.label);
        match notes.iter_mut().find(|(known, _)| *known == note) {
            Some((_, names)) => names.push(name),
            None => notes.push((note, vec![name])),
        }
    }
    join(notes, |(note, names)| {
        let subject = if names.len() == scene.methods.len() { "Each method".into() } else { names.join(", ") };
        format!("<p class=\"aside\">{}: {}.</p>\n", escaped(&subject), escaped(note))
    })
}

fn settings(scene: &SceneSummary) -> String {
    let reference = match &scene.reference {
        ReferenceSummary::Files(names) => ("reference".into(), json!(names)),
        ReferenceSummary::Rendered { seeds, budget, settings, .. } => {
            (format!("reference: {seeds} seeds of its own, {budget} each"), json!(settings))
        }
    };
    let methods = scene.methods.iter().map(|method| (method.label.clone(), json!(method.settings)));
    let entries = [("scene, as hashes".into(), json!(scene.fingerprints)), reference].into_iter().chain(methods);
    join(entries, |(name, value)| {
        format!("<dt>{}</dt><dd><code>{}</code></dd>\n", escaped(&name), escaped(&format!("{value:#}")))
    })
}
