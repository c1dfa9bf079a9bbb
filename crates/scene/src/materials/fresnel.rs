//! The share of unpolarised light that a smooth surface reflects.

pub(super) use crate::spectrum::conductor_reflectance as conductor;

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
