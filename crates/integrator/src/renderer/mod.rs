//! The progressive loop: plans each iteration, renders it, and adds it to the film.

mod audit;
mod memory;
mod preview;
mod setup;
mod state;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use glam::Vec3;
use vcm_film::{Film, Image};
use vcm_scene::Scene;
use vcm_scene::description::{ScheduleName, Settings};

pub use self::audit::audit;
pub use self::memory::check_memory;
use self::setup::{SceneHandle, Setup};
use self::state::State;
pub use self::state::StateError;
use crate::engine::{IterationStats, Plan, Recorder, Stopwatch, Workspace};
use crate::features::radius::{Adaptation, DiskSums, Outlook, Radii, Schedule};
use crate::observers::layers::{Layer, PartialImage, render_feature};
use crate::observers::technique_images::{Sorter, TechniqueImage, TechniqueSums};
use crate::settings::{SettingsError, resolve};
use crate::training::{Learned, Tables};

/// Renders a scene, one iteration at a time. The pixels depend on the seed, and not on the number of threads.
pub struct Renderer<'a> {
    setup: Setup<'a>,
    settings: Settings,
    notes: Vec<String>,
    /// This renderer takes every `shards`th iteration, from number `shard` on.
    shard: u64,
    shards: u64,
    state: State,
    learned: Learned,
    /// What follows from `learned`; `None` until that is worked out.
    tables: Option<Tables>,
    workspace: Workspace,
    film: Film,
    layers: BTreeMap<Layer, Film>,
    technique_sums: Option<TechniqueSums>,
}

impl<'a> Renderer<'a> {
    /// What `settings` leave out comes from their preset. `iterations` and `time` are for the caller to keep.
    pub fn new(scene: &'a Scene, settings: &Settings) -> Result<Self, SettingsError> {
        Self::of(SceneHandle::Borrowed(scene), settings)
    }

    /// As [`Self::new`], for a renderer that keeps its scene alive.
    pub fn owning(scene: Arc<Scene>, settings: &Settings) -> Result<Self, SettingsError> {
        Self::of(SceneHandle::Shared(scene), settings)
    }

    fn of(scene: SceneHandle<'a>, settings: &Settings) -> Result<Self, SettingsError> {
        check_memory(settings, &[], false)?;
        let settings = resolve(settings)?;
        let setup = Setup::new(scene, &settings)?;
        let (merges, view) = (setup.config.techniques.merge, &setup.view);
        let (mut state, mut workspace) = (State::default(), Workspace::default());
        if merges && settings.schedule == Some(ScheduleName::Sppm) {
            state.own_radii = Some(setup.first_radii.per_pixel(view));
            workspace.merged.photons = vec![0; view.pixel_count()];
        }
        state.adaptation =
            settings.schedule.filter(|_| merges).and_then(|name| Adaptation::new(name, view.pixel_count()));
        if state.adaptation.is_some() {
            state.own_radii = Some(setup.first_radii.per_pixel(view));
            workspace.merged.disks = vec![DiskSums::default(); view.pixel_count()];
        }
        Ok(Self {
            notes: setup
                .schedule
                .caveat()
                .filter(|_| merges)
                .into_iter()
                .chain(setup.config.hidden.caveat(&setup.scene))
                .collect(),
            film: Film::new(view.size.x as usize, view.size.y as usize),
            setup,
            settings,
            shard: 1,
            shards: 1,
            state,
            learned: Learned::default(),
            tables: None,
            workspace,
            layers: BTreeMap::new(),
            technique_sums: None,
        })
    }

    /// Scales the `radius` setting by this schedule, in place of the one that the settings name.
    #[must_use]
    pub fn with_schedule(mut self, schedule: impl Schedule + 'static) -> Self {
        self.notes = schedule.caveat().into_iter().chain(self.setup.config.hidden.caveat(&self.setup.scene)).collect();
        self.setup.schedule = Box::new(schedule);
        (self.state, self.workspace.merged.disks) = Default::default();
        self
    }

    /// Renders only iterations `shard`, `shard + shards`, and so on, each as it would be in the whole sequence.
    ///
    /// # Panics
    /// Unless `shard` is from 1 to `shards`.
    #[must_use]
    pub fn with_shard(self, shard: u64, shards: u64) -> Self {
        assert!((1..=shards).contains(&shard), "shard {shard} of {shards} does not exist");
        Self { shard, shards, ..self }
    }

    /// Also renders these layers.
    #[must_use]
    pub fn with_layers(mut self, layers: &[Layer]) -> Self {
        self.layers = layers.iter().map(|&layer| (layer, Film::new(self.film.width(), self.film.height()))).collect();
        self
    }

    /// Also keeps each technique's images. No shadow ray is then skipped, as that would spoil the unweighted ones.
    #[must_use]
    pub fn with_technique_images(mut self) -> Self {
        (self.setup.config.skip_faint, self.setup.config.roulette.by_throughput) = (false, false);
        self.settings.skip_faint = Some(false);
        Self { technique_sums: Some(TechniqueSums::default()), ..self }
    }

    /// Adds one iteration.
    pub fn step(&mut self) -> IterationStats {
        self.step_unless(&AtomicBool::new(false)).expect("nothing can cancel the iteration")
    }

    /// Adds one iteration, unless `cancelled` is set before it ends. Then the films stay as they were.
    pub fn step_unless(&mut self, cancelled: &AtomicBool) -> Option<IterationStats> {
        let mut sorter = Sorter {
            caustics: self.layers.contains_key(&Layer::Caustics).then(|| PartialImage::new(&self.setup.view)),
            emission: self.layers.contains_key(&Layer::Emission).then(|| PartialImage::new(&self.setup.view)),
            techniques: self.technique_sums.as_ref().map(|_| BTreeMap::new()),
        };
        let mut radii = self.layers.contains_key(&Layer::Radius).then(|| self.radii());
        let sorts = sorter.caustics.is_some() || sorter.emission.is_some() || sorter.techniques.is_some();
        let mut stats = self.step_recorded(cancelled, if sorts { Some(&mut sorter) } else { None })?;

        let mut clock = Stopwatch::start();
        let plan = self.setup.plan(stats.iteration, cancelled);
        for (&layer, film) in &mut self.layers {
            let image = match layer {
                Layer::Caustics => sorter.caustics.take().map(|part| part.finish(plan.view)),
                Layer::Emission => sorter.emission.take().map(|part| part.finish(plan.view)),
                Layer::Radius => radii.take(),
                _ => None,
            };
            film.add(&image.unwrap_or_else(|| render_feature(&plan, layer)));
        }
        if let (Some(sums), Some(parts)) = (&mut self.technique_sums, sorter.techniques) {
            sums.add(parts, plan.view);
        }
        clock.lap(&mut stats.seconds.film);
        Some(stats)
    }

    /// As [`Self::step_unless`], but refuses an iteration for which the schedule gives an unusable radius.
    pub fn try_step(&mut self, cancelled: &AtomicBool) -> Result<Option<IterationStats>, SettingsError> {
        self.setup.check_radius(self.next_iteration())?;
        Ok(self.step_unless(cancelled))
    }

    fn step_recorded(&mut self, cancelled: &AtomicBool, recorder: Option<&mut dyn Recorder>) -> Option<IterationStats> {
        let (index, mut clock, mut training) = (self.next_iteration(), Stopwatch::start(), 0.0);
        self.train(index, cancelled)?;
        clock.lap(&mut training);

        let plan = self.tables.as_ref()?.plan(self.setup.plan(index, cancelled));
        let radii = radii_of(&self.setup, &self.state, index);
        let (image, mut stats) = self.workspace.render(Plan { radii, ..plan }, recorder)?;

        let mut clock = Stopwatch::start();
        self.film.add(image);
        self.adapt_radii();
        clock.lap(&mut stats.seconds.film);
        stats.seconds.learn = training;
        Some(stats)
    }

    /// Lets the pixels that have radii of their own learn from the iteration that was just added.
    fn adapt_radii(&mut self) {
        let (iterations, next, Setup { view, first_radii, schedule, .. }) =
            (self.film.iterations(), self.next_iteration(), &self.setup);
        match (&mut self.state.own_radii, &mut self.state.adaptation) {
            (Some(radii), Some(adaptation)) => {
                let outlook = Outlook { view, first_radii, iterations, next, scale: schedule.scale(next) };
                adaptation.adapt(radii, &self.workspace.merged.disks, outlook);
            }
            (Some(radii), None) => {
                radii.shrink(&self.workspace.merged.photons, self.settings.alpha.unwrap_or(1.0) as f32)
            }
            (None, _) => {}
        }
    }

    /// Runs the training rounds that are due by this iteration, and fits the tables to what they found.
    fn train(&mut self, index: u64, cancelled: &AtomicBool) -> Option<()> {
        while let Some(start) = self.learned.due(&self.setup.config, index) {
            self.learned = self.learned.after_round(self.setup.plan(start, cancelled))?;
            self.tables = None;
        }
        let never = AtomicBool::new(false);
        self.tables.get_or_insert_with(|| self.learned.tables(self.setup.plan(self.learned.since(), &never)));
        Some(())
    }

    /// The next iteration's place in the whole sequence, from 1.
    pub fn next_iteration(&self) -> u64 {
        self.shard + self.film.iterations() * self.shards
    }

    /// The scene that is rendered.
    pub fn scene(&self) -> &Scene {
        &self.setup.scene
    }

    /// The sum of the iterations so far.
    pub fn film(&self) -> &Film {
        &self.film
    }

    /// The mean of the iterations so far, in linear radiance.
    pub fn image(&self) -> Image {
        self.film.mean()
    }

    /// Each pixel's merge radius in the next iteration, in scene units and in all three channels; 0 without merging.
    pub fn radii(&self) -> Image {
        let (view, radii) = (&self.setup.view, radii_of(&self.setup, &self.state, self.next_iteration()));
        let pixels = (0..view.pixel_count()).map(|pixel| Vec3::splat(radii.at(view, view.center_of(pixel))));
        Image::from_pixels(self.film.width(), self.film.height(), pixels.collect())
    }

    /// A layer that was asked for.
    pub fn layer(&self, layer: Layer) -> Option<&Film> {
        self.layers.get(&layer)
    }

    /// The images of every technique that has found a path, if they were asked for.
    pub fn technique_images(&self) -> Vec<TechniqueImage> {
        self.technique_sums.as_ref().map_or_else(Vec::new, TechniqueSums::means)
    }

    /// The settings, with the preset's defaults filled in.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What the user should know about the settings, such as that the image will not converge.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The pixels' own radii, if they have any: with the films, all that [`Self::restore`] needs.
    pub fn adaptive_state(&self) -> Vec<u8> {
        self.state.to_bytes()
    }

    /// Goes on from a render of the same scene with the same settings, shard and layers.
    pub fn restore(&mut self, film: Film, layers: Vec<(Layer, Film)>, adaptive_state: &[u8]) -> Result<(), StateError> {
        let (state, layers) = (State::from_bytes(adaptive_state)?, BTreeMap::from_iter(layers));
        let size = |film: &Film| (film.width(), film.height());
        let fits = layers.values().chain([&film]).all(|film| size(film) == size(&self.film))
            && layers.keys().eq(self.layers.keys())
            && state.own_radii.is_some() == self.state.own_radii.is_some()
            && state.adaptation.as_ref().map(Adaptation::shape)
                == self.state.adaptation.as_ref().map(Adaptation::shape)
            && state.own_radii.as_ref().is_none_or(|radii| radii.fits(&self.setup.view));
        if !fits {
            return Err(StateError("the saved render has another size, schedule or set of layers".into()));
        }
        (self.film, self.layers, self.state) = (film, layers, state);
        (self.learned, self.tables) = (Learned::default(), None);
        Ok(())
    }
}

fn radii_of<'a>(setup: &'a Setup, state: &'a State, iteration: u64) -> Radii<'a> {
    match &state.own_radii {
        Some(own) => own.scaled(1.0),
        None => setup.first_radii.scaled(setup.schedule.scale(iteration)),
    }
}
