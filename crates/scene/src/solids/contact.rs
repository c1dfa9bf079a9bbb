//! Solids whose faces coincide with other surfaces, or nearly do.
//!
//! A ray finds only one of two coincident faces. So one of the solids grows a little, and then priorities decide.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use vcm_geometry::{Mesh, Ray, Shape};

use super::nesting::Nesting;
use super::openings::Role;
use super::patches::{corners, front_vertices, vector_area};
use super::sets::merge_points;
use super::survey::{Doubt, Doubts, Survey};
use crate::placement::Placed;

// Shares of a solid's thickness.
/// Faces this close coincide. Exporters round coordinates by about as much.
const TOUCHING: f64 = 5e-5;
/// How far a touching solid's faces move.
const GROWTH: f64 = 2.5e-4;
/// A gap up to this wide is more likely a modeller's habit than air.
const THIN_GAP: f64 = 0.02;

/// What one solid's probes found.
#[derive(Default)]
struct Contacts {
    solids: BTreeSet<usize>,
    touches_opaque: bool,
    has_gap: bool,
}

/// The objects that replace those of the touching solids.
pub(super) fn overlap_touching(
    survey: &Survey,
    roles: &[Role],
    nesting: &Nesting,
    doubts: &mut Doubts,
) -> Vec<(u32, Shape, DAffine3)> {
    let can_grow = |shell: usize| roles[shell] == Role::Solid && nesting.solid_of[shell] == Some(shell);
    let shells: Vec<usize> = (0..roles.len()).filter(|&shell| can_grow(shell)).collect();
    let probes = survey.affordable(256);
    let found: Vec<Contacts> = shells.par_iter().map(|&shell| probe(survey, nesting, shell, probes)).collect();

    let mut growing = BTreeSet::new();
    for (&shell, contacts) in shells.iter().zip(found) {
        for other in contacts.solids {
            let size = |&shell: &usize| (survey.shells[shell].size().to_bits(), shell);
            let smaller = if can_grow(other) { std::cmp::min_by_key(shell, other, size) } else { shell };
            growing.insert(smaller);
            doubts.note(Doubt::Touching, survey.shells[smaller].object);
        }
        if contacts.touches_opaque {
            growing.insert(shell);
        }
        if contacts.has_gap {
            doubts.note(Doubt::Gap, survey.shells[shell].object);
        }
    }

    let mut changes = Changes::default();
    for (turn, shell) in growing.into_iter().enumerate() {
        // Neighbours that both grow must do so by different amounts, or their flush faces would coincide again.
        let unevenness = 1.0 + (turn as f64 * 0.618_034).fract();
        let clearance = survey.probes(shell, 12).iter().map(|point| point.offset).fold(0.0, f32::max);
        changes.grow(
            survey,
            shell,
            unevenness * (GROWTH * survey.shells[shell].thickness()).max(8.0 * f64::from(clearance)),
        );
    }
    changes.into_objects(survey.model.placed)
}

fn probe(survey: &Survey, nesting: &Nesting, shell: usize, probes: u32) -> Contacts {
    let (geometry, own) = (survey.model.geometry, &survey.shells[shell]);
    let (mut contacts, mut gaps) = (Contacts::default(), 0);
    for point in survey.probes(shell, probes) {
        let tolerance = ((TOUCHING * own.thickness()) as f32).max(2.0 * point.offset);
        let ray = Ray::new(point.position - point.normal * tolerance, point.normal);
        for hit in geometry.all_hits(&ray, 2.0 * tolerance + (THIN_GAP * own.thickness()) as f32) {
            let (alignment, touches) =
                (geometry.point(&ray, &hit).normal.dot(point.normal), hit.distance <= 2.0 * tolerance);
            match survey.shell_at(&hit).and_then(|other| Some((other, nesting.solid_of[other]?))) {
                Some((_, solid)) if solid == shell => {}
                Some((other, _)) if touches && alignment.abs() > 0.999 => drop(contacts.solids.insert(other)),
                Some((other, _)) => {
                    let surrounds = survey.shells[other].bounds.contains(own.bounds.center());
                    let is_vessel = surrounds && survey.shells[other].size() > own.size() && survey.nests(other);
                    let is_mirror = survey.refracts(shell) && survey.refracts(other);
                    gaps += u32::from(is_vessel && is_mirror && !touches && alignment < -0.95);
                }
                // A fixed `outside_ior` comes from another renderer's file, whose geometry is left as it is.
                None => contacts.touches_opaque |= touches && alignment.abs() > 0.999 && survey.nests(shell),
            }
        }
    }
    Contacts { has_gap: 4 * gaps > probes && survey.nests(shell), ..contacts }
}

#[derive(Default)]
struct Changes {
    /// By object, how far each vertex moves in the mesh's own space.
    shifts: BTreeMap<u32, Vec<DVec3>>,
    scalings: BTreeMap<u32, DAffine3>,
}

impl Changes {
    /// Moves a shell's vertices along their normals, which also closes up a hole around a straw or an ice cube.
    fn grow(&mut self, survey: &Survey, shell: usize, distance: f64) {
        let (model, own) = (&survey.model, &survey.shells[shell]);
        let pieces = || own.members.iter().map(|&(piece, is_reversed)| (&survey.pieces.list[piece], is_reversed));
        let (mut vertices, mut points, mut normals) = (Vec::new(), Vec::new(), Vec::new());
        for (piece, is_reversed) in pieces() {
            let Shape::Mesh(mesh) = &model.placed[piece.object as usize].shape else {
                // Exact shapes have no vertices. What they bound is convex, so scaling moves every face outward.
                let (scale, center) =
                    (1.0 + 2.0 * distance / own.thickness(), own.bounds.center().as_dvec3() + model.origin);
                let scaling =
                    DAffine3::from_translation(center * (1.0 - scale)) * DAffine3::from_scale(DVec3::splat(scale));
                return self.scalings.extend(pieces().map(|(piece, _)| (piece.object, scaling)));
            };
            let to_world = model.transform(piece.object);
            let side = if is_reversed != model.turns_winding(piece.object) { -1.0 } else { 1.0 };
            for &(triangle, _) in &piece.patch.triangles {
                let indices = front_vertices(mesh, triangle);
                let at = corners(mesh, indices).map(|corner| to_world.transform_point3(corner));
                let normal = vector_area(at).normalize_or_zero() * side;
                for corner in (0..3).filter(|_| normal != DVec3::ZERO) {
                    let angle = (at[(corner + 1) % 3] - at[corner]).angle_between(at[(corner + 2) % 3] - at[corner]);
                    vertices.push((piece.object, indices[corner] as usize, mesh.positions().len()));
                    points.push((at[corner], 0.1 * distance));
                    normals.push(normal * angle);
                }
            }
        }

        let merged = merge_points(&points);
        let mut sums = vec![DVec3::ZERO; points.len()];
        merged.iter().zip(normals).for_each(|(&point, normal)| sums[point as usize] += normal);
        for ((object, vertex, count), point) in vertices.into_iter().zip(merged) {
            let to_local = model.placed[object as usize].to_world.matrix3.inverse();
            self.shifts.entry(object).or_insert_with(|| vec![DVec3::ZERO; count])[vertex] =
                to_local * sums[point as usize].normalize_or_zero() * distance;
        }
    }

    fn into_objects(self, placed: &[Placed]) -> Vec<(u32, Shape, DAffine3)> {
        let objects: BTreeSet<u32> = self.shifts.keys().chain(self.scalings.keys()).copied().collect();
        let changed = |object: u32| {
            let Placed { shape, to_world, .. } = &placed[object as usize];
            let shape = match (shape, self.shifts.get(&object)) {
                (Shape::Mesh(mesh), Some(shifts)) => {
                    let moved =
                        mesh.positions().iter().zip(shifts).map(|(at, shift)| (at.as_dvec3() + shift).as_vec3());
                    let mesh =
                        Mesh::new(moved.collect(), mesh.triangles().into(), mesh.normals().into(), mesh.uvs().into());
                    Shape::Mesh(mesh.expect("a small shift keeps a mesh finite").into())
                }
                _ => shape.clone(),
            };
            (object, shape, self.scalings.get(&object).map_or(*to_world, |&scaling| scaling * *to_world))
        };
        objects.into_iter().map(changed).collect()
    }
}
