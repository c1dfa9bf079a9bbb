//! Learned sampling by place: in each cell of the scene, where walks go, how often they go on, and what closes paths there.
//!
//! A vertex's cell follows from its place and side alone, so every technique reads the same values for it.

mod grid;

use glam::Vec3;
use vcm_scene::{Scene, Surface};

pub(crate) use self::grid::{CellGrid, Place};
use crate::vcm::scatter::{Mixtures, Survival};
use crate::vcm::vertex::NO_CELL;

/// What multiplies the probabilities and counts at the vertices of one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    pub survival: Survival,
    /// The probability of next-event estimation, unless the vertex is the camera's first.
    pub next_event: f32,
    /// For a camera vertex's connections: at a later vertex, and at the first.
    pub connections: [f32; 2],
    /// The probability that a light vertex enters the cache that connections are drawn from.
    pub cached: f32,
}

impl Default for Rates {
    fn default() -> Self {
        let survival = Survival { from_camera: 1.0, from_light: 1.0 };
        Self { survival, next_event: 1.0, connections: [1.0; 2], cached: 1.0 }
    }
}

impl Rates {
    /// For the technique that closes a path on the segment toward the light.
    #[inline(always)]
    pub fn toward_light(&self, ends_on_light: bool, is_first_hit: bool) -> f32 {
        let next_event = if is_first_hit { 1.0 } else { self.next_event };
        if ends_on_light { next_event } else { self.connections[usize::from(is_first_hit)] }
    }
}

/// The default has no cells.
#[derive(Clone)]
pub(crate) struct Cells {
    grid: Option<CellGrid>,
    rates: Box<[Rates; 256]>,
    /// By cell; empty if no walk is guided.
    pub guides: Vec<Mixtures>,
}

impl Default for Cells {
    fn default() -> Self {
        Self { grid: None, rates: Box::new([Rates::default(); _]), guides: Vec::new() }
    }
}

impl Cells {
    pub fn new(grid: CellGrid, rates: &[Rates], guides: Vec<Mixtures>) -> Self {
        let mut cells = Self { grid: Some(grid), guides, ..Self::default() };
        cells.rates[..rates.len()].copy_from_slice(rates);
        cells
    }

    /// The same with shorter subpaths and fewer connections, for an iteration that must be quick.
    pub fn thrifty(&self) -> Self {
        const SURVIVAL: f32 = 0.6;
        let mut cells = self.clone();
        for Rates { survival, connections, .. } in &mut cells.rates[..self.grid.as_ref().map_or(0, CellGrid::cells)] {
            survival.from_camera = SURVIVAL * survival.from_camera.min(1.0);
            survival.from_light = survival.from_light.min(1.0);
            *connections = connections.map(|rate| rate / 2.0);
        }
        cells
    }

    /// Where a vertex lies, if cells cover it. `back` is either of the path's directions there.
    ///
    /// On a surface that lets light through, the two walks would disagree on the side.
    #[inline(always)]
    pub fn place_of(scene: &Scene, surface: &Surface, back: Vec3) -> Option<Place> {
        let (material, point) = (scene.material(surface), &surface.point);
        (material.has_smooth_lobe() & !material.transmits() & !surface.is_in_medium()).then(|| Place {
            position: point.position,
            normal: point.normal * 1_f32.copysign(point.normal.dot(back)),
            is_sharp: material.focuses() | material.has_specular_lobe(),
        })
    }

    #[inline(always)]
    pub fn cell_of(&self, scene: &Scene, surface: &Surface, back: Vec3) -> u8 {
        match (&self.grid, Self::place_of(scene, surface, back)) {
            (Some(grid), Some(place)) => grid.cell_of(place),
            _ => NO_CELL,
        }
    }

    #[inline(always)]
    pub fn rates(&self, cell: u8) -> &Rates {
        &self.rates[usize::from(cell)]
    }
}
