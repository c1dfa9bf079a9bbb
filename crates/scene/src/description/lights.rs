//! Lights that are not surfaces.

use super::{Color, Texture, Transform, is_default};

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
        /// Throws an image from a point.
        Projector(Projector),
        /// Shines from a point, as an image of all directions says.
        Goniometric(Goniometric),
        /// Shines from a point, as a lamp's measured profile says.
        Ies(Ies),
        /// Parallel light from a disk or a square: a laser, or a collimator.
        Beam(Beam),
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
        /// Multiplies the intensity. Its unit square just holds the cone, which must then be narrower than 90°.
        #[serde(skip_serializing_if = "Option::is_none")]
        texture: Option<Texture> = None,
        /// The top of the texture. Without it +z, or +y if the light points along z.
        #[serde(skip_serializing_if = "Option::is_none")]
        up: Option<[f64; 3]> = None,
        /// Moves, turns and stretches the cone. The intensity along a ray stays the same.
        #[serde(skip_serializing_if = "is_default")]
        transform: Transform = Transform::default(),
    }
}

record! {
    /// A slide projector. Seen from behind it, the texture's unit square is upright on the screen.
    Projector {
        /// Where it is.
        position: [f64; 3] = [0.0; 3],
        /// Toward the middle of the image.
        direction: [f64; 3] = [0.0, 0.0, -1.0],
        /// The top of the image. Without it +z, or +y if the light points along z.
        up: Option<[f64; 3]> = None,
        /// Power per steradian along `direction`, where the texture is 1.
        intensity: Color = 1.0.into(),
        /// The slide.
        texture: Texture = 1.0.into(),
        /// The angle that the image's width spans.
        fov: f32 = 45.0,
        /// The image's width over its height. Without it, that of the texture's file, or 1.
        aspect: Option<f32> = None,
        /// Lights a screen evenly, as in Mitsuba. Otherwise the intensity is even and the corners darker, as in pbrt.
        flat_field: bool = true,
        /// Moves, turns and stretches the light. The intensity along a ray stays the same.
        transform: Transform = Transform::default(),
    }
}

record! {
    /// A point light whose intensity is an image of all directions.
    Goniometric {
        /// Where it is.
        position: [f64; 3] = [0.0; 3],
        /// Power per steradian, where the texture is 1.
        intensity: Color = 1.0.into(),
        /// Its unit square holds the directions in which the light travels.
        texture: Texture = 1.0.into(),
        /// How they are laid out there.
        layout: Layout = Layout::LatLong,
        /// Moves, turns and stretches the light. The intensity along a ray stays the same.
        transform: Transform = Transform::default(),
    }
}

record! {
    /// A point light with a photometric table of IES LM-63. Give `file`, or the table.
    Ies {
        /// Where it is.
        position: [f64; 3] = [0.0; 3],
        /// Where the lamp is aimed: at a vertical angle of 0, which is the nadir in system C.
        direction: [f64; 3] = [0.0, 0.0, -1.0],
        /// The horizontal angle of 90° in system C, and the vertical one in A and B. Without it +z, or +y if the light
        /// points along z.
        up: Option<[f64; 3]> = None,
        /// Multiplies the table, whose candela then count as power per steradian.
        scale: Color = 1.0.into(),
        /// An `.ies` file, relative to the scene file. Loading replaces it with its table.
        file: Option<String> = None,
        /// What the angles mean.
        system: Photometry = Photometry::C,
        /// Rising. The lamp is dark outside their range.
        vertical_angles: Vec<f32> = Vec::new(),
        /// Rising. In system C one angle, 0 to 90 or a half turn imply symmetry; in A and B a start at 0 does.
        horizontal_angles: Vec<f32> = Vec::new(),
        /// For each horizontal angle, the intensity at each vertical angle.
        candela: Vec<Vec<f32>> = Vec::new(),
        /// Moves, turns and stretches the light. The intensity along a ray stays the same.
        transform: Transform = Transform::default(),
    }
}

/// The coordinates of a photometric table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Photometry {
    /// For headlamps: latitude and longitude, with the poles above and below.
    A,
    /// For floodlights: the poles are to the left and right, and the vertical angle turns about them.
    B,
    /// For most lamps: the vertical angle is from the nadir, and the horizontal one runs counter-clockwise from above.
    C,
}

record! {
    /// A collimated beam. It starts at its aperture, which is not a surface: it is not seen, and casts no shadow.
    Beam {
        /// The aperture's centre.
        position: [f64; 3] = [0.0; 3],
        /// The way the light travels.
        direction: [f64; 3] = [0.0, 0.0, -1.0],
        /// The top of the aperture. Without it +z, or +y if the light points along z.
        up: Option<[f64; 3]> = None,
        /// Of the whole beam, if the texture is 1.
        power: Color = 1.0.into(),
        /// Half the aperture's width. 0 is an ideal ray, which gets 1/10,000 of the scene's radius.
        radius: f64 = 0.0,
        /// The aperture's shape.
        aperture: Aperture = Aperture::Disk,
        /// Multiplies the light. Its unit square just holds the aperture, and is upright as seen from behind.
        texture: Texture = 1.0.into(),
        /// Moves, turns and stretches the beam. Its power stays the same.
        transform: Transform = Transform::default(),
    }
}

/// The shape of a beam.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Aperture {
    /// Round.
    Disk,
    /// With sides along and across `up`.
    Square,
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
    /// Linear in the angle's tangent, as behind a soft box's grid in Cycles. The outer angle must be below 90.
    Tangent,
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
        /// The camera does not see the source. Mirrors and glass still show it.
        #[serde(skip_serializing_if = "is_default")]
        hidden: bool = false,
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
