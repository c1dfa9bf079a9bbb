//! Where in its disk a pixel has found light: what the adaptive schedules learn from.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use vcm_scene::Rgb;
use vcm_scene::spectrum::luminance;

/// Two rings of equal area, with this many sectors each.
pub(super) const SECTORS: usize = 6;

/// Sums over one pixel's merges in one iteration. A merge's value is the luminance that it adds to the pixel.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DiskSums {
    /// The values in each cell, the inner ring first.
    pub(super) cells: [f32; 2 * SECTORS],
    /// The squared values, which estimate the variance of their sum.
    pub(super) squares: f32,
    /// The values times 3 (2d² − 1), at d radii from the centre. In smooth light its mean is a box kernel's bias.
    pub(super) bias: f32,
    /// The squares of those terms.
    pub(super) bias_squares: f32,
}

impl DiskSums {
    /// `offset` leads from the camera vertex, which has this normal, to the photon, in radii.
    #[inline(never)]
    pub fn add_merge(&mut self, offset: Vec3, normal: Vec3, value: Rgb) {
        let ((u, v), value) = (normal.any_orthonormal_pair(), luminance(value).abs());
        if value.is_finite() {
            self.add(Vec2::new(offset.dot(u), offset.dot(v)), value);
        }
    }

    /// `offset` is in the tangent plane.
    pub(super) fn add(&mut self, offset: Vec2, value: f32) {
        let squared_distance = offset.length_squared();
        let sector = (((offset.to_angle() / PI + 1.0) * SECTORS as f32 / 2.0) as usize).min(SECTORS - 1);
        self.cells[usize::from(squared_distance > 0.5) * SECTORS + sector] += value;
        self.squares += value * value;
        let bias = 3.0 * (2.0 * squared_distance - 1.0) * value;
        self.bias += bias;
        self.bias_squares += bias * bias;
    }

    /// Adds the merges of another of the pixel's camera vertices.
    pub fn join(&mut self, other: &Self) {
        self.cells.iter_mut().zip(other.cells).for_each(|(cell, more)| *cell += more);
        self.squares += other.squares;
        self.bias += other.bias;
        self.bias_squares += other.bias_squares;
    }
}
