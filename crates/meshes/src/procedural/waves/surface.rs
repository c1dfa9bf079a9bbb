//! A height that is a sum of waves, and its exact gradient.

use std::f64::consts::TAU;

use glam::DVec2;

use super::super::{check_length, check_number, check_range};
use crate::limits::MAX_COORDINATE;
use crate::recipes::{RandomWaves, Ripple, Waves};

const MAX_WAVES: u32 = 256;
const DEFAULT_SLOPE: f64 = 0.1;

pub(crate) struct Wave {
    amplitude: f64,
    pub wavelength: f64,
    crests: Crests,
}

enum Crests {
    Straight { direction: DVec2, phase: f64 },
    Round { center: DVec2, reach: f64 },
}

impl Wave {
    /// The height and its gradient.
    pub fn at(&self, point: DVec2) -> (f64, DVec2) {
        let wavenumber = TAU / self.wavelength;
        match self.crests {
            Crests::Straight { direction, phase } => {
                let (sin, cos) = (wavenumber * direction.dot(point) - phase).sin_cos();
                (self.amplitude * cos, -self.amplitude * wavenumber * sin * direction)
            }
            Crests::Round { center, reach } => {
                let (outward, distance) = (point - center).normalize_and_length();
                let (sin, cos) = (wavenumber * distance).sin_cos();
                let envelope = self.amplitude * (-(distance / reach).powi(2)).exp();
                (envelope * cos, -envelope * (wavenumber * sin + 2.0 * distance / (reach * reach) * cos) * outward)
            }
        }
    }
}

pub(super) fn all_waves(shape: &Waves) -> Result<Vec<Wave>, String> {
    if shape.ripples.len() > MAX_WAVES as usize {
        return Err(format!("there are {} `ripples`, but the most is {MAX_WAVES}", shape.ripples.len()));
    }
    let mut waves = shape.random.as_ref().map_or(Ok(Vec::new()), random_waves)?;
    for (index, ripple) in shape.ripples.iter().enumerate() {
        waves.push(single_wave(ripple).map_err(|cause| format!("in `ripples[{index}]`, {cause}"))?);
    }
    Ok(waves)
}

fn single_wave(ripple: &Ripple) -> Result<Wave, String> {
    let (amplitude, wavelength, crests) = match *ripple {
        Ripple::Plane { amplitude, wavelength, direction, phase } => {
            check_number("direction", direction)?;
            check_number("phase", phase)?;
            let (direction, phase) = (DVec2::from_angle(direction.to_radians()), phase.to_radians());
            (amplitude, wavelength, Crests::Straight { direction, phase })
        }
        Ripple::Circular { amplitude, wavelength, center, reach } => {
            center.iter().try_for_each(|&coordinate| check_number("center", coordinate))?;
            reach.map_or(Ok(()), |reach| check_length("reach", reach))?;
            (amplitude, wavelength, Crests::Round { center: center.into(), reach: reach.unwrap_or(f64::INFINITY) })
        }
    };
    check_number("amplitude", amplitude)?;
    check_length("wavelength", wavelength)?;
    Ok(Wave { amplitude, wavelength, crests })
}

fn random_waves(random: &RandomWaves) -> Result<Vec<Wave>, String> {
    let [shortest, longest] = random.wavelengths;
    check_length("random.wavelengths[0]", shortest)?;
    check_range("random.wavelengths[1]", longest, shortest..=MAX_COORDINATE)?;
    check_number("random.direction", random.direction)?;
    check_range("random.spread", random.spread, 0.0..=180.0)?;
    check_range("random.count", random.count, 1..=MAX_WAVES)?;

    // One wavelength from each stratum, and directions by the golden ratio, so that no seed gives a lopsided sea.
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let mut state = random.seed;
    let (count, first_heading) = (f64::from(random.count), split_mix(&mut state));
    let wave = |index: u32| {
        let index = f64::from(index);
        let wavelength = shortest * (longest / shortest).powf((index + split_mix(&mut state)) / count);
        let heading = (first_heading + GOLDEN * index + split_mix(&mut state) / count).fract();
        let direction = DVec2::from_angle((random.direction + random.spread * (heading - 0.5)).to_radians());
        // A wave's mean squared slope is (2π amplitude / wavelength)² / 2. Here they sum to 1.
        let amplitude = (2.0 / count).sqrt() * wavelength / TAU;
        Wave { amplitude, wavelength, crests: Crests::Straight { direction, phase: TAU * split_mix(&mut state) } }
    };
    let mut waves: Vec<Wave> = (0..random.count).map(wave).collect();

    let scale = match (random.slope, random.amplitude) {
        (Some(_), Some(_)) => return Err("give `random.slope` or `random.amplitude`, but not both".into()),
        (None, Some(amplitude)) => {
            check_range("random.amplitude", amplitude, 0.0..=MAX_COORDINATE)?;
            amplitude / waves.iter().map(|wave| wave.amplitude.powi(2) / 2.0).sum::<f64>().sqrt()
        }
        (Some(slope), None) => check_range("random.slope", slope, 0.0..=10.0).map(|()| slope)?,
        (None, None) => DEFAULT_SLOPE,
    };
    waves.iter_mut().for_each(|wave| wave.amplitude *= scale);
    Ok(waves)
}

/// The next number in [0, 1) of SplitMix64 (Steele, Lea and Flood 2014). A scene's seed must give the same surface
/// in every release, which the random number crates do not promise.
fn split_mix(state: &mut u64) -> f64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
}
