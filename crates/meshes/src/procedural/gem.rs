//! The round brilliant.

use glam::{DVec2, DVec3};
use vcm_geometry::Mesh;

use super::{MeshBuilder, check_between, check_length, check_range, on_circle};
use crate::recipes::Gem;

/// A circle of corners. Even steps lie along the middles of the main facets, and odd steps between them.
#[derive(Clone, Copy)]
struct Ring {
    radius: f64,
    z: f64,
}

pub(crate) fn gem(gem: &Gem) -> Result<Mesh, String> {
    check_length("radius", gem.radius)?;
    check_between("table", gem.table, 0.0, 1.0)?;
    check_between("crown_angle", gem.crown_angle, 0.0, 90.0)?;
    check_between("pavilion_angle", gem.pavilion_angle, 0.0, 90.0)?;
    check_range("girdle", gem.girdle, 0.0..=1.0)?;
    check_between("star_length", gem.star_length, 0.0, 1.0)?;
    check_between("lower_girdle_length", gem.lower_girdle_length, 0.0, 1.0)?;
    check_range("symmetry", gem.symmetry, 4..=64)?;

    // Lengths are in radii. Every corner takes its height from the plane of a main facet, which keeps the kites flat.
    let steps = 2 * gem.symmetry;
    let cos_step = on_circle(1, steps).x;
    let crown = |outward: f64| gem.girdle + (1.0 - outward) * gem.crown_angle.to_radians().tan();
    let pavilion = |outward: f64| -gem.girdle - (1.0 - outward) * gem.pavilion_angle.to_radians().tan();
    let table_edge = gem.table * cos_step;
    let (star_radius, lower_radius) =
        (table_edge + gem.star_length * (1.0 - table_edge), 1.0 - gem.lower_girdle_length);
    if star_radius * cos_step <= gem.table {
        return Err("the star facets would rise above the table: raise `star_length` or lower `table`".into());
    }
    let table = Ring { radius: gem.table, z: crown(gem.table) };
    let star = Ring { radius: star_radius, z: crown(star_radius * cos_step) };
    let (top, bottom) = (Ring { radius: 1.0, z: crown(1.0) }, Ring { radius: 1.0, z: pavilion(1.0) });
    let lower = Ring { radius: lower_radius, z: pavilion(lower_radius * cos_step) };
    let culet = Ring { radius: 0.0, z: pavilion(0.0) };

    let position = |ring: Ring, step| gem.radius * (ring.radius * on_circle(step, steps)).extend(ring.z);
    let from_above = |point: DVec3| (point, 0.5 + 0.5 * point.truncate() / gem.radius);
    let mut mesh = MeshBuilder::default();
    mesh.facet((0..steps).step_by(2).map(|step| from_above(position(table, step))));
    for main in (2..=steps).step_by(2) {
        let (before, between, next) = (main - 1, main + 1, main + 2);
        let facets: [&[(Ring, u32)]; 7] = [
            &[(table, main), (star, between), (table, next)],
            &[(table, main), (star, before), (top, main), (star, between)],
            &[(star, between), (top, main), (top, between)],
            &[(star, between), (top, between), (top, next)],
            &[(lower, between), (bottom, between), (bottom, main)],
            &[(lower, between), (bottom, next), (bottom, between)],
            &[(culet, main), (lower, between), (bottom, main), (lower, before)],
        ];
        for corners in facets {
            mesh.facet(corners.iter().map(|&(ring, step)| from_above(position(ring, step))));
        }
    }
    for step in 0..steps {
        let corners = [(bottom, 0, 0.0), (bottom, 1, 0.0), (top, 1, 1.0), (top, 0, 1.0)];
        mesh.facet(corners.map(|(ring, u, v)| (position(ring, step + u), DVec2::new(u.into(), v))));
    }
    mesh.finish()
}
