//! What a metal reflects, and the indices for three channels that reflect as its spectra do.

use glam::Vec3 as Rgb;

use super::{cie, reflectance};

/// The share of unpolarised light that a smooth surface reflects, for the complex index `eta` + i `k`.
pub(crate) fn conductor_reflectance(cosine: f32, eta: Rgb, k: Rgb) -> Rgb {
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

/// The `eta`, `k` and `tint` of a conductor that has, in daylight and at all angles, the colour that these spectra
/// give a metal under a medium of index `outside`.
///
/// Fresnel's equations are far from linear, so reducing each spectrum to RGB on its own gives another colour.
pub fn conductor(eta: &[[f32; 2]], k: &[[f32; 2]], outside: f32) -> [Rgb; 3] {
    const COSINES: [f32; 7] = [1.0, 0.8, 0.6, 0.45, 0.3, 0.2, 0.1];
    const TRIALS: u16 = 256;
    const STEP: f32 = 5.0;
    let wavelengths = (0_u8..).map(|step| cie::RANGE[0] + STEP * f32::from(step)).take_while(|at| *at <= cie::RANGE[1]);
    let colors = COSINES.map(|cosine| {
        let at = |nanometres| {
            let [eta, k] =
                [eta, k].map(|spectrum| Rgb::splat(value_at(spectrum, nanometres).clamp(0.0, 1e4) / outside));
            [nanometres, conductor_reflectance(cosine, eta, k).x]
        };
        reflectance(&Vec::from_iter(wavelengths.clone().map(at)))
    });
    // Gold is redder than sRGB's red, so a channel may have to reflect more than everything.
    let tint = (colors[0] / 0.998).max(Rgb::ONE);
    let facing = colors[0] / tint;
    // The indices that reflect `facing` at normal incidence lie on an arc. Search it for the best fit at other angles.
    let widest = facing.map(|share| (1.0 + share.sqrt()) / (1.0 - share.sqrt()));
    let (mut best, mut least_error) = ([Rgb::ONE; 2], Rgb::MAX);
    for trial in 0..=TRIALS {
        let eta = widest.powf(2.0 * f32::from(trial) / f32::from(TRIALS) - 1.0);
        let k2 = ((eta + 1.0).powf(2.0) * facing - (eta - 1.0) * (eta - 1.0)) / (1.0 - facing);
        let k = k2.max(Rgb::ZERO).map(f32::sqrt);
        let misses = COSINES
            .iter()
            .zip(colors)
            .map(|(&cosine, color)| (conductor_reflectance(cosine, eta, k) * tint - color) * cosine.sqrt());
        let error: Rgb = misses.map(|miss| miss * miss).sum();
        let is_better = error.cmplt(least_error);
        best = [Rgb::select(is_better, eta, best[0]), Rgb::select(is_better, k, best[1])];
        least_error = least_error.min(error);
    }
    [best[0] * outside, best[1] * outside, tint]
}

fn value_at(spectrum: &[[f32; 2]], nanometres: f32) -> f32 {
    let Some(pair) = spectrum.windows(2).find(|pair| (pair[0][0]..=pair[1][0]).contains(&nanometres)) else {
        return 0.0;
    };
    let ([start, first], [end, last]) = (pair[0], pair[1]);
    first + (last - first) * (nanometres - start) / (end - start).max(f32::MIN_POSITIVE)
}
