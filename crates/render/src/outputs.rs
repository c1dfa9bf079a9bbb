//! The files that a run keeps up to date, and when it writes them.

use std::path::PathBuf;
use std::time::Instant;

use vcm_denoise::Denoiser;
use vcm_film::Format;

use crate::{Error, Result};

/// The first picture comes this soon, so that a wrong camera is seen at once.
const FIRST_IMAGE_SECONDS: f64 = 1.0;
const IMAGE_SECONDS: f64 = 15.0;
const CHECKPOINT_SECONDS: f64 = 60.0;
/// A default interval grows to this many times what a write takes, so that large images cost little of the render.
const RENDER_PER_WRITE: f64 = 50.0;

/// The files that a run writes as it goes, and at its end. Each is replaced atomically.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outputs {
    /// Each in the format that its extension names.
    pub images: Vec<PathBuf>,
    /// Seconds between their refreshes. By default 15, or more where writing would take over 2% of the time.
    pub image_interval: Option<f64>,
    /// For the last write of the images. Ask the render for [`Layer::GUIDES`](crate::Layer::GUIDES).
    pub denoiser: Option<Denoiser>,
    /// For all the state of the render. A file that is there is replaced.
    pub checkpoint: Option<PathBuf>,
    /// Seconds between its refreshes. By default 60, or more as for images.
    pub checkpoint_interval: Option<f64>,
    /// Whether the watcher wants a coarse picture before a long first iteration, even if no image is written.
    pub preview: bool,
}

impl Outputs {
    /// Refuses a file before the work that would go into it.
    pub(crate) fn check(&self) -> Result<()> {
        self.images.iter().try_for_each(|path| Format::of(path).map(drop))?;
        Ok(self.images.iter().chain(&self.checkpoint).try_for_each(vcm_film::check_writable)?)
    }

    pub(crate) fn image_writes(&self, start: Instant, has_preview: bool) -> Periodic {
        let first = if has_preview { IMAGE_SECONDS } else { FIRST_IMAGE_SECONDS };
        let due = self.image_interval.map_or(first, |interval| interval.min(first));
        Periodic { given: self.image_interval, default: IMAGE_SECONDS, start, due, is_failing: false }
    }

    /// A new render's first checkpoint is early, to show a disk that is too small before hours are spent.
    pub(crate) fn checkpoint_writes(&self, start: Instant, is_new: bool) -> Periodic {
        let due = if is_new { 0.0 } else { self.checkpoint_interval.unwrap_or(CHECKPOINT_SECONDS) };
        Periodic { given: self.checkpoint_interval, default: CHECKPOINT_SECONDS, start, due, is_failing: false }
    }
}

/// A write that recurs. Times are in seconds since `start`.
pub(crate) struct Periodic {
    given: Option<f64>,
    default: f64,
    start: Instant,
    due: f64,
    is_failing: bool,
}

impl Periodic {
    /// Returns the first of a series of failures. They do not end the render: the disk may have room again in time.
    pub(crate) fn when_due(&mut self, write: impl FnOnce() -> Result<()>) -> Option<Error> {
        let before = self.start.elapsed().as_secs_f64();
        if before < self.due {
            return None;
        }
        let failure = write().err();
        let after = self.start.elapsed().as_secs_f64();
        self.due = after + self.given.unwrap_or(self.default.max(RENDER_PER_WRITE * (after - before)));
        let was_failing = std::mem::replace(&mut self.is_failing, failure.is_some());
        failure.filter(|_| !was_failing)
    }
}
