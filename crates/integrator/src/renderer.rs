//! The progressive loop: plans each iteration, renders it, and adds it to the film.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use vcm_film::{Film, Image};
use vcm_scene::Scene;
use vcm_scene::description::{ScheduleName, Settings};
use vcm_scene::lights::Target;

use crate::contribution::Observer;
use crate::iteration::{Plan, Workspace};
use crate::layers::{Layer, PartialImage, render_feature};
use crate::learning::{Counts, Guide, pilot_view, vertices_per_light_path};
use crate::radius::{Crowding, RadiusMap, Schedule, focus_of, schedule_of};
use crate::sampler::mix;
use crate::settings::{Config, SettingsError, resolve};
use crate::state::{State, StateError};
use crate::stats::{IterationStats, Stopwatch};
use crate::technique_images::{Sorter, TechniqueImage, TechniqueSums};
use crate::view::View;

/// Renders a scene, one iteration at a time. The pixels depend on the seed, and not on the number of threads.
pub struct Renderer<'a> {
    setup: Setup<'a>,
    settings: Settings,
    notes: Vec<String>,
    /// This renderer takes every `shards`th iteration, from number `shard` on.
    shard: u64,
    shards: u64,
    state: State,
    /// What follows from `state`'s knowledge; `None` until that is worked out.
    strategy: Option<Strategy>,
    workspace: Workspace,
    film: Film,
    layers: BTreeMap<Layer, Film>,
    technique_sums: Option<TechniqueSums>,
}

struct Strategy {
    guide: Guide,
    counts: Counts,
    crowding: Crowding,
}

enum SceneHandle<'a> {
    Borrowed(&'a Scene),
    Shared(Arc<Scene>),
}

impl std::ops::Deref for SceneHandle<'_> {
    type Target = Scene;

    fn deref(&self) -> &Scene {
        match self {
            Self::Borrowed(scene) => scene,
            Self::Shared(scene) => scene,
        }
    }
}

/// What stays the same in all iterations.
struct Setup<'a> {
    scene: SceneHandle<'a>,
    config: Config,
    view: View,
    schedule: Box<dyn Schedule>,
    first_radii: RadiusMap,
    untaught: Guide,
    uncrowded: Crowding,
}

impl Setup<'_> {
    /// The plan of an iteration, before anything is learned.
    fn plan<'a>(&'a self, index: u64, cancelled: &'a AtomicBool) -> Plan<'a> {
        Plan {
            scene: &self.scene,
            config: &self.config,
            view: &self.view,
            seed: mix(0, self.config.seed),
            index,
            radii: self.first_radii.scaled(self.schedule.scale(index)),
            counts: Counts::new(&self.config, Default::default(), self.view.pixel_count(), 0.0),
            crowding: &self.uncrowded,
            guide: &self.untaught,
            picture: None,
            cancelled,
        }
    }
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

    fn of(handle: SceneHandle<'a>, settings: &Settings) -> Result<Self, SettingsError> {
        let scene = &*handle;
        crate::check_memory(settings, &[], false)?;
        let settings = resolve(settings)?;
        let config = Config::new(&settings).ok_or_else(|| SettingsError("a setting has an unknown value".into()))?;
        let view = View::new(scene, &config);
        // With the disk of light from infinity centred on the view, one place on it means the same from any direction.
        let center = if config.guiding { focus_of(scene, &view) } else { scene.bounds().center() };
        let untaught = Guide::untaught(scene, Target::around(center, scene.bounds()));
        let merges = config.techniques.merge;
        let first_radii = if merges { RadiusMap::new(config.radius, scene, &view)? } else { RadiusMap::unused() };

        let (mut state, mut workspace) = (State::default(), Workspace::default());
        if merges && settings.schedule == Some(ScheduleName::Sppm) {
            state.own_radii = Some(first_radii.per_pixel(&view));
            workspace.photons_found = vec![0; view.pixel_count()];
        }
        let schedule = schedule_of(&settings);
        Ok(Self {
            notes: schedule.caveat().filter(|_| merges).into_iter().collect(),
            film: Film::new(view.size.x as usize, view.size.y as usize),
            setup: Setup {
                scene: handle,
                config,
                view,
                schedule,
                first_radii,
                untaught,
                uncrowded: Crowding::default(),
            },
            settings,
            shard: 1,
            shards: 1,
            state,
            strategy: None,
            workspace,
            layers: BTreeMap::new(),
            technique_sums: None,
        })
    }

    /// Scales the `radius` setting by this schedule, in place of the one that the settings name.
    #[must_use]
    pub fn with_schedule(mut self, schedule: impl Schedule + 'static) -> Self {
        self.notes = schedule.caveat().into_iter().collect();
        self.setup.schedule = Box::new(schedule);
        self.state.own_radii = None;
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
        self.setup.config.skip_faint = false;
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
            techniques: self.technique_sums.as_ref().map(|_| BTreeMap::new()),
        };
        let sorts = sorter.caustics.is_some() || sorter.techniques.is_some();
        let mut stats = self.step_observed(cancelled, if sorts { Some(&mut sorter) } else { None })?;

        let mut clock = Stopwatch::start();
        let plan = self.setup.plan(stats.iteration, cancelled);
        for (&layer, film) in &mut self.layers {
            film.add(&match sorter.caustics.take_if(|_| layer == Layer::Caustics) {
                Some(caustics) => caustics.finish(plan.view),
                None => render_feature(&plan, layer),
            });
        }
        if let (Some(sums), Some(parts)) = (&mut self.technique_sums, sorter.techniques) {
            sums.add(parts, plan.view);
        }
        clock.lap(&mut stats.seconds.film);
        Some(stats)
    }

    /// As [`Self::step_unless`], but refuses an iteration for which the schedule gives an unusable radius.
    pub fn try_step(&mut self, cancelled: &AtomicBool) -> Result<Option<IterationStats>, SettingsError> {
        let iteration = self.next_iteration();
        let scale = self.setup.schedule.scale(iteration);
        if !(scale > 0.0 && scale.is_finite()) {
            return Err(SettingsError(format!("the radius of iteration {iteration} is not positive and finite")));
        }
        Ok(self.step_unless(cancelled))
    }

    pub(crate) fn step_observed(
        &mut self,
        cancelled: &AtomicBool,
        observer: Option<&mut dyn Observer>,
    ) -> Option<IterationStats> {
        let (index, mut clock, mut learning) = (self.next_iteration(), Stopwatch::start(), 0.0);
        self.learn(index, cancelled)?;
        clock.lap(&mut learning);

        let Strategy { guide, counts, crowding } = self.strategy.as_ref()?;
        let plan = self.setup.plan(index, cancelled);
        let radii = self.state.own_radii.as_ref().map_or(plan.radii, |own| own.scaled(1.0));
        let picture = self.state.knowledge.picture.as_ref();
        let (image, mut stats) =
            self.workspace.render(Plan { radii, crowding, counts: *counts, guide, picture, ..plan }, observer)?;

        let mut clock = Stopwatch::start();
        self.film.add(image);
        if let (Some(radii), Some(alpha)) = (&mut self.state.own_radii, self.settings.alpha) {
            radii.shrink(&self.workspace.photons_found, alpha as f32);
        }
        clock.lap(&mut stats.seconds.film);
        stats.seconds.learn = learning;
        Some(stats)
    }

    /// Takes the lessons that are due by this iteration, and works out what follows from them.
    fn learn(&mut self, index: u64, cancelled: &AtomicBool) -> Option<()> {
        let setup = &self.setup;
        while let Some(start) = self.state.knowledge.due(&setup.config, index) {
            self.state.knowledge = self.state.knowledge.after_lesson(setup.plan(start, cancelled))?;
            self.strategy = None;
        }
        self.strategy.get_or_insert_with(|| {
            let knowledge = &self.state.knowledge;
            let guide = setup.untaught.taught(&setup.scene, &knowledge.credits);
            let never = AtomicBool::new(false);
            let plan = Plan { guide: &guide, ..setup.plan(knowledge.since(), &never) };
            let length = vertices_per_light_path(plan);
            let counts = Counts::new(&setup.config, knowledge.allocation, setup.view.pixel_count(), length);
            let crowding = Crowding::measure(Plan { counts, ..plan });
            Strategy { guide, counts, crowding }
        });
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

    /// The pixels' own radii and what was learned: with the films, all that [`Self::restore`] needs.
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
            && state.own_radii.as_ref().is_none_or(|radii| radii.fits(&self.setup.view))
            && state.knowledge.picture.as_ref().is_none_or(|picture| picture.fits(&pilot_view(&self.setup.view)))
            && state.knowledge.credits.fit(&self.setup.scene);
        if !fits {
            return Err(StateError(
                "the saved render has another size, schedule, set of layers or set of lights".into(),
            ));
        }
        (self.film, self.layers, self.state, self.strategy) = (film, layers, state, None);
        Ok(())
    }

    #[cfg(test)]
    pub(crate) fn with_spoiled_density(mut self, factor: f32) -> Self {
        self.setup.config.spoiled_density = factor;
        self
    }
}
