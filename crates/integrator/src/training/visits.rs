//! The vertices of the pilot passes' subpaths, each with the noise and the cost that came of it.

use std::f32::consts::FRAC_1_PI;

use glam::Vec3;
use vcm_scene::materials::Direction;

use super::allocation::cost;
use crate::engine::{Plan, StoredVertex};
use crate::features::cells::{Cells, Place};
use crate::features::pilot_estimate::LARGEST_MOMENT;
use crate::sampling::{mix, unit_of};
use crate::vcm::TransportMode::{self, FromCamera};

/// What the paths that were closed at a vertex added to the image, relative to its brightness.
#[derive(Clone, Copy, Default)]
pub(super) struct Closed {
    /// All of it. A camera subpath's add up in one pixel, so they are summed; a light subpath's are squared and summed.
    pub all: f32,
    /// The second moments of next-event estimation and of connections.
    pub next_event: f32,
    pub connections: f32,
    /// What the ray from here found on a light, and its direction.
    pub hit: f32,
    pub toward_hit: Vec3,
}

/// A vertex of a pilot pass. Its moments and its cost are what they would have been at rates of 1.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub place: Place,
    pub is_first_hit: bool,
    /// The vertices that it stands for.
    pub weight: f32,
    pub next_event: f32,
    pub connections: f32,
    /// The second moment and the cost of all that followed by walking on.
    pub onward: f32,
    pub onward_cost: f32,
    /// If the walk found something, from a surface that can be guided.
    pub find: Option<Find>,
}

#[derive(Clone, Copy)]
pub(super) struct Find {
    pub direction: Vec3,
    /// The second moment times the density that the direction was drawn with. It has the same mean for any density.
    pub moment: f32,
    pub bsdf_density: f32,
    /// What was found, relative to the image's brightness.
    pub value: f32,
}

impl Visit {
    fn moment(&self) -> f32 {
        let find = self.find.map_or(0.0, |find| find.moment / find.bsdf_density.max(0.1 * FRAC_1_PI));
        self.onward.max(find) + self.next_event + self.connections
    }
}

/// The visits of the subpaths in one list, in which every vertex comes after its previous one.
pub(super) fn of_subpaths(
    plan: &Plan,
    mode: TransportMode,
    vertices: &[StoredVertex],
    closed: &[Closed],
) -> Vec<Visit> {
    let from_camera = mode == FromCamera;
    let vertex_cost = if from_camera { cost::CAMERA_VERTEX } else { cost::LIGHT_VERTEX + cost::PHOTON } as f32;
    let mut beyond: Vec<_> = closed.iter().map(|closed| (closed.hit, 0.0, closed.toward_hit)).collect();
    let mut visits = Vec::new();
    for (index, vertex) in vertices.iter().enumerate().rev() {
        let (closed, (found, cost, direction)) = (closed[index], beyond[index]);
        if !vertex.is_first() {
            let previous = &mut beyond[vertex.previous as usize];
            *previous = (previous.0 + found + closed.all, cost + vertex_cost, -vertex.back);
        }
        let Some(place) = Cells::place_of(plan.scene, &vertex.surface, vertex.back) else { continue };
        let (rates, is_first_hit) = (plan.cells.rates(vertex.cell()), from_camera && vertex.is_first());
        let (moment, survival, connections) = match mode {
            FromCamera => (found * found, rates.survival.from_camera, rates.toward_light(false, is_first_hit)),
            _ => (found, rates.survival.from_light, rates.cached),
        };
        let (moment, went_on) = (moment.min(LARGEST_MOMENT), vertex.factors.forward > 0.0);
        let is_guided = moment > 0.0 && !place.is_sharp;
        visits.push(Visit {
            place,
            is_first_hit,
            weight: 1.0,
            next_event: closed.next_event * rates.toward_light(true, is_first_hit),
            connections: closed.connections * connections,
            onward: moment * survival,
            onward_cost: (cost + f32::from(went_on) * cost::RAY as f32) / survival,
            find: is_guided.then(|| find(plan, mode, vertex, direction, moment)),
        });
    }
    visits
}

fn find(plan: &Plan, mode: TransportMode, vertex: &StoredVertex, direction: Vec3, moment: f32) -> Find {
    let [back, onward] = [vertex.back, direction]
        .map(|vector| Direction { vector, cosine: vector.dot(vertex.surface.point.shading_normal) });
    let bsdf_density = match mode {
        FromCamera => plan.scene.evaluate_bsdf(&vertex.surface, back, onward).pdf_to_light,
        _ => plan.scene.evaluate_bsdf(&vertex.surface, onward, back).pdf_to_camera,
    };
    let guides = plan.cells.guides.get(usize::from(vertex.cell()));
    let density = guides.map_or(bsdf_density, |guides| guides.of(mode).mixed(direction, bsdf_density));
    Find { direction, moment: moment * density, value: moment.sqrt(), bsdf_density }
}

/// A bounded sample of one walk's visits so far.
#[derive(Clone, Default)]
pub(super) struct Visits {
    pub all: Vec<Visit>,
    /// Of the passes that they come from: the noise that this walk is to blame for, and its cost.
    pub noise: f64,
    cost: f64,
    /// The weight of the next pass's visits. It grows, in place of all others fading.
    growth: f32,
}

impl Visits {
    const MOST: usize = 40_000;

    /// Fades the old visits, adds a pass's, and thins the dull ones by Russian roulette.
    pub fn add(&mut self, new: Vec<Visit>, (noise, cost): (f64, f64), fade: f32, seed: u64) {
        self.growth = self.growth.max(1.0) / fade;
        let weight = self.growth;
        self.noise += noise * f64::from(weight);
        self.cost += cost * f64::from(weight);
        self.all.extend(new.into_iter().filter(|it| it.moment().is_finite()).map(|it| Visit { weight, ..it }));
        if self.all.len() > Self::MOST * 3 / 2 {
            self.thin(seed);
        }
    }

    /// Most survivors are chosen by the root of their moments. The rest are needed to measure costs.
    fn thin(&mut self, seed: u64) {
        let root = |visit: &Visit| visit.weight * visit.moment().sqrt();
        let roots: f64 = self.all.iter().map(|visit| f64::from(root(visit))).sum();
        let weights: f64 = self.all.iter().map(|visit| f64::from(visit.weight)).sum();
        let [per_root, per_weight] =
            [0.75 / roots.max(1e-30), 0.25 / weights].map(|it| (it * Self::MOST as f64) as f32);
        let mut number = 0;
        self.all.retain_mut(|visit| {
            let survival = (root(visit) * per_root + visit.weight * per_weight).min(1.0);
            visit.weight /= survival;
            number += 1;
            (unit_of(mix(seed, number)) as f32) < survival
        });
    }

    /// The noise that one more unit of cost must remove, to be worth it.
    pub fn price(&self) -> f64 {
        self.noise / self.cost
    }
}
