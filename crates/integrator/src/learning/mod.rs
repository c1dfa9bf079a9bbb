//! What the renderer learns about a scene: where to send photons, how many, and what counts as faint.
//!
//! It learns from pilot passes, which render a coarse image with random numbers of their own and add nothing to the
//! film. Lessons come before iterations 1, 4, 16, 64 and 256, so what is known in an iteration depends only on its
//! index: a resumed render and every shard know the same.

mod brightness;
mod counts;
mod guide;
mod quadtree;

use std::collections::BTreeMap;

use glam::Vec2;
use serde::{Deserialize, Serialize};
use vcm_film::Image;

pub(crate) use self::brightness::Brightness;
use self::counts::{Allocation, Noise};
pub(crate) use self::counts::{Counts, vertices_per_light_path};
pub(crate) use self::guide::Guide;
use self::guide::{Credit, Credits};
use crate::camera_paths::Stage;
use crate::contribution::{Contribution, Observer, Share, Source};
use crate::iteration::{Pass, Plan, Workspace};
use crate::light_paths::{Emission, LightPaths};
use crate::sampler::mix;
use crate::settings::Config;

/// The iteration that each lesson comes before, and its pilot passes.
const LESSONS: [(u64, u64); 5] = [(1, 8), (4, 4), (16, 16), (64, 32), (256, 64)];

/// A pilot image has about this many pixels, or fewer.
const PILOT_PIXELS: f64 = 12_000.0;

/// One sample's squared relative value counts up to this, so that a lone firefly does not take all the photons.
const LARGEST_MOMENT: f32 = 1000.0;

/// All that the lessons so far have taught.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Knowledge {
    lessons: usize,
    pilot_passes: u64,
    pub credits: Credits,
    pub allocation: Allocation,
    pub brightness: Option<Brightness>,
}

impl Knowledge {
    /// The iteration of the next lesson, if that is due by `iteration`.
    pub fn due(&self, config: &Config, iteration: u64) -> Option<u64> {
        let learns = config.guiding || config.adaptive_counts || config.skip_faint && self.lessons == 0;
        LESSONS.get(self.lessons).map(|lesson| lesson.0).filter(|&start| learns && start <= iteration)
    }

    /// Takes the next lesson, on the scene and radii of `full`; `None` if it was cancelled.
    pub fn after_lesson(&self, full: Plan, workspace: &mut Workspace) -> Option<Self> {
        let (scene, config, mut known) = (full.scene, full.config, self.clone());
        let pixels = full.view.pixel_count();
        let view = full.view.coarsened((pixels as f64 / PILOT_PIXELS).sqrt().ceil().max(2.0) as u32);
        let passes = if config.guiding || config.adaptive_counts { LESSONS.get(self.lessons)?.1 } else { 2 };
        // Early passes are soon outdated. Later ones see much the same, and are averaged for longer.
        let memory = if self.lessons == 0 { 3.0 } else { passes.max(8) as f32 };

        let mut previous: Option<Image> = None;
        for _ in 0..passes {
            known.pilot_passes += 1;
            let guide = full.guide.taught(scene, &known.credits);
            let counts = Counts::for_pilot(config, known.allocation, view.pixel_count(), pixels);
            let brightness = known.brightness.as_ref().filter(|_| config.skip_faint);
            let (seed, index) = (mix(full.seed, 0), known.pilot_passes);
            let plan = Plan { view: &view, seed, index, counts, guide: &guide, brightness, ..full };
            let mut witness = Witness::default();
            let (image, stats) = workspace.render(plan, Some(&mut witness))?;

            let brightness = Brightness::updated(known.brightness.take(), image, view.coarseness, known.pilot_passes);
            let (mut noise, credits) = witness.judge(&brightness, view.coarseness, counts.light_paths);
            if config.guiding {
                known.credits.add(credits, 1.0 - 1.0 / memory, mix(seed, index));
            }
            if let Some(previous) = previous.replace(image.clone()).filter(|_| config.adaptive_counts) {
                noise.total = brightness.relative_variance(image, &previous);
                known.allocation.improve(noise, &stats, view.pixel_count(), f64::from(3.0 / memory));
            }
            known.brightness = Some(brightness);
        }
        known.lessons += 1;
        Some(known)
    }
}

/// Notes what each light subpath of a pilot pass added to the image.
#[derive(Default)]
struct Witness {
    /// The film position, the value, whether by an inner connection, and the subpath's number.
    additions: Vec<(Vec2, f32, bool, u64)>,
    emissions: BTreeMap<u64, Emission>,
}

impl Observer for Witness {
    fn inspect(&self, _: &Stage, contribution: &Contribution) -> bool {
        matches!(contribution.source, Source::Subpath(_))
    }

    fn collect(&mut self, _: &Pass, lights: &LightPaths, shares: &[Share]) {
        for share in shares {
            if let Some((number, emission)) = share.light_vertex.and_then(|id| lights.emission_of(id)) {
                let is_inner = !share.technique.merge && share.technique.s > 1;
                self.additions.push((share.film, share.weighted.element_sum() / 3.0, is_inner, number));
                self.emissions.entry(number).or_insert(*emission);
            }
        }
    }
}

impl Witness {
    /// The noise that the light subpaths caused, by technique and by where they were sent.
    fn judge(self, brightness: &Brightness, coarseness: f32, light_paths: u64) -> (Noise, Vec<Credit>) {
        let (mut noise, mut moments) = (Noise::default(), vec![0.0; light_paths as usize]);
        for (film, value, is_inner, number) in self.additions {
            let moment = (value / brightness.level_at(film * coarseness)).powi(2).min(LARGEST_MOMENT);
            *if is_inner { &mut noise.connections } else { &mut noise.light_paths } += f64::from(moment);
            moments[number as usize] += moment;
        }
        let credit = |(number, emission): (u64, Emission)| Credit {
            light: emission.ray.light as u32,
            steering: emission.steering.into(),
            moment: moments[number as usize] * emission.density * light_paths as f32,
        };
        (noise, self.emissions.into_iter().map(credit).collect())
    }
}
