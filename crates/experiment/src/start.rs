//! A first experiment for a scene that has no plan: a sweep of the radius and α, and the flags that it recommends.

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

/// The sweep renders about this many pixels.
const PIXELS: f64 = 80.0 * 80.0;
/// In pixel footprints, which follow the scene's scale as the camera sees it.
const RADII: [f64; 5] = [0.125, 0.25, 0.5, 1.0, 2.0];
const ALPHAS: [f64; 3] = [0.6, 0.75, 0.9];
const SEEDS: usize = 4;
/// The reference's longest runs, in budgets. With the rounds before and the probes, its 4 seeds take 105 budgets.
const REFERENCE_LENGTH: f64 = 16.0;
const BUDGETS_IN_ALL: f64 = (RADII.len() * ALPHAS.len() * SEEDS + 105) as f64;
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
            "reference": { "max_budget": { "time": REFERENCE_LENGTH * budget } },
        });
        let plan = save(folder, &format!("{plan:#}\n"))?;
        Ok(Self { plan, resolution: own.resolution.unwrap_or_default(), magnification, other_flags })
    }

    /// The plan's file.
    pub fn plan(&self) -> &Path {
        &self.plan
    }

    /// The flags of the setting with the least error, from the report of this sweep's plan.
    pub fn recommend(&self, report: &Report) -> Option<Recommendation> {
        let scene = report.summary().scenes.first()?;
        let region = &scene.regions[0];
        let settings = &scene.methods[region.ranking.contenders[0]].settings;
        let (Some(Radius::Pixels(radius)), Some(alpha)) = (settings.radius, settings.alpha) else { return None };
        // With N light paths the best radius goes as N^(−1/6) in smooth light and N^(−1/3) at edges. N follows the
        // pixel count, so N^(−1/4) makes the radius, in footprints, grow with the root of the image's width.
        let scaled = Radius::Pixels(significant((radius * self.magnification.sqrt()).min(LARGEST_RADIUS)));

        let mut reasons = certainty(scene, region);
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

fn certainty(scene: &SceneSummary, region: &RegionSummary) -> String {
    let (contenders, all) = (&region.ranking.contenders, scene.methods.len());
    let lowest = format!("“{}” had the least error", scene.methods[contenders[0]].label);
    match (region.ranking.withheld, contenders.len()) {
        (Some(Doubt::LowestMissesLight), _) => format!("{lowest}, but it misses light, so this is a guess."),
        (Some(_), _) => {
            format!("{lowest}, but the reference fell short, so this is a guess; give the sweep more time.")
        }
        (None, 1) => format!("{lowest}, by more than chance."),
        (None, count) if count == all => {
            format!("{lowest}, but by no more than chance: the radius hardly matters here.")
        }
        (None, count) => format!("{lowest}; {} of the {} other settings cannot be told from it.", count - 1, all - 1),
    }
}

/// Rounded to two digits.
fn significant(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}
