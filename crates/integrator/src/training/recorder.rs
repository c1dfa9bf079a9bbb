//! Notes what each light and each light subpath of a pilot pass added to the image, and how much noise with it.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};
use vcm_film::Image;

use super::allocation::Noise;
use super::credits::Credit;
use super::visits::Closed;
use crate::engine::{
    CAMERA_CHUNK, Contribution, LightPaths, LightPoint, Pass, Plan, Record, Recorder, Stage, StoredVertex, Subpath,
    VertexId,
};
use crate::features::guide::Emission;
use crate::features::light_choice::CellMoments;
use crate::features::merge_rule::LitBy;
use crate::features::pilot_estimate::{LARGEST_MOMENT, PilotEstimate, magnitude};
use crate::hash_grid::HashGrid;
use crate::vcm::techniques::Technique;
use crate::view::View;

/// A camera technique's variance is its second moment less its squared mean, so weight taken from it gains less than
/// the moments say. This is twice the share of a pixel that one such technique typically carries.
const SMOOTHNESS: f32 = 0.4;

/// The same for next-event estimation, which may carry all of a pixel with no noise at all.
const DIRECT_SMOOTHNESS: f32 = 2.0;

/// A bright direct splat is no stroke of luck: a ray aimed at the same place gives it again.
const LARGEST_DIRECT_MOMENT: f32 = 1e6;

/// Casters within this share of the way from a lamp to its light's first other surface may be part of the lamp.
const AT_LAMP: f32 = 0.3;

#[derive(Default)]
pub(super) struct PilotRecorder {
    additions: Vec<Addition>,
    /// For each light subpath that added something: its credit, which still lacks the moment.
    credits: Vec<Option<Credit>>,
    next_events: Vec<NextEvent>,
    learns_cells: bool,
    /// Those with a camera vertex, if so.
    records: Vec<Record>,
    /// Where the camera saw a light, and how bright.
    emission: Vec<(Vec2, Vec3)>,
}

/// What a light subpath added.
struct Addition {
    film: Vec2,
    value: Vec3,
    weight: f32,
    technique: Technique,
    subpath: usize,
    vertex: VertexId,
    lit_by: LitBy,
}

impl Addition {
    fn is_direct(&self) -> bool {
        self.lit_by.is_sampled_light() && (self.technique.merge || self.technique.s == 1)
    }

    /// The variance that one more share of such samples would remove, and the same kept above 0.
    fn gain_and_credit(&self, estimate: &PilotEstimate, coarseness: f32) -> (f32, f32) {
        let relative = magnitude(self.value) / estimate.level_at(self.film * coarseness);
        let smoothness = if self.is_direct() { DIRECT_SMOOTHNESS } else { SMOOTHNESS };
        let largest = if self.is_direct() { LARGEST_DIRECT_MOMENT } else { LARGEST_MOMENT };
        let moment = (relative * relative).min(largest);
        let gain = moment - smoothness * relative.min(1.0) * (1.0 - self.weight);
        (gain, gain.max(0.1 * moment))
    }
}

fn without(image: &Image, view: &View, parts: impl Iterator<Item = (Vec2, Vec3)>) -> Image {
    let mut rest = image.clone();
    for (film, value) in parts {
        let pixel = film.as_uvec2().min(view.size - 1);
        rest.pixels_mut()[(pixel.y * view.size.x + pixel.x) as usize] -= value;
    }
    rest
}

/// Whether it joins two subpaths' vertices.
fn is_connection(technique: Technique) -> bool {
    !technique.merge && technique.s > 1 && technique.t > 1
}

struct NextEvent {
    film: Vec2,
    value: f32,
    light: u32,
    receiver: Vec3,
    probability: f32,
}

impl Recorder for PilotRecorder {
    fn inspect(&self, _: &Stage, contribution: &Contribution) -> Option<Record> {
        Some(Record { is_emission: contribution.is_light_in_view(), ..contribution.record() })
    }

    fn reads_camera_subpaths(&self) -> bool {
        self.learns_cells
    }

    fn reads_light_subpaths(&self) -> bool {
        true
    }

    fn collect(&mut self, pass: &Pass, lights: &LightPaths, records: &[Record]) {
        self.credits.resize(pass.budget.light_paths as usize, None);
        for record @ &Record { film, weight, technique, .. } in records {
            let value = record.weighted;
            self.emission.extend(record.is_emission.then_some((film, value)));
            self.records.extend((self.learns_cells && record.camera_vertices > 0).then_some(*record));
            let learns_light_choice = technique.t == 1 && pass.config.learns_light_choice(pass.scene);
            if let Some(LightPoint { light, receiver, .. }) = record.light_point.filter(|_| learns_light_choice) {
                let probability = pass.light_probability(light as usize, receiver);
                self.next_events.push(NextEvent { film, value: magnitude(value), light, receiver, probability });
            }
            if let Some((id, (number, emission))) =
                record.light_vertex.and_then(|id| Some((id, lights.emission_of(id)?)))
            {
                self.additions.push(Addition {
                    film,
                    value,
                    weight,
                    technique,
                    subpath: number as usize,
                    vertex: id,
                    lit_by: record.lit_by,
                });
                self.credits[number as usize].get_or_insert_with(|| credit(pass, emission, lights.subpath_to(id)));
            }
        }
    }
}

fn credit(pass: &Pass, emission: &Emission, subpath: Subpath) -> Credit {
    // The anchor is the last of the casters that the subpath began with, or else its first vertex. It is measured along
    // the emitted ray, as if the subpath were straight: a pane or a flat mirror before a marble does not hide the marble.
    let (mut first, mut beyond_first, mut later) = (subpath.last, 0.0, None::<Vec3>);
    let mut to_receiver = 0.0;
    for vertex in subpath.backward() {
        let next = later.filter(|_| vertex.is_caster);
        beyond_first = next.map_or(0.0, |next| beyond_first + next.distance(vertex.position()));
        to_receiver = if vertex.is_caster { to_receiver + first.position().distance(vertex.position()) } else { 0.0 };
        (first, later) = (vertex, vertex.is_caster.then(|| vertex.position()));
    }
    let (scene, ray) = (pass.scene, emission.ray);
    let anchor_at = |beyond_first: f32| {
        let point = first.position() + ray.direction * beyond_first;
        let light = scene.evaluate_light(&ray, point, &pass.guide.target);
        let spread = if ray.is_distant { 1.0 } else { point.distance_squared(ray.point.position) };
        (point, f64::from(light.sample_density / scene.light_choice().probability(ray.light) * spread))
    };
    let (anchor, portal_density) = anchor_at(beyond_first);
    let to_first = first.position().distance(ray.point.position);
    let is_at_lamp = !ray.is_distant && to_first + beyond_first < AT_LAMP * (to_first + to_receiver);
    let light = scene.evaluate_light(&ray, anchor, &pass.guide.target);
    Credit {
        ray,
        anchor,
        moment: 0.0,
        volume: 1.0 / (f64::from(emission.density(&light)) * pass.budget.light_paths as f64),
        own_steering: scene.steering_of(&ray, &pass.guide.target),
        own_density: light.emission_density.into(),
        portal_density,
        past_lamp: is_at_lamp.then(|| anchor_at(to_receiver)),
    }
}

impl PilotRecorder {
    pub fn new(plan: &Plan) -> Self {
        Self { learns_cells: plan.config.learns_cells(plan.scene), ..Self::default() }
    }

    /// What the pass's camera subpaths found.
    pub fn without_splats(&self, image: &Image, view: &View) -> Image {
        let splats = self.additions.iter().filter(|addition| addition.technique.s == 1);
        without(image, view, splats.map(|splat| (splat.film, splat.value)))
    }

    pub fn without_emission(&self, image: &Image, view: &View) -> Image {
        without(image, view, self.emission.iter().copied())
    }

    /// The noise that the light subpaths caused, by technique and by where they were sent.
    pub fn noise_and_credits(&self, estimate: &PilotEstimate, coarseness: f32) -> (Noise, Vec<Credit>) {
        let (mut noise, mut moments) = (Noise::default(), vec![0.0; self.credits.len()]);
        for addition in &self.additions {
            let (gain, credit) = addition.gain_and_credit(estimate, coarseness);
            let part = match (addition.technique.merge, addition.is_direct()) {
                _ if is_connection(addition.technique) => &mut noise.connections,
                (false, false) => &mut noise.splats,
                (false, true) => &mut noise.direct_splats,
                (true, false) => &mut noise.merges,
                (true, true) => &mut noise.direct_photons,
            };
            *part += f64::from(gain.min(LARGEST_MOMENT));
            noise.credited += f64::from(credit.min(LARGEST_MOMENT));
            moments[addition.subpath] += f64::from(credit);
        }
        let credits =
            self.credits.iter().zip(moments).filter_map(|(credit, moment)| Some(Credit { moment, ..(*credit)? }));
        (noise, credits.collect())
    }

    /// What was closed at each vertex of these chunks of light subpaths.
    pub fn closed_at_light_vertices(
        &self,
        chunks: &[&[StoredVertex]],
        estimate: &PilotEstimate,
        coarseness: f32,
    ) -> Vec<Vec<Closed>> {
        let mut closed = Vec::from_iter(chunks.iter().map(|vertices| vec![Closed::default(); vertices.len()]));
        for addition @ &Addition { vertex, technique, .. } in &self.additions {
            let (_, credit) = addition.gain_and_credit(estimate, coarseness);
            let closed = &mut closed[vertex.chunk as usize][vertex.index as usize];
            closed.all += credit;
            closed.connections += if is_connection(technique) { credit } else { 0.0 };
        }
        closed
    }

    /// The same for the camera subpaths.
    pub fn closed_at_camera_vertices(
        &self,
        chunks: &[&[StoredVertex]],
        estimate: &PilotEstimate,
        coarseness: f32,
    ) -> Vec<Vec<Closed>> {
        let mut closed = Vec::from_iter(chunks.iter().map(|vertices| vec![Closed::default(); vertices.len()]));
        // For each pixel, the places of its subpath's vertices.
        let mut subpaths = vec![Vec::new(); chunks.len() * CAMERA_CHUNK];
        for (subpaths, vertices) in subpaths.chunks_mut(CAMERA_CHUNK).zip(chunks) {
            vertices.iter().enumerate().for_each(|(index, vertex)| subpaths[usize::from(vertex.path)].push(index));
        }
        for record @ &Record { technique, .. } in &self.records {
            let (pixel, is_hit) = (record.pixel.unwrap_or(0) as usize, technique.t == 0);
            let index = subpaths[pixel][record.camera_vertices - 1];
            let value = magnitude(record.weighted) / estimate.level_at(record.film * coarseness);
            let (closed, moment) = (&mut closed[pixel / CAMERA_CHUNK][index], (value * value).min(LARGEST_MOMENT));
            match record.light_point {
                Some(point) if is_hit => (closed.hit, closed.toward_hit) = (closed.hit + value, point.to_light),
                Some(_) => (closed.all, closed.next_event) = (closed.all + value, closed.next_event + moment),
                None => closed.all += value,
            }
            closed.connections += if is_connection(technique) { moment } else { 0.0 };
        }
        closed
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
