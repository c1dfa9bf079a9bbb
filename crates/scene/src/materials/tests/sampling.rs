//! Pearson's χ² test of sampled directions against the density that `evaluate` states.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use fastrand::Rng;
use glam::Vec3;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{catalogue, direction, random_numbers, site};
use crate::materials::{Material, Sample};

const SAMPLES: usize = 40_000;
/// Cells in the polar angle and in the azimuth. One more counts samples that are specular or lost.
const CELLS: [usize; 2] = [16, 20];
const REST: usize = CELLS[0] * CELLS[1];
/// A Fibonacci lattice in each cell. Rough refraction's density ends at a circle of latitude, which a grid would misplace.
const POINTS: usize = 987;
const STRIDE: usize = 610;

fn observed(material: &Material, known: Vec3, rng: &mut Rng) -> Vec<f64> {
    let mut counts = vec![0.0; REST + 1];
    for _ in 0..SAMPLES {
        let cell = match material.sample(site(material), known, random_numbers(rng)) {
            Some(Sample::Smooth { direction }) => {
                let row = (direction.z.clamp(-1.0, 1.0).acos() / PI * CELLS[0] as f32) as usize;
                let column = (direction.y.atan2(direction.x).rem_euclid(TAU) / TAU * CELLS[1] as f32) as usize;
                row.min(CELLS[0] - 1) * CELLS[1] + column.min(CELLS[1] - 1)
            }
            _ => REST,
        };
        counts[cell] += 1.0;
    }
    counts
}

/// Directions with the solid angle that each stands for, cell by cell.
fn quadrature() -> Vec<(Vec3, f32)> {
    let node = |index: usize| {
        let (cell, point) = (index / POINTS, index % POINTS);
        let within = |step: usize| (step as f32 + 0.5) / POINTS as f32;
        let polar = PI * ((cell / CELLS[1]) as f32 + within(point)) / CELLS[0] as f32;
        let azimuth = TAU * ((cell % CELLS[1]) as f32 + within(point * STRIDE % POINTS)) / CELLS[1] as f32;
        (direction(polar.cos(), azimuth), polar.sin() * PI * TAU / (REST * POINTS) as f32)
    };
    (0..REST * POINTS).map(node).collect()
}

fn expected(material: &Material, known: Vec3) -> Vec<f64> {
    static QUADRATURE: LazyLock<Vec<(Vec3, f32)>> = LazyLock::new(quadrature);
    let site = site(material);
    let term = |&(other, solid_angle): &(Vec3, f32)| {
        f64::from(material.evaluate(site, known, other).pdf_to_light * solid_angle)
    };
    let mut counts: Vec<_> =
        QUADRATURE.chunks(POINTS).map(|cell| cell.iter().map(term).sum::<f64>() * SAMPLES as f64).collect();
    counts.push(SAMPLES as f64 - counts.iter().sum::<f64>());
    counts
}

/// Cells that expect few samples are pooled, and the pool joins the fullest cell if it is still small.
fn p_value(observed: Vec<f64>, expected: Vec<f64>) -> f64 {
    let (mut cells, sparse): (Vec<_>, Vec<_>) = observed.into_iter().zip(expected).partition(|cell| cell.1 >= 10.0);
    let pool = sparse.iter().fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1));
    if pool.1 >= 10.0 || pool.0 > 30.0 {
        cells.push((pool.0, pool.1.max(10.0)));
    } else if let Some(fullest) = cells.iter_mut().max_by(|a, b| a.1.total_cmp(&b.1)) {
        *fullest = (fullest.0 + pool.0, fullest.1 + pool.1);
    }
    let statistic = cells.iter().map(|(observed, expected)| (observed - expected).powi(2) / expected).sum();
    ChiSquared::new((cells.len() - 1).max(1) as f64).unwrap().sf(statistic)
}

#[test]
fn samples_follow_the_stated_density() {
    let mut rng = Rng::with_seed(1);
    for (name, material) in catalogue() {
        for known in [direction(0.95, 0.4), direction(0.15, 2.0), direction(-0.7, 4.0)] {
            let p = p_value(observed(&material, known, &mut rng), expected(&material, known));
            // About 1% for a false alarm among all cases.
            assert!(p > 1e-4, "{name} from {known}: p = {p:e}");
        }
    }
}

#[test]
fn the_test_notices_a_slightly_wrong_width() {
    let metal = |alpha: f32| super::build(serde_json::json!({"type": "conductor", "roughness": {"alpha": alpha}}));
    let known = direction(0.8, 1.0);
    assert!(p_value(observed(&metal(0.3), known, &mut Rng::with_seed(2)), expected(&metal(0.32), known)) < 1e-4);
}
