//! The share of unpolarised light that a smooth surface reflects.

use super::Rgb;

/// The reflectance and the cosine of the refracted ray, 0 under total reflection.
///
/// `cosine` is not negative, and `eta` is the far side's index over the near side's.
#[inline]
pub(super) fn refraction(cosine: f32, eta: f32) -> (f32, f32) {
    if eta == 1.0 {
        return (0.0, cosine);
    }
    // (eta × the refracted cosine)², by Snell's law.
    let squared = (eta - 1.0) * (eta + 1.0) + cosine * cosine;
    if squared <= 0.0 {
        return (1.0, 0.0);
    }
    let (far, near) = (squared.sqrt(), eta * eta * cosine);
    let perpendicular = (cosine - far) / (cosine + far);
    let parallel = (near - far) / (near + far);
    (0.5 * (perpendicular * perpendicular + parallel * parallel), far / eta)
}

#[inline]
pub(super) fn dielectric(cosine: f32, eta: f32) -> f32 {
    refraction(cosine, eta).0
}

/// For the complex index `eta` + i `k`.
pub(super) fn conductor(cosine: f32, eta: Rgb, k: Rgb) -> Rgb {
    let cosine = cosine.clamp(1e-6, 1.0);
    let (cos2, sin2) = (cosine * cosine, 1.0 - cosine * cosine);
    // With w² = index² − sin²: its real part, then |w|² and 2 cos Re w.
    let real = eta * eta - k * k - sin2;
    let modulus = (real * real + 4.0 * eta * eta * k * k).map(f32::sqrt);
    let cross = 2.0 * cosine * (0.5 * (modulus + real)).max(Rgb::ZERO).map(f32::sqrt);
    let perpendicular = (modulus + cos2 - cross) / (modulus + cos2 + cross);
    // The tiny term keeps an index of 0 at normal incidence from giving 0 / 0.
    let even = modulus * cos2 + sin2 * sin2 + f32::MIN_POSITIVE;
    let parallel = perpendicular * ((even - cross * sin2) / (even + cross * sin2));
    (0.5 * (perpendicular + parallel)).max(Rgb::ZERO)
}

/// How far Schlick's approximation has risen from the reflectance at normal incidence towards 1.
#[inline]
pub(super) fn schlick_rise(cosine: f32) -> f32 {
    let gap = (1.0 - cosine).max(0.0);
    (gap * gap) * (gap * gap) * gap
}

#[inline]
pub(super) fn schlick(cosine: f32, at_normal: f32) -> f32 {
    at_normal + (1.0 - at_normal) * schlick_rise(cosine)
}
