//! Surfaces of revolution about z. Whole spheres, disks and cylinders are exact; the rest become triangles.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DMat3, DVec2, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{Cylinder, Disk, Shape, Sphere, Triangles};

use super::Reader;
use super::grids::{Vertex, add_grid};
use super::parameters::Parameters;
use super::shapes::Geometry;
use crate::Error;

/// Steps around the axis and along the outline.
const FINE_STEPS: [u32; 2] = [96, 32];
const COARSE_STEPS: [u32; 2] = [12, 3];

/// The point of a surface at u = 0, for each v.
type Outline = Box<dyn Fn(f64) -> DVec3>;

impl Reader<'_, '_, '_> {
    /// Nothing if it has no area.
    pub(super) fn quadric(&mut self, parameters: &Parameters) -> Result<Option<Geometry>, Error> {
        let radius = parameters.number("radius", 1.0)?;
        let sweep = parameters.number("phimax", 360.0)?.clamp(0.0, 360.0).to_radians();
        if radius < 0.0 {
            self.builder.warn(parameters.at, "a shape with a negative radius is left out");
        }
        if radius <= 0.0 || sweep == 0.0 {
            parameters.set_aside();
            return Ok(None);
        }
        let heights = |low, high| {
            let (a, b) = (parameters.number("zmin", low)?, parameters.number("zmax", high)?);
            Ok::<_, Error>((a.min(b), a.max(b)))
        };
        let exact = |shape: Shape, z: f64, area: f64| {
            let placement = DAffine3::from_translation(DVec3::Z * z);
            Ok((area > 0.0).then(|| Geometry { placement, quadric_area: Some(area), ..shape.into() }))
        };
        let line = |start: DVec3, end: DVec3| Box::new(move |v| start.lerp(end, v)) as Outline;
        let whole = sweep >= TAU;
        let outline = match parameters.kind {
            "sphere" => {
                let (low, high) = heights(-radius, radius)?;
                if whole && low <= -radius && high >= radius {
                    return exact(describe!(Sphere { radius }).into(), 0.0, 4.0 * PI * radius * radius);
                }
                let [start, end] = [low, high].map(|z| (z / radius).clamp(-1.0, 1.0).acos());
                Box::new(move |v: f64| {
                    let (sine, cosine) = (start + v * (end - start)).sin_cos();
                    radius * DVec3::new(sine, 0.0, cosine)
                })
            }
            "disk" => {
                let (z, inner) = (parameters.number("height", 0.0)?, parameters.number("innerradius", 0.0)?);
                if whole && inner == 0.0 {
                    return exact(describe!(Disk { radius }).into(), z, PI * radius * radius);
                }
                line(DVec3::new(radius, 0.0, z), DVec3::new(inner, 0.0, z))
            }
            "cylinder" => {
                let (low, high) = heights(-1.0, 1.0)?;
                if whole {
                    let height = high - low;
                    return exact(describe!(Cylinder { radius, height }).into(), low, TAU * radius * height);
                }
                line(DVec3::new(radius, 0.0, low), DVec3::new(radius, 0.0, high))
            }
            "cone" => line(DVec3::X * radius, DVec3::Z * parameters.number("height", 1.0)?),
            "paraboloid" => {
                let (low, high) = heights(0.0, 1.0)?;
                Box::new(move |v: f64| {
                    let z = low + v * (high - low);
                    DVec3::new(radius * (z / high).max(0.0).sqrt(), 0.0, z)
                })
            }
            _ => line(parameters.point("p1", DVec3::ZERO)?, parameters.point("p2", DVec3::ONE)?),
        };
        parameters
            .approximated(&mut self.builder, "only whole spheres, disks and cylinders are exact; triangles stand in");
        Ok(Some(revolve(&outline, sweep, self.steps(FINE_STEPS, COARSE_STEPS, parameters))))
    }
}

fn revolve(outline: &Outline, sweep: f64, steps: [u32; 2]) -> Geometry {
    const STEP: f64 = 1e-6;
    let mut mesh = Triangles::default();
    add_grid(&mut mesh, steps, true, |uv: DVec2| {
        // A point on the axis has no tangent around it, so the normal is taken just beside.
        let v = uv.y.clamp(STEP, 1.0 - STEP);
        let normal = DVec3::Z.cross(outline(v)).cross(outline(v + STEP) - outline(v - STEP)).normalize_or_zero();
        let turn = DMat3::from_rotation_z(uv.x * sweep);
        Vertex { position: turn * outline(uv.y), normal: turn * normal, uv }
    });
    let corners = mesh.indices.iter().map(|corners| corners.map(|at| glam::Vec3::from(mesh.positions[at as usize])));
    let area = corners.map(|[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0).sum();
    Geometry { quadric_area: Some(area), ..mesh.into() }
}
