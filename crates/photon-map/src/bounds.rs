//! Boxes along the axes.

use glam::Vec3A;

/// A closed box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    #[inline]
    pub fn point(point: Vec3A) -> Self {
        Self { min: point, max: point }
    }

    /// Holds every point that the distance test accepts. The margin covers that test's rounding; the rounding of
    /// the sum here is monotonic, so it cannot step over a point.
    #[inline]
    pub fn around(center: Vec3A, radius: f32) -> Self {
        let reach = radius * (1.0 + 4.0 * f32::EPSILON);
        Self { min: center - reach, max: center + reach }
    }

    #[inline]
    pub fn enclosing(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::EMPTY, Self::union)
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    /// Finite for any finite corners.
    #[inline]
    pub fn half_size(&self) -> Vec3A {
        self.max * 0.5 - self.min * 0.5
    }
}

/// The nearest whole numbers to `value`, kept between 0 and `last`, which is below 2²³. Monotonic on each axis.
#[inline]
pub(crate) fn nearest_cell(value: Vec3A, last: Vec3A) -> [u32; 3] {
    // From 2²³ on, floats are whole numbers and their low bits count. This is much faster than three `as` casts.
    const WHOLE: u32 = 1 << 23;
    (value.max(Vec3A::ZERO).min(last) + WHOLE as f32).to_array().map(|cell| cell.to_bits() & (WHOLE - 1))
}
