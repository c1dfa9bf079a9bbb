//! What the renderer learns about a scene: where to send photons, how many, and what counts as faint.
//!
//! It learns from pilot passes, which render a coarse image with random numbers of their own and add nothing to the
//! film. Lessons come before iterations 1, 4, 16, 64 and 256, so what is known in an iteration depends only on its
//! index: a resumed render and every shard know the same.

mod brightness;
mod counts;
mod guide;
mod quadtree;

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
use crate::light_paths::LightPaths;
use crate::radius::Crowding;
use crate::sampler::mix;
use crate::settings::Config;

/// The iteration that each lesson comes before, and its pilot passes.
const LESSONS: [(u64, u64); 5] = [(1, 8), (4, 4), (16, 8), (64, 32), (256, 64)];

/// A pilot image has about this many pixels, or fewer.
const PILOT_PIXELS: f64 = 3000.0;

/// One sample's squared relative value counts up to this, so that a lone firefly does not take all the photons.
const LARGEST_MOMENT: f32 = 1000.0;

/// A camera technique's variance is its second moment less its squared mean, so weight taken from it gains less than
/// the moments say. This is twice the share of a pixel that one such technique typically carries.
const SMOOTHNESS: f32 = 0.4;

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

    /// The iteration that the last lesson came before.
    pub fn since(&self) -> u64 {
        LESSONS[..self.lessons.min(LESSONS.len())].last().map_or(1, |lesson| lesson.0)
    }

    /// Takes the next lesson, on the scene and radii of `full`; `None` if it was cancelled.
    pub fn after_lesson(&self, full: Plan) -> Option<Self> {
        let (scene, config, mut known) = (full.scene, full.config, self.clone());
        let pixels = full.view.pixel_count();
        let view = full.view.coarsened((pixels as f64 / PILOT_PIXELS).sqrt().ceil().max(4.0) as u32);
        let passes = if config.guiding || config.adaptive_counts { LESSONS.get(self.lessons)?.1 } else { 2 };
        // Early passes are soon outdated. Later ones see much the same, and are averaged for longer.
        let memory = if self.lessons == 0 { 3.0 } else { passes.max(8) as f32 };

        let (mut workspace, mut previous) = (Workspace::default(), None::<Image>);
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
            let brightness = known.brightness.as_ref().filter(|_| config.skip_faint);
            let plan = Plan { view: &view, seed, index, counts, guide: &guide, brightness, ..full };
            let (crowding, mut witness) = (&Crowding::measure(plan), Witness::default());
            let (image, stats) = workspace.render(Plan { crowding, ..plan }, Some(&mut witness))?;

            let brightness = Brightness::updated(known.brightness.take(), image, view.coarseness, known.pilot_passes);
            let (mut noise, credits) = witness.judge(&brightness, view.coarseness);
            if config.guiding {
                known.credits.add(credits, 1.0 - 1.0 / memory, mix(seed, index));
            }
            let is_typical = config.adaptive_counts && !scouts;
            if let Some(previous) = is_typical.then(|| previous.replace(image.clone())).flatten() {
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
    additions: Vec<Addition>,
    /// For each subpath that added something: its credit, which still lacks the moment.
    credits: Vec<Option<Credit>>,
}

struct Addition {
    film: Vec2,
    value: f32,
    weight: f32,
    by_inner_connection: bool,
    subpath: usize,
}

impl Observer for Witness {
    fn inspect(&self, _: &Stage, contribution: &Contribution) -> bool {
        matches!(contribution.source, Source::Subpath(_))
    }

    fn collect(&mut self, pass: &Pass, lights: &LightPaths, shares: &[Share]) {
        self.credits.resize(pass.light_paths as usize, None);
        for share in shares {
            if let Some((number, emission)) = share.light_vertex.and_then(|id| lights.emission_of(id)) {
                self.additions.push(Addition {
                    film: share.film,
                    value: share.weighted.element_sum() / 3.0,
                    weight: share.weight,
                    by_inner_connection: !share.technique.merge && share.technique.s > 1,
                    subpath: number as usize,
                });
                let (light, steering) = (emission.ray.light as u32, emission.steering.into());
                let area = 1.0 / (emission.density * pass.light_paths as f32);
                self.credits[number as usize] = Some(Credit { light, steering, moment: 0.0, area });
            }
        }
    }
}

impl Witness {
    /// The noise that the light subpaths caused, by technique and by where they were sent.
    fn judge(self, brightness: &Brightness, coarseness: f32) -> (Noise, Vec<Credit>) {
        let (mut noise, mut moments) = (Noise::default(), vec![0.0; self.credits.len()]);
        for Addition { film, value, weight, by_inner_connection, subpath } in self.additions {
            let relative = value / brightness.level_at(film * coarseness);
            let moment = (relative * relative).min(LARGEST_MOMENT);
            let gain = moment - SMOOTHNESS * relative.min(1.0) * (1.0 - weight);
            *if by_inner_connection { &mut noise.connections } else { &mut noise.light_paths } += f64::from(gain);
            moments[subpath] += gain.max(0.1 * moment);
        }
        let scaled = |(credit, moment): (Option<Credit>, f32)| {
            credit.map(|credit| Credit { moment: moment / credit.area, ..credit })
        };
        (noise, self.credits.into_iter().zip(moments).filter_map(scaled).collect())
    }
}
