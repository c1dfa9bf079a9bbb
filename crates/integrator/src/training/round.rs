//! One round of pilot passes, and what is noted of each.

use rayon::prelude::*;
use vcm_film::Image;

use super::allocation::{Noise, most_kept};
use super::recorder::PilotRecorder;
use super::tables::adaptive_disks;
use super::visits::{self, Closed, Visit};
use super::{Learned, PROBES, ROUNDS, refraction_fit, scouts};
use crate::engine::{Budget, IterationStats, Plan, Probe, StoredVertex, Workspace};
use crate::features::cells::Cells;
use crate::features::pilot_estimate::PilotEstimate;
use crate::hash_grid::HashGrid;
use crate::sampling::mix;
use crate::vcm::TransportMode::{self, FromCamera, FromLight};

/// A pilot image has about this many pixels, or fewer.
const PILOT_PIXELS: f64 = 3000.0;

const FIRST_PASSES: u64 = 8;

/// A later round has this many passes for each root of the work so far, counted in pilot images, and at most.
const PASSES_PER_ROOT: f64 = 0.8;
const MOST_PASSES: f64 = 192.0;

/// An iteration counts as at least this many, since a thumbnail's pilot images are too small to learn much from.
const LEAST_ITERATION: f64 = 12.0;

/// In a later round the guide is fitted about this often, and the cells half as often.
const FITS: u64 = 6;

/// One of so many passes is the scouts'.
const SCOUTS: u64 = 16;

/// Lights are chosen by cells, of which about this many span the view.
const LIGHT_CELLS_ACROSS: f32 = 8.0;

/// A pilot pass that has been rendered.
struct Pilot<'a> {
    /// Without the estimate, which the pass is about to change.
    plan: Plan<'a>,
    image: Image,
    stats: IterationStats,
    recorder: PilotRecorder,
    /// About so many passes are averaged.
    memory: f64,
}

impl Learned {
    /// Runs the next round, on the scene and radii of the untrained plan `full`; `None` if it was cancelled.
    pub fn after_round(&self, full: Plan) -> Option<Self> {
        let (config, pixels, mut known) = (full.config, full.view.pixel_count(), self.clone());
        let view = &full.view.coarsened((pixels as f64 / PILOT_PIXELS).sqrt().ceil().max(2.0) as u32);
        let work = *ROUNDS.get(self.rounds)? as f64 * (pixels as f64 / view.pixel_count() as f64).max(LEAST_ITERATION);
        // Early passes are soon outdated. Later ones see much the same, and are averaged for longer.
        let (passes, memory, interval) = match self.rounds {
            0 => (if config.guiding || config.adaptive_counts { FIRST_PASSES } else { 2 }, 3.0, 1),
            _ => {
                let passes = (PASSES_PER_ROOT * work.sqrt()).min(MOST_PASSES) as u64;
                (passes, passes.max(8) as f64, passes.div_ceil(FITS).max(2))
            }
        };
        known.survey(full);
        let full = Plan { refractions: known.refractions, ..full };

        let (mut workspace, mut previous, mut fitted, mut cells) = (Workspace::default(), None, None, Cells::default());
        for pass in 0..passes {
            known.pilot_passes += 1;
            let (seed, index) = (mix(full.seed, 0), known.pilot_passes);
            fitted = fitted.filter(|_| pass % interval != 0);
            if pass % (2 * interval) == 0 {
                cells = known.cells(full);
            }
            let scouts =
                (config.guides_emission() && pass % SCOUTS == 0).then(|| scouts::guide(full, mix(!seed, index)));
            let guide = scouts.as_ref().unwrap_or_else(|| fitted.get_or_insert_with(|| known.guide(full)));
            let (budget, light_choice) =
                (known.pilot_budget(Plan { guide, ..full }, view.pixel_count()), &known.light_choice(full));
            let plan = Plan { view, seed, index, budget, guide, light_choice, cells: &cells, ..full };

            let (disks, mut recorder) = (&adaptive_disks(plan), PilotRecorder::new(&plan));
            let (image, stats) =
                workspace.render(Plan { disks, estimate: known.estimate.as_ref(), ..plan }, Some(&mut recorder))?;
            let pilot = Pilot { plan, image: image.clone(), stats, recorder, memory };
            let noise = known.note_light(&pilot);
            // The scouts' light subpaths are unlike a render's.
            if scouts.is_none() {
                known.note_balance(pilot, noise, &workspace, &mut previous);
            }
        }
        known.rounds += 1;
        Some(known)
    }

    /// Finds what needs no pilot pass.
    fn survey(&mut self, full: Plan) {
        let (scene, config) = (full.scene, full.config);
        if self.rounds == 0 && config.learns_light_choice(scene) {
            self.light_grid = HashGrid::new(full.view.focus(scene).width / LIGHT_CELLS_ACROSS, 4096);
        }
        // It is tried again once more is known of which lights matter.
        if config.aims_through_glass(scene) && (self.rounds == 0 || config.learns_light_choice(scene)) {
            self.refractions = refraction_fit::fit(Plan { light_choice: &self.light_choice(full), ..full });
        }
        if config.looks_for_glints(scene) {
            self.glints.search(&full, self.rounds);
        }
    }

    fn pilot_budget(&self, full: Plan, pilot_pixels: usize) -> Budget {
        let mut budget = self.allocation.for_pilot(full.config, pilot_pixels, full.view.pixel_count());
        if full.config.guides_emission() {
            budget.light_paths = budget.light_paths.max(self.credits.light_paths_to_learn_from());
        }
        if full.scene.has_media() && budget.light_paths > 0 {
            budget.light_paths = budget.light_paths.min(most_kept(&Probe::trace(full, PROBES / 4), PROBES / 4));
        }
        budget
    }

    /// Notes how bright the image is, and which lights and light subpaths made it so. Gives the latter's noise.
    fn note_light(&mut self, Pilot { plan, image, recorder, memory, .. }: &Pilot) -> Noise {
        let (view, estimate) = (plan.view, self.estimate.get_or_insert_with(|| PilotEstimate::blank(plan.view)));
        estimate.add(image, &recorder.without_emission(image, view), plan.index);
        let (noise, credits) = recorder.noise_and_credits(estimate, view.coarseness);
        recorder.add_light_moments(estimate, view.coarseness, self.light_grid, &mut self.light_moments);
        if plan.config.guides_emission() {
            self.credits.add(credits, 1.0 - 1.0 / memory, mix(plan.seed, plan.index));
        }
        noise
    }

    /// Notes where the noise and the cost lie. `previous` is the last such pass's image, without its splats.
    fn note_balance(&mut self, pilot: Pilot, mut noise: Noise, workspace: &Workspace, previous: &mut Option<Image>) {
        let (Pilot { plan, image, stats, recorder, memory }, Some(estimate)) = (pilot, &mut self.estimate) else {
            return;
        };
        let (view, unsplatted) = (plan.view, recorder.without_splats(&image, plan.view));
        // The camera's noise shows only between two passes.
        let mut of_camera = (0.0, 0.0);
        if let Some(last_unsplatted) = previous {
            noise.unsplatted = estimate.relative_variance(&unsplatted, last_unsplatted);
            of_camera = noise.of_camera(&stats, view.pixel_count());
            if plan.config.adaptive_counts {
                self.allocation.improve(noise, &stats, view.pixel_count(), 3.0 / memory);
                estimate.add_camera_noise(&unsplatted, last_unsplatted);
            }
        }
        *previous = Some(unsplatted);

        if plan.config.learns_cells(plan.scene) {
            let (cameras, lights, estimate) = (workspace.camera_subpaths(), workspace.light_subpaths(), &*estimate);
            let (fade, seed) = (1.0 - 0.5 / memory as f32, mix(plan.seed, plan.index));
            rayon::join(
                || {
                    let closed = recorder.closed_at_camera_vertices(&cameras, estimate, view.coarseness);
                    self.camera_visits.add(visits_of(&plan, FromCamera, &cameras, &closed), of_camera, fade, seed);
                },
                || {
                    let closed = recorder.closed_at_light_vertices(&lights, estimate, view.coarseness);
                    self.light_visits.add(
                        visits_of(&plan, FromLight, &lights, &closed),
                        noise.of_light(&stats),
                        fade,
                        !seed,
                    );
                },
            );
        }
    }
}

fn visits_of(plan: &Plan, mode: TransportMode, chunks: &[&[StoredVertex]], closed: &[Vec<Closed>]) -> Vec<Visit> {
    let chunks = chunks.par_iter().zip(closed);
    chunks.flat_map_iter(|(vertices, closed)| visits::of_subpaths(plan, mode, vertices, closed)).collect()
}
