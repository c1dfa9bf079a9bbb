//! Checks on lights.

use glam::DVec3;

use super::materials::radiance;
use super::{At, Checked, Invalid};
use crate::description::limits::{MAX_PHOTOMETRIC_ANGLES, MAX_PHOTOMETRIC_VALUES};
use crate::description::{Falloff, Ies, Light, Photometry, Spread, Transform};

pub(super) fn light(light: &Light, at: At) -> Checked {
    match light {
        Light::Point(point) => {
            at.key("position").coordinates(&point.position)?;
            at.key("intensity").color(point.intensity)
        }
        Light::Spot(spot) => {
            aim(spot.position, spot.direction, spot.up, &spot.transform, at)?;
            at.key("intensity").color(spot.intensity)?;
            let (inner, outer) = (spot.inner_angle, spot.outer_angle);
            at.key("outer_angle").positive(outer)?;
            at.key("outer_angle").within(outer, 0.0, 180.0)?;
            if let Some(texture) = &spot.texture {
                radiance(texture, at.key("texture"))?;
                at.key("outer_angle").must(outer < 90.0, format_args!("be below 90 with a `texture`, not {outer}"))?;
            }
            fading(inner, outer, spot.falloff, at)
        }
        Light::Directional(directional) => {
            at.key("direction").direction(directional.direction)?;
            at.key("irradiance").color(directional.irradiance)?;
            at.key("angular_diameter").within(directional.angular_diameter, 0.0, 180.0)
        }
        Light::Sky(sky) => at.key("radiance").color(sky.radiance),
        Light::Environment(map) => {
            at.key("file").file(&map.file)?;
            at.key("scale").color(map.scale)?;
            at.key("transform").transform(&map.transform)
        }
        Light::SunSky(daylight) => {
            at.key("sun_direction").direction(daylight.sun_direction)?;
            at.key("up").direction(daylight.up)?;
            at.key("turbidity").within(daylight.turbidity, 1.0, 10.0)?;
            at.key("ground_albedo").color(daylight.ground_albedo)?;
            at.key("ground_albedo").within(daylight.ground_albedo.rgb().max_element(), 0.0, 1.0)?;
            at.key("sun_scale").not_negative(daylight.sun_scale)?;
            at.key("sky_scale").not_negative(daylight.sky_scale)?;
            at.key("sun_angular_diameter").within(daylight.sun_angular_diameter, 0.0, 180.0)
        }
        Light::Projector(projector) => {
            aim(projector.position, projector.direction, projector.up, &projector.transform, at)?;
            at.key("intensity").color(projector.intensity)?;
            at.key("fov").within(projector.fov, 0.01, 179.0)?;
            projector.aspect.map_or(Ok(()), |aspect| at.key("aspect").within(aspect, 1e-4, 1e4))?;
            radiance(&projector.texture, at.key("texture"))
        }
        Light::Goniometric(lamp) => {
            at.key("position").coordinates(&lamp.position)?;
            at.key("transform").transform(&lamp.transform)?;
            at.key("intensity").color(lamp.intensity)?;
            radiance(&lamp.texture, at.key("texture"))
        }
        Light::Ies(lamp) => {
            aim(lamp.position, lamp.direction, lamp.up, &lamp.transform, at)?;
            at.key("scale").color(lamp.scale)?;
            match (&lamp.file, lamp.candela.len() + lamp.vertical_angles.len() + lamp.horizontal_angles.len()) {
                (Some(file), 0) => at.key("file").file(file),
                (None, 1..) => photometry(lamp, at),
                _ => at.fail("give either `file`, or `vertical_angles`, `horizontal_angles` and `candela`"),
            }
        }
        Light::Beam(beam) => {
            aim(beam.position, beam.direction, beam.up, &beam.transform, at)?;
            at.key("power").color(beam.power)?;
            at.key("radius").not_negative(beam.radius)?;
            at.key("radius").coordinates(&[beam.radius])?;
            radiance(&beam.texture, at.key("texture"))
        }
    }
}

pub(super) fn spread(spread: &Spread, at: At) -> Checked {
    at.key("outer_angle").within(spread.outer_angle, 0.1, 90.0)?;
    fading(spread.inner_angle, spread.outer_angle, spread.falloff, at)
}

fn fading(inner: f32, outer: f32, falloff: Falloff, at: At) -> Checked {
    let has_tangent = falloff != Falloff::Tangent || outer < 90.0;
    at.key("outer_angle").must(has_tangent, format_args!("be below 90 with the falloff `tangent`, not {outer}"))?;
    at.key("inner_angle").not_negative(inner)?;
    at.key("inner_angle").must(inner <= outer, format_args!("be at most `outer_angle`, {outer}, not {inner}"))
}

fn aim(position: [f64; 3], direction: [f64; 3], up: Option<[f64; 3]>, transform: &Transform, at: At) -> Checked {
    at.key("position").coordinates(&position)?;
    at.key("direction").direction(direction)?;
    if let Some(up) = up {
        at.key("up").direction(up)?;
        let sine = DVec3::from(up).normalize().cross(DVec3::from(direction).normalize()).length();
        at.key("up").must(sine > 1e-9, "not lie along `direction`")?;
    }
    at.key("transform").transform(transform)
}

impl Ies {
    /// Checks the angles and the intensities. Pointers start at the light: `/candela/2`.
    pub fn validate_table(&self) -> Result<(), Invalid> {
        photometry(self, At::ROOT)
    }
}

fn photometry(lamp: &Ies, at: At) -> Checked {
    let (vertical, horizontal) = (&lamp.vertical_angles, &lamp.horizontal_angles);
    // The limits of each kind of angle, and the fewest horizontal ones.
    let (verticals, horizontals, fewest) = match lamp.system {
        Photometry::A => ([-90.0, 90.0], [-180.0, 180.0], 2),
        Photometry::B => ([-180.0, 180.0], [-90.0, 90.0], 2),
        Photometry::C => ([0.0, 180.0], [-180.0, 360.0], 1),
    };
    angles(vertical, verticals, 2, at.key("vertical_angles"))?;
    angles(horizontal, horizontals, fewest, at.key("horizontal_angles"))?;
    at.key("horizontal_angles").must(horizontal[horizontal.len() - 1] - horizontal[0] <= 360.0, "span at most 360")?;
    let (rows, columns, at) = (horizontal.len(), vertical.len(), at.key("candela"));
    at.must(rows * columns <= MAX_PHOTOMETRIC_VALUES, format_args!("hold at most {MAX_PHOTOMETRIC_VALUES} values"))?;
    at.must(lamp.candela.len() == rows, format_args!("hold a list for each of the {rows} horizontal angles"))?;
    at.each(&lamp.candela, |row, at| {
        at.must(row.len() == columns, format_args!("hold a value for each of the {columns} vertical angles"))?;
        row.iter().try_for_each(|&value| at.not_negative(value))
    })
}

fn angles(angles: &[f32], [least, most]: [f32; 2], fewest: usize, at: At) -> Checked {
    /// In degrees. Single precision cannot tell closer directions apart.
    const FINEST_STEP: f32 = 1e-3;
    let counts = fewest..=MAX_PHOTOMETRIC_ANGLES;
    at.must(counts.contains(&angles.len()), format_args!("hold from {fewest} to {MAX_PHOTOMETRIC_ANGLES} angles"))?;
    angles.iter().try_for_each(|&angle| at.within(angle, least, most))?;
    angles.windows(2).try_for_each(|pair| {
        at.must(pair[1] - pair[0] >= FINEST_STEP, format_args!("rise, but {} follows {}", pair[1], pair[0]))
    })
}
