//! A clear sky and its sun, baked into an environment map and an irradiance.
//!
//! The sky is Hosek and Wilkie's model (2012). Its crate has no sun, so the sun is Beer's law through clear air and
//! haze, with constants fitted to the same authors' solar model (2013) as Mitsuba 3 evaluates it.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec3, Vec3};
use hw_skymodel::rgb::{Channel, SkyParams, SkyState};
use rayon::prelude::*;

use crate::description::{Bitmap, SunSky, Texels};

/// A texel spans 0.7°, which resolves the glow around the sun.
const MAP_WIDTH: usize = 512;
const MAP_HEIGHT: usize = MAP_WIDTH / 2;

/// The model's unit over ours: the integral of the CIE's ȳ in nanometres, by which Mitsuba also divides.
const SKY_UNIT: f32 = 106.75;

/// The sun's irradiance above the air.
const SUN_IN_SPACE: Vec3 = Vec3::new(1.685, 1.5235, 1.4345);
/// The optical depth of clear air, straight up.
const AIR_DEPTH: Vec3 = Vec3::new(0.0697, 0.1378, 0.3135);
/// The optical depth of haze in green, straight up, for turbidities 1 to 10; and each channel's share of it.
const HAZE_DEPTHS: [f32; 10] = [0.0, 0.0099, 0.0272, 0.0559, 0.0873, 0.11, 0.146, 0.2041, 0.301, 0.4604];
const HAZE_TINT: Vec3 = Vec3::new(0.9155, 1.0, 0.9466);
/// The thickness of each layer, in radii of the earth.
const AIR_THICKNESS: f32 = 1.18e-3;
const HAZE_THICKNESS: f32 = 0.45e-3;

/// The light of a [`SunSky`], with its scales applied.
pub(crate) struct Daylight {
    /// Linear radiance, without the sun's disc, laid out by latitude and longitude: +z is up and the sun is over +x.
    pub sky: Bitmap,
    /// On a surface that faces the sun.
    pub sun_irradiance: Vec3,
}

/// The model ends at sunset: with the sun below the horizon, both are black.
pub(crate) fn bake(light: &SunSky) -> Result<Daylight, String> {
    let unit = |key, direction| DVec3::from(direction).try_normalize().ok_or(format!("`{key}` has no direction"));
    let (to_sun, up) = (unit("sun_direction", light.sun_direction)?, unit("up", light.up)?);
    let elevation = to_sun.dot(up).atan2(to_sun.cross(up).length()) as f32;
    let (turbidity, albedo) = (light.turbidity, light.ground_albedo.rgb().to_array());
    let model = SkyState::new(&SkyParams { elevation: elevation.clamp(0.0, FRAC_PI_2), turbidity, albedo })
        .map_err(|error| error.to_string())?;
    let daytime = if elevation >= 0.0 { 1.0 } else { 0.0 };
    Ok(Daylight {
        sky: sky_map(&model, elevation, daytime * light.sky_scale / SKY_UNIT),
        sun_irradiance: daytime * light.sun_scale * sunlight(elevation, turbidity),
    })
}

fn sky_map(model: &SkyState, sun_elevation: f32, scale: f32) -> Bitmap {
    let to_sun = Vec3::new(sun_elevation.cos(), 0.0, sun_elevation.sin());
    let mut texels = vec![[0.0, 0.0, 0.0, 1.0]; MAP_WIDTH * MAP_HEIGHT];
    texels.par_chunks_mut(MAP_WIDTH).take(MAP_HEIGHT / 2).enumerate().for_each(|(y, row)| {
        let from_zenith = PI * (y as f32 + 0.5) / MAP_HEIGHT as f32;
        for (x, texel) in row.iter_mut().enumerate() {
            let (sin, cos) = (TAU * (x as f32 + 0.5) / MAP_WIDTH as f32).sin_cos();
            let direction = Vec3::new(cos * from_zenith.sin(), sin * from_zenith.sin(), from_zenith.cos());
            let from_sun = direction.cross(to_sun).length().atan2(direction.dot(to_sun));
            for (value, channel) in texel.iter_mut().zip([Channel::R, Channel::G, Channel::B]) {
                // The model is a fit, and nothing in its formula rules out a negative value.
                *value = scale * model.radiance(from_zenith, from_sun, channel).max(0.0);
            }
        }
    });
    Bitmap { width: MAP_WIDTH, height: MAP_HEIGHT, texels: Texels::Floats(texels) }
}

/// `turbidity` is from 1 to 10.
fn sunlight(elevation: f32, turbidity: f32) -> Vec3 {
    // The secant of the angle at which the ray crosses a round shell at that height.
    let slant = |thickness: f32| (1.0 + thickness) / (elevation.sin().powi(2) + thickness * (2.0 + thickness)).sqrt();
    let through = |haze: f32| (-AIR_DEPTH * slant(AIR_THICKNESS) - haze * HAZE_TINT * slant(HAZE_THICKNESS)).exp();
    let [clearer, hazier] = [turbidity.floor(), turbidity.ceil()].map(|whole| through(HAZE_DEPTHS[whole as usize - 1]));
    SUN_IN_SPACE * clearer.lerp(hazier, turbidity.fract())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_elevation(degrees: f32) -> SunSky {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        SunSky { sun_direction: [0.0, cos, sin], ..SunSky::default() }
    }

    fn texels(daylight: &Daylight) -> Vec<Vec3> {
        let Texels::Floats(texels) = &daylight.sky.texels else { panic!("the sky is not linear") };
        texels.iter().map(|texel| Vec3::from_slice(texel)).collect()
    }

    /// From Mitsuba 3.9's `sunsky`, at settings that the fit did not see: turbidity, elevation and albedo; the sun's
    /// irradiance; the sky at two texels.
    #[test]
    fn agrees_with_mitsuba() {
        for ([turbidity, elevation, albedo], sun, sky) in [
            ([3.0, 75.0, 0.3], [1.518, 1.283, 1.009], [[0.05957, 0.09358, 0.1601], [0.1271, 0.1867, 0.2631]]),
            ([1.5, 12.0, 0.0], [1.191, 0.7749, 0.3199], [[0.02575, 0.04332, 0.06347], [0.1028, 0.1342, 0.1211]]),
            ([4.5, 40.0, 0.8], [1.364, 1.102, 0.7944], [[0.3823, 0.3934, 0.38], [0.1937, 0.2506, 0.3075]]),
            ([8.5, 22.0, 0.1], [0.7666, 0.5444, 0.3331], [[0.3522, 0.3159, 0.2455], [0.08119, 0.08431, 0.09278]]),
        ] {
            let daylight =
                bake(&SunSky { turbidity, ground_albedo: albedo.into(), ..at_elevation(elevation) }).unwrap();
            let error = |ours: Vec3, theirs: [f32; 3]| (ours / Vec3::from(theirs) - 1.0).abs().max_element();
            assert!(error(daylight.sun_irradiance, sun) < 0.02, "{} is not {sun:?}", daylight.sun_irradiance);
            for ((x, y), theirs) in [(10, 70), (300, 120)].into_iter().zip(sky) {
                let ours = texels(&daylight)[y * MAP_WIDTH + x];
                assert!(error(ours, theirs) < 0.002, "{ours} is not {theirs:?}");
            }
        }
    }

    #[test]
    fn a_white_floor_under_a_high_sun_has_a_radiance_near_one_half() {
        let daylight = bake(&at_elevation(90.0)).unwrap();
        let from_texel = |(index, radiance): (usize, Vec3)| {
            let step = PI / MAP_HEIGHT as f32;
            let from_zenith = step * ((index / MAP_WIDTH) as f32 + 0.5);
            radiance * from_zenith.cos() * from_zenith.sin() * step * step
        };
        let irradiance =
            daylight.sun_irradiance + texels(&daylight).into_iter().enumerate().map(from_texel).sum::<Vec3>();
        assert!((irradiance / PI).abs_diff_eq(Vec3::splat(0.5), 0.06), "{}", irradiance / PI);
    }

    #[test]
    fn only_the_angle_to_up_and_each_own_scale_matter() {
        let plain = bake(&at_elevation(45.0)).unwrap();
        let (sun_direction, up) = ([3.0, 3.0, 0.0], [0.0, 7.0, 0.0]);
        let turned = bake(&SunSky { sun_direction, up, sun_scale: 2.0, sky_scale: 4.0, ..SunSky::default() }).unwrap();
        assert_eq!(turned.sun_irradiance, 2.0 * plain.sun_irradiance);
        assert!(texels(&turned).into_iter().eq(texels(&plain).into_iter().map(|texel| 4.0 * texel)));
    }

    #[test]
    fn the_extremes_are_finite_and_nothing_shines_from_below() {
        for (elevation, turbidity) in [(0.0, 1.0), (0.0, 10.0), (90.0, 1.0), (90.0, 10.0)] {
            let daylight = bake(&SunSky { turbidity, ..at_elevation(elevation) }).unwrap();
            let texels = texels(&daylight);
            let (sky, ground) = texels.split_at(texels.len() / 2);
            let shines = |rgb: &Vec3| rgb.is_finite() && rgb.min_element() >= 0.0 && rgb.max_element() > 0.0;
            assert!(shines(&daylight.sun_irradiance) && sky.iter().all(shines));
            assert!(ground.iter().all(|texel| *texel == Vec3::ZERO));
        }
        let night = bake(&at_elevation(-3.0)).unwrap();
        assert!(texels(&night).into_iter().chain([night.sun_irradiance]).all(|rgb| rgb == Vec3::ZERO));
    }

    #[test]
    fn settings_outside_the_model_are_refused() {
        let error = |light| bake(&light).err().unwrap();
        assert!(error(SunSky { turbidity: f32::NAN, ..SunSky::default() }).contains("Turbidity"));
        assert!(error(SunSky { ground_albedo: 2.0.into(), ..SunSky::default() }).contains("Albedo"));
        assert!(error(SunSky { up: [0.0; 3], ..SunSky::default() }).contains("`up`"));
    }
}
