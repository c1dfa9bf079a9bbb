//! All that shows a render while it runs.

use vcm_film::Image;
use vcm_render::{Ending, Event};

use super::progress::Meter;
use super::{Preview, Viewer};
use crate::console;

pub(crate) struct Watchers {
    meter: Option<Meter>,
    viewer: Option<Viewer>,
    preview: Option<Preview>,
    has_coarse_picture: bool,
}

impl Watchers {
    pub(crate) fn new(viewer: Option<Viewer>, preview: Option<Preview>) -> Self {
        Self { meter: Some(Meter::start()), viewer, preview, has_coarse_picture: false }
    }

    pub(crate) fn tell(&mut self, event: Event) {
        match event {
            Event::Preview(image) => {
                self.has_coarse_picture = true;
                self.offer(|| image.clone());
            }
            Event::Iteration(progress) => {
                self.meter.iter_mut().for_each(|meter| meter.update(progress));
                self.offer(|| progress.renderer.image());
            }
            Event::WriteFailed(error) => console::warn(format_args!("{error}; the render goes on, and will try again")),
            Event::Finishing(outcome) => {
                self.meter = None;
                if outcome.ending == Ending::Stopped {
                    self.preview.take().into_iter().for_each(Preview::stop);
                    console::status("stopping; a second signal ends at once, and keeps the files as they were");
                    if self.has_coarse_picture && outcome.stats.iterations == 0 {
                        console::warn("no iteration was finished, so the images hold only a coarse preview");
                    }
                }
            }
            _ => {}
        }
    }

    fn offer(&mut self, frame: impl Fn() -> Image) {
        self.viewer.iter_mut().for_each(|viewer| viewer.offer(&frame));
        self.preview.iter_mut().for_each(|preview| preview.offer(&frame));
    }

    /// Shows the last frame.
    pub(crate) fn finish(mut self, frame: impl Fn() -> Image) {
        self.meter = None;
        self.preview.iter_mut().for_each(|preview| preview.draw(&frame()));
        self.viewer.into_iter().for_each(|viewer| viewer.finish(frame()));
    }
}
