//! Integrals over a lobe that have no closed form, tabulated by angle and roughness.

use glam::{DVec2, Vec2, Vec3};

use super::microfacet::Microfacets;

/// Two functions of a cosine and a width. Nodes are even in the square roots of both, since grazing angles and
/// narrow lobes are where they change fastest.
#[derive(Debug)]
pub(super) struct Table {
    rows: Vec<[Vec2; COLUMNS]>,
}

const COLUMNS: usize = 48;
const ROWS: usize = 24;

impl Table {
    /// For all widths from 0 to 1, from a function of the width and the cosine.
    pub fn new(function: impl Fn(f32, f32) -> Vec2) -> Self {
        Self { rows: (0..ROWS).map(|index| row(|cosine| function(node(index, ROWS), cosine))).collect() }
    }

    /// For one width, from a function of the cosine.
    pub fn one_row(function: impl Fn(f32) -> Vec2) -> Self {
        Self { rows: vec![row(function)] }
    }

    /// For one width or for all, from a function of the width alone.
    pub fn by_width(width: Option<f32>, function: impl Fn(f32) -> Vec2) -> Self {
        let widths = width.map_or_else(|| (0..ROWS).map(|index| node(index, ROWS)).collect(), |width| vec![width]);
        Self { rows: widths.into_iter().map(|width| [function(width); COLUMNS]).collect() }
    }

    #[inline]
    pub fn at(&self, alpha: f32, cosine: f32) -> Vec2 {
        let (column, across) = locate(cosine, COLUMNS);
        let read = |row: &[Vec2; COLUMNS]| row[column].lerp(row[column + 1], across);
        if let [only] = &self.rows[..] {
            return read(only);
        }
        let (row, up) = locate(alpha, ROWS);
        read(&self.rows[row]).lerp(read(&self.rows[row + 1]), up)
    }

    /// The table of each row's mean for diffuse light: 2 ∫ value × cosine.
    pub fn diffuse_means(&self) -> Self {
        const STEPS: usize = 256;
        let mean = |index| {
            let cosines = (0..STEPS).map(|step| (step as f32 + 0.5) / STEPS as f32);
            cosines.map(|cosine| self.at(node(index, ROWS), cosine) * (2.0 * cosine / STEPS as f32)).sum()
        };
        Self { rows: (0..self.rows.len()).map(|index| [mean(index); COLUMNS]).collect() }
    }
}

fn row(function: impl Fn(f32) -> Vec2) -> [Vec2; COLUMNS] {
    std::array::from_fn(|index| function(node(index, COLUMNS).max(1e-4)))
}

fn node(index: usize, count: usize) -> f32 {
    (index as f32 / (count - 1) as f32).powi(2)
}

#[inline]
fn locate(value: f32, count: usize) -> (usize, f32) {
    let place = value.min(1.0).sqrt() * (count - 1) as f32;
    let index = (place as usize).min(count - 2);
    (index, place - index as f32)
}

/// The mean of `function(direction, facet normal)` over the facets that a direction with this cosine sees.
pub(super) fn mean_over_facets(
    facets: Option<Microfacets>,
    cosine: f32,
    function: impl Fn(Vec3, Vec3) -> Vec2,
) -> Vec2 {
    // A Fibonacci lattice.
    const POINTS: usize = 610;
    const STRIDE: usize = 377;
    let direction = Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
    let Some(facets) = facets else { return function(direction, Vec3::Z) };
    let point = |index: usize| (Vec2::new(index as f32, (index * STRIDE % POINTS) as f32) + 0.5) / POINTS as f32;
    let terms = (0..POINTS).map(|index| function(direction, facets.sample_visible(direction, point(index))).as_dvec2());
    (terms.sum::<DVec2>() / POINTS as f64).as_vec2()
}

/// G₁: the share of rays that get away in this direction, or 0 if it is not on the side where z has the sign of `side`.
pub(super) fn escaping(facets: Option<Microfacets>, direction: Vec3, side: f32) -> f32 {
    let cosine = direction.z * side;
    if cosine > 0.0 { facets.map_or(1.0, |facets| cosine / facets.facing_area(direction)) } else { 0.0 }
}
