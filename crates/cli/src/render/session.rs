//! The loop around the renderer's iterations.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use vcm_film::Develop;
use vcm_integrator::Renderer;

use super::progress::Progress;
use super::{Budget, Ending, Frame, Stats, Viewer};
use crate::checkpoint::{Checkpoint, Header, Shard};
use crate::console;
use crate::failure::{Failure, Result};

const IMAGE_SECONDS: f64 = 15.0;
const CHECKPOINT_SECONDS: f64 = 60.0;
/// A default interval grows to this many times what a write takes, so that large images cost little of the render.
const RENDER_PER_WRITE: f64 = 50.0;

/// One run of a render, and where it goes.
pub(crate) struct Session<'a> {
    pub(crate) header: &'a Header,
    pub(crate) budget: Budget,
    pub(crate) images: &'a [PathBuf],
    pub(crate) develop: Develop,
    pub(crate) image_interval: Option<f64>,
    pub(crate) checkpoint: Option<&'a Path>,
    pub(crate) checkpoint_interval: Option<f64>,
    /// The renderer's adaptive state before any iteration.
    pub(crate) untaught: Vec<u8>,
    pub(crate) viewer: Option<Viewer>,
}

impl Session<'_> {
    /// Iterates until the budget, counted from `start`, is spent or `stop` is set.
    pub(crate) fn render(&mut self, renderer: &mut Renderer, start: Instant, stop: &AtomicBool) -> (Ending, Stats) {
        let (mut stats, mut progress) = (Stats::default(), Progress::start());
        let mut images = Periodic::new(self.image_interval, IMAGE_SECONDS, start);
        let mut checkpoints = Periodic::new(self.checkpoint_interval, CHECKPOINT_SECONDS, start);
        if renderer.film().iterations() == 0 {
            // An early first checkpoint shows a disk that is too small before hours are spent.
            checkpoints.due = 0.0;
        }
        let mut ending = self.budget.reached(renderer.film(), 0.0, 0.0);
        while ending.is_none() {
            let began = Instant::now();
            let Some(iteration) = renderer.step_unless(stop) else {
                console::status("stopping; a second signal ends at once, and keeps the files as they were");
                break;
            };
            let (last_seconds, seconds) = (began.elapsed().as_secs_f64(), start.elapsed().as_secs_f64());
            stats.add(&iteration, last_seconds);
            ending = self.budget.reached(renderer.film(), seconds, last_seconds);
            if ending.is_none() {
                let pace = seconds / stats.iterations as f64;
                progress.update(renderer.film(), &self.budget, iteration.radius, seconds, pace);
                checkpoints.when_due(|| self.write_checkpoint(renderer));
                images.when_due(|| self.write_images(renderer));
                if let Some(viewer) = &mut self.viewer {
                    viewer.offer(|| renderer.image());
                }
            }
        }
        (ending.unwrap_or(Ending::Signal), stats)
    }

    /// Writes the checkpoint, which matters most, and then the images.
    pub(crate) fn finish(self, renderer: &Renderer) -> Result<()> {
        let written = Failure::all([self.write_checkpoint(renderer), self.write_images(renderer)]);
        if let Some(viewer) = self.viewer {
            viewer.finish(renderer.image());
        }
        written
    }

    fn write_checkpoint(&self, renderer: &Renderer) -> Result<()> {
        self.checkpoint.map_or(Ok(()), |path| Checkpoint::save(path, self.header, renderer, &self.untaught))
    }

    fn write_images(&self, renderer: &Renderer) -> Result<()> {
        if renderer.film().iterations() == 0 {
            return Ok(());
        }
        let Header { layers, variance, settings, shard, .. } = self.header;
        let frame = Frame {
            film: renderer.film(),
            layers: layers.iter().filter_map(|name| Some((*name, renderer.layer(name.rendered()?)?))).collect(),
            variance: *variance,
            settings,
            shard: (*shard != Shard::WHOLE).then_some(*shard),
        };
        frame.write(self.images, self.develop)
    }
}

/// A write that recurs. Times are in seconds since `start`.
struct Periodic {
    given: Option<f64>,
    default: f64,
    start: Instant,
    due: f64,
    is_failing: bool,
}

impl Periodic {
    fn new(given: Option<f64>, default: f64, start: Instant) -> Self {
        Self { given, default, start, due: given.unwrap_or(default), is_failing: false }
    }

    /// A failure does not end the render: the disk may have room again before the end.
    fn when_due(&mut self, write: impl FnOnce() -> Result<()>) {
        let before = self.start.elapsed().as_secs_f64();
        if before < self.due {
            return;
        }
        let outcome = write();
        if let (Err(failure), false) = (&outcome, self.is_failing) {
            console::warn(format_args!("{failure}; the render goes on, and will try again"));
        }
        self.is_failing = outcome.is_err();
        let after = self.start.elapsed().as_secs_f64();
        self.due = after + self.given.unwrap_or(self.default.max(RENDER_PER_WRITE * (after - before)));
    }
}
