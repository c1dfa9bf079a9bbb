//! One render of a scene, from its first iteration or from a checkpoint.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use vcm_film::Image;
use vcm_integrator::{Renderer, Schedule};
use vcm_scene::description::{Display, Settings};

use crate::header::Header;
use crate::iterate::iterate_since;
use crate::{
    Budget, Checkpoint, Error, Frame, Layer, Outcome, Outputs, Progress, Result, Scene, Shard, VERSION, settings,
};

/// What to render of a scene, and how.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// They override the scene's, which override the preset's. A [`Budget`] takes the place of their limits.
    pub settings: Settings,
    /// Images to keep beside the picture.
    pub layers: Vec<Layer>,
    /// The iterations that this render takes.
    pub shard: Shard,
    /// How PNG files are developed, in place of the scene's way.
    pub display: Option<Display>,
    /// Scales the `radius` setting, in place of the schedule that the settings name.
    pub schedule: Option<Arc<dyn Schedule>>,
    /// Whether to keep each technique's images, for [`Renderer::technique_images`]. They cannot be resumed.
    pub technique_images: bool,
    /// Whether to refuse a checkpoint that may be of another scene, where it would resume with a warning.
    pub strict: bool,
}

/// What [`Render::run_with`] tells its watcher.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A coarse picture, before a first iteration that will take long. It has been written to the images.
    Preview(&'a Image),
    /// An iteration has been added.
    Iteration(&'a Progress<'a>),
    /// A file could not be refreshed. The run goes on, and will try again.
    WriteFailed(&'a Error),
    /// The iterations are over, and the files are about to be written for the last time.
    Finishing(&'a Outcome),
}

/// A picture in the making. It keeps its scene alive, and renders on the current rayon pool.
///
/// The pixels depend on the scene, the options and the count of iterations: not on threads, nor on how the iterations
/// were divided among runs.
pub struct Render {
    renderer: Renderer<'static>,
    header: Header,
    /// The renderer's adaptive state before any iteration.
    untrained: Vec<u8>,
    warnings: Vec<String>,
    /// The time that making it took, which counts toward its first run.
    setup: Duration,
}

impl Render {
    /// A render with the scene's own settings.
    pub fn new(scene: &Scene) -> Result<Self> {
        Self::with_options(scene, &Options::default())
    }

    /// A render with other settings, with layers, or of one shard.
    pub fn with_options(scene: &Scene, options: &Options) -> Result<Self> {
        Self::with_header(scene, options, header(scene, options)?)
    }

    /// Goes on from a checkpoint. It is refused, by name, for whatever makes it another render than these arguments'.
    ///
    /// A checkpoint that an earlier release began keeps that release's defaults.
    pub fn resume(scene: &Scene, options: &Options, checkpoint: Checkpoint) -> Result<Self> {
        if options.technique_images {
            return Err(Error::new("a render with technique images cannot be resumed"));
        }
        let (header, warnings) =
            checkpoint.continued_as(header(scene, options)?, scene, &options.settings, options.strict)?;
        let mut render = Self::with_header(scene, options, header)?;
        checkpoint.restore(&mut render.renderer)?;
        Ok(Self { warnings, ..render })
    }

    fn with_header(scene: &Scene, options: &Options, mut header: Header) -> Result<Self> {
        let start = Instant::now();
        let layers: Vec<_> = header.layers.iter().filter_map(|name| name.rendered()).collect();
        vcm_integrator::check_memory(&header.settings, &layers, options.technique_images)?;
        let mut renderer = Renderer::owning(scene.world().clone(), &header.settings)?
            .with_shard(header.shard.index().into(), header.shard.count().into())
            .with_layers(&layers);
        if let Some(schedule) = &options.schedule {
            renderer = renderer.with_schedule(SharedSchedule(schedule.clone()));
        }
        if options.technique_images {
            renderer = renderer.with_technique_images();
        }
        header.settings = settings::of_pixels(renderer.settings());
        let untrained = renderer.adaptive_state();
        Ok(Self { renderer, header, untrained, warnings: Vec::new(), setup: start.elapsed() })
    }

    /// Adds iterations until the budget is spent. Call it again to add more.
    pub fn run(&mut self, budget: &Budget) -> Result<Outcome> {
        if *budget == Budget::default() {
            return Err(Error::new("a run that nothing can stop needs a limit of iterations, time or noise"));
        }
        self.run_with(budget, &Outputs::default(), &AtomicBool::new(false), |_| {})
    }

    /// Adds iterations until the budget is spent or `stop` is set, keeps `outputs` up to date, and tells `watch`.
    ///
    /// Setting `stop`, from `watch` or from another thread, abandons the iteration in progress. However the run ends,
    /// the outputs then hold all whole iterations.
    pub fn run_with(
        &mut self,
        budget: &Budget,
        outputs: &Outputs,
        stop: &AtomicBool,
        mut watch: impl FnMut(Event),
    ) -> Result<Outcome> {
        let start = Instant::now() - std::mem::take(&mut self.setup);
        outputs.check()?;
        if outputs.checkpoint.is_some() {
            self.header.check_identified()?;
        }
        let budget = budget.of_shard(self.header.shard);
        let is_new = self.renderer.film().iterations() == 0;
        let has_preview = is_new && budget.iterations != Some(0) && self.preview(outputs, stop, &mut watch);

        let mut images = outputs.image_writes(start, has_preview);
        let mut checkpoints = outputs.checkpoint_writes(start, is_new);
        let Self { renderer, header, untrained, .. } = self;
        let save = |header: &Header, renderer: &Renderer| match &outputs.checkpoint {
            Some(path) => Checkpoint::save(path, header, renderer, untrained),
            None => Ok(()),
        };
        let outcome = iterate_since(start, renderer, &budget, stop, |progress| {
            header.non_finite += progress.iteration.non_finite;
            watch(Event::Iteration(progress));
            if !progress.is_last {
                let failures = [
                    checkpoints.when_due(|| save(header, progress.renderer)),
                    images.when_due(|| Frame::of(header, progress.renderer).write(&outputs.images)),
                ];
                failures.iter().flatten().for_each(|failure| watch(Event::WriteFailed(failure)));
            }
            ControlFlow::Continue(())
        });
        outcome.iter().for_each(|outcome| watch(Event::Finishing(outcome)));

        // The checkpoint matters most, so it is first.
        let images = if renderer.film().iterations() > 0 { &outputs.images[..] } else { &[] };
        let ended = outcome.as_ref().map(drop).map_err(Error::clone);
        Error::all([
            ended,
            save(header, renderer),
            Frame::of(header, renderer).with_denoiser(outputs.denoiser).write(images),
        ])?;
        outcome
    }

    /// Shows and writes a coarse picture if the first iteration will take long, and says whether it has.
    fn preview(&mut self, outputs: &Outputs, stop: &AtomicBool, watch: &mut impl FnMut(Event)) -> bool {
        /// About a second's work in a simple scene.
        const PIXELS_PER_THREAD: usize = 200_000;
        let film = self.renderer.film();
        let is_slow = film.width() * film.height() > PIXELS_PER_THREAD * rayon::current_num_threads();
        let is_wanted = outputs.preview || !outputs.images.is_empty();
        let Some(image) = (is_slow && is_wanted).then(|| self.renderer.preview(stop)).flatten() else { return false };
        if let Err(failure) = self.frame().write_picture(&outputs.images, &image, Vec::new()) {
            watch(Event::WriteFailed(&failure));
        }
        watch(Event::Preview(&image));
        true
    }

    /// The picture so far, in linear radiance.
    pub fn image(&self) -> Image {
        self.renderer.image()
    }

    /// The picture so far with its layers.
    pub fn frame(&self) -> Frame<'_> {
        Frame::of(&self.header, &self.renderer)
    }

    /// Writes the picture so far as an EXR, PFM, HDR or PNG file, by the name's extension.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.frame().write(&[path.as_ref()])
    }

    /// Writes a checkpoint, for [`Checkpoint::read`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.header.check_identified()?;
        Checkpoint::save(path.as_ref(), &self.header, &self.renderer, &self.untrained)
    }

    /// The settings that decide the pixels, with the preset's defaults filled in.
    pub fn settings(&self) -> &Settings {
        &self.header.settings
    }

    /// The renderer inside, with its films, notes and technique images.
    pub fn renderer(&self) -> &Renderer<'static> {
        &self.renderer
    }

    /// The doubts about the checkpoint that it was resumed from. [`Frame::warnings`] has those about the picture.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Of a new render.
fn header(scene: &Scene, options: &Options) -> Result<Header> {
    let mut layers: Vec<_> = options.layers.iter().copied().filter(|name| name.rendered().is_some()).collect();
    let resolved = vcm_integrator::resolve(&settings::overridden(scene.settings(), &options.settings))?;
    layers.extend((resolved.transparent == Some(true)).then_some(Layer::Alpha));
    layers.sort();
    layers.dedup();
    Ok(Header {
        renderer: VERSION.into(),
        begun_by: None,
        identity: scene.identity.clone().unwrap_or_default(),
        settings: settings::of_pixels(&resolved),
        own_schedule: options.schedule.is_some(),
        shard: options.shard,
        layers,
        variance: options.layers.contains(&Layer::Variance),
        display: options.display.as_ref().unwrap_or(scene.display()).clone(),
        non_finite: 0,
    })
}

struct SharedSchedule(Arc<dyn Schedule>);

impl Schedule for SharedSchedule {
    fn scale(&self, iteration: u64) -> f64 {
        self.0.scale(iteration)
    }

    fn caveat(&self) -> Option<String> {
        self.0.caveat()
    }
}
