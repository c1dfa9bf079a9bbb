//! Fits the cells' grid and their rates to the visits.
//!
//! The rates follow from the identity in `allocation`: each goes with the root of its noise over its cost.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::allocation::cost;
use super::direction_fit;
use super::visits::{Visit, Visits};
use crate::engine::Plan;
use crate::features::cells::{CellGrid, Cells, Rates};
use crate::vcm::scatter::Mixtures;

/// A cell is halved if it has more visits.
const MOST_VISITS: usize = 800;

/// The grid is built from one of every so many visits.
const STEP: usize = 6;

/// The lower ends bound the harm that a cell can do, if the pilot passes have missed something there.
const CAMERA_SURVIVAL: RangeInclusive<f64> = 0.5..=1.0;
const LIGHT_SURVIVAL: RangeInclusive<f64> = 0.35..=1.5;
const NEXT_EVENT: RangeInclusive<f64> = 0.125..=1.0;
const CONNECTIONS: RangeInclusive<f64> = 0.125..=4.0;
const CACHED: RangeInclusive<f64> = 0.125..=1.0;

/// What light subpaths find by walking on is mostly rare and bright, so the pilot passes see too little of it.
const CAUTION: f64 = 0.4;

/// A light vertex with this many times the mean moment is always cached.
const ALWAYS_CACHED: f64 = 4.0;

/// Each cell starts with as much noise as this many usual samples bring, and with the cost that goes with it.
const PRIOR_SAMPLES: f64 = 8.0;

/// Looking a vertex's cell up takes time, and so does asking for its guides. Each must gain this share of the noise.
const CELLS_WORTHWHILE: f64 = 0.12;
const GUIDES_WORTHWHILE: f64 = 0.05;

pub(super) fn fit(plan: &Plan, camera: &Visits, light: &Visits) -> Cells {
    let config = plan.config;
    let places = Vec::from_iter(camera.all.iter().chain(&light.all).step_by(STEP).map(|visit| visit.place));
    if places.is_empty() {
        return Cells::default();
    }
    let grid = CellGrid::fit(&places, MOST_VISITS / STEP);
    let (cameras, lights) = rayon::join(|| sorted(&grid, camera), || sorted(&grid, light));

    let mut rates = vec![Rates::default(); grid.cells()];
    let mut gain = 0.0;
    let mut set = |(best, gained): (Vec<f32>, f64), rate: fn(&mut Rates) -> &mut f32| {
        gain += gained;
        rates.iter_mut().zip(best).for_each(|(rates, best)| *rate(rates) = best);
    };
    let only_if = |counts: bool, terms: (f32, f32)| if counts { terms } else { (0.0, 0.0) };
    if config.learns_survival() {
        let onward = |visit: &Visit| only_if(!visit.is_first_hit, (visit.onward, visit.onward_cost));
        set(best_rates(&cameras, onward, camera.price(), CAMERA_SURVIVAL), |rates| &mut rates.survival.from_camera);
        set(best_rates(&lights, onward, light.price() * CAUTION, LIGHT_SURVIVAL), |rates| {
            &mut rates.survival.from_light
        });
    }
    if config.adaptive_counts {
        let cost = if plan.refractions.is_empty() { cost::NEXT_EVENT } else { cost::REFRACTED_NEXT_EVENT };
        let next_event = |visit: &Visit| only_if(!visit.is_first_hit, (visit.next_event, cost as f32));
        set(best_rates(&cameras, next_event, camera.price(), NEXT_EVENT), |rates| &mut rates.next_event);
    }
    if config.learns_connections() {
        // The allocation decides how many there are in all, so these rates are relative to the mean.
        let connections = |visit: &Visit| (visit.connections, 1.0);
        let [at_camera, at_light] = [camera, light].map(|visits| Balance::of(visits.all.iter(), connections).ratio());
        let at = |is_first_hit| move |visit: &Visit| only_if(visit.is_first_hit == is_first_hit, connections(visit));
        set(best_rates(&cameras, at(false), at_camera, CONNECTIONS), |rates| &mut rates.connections[0]);
        set(best_rates(&cameras, at(true), at_camera, CONNECTIONS), |rates| &mut rates.connections[1]);
        set(best_rates(&lights, connections, ALWAYS_CACHED * at_light, CACHED), |rates| &mut rates.cached);
    }

    let fit_guides = |(cameras, lights): (&Vec<&Visit>, &Vec<&Visit>)| {
        let (from_camera, gain) = direction_fit::fit(cameras, camera.price());
        let (from_light, more) = direction_fit::fit(lights, light.price());
        (Mixtures { from_camera, from_light }, gain + more)
    };
    let (guides, gains): (Vec<Mixtures>, Vec<f64>) =
        if config.guiding { cameras.par_iter().zip(&lights).map(fit_guides).unzip() } else { Default::default() };

    let (guided, noise) = (gains.iter().sum::<f64>(), camera.noise + light.noise);
    let guides = if guided > GUIDES_WORTHWHILE * noise { guides } else { Vec::new() };
    if guides.is_empty() && gain < CELLS_WORTHWHILE * noise {
        Cells::default()
    } else {
        Cells::new(grid, &rates, guides)
    }
}

fn sorted<'a>(grid: &CellGrid, visits: &'a Visits) -> Vec<Vec<&'a Visit>> {
    let mut cells = vec![Vec::new(); grid.cells()];
    visits.all.iter().for_each(|visit| cells[usize::from(grid.cell_of(visit.place))].push(visit));
    cells
}

/// The noise and the cost of something that is done at some visits.
#[derive(Clone, Copy, Default)]
struct Balance {
    noise: f64,
    cost: f64,
    /// The visits that had any noise.
    samples: f64,
}

impl Balance {
    fn of<'a>(visits: impl Iterator<Item = &'a Visit>, terms: impl Fn(&Visit) -> (f32, f32)) -> Self {
        visits.fold(Self::default(), |sum, visit| {
            let (noise, cost) = terms(visit);
            Self {
                noise: sum.noise + f64::from(visit.weight * noise),
                cost: sum.cost + f64::from(visit.weight * cost),
                samples: sum.samples + f64::from(noise > 0.0),
            }
        })
    }

    fn ratio(&self) -> f64 {
        self.noise / self.cost
    }
}

/// For each cell, the rate at which one more unit of cost would remove the noise `price`; 1 where nothing is known.
/// Also what those rates gain over rates of 1, as noise, with costs at that price.
fn best_rates(
    cells: &[Vec<&Visit>],
    terms: impl Fn(&Visit) -> (f32, f32),
    price: f64,
    range: RangeInclusive<f64>,
) -> (Vec<f32>, f64) {
    let balances = Vec::from_iter(cells.iter().map(|visits| Balance::of(visits.iter().copied(), &terms)));
    let [noise, cost, samples] = [|it: &Balance| it.noise, |it: &Balance| it.cost, |it: &Balance| it.samples]
        .map(|part: fn(&Balance) -> f64| balances.iter().map(part).sum::<f64>());
    // However small the usual sample, a cell that was hardly visited must stay near 1.
    let prior_cost = (PRIOR_SAMPLES * noise / samples.max(1.0) / price).max(0.02 * cost / cells.len() as f64);
    let best = |cell: &Balance| {
        let rate = ((cell.noise / price + prior_cost) / (cell.cost + prior_cost)).sqrt();
        if rate.is_finite() { rate.clamp(*range.start(), *range.end()) as f32 } else { 1.0 }
    };
    let rates: Vec<f32> = balances.iter().map(best).collect();
    let gain =
        |(cell, &rate): (&Balance, &f32)| (f64::from(rate) - 1.0) * (cell.noise / f64::from(rate) - price * cell.cost);
    let gain = balances.iter().zip(&rates).map(gain).filter(|gain| gain.is_finite()).sum();
    (rates, gain)
}
