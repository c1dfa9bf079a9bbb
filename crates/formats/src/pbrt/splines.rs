//! v3's NURBS surfaces, and the curves of both versions.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, DVec4};
use vcm_scene::description::Triangles;

use super::Reader;
use super::grids::{Vertex, add_grid};
use super::parameters::Parameters;
use crate::Error;

const MAX_ORDER: usize = 16;
/// pbrt renders a NURBS surface as this grid, so that is its shape.
const NURBS_STEPS: [u32; 2] = [29, 29];
/// Around a curve, and along each of its segments.
const FINE_CURVE_STEPS: [u32; 2] = [8, 8];
const COARSE_CURVE_STEPS: [u32; 2] = [3, 2];

/// A B-spline basis. It has `knots.len() − order` functions.
struct Basis {
    order: usize,
    knots: Vec<f64>,
}

impl Basis {
    fn count(&self) -> usize {
        self.knots.len() - self.order
    }

    /// The spline through `points` at `t`, by de Boor's algorithm.
    fn at(&self, t: f64, points: impl Fn(usize) -> DVec4) -> DVec4 {
        let degree = self.order - 1;
        let last = self.knots[degree + 1..self.count()].partition_point(|knot| *knot < t) + degree;
        let mut blends: Vec<_> = (last - degree..=last).map(points).collect();
        for level in 1..=degree {
            for index in (level..=degree).rev() {
                let (low, high) = (self.knots[last - degree + index], self.knots[last + index + 1 - level]);
                blends[index] =
                    blends[index - 1].lerp(blends[index], if high > low { (t - low) / (high - low) } else { 0.0 });
            }
        }
        blends[degree]
    }

    /// The basis along one axis of a NURBS surface, and the part of it that is shown.
    fn of_nurbs(parameters: &Parameters, axis: char) -> Result<(Self, [f64; 2]), Error> {
        let count = parameters.count(&format!("n{axis}"), 0)? as usize;
        let order = parameters.count(&format!("{axis}order"), 0)? as usize;
        let knots = parameters.groups::<1>(&format!("{axis}knots"))?.as_flattened().to_vec();
        if !(2..=count.min(MAX_ORDER)).contains(&order) || knots.len() != count + order || !knots.is_sorted() {
            return Err(parameters.at.error(format!(
                "NURBS need `{axis}order` from 2 to `n{axis}` and at most {MAX_ORDER}, and as many rising `{axis}knots` as their sum"
            )));
        }
        let range = [
            parameters.number(&format!("{axis}0"), knots[order - 1])?,
            parameters.number(&format!("{axis}1"), knots[count])?,
        ];
        Ok((Self { order, knots }, range))
    }
}

/// The derivative of a function over the unit interval, up to a factor. It is taken just inside, where it is not 0.
fn tangent(function: impl Fn(f64) -> DVec3, at: f64) -> DVec3 {
    const STEP: f64 = 1e-5;
    let at = at.clamp(STEP, 1.0 - STEP);
    (function(at + STEP) - function(at - STEP)).normalize_or_zero()
}

impl Reader<'_, '_, '_> {
    pub(super) fn nurbs(&mut self, parameters: &Parameters) -> Result<Triangles, Error> {
        let ((across, [u0, u1]), (along, [v0, v1])) =
            (Basis::of_nurbs(parameters, 'u')?, Basis::of_nurbs(parameters, 'v')?);
        let points: Vec<DVec4> = match parameters.has("P") {
            true => parameters.groups::<3>("P")?.iter().map(|point| DVec3::from(*point).extend(1.0)).collect(),
            false => parameters.groups::<4>("Pw")?.iter().copied().map(DVec4::from).collect(),
        };
        if points.len() != across.count() * along.count() {
            return Err(parameters
                .at
                .error(format!("{} control points do not make a grid of `nu` × `nv`", points.len())));
        }
        let uv = |at: DVec2| DVec2::new(u0, v0) + at * DVec2::new(u1 - u0, v1 - v0);
        let position = |at: DVec2| {
            let [u, v] = uv(at).into();
            let point = along.at(v, |row| across.at(u, |column| points[row * across.count() + column]));
            point.truncate() / point.w
        };
        let mut mesh = Triangles::default();
        add_grid(&mut mesh, self.steps(NURBS_STEPS, [4, 4], parameters), true, |at| {
            let normal = tangent(|x| position(at.with_x(x)), at.x).cross(tangent(|y| position(at.with_y(y)), at.y));
            Vertex {
                position: position(at),
                normal: normal.normalize_or_zero() * ((u1 - u0) * (v1 - v0)).signum(),
                uv: uv(at),
            }
        });
        Ok(mesh)
    }

    /// A ribbon as a strip. The other curves always face the ray, so a tube is what looks like them from all sides.
    pub(super) fn curve(&mut self, parameters: &Parameters) -> Result<Triangles, Error> {
        let (points, normals) = (parameters.groups::<3>("P")?, parameters.groups::<3>("N")?);
        let degree = parameters.count("degree", 3)? as usize;
        let is_bezier = parameters.text("basis")?.is_none_or(|basis| basis == "bezier");
        if !(2..=3).contains(&degree) || points.len() <= degree || is_bezier && (points.len() - 1) % degree != 0 {
            return Err(parameters
                .at
                .error(format!("{} control points do not make a curve of degree {degree}", points.len())));
        }
        let segments = if is_bezier { (points.len() - 1) / degree } else { points.len() - degree };
        let is_ribbon = parameters.text("type")? == Some("ribbon");
        if is_ribbon && normals.len() != segments + 1 {
            return Err(parameters.at.error(format!("a ribbon of {segments} segments needs {} normals", segments + 1)));
        }
        let width = parameters.number("width", 1.0)?;
        let (start, end) = (parameters.number("width0", width)?, parameters.number("width1", width)?);
        parameters.skip(&mut self.builder, &["splitdepth"]);
        parameters.approximated(&mut self.builder, "a tube of triangles stands in, or a strip for a ribbon");

        // Each segment runs from 0 to 1 in its own basis.
        let knot = |index: usize| if is_bezier { f64::from(index > degree) } else { index as f64 - degree as f64 };
        let basis = Basis { order: degree + 1, knots: (0..2 * degree + 2).map(knot).collect() };
        let mut mesh = Triangles::default();
        let mut side = DVec3::ZERO;
        for segment in 0..segments {
            let first = if is_bezier { segment * degree } else { segment };
            let middle = |t| basis.at(t, |index| DVec3::from(points[first + index]).extend(1.0)).truncate();
            let [around, along] = self.steps(FINE_CURVE_STEPS, COARSE_CURVE_STEPS, parameters);
            // Carrying one side from ring to ring keeps the tube from twisting.
            let rings: Vec<_> = (0..=along)
                .map(|ring| {
                    let t = f64::from(ring) / f64::from(along);
                    let ahead = tangent(middle, t).normalize_or(DVec3::Z);
                    if is_ribbon {
                        side = DVec3::from(normals[segment]).lerp(normals[segment + 1].into(), t).cross(ahead);
                    }
                    side = side.reject_from_normalized(ahead).normalize_or(ahead.any_orthonormal_vector());
                    (middle(t), side, ahead.cross(side))
                })
                .collect();
            add_grid(&mut mesh, [if is_ribbon { 1 } else { around }, along], true, |at| {
                let (center, side, up) = rings[(at.y * f64::from(along)).round() as usize];
                let u = (segment as f64 + at.y) / segments as f64;
                let (sine, cosine) = (TAU * at.x).sin_cos();
                let outward = if is_ribbon { side * (1.0 - 2.0 * at.x) } else { side * cosine + up * sine };
                let position = center + outward * (0.5 * (start + (end - start) * u));
                Vertex { position, normal: if is_ribbon { up } else { outward }, uv: DVec2::new(u, at.x) }
            });
        }
        Ok(mesh)
    }
}
