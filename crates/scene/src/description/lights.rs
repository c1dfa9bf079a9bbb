//! Lights that are not surfaces.

use super::{Color, Transform};

one_of! {
    /// A light. Surfaces emit through an object's `emission`.
    Light {
        /// Shines from a point in all directions.
        Point(PointLight),
        /// Shines from a point into a cone.
        Spot(SpotLight),
        /// Parallel light.
        Directional(DirectionalLight),
        /// The same radiance from all directions.
        Sky(UniformSky),
        /// Radiance from an image of all directions.
        Environment(EnvironmentMap),
        /// A clear daytime sky and its sun.
        SunSky(SunSky),
    }
}

record! {
    /// A point light.
    PointLight {
        /// Where it is.
        position: [f64; 3] = [0.0; 3],
        /// Power per steradian.
        intensity: Color = 1.0.into(),
    }
}

record! {
    /// A spot light.
    SpotLight {
        /// Where it is.
        position: [f64; 3] = [0.0; 3],
        /// The cone's axis.
        direction: [f64; 3] = [0.0, 0.0, -1.0],
        /// Power per steradian along the axis.
        intensity: Color = 1.0.into(),
        /// The angle from the axis at which the light starts to fade.
        inner_angle: f32 = 15.0,
        /// The angle from the axis at which it ends.
        outer_angle: f32 = 20.0,
        /// The curve between the two.
        falloff: Falloff = Falloff::Smoothstep,
    }
}

/// How a spot light fades.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Falloff {
    /// A smooth step in the angle's cosine, as in pbrt v4.
    Smoothstep,
    /// Linear in the angle, as in Mitsuba.
    Linear,
    /// The square of a ramp in the cosine, as in glTF.
    Quadratic,
    /// The fourth power of that ramp, as in pbrt v3.
    Quartic,
}

record! {
    /// A light at infinity.
    DirectionalLight {
        /// The way the light travels.
        direction: [f64; 3] = [0.0, 0.0, -1.0],
        /// Power per area, on a surface that faces the light.
        irradiance: Color = 1.0.into(),
        /// The angle that the source spans: 0.53 for the sun. At 0 the rays are exactly parallel.
        angular_diameter: f32 = 0.0,
    }
}

record! {
    /// A uniform sky, below the horizon too.
    UniformSky {
        /// The radiance.
        radiance: Color = 1.0.into(),
    }
}

record! {
    /// An environment map.
    EnvironmentMap {
        /// The image, relative to the scene file.
        file: String = String::new(),
        /// Multiplies the image.
        scale: Color = 1.0.into(),
        /// How directions are laid out in the image.
        layout: Layout = Layout::LatLong,
        /// From the map's space to the scene's. Translation has no effect.
        transform: Transform = Transform::default(),
    }
}

/// A layout of all directions in an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Layout {
    /// The top edge is +z. Left to right runs counter-clockwise around z, from +x.
    LatLong,
    /// The same, but the centres of the first and last rows are the poles, as in Mitsuba 3.
    LatLongPoles,
    /// Clarberg's equal-area octahedral square, as in pbrt v4: +z is the centre, +x is right and +y is down.
    EqualArea,
}

record! {
    /// Hosek and Wilkie's clear sky and its sun, in the units of Mitsuba 3's `sunsky`: with scales of 1, a white floor
    /// under a high sun has a radiance near 0.5. It is black below the horizon, and everywhere once the sun has set.
    SunSky {
        /// Points at the sun.
        sun_direction: [f64; 3] = [0.0, 1.0, 1.0],
        /// Points at the zenith.
        up: [f64; 3] = [0.0, 0.0, 1.0],
        /// Haze, from 1 (none) to 10.
        turbidity: f32 = 3.0,
        /// The albedo of the land around, which brightens the sky.
        ground_albedo: Color = 0.3.into(),
        /// Multiplies the sun; 0 leaves it out.
        sun_scale: f32 = 1.0,
        /// Multiplies the sky; 0 leaves it out.
        sky_scale: f32 = 1.0,
        /// The angle that the sun spans. Its power stays the same.
        sun_angular_diameter: f32 = 0.5358,
    }
}
