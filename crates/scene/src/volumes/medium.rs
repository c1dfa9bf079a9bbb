//! A medium's coefficients, at a point and bounded along a ray.

use glam::{DAffine3, DMat3, DVec3, IVec3, Vec3};
use vcm_geometry::Ray;

use super::grid::Grid;
use super::majorants::{Cell, Majorants, Span, lattice};
use crate::Rgb;
use crate::description::limits::MAX_GRID_DEPTH;
use crate::description::{self, Assets};

/// Per scene unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Coefficients {
    pub scattering: Rgb,
    /// Scattering plus absorption.
    pub extinction: Rgb,
}

pub(crate) struct Medium {
    /// The phase function's mean cosine.
    pub g: f32,
    pub counts_as_bounces: bool,
    scattering: Rgb,
    absorption: Rgb,
    density: Option<Box<(Density, Majorants)>>,
    albedo: Option<Box<Grid>>,
}

impl Medium {
    /// The scene's space is the description's, less `origin`.
    pub fn new(medium: &description::Medium, assets: &Assets, origin: DVec3) -> Result<Self, String> {
        let grid = |key: &str, grid: &Option<description::Grid>| {
            let built = grid.as_ref().map(|grid| Grid::new(grid, assets, origin));
            built.transpose().map_err(|cause| format!("{key}: {cause}"))
        };
        let (scattering, absorption) = (medium.scattering.rgb(), medium.absorption.rgb());
        let albedo = grid("albedo", &medium.albedo)?;
        if let Some(highest) = albedo.as_ref().map(|grid| grid.highest.max_element()).filter(|&highest| highest > 1.0) {
            return Err(format!("albedo: the grid's values must be from 0 to 1, and one is {highest}"));
        }
        let density = match grid("density", &medium.density)? {
            Some(grid_of_both) => {
                let absorption_grid = grid("absorption_density", &medium.absorption_density)?;
                let density = Density { scattering, absorption, grid: grid_of_both, absorption_grid };
                let majorants = density.majorants(medium.fills_bounds).map_err(|cause| format!("density: {cause}"))?;
                Some(Box::new((density, majorants)))
            }
            None => None,
        };
        let (g, counts_as_bounces) = (medium.g, medium.counts_as_bounces);
        Ok(Self { g, counts_as_bounces, scattering, absorption, density, albedo: albedo.map(Box::new) })
    }

    pub fn at(&self, point: Vec3) -> Coefficients {
        let mut found = match self.density.as_deref() {
            Some((density, majorants)) if majorants.contains(point) => density.combine(|grid| grid.at(point)),
            Some(_) => return Coefficients::default(),
            None => self.unscaled(),
        };
        if let Some(albedo) = &self.albedo {
            found.scattering *= albedo.at(point);
        }
        found
    }

    /// The stretches of a ray where there may be extinction, in order, up to `distance`, which may be infinite.
    /// Without a density grid, that is all of it.
    pub fn spans(&self, ray: &Ray, distance: f32) -> impl Iterator<Item = Span> {
        let extinction = self.unscaled().extinction;
        let whole = Span { start: 0.0, end: distance, majorant: extinction.max_element(), mean: mean(extinction) };
        let mut whole = (self.density.is_none() && whole.majorant > 0.0).then_some(whole);
        let mut walk = self.density.as_deref().and_then(|(_, majorants)| majorants.walk(ray, distance));
        std::iter::from_fn(move || walk.as_mut().map_or_else(|| whole.take(), Iterator::next))
    }

    fn unscaled(&self) -> Coefficients {
        Coefficients { scattering: self.scattering, extinction: self.scattering + self.absorption }
    }
}

/// Coefficients, and the grids that multiply them.
struct Density {
    scattering: Rgb,
    absorption: Rgb,
    grid: Grid,
    absorption_grid: Option<Grid>,
}

impl Density {
    /// The coefficients where each grid has the value that `read` gives.
    fn combine(&self, read: impl Fn(&Grid) -> Rgb) -> Coefficients {
        let density = read(&self.grid);
        let scattering = self.scattering * density;
        let absorption = self.absorption * self.absorption_grid.as_ref().map_or(density, read);
        Coefficients { scattering, extinction: scattering + absorption }
    }

    fn majorants(&self, fills_bounds: bool) -> Result<Majorants, String> {
        const MOST_CELLS: f64 = 32.0;
        /// An interpolated value may round to just above the values around it.
        const ROUNDING: f32 = 1.0 + 1e-5;
        let to_scene = if fills_bounds { box_around(self.grid.to_scene) } else { self.grid.to_scene };
        let highest = f64::from(self.combine(|grid| grid.highest).extinction.max_element());
        let depths = DVec3::from([0, 1, 2].map(|axis| highest * to_scene.matrix3.col(axis).length()));
        if depths.max_element() > MAX_GRID_DEPTH {
            return Err(format!(
                "at its densest the grid is {:.1e} mean free paths across, and the limit is {MAX_GRID_DEPTH:e}",
                depths.max_element()
            ));
        }
        // Cells much smaller than a mean free path cost more steps than they save in rejected collisions.
        let finest = self.absorption_grid.iter().fold(self.grid.size(), |size, grid| size.max(grid.size()));
        let size = (2.0 * depths).ceil().min(finest.into()).clamp(DVec3::ONE, DVec3::splat(MOST_CELLS)).as_ivec3();
        // A turned grid's share of a cell is found by the box around it, which may be 27 times as large.
        let budget = 512 + 32 * (finest.as_dvec3() / size.as_dvec3()).element_product() as usize;
        let samples = (finest / size).clamp(IVec3::splat(2), IVec3::splat(4));
        Majorants::new(to_scene, size, |cell| {
            let corners: Vec<Vec3> =
                lattice(IVec3::splat(2)).map(|at| cell.transform_point3(at.into()).as_vec3()).collect();
            let majorant = self.combine(|grid| grid.highest_between(&corners, budget)).extinction.max_element();
            let points = lattice(samples).map(|at| cell.transform_point3((at.as_dvec3() + 0.5) / samples.as_dvec3()));
            let sum: Rgb = points.map(|point| self.combine(|grid| grid.at(point.as_vec3())).extinction).sum();
            Cell { majorant: majorant * ROUNDING, mean: mean(sum) / samples.element_product() as f32 }
        })
    }
}

/// The box along the axes around another. Each is given by its transform from the unit cube.
fn box_around(turned: DAffine3) -> DAffine3 {
    let size = turned.matrix3.abs() * DVec3::ONE;
    DAffine3::from_mat3_translation(DMat3::from_diagonal(size), turned.transform_point3(DVec3::splat(0.5)) - size / 2.0)
}

fn mean(color: Rgb) -> f32 {
    color.element_sum() / 3.0
}
