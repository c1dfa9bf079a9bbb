//! Spectra as scene files write them.

use glam::{Mat3, Vec3};
use vcm_scene::spectrum;

use super::{Builder, parse_number};
use crate::Error;
use crate::import::{Place, Source, read_bytes};

/// Pairs of a wavelength in nanometres and a value, by rising wavelength.
pub(crate) type Samples = Vec<[f32; 2]>;

pub(crate) fn from_pairs(numbers: &[f64], at: &Place) -> Result<Samples, Error> {
    if numbers.is_empty() || !numbers.len().is_multiple_of(2) {
        return Err(at.error(format!("a spectrum is pairs of a wavelength and a value, not {} numbers", numbers.len())));
    }
    let mut samples: Samples = numbers.chunks(2).map(|pair| [pair[0] as f32, pair[1] as f32]).collect();
    samples.sort_by(|a, b| a[0].total_cmp(&b[0]));
    samples.dedup_by(|a, b| a[0] == b[0]);
    Ok(samples)
}

/// Reads an `.spd` file: a wavelength and a value on each line, and comments after `#`.
pub(crate) fn read_file(name: &str, at: &Place, builder: &mut Builder) -> Result<Samples, Error> {
    let path = builder.find(name, at)?;
    let source = Source::new(&path, read_bytes(&path)?);
    let lines = source.text().lines().flat_map(|line| line.split('#').next());
    let words = lines.flat_map(|line| line.split([' ', '\t', ','])).filter(|word| !word.is_empty());
    let numbers = words.map(|word| parse_number(word, &source.at_slice(word))).collect::<Result<Vec<_>, _>>()?;
    from_pairs(&numbers, &source.whole())
}

/// The spectrum that pbrt v4 gives a colour without an upper bound: the sigmoid of a parabola (Jakob and Hanika 2019),
/// scaled so that the brightest channel is a half of its range.
pub(crate) fn smooth(color: Vec3) -> Samples {
    const ROUNDS: u8 = 24;
    const STEP: f32 = 1e-2;
    let scale = 2.0 * color.max_element().max(f32::MIN_POSITIVE);
    let samples = |parabola: Vec3, scale: f32, offset: f32| -> Samples {
        let at = |step: i8| {
            let place = f32::from(step) / 20.0;
            let height = parabola.dot(Vec3::new(place * place, place, 1.0));
            [580.0 + 200.0 * place, offset + scale * (0.5 + 0.5 * height / height.hypot(1.0))]
        };
        (-20..=20).map(at).collect()
    };
    // The offset keeps a trial outside the gamut from being cut off at 0.
    let color_of = |parabola| spectrum::reflectance(&samples(parabola, 1.0, 1.0)) - 1.0;
    // Newton's method, with a goal that moves from grey to the colour during the first half.
    let mut parabola = Vec3::ZERO;
    for round in 1..=ROUNDS {
        let way = (2.0 * f32::from(round) / f32::from(ROUNDS)).min(1.0);
        let (goal, now) = (Vec3::splat(0.5).lerp(color.max(Vec3::ZERO) / scale, way), color_of(parabola));
        let [x, y, z] = Vec3::AXES.map(|axis| (color_of(parabola + STEP * axis) - now) / STEP);
        let change = Mat3::from_cols(x, y, z).inverse() * (goal - now);
        parabola += if change.is_finite() { change.clamp_length_max(2.0 + parabola.length()) } else { Vec3::ZERO };
    }
    samples(parabola, scale, 0.0)
}

/// The colour of light with a spectrum of 1 everywhere.
pub(crate) fn equal_energy() -> Vec3 {
    spectrum::emission(&[[0.0, 1.0], [1000.0, 1.0]])
}

/// Planck's law, in W / (m² sr nm).
pub(crate) fn blackbody(kelvin: f64, at: &Place) -> Result<Vec3, Error> {
    if kelvin <= 0.0 {
        return Err(at.error(format!("a black body needs a temperature above 0 K, not {kelvin}")));
    }
    Ok(spectrum::blackbody_radiance(kelvin as f32))
}

/// The name if we know that metal, and otherwise that of a stand-in.
pub(crate) fn metal(name: &str, at: &Place, builder: &mut Builder) -> String {
    if spectrum::is_metal(name) {
        return name.to_owned();
    }
    builder.warn(at, format!("the metal `{name}` is not known; aluminium stands in"));
    "Al".to_owned()
}
