//! What can be checked of a plan before any scene is read.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use vcm_formats::Document;
use vcm_scene::description::{ScheduleName, Settings, suggestion};

use super::schema::{Budget, MAX_SEEDS, Method, PLAN_VERSION, Plan, PlannedScene, Reference, Seeds};
use crate::error::{Error, Result};

const MAX_RUNS: f64 = 100_000.0;
/// Methods on all scenes, each point of a sweep counted. The page holds two pictures of each.
const MAX_VARIANTS: f64 = 2000.0;
const MAX_REGIONS: usize = 16;
const MAX_NAME: usize = 80;
/// A month.
const MAX_SECONDS: f64 = 30.0 * 86_400.0;
const DEFAULT_SEEDS: u32 = 8;
const DEFAULT_REFERENCE_SEEDS: u32 = 4;
pub(crate) const WHOLE_IMAGE: &str = "whole image";

/// A plan, and the means to blame a line of it.
pub(crate) struct PlanFile {
    document: Document<Plan>,
    pub path: PathBuf,
}

impl PlanFile {
    pub fn read(path: &Path) -> Result<Self> {
        let document = vcm_formats::parse_json(path).map_err(|error| Error(error.to_string()))?;
        let file = Self { document, path: path.to_owned() };
        file.check()?;
        Ok(file)
    }

    pub fn plan(&self) -> &Plan {
        &self.document.value
    }

    pub fn warning(&self) -> Option<String> {
        self.document.warning()
    }

    pub fn error(&self, pointer: &str, cause: impl Display) -> Error {
        Error(self.document.error_at(pointer, cause).to_string())
    }

    pub fn require(&self, holds: bool, pointer: &str, cause: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.error(pointer, cause)) }
    }

    /// A file that the plan names. Plans written on Windows have backslashes.
    pub fn beside(&self, name: &str) -> PathBuf {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        Some(folder.join(name)).filter(|path| path.exists()).unwrap_or_else(|| folder.join(name.replace('\\', "/")))
    }

    pub fn seeds(&self) -> Result<Vec<u64>> {
        let seeds: Vec<u32> = match self.plan().seeds.as_ref().unwrap_or(&Seeds::Count(DEFAULT_SEEDS)) {
            Seeds::Count(count) => (1..=*count).take(MAX_SEEDS as usize + 1).collect(),
            Seeds::List(seeds) => seeds.clone(),
        };
        let is_sensible = (1..=MAX_SEEDS as usize).contains(&seeds.len());
        self.require(is_sensible, "/seeds", format_args!("there must be from 1 to {MAX_SEEDS} seeds"))?;
        match repeated(&seeds) {
            Some(index) => Err(self.error(&format!("/seeds/{index}"), format!("seed {} comes twice", seeds[index]))),
            None => Ok(seeds.into_iter().map(u64::from).collect()),
        }
    }

    /// One layer of settings, checked, and with its table of radii read.
    pub fn settings(&self, given: &Settings, pointer: impl Fn(&str) -> String) -> Result<Settings> {
        let reserved = [
            (given.seed.is_some(), "seed", "seeds"),
            (given.iterations.is_some(), "iterations", "budget"),
            (given.time.is_some(), "time", "budget"),
        ];
        if let Some((_, key, owner)) = reserved.into_iter().find(|(is_given, ..)| *is_given) {
            return Err(self.error(&pointer(&format!("/{key}")), format!("a plan sets `{key}` through `{owner}`")));
        }
        given.validate().map_err(|invalid| self.error(&pointer(&invalid.pointer), invalid.cause))?;
        let mut settings = given.clone();
        // Otherwise an earlier layer's schedule would hide this one's formula.
        settings.schedule = settings.schedule.or(settings.formula.as_ref().map(|_| ScheduleName::Formula));
        if let Some(name) = settings.radii_file.take() {
            let place = pointer("/radii_file");
            self.require(settings.radii.is_none(), &place, "give `radii` or `radii_file`, not both")?;
            let radii = vcm_formats::read_radii(self.beside(&name));
            settings.radii = Some(radii.map_err(|error| self.error(&place, error))?);
        }
        Ok(settings)
    }

    fn check(&self) -> Result<()> {
        let plan = self.plan();
        self.require(plan.version == PLAN_VERSION, "/version", "this release reads plans of version 1")?;
        self.require(!plan.scenes.is_empty(), "/scenes", "a plan needs at least one scene")?;
        self.require(!plan.methods.is_empty(), "/methods", "a plan needs at least one method")?;
        self.budget(Some(plan.budget), "/budget")?;
        self.reference(&plan.reference, "/reference")?;
        self.target(plan.target_error, "/target_error")?;
        self.size()?;

        for (index, scene) in plan.scenes.iter().enumerate() {
            self.scene(scene, &format!("/scenes/{index}"))?;
        }
        let scenes: Vec<&str> = plan.scenes.iter().map(PlannedScene::name).collect();
        self.names(&scenes, "/scenes")?;
        self.names(&plan.methods.iter().map(|method| method.name.as_str()).collect::<Vec<_>>(), "/methods")?;
        for (index, method) in plan.methods.iter().enumerate() {
            self.method(method, &scenes, &format!("/methods/{index}"))?;
        }
        match plan.scenes.iter().position(|scene| !plan.methods.iter().any(|method| method.runs_on(scene))) {
            Some(index) => Err(self.error(&format!("/scenes/{index}"), "no method runs on this scene")),
            None => Ok(()),
        }
    }

    /// Counts before anything is spelt out, since a few lines can ask for more than memory holds.
    fn size(&self) -> Result<()> {
        let (plan, seeds) = (self.plan(), self.seeds()?.len() as f64);
        let (mut variants, mut references) = (0.0, 0.0);
        for scene in &plan.scenes {
            let methods = plan.methods.iter().filter(|method| method.runs_on(scene));
            variants += methods.map(|method| method.sweep.size()).sum::<f64>();
            references += scene.reference.as_ref().unwrap_or(&plan.reference).seeds() as f64;
        }
        let runs = variants * seeds + references;
        let cause = format!(
            "the plan asks for {runs} runs: {variants} combinations of scene and settings, from {seeds} seeds each, \
             and the references. The limits are {MAX_RUNS} runs and {MAX_VARIANTS} combinations"
        );
        self.require(runs <= MAX_RUNS && variants <= MAX_VARIANTS, "/methods", cause)
    }

    fn scene(&self, scene: &PlannedScene, at: &str) -> Result<()> {
        let sources = [scene.file.is_some(), scene.example.is_some(), scene.inline.is_some()];
        let count = sources.into_iter().filter(|is_given| *is_given).count();
        self.require(count == 1, at, "a scene needs exactly one of `file`, `example` and `inline`")?;
        self.require(scene.defines.is_empty() || scene.file.is_some(), at, "`defines` needs a `file`")?;
        self.budget(scene.budget, &format!("{at}/budget"))?;
        self.target(scene.target_error, &format!("{at}/target_error"))?;
        if let Some(reference) = &scene.reference {
            self.reference(reference, &format!("{at}/reference"))?;
        }
        let (at, names) = (format!("{at}/regions"), Vec::from_iter(scene.regions.iter().map(|r| r.name.as_str())));
        self.require(names.len() <= MAX_REGIONS, &at, format_args!("a scene has at most {MAX_REGIONS} regions"))?;
        self.require(!names.contains(&WHOLE_IMAGE), &at, format_args!("`{WHOLE_IMAGE}` is always a region"))?;
        self.names(&names, &at)
    }

    fn method(&self, method: &Method, scenes: &[&str], at: &str) -> Result<()> {
        let runs_nowhere = method.scenes.as_ref().is_some_and(Vec::is_empty);
        self.require(!runs_nowhere, &format!("{at}/scenes"), "`scenes` is empty; leave it out to run on all")?;
        for (index, name) in method.scenes.iter().flatten().enumerate() {
            let cause = format!("the plan has no scene `{name}`{}", suggestion(name, scenes.iter().copied()));
            self.require(scenes.contains(&name.as_str()), &format!("{at}/scenes/{index}"), cause)?;
        }
        let fixed = serde_json::json!(method.settings);
        for (name, values) in method.sweep.axes() {
            let at = format!("{at}/sweep/{name}");
            self.require(!values.is_empty(), &at, format_args!("the sweep has no value for `{name}`"))?;
            self.require(fixed.get(name).is_none(), &at, format_args!("`{name}` is both set and swept"))?;
            if let Some(index) = repeated(values) {
                return Err(self.error(&format!("{at}/{index}"), format!("{} comes twice", values[index])));
            }
        }
        Ok(())
    }

    fn reference(&self, reference: &Reference, at: &str) -> Result<()> {
        let is_rendered = reference.settings.is_some()
            || reference.budget.or(reference.max_budget).is_some()
            || reference.seeds.is_some();
        let ways = [reference.file.is_some(), reference.files.is_some(), is_rendered];
        let cause =
            "a reference is a `file`, some `files`, or rendered by `settings`, `budget` and `seeds`: choose one";
        self.require(ways.into_iter().filter(|way| *way).count() <= 1, at, cause)?;
        self.require(reference.files.as_ref().is_none_or(|files| !files.is_empty()), at, "`files` is empty")?;
        self.budget(reference.budget, &format!("{at}/budget"))?;
        let at = format!("{at}/max_budget");
        self.budget(reference.max_budget, &at)?;
        let fits = |(first, last): (Budget, Budget)| first.is_like(last) && first.amount() <= last.amount();
        let cause = "`max_budget` must be of the same kind as `budget`, and no smaller";
        self.require(reference.budget.zip(reference.max_budget).is_none_or(fits), &at, cause)
    }

    fn target(&self, error: Option<f64>, at: &str) -> Result<()> {
        self.require(error.is_none_or(|error| error > 0.0), at, "`target_error` must be above 0")
    }

    fn budget(&self, budget: Option<Budget>, at: &str) -> Result<()> {
        let Some(Budget::Time(seconds)) = budget else { return Ok(()) };
        let cause = format!("`time` must be above 0 and at most {MAX_SECONDS} seconds, not {seconds:?}");
        self.require(seconds > 0.0 && seconds <= MAX_SECONDS, &format!("{at}/time"), cause)
    }

    fn names(&self, names: &[&str], list: &str) -> Result<()> {
        let at = |index| format!("{list}/{index}/name");
        for (index, name) in names.iter().enumerate() {
            let fits = !name.trim().is_empty() && name.chars().count() <= MAX_NAME && !name.contains(char::is_control);
            self.require(fits, &at(index), format_args!("a name is one line of 1 to {MAX_NAME} characters"))?;
        }
        match repeated(names) {
            Some(index) => Err(self.error(&at(index), format!("the name `{}` is taken; give another", names[index]))),
            None => Ok(()),
        }
    }
}

/// The place of the first item that equals an earlier one.
pub(crate) fn repeated<T: PartialEq>(items: &[T]) -> Option<usize> {
    (0..items.len()).find(|&index| items[..index].contains(&items[index]))
}

impl PlannedScene {
    pub(crate) fn name(&self) -> &str {
        let stem = self.file.as_deref().and_then(|file| Path::new(file).file_stem()?.to_str());
        self.name.as_deref().or(self.example.as_deref()).or(stem).unwrap_or("scene")
    }
}

impl Method {
    pub(crate) fn runs_on(&self, scene: &PlannedScene) -> bool {
        self.scenes.as_ref().is_none_or(|names| names.iter().any(|name| name == scene.name()))
    }
}

impl Reference {
    pub(crate) fn seeds(&self) -> u64 {
        self.seeds.unwrap_or(DEFAULT_REFERENCE_SEEDS).into()
    }
}
