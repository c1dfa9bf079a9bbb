//! Checks Theorem 1 of the paper, that throughput weights equal density weights, on paths that a render really samples.
//!
//! Each of the three ways has a file. They share the materials and the lights, through `path`, and no weight code.

mod by_densities;
mod by_recursion;
mod by_throughputs;
mod path;
mod report;

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};

use vcm_scene::Scene;
use vcm_scene::description::Settings;

use self::by_throughputs::Throughputs;
use self::path::{Local, Path, Way, sample_count};
pub use self::report::AuditReport;
use self::report::{Differences, PathReport, TechniqueReport, VertexReport};
use crate::camera_paths::Stage;
use crate::contribution::{Contribution, Observer, Share};
use crate::iteration::Pass;
use crate::light_paths::LightPaths;
use crate::sampler::{mix, unit_of};
use crate::techniques::{Joint, Technique};
use crate::vertex::Subpath;
use crate::{Renderer, SettingsError};

/// Renders a few iterations with these settings, and checks about `paths` of the paths that they add to the image.
///
/// The references hold every factor, so a setting that omits one from the weights fails where that factor varies.
pub fn audit(scene: &Scene, settings: &Settings, paths: usize) -> Result<AuditReport, SettingsError> {
    Ok(run(Renderer::new(scene, settings)?, paths))
}

fn run(mut renderer: Renderer, paths: usize) -> AuditReport {
    // The second iteration is the first with a radius that the schedule has changed.
    const ITERATIONS: std::ops::RangeInclusive<usize> = 2..=4;
    // A small image may need more to find any light at all.
    const PATIENCE_IN_PIXELS: usize = 1 << 20;
    let pixels = renderer.film().width() * renderer.film().height();
    let mut auditor = Auditor { share: paths as f64 / (8.0 * pixels as f64), report: Mutex::default() };
    for iteration in 1..=(PATIENCE_IN_PIXELS / pixels).clamp(*ITERATIONS.end(), 4096) {
        renderer.step_observed(&AtomicBool::new(false), Some(&mut auditor));
        let checked = auditor.report.get_mut().unwrap_or_else(PoisonError::into_inner).paths() as f64;
        let enough = if iteration < *ITERATIONS.end() { 0.8 * paths as f64 } else { 1.0 };
        if iteration >= *ITERATIONS.start() && checked >= enough {
            break;
        }
        auditor.share = (auditor.share * (paths as f64 / checked - 1.0).clamp(0.25, 30.0)).min(1.0);
    }
    auditor.report.into_inner().unwrap_or_else(PoisonError::into_inner).finished()
}

struct Auditor {
    /// Of all contributions, to check.
    share: f64,
    report: Mutex<AuditReport>,
}

impl Observer for Auditor {
    fn inspect(&self, stage: &Stage, found: &Contribution) -> bool {
        let words = [found.pixel.film.x, found.pixel.film.y, found.weight, found.estimate.element_sum()];
        if unit_of(words.iter().fold(0, |hash, word| mix(hash, word.to_bits().into()))) < self.share {
            let joint = match found.joint {
                Joint::HitLight => "hitting a light",
                Joint::SampleLight => "sampling a light",
                Joint::Connect => "connecting two subpaths",
                Joint::ConnectToCamera => "connecting to the camera",
                Joint::Merge => "merging",
            };
            let path = check(stage, found);
            self.report.lock().unwrap_or_else(PoisonError::into_inner).add(joint, path);
        }
        false
    }

    fn collect(&mut self, _: &Pass, _: &LightPaths, _: &[Share]) {}
}

/// Stands for a difference that is not a number, or a path that cannot even be rebuilt.
const UTTERLY_DIFFERENT: f64 = 1.0;

fn check(stage: &Stage, found: &Contribution) -> PathReport {
    let sampled_by = found.technique(stage).to_string();
    let mut report = PathReport {
        sampled_by,
        film: found.pixel.film.into(),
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
    let own =
        ways.iter().position(|&way| way == Way { joint: found.joint, camera: found.camera.map_or(0, Subpath::len) })?;

    let whole = Throughputs { stage, path, locals };
    let recursion = by_recursion::weights(stage.pass, path, ways)?;
    let (throughputs, densities) = (whole.weights(ways), by_densities::weights(stage, path, locals, ways));
    let sample_weight =
        f64::from(found.weight * found.pixel.filter_weight / found.kept) / sample_count(stage, found.joint);
    let at_mean_kernel = whole.of(ways[own]) * sample_weight / path.spared;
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
            let light = locals.len() - way.camera + usize::from(way.joint == Joint::Merge);
            TechniqueReport {
                technique: Technique::new(way.joint, way.camera, light).to_string(),
                count: path.count(stage, way.joint),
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
    let detail = format!("radius {:.3e}", path.pixel.radius);
    let camera = VertexReport { kind: "camera", position: path.pixel.ray.origin.into(), detail };
    let surfaces = path.nodes.iter().zip(locals).map(|(node, local)| VertexReport {
        kind: if local.specular_index.is_some() { "specular" } else { "surface" },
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
    let (ray, light) = (&path.light_ray, &path.light);
    let emission = light.emission_density * path.steering_density;
    let light = VertexReport {
        kind: if ray.is_distant { "far light" } else { "light" },
        position: if ray.is_distant { -ray.direction } else { ray.point.position }.into(),
        detail: format!("pdf of emitting {emission:.3e}, of sampling {:.3e}", light.sample_density),
    };
    [camera].into_iter().chain(surfaces).chain([light]).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use vcm_scene::description::{Assets, SceneDescription};

    use super::*;

    #[test]
    fn a_density_that_is_off_by_one_percent_is_caught() {
        let description: SceneDescription = serde_json::from_value(json!({
            "camera": { "position": [0, -0.9, 0] },
            "render": { "resolution": [24, 24] },
            "objects": [{ "shape": { "type": "cube" } }],
            "lights": [{ "type": "point", "position": [0, 0, 0.5] }],
        }))
        .unwrap();
        let scene = Scene::new(&description, &Assets::default()).unwrap();
        let audit_with =
            |factor| run(Renderer::new(&scene, &description.render).unwrap().with_spoiled_density(factor), 2000);
        assert!(audit_with(1.0).passed(), "{}", audit_with(1.0));
        let spoiled = audit_with(1.01);
        assert!(!spoiled.passed());
        assert!(spoiled.to_string().contains("x1  surface"), "{spoiled}");
    }
}
