//! Meshes made from a few numbers. A point that several faces use is computed once, so their edges meet exactly.

mod gem;
mod lathe;
mod polygon;
mod prism;
mod profile;
mod waves;

use std::f64::consts::TAU;
use std::fmt::Display;
use std::ops::RangeInclusive;

use gem::gem;
use glam::{DVec2, DVec3, Vec2, Vec3};
use lathe::Lathe;
use prism::prism;
use vcm_geometry::Mesh;
use waves::waves;

use crate::limits::MAX_COORDINATE;
use crate::recipes::Recipe;

impl Recipe<'_> {
    /// Finds what is wrong with the recipe, as far as that is possible without building a large mesh.
    pub fn check(&self) -> Result<(), String> {
        match self {
            Self::Revolution(shape) => Lathe::revolution(shape).map(drop),
            Self::Torus(shape) => Lathe::torus(shape).map(drop),
            Self::Waves(shape) => waves::plan(shape).map(drop),
            Self::Prism(_) | Self::Gem(_) => self.build().map(drop),
        }
    }

    /// The triangles, which face outward.
    pub fn build(&self) -> Result<Mesh, String> {
        match self {
            Self::Revolution(shape) => Lathe::revolution(shape)?.turn(),
            Self::Torus(shape) => Lathe::torus(shape)?.turn(),
            Self::Waves(shape) => waves(shape),
            Self::Prism(shape) => prism(shape),
            Self::Gem(shape) => gem(shape),
        }
    }
}

/// Gathers a mesh. Either every vertex has a normal or none has.
#[derive(Default)]
struct MeshBuilder {
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
}

impl MeshBuilder {
    fn vertex(&mut self, position: DVec3, normal: Option<DVec3>, uv: DVec2) -> u32 {
        self.positions.push(position.as_vec3());
        self.normals.extend(normal.map(|normal| normal.as_vec3()));
        self.uvs.push(uv.as_vec2());
        self.positions.len() as u32 - 1
    }

    /// Leaves out a triangle with two corners at one point, as at a pole: its neighbours already meet.
    fn triangle(&mut self, corners: [u32; 3]) {
        let [a, b, c] = corners.map(|corner| self.positions[corner as usize]);
        if a != b && b != c && c != a {
            self.triangles.push(corners);
        }
    }

    /// A convex face without normals. Its corners, each a position and (u, v), run counter-clockwise.
    fn facet(&mut self, corners: impl IntoIterator<Item = (DVec3, DVec2)>) {
        let corners: Vec<u32> = corners.into_iter().map(|(position, uv)| self.vertex(position, None, uv)).collect();
        for pair in corners[1..].windows(2) {
            self.triangle([corners[0], pair[0], pair[1]]);
        }
    }

    /// Fills the band between two rows of vertices that, seen from its front, both run to the right.
    fn band(&mut self, lower: &[u32], upper: &[u32]) {
        let (lower_steps, upper_steps) = (lower.len() - 1, upper.len() - 1);
        let (mut i, mut j) = (0, 0);
        while i < lower_steps || j < upper_steps {
            // Advance along the row whose next edge has its middle further left.
            if j == upper_steps || i < lower_steps && (2 * i + 1) * upper_steps <= (2 * j + 1) * lower_steps {
                self.triangle([lower[i], lower[i + 1], upper[j]]);
                i += 1;
            } else {
                self.triangle([lower[i], upper[j + 1], upper[j]]);
                j += 1;
            }
        }
    }

    fn finish(self) -> Result<Mesh, String> {
        crate::limits::new_mesh(self.positions, self.triangles, self.normals, self.uvs)
    }
}

/// Point `step` of `steps` on the unit circle. A whole turn later it is the very same point.
fn on_circle(step: u32, steps: u32) -> DVec2 {
    DVec2::from_angle(TAU * f64::from(step % steps) / f64::from(steps))
}

fn check_range<T: PartialOrd + Display>(key: &str, value: T, range: RangeInclusive<T>) -> Result<(), String> {
    if !range.contains(&value) {
        return Err(format!("`{key}` is {value}, but must be from {} to {}", range.start(), range.end()));
    }
    Ok(())
}

/// Both ends are excluded.
fn check_between(key: &str, value: f64, low: f64, high: f64) -> Result<(), String> {
    if !(value > low && value < high) {
        return Err(format!("`{key}` is {value}, but must be above {low} and below {high}"));
    }
    Ok(())
}

fn check_length(key: &str, value: f64) -> Result<(), String> {
    check_between(key, value, 0.0, MAX_COORDINATE)
}

fn check_number(key: &str, value: f64) -> Result<(), String> {
    check_range(key, value, -MAX_COORDINATE..=MAX_COORDINATE)
}

/// Points from sines and cosines miss zero, and a whole turn misses its start, by a rounding error. That is undone
/// here, so that a computed outline reaches the axis and closes.
fn checked_points(key: &str, points: &[[f64; 2]], count: RangeInclusive<usize>) -> Result<Vec<DVec2>, String> {
    if !count.contains(&points.len()) {
        return Err(format!("`{key}` needs from {} to {} points, not {}", count.start(), count.end(), points.len()));
    }
    for (index, point) in points.iter().enumerate() {
        point.iter().try_for_each(|&coordinate| check_number(&format!("{key}[{index}]"), coordinate))?;
    }
    let noise = 1e-12 * points.as_flattened().iter().fold(0.0, |size, coordinate| coordinate.abs().max(size));
    let snap = |coordinate: f64| if coordinate.abs() <= noise { 0.0 } else { coordinate };
    let mut points: Vec<DVec2> = points.iter().map(|point| point.map(snap).into()).collect();
    if let [first, .., last] = &mut points[..]
        && last.abs_diff_eq(*first, noise)
    {
        *last = *first;
    }
    Ok(points)
}
