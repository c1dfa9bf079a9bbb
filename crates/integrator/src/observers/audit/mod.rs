//! Checks Theorem 1 of the paper, that throughput weights equal density weights, on paths that a render really samples.
//!
//! Each of the three ways has a file. They share the materials and the lights, through `path`, and no weight code.

mod by_densities;
mod by_recursion;
mod by_throughputs;
mod path;
mod refracted;
mod report;
mod segments;
mod step;

use std::sync::{Mutex, PoisonError};

use self::by_throughputs::Throughputs;
use self::path::{Local, Path};
pub use self::report::AuditReport;
use self::report::{Differences, PathReport, TechniqueReport, VertexReport};
use crate::engine::{Contribution, IterationStats, LightPaths, Pass, Record, Recorder, Source, Stage};
use crate::sampling::{mix, unit_of};
use crate::vcm::techniques::{Technique, TechniqueKind};

/// Checks about `paths` paths of the iterations that `step` renders, in an image of this many pixels.
pub(crate) fn run<E>(
    pixels: usize,
    paths: usize,
    mut step: impl FnMut(&mut dyn Recorder) -> Result<IterationStats, E>,
) -> Result<AuditReport, E> {
    // The second iteration is the first with a radius that the schedule has changed.
    const ITERATIONS: std::ops::RangeInclusive<usize> = 2..=4;
    // A small image may need more to find any light at all.
    const PATIENCE_IN_PIXELS: usize = 1 << 20;
    let mut auditor = Auditor { share: paths as f64 / (8.0 * pixels as f64), report: Mutex::default() };
    let mut non_finite = 0;
    for iteration in 1..=(PATIENCE_IN_PIXELS / pixels).clamp(*ITERATIONS.end(), 4096) {
        non_finite += step(&mut auditor)?.non_finite;
        let checked = auditor.report.get_mut().unwrap_or_else(PoisonError::into_inner).paths() as f64;
        let enough = if iteration < *ITERATIONS.end() { 0.8 * paths as f64 } else { 1.0 };
        if iteration >= *ITERATIONS.start() && checked >= enough {
            break;
        }
        auditor.share = (auditor.share * (paths as f64 / checked - 1.0).clamp(0.25, 30.0)).min(1.0);
    }
    Ok(auditor.report.into_inner().unwrap_or_else(PoisonError::into_inner).finished(non_finite))
}

struct Auditor {
    /// Of all contributions, to check.
    share: f64,
    report: Mutex<AuditReport>,
}

impl Recorder for Auditor {
    fn inspect(&self, stage: &Stage, found: &Contribution) -> Option<Record> {
        let words = [found.sample.film.x, found.sample.film.y, found.weight, found.estimate.element_sum()];
        if unit_of(words.iter().fold(0, |hash, word| mix(hash, word.to_bits().into()))) < self.share {
            let kind = match found.kind {
                TechniqueKind::NextEvent if found.placed.is_some() => "equiangular sampling",
                TechniqueKind::Merge if found.placed.is_some() => "merging in a medium",
                _ if matches!(found.source, Source::Refracted(_)) => "sampling a light through glass",
                TechniqueKind::HitLight => "hitting a light",
                TechniqueKind::NextEvent => "sampling a light",
                TechniqueKind::Connect => "connecting two subpaths",
                TechniqueKind::LightTracing => "connecting to the camera",
                TechniqueKind::Merge => "merging",
            };
            let path = check(stage, found);
            self.report.lock().unwrap_or_else(PoisonError::into_inner).add(kind, path);
        }
        None
    }

    fn reads_light_subpaths(&self) -> bool {
        true
    }

    fn collect(&mut self, _: &Pass, _: &LightPaths, _: &[Record]) {}
}

/// Stands for a difference that is not a number, or a path that cannot even be rebuilt.
const UTTERLY_DIFFERENT: f64 = 1.0;

fn check(stage: &Stage, found: &Contribution) -> PathReport {
    let sampled_by = found.technique().to_string();
    let mut report = PathReport {
        sampled_by,
        film: found.sample.film.into(),
        vertices: Vec::new(),
        techniques: Vec::new(),
        added: found.value().into(),
        expected: [0.0; 3],
        differences: Differences { used_weight: UTTERLY_DIFFERENT, ..Differences::default() },
    };
    compare(stage, found, &mut report);
    report
}

fn compare(stage: &Stage, found: &Contribution, report: &mut PathReport) -> Option<()> {
    let path = &Path::of(stage, found)?;
    let (locals, ways) = (&path.locals(stage.pass), &path.ways(stage.pass));
    report.vertices = describe(path, locals);
    let own = ways.iter().position(|&way| way == path.own)?;

    let whole = Throughputs { stage, path, locals };
    let recursion = by_recursion::weights(stage.pass, path, ways);
    let (throughputs, densities) = (whole.weights(ways), by_densities::weights(stage, path, locals, ways));
    let sample_weight =
        f64::from(found.weight * found.sample.filter_weight / found.survival) / path.count_per_sample(stage, ways[own]);
    let at_mean_kernel = whole.of(ways[own]) * sample_weight * path.scale / path.spared;
    let expected = at_mean_kernel * path.kernel;

    let apart = |a: f64, b: f64| if (a - b).is_nan() { UTTERLY_DIFFERENT } else { (a - b).abs() };
    let furthest = |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0, |most, (&a, &b)| apart(a, b).max(most));
    // Below this, single precision has too few digits left to compare.
    let scale = at_mean_kernel.abs().max_element().max(1e-30);
    report.differences = Differences {
        recursion_and_throughputs: furthest(&recursion, &throughputs),
        recursion_and_densities: furthest(&recursion, &densities),
        throughputs_and_densities: furthest(&throughputs, &densities),
        used_weight: apart(found.weight.into(), recursion[own]),
        sum_of_weights: apart(recursion.iter().sum(), 1.0),
        added_value: furthest(&(found.value().as_dvec3() / scale).to_array(), &(expected / scale).to_array()),
    };
    report.expected = expected.into();
    report.techniques = (ways.iter().enumerate())
        .map(|(at, &way)| {
            let light = locals.len() - way.camera + usize::from(way.kind == TechniqueKind::Merge);
            TechniqueReport {
                technique: Technique::new(way.kind, way.camera, light).to_string(),
                count: path.count(stage, way),
                throughput: whole.of(way).element_sum() / 3.0,
                by_recursion: recursion[at],
                by_throughputs: throughputs[at],
                by_densities: densities[at],
            }
        })
        .collect();
    Some(())
}

fn describe(path: &Path, locals: &[Local]) -> Vec<VertexReport> {
    let detail = format!("radius {:.3e}", path.sample.radius);
    let camera = VertexReport { kind: "camera", position: path.sample.ray.origin.into(), detail };
    let surfaces = path.nodes.iter().zip(locals).map(|(node, local)| VertexReport {
        kind: match local.delta_index {
            Some(_) => "specular",
            None if node.vertex.surface.is_in_medium() => "medium",
            None => "surface",
        },
        position: node.vertex.surface.point.position.into(),
        detail: format!(
            "toward the light and the camera: pdf {:.3e} {:.3e}, survival {:.3} {:.3}, cos {:.4} {:.4}, shading cos {:.4} {:.4}",
            local.pdf_to_light,
            local.pdf_to_camera,
            local.camera_survival,
            local.light_survival,
            local.geometric_to_light,
            local.geometric_to_camera,
            local.shading_to_light,
            local.shading_to_camera,
        ),
    });
    let ray = &path.light_ray;
    let emission = path.emission_density;
    let light = VertexReport {
        kind: if ray.is_distant { "far light" } else { "light" },
        position: if ray.is_distant { -ray.direction } else { ray.point.position }.into(),
        detail: format!("pdf of emitting {emission:.3e}, of sampling {:.3e}", path.next_event_density),
    };
    [camera].into_iter().chain(surfaces).chain([light]).collect()
}
