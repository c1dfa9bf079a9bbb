//! Colours, spectra and indices of refraction.

use glam::{DVec3, Vec3};
use vcm_scene::description::{Dispersion, Ior};
use vcm_scene::spectrum;

use super::directives::Parameter;
use super::parameters::{COLOR_TYPES, NUMBER_TYPES, Parameters};
use super::version::Version;
use super::{Reader, metals};
use crate::Error;
use crate::translate::spectra::{self, Samples};
use crate::translate::textures::constant;

/// Wien's constant: a black body peaks at this wavelength, in nanometres, over its temperature.
const WIEN: f64 = 2.897_772e6;

/// The correlated colour temperatures of the CIE's fluorescent lamps F1 to F12.
const FLUORESCENT_KELVIN: [f32; 12] =
    [6430.0, 4230.0, 3450.0, 2940.0, 6350.0, 4150.0, 6500.0, 5000.0, 4150.0, 5000.0, 4000.0, 3000.0];

impl<'d> Reader<'d, '_, '_> {
    /// A colour of matter, or a factor.
    pub(super) fn color(&mut self, parameters: &Parameters, name: &str, default: Vec3) -> Result<Vec3, Error> {
        parameters.typed(name, COLOR_TYPES).map_or(Ok(default), |parameter| self.rgb(parameter, false))
    }

    /// A light's colour. v4 scales each spectrum to a luminance of 1, but leaves RGB as it is.
    pub(super) fn light_color(&mut self, parameters: &Parameters, name: &str) -> Result<Vec3, Error> {
        let Some(parameter) = parameters.typed(name, COLOR_TYPES) else { return Ok(Vec3::ONE) };
        let color = self.rgb(parameter, true)?;
        let luminance = spectrum::luminance(color);
        let normalised = self.version == Version::V4 && matches!(parameter.kind, "spectrum" | "blackbody");
        Ok(if normalised && luminance > 0.0 { color / luminance } else { color })
    }

    pub(super) fn rgb(&mut self, parameter: &Parameter, emitted: bool) -> Result<Vec3, Error> {
        let triple = || Ok::<_, Error>(DVec3::from(parameter.array()?).as_vec3());
        match parameter.kind {
            "float" | "integer" => Ok(Vec3::splat(parameter.array::<1>()?[0] as f32)),
            "rgb" | "color" => triple(),
            "xyz" => Ok(spectrum::xyz_to_rgb(triple()?).max(Vec3::ZERO)),
            "blackbody" => {
                let (kelvin, scale) = match parameter.numbers[..] {
                    [kelvin] => (kelvin, 1.0),
                    [kelvin, scale] => (kelvin, scale),
                    _ => return Err(parameter.mismatch("a temperature, and in v3 a scale")),
                };
                Ok(spectra::blackbody(kelvin, &parameter.at)? * (scale / peak_radiance(kelvin)) as f32)
            }
            "spectrum" => {
                if let Some(color) = parameter.texts.first().and_then(|name| self.built_in(name, parameter)) {
                    return Ok(color);
                }
                let samples = self.samples(parameter)?;
                // v3 turns every spectrum into RGB as if it were light.
                let as_light = emitted || self.version == Version::V3;
                Ok(if as_light { spectrum::emission(&samples) } else { spectrum::reflectance(&samples) })
            }
            _ => Err(parameter.mismatch("a number or a colour")),
        }
    }

    /// One of v4's named spectra.
    fn built_in(&mut self, name: &str, parameter: &Parameter) -> Option<Vec3> {
        if name.starts_with("metal-") {
            let (eta, k) = spectrum::named_metal(name)?;
            return Some(if name.ends_with("-k") { k } else { eta });
        } else if name.starts_with("glass-") {
            return spectrum::named_ior(name).map(Vec3::splat);
        }
        match name {
            "stdillum-D65" => Some(Vec3::ONE),
            "stdillum-D50" => Some(of_chromaticity(0.345_67, 0.358_5)),
            "illum-acesD60" => Some(of_chromaticity(0.321_68, 0.337_67)),
            "stdillum-A" => Some(spectrum::blackbody(2856.0)),
            _ => {
                let number: usize = name.strip_prefix("stdillum-F")?.parse().ok()?;
                let kelvin = *FLUORESCENT_KELVIN.get(number.checked_sub(1)?)?;
                self.builder
                    .warn(&parameter.at, format!("`{name}` is approximated: a black body of {kelvin} K stands in"));
                Some(spectrum::blackbody(kelvin))
            }
        }
    }

    pub(super) fn samples(&mut self, parameter: &Parameter) -> Result<Samples, Error> {
        if let Some(samples) = parameter.texts.first().and_then(|name| metals::spectrum(name)) {
            return Ok(samples);
        }
        let mut samples = if parameter.texts.is_empty() {
            spectra::from_pairs(&parameter.numbers, &parameter.at)?
        } else {
            spectra::read_file(parameter.text()?, &parameter.at, &mut self.builder)?
        };
        // v3 holds the first and last values beyond the ends, where v4 has zero.
        if let (Version::V3, Some(&[first, low]), Some(&[last, high])) = (self.version, samples.first(), samples.last())
        {
            samples.insert(0, [first.min(300.0) - 1.0, low]);
            samples.push([last.max(900.0) + 1.0, high]);
        }
        Ok(samples)
    }

    /// An index of refraction. One that varies with the wavelength disperses.
    pub(super) fn index(&mut self, parameters: &Parameters<'d>, name: &str, default: f32) -> Result<Ior, Error> {
        let Some(parameter) = parameters.typed(name, NUMBER_TYPES) else { return Ok(Ior::Constant(default)) };
        let table = match (parameter.kind, &parameter.texts[..]) {
            ("spectrum", [glass]) if glass.starts_with("glass-") && spectrum::named_glass(glass).is_some() => {
                return Ok(Ior::Dispersive(Dispersion::Glass(glass.clone())));
            }
            ("spectrum", _) => self.samples(parameter)?,
            _ => by_channel(constant(&self.float_texture(parameters, name, default)?).unwrap_or_else(|| {
                self.builder.warn(&parameter.at, format!("a textured index is not supported; {default} stands in"));
                Vec3::splat(default)
            })),
        };
        let is_flat = table.iter().all(|[_, index]| *index == table[0][1]);
        // v4 takes an index of 0 for 1.
        Ok(if is_flat {
            Ior::Constant(if table[0][1] == 0.0 { 1.0 } else { table[0][1] })
        } else {
            Ior::Dispersive(Dispersion::Table(table))
        })
    }

    /// The index of a coat or a pane, which cannot disperse here.
    pub(super) fn plain_index(&mut self, parameters: &Parameters<'d>, name: &str, default: f32) -> Result<Ior, Error> {
        let Ior::Dispersive(dispersion) = self.index(parameters, name, default)? else {
            return self.index(parameters, name, default);
        };
        parameters.approximated(&mut self.builder, "its index is that for yellow light at all wavelengths");
        let distance = |[wavelength, _]: &&[f32; 2]| (wavelength - 587.6).abs() as u32;
        let index = match dispersion {
            Dispersion::Glass(name) => spectrum::named_ior(&name),
            Dispersion::Table(table) => table.iter().min_by_key(distance).map(|[_, index]| *index),
            _ => None,
        };
        Ok(Ior::Constant(index.unwrap_or(default)))
    }
}

/// With a luminance of 1.
fn of_chromaticity(x: f32, y: f32) -> Vec3 {
    spectrum::xyz_to_rgb(Vec3::new(x, y, 1.0 - x - y) / y)
}

/// The CIE's daylight of a colour temperature, or a black body where the CIE defines none. No channel is 0.
pub(super) fn daylight(kelvin: f32) -> Vec3 {
    let t = 1000.0 / kelvin;
    let x = match kelvin {
        ..4000.0 => return spectrum::blackbody(kelvin).max(Vec3::splat(0.01)),
        4000.0..7000.0 => 0.244_063 + t * (0.099_11 + t * (2.9678 - 4.607 * t)),
        _ => 0.237_04 + t * (0.247_48 + t * (1.9018 - 2.0064 * t)),
    };
    of_chromaticity(x, (2.87 - 3.0 * x) * x - 0.275)
}

/// A table over the dominant wavelengths of sRGB's primaries.
fn by_channel(color: Vec3) -> Samples {
    vec![[465.0, color.z], [549.0, color.y], [611.0, color.x]]
}

/// The highest value of Planck's law, in W / (m² sr nm), by which pbrt divides it.
fn peak_radiance(kelvin: f64) -> f64 {
    let nanometres = WIEN / kelvin;
    1.191_042_972e20 / (nanometres.powi(5) * (1.438_776_877e7 / WIEN).exp_m1())
}
