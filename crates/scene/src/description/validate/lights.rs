//! Checks on lights.

use super::{At, Checked};
use crate::description::Light;

pub(super) fn light(light: &Light, at: At) -> Checked {
    match light {
        Light::Point(point) => {
            at.key("position").coordinates(&point.position)?;
            at.key("intensity").color(point.intensity)
        }
        Light::Spot(spot) => {
            at.key("position").coordinates(&spot.position)?;
            at.key("direction").direction(spot.direction)?;
            at.key("intensity").color(spot.intensity)?;
            let (inner, outer) = (spot.inner_angle, spot.outer_angle);
            at.key("outer_angle").positive(outer)?;
            at.key("outer_angle").within(outer, 0.0, 180.0)?;
            at.key("inner_angle").not_negative(inner)?;
            at.key("inner_angle").must(inner <= outer, format_args!("be at most `outer_angle`, {outer}, not {inner}"))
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
    }
}
