//! A tabulated density over a hemisphere, to be mixed with a BSDF's.
//!
//! The hemisphere is projected onto half an octahedron, which unfolds into a square of bins. They are numbered along a
//! Morton curve, so four bins in a row make a square, and evenly spread numbers give evenly spread directions.

use glam::{Vec2, Vec3};
use vcm_geometry::Frame;

const SIDE: usize = 16;
pub(crate) const BINS: usize = SIDE * SIDE;

/// Probabilities are whole multiples of one over this, so that the table is small and its densities exact.
const TOTAL: f32 = u16::MAX as f32;

#[derive(Clone)]
pub(crate) struct Directions {
    /// Of a walk's samples; the BSDF has the rest.
    pub share: f32,
    frame: Frame,
    cumulative: [u16; BINS + 1],
}

impl Directions {
    /// Leaves all samples to the BSDF.
    pub fn unused() -> Self {
        Self::new(Frame::from_normal(Vec3::Z), &[1.0; BINS], 0.0)
    }

    /// Around the frame's normal, in proportion to `masses`.
    pub fn new(frame: Frame, masses: &[f32; BINS], share: f32) -> Self {
        let (total, mut sum) = (masses.iter().map(|&mass| f64::from(mass)).sum::<f64>(), 0.0);
        let mut cumulative = [0; BINS + 1];
        for (end, &mass) in cumulative[1..].iter_mut().zip(masses) {
            sum += f64::from(mass);
            *end = (sum / total * f64::from(TOTAL)).round() as u16;
        }
        Self { share, frame, cumulative }
    }

    /// The bin of a direction above the plane z = 0.
    #[inline(always)]
    pub fn bin_of(local: Vec3) -> usize {
        const SPREAD: [u8; SIDE] = [0, 1, 4, 5, 16, 17, 20, 21, 64, 65, 68, 69, 80, 81, 84, 85];
        let half = SIDE as f32 / 2.0;
        let place = Vec2::new(local.x + local.y, local.x - local.y) * (half / local.abs().element_sum()) + half;
        let spread = |place: f32| usize::from(SPREAD[(place as u8 as usize).min(SIDE - 1)]);
        spread(place.x) | spread(place.y) << 1
    }

    /// The direction at a place within a bin, and the solid angle that the bin would have if it were like that all over.
    #[inline(always)]
    pub fn in_bin(bin: usize, within: Vec2) -> (Vec3, f32) {
        let gather = |bits: usize| (bits & 1 | bits >> 1 & 2 | bits >> 2 & 4 | bits >> 3 & 8) as f32;
        let place = (Vec2::new(gather(bin), gather(bin >> 1)) + within) / SIDE as f32 - 0.5;
        let (x, y) = (place.x + place.y, place.x - place.y);
        let local = Vec3::new(x, y, 1.0 - x.abs() - y.abs()).normalize();
        (local, solid_angle(local))
    }

    /// The table's own density per steradian.
    #[inline(always)]
    pub fn density(&self, direction: Vec3) -> f32 {
        let local = self.frame.to_local(direction);
        let bin = Self::bin_of(local);
        let mass = f32::from(self.cumulative[bin + 1] - self.cumulative[bin]);
        if local.z > 0.0 { mass / (TOTAL * solid_angle(local)) } else { 0.0 }
    }

    /// The density of the mixture, for a direction that the BSDF samples with the density `of_bsdf`.
    #[inline(always)]
    pub fn mixed(&self, direction: Vec3, of_bsdf: f32) -> f32 {
        if self.share > 0.0 { of_bsdf + self.share * (self.density(direction) - of_bsdf) } else { of_bsdf }
    }

    #[inline]
    pub fn sample(&self, u: Vec2) -> Vec3 {
        let target = u.x * TOTAL;
        let (whole, mut bin) = ((target as u16).min(u16::MAX - 1), 0);
        for step in (0..BINS.ilog2()).rev().map(|bit| 1 << bit) {
            bin += step * usize::from(self.cumulative[bin + step] <= whole);
        }
        let [start, end] = [bin, bin + 1].map(|at| f32::from(self.cumulative[at]));
        self.frame.to_world(Self::in_bin(bin, u.with_x((target - start) / (end - start))).0)
    }
}

/// The octahedron's four faces project onto an area of 2, and an area there spans the cube of the 1-norm in steradians.
#[inline(always)]
fn solid_angle(local: Vec3) -> f32 {
    local.abs().element_sum().powi(3) * (2.0 / BINS as f32)
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use super::*;

    #[test]
    fn samples_over_their_density_give_a_hemispheres_integrals() {
        let normal = Vec3::new(1.0, -2.0, 0.5).normalize();
        let masses = std::array::from_fn(|bin| 1.0 + (bin * 37 % 11) as f32);
        let (table, side) = (Directions::new(Frame::from_normal(normal), &masses, 0.5), 700);
        let (mut solid_angle, mut cosine) = (0.0, 0.0);
        for number in 0..side * side {
            let u = Vec2::new(
                (number as f32 + 0.5) / (side * side) as f32,
                ((number * 433 % side) as f32 + 0.5) / side as f32,
            );
            let direction = table.sample(u);
            let weight = 1.0 / f64::from(table.density(direction) * (side * side) as f32);
            if weight.is_finite() {
                (solid_angle, cosine) = (solid_angle + weight, cosine + weight * f64::from(direction.dot(normal)));
            }
        }
        assert!((solid_angle as f32 / (2.0 * PI) - 1.0).abs() < 2e-3, "{solid_angle}");
        assert!((cosine as f32 / PI - 1.0).abs() < 2e-3, "{cosine}");
        assert_eq!(table.density(-normal), 0.0);
    }
}
