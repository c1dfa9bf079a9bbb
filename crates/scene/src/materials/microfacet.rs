//! Rough surfaces as a distribution of tiny mirrors, with Smith's shadowing (Walter and others 2007, Heitz 2014).
//!
//! Facet normals are in front (z > 0). The surface is symmetric, so callers turn directions to the front as well.

use std::f32::consts::{FRAC_2_SQRT_PI, PI};

use glam::{Vec2, Vec3, Vec3Swizzles};
use vcm_geometry::warp;

use super::directions::{on_side, reflect, same_side};
use super::{Evaluation, Rgb};
use crate::description::{Distribution, Masking};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Microfacets {
    distribution: Distribution,
    masking: Masking,
    alpha: Vec2,
    inverse_alpha: Vec2,
}

/// Reflection off facets that reflect everything.
#[derive(Clone, Copy)]
pub(super) struct Reflection {
    /// Between either direction and the facet that joins them: the argument of the Fresnel term.
    pub cosine: f32,
    pub value: f32,
    pub pdf_to_light: f32,
    pub pdf_to_camera: f32,
}

impl Reflection {
    /// With facets that reflect this much, by the cosine to their normal.
    #[inline]
    pub fn times(self, fresnel: impl FnOnce(f32) -> Rgb) -> Evaluation {
        let Self { cosine, value, pdf_to_light, pdf_to_camera } = self;
        Evaluation { value: fresnel(cosine) * value, pdf_to_light, pdf_to_camera }
    }
}

impl Microfacets {
    pub fn new(distribution: Distribution, alpha: Vec2) -> Self {
        Self { distribution, masking: Masking::Separable, alpha, inverse_alpha: alpha.recip() }
    }

    pub fn with_masking(self, masking: Masking) -> Self {
        Self { masking, ..self }
    }

    pub fn with_widths(self, alpha: Vec2) -> Self {
        Self { alpha, inverse_alpha: alpha.recip(), ..self }
    }

    /// Along u and along v.
    pub fn widths(&self) -> Vec2 {
        self.alpha
    }

    /// `None` for a width of 0.
    pub fn isotropic(distribution: Distribution, alpha: f32) -> Option<Self> {
        (alpha > 0.0).then(|| Self::new(distribution, Vec2::splat(alpha)))
    }

    /// The width of an isotropic distribution with as high a peak.
    #[inline]
    pub fn mean_width(&self) -> f32 {
        self.alpha.element_product().sqrt()
    }

    /// D: the facets' area per solid angle of their normals, over a unit of the surface.
    #[inline]
    pub fn density(&self, normal: Vec3) -> f32 {
        let scale = self.inverse_alpha.element_product() / PI;
        let (across, cos2) = ((normal.xy() * self.inverse_alpha).length_squared(), normal.z * normal.z);
        match self.distribution {
            Distribution::Ggx => scale / (across + cos2).powi(2),
            Distribution::Beckmann if across < 30.0 * cos2 => scale * (-across / cos2).exp() / (cos2 * cos2),
            Distribution::Beckmann => 0.0,
        }
    }

    /// The area of the facets that face a direction, projected along it: |cos θ| / G₁. It stays above 0 at the horizon.
    #[inline]
    pub fn facing_area(&self, direction: Vec3) -> f32 {
        let (across2, cosine) = ((direction.xy() * self.alpha).length_squared(), direction.z.abs());
        match self.distribution {
            Distribution::Ggx => 0.5 * (cosine + (across2 + cosine * cosine).sqrt()),
            Distribution::Beckmann if cosine * cosine >= STEEPEST * STEEPEST * across2 => cosine,
            Distribution::Beckmann => {
                let across = across2.sqrt();
                gaussian_facing_area(cosine, across, cosine / across).0
            }
        }
    }

    /// |cos θ₁ cos θ₂| / G₂, from the facing areas and the cosines of two directions.
    #[inline]
    pub fn joint_area(&self, [first, second]: [f32; 2], cosines: [f32; 2]) -> f32 {
        if self.masking == Masking::Separable {
            return first * second;
        }
        // 1 / G₂ = 1 + Λ₁ + Λ₂, where a facing area is |cos θ| (1 + Λ).
        let [first_cosine, second_cosine] = cosines.map(f32::abs);
        first * second_cosine + second * first_cosine - first_cosine * second_cosine
    }

    /// A normal as seen from `direction`, which is in front: its density is D × (direction · normal) / facing area.
    pub fn sample_visible(&self, direction: Vec3, u: Vec2) -> Vec3 {
        // Stretching the surface makes the width 1 along both axes.
        let stretch = self.alpha.extend(1.0);
        let view = (direction * stretch).normalize();
        let normal = match self.distribution {
            Distribution::Ggx => {
                // The facets are now a hemisphere, which reflects uniformly into a cap (Dupuy and Benyoub 2023).
                let disk = warp::concentric_disk(u);
                let height = (1.0 - disk.length_squared()).max(0.0) * (1.0 + view.z);
                (disk * ((1.0 + view.z) * (1.0 + height - view.z)).max(0.0).sqrt() + view.xy()).extend(height)
            }
            Distribution::Beckmann => {
                let slope = Vec2::new(visible_slope(view.z, view.xy().length(), u.x), visible_slope(1.0, 0.0, u.y));
                (-view.xy().normalize_or(Vec2::X).rotate(slope)).extend(1.0)
            }
        };
        (normal * stretch).normalize_or(Vec3::Z)
    }

    /// For two directions on the same side.
    #[inline]
    pub fn reflection(&self, to_camera: Vec3, to_light: Vec3) -> Reflection {
        let sum = to_camera + to_light;
        let length = sum.length();
        let quarter_density = 0.25 * self.density(sum * length.recip());
        let areas = [self.facing_area(to_camera), self.facing_area(to_light)];
        Reflection {
            cosine: 0.5 * length,
            value: quarter_density / self.joint_area(areas, [to_camera.z, to_light.z]),
            pdf_to_light: quarter_density / areas[0],
            pdf_to_camera: quarter_density / areas[1],
        }
    }

    /// `None` if the facet sends the ray into the surface.
    pub fn sample_reflection(&self, known: Vec3, u: Vec3) -> Option<Vec3> {
        let normal = on_side(self.sample_visible(on_side(known, 1.0), u.xy()), known.z);
        Some(reflect(known, normal)).filter(|&direction| same_side(known, direction))
    }
}

/// Gaussian slopes beyond this many widths are rarer than 10⁻⁸.
const STEEPEST: f32 = 4.0;

/// The projected area of unit-width Gaussian facets with a slope below `limit`, seen from an angle with this cosine
/// and sine, and its derivative: the integral of (cos − slope × sin) exp(−slope²) / √π.
fn gaussian_facing_area(cosine: f32, sine: f32, limit: f32) -> (f32, f32) {
    let gaussian = (-limit * limit).exp();
    // erfc(|limit|) / 2 to 10⁻⁷ (Abramowitz and Stegun, 7.1.26).
    let t = 1.0 / (1.0 + 0.327_591_1 * limit.abs());
    let series = 0.254_829_6 + t * (-0.284_496_72 + t * (1.421_413_8 + t * (-1.453_152_1 + t * 1.061_405_4)));
    let tail = 0.5 * gaussian * t * series;
    let below = if limit < 0.0 { tail } else { 1.0 - tail };
    let density = 0.5 * FRAC_2_SQRT_PI * gaussian;
    (cosine * below + 0.5 * sine * density, (cosine - limit * sine) * density)
}

/// Inverts [`gaussian_facing_area`] by Newton's method, kept inside a shrinking bracket.
fn visible_slope(cosine: f32, sine: f32, u: f32) -> f32 {
    let (mut low, mut high) = (-STEEPEST, (cosine / sine).min(STEEPEST));
    let total = gaussian_facing_area(cosine, sine, high).0;
    // Tukey's λ distribution is close to the normal one; visibility moves it and narrows it.
    let centred = 3.47 * (u.powf(0.14) - (1.0 - u).powf(0.14));
    let mut slope = (centred * (1.0 - 0.35 * sine * sine) - 0.87 * sine / (cosine + sine)).clamp(low, high);
    for _ in 0..32 {
        let (area, derivative) = gaussian_facing_area(cosine, sine, slope);
        let excess = area - u * total;
        if excess.abs() < 1e-6 * total {
            break;
        }
        *(if excess > 0.0 { &mut high } else { &mut low }) = slope;
        let next = slope - excess / derivative;
        slope = if low < next && next < high { next } else { 0.5 * (low + high) };
    }
    slope
}
