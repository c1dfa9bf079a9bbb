//! `MakeNamedMedium` and `MediumInterface`.

use glam::{DAffine3, DVec3, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{Grid, Medium, Sides, Voxels, Wrap};

use super::Reader;
use super::directives::Directive;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::import::Place;
use crate::translate::measured_media::measured;
use crate::translate::media::not_negative;
use crate::translate::surface::Surface;

/// What v3's media are made of unless they say otherwise, and both versions' `subsurface`.
pub(super) const DEFAULT_SUBSTANCE: &str = "Wholemilk";

const COMMON: &[&str] = &["sigma_a", "sigma_s", "scale", "g", "preset", "Le", "Lescale"];
const OF_GRIDS: &[&str] = &["nx", "ny", "nz", "p0", "p1", "density"];
const OF_FLAMES: &[&str] = &["temperature", "temperaturescale", "temperatureoffset", "temperaturecutoff"];

/// A medium is translated only if it is used. This reads what it may have, so that only unknown parameters are reported.
pub(super) fn acknowledge(medium: &Parameters) {
    let known = match medium.kind {
        "homogeneous" => &[COMMON][..],
        "heterogeneous" | "uniformgrid" | "rgbgrid" => &[COMMON, OF_GRIDS, OF_FLAMES],
        _ => return medium.set_aside(),
    };
    for name in known.concat() {
        medium.get(name);
    }
}

impl<'d> Reader<'d, '_, '_> {
    /// The media that the graphics state has on a surface's two sides, if they differ.
    pub(super) fn sides(&mut self, surface: &mut Surface, at: &Place) -> Result<Option<Sides>, Error> {
        let Some(interface) = self.state.media.filter(|media| media.names[0] != media.names[1]) else {
            return Ok(None);
        };
        let sides = describe!(Sides { back: self.side(interface, 0)?, front: self.side(interface, 1)? });
        if sides == Sides::default() {
            return Ok(None);
        }
        self.builder.separate(surface, &sides, at);
        Ok(Some(sides))
    }

    /// Puts the camera in its medium, once the whole file has been read. v3 makes its camera only then.
    pub(super) fn surround_camera(&mut self) -> Result<(), Error> {
        let interface = if self.version == Version::V3 { self.state.media } else { self.camera_media };
        let key = interface.map(|interface| self.side(interface, 1)).transpose()?;
        self.builder.surround(key.flatten());
        Ok(())
    }

    /// The key of the medium behind an interface (0) or in front of it (1).
    fn side(&mut self, interface: &'d Directive, side: usize) -> Result<Option<String>, Error> {
        let name = interface.names[side].as_str();
        if name.is_empty() {
            return Ok(None);
        } else if !self.sees_media {
            self.builder.note("the file's integrator sees no media, so they are left out; `volpath` sees them");
            return Ok(None);
        }
        let (parameters, transform) = self.named_medium(name, &interface.at)?;
        if !self.media.contains_key(name) {
            let medium = self.medium(name, &parameters, transform)?;
            self.media.insert(name, medium.map(|medium| self.builder.add_medium(name, medium, parameters.at)));
        }
        Ok(self.media[name].clone())
    }

    /// A name has been defined. In v4 it may be in use already, and only now is its grid's transform known.
    pub(super) fn renew_medium(&mut self, name: &'d str, parameters: &Parameters<'d>) -> Result<(), Error> {
        if let (Some(Some(key)), Version::V4) = (self.media.remove(name), self.version)
            && let Some(medium) = self.medium(name, parameters, self.state.transform)?
        {
            self.builder.scene.media.insert(key, medium);
        }
        Ok(())
    }

    fn medium(&mut self, name: &str, parameters: &Parameters, transform: DAffine3) -> Result<Option<Medium>, Error> {
        let mut medium = describe!(Medium { g: parameters.float("g", 0.0)?, counts_as_bounces: true });
        let at = parameters.at;
        let mut grid = |key| self.grid(name, parameters, key, transform);
        match parameters.kind {
            "homogeneous" => {}
            "heterogeneous" | "uniformgrid" => {
                medium.density = Some(grid("density")?.ok_or_else(|| parameters.missing("density"))?);
            }
            "rgbgrid" => {
                let [scattering, absorption] = [grid("sigma_s")?, grid("sigma_a")?];
                let given = scattering.as_ref().or(absorption.as_ref()).ok_or_else(|| parameters.missing("sigma_s"))?;
                let ones = describe!(Grid { values: vec![1.0], transform: given.transform.clone() });
                medium.density = scattering.or(Some(ones.clone()));
                medium.absorption_density = absorption.or(Some(ones));
            }
            kind => {
                let cause = format!("the medium `{name}` of type `{kind}` is not supported; clear air stands in");
                self.builder.warn(at, cause);
                return Ok(None);
            }
        }
        let scale = not_negative(Vec3::splat(parameters.float("scale", 1.0)?), "scale", at)?;
        let coefficients = if parameters.kind == "rgbgrid" { [Vec3::ONE; 2] } else { self.coefficients(parameters)? };
        [medium.scattering, medium.absorption] = coefficients.map(|coefficient| (coefficient * scale).into());
        let is_lit = |key| {
            parameters
                .get(key)
                .is_some_and(|glow| glow.numbers.iter().any(|&level| level != 0.0) || !glow.texts.is_empty())
        };
        if is_lit("Le") || is_lit("temperature") {
            self.builder
                .warn(at, format!("the glow of the medium `{name}` is not supported; it only scatters and absorbs"));
        }
        Ok(Some(medium))
    }

    /// The scattering and the absorption. In v3 they override a preset; in v4 a preset overrides them.
    fn coefficients(&mut self, parameters: &Parameters) -> Result<[Vec3; 2], Error> {
        let (at, v3) = (parameters.at, self.version == Version::V3);
        let mut values =
            if v3 { measured(DEFAULT_SUBSTANCE).map_err(|cause| at.error(cause))? } else { [Vec3::ONE; 2] };
        match parameters.text("preset")?.map(measured) {
            Some(_) if !v3 && parameters.kind != "homogeneous" => {
                self.builder.warn(at, "in pbrt v4 a grid has no `preset`; it has no effect");
            }
            Some(Ok(preset)) if v3 => values = preset,
            Some(Ok(preset)) => return Ok(preset),
            Some(Err(cause)) => self.builder.warn(at, format!("{cause} (the preset has no effect)")),
            None => {}
        }
        for (name, value) in ["sigma_s", "sigma_a"].into_iter().zip(&mut values) {
            *value = not_negative(self.color(parameters, name, *value)?, name, at)?;
        }
        Ok(values)
    }

    /// The grid in a parameter. pbrt's fade toward 0 in the outer half of their outermost cells.
    fn grid(
        &mut self,
        name: &str,
        parameters: &Parameters,
        key: &str,
        transform: DAffine3,
    ) -> Result<Option<Grid>, Error> {
        let Some(given) = parameters.get(key) else { return Ok(None) };
        let size = [parameters.count("nx", 1)?, parameters.count("ny", 1)?, parameters.count("nz", 1)?];
        let cells = Voxels::cells(size.map(i64::from)).map_err(|cause| parameters.at.error(cause))?;
        let (needed, count) = (if key == "density" { cells } else { 3 * cells }, given.numbers.len());
        if count != needed {
            let [x, y, z] = size;
            return Err(given.mismatch(&format!("{needed} numbers for {x} × {y} × {z} cells, not {count}")));
        }
        let values = given.numbers.iter().map(|&value| value as f32).collect();
        let voxels = Voxels::new(size, values).map_err(|cause| given.at.error(cause))?;
        let (low, high) = (parameters.point("p0", DVec3::ZERO)?, parameters.point("p1", DVec3::ONE)?);
        // v4 sorts the corners, where v3 mirrors the grid.
        let (low, high) = if self.version == Version::V4 { (low.min(high), low.max(high)) } else { (low, high) };
        let placement = transform * DAffine3::from_translation(low) * DAffine3::from_scale(high - low);
        let file = Some(self.builder.add_grid(&format!("{name} {key}"), voxels));
        Ok(Some(describe!(Grid { file, wrap: Wrap::Black, transform: placement.into() })))
    }
}
