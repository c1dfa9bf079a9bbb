//! Spells a plan out, and tries every setting on its scene, so that nothing is refused after rendering has begun.

use std::path::Path;

use serde_json::{Value, json};
use vcm_film::{Develop, Image};
use vcm_integrator::Renderer;
use vcm_scene::description::{Display, Radius, Settings, ToneMap};
use vcm_scene::{Scene, describe};

use crate::error::Result;
use crate::experiment::{Case, Experiment, Recipe, Source, Stage, Variant, label, probe_of, subpaths};
use crate::plan::{
    Budget, Method, PlanFile, PlannedScene, Reference, Region, WHOLE_IMAGE, combinations, repeated, spelt,
};

/// A reference's runs start as long as the methods', and may grow by this factor, unless the plan says otherwise.
const LAST_ROUND: f64 = 64.0;
/// A default reference starts sharper than a render: its noise is taken out of the errors, but its blur cannot be.
const REFERENCE_RADIUS: Radius = Radius::Pixels(0.25);

impl Experiment {
    /// Reads a plan with its scenes and references, and checks all of it. It renders and writes nothing.
    ///
    /// `examples` are the scenes that a plan may name as `example`: each one's name and JSON.
    pub fn load(plan: impl AsRef<Path>, examples: &[(&str, &str)]) -> Result<Self> {
        let file = PlanFile::read(plan.as_ref())?;
        let (plan, stem) = (file.plan(), file.path.file_stem().unwrap_or_default());
        let mut experiment = Self {
            title: plan.title.clone().unwrap_or_else(|| stem.to_string_lossy().into_owned()),
            about: plan.about.clone(),
            metric: plan.metric,
            seeds: file.seeds()?,
            stages: Vec::new(),
            inputs: vec![file.path.clone()],
            warnings: Vec::from_iter(file.warning()),
            notes: Vec::new(),
        };
        for (index, planned) in plan.scenes.iter().enumerate() {
            experiment.add_stage(&file, planned, &format!("/scenes/{index}"), examples)?;
        }
        Ok(experiment)
    }

    fn add_stage(
        &mut self,
        file: &PlanFile,
        planned: &PlannedScene,
        at: &str,
        examples: &[(&str, &str)],
    ) -> Result<()> {
        let (name, loaded) = (planned.name(), file.scene_of(planned, at, examples)?);
        let scene = Scene::new(&loaded.description, &loaded.assets).map_err(|error| file.error(at, error))?;
        let warnings = loaded.warnings.iter().map(ToString::to_string).chain(scene.warnings().iter().cloned());
        self.warnings.extend(warnings.map(|warning| format!("{name}: {warning}")));
        self.notes.extend(loaded.notes.iter().map(|note| format!("{name}: {note}")));

        let mut settings = (loaded.description.render)
            .overridden_by(&file.settings(&file.plan().settings, |key| format!("/settings{key}"))?)
            .overridden_by(&file.settings(&planned.settings, |key| format!("{at}/settings{key}"))?);
        (settings.iterations, settings.time, settings.seed) = (None, None, None);
        let staging = Staging { file, planned, at, scene: &scene, settings };
        let cases = staging.cases()?;

        for variant in cases.iter().flat_map(|case| &case.variants) {
            let notes = variant.notes.iter().map(|note| format!("{}: {note}", variant.method));
            let fresh: Vec<_> = notes.filter(|note| !self.notes.contains(note)).collect();
            self.notes.extend(fresh);
        }
        self.inputs.extend(staging.reference().0.files().chain(&planned.file).map(|name| file.beside(name)));
        let (about, develop) = (loaded.description.about.clone(), develop(&loaded.description.display));
        self.stages.push(Stage { scene, about, fingerprints: loaded.fingerprints(), develop, cases });
        Ok(())
    }
}

/// One scene of a plan, while its cases are worked out.
struct Staging<'a> {
    file: &'a PlanFile,
    planned: &'a PlannedScene,
    at: &'a str,
    scene: &'a Scene,
    /// What its methods and its reference start from.
    settings: Settings,
}

impl Staging<'_> {
    fn cases(&self) -> Result<Vec<Case>> {
        let mut groups: Vec<Vec<Variant>> = Vec::new();
        let methods = self.file.plan().methods.iter().enumerate();
        for (index, method) in methods.filter(|(_, method)| method.runs_on(self.planned)) {
            for variant in self.variants(method, &format!("/methods/{index}"))? {
                match groups.iter_mut().find(|group| view(&group[0].settings) == view(&variant.settings)) {
                    Some(group) => group.push(variant),
                    None => groups.push(vec![variant]),
                }
            }
        }
        let views: Vec<Value> = groups.iter().map(|group| json!(view(&group[0].settings))).collect();
        let differs = |key: &&str| views.iter().any(|view| view[key] != views[0][key]);
        let keys: Vec<&str> =
            ["resolution", "crop", "filter", "transparent", "hide_emitters"].into_iter().filter(differs).collect();
        let cases = groups.into_iter().zip(&views).map(|(variants, view)| {
            let differences: Vec<_> = keys.iter().map(|&key| (key.to_owned(), spelt(&view[key]))).collect();
            self.case(label(self.planned.name(), &differences), variants)
        });
        cases.collect()
    }

    fn variants(&self, method: &Method, at: &str) -> Result<Vec<Variant>> {
        let own = self.file.settings(&method.settings, |key| format!("{at}/settings{key}"))?;
        let mut axes = Vec::new();
        for (name, values) in method.sweep.axes() {
            let layers = values.iter().enumerate().map(|(index, value)| {
                let at = format!("{at}/sweep/{name}/{index}");
                let layer = serde_json::from_value(json!({ name: value })).map_err(|e| self.file.error(&at, e))?;
                Ok(((name.to_owned(), spelt(value)), self.file.settings(&layer, |_| at.clone())?))
            });
            axes.push(layers.collect::<Result<Vec<_>>>()?);
        }
        let variants = combinations(&axes).into_iter().map(|point| {
            let swept: Vec<_> = point.iter().map(|(choice, _)| choice.clone()).collect();
            let settings = point.iter().fold(own.clone(), |settings, (_, layer)| settings.overridden_by(layer));
            let subject = format!("`{}`", label(&method.name, &swept));
            let (settings, notes) = self.tried(&self.settings.overridden_by(&settings), at, &subject)?;
            Ok(Variant { method: method.name.clone(), swept, settings, notes })
        });
        variants.collect()
    }

    /// The resolved settings and the renderer's notes, if it accepts them.
    fn tried(&self, settings: &Settings, at: &str, subject: &str) -> Result<(Settings, Vec<String>)> {
        let renderer = Renderer::new(self.scene, settings)
            .map_err(|error| self.file.error(at, format!("{subject} on `{}`: {error}", self.planned.name())))?;
        let mut resolved = renderer.settings().clone();
        resolved.seed = None;
        Ok((resolved, renderer.notes().to_vec()))
    }

    fn case(&self, name: String, variants: Vec<Variant>) -> Result<Case> {
        let view = view(&variants[0].settings);
        let [width, height] = view.crop.map(|[_, _, w, h]| [w, h]).or(view.resolution).unwrap_or_default();
        let mut regions = vec![Region { name: WHOLE_IMAGE.into(), rectangle: [0, 0, width, height] }];
        for (index, region) in self.planned.regions.iter().enumerate() {
            let [x, y, w, h] = region.rectangle;
            self.file.require(
                w > 0 && h > 0 && x.saturating_add(w) <= width && y.saturating_add(h) <= height,
                &format!("{}/regions/{index}/rectangle", self.at),
                format_args!("{w} × {h} pixels at ({x}, {y}) are not a part of the image, which is {width} × {height}"),
            )?;
            regions.push(region.clone());
        }
        let size = [width as usize, height as usize];
        let target_error = self.planned.target_error.or(self.file.plan().target_error);
        let (reference, at) = self.reference();
        let reference = match reference.files().next() {
            Some(_) => Source::Given(self.given(reference, &at, size)?),
            None => Source::Rendered(Box::new(self.recipe(reference, &at, &variants, size)?)),
        };
        Ok(Case { name, size, budget: self.budget(), target_error, regions, variants, reference })
    }

    /// The reference that applies, and its place in the plan.
    fn reference(&self) -> (&Reference, String) {
        match &self.planned.reference {
            Some(own) => (own, format!("{}/reference", self.at)),
            None => (&self.file.plan().reference, "/reference".into()),
        }
    }

    fn given(&self, reference: &Reference, at: &str, [width, height]: [usize; 2]) -> Result<Vec<(String, Image)>> {
        let (mut names, mut images) = (Vec::new(), Vec::new());
        for (index, name) in reference.files().enumerate() {
            let at = if reference.file.is_some() { format!("{at}/file") } else { format!("{at}/files/{index}") };
            let image = vcm_film::read(self.file.beside(name)).map_err(|error| self.file.error(&at, error))?;
            let ((w, h), scene) = (image.size(), self.planned.name());
            let cause = format!("the reference {name} is {w} × {h}, but `{scene}` is rendered at {width} × {height}");
            self.file.require((w, h) == (width, height), &at, cause)?;
            if let Some(pixel) = image.pixels().iter().position(|pixel| !pixel.is_finite()) {
                let (x, y) = (pixel % width, pixel / width);
                return Err(self.file.error(&at, format!("pixel ({x}, {y}) of the reference {name} is not finite")));
            }
            names.push(name.clone());
            images.push(image);
        }
        match repeated(&images) {
            Some(index) => Err(self.file.error(at, format!("{} repeats an earlier reference's pixels", names[index]))),
            None => Ok(names.into_iter().zip(images).collect()),
        }
    }

    /// The first round. `variants` all aim at one image, of this size.
    fn recipe(&self, reference: &Reference, at: &str, variants: &[Variant], size: [usize; 2]) -> Result<Recipe> {
        let methods_view = view(&variants[0].settings);
        let settings = match &reference.settings {
            Some(own) => {
                let own = self.file.settings(own, |key| format!("{at}/settings{key}"))?;
                self.settings.overridden_by(&methods_view).overridden_by(&own)
            }
            None => {
                let (mut best, _) =
                    self.tried(&without_method(&self.settings).overridden_by(&methods_view), at, "the reference")?;
                let lengths = variants.iter().map(|variant| variant.settings.max_path_length);
                best.max_path_length = lengths.fold(best.max_path_length, Option::max);
                best.radius = Some(REFERENCE_RADIUS);
                best
            }
        };
        let (settings, _) = self.tried(&settings, at, "the reference")?;
        let cause =
            "a reference must have the `resolution`, `crop` and `filter` of its methods, and hide the same lights";
        self.file.require(view(&settings) == methods_view, &format!("{at}/settings"), cause)?;

        // The methods' budget, stretched if their iterations trace more subpaths than the reference's.
        let most = variants.iter().map(|variant| subpaths(&variant.settings, size)).fold(0.0, f64::max);
        let unit = match self.budget() {
            budget @ Budget::Iterations(_) => budget.times((most / subpaths(&settings, size)).max(1.0)),
            budget => budget,
        };
        let (budget, max_budget) = match (reference.budget, reference.max_budget) {
            (Some(budget), limit) => (budget, limit.unwrap_or(budget)),
            (None, None) => (unit, unit.times(LAST_ROUND)),
            (None, Some(limit)) if !limit.is_like(unit) => (limit.times(1.0 / LAST_ROUND), limit),
            (None, Some(limit)) if limit.amount() < unit.amount() => (limit, limit),
            (None, Some(limit)) => (unit, limit),
        };
        let probe = probe_of(&settings);
        probe.as_ref().map(|probe| self.tried(probe, at, "the reference's probe")).transpose()?;
        let (seeds, chooses_radius) = (reference.seeds(), reference.settings.is_none());
        Ok(Recipe { settings, budget, max_budget, seeds, chooses_radius, probe })
    }

    fn budget(&self) -> Budget {
        self.planned.budget.unwrap_or(self.file.plan().budget)
    }
}

impl Reference {
    fn files(&self) -> impl Iterator<Item = &String> {
        self.file.iter().chain(self.files.iter().flatten())
    }
}

/// The settings that say which image is wanted.
fn view(settings: &Settings) -> Settings {
    let Settings { resolution, crop, transparent, hide_emitters, .. } = *settings;
    describe!(Settings { resolution, crop, filter: settings.filter.clone(), transparent, hide_emitters })
}

/// Leaves the settings that say what is rendered, so that the defaults say how.
fn without_method(settings: &Settings) -> Settings {
    const METHOD: [&str; 25] = [
        "preset",
        "algorithm",
        "light_paths",
        "connections",
        "radius",
        "schedule",
        "alpha",
        "radii",
        "radii_file",
        "formula",
        "kernel",
        "merging",
        "first_hit_merges",
        "direct_splats",
        "mis",
        "mis_omit",
        "sampler",
        "roulette",
        "guiding",
        "adaptive_counts",
        "skip_faint",
        "equiangular",
        "markov_chains",
        "chain_steps",
        "mis_acceptance",
    ];
    let mut tree = json!(settings);
    tree.as_object_mut().into_iter().for_each(|keys| keys.retain(|key, _| !METHOD.contains(&key.as_str())));
    serde_json::from_value(tree).expect("every setting can be left out")
}

fn develop(display: &Display) -> Develop {
    let tone_map = match display.tone_map {
        ToneMap::Reinhard => vcm_film::ToneMap::Reinhard,
        ToneMap::Filmic => vcm_film::ToneMap::Filmic,
        _ => vcm_film::ToneMap::Clamp,
    };
    Develop::new(display.exposure, tone_map)
}
