//! The numbers that make each procedural shape. Fields mean what the scene format's keys of the same names do.
#![expect(missing_docs, reason = "the scene format documents each field")]

/// A shape that a few numbers describe. An error about it names the field at fault first, in backquotes.
pub enum Recipe<'a> {
    Revolution(Revolution<'a>),
    Torus(Torus),
    Waves(Waves),
    Prism(Prism<'a>),
    Gem(Gem),
}

/// A profile turned about the z axis.
pub struct Revolution<'a> {
    pub profile: &'a [[f64; 2]],
    pub smooth: bool,
    pub crease_angle: f64,
    pub segments: u32,
}

/// A torus around the z axis.
pub struct Torus {
    pub major_radius: f64,
    pub minor_radius: f64,
    pub segments: u32,
    pub sides: u32,
}

/// A sheet or a body of water.
pub struct Waves {
    pub size: [f64; 2],
    pub random: Option<RandomWaves>,
    pub ripples: Vec<Ripple>,
    pub depth: Option<f64>,
    pub resolution: Option<[u32; 2]>,
}

/// Plane waves of equal steepness.
pub struct RandomWaves {
    pub wavelengths: [f64; 2],
    pub slope: Option<f64>,
    pub amplitude: Option<f64>,
    pub direction: f64,
    pub spread: f64,
    pub count: u32,
    pub seed: u64,
}

/// A single wave.
#[derive(Clone, Copy)]
pub enum Ripple {
    Plane { amplitude: f64, wavelength: f64, direction: f64, phase: f64 },
    Circular { amplitude: f64, wavelength: f64, center: [f64; 2], reach: Option<f64> },
}

/// An extruded polygon.
pub struct Prism<'a> {
    pub base: Base<'a>,
    pub height: f64,
}

/// The polygon under a prism.
#[derive(Clone, Copy)]
pub enum Base<'a> {
    Regular { sides: u32, radius: f64 },
    Polygon(&'a [[f64; 2]]),
}

/// A round brilliant.
pub struct Gem {
    pub radius: f64,
    pub table: f64,
    pub crown_angle: f64,
    pub pavilion_angle: f64,
    pub girdle: f64,
    pub star_length: f64,
    pub lower_girdle_length: f64,
    pub symmetry: u32,
}
