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

/// Three whole numbers. They are held as floats between 2²³ and 2²⁴, where floats are whole and their low bits
/// count, which is much faster than three `as` casts.
#[derive(Clone, Copy)]
pub(crate) struct Cell(Vec3A);

impl Cell {
    const BIAS: f32 = (3 << 22) as f32;

    /// Rounds `value`, kept between `first` and `last`, which are within 2²² of zero. Monotonic on each axis.
    #[inline]
    pub fn nearest(value: Vec3A, first: Vec3A, last: Vec3A) -> Self {
        Self(value.max(first).min(last) + Self::BIAS)
    }

    /// Negative numbers wrap around.
    #[inline]
    pub fn coordinates(self) -> [u32; 3] {
        self.0.to_array().map(|biased| biased.to_bits().wrapping_sub(Self::BIAS.to_bits()))
    }

    /// Whether it is more than one step past `other` on any axis.
    #[inline]
    pub fn is_well_past(self, other: Self) -> bool {
        self.0.cmpgt(other.0 + 1.0).any()
    }
}
