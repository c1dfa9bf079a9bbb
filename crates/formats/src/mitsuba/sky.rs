//! The `sun`, `sky` and `sunsky` emitters.

use glam::{DAffine3, DMat3, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{DirectionalLight, SunSky};

use super::Reader;
use super::node::Node;
use super::sunlight::{self, SUN_DIAMETER};
use super::textures::Role;
use crate::Error;

impl Reader<'_, '_, '_> {
    pub(super) fn sun_and_sky(&mut self, node: Node, to_world: DAffine3) -> Result<(), Error> {
        // The directions of north, west and up. Mitsuba 3 documents north as +x, but its noon sun stands there.
        let compass = match node.legacy {
            true => DMat3::from_cols(DVec3::NEG_Z, DVec3::NEG_X, DVec3::Y),
            false => DMat3::from_cols(DVec3::NEG_X, DVec3::Y, DVec3::Z),
        };
        let compass = to_world.matrix3 * compass;
        let sun_direction = match node.vector("sun_direction")? {
            Some(direction) => direction,
            None => compass * sun_position(node)?,
        };
        let scale = node.float("scale", 1.0)?;
        let mut sky = describe!(SunSky {
            sun_direction: sun_direction.into(),
            up: compass.z_axis.into(),
            turbidity: node.float("turbidity", 3.0)?,
            ground_albedo: self.color(node, "albedo", Role::Reflectance, if node.legacy { 0.2 } else { 0.3 })?.into(),
            sun_scale: if node.kind == "sky" { 0.0 } else { node.float("sun_scale", scale)? },
            sky_scale: if node.kind == "sun" { 0.0 } else { node.float("sky_scale", scale)? },
            sun_angular_diameter: node.float("sun_aperture", SUN_DIAMETER)? * node.float("sun_radius_scale", 1.0)?,
        });
        node.skip(self.builder, &["resolution"]);
        if node.legacy && node.kind != "sky" {
            let irradiance = sunlight::irradiance(sun_direction.angle_between(compass.z_axis) as f32, sky.turbidity);
            let sun = describe!(DirectionalLight {
                direction: (-sun_direction).into(),
                irradiance: (irradiance * std::mem::take(&mut sky.sun_scale)).into(),
                angular_diameter: sky.sun_angular_diameter,
            });
            self.builder.add_light(sun.into(), &node.at);
        }
        if !(node.legacy && node.kind == "sun") {
            self.builder.add_light(sky.into(), &node.at);
        }
        Ok(())
    }
}

/// The sun's direction along north, west and up at the plugin's place and time, which default to a Tokyo afternoon.
///
/// These are the Astronomical Almanac's low-precision formulas, good to a minute of arc for a century around 2000.
fn sun_position(node: Node) -> Result<DVec3, Error> {
    let (year, month, day) = (node.number("year", 2010.0)?, node.number("month", 7.0)?, node.number("day", 10.0)?);
    let local = node.number("hour", 15.0)? + node.number("minute", 0.0)? / 60.0 + node.number("second", 0.0)? / 3600.0;
    let hours = local - node.number("timezone", 9.0)?;
    // Days from noon on 1 January 2000, in a calendar whose years start in March.
    let (year, month) = if month < 3.0 { (year - 1.0, month + 9.0) } else { (year, month - 3.0) };
    let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
    let days = 365.0 * year + leap_days + ((153.0 * month + 2.0) / 5.0).floor() + day - 730_426.5 + hours / 24.0;

    let anomaly = (357.528 + 0.985_600_3 * days).to_radians();
    let longitude = 280.460 + 0.985_647_4 * days + 1.915 * anomaly.sin() + 0.020 * (2.0 * anomaly).sin();
    let obliquity = 23.439 - 4e-7 * days;
    let sidereal_time = 280.460_618 + 360.985_647_366 * days + node.number("longitude", 139.6917)?;
    let (sin_latitude, cos_latitude) = node.number("latitude", 35.6894)?.to_radians().sin_cos();

    // Along the meridian's point on the equator, east and the pole.
    let sun = DMat3::from_rotation_z(-sidereal_time.to_radians())
        * DMat3::from_rotation_x(obliquity.to_radians())
        * DMat3::from_rotation_z(longitude.to_radians())
        * DVec3::X;
    Ok(DVec3::new(cos_latitude * sun.z - sin_latitude * sun.x, -sun.y, sin_latitude * sun.z + cos_latitude * sun.x))
}
