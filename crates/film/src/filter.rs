//! Pixel filters.

use glam::Vec2;

/// Steps in the table of a curved filter.
const STEPS: usize = 512;

/// How a sample counts toward the pixels around it: the product of one profile in x and in y, with integral 1.
///
/// The profile is a table of steps. Camera samples are drawn from that table and splats are weighted by it, so the two
/// blur exactly alike. Lengths are in pixels.
///
/// Each constructor panics unless its radius is finite and above 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    radius: f32,
    /// The profile's value on each step from −radius to radius.
    steps: Vec<f32>,
    /// The share of the absolute profile's integral that lies before each step, and then 1.
    cumulative: Vec<f32>,
    /// The integral of the absolute profile: above 1 with negative lobes.
    absolute_integral: f32,
}

impl Default for Filter {
    /// The box that covers one pixel.
    fn default() -> Self {
        Self::boxed(0.5)
    }
}

impl Filter {
    /// Counts equally within a square of side 2 × `radius`.
    pub fn boxed(radius: f32) -> Self {
        Self::tabulated(radius, 1, |_| 1.0)
    }

    /// Falls linearly to zero at `radius`.
    pub fn tent(radius: f32) -> Self {
        Self::tabulated(radius, STEPS, |x| 1.0 - x)
    }

    /// A Gaussian of standard deviation `sigma`, lowered so that it is zero at `radius`.
    pub fn gaussian(radius: f32, sigma: f32) -> Self {
        let falloff = 0.5 * (f64::from(radius) / f64::from(sigma)).powi(2);
        Self::tabulated(radius, STEPS, |x| (-falloff * x * x).exp_m1() - (-falloff).exp_m1())
    }

    /// The cubic of Mitchell and Netravali (1988), stretched so that it ends at `radius`.
    pub fn mitchell(radius: f32, b: f32, c: f32) -> Self {
        let (b, c) = (f64::from(b), f64::from(c));
        Self::tabulated(radius, STEPS, |x| {
            let x = 2.0 * x;
            let coefficients = if x < 1.0 {
                [12.0 - 9.0 * b - 6.0 * c, -18.0 + 12.0 * b + 6.0 * c, 0.0, 6.0 - 2.0 * b]
            } else {
                [-b - 6.0 * c, 6.0 * b + 30.0 * c, -12.0 * b - 48.0 * c, 8.0 * b + 24.0 * c]
            };
            coefficients.iter().fold(0.0, |sum, coefficient| sum * x + coefficient)
        })
    }

    /// `profile` takes the distance from the middle as a share of the radius, and may have any scale.
    fn tabulated(radius: f32, count: usize, profile: impl Fn(f64) -> f64) -> Self {
        assert!(radius > 0.0 && radius.is_finite(), "a filter's radius must be above 0, not {radius}");
        let distance = |step: usize| ((2 * step + 1) as f64 / count as f64 - 1.0).abs();
        let mut values: Vec<f64> = (0..count).map(|step| profile(distance(step))).collect();
        if !values.iter().sum::<f64>().is_normal() {
            // A peak narrower than a step falls between the table's points.
            values.fill(0.0);
            values[(count - 1) / 2..=count / 2].fill(1.0);
        }
        let sum: f64 = values.iter().sum();
        let absolute_sum: f64 = values.iter().map(|value| value.abs()).sum();
        let step_width = 2.0 * f64::from(radius) / count as f64;
        let running = values.iter().scan(0.0, |before, value| {
            *before += value.abs();
            Some((*before / absolute_sum) as f32)
        });
        Self {
            radius,
            steps: values.iter().map(|value| (value / (sum * step_width)) as f32).collect(),
            cumulative: std::iter::once(0.0).chain(running).collect(),
            absolute_integral: (absolute_sum / sum.abs()) as f32,
        }
    }

    /// How far the filter reaches from a pixel's centre, in x and in y.
    #[inline]
    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// Turns a point of the unit square into an offset from the pixel's centre and that sample's weight.
    ///
    /// The weight's mean is 1. It is always 1 unless the filter has negative lobes.
    #[inline]
    pub fn sample(&self, u: Vec2) -> (Vec2, f32) {
        if self.steps.len() == 1 {
            return ((2.0 * u - 1.0) * self.radius, 1.0);
        }
        let ((x, weight_x), (y, weight_y)) = (self.sample_profile(u.x), self.sample_profile(u.y));
        (Vec2::new(x, y), weight_x * weight_y)
    }

    fn sample_profile(&self, u: f32) -> (f32, f32) {
        let u = u.clamp(0.0, 1.0_f32.next_down());
        let step = self.cumulative.partition_point(|&before| before <= u).clamp(1, self.steps.len()) - 1;
        let within = (u - self.cumulative[step]) / (self.cumulative[step + 1] - self.cumulative[step]);
        let offset = (2.0 * (step as f32 + within) / self.steps.len() as f32 - 1.0) * self.radius;
        (offset, self.absolute_integral.copysign(self.steps[step]))
    }

    /// Its value at an offset from the pixel's centre. The integral is 1.
    pub fn value(&self, offset: Vec2) -> f32 {
        if offset.abs().max_element() <= self.radius { self.profile(offset.x) * self.profile(offset.y) } else { 0.0 }
    }

    /// The profile at an offset from −radius to radius.
    #[inline]
    pub(crate) fn profile(&self, offset: f32) -> f32 {
        let step = (offset + self.radius) * (0.5 * self.steps.len() as f32 / self.radius);
        self.steps[(step as usize).min(self.steps.len() - 1)]
    }

    /// Whether every point belongs to just the pixel that it lies in.
    pub(crate) fn covers_one_pixel(&self) -> bool {
        self.steps.len() == 1 && self.radius == 0.5
    }
}
