//! A grid of values, placed in the scene and read at any point.

use std::ops::{Add, Mul};
use std::sync::Arc;

use glam::{Affine3A, BVec3, DAffine3, DVec3, IVec3, Vec3};

use crate::Rgb;
use crate::description::{self, Assets, Interpolation, Voxels, Wrap};

pub(super) struct Grid {
    voxels: Arc<Voxels>,
    size: IVec3,
    is_grey: bool,
    interpolation: Interpolation,
    wrap: Wrap,
    /// To the space in which the values lie at whole coordinates.
    to_lattice: Affine3A,
    /// From the unit box.
    pub to_scene: DAffine3,
    /// The largest value of each channel.
    pub highest: Rgb,
}

impl Grid {
    pub fn new(grid: &description::Grid, assets: &Assets, origin: DVec3) -> Result<Self, String> {
        let voxels = match &grid.file {
            Some(name) => assets.grids.get(name).ok_or_else(|| format!("the grid `{name}` is not loaded"))?.clone(),
            None => Arc::new(Voxels::new(grid.size, grid.values.clone())?),
        };
        let size = IVec3::from(voxels.size().map(|side| side as i32));
        let box_to_lattice = match grid.interpolation {
            Interpolation::Corners if size.min_element() < 2 => {
                return Err("a grid with values at its `corners` needs at least 2 along each axis".into());
            }
            Interpolation::Corners => DAffine3::from_scale((size - 1).into()),
            _ => DAffine3::from_translation(DVec3::splat(-0.5)) * DAffine3::from_scale(size.into()),
        };
        let to_scene = DAffine3::from_translation(-origin) * grid.transform.matrix();
        let is_grey = voxels.channels() == 1;
        let highest = if is_grey {
            Rgb::splat(voxels.values().iter().copied().fold(0.0, f32::max))
        } else {
            voxels.values().chunks_exact(3).map(Rgb::from_slice).fold(Rgb::ZERO, Rgb::max)
        };
        let to_lattice = single(box_to_lattice * to_scene.inverse())?;
        Ok(Self {
            voxels,
            size,
            is_grey,
            interpolation: grid.interpolation,
            wrap: grid.wrap,
            to_lattice,
            to_scene,
            highest,
        })
    }

    pub fn size(&self) -> IVec3 {
        self.size
    }

    pub fn at(&self, point: Vec3) -> Rgb {
        let (place, values) = (self.to_lattice.transform_point3(point), self.voxels.values());
        if self.is_grey {
            Rgb::splat(self.interpolate(place, |cell| values[cell]))
        } else {
            self.interpolate(place, |cell| Rgb::from_slice(&values[3 * cell..]))
        }
    }

    /// A bound on the values between these points. It reads at most `budget` cells.
    pub fn highest_between(&self, points: &[Vec3], budget: usize) -> Rgb {
        /// In cells. It covers the rounding of points along a ray.
        const MARGIN: f32 = 0.01;
        let places = points.iter().map(|&point| self.to_lattice.transform_point3(point));
        let (low, high) = places.fold((Vec3::MAX, Vec3::MIN), |(low, high), place| (low.min(place), high.max(place)));
        let (mut first, mut last) = match self.interpolation {
            Interpolation::Nearest => ((low - MARGIN).round(), (high + MARGIN).round()),
            _ => ((low - MARGIN).floor(), (high + MARGIN).ceil()),
        };
        if matches!(self.wrap, Wrap::Clamp | Wrap::Black) {
            [first, last] = [first, last].map(|end| end.clamp(Vec3::ZERO, (self.size - 1).as_vec3()));
        }
        let count = (last - first + 1.0).element_product();
        if count.is_nan() || count > budget as f32 {
            return self.highest;
        }
        let (first, last, values) = (first.as_ivec3(), last.as_ivec3(), self.voxels.values());
        let along = |axis: usize| (first[axis]..=last[axis]).filter_map(move |index| self.offset(axis, index));
        let cells = along(2).flat_map(|z| along(1).flat_map(move |y| along(0).map(move |x| x + y + z)));
        let value =
            |cell: usize| if self.is_grey { Rgb::splat(values[cell]) } else { Rgb::from_slice(&values[3 * cell..]) };
        cells.map(value).fold(Rgb::ZERO, Rgb::max)
    }

    fn interpolate<T>(&self, place: Vec3, value: impl Fn(usize) -> T) -> T
    where
        T: Default + Add<Output = T> + Mul<f32, Output = T>,
    {
        let read = |x: Option<usize>, y: Option<usize>, z: Option<usize>| match (x, y, z) {
            (Some(x), Some(y), Some(z)) => value(x + y + z),
            _ => T::default(),
        };
        match self.interpolation {
            Interpolation::Nearest => {
                let cell = (place + 0.5).floor().as_ivec3();
                return read(self.offset(0, cell.x), self.offset(1, cell.y), self.offset(2, cell.z));
            }
            Interpolation::Corners if is_outside(place, (self.size - 1).as_vec3()) => return T::default(),
            _ => {}
        }
        let floor = place.floor();
        let (first, share) = (floor.as_ivec3(), place - floor);
        let [x, y, z] = [0, 1, 2].map(|axis| [0, 1].map(|step| self.offset(axis, first[axis].saturating_add(step))));
        let mix = |low: T, high: T, share: f32| low * (1.0 - share) + high * share;
        let row = |y, z| mix(read(x[0], y, z), read(x[1], y, z), share.x);
        let plane = |z| mix(row(y[0], z), row(y[1], z), share.y);
        mix(plane(z[0]), plane(z[1]), share.z)
    }

    /// What an index along an axis adds to a cell's number; nothing where the grid is black.
    #[inline]
    fn offset(&self, axis: usize, index: i32) -> Option<usize> {
        let side = self.size[axis];
        let index = match self.wrap {
            _ if (0..side).contains(&index) => index,
            Wrap::Clamp => index.clamp(0, side - 1),
            Wrap::Black => return None,
            Wrap::Repeat => index.rem_euclid(side),
            Wrap::Mirror if index.div_euclid(side) % 2 == 0 => index.rem_euclid(side),
            Wrap::Mirror => side - 1 - index.rem_euclid(side),
        };
        Some((index * [1, self.size.x, self.size.x * self.size.y][axis]) as usize)
    }
}

/// Whether a point is outside the box from the origin to `corner`.
pub(super) fn is_outside(point: Vec3, corner: Vec3) -> bool {
    (point.cmpge(Vec3::ZERO) & point.cmple(corner)) != BVec3::TRUE
}

/// A transform into a grid, in single precision.
pub(super) fn single(transform: DAffine3) -> Result<Affine3A, String> {
    let rounded = Affine3A::from_cols_array(&transform.to_cols_array().map(|entry| entry as f32));
    if rounded.is_finite() { Ok(rounded) } else { Err("the grid's box is too small for single precision".into()) }
}
