//! Chooses among a lamp's triangles by how squarely they face a receiver. By area alone, half of a closed lamp's are dark.
//!
//! A triangle's cosine is at most the sum, over the axes, of its normal's and the direction's components where those have
//! the same sign. That bound is a mixture of fixed distributions, one for each way along each axis.

use glam::Vec3;
use vcm_geometry::Bounds;

use crate::Discrete;

/// The share of the choices that follows power alone, however far the receiver is.
const LEAST_PLAIN: f32 = 0.05;

pub(super) struct Facing {
    center: Vec3,
    radius: f32,
    /// Along each axis and against it: the triangles by power times that component, and the mean component.
    ways: [[(Discrete, f32); 2]; 3],
}

/// The mixture for one receiver.
struct Mixture {
    /// From the lamp's centre, over the mean of the bound and times the share that follows it.
    toward: Vec3,
    plain: f32,
}

impl Facing {
    /// `None` if the triangles all face much the same way.
    pub fn new(powers: &[f64], normals: &[Vec3], bounds: Bounds) -> Option<Self> {
        const FLAT: f64 = 0.9;
        let total: f64 = powers.iter().sum();
        let mean: glam::DVec3 =
            powers.iter().zip(normals).map(|(power, normal)| normal.as_dvec3() * (power / total)).sum();
        let way = |axis: usize, sign: f32| {
            let weigh = |(power, normal): (&f64, &Vec3)| power * f64::from((sign * normal[axis]).max(0.0));
            let weights: Vec<f64> = powers.iter().zip(normals).map(weigh).collect();
            (Discrete::new(&weights), (weights.iter().sum::<f64>() / total) as f32)
        };
        (mean.length() < FLAT).then(|| Self {
            center: bounds.center(),
            radius: bounds.max.distance(bounds.min) / 2.0,
            ways: [0, 1, 2].map(|axis| [1.0, -1.0].map(|sign| way(axis, sign))),
        })
    }

    #[inline]
    fn way(&self, axis: usize, toward: Vec3) -> &(Discrete, f32) {
        &self.ways[axis][usize::from(toward[axis] < 0.0)]
    }

    /// From close by, the direction from the centre says little about that from a triangle.
    #[inline]
    fn mixture(&self, receiver: Vec3) -> Mixture {
        let offset = receiver - self.center;
        let mean: f32 = (0..3).map(|axis| offset[axis].abs() * self.way(axis, offset).1).sum();
        let plain = (self.radius / offset.length()).clamp(LEAST_PLAIN, 1.0);
        if mean > 0.0 {
            Mixture { toward: offset * ((1.0 - plain) / mean), plain }
        } else {
            Mixture { toward: Vec3::ZERO, plain: 1.0 }
        }
    }

    /// A triangle for this receiver. `by_power` is the plain choice.
    #[inline]
    pub fn sample(&self, by_power: &Discrete, receiver: Vec3, mut u: f32) -> usize {
        let Mixture { toward, plain } = self.mixture(receiver);
        for axis in 0..3 {
            let (triangles, mean) = self.way(axis, toward);
            let share = toward[axis].abs() * mean;
            if u < share {
                return triangles.sample(u / share);
            }
            u -= share;
        }
        by_power.sample((u / plain).min(1.0 - f32::EPSILON))
    }

    /// The probability of a triangle with this normal, over that of the plain choice.
    #[inline]
    pub fn preference(&self, receiver: Vec3, normal: Vec3) -> f32 {
        let Mixture { toward, plain } = self.mixture(receiver);
        plain + (toward * normal).max(Vec3::ZERO).element_sum()
    }
}
