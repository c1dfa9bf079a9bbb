//! Pieces: the patches of objects, placed in the world.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2};
use vcm_geometry::{Bounds, Geometry, Shape, SurfacePoint};

use super::patches::{Measures, Patch, Patches, RimEdge, corners, patches_of, vector_area};
use crate::materials::{Boundary, Material};
use crate::media::{ODD_DIRECTIONS, ObjectPieces, PieceMap};
use crate::placement::Placed;

/// The objects in which solids are looked for.
#[derive(Clone, Copy)]
pub(crate) struct Model<'a> {
    pub placed: &'a [Placed<'a>],
    pub origin: DVec3,
    /// Where paths start without a surface: at the camera, and at lights that are points.
    pub endpoints: &'a [DVec3],
    pub geometry: &'a Geometry,
    pub materials: &'a [Material],
    pub material_of: &'a [u32],
}

impl<'a> Model<'a> {
    pub(super) fn boundary(&self, object: u32) -> Option<&'a Boundary> {
        self.materials[self.material_of[object as usize] as usize].boundary()
    }

    /// Whether the object refracts against whatever is in front of it, and not against a fixed index.
    pub(super) fn nests(&self, object: u32) -> bool {
        self.boundary(object).is_some_and(|boundary| boundary.outside_ior.is_none())
    }

    pub(super) fn transform(&self, object: u32) -> DAffine3 {
        DAffine3::from_translation(-self.origin) * self.placed[object as usize].to_world
    }

    /// Whether an object's triangles run clockwise in the world, seen from their front.
    pub(super) fn turns_winding(&self, object: u32) -> bool {
        let placed = &self.placed[object as usize];
        (placed.to_world.matrix3.determinant() < 0.0) != placed.flip_normals
    }
}

pub(super) struct Piece {
    pub object: u32,
    pub patch: Arc<Patch>,
    pub measures: Measures,
    pub bounds: Bounds,
    pub rim: Vec<RimEdge>,
}

impl Piece {
    /// The point at which this share of the area is reached. Other numbers give other points of that triangle.
    pub fn probe(&self, geometry: &Geometry, share: f64, number: u32) -> SurfacePoint {
        // Roberts' R2 sequence, started away from the edges and symmetries of any shape.
        let u = (Vec2::new(0.371, 0.419) + Vec2::new(0.754_877_7, 0.569_840_3) * number as f32).fract();
        geometry.sample_point(self.object, self.patch.primitive_at(share), u).0
    }
}

#[derive(Default)]
pub(super) struct Pieces {
    pub list: Vec<Piece>,
    pub map: PieceMap,
    /// By the address of a mesh.
    shared: HashMap<usize, Patches>,
}

impl Pieces {
    pub fn add(&mut self, model: &Model, object: u32) {
        let patches = match &model.placed[object as usize].shape {
            shape @ Shape::Mesh(mesh) => {
                self.shared.entry(Arc::as_ptr(mesh).addr()).or_insert_with(|| patches_of(shape)).clone()
            }
            shape => patches_of(shape),
        };
        let is_whole = patches.by_triangle.is_none();
        self.map.0.resize(model.placed.len(), None);
        self.map.0[object as usize] =
            Some(ObjectPieces { first: self.list.len() as u32, by_triangle: patches.by_triangle });
        self.list.extend(patches.list.into_iter().map(|patch| place(model, object, patch, is_whole)));
    }
}

fn place(model: &Model, object: u32, patch: Arc<Patch>, is_whole: bool) -> Piece {
    let (placed, to_world) = (&model.placed[object as usize], model.transform(object));
    let (mut bounds, mut rim) = (model.geometry.object_bounds(object), Vec::new());
    let area = match &placed.shape {
        Shape::Mesh(mesh) => {
            let local = |triangle: u32| corners(mesh, mesh.triangles()[triangle as usize]);
            if !is_whole {
                let all = patch.triangles.iter().flat_map(|&(triangle, _)| local(triangle));
                bounds =
                    all.fold(Bounds::EMPTY, |bounds, at| bounds.including(to_world.transform_point3(at).as_vec3()));
            }
            rim.extend(patch.rim.iter().map(|edge| edge.map(|end| to_world.transform_point3(end))));
            // Exact if the patch is flat or scaled evenly, and close enough otherwise.
            const SAMPLES: u32 = 8;
            let growth = (0..SAMPLES).map(|sample| {
                let corners = local(patch.primitive_at((f64::from(sample) + 0.5) / f64::from(SAMPLES)));
                vector_area(corners.map(|at| to_world.matrix3 * at)).length()
                    / vector_area(corners).length().max(1e-300)
            });
            patch.measures.area * growth.sum::<f64>() / f64::from(SAMPLES)
        }
        exact => {
            if !matches!(exact, Shape::Sphere) {
                rim.extend(circle(to_world, 0.0));
            }
            if matches!(exact, Shape::Cylinder) {
                rim.extend(circle(to_world, 1.0).map(|[from, to]| [to, from]));
            }
            model.geometry.primitive_area(object, 0).into()
        }
    };
    if model.turns_winding(object) {
        rim.iter_mut().for_each(|edge| edge.reverse());
    }

    let scale = to_world.matrix3.determinant().abs() * if placed.flip_normals { -1.0 } else { 1.0 };
    let vector_area = to_world.matrix3.inverse().transpose() * patch.measures.vector_area * scale;
    let volume = patch.measures.volume * scale + to_world.translation.dot(vector_area) / 3.0;
    Piece { object, patch, measures: Measures { area, vector_area, volume }, bounds, rim }
}

/// The unit circle at height `z`. Its corners depend on the curve in the world alone, so a disk's match its tube's.
fn circle(to_world: DAffine3, z: f64) -> impl Iterator<Item = RimEdge> {
    const SIDES: u32 = 256;
    let start = (to_world.matrix3.transpose() * ODD_DIRECTIONS[0].as_dvec3()).truncate().to_angle();
    let corner = move |side: u32| {
        let (sin, cos) = (start + TAU * f64::from(side % SIDES) / f64::from(SIDES)).sin_cos();
        to_world.transform_point3(DVec3::new(cos, sin, z))
    };
    (0..SIDES).map(move |side| [corner(side), corner(side + 1)])
}
