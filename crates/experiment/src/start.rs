//! A first experiment for a scene that has no plan: a sweep of the radius and α, and the flags that it recommends.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use vcm_formats::Options;
use vcm_scene::description::{Radius, Settings};

use crate::error::{Error, Result};
use crate::folder::{create_folder, write};
use crate::report::Report;
use crate::runs::Cache;
use crate::statistics::{Doubt, merges};
use crate::summary::{RegionSummary, SceneSummary};

/// The sweep renders about this many pixels, so that a run of a few seconds gets past its pilot passes.
const PIXELS: f64 = 48.0 * 48.0;
/// In pixel footprints, which follow the scene's scale as the camera sees it.
const RADII: [f64; 5] = [0.1, 0.2, 0.4, 0.8, 1.6];
const ALPHAS: [f64; 2] = [0.67, 0.85];
const SEEDS: usize = 4;
/// The lengths of the reference's two rounds, in budgets. With the probes, its 4 seeds take 5 times their sum.
const ROUNDS: [f64; 2] = [2.0, 8.0];
const BUDGETS_IN_ALL: f64 = (RADII.len() * ALPHAS.len() * SEEDS) as f64 + 5.0 * (ROUNDS[0] + ROUNDS[1]);
/// Shorter runs say little about a render.
const FEWEST_ITERATIONS: f64 = 8.0;
/// The renderer accepts this many footprints on any scene.
const LARGEST_RADIUS: f64 = 8.0;

/// A plan, written for one scene, that asks which first radius and which α give the least error in the same time.
#[derive(Clone, Debug)]
pub struct RadiusSweep {
    plan: PathBuf,
    /// The scene's own resolution, and its width over the sweep's.
    resolution: [u32; 2],
    magnification: f64,
    /// Flags for the scene's settings that the sweep replaces.
    other_flags: String,
}

/// What a [`RadiusSweep`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recommendation {
    /// For `vcm render`, at the scene's own resolution.
    pub flags: String,
    /// How far to trust them, in sentences.
    pub reasons: String,
}

impl RadiusSweep {
    /// Whether a file is a scene and not a plan. A file that cannot be read counts as a plan, whose reader says why.
    pub fn is_scene(path: impl AsRef<Path>) -> bool {
        const FORMATS: [&str; 7] = ["xml", "pbrt", "gltf", "glb", "obj", "ply", "gz"];
        let has = |tree: &Value, keys: &[&str]| keys.iter().any(|key| tree.get(key).is_some());
        let extension = path.as_ref().extension().unwrap_or_default();
        FORMATS.iter().any(|format| extension.eq_ignore_ascii_case(format))
            || vcm_formats::parse_json::<Value>(path).is_ok_and(|document| {
                has(&document.value, &["objects", "camera", "lights"]) && !has(&document.value, &["scenes", "methods"])
            })
    }

    /// Writes `plan.json` into `folder`, for runs that take at most about `seconds` in all.
    ///
    /// `defines` are a Mitsuba file's parameters. A plan there that someone has edited is not replaced.
    pub fn write(
        scene: impl AsRef<Path>,
        defines: &BTreeMap<String, String>,
        folder: impl AsRef<Path>,
        seconds: f64,
    ) -> Result<Self> {
        let (scene, folder, mut options) = (scene.as_ref(), folder.as_ref(), Options::default());
        options.defines.clone_from(defines);
        let loaded = vcm_formats::load(scene, &options).map_err(|error| Error(error.to_string()))?;
        let given = &loaded.description.render;
        let mut own = given.clone();
        (own.schedule, own.radii_file) = (None, None);
        let own = vcm_integrator::resolve(&own).map_err(|error| Error::in_file(scene, error))?;
        let file = std::path::absolute(scene).map_err(|error| Error::in_file(scene, error))?;
        let file =
            file.to_str().ok_or_else(|| Error::in_file(scene, "a plan cannot hold this name, which is not UTF-8"))?;

        let (mut settings, magnification) = preview(&own);
        let mut other_flags = String::new();
        if !merges(&own) {
            settings["algorithm"] = "vcm".into();
            other_flags += " --algorithm vcm";
        }
        let budget = significant(seconds / BUDGETS_IN_ALL);
        let name = scene.file_name().unwrap_or_default().to_string_lossy();
        let plan = json!({
            "version": 1,
            "title": format!("The merge radius for {name}"),
            "about": "Which first radius and which α give the least error in the same time, on a small image?",
            "scenes": [{ "name": "scene", "file": file, "defines": defines }],
            "settings": settings,
            "methods": [{ "name": "power", "sweep": { "radius": RADII.map(Radius::Pixels), "alpha": ALPHAS } }],
            "seeds": SEEDS,
            "budget": { "time": budget },
            "reference": { "budget": { "time": ROUNDS[0] * budget }, "max_budget": { "time": ROUNDS[1] * budget } },
        });
        let plan = save(folder, &format!("{plan:#}\n"))?;
        Ok(Self { plan, resolution: own.resolution.unwrap_or_default(), magnification, other_flags })
    }

    /// The plan's file.
    pub fn plan(&self) -> &Path {
        &self.plan
    }

    /// The flags of the best setting, from the report of this sweep's plan.
    pub fn recommend(&self, report: &Report) -> Option<Recommendation> {
        let scene = report.summary().scenes.first()?;
        let region = &scene.regions[0];
        let best = best(scene, region)?;
        let settings = &scene.methods[best].settings;
        let (Some(Radius::Pixels(radius)), Some(alpha)) = (settings.radius, settings.alpha) else { return None };
        // With N light paths the best radius goes as N^(−1/6) in smooth light and N^(−1/3) at edges. N follows the
        // pixel count, so N^(−1/4) makes the radius, in footprints, grow with the root of the image's width.
        let scaled = Radius::Pixels(significant((radius * self.magnification.sqrt()).min(LARGEST_RADIUS)));

        let mut reasons = certainty(scene, region, best);
        if radius == RADII[0] || radius == RADII[RADII.len() - 1] {
            reasons += " That radius is at the end of the sweep; add others to the plan to look beyond it.";
        }
        if self.magnification > 1.0 {
            let [width, height] = self.resolution;
            reasons += &format!(" For {width} × {height} pixels, {radius}px is scaled to {scaled} by a rule of thumb.");
        }
        let flags = format!("--schedule power --radius {scaled} --alpha {alpha}{}", self.other_flags);
        Some(Recommendation { flags, reasons })
    }
}

/// The settings that make a small image of the same view, and how many times as wide the full one is.
fn preview(own: &Settings) -> (Value, f64) {
    let [width, height] = own.resolution.unwrap_or_default();
    let [x, y, w, h] = own.crop.unwrap_or([0, 0, width, height]);
    let magnification = (f64::from(w) * f64::from(h) / PIXELS).sqrt().max(1.0);
    let shrunk = |length: u32| (f64::from(length) / magnification).round() as u32;
    let size = [width, height].map(|side| shrunk(side).max(1));
    let mut settings = json!({ "resolution": size, "schedule": "power" });
    if own.crop.is_some() {
        let [x, y] = [shrunk(x).min(size[0] - 1), shrunk(y).min(size[1] - 1)];
        settings["crop"] = json!([x, y, shrunk(w).clamp(1, size[0] - x), shrunk(h).clamp(1, size[1] - y)]);
    }
    if let Some(count) = own.light_paths {
        settings["light_paths"] = ((count as f64 / magnification.powi(2)).ceil() as u64).into();
    }
    (settings, magnification)
}

/// A copy in the cache tells a plan that was written here from one that someone has edited since.
fn save(folder: &Path, text: &str) -> Result<PathBuf> {
    let (path, cache) = (folder.join("plan.json"), Cache::within(folder).0);
    let copy = cache.join("written-plan.json");
    if fs::read(&path).is_ok_and(|old| old != text.as_bytes() && fs::read(&copy).ok() != Some(old)) {
        return Err(Error::in_file(
            &path,
            "the sweep's plan would replace this file; run it as a plan, or name another folder",
        ));
    }
    create_folder(&cache)?;
    write(&path, text.as_bytes())?;
    write(&copy, text.as_bytes())?;
    Ok(path)
}

/// Of the settings that cannot be told apart, the lowest may only be lucky. So each shares its radius's mean error.
fn best(scene: &SceneSummary, region: &RegionSummary) -> Option<usize> {
    let error = |method: usize| region.curves[method].end().error.value;
    let score = |&method: &usize| {
        let radius = |at: usize| scene.methods[at].settings.radius;
        let alike: Vec<f64> = (0..scene.methods.len()).filter(|&at| radius(at) == radius(method)).map(error).collect();
        (alike.iter().sum::<f64>() / alike.len() as f64, error(method))
    };
    region.ranking.contenders.iter().copied().min_by(|a, b| score(a).partial_cmp(&score(b)).unwrap_or(Ordering::Equal))
}

fn certainty(scene: &SceneSummary, region: &RegionSummary, best: usize) -> String {
    let (start, others) = (format!("“{}” did best", scene.methods[best].label), scene.methods.len() - 1);
    let guess = |cause: &str| format!("{start}, but {cause}, so this is a guess. Give the sweep more time.");
    match (region.ranking.withheld, region.ranking.contenders.len() - 1) {
        _ if region.curves[best].end().iterations < FEWEST_ITERATIONS => {
            guess(&format!("its runs had under {FEWEST_ITERATIONS} iterations"))
        }
        (Some(Doubt::ReferenceMissesLight), _) => guess("the reference misses light"),
        // More time would improve the settings as much as the reference.
        (Some(Doubt::ReferenceTooCoarse), rivals) => format!(
            "{start}, but the reference is too coarse, so this is a guess; {rivals} of the {others} other settings \
            cannot be told from the lowest error. Raise the reference's `max_budget` in the plan, and run the plan."
        ),
        _ if region.curves[best].misses_light => guess("it misses light"),
        (_, 0) => format!("{start}, by more than chance."),
        (_, rivals) => {
            format!("{start}; {rivals} of the {others} other settings cannot be told from the lowest error.")
        }
    }
}

/// Rounded to two digits.
fn significant(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}
