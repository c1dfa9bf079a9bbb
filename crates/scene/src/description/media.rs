//! What fills space: fog, smoke, murky water.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Color, Transform, Wrap};

record! {
    /// A medium that scatters and absorbs. A path of length d crosses it with the chance
    /// exp(−(scattering + absorption) · d).
    Medium {
        /// The share of light scattered per scene unit.
        scattering: Color = 0.0.into(),
        /// The share of light lost per scene unit.
        absorption: Color = 0.0.into(),
        /// The mean cosine of Henyey and Greenstein's phase function, between −1 and 1. Above 0, light goes on forward.
        g: f32 = 0.0,
        /// Each scattering event counts toward `max_path_length`, as in pbrt and Mitsuba, and not toward
        /// `max_scattering_events`.
        counts_as_bounces: bool = false,
        /// Multiplies `scattering` and `absorption`. There is no medium outside this grid's box.
        density: Option<Grid> = None,
        /// Multiplies `absorption` in place of `density`, which must be given too.
        absorption_density: Option<Grid> = None,
        /// The share of `scattering` that does scatter, from 0 to 1. The rest is absorbed.
        albedo: Option<Grid> = None,
        /// The medium goes on beyond a turned `density` grid, to the box along the scene's axes around it, as in
        /// Mitsuba 3.
        fills_bounds: bool = false,
    }
}

/// A medium, named or written in place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum MediumChoice {
    /// A key of `media`.
    Named(String),
    /// A medium of its own.
    Inline(Box<Medium>),
}

record! {
    /// What lies on each side of a surface, which need not be closed. A ray that leaves it takes that side's medium.
    Sides {
        /// Where the normal points: a key of `media`, or nothing for the vacuum.
        front: Option<String> = None,
        /// On the other side.
        back: Option<String> = None,
    }
}

record! {
    /// Numbers or colours that fill the box from (0, 0, 0) to (1, 1, 1). Give `file`, or `size` and `values`.
    Grid {
        /// A file in Mitsuba's `.vol` format, relative to the scene file. The box in its header is not used.
        file: Option<String> = None,
        /// The cells along x, y and z.
        size: [u32; 3] = [1; 3],
        /// One number for each cell, or red, green and blue for each. x runs fastest, then y.
        values: Vec<f32> = Vec::new(),
        /// Where the values lie, and what lies between them.
        interpolation: Interpolation = Interpolation::Linear,
        /// What lies beyond the outermost values.
        wrap: Wrap = Wrap::Clamp,
        /// From the box's space to the scene's. It does not follow an object's transform.
        transform: Transform = Transform::default(),
    }
}

/// How a grid is read at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Interpolation {
    /// Trilinear between the cells' centres.
    Linear,
    /// Each value fills its cell.
    Nearest,
    /// Trilinear, with the outermost values on the box's faces and 0 outside it, as in Mitsuba 0.x.
    Corners,
}
