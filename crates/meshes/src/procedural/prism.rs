//! Extruded polygons.

use glam::DVec2;
use vcm_geometry::Mesh;

use super::polygon::{self_contact, signed_area, triangulate};
use super::{MeshBuilder, check_length, check_range, checked_points, on_circle};
use crate::recipes::{Base, Prism};

const MAX_CORNERS: u32 = 1024;

pub(crate) fn prism(prism: &Prism) -> Result<Mesh, String> {
    check_length("height", prism.height)?;
    let outline = outline(prism.base)?;
    let corners = &outline[1..];
    let mut mesh = MeshBuilder::default();

    let perimeter: f64 = outline.windows(2).map(|side| side[0].distance(side[1])).sum();
    let mut u = 0.0;
    for side in outline.windows(2) {
        let next_u = u + side[0].distance(side[1]) / perimeter;
        let face = [(side[0], u, 0.0), (side[1], next_u, 0.0), (side[1], next_u, 1.0), (side[0], u, 1.0)];
        mesh.facet(face.map(|(corner, u, v)| (corner.extend(v * prism.height), DVec2::new(u, v))));
        u = next_u;
    }

    let min = corners.iter().copied().fold(DVec2::INFINITY, DVec2::min);
    let max = corners.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
    let on_end = |corner: usize, z| (corners[corner].extend(z), (corners[corner] - min) / (max - min));
    for [a, b, c] in triangulate(corners).ok_or("`polygon` is too thin to cut into triangles")? {
        mesh.facet([a, b, c].map(|corner| on_end(corner, prism.height)));
        mesh.facet([c, b, a].map(|corner| on_end(corner, 0.0)));
    }
    mesh.finish()
}

/// The corners, counter-clockwise, with the first again at the end.
fn outline(base: Base) -> Result<Vec<DVec2>, String> {
    let mut outline = match base {
        Base::Regular { sides, radius } => {
            check_range("sides", sides, 3..=MAX_CORNERS)?;
            check_length("radius", radius)?;
            return Ok((0..=sides).map(|corner| radius * on_circle(corner, sides)).collect());
        }
        Base::Polygon(corners) => checked_points("polygon", corners, 3..=MAX_CORNERS as usize)?,
    };
    outline.push(outline[0]);
    outline.dedup();
    if outline.len() < 4 {
        return Err("`polygon` needs 3 different points".into());
    }
    if let Some(point) = self_contact(&outline) {
        return Err(format!("`polygon` touches or crosses itself, on the side from {point}"));
    }
    if signed_area(&outline) < 0.0 {
        outline.reverse();
    }
    Ok(outline)
}
