//! Which plots a scene gets.

use super::plot::{Cell, HeatMap, LinePlot, Mark, STYLES, Series};
use super::text::slug;
use crate::experiment::label;
use crate::plan::Metric;
use crate::reference::ENOUGH;
use crate::statistics::{Interval, contenders};
use crate::summary::{MethodSummary, Point, RegionSummary, SceneSummary};

pub(super) struct Figure {
    /// The region and the group of methods that it shows, where it depends on them.
    pub region: Option<usize>,
    pub group: Option<usize>,
    pub caption: String,
    /// Its file's name, without the extension.
    pub name: String,
    pub svg: String,
}

/// Few enough methods for one plot.
pub(super) struct Group {
    pub name: String,
    methods: Vec<usize>,
}

/// All methods together where they fit. Otherwise the best of each sweep, and then each sweep along its last setting.
pub(super) fn groups(scene: &SceneSummary) -> Vec<Group> {
    let all: Vec<usize> = (0..scene.methods.len()).collect();
    if all.len() <= STYLES.len() {
        return vec![Group { name: "all methods".into(), methods: all }];
    }
    let error = |method: &usize| scene.regions[0].curves[*method].end().error.value;
    let lowest =
        sweeps(scene).into_iter().filter_map(|sweep| sweep.into_iter().min_by(|a, b| error(a).total_cmp(&error(b))));
    let mut groups = vec![Group { name: "each method at its best".into(), methods: lowest.collect() }];
    let start = |method: usize| {
        let MethodSummary { name, sweep, .. } = &scene.methods[method];
        sweep.split_last().map(|(_, others)| label(name, others))
    };
    for methods in all.chunk_by(|&a, &b| start(a) == start(b)) {
        groups.extend(start(methods[0]).map(|name| Group { name, methods: methods.to_vec() }));
    }
    let split = |group: &Group| -> Vec<Group> {
        let parts = group.methods.len().div_ceil(STYLES.len());
        let name = |part| if parts > 1 { format!("{} ({part} of {parts})", group.name) } else { group.name.clone() };
        let chunks = group.methods.chunks(group.methods.len().div_ceil(parts));
        chunks.zip(1..).map(|(methods, part)| Group { name: name(part), methods: methods.to_vec() }).collect()
    };
    groups.iter().flat_map(split).collect()
}

/// The points of each method's sweep.
fn sweeps(scene: &SceneSummary) -> Vec<Vec<usize>> {
    let all: Vec<usize> = (0..scene.methods.len()).collect();
    all.chunk_by(|&a, &b| scene.methods[a].name == scene.methods[b].name).map(<[usize]>::to_vec).collect()
}

pub(super) fn figures(scene: &SceneSummary, metric: Metric) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (index, group) in groups(scene).iter().enumerate() {
        for (region, kind) in (0..scene.regions.len()).flat_map(|region| Kind::OF_REGION.map(|kind| (region, kind))) {
            figures.push(curves(scene, Some(region), (index, group), kind, metric));
        }
        if group.methods.iter().any(|&method| scene.regions[0].curves[method].end().radius > 0.0) {
            figures.push(curves(scene, None, (index, group), Kind::Radius, metric));
        }
    }
    for (index, sweep) in sweeps(scene).iter().enumerate().filter(|(_, sweep)| scene.methods[sweep[0]].sweep.len() > 1)
    {
        let method = &scene.methods[sweep[0]].name;
        figures.extend(scene.regions.iter().enumerate().map(|(place, region)| {
            let caption = format!("“{method}” after {}", scene.budget);
            let name = format!("heat-map_{}_{}", slug(index, method), slug(place, &region.name));
            Figure {
                region: Some(place),
                group: None,
                svg: heat_map(scene, region, sweep, &caption, metric),
                caption,
                name,
            }
        }));
    }
    figures
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Error,
    ErrorOverTime,
    Variance,
    Bias,
    Radius,
}

impl Kind {
    const OF_REGION: [Self; 4] = [Self::Error, Self::ErrorOverTime, Self::Variance, Self::Bias];

    fn mark(self, point: &Point, floor: f64) -> Mark {
        let (y, is_hollow) = match self {
            Self::Error | Self::ErrorOverTime => (point.error, point.at_reference),
            Self::Variance => (point.variance, false),
            Self::Bias => (point.squared_bias, point.squared_bias.low <= floor.max(0.0)),
            Self::Radius => (Interval { value: point.radius, low: point.radius, high: point.radius }, false),
        };
        Mark { x: if self == Self::ErrorOverTime { point.seconds } else { point.iterations }, y, is_hollow }
    }
}

fn curves(
    scene: &SceneSummary,
    place: Option<usize>,
    (index, group): (usize, &Group),
    kind: Kind,
    metric: Metric,
) -> Figure {
    let region = &scene.regions[place.unwrap_or(0)];
    let relative = if metric == Metric::Mse { "" } else { "relative " };
    let (name, caption, quantity) = match kind {
        Kind::Error => ("error", "Error over iterations", metric.to_string()),
        Kind::ErrorOverTime => ("time", "Error over time", metric.to_string()),
        Kind::Variance => ("variance", "Variance", format!("{relative}variance")),
        Kind::Bias => ("bias", "Squared bias", format!("{relative}squared bias")),
        Kind::Radius => ("radius", "Merge radius", "mean radius, scene units".into()),
    };
    let (floor, hollow) = match kind {
        Kind::Error | Kind::ErrorOverTime => {
            ((region.reference_error.total, "reference's own error"), "has reached it")
        }
        Kind::Bias => ((region.reference_error.squared_bias, "reference's own bias"), "not measurable"),
        Kind::Variance | Kind::Radius => ((f64::NAN, ""), ""),
    };
    let series = group.methods.iter().map(|&method| {
        let (curve, theory) = (&region.curves[method], scene.methods[method].theory);
        let slopes = match kind {
            Kind::Variance => curve.rates.variance.and(theory.variance),
            Kind::Bias => curve.rates.squared_bias.and(theory.squared_bias),
            _ => None,
        };
        Series {
            label: curve.method.clone(),
            marks: curve.points.iter().map(|point| kind.mark(point, floor.0)).collect(),
            guide: slopes.filter(|[from, to]| from == to).map(|[slope, _]| (slope, curve.rates.from_iterations)),
        }
    });
    let title = format!("{caption}: {}, {}", scene.name, region.name);
    let axis_labels = [if kind == Kind::ErrorOverTime { "seconds" } else { "iterations" }, &quantity];
    let svg = LinePlot { title: &title, axis_labels, series: series.collect(), floor, hollow }.svg();
    let suffix = place.map(|place| format!("_{}", slug(place, &region.name))).unwrap_or_default();
    let name = format!("{name}_{}{suffix}", slug(index, &group.name));
    Figure { region: place, group: Some(index), caption: caption.into(), name, svg }
}

/// The last swept setting runs across, and the combinations of the others down.
fn heat_map(scene: &SceneSummary, region: &RegionSummary, sweep: &[usize], title: &str, metric: Metric) -> String {
    let errors: Vec<Interval> = sweep.iter().map(|&method| region.curves[method].end().error).collect();
    let drifting: Vec<_> =
        sweep.iter().zip(&errors).map(|(&method, &error)| (error, region.curves[method].drift)).collect();
    let contenders = contenders(&drifting, region.reference_error.total / ENOUGH);
    let place_among = |labels: &mut Vec<String>, label: String| {
        labels.iter().position(|known| *known == label).unwrap_or_else(|| {
            labels.push(label);
            labels.len() - 1
        })
    };
    let (mut columns, mut rows, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    let last = scene.methods[sweep[0]].sweep.len() - 1;
    for (index, &method) in sweep.iter().enumerate() {
        let values: Vec<&str> = scene.methods[method].sweep.iter().map(|(_, value)| value.as_str()).collect();
        cells.push(Cell {
            column: place_among(&mut columns, values[last].into()),
            row: place_among(&mut rows, values[..last].join(", ")),
            error: errors[index],
            is_outlined: contenders.contains(&index),
            at_reference: region.curves[method].end().at_reference,
        });
    }
    let symbol = |name| match name {
        "radius" => "first radius r₁",
        "alpha" => "α",
        other => other,
    };
    let names: Vec<&str> = scene.methods[sweep[0]].sweep.iter().map(|(name, _)| symbol(name.as_str())).collect();
    let axis_labels = [names[last], &names[..last].join(", ")];
    HeatMap { title, quantity: &metric.to_string(), axis_labels, columns, rows, cells }.svg()
}
