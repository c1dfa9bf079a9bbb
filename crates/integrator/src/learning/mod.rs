//! What the renderer learns about a scene: where to send photons, how many paths to trace, and what counts as faint.
//!
//! It learns from pilot passes, which render a coarse image with random numbers of their own and add nothing to the
//! film. Lessons come before iterations 1, 4, 16, 64 and 256, so what is known in an iteration depends only on its
//! index: a resumed render and every shard know the same.

mod coarse_image;
mod counts;
mod guide;
mod picture;
mod quadtree;
mod witness;

use serde::{Deserialize, Serialize};

use self::counts::Allocation;
pub(crate) use self::counts::{Counts, vertices_per_light_path};
use self::guide::Credits;
pub(crate) use self::guide::Guide;
pub(crate) use self::picture::Picture;
use self::witness::Witness;
use crate::iteration::{Plan, Workspace};
use crate::radius::Crowding;
use crate::sampler::mix;
use crate::settings::Config;
use crate::view::View;

/// The iteration that each lesson comes before, and its pilot passes.
const LESSONS: [(u64, u64); 5] = [(1, 8), (4, 4), (16, 8), (64, 32), (256, 64)];

/// A pilot image has about this many pixels, or fewer.
const PILOT_PIXELS: f64 = 3000.0;

/// One sample's squared relative value counts up to this, so that a lone firefly does not take all the photons.
const LARGEST_MOMENT: f32 = 1000.0;

/// All that the lessons so far have taught.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Knowledge {
    lessons: usize,
    pilot_passes: u64,
    pub credits: Credits,
    pub allocation: Allocation,
    pub picture: Option<Picture>,
}

impl Knowledge {
    /// The iteration of the next lesson, if that is due by `iteration`.
    pub fn due(&self, config: &Config, iteration: u64) -> Option<u64> {
        let learns = config.guiding || config.adaptive_counts || config.skip_faint && self.lessons == 0;
        LESSONS.get(self.lessons).map(|lesson| lesson.0).filter(|&start| learns && start <= iteration)
    }

    /// The iteration that the last lesson came before.
    pub fn since(&self) -> u64 {
        LESSONS[..self.lessons.min(LESSONS.len())].last().map_or(1, |lesson| lesson.0)
    }

    /// Takes the next lesson, on the scene and radii of `full`; `None` if it was cancelled.
    pub fn after_lesson(&self, full: Plan) -> Option<Self> {
        let (scene, config, mut known) = (full.scene, full.config, self.clone());
        let pixels = full.view.pixel_count();
        let view = pilot_view(full.view);
        let passes = if config.guiding || config.adaptive_counts { LESSONS.get(self.lessons)?.1 } else { 2 };
        // Early passes are soon outdated. Later ones see much the same, and are averaged for longer.
        let memory = if self.lessons == 0 { 3.0 } else { passes.max(8) as f32 };

        let (mut workspace, mut previous) = (Workspace::default(), None);
        for pass in 0..passes {
            known.pilot_passes += 1;
            let (seed, index) = (mix(full.seed, 0), known.pilot_passes);
            let scouts = config.guiding && scene.focuses() && pass % 16 == 0;
            let scouting = scouts.then(|| Credits::scouting(scene, &full.guide.target, mix(!seed, index)));
            let guide = full.guide.taught(scene, scouting.as_ref().unwrap_or(&known.credits));
            let mut counts = Counts::for_pilot(config, known.allocation, view.pixel_count(), pixels);
            if config.guiding {
                counts.light_paths = counts.light_paths.max(known.credits.light_paths_to_learn_from());
            }
            let plan =
                Plan { view: &view, seed, index, counts, guide: &guide, picture: known.picture.as_ref(), ..full };
            let (crowding, mut witness) = (&Crowding::measure(plan), Witness::default());
            let (image, stats) = workspace.render(Plan { crowding, ..plan }, Some(&mut witness))?;

            let picture = known.picture.get_or_insert_with(|| Picture::blank(&view));
            picture.add(image, known.pilot_passes);
            let (mut noise, credits) = witness.judge(picture, view.coarseness);
            if config.guiding {
                known.credits.add(credits, 1.0 - 1.0 / memory, mix(seed, index));
            }
            if config.adaptive_counts && !scouts {
                let unsplatted = witness.without_splats(image, &view);
                if let Some((last_image, last_unsplatted)) = &previous {
                    noise.total = picture.relative_variance(image, last_image);
                    known.allocation.improve(noise, &stats, view.pixel_count(), f64::from(3.0 / memory));
                    picture.add_camera_noise(&unsplatted, last_unsplatted);
                }
                previous = Some((image.clone(), unsplatted));
            }
        }
        known.lessons += 1;
        Some(known)
    }
}

pub(crate) fn pilot_view(full: &View) -> View {
    full.coarsened((full.pixel_count() as f64 / PILOT_PIXELS).sqrt().ceil().max(4.0) as u32)
}
