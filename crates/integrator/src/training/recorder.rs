//! Notes what each light and each light subpath of a pilot pass added to the image, and how much noise with it.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};
use vcm_film::Image;

use super::allocation::Noise;
use super::credits::Credit;
use crate::engine::{Contribution, LightPaths, Pass, Record, Recorder, Stage, Subpath};
use crate::features::guide::Emission;
use crate::features::light_choice::CellMoments;
use crate::features::pilot_estimate::{CoarseImage, LARGEST_MOMENT, PilotEstimate};
use crate::hash_grid::HashGrid;
use crate::vcm::techniques::{Technique, TechniqueKind};
use crate::view::View;

/// A camera technique's variance is its second moment less its squared mean, so weight taken from it gains less than
/// the moments say. This is twice the share of a pixel that one such technique typically carries.
const SMOOTHNESS: f32 = 0.4;

/// The same for next-event estimation, which may carry all of a pixel with no noise at all.
const DIRECT_SMOOTHNESS: f32 = 2.0;

/// A bright direct splat is no stroke of luck: a ray aimed at the same place gives it again.
const LARGEST_DIRECT_MOMENT: f32 = 1e6;

#[derive(Default)]
pub(super) struct PilotRecorder {
    additions: Vec<Addition>,
    /// For each light subpath that added something: its credit, which still lacks the moment.
    credits: Vec<Option<Credit>>,
    next_events: Vec<NextEvent>,
}

/// What a light subpath added.
struct Addition {
    film: Vec2,
    value: f32,
    weight: f32,
    technique: Technique,
    subpath: usize,
}

struct NextEvent {
    film: Vec2,
    value: f32,
    light: u32,
    receiver: Vec3,
    probability: f32,
}

impl Recorder for PilotRecorder {
    fn inspect(&self, stage: &Stage, contribution: &Contribution) -> Option<Record> {
        let is_wanted = match contribution.kind {
            TechniqueKind::HitLight => false,
            TechniqueKind::NextEvent => stage.pass.config.learns_light_choice(stage.pass.scene),
            _ => true,
        };
        is_wanted.then(|| contribution.record())
    }

    fn reads_light_subpaths(&self) -> bool {
        true
    }

    fn collect(&mut self, pass: &Pass, lights: &LightPaths, records: &[Record]) {
        self.credits.resize(pass.budget.light_paths as usize, None);
        for record @ &Record { film, weight, technique, .. } in records {
            let value = record.weighted.element_sum() / 3.0;
            if let Some((light, receiver)) = record.light_point {
                let probability = pass.light_probability(light as usize, receiver);
                self.next_events.push(NextEvent { film, value, light, receiver, probability });
            }
            if let Some((id, (number, emission))) =
                record.light_vertex.and_then(|id| Some((id, lights.emission_of(id)?)))
            {
                self.additions.push(Addition { film, value, weight, technique, subpath: number as usize });
                self.credits[number as usize].get_or_insert_with(|| credit(pass, emission, lights.subpath_to(id)));
            }
        }
    }
}

fn credit(pass: &Pass, emission: &Emission, subpath: Subpath) -> Credit {
    // The anchor is the last of the casters that the subpath began with, or else its first vertex. It is measured along
    // the emitted ray, as if the subpath were straight: a pane or a flat mirror before a marble does not hide the marble.
    let (mut first, mut beyond_first, mut later) = (subpath.last, 0.0, None::<Vec3>);
    for vertex in subpath.backward() {
        let next = later.filter(|_| vertex.is_caster);
        beyond_first = next.map_or(0.0, |next| beyond_first + next.distance(vertex.position()));
        (first, later) = (vertex, vertex.is_caster.then(|| vertex.position()));
    }
    let (scene, ray) = (pass.scene, emission.ray);
    let anchor = first.position() + ray.direction * beyond_first;
    let light = scene.evaluate_light(&ray, anchor, &pass.guide.target);
    let spread = if ray.is_distant { 1.0 } else { anchor.distance_squared(ray.point.position) };
    Credit {
        ray,
        anchor,
        moment: 0.0,
        volume: 1.0 / (f64::from(emission.density(&light)) * pass.budget.light_paths as f64),
        own_steering: scene.steering_of(&ray, &pass.guide.target),
        own_density: light.emission_density.into(),
        portal_density: (light.sample_density / scene.light_choice().probability(ray.light) * spread).into(),
    }
}

impl PilotRecorder {
    /// The brightness of what the pass's camera subpaths found.
    pub fn without_splats(&self, image: &Image, view: &View) -> CoarseImage {
        let mut rest = CoarseImage::filled(view, 0.0);
        rest.values.iter_mut().zip(image.pixels()).for_each(|(value, pixel)| *value = pixel.element_sum() / 3.0);
        for splat in self.additions.iter().filter(|addition| addition.technique.s == 1) {
            let pixel = rest.index_at(splat.film * view.coarseness);
            rest.values[pixel] -= splat.value;
        }
        rest
    }

    /// The noise that the light subpaths caused, by technique and by where they were sent.
    pub fn noise_and_credits(&self, estimate: &PilotEstimate, coarseness: f32) -> (Noise, Vec<Credit>) {
        let (mut noise, mut moments) = (Noise::default(), vec![0.0; self.credits.len()]);
        for &Addition { film, value, weight, technique, subpath } in &self.additions {
            let relative = value / estimate.level_at(film * coarseness);
            let is_direct = technique.t == 2 && (technique.merge || technique.s == 1);
            let (smoothness, largest) =
                if is_direct { (DIRECT_SMOOTHNESS, LARGEST_DIRECT_MOMENT) } else { (SMOOTHNESS, LARGEST_MOMENT) };
            let moment = (relative * relative).min(largest);
            let gain = moment - smoothness * relative.min(1.0) * (1.0 - weight);
            noise.direct += if is_direct { gain.into() } else { 0.0 };
            let by_inner_connection = !technique.merge && technique.s > 1;
            *if by_inner_connection { &mut noise.connections } else { &mut noise.light_paths } += f64::from(gain);
            moments[subpath] += f64::from(gain.max(0.1 * moment));
        }
        let credits =
            self.credits.iter().zip(moments).filter_map(|(credit, moment)| Some(Credit { moment, ..(*credit)? }));
        (noise, credits.collect())
    }

    /// Adds the moments of next-event estimation to the grid's cells.
    pub fn add_light_moments(
        &self,
        estimate: &PilotEstimate,
        coarseness: f32,
        grid: HashGrid,
        cells: &mut BTreeMap<usize, CellMoments>,
    ) {
        for &NextEvent { film, value, light, receiver, probability } in &self.next_events {
            // The value is over the probability, so this sums to the moment of a light that is always chosen.
            let relative = (value * probability / estimate.level_at(film * coarseness)).min(LARGEST_MOMENT.sqrt());
            let moment = f64::from(relative).powi(2) / f64::from(probability);
            if moment.is_normal() {
                let cell = cells.entry(grid.slot_of(receiver)).or_default();
                cell.samples += 1;
                *cell.by_light.entry(light).or_default() += moment;
            }
        }
    }
}
