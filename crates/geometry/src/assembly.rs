//! Decides which meshes are copied into the world's tree and which are instances, and builds their trees.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use crate::bvh::{TriangleSource, TriangleTree};
use crate::shapes::{ExactKind, ExactShape, Instance, PlacedMesh, Triangle};
use crate::{Mesh, Object, Shape};

/// A mesh this small takes little more memory than an instance's matrices, and is always copied.
const SMALL_MESH: usize = 16;

/// Copies trace faster than instances, so shared meshes are copied until that has added this many triangles.
pub(crate) const COPY_BUDGET: usize = 1 << 16;

/// An object, ready for rays.
#[derive(Debug)]
pub(crate) enum Placed {
    Mesh(PlacedMesh),
    Exact(Arc<ExactShape>),
}

/// The objects in their order, and the world's tree.
pub(crate) fn assemble(objects: &[Object]) -> (Vec<Placed>, TriangleTree) {
    let shared: HashMap<_, _> = (meshes_to_instance(objects).into_par_iter())
        .map(|mesh| {
            let mut own_space = Copies::default();
            own_space.push(mesh, DAffine3::IDENTITY, false, 0);
            (address(mesh), Arc::new(TriangleTree::new(&own_space)))
        })
        .collect();
    let mut copies = Copies::default();
    let place = |(object, index): (_, u32)| {
        let object: &Object = object;
        match &object.shape {
            Shape::Sphere => Placed::Exact(ExactShape::new(ExactKind::Sphere, object).into()),
            Shape::Disk => Placed::Exact(ExactShape::new(ExactKind::Disk, object).into()),
            Shape::Cylinder => Placed::Exact(ExactShape::new(ExactKind::Cylinder, object).into()),
            Shape::Mesh(mesh) => {
                let instance = shared.get(&address(mesh)).map(|tree| Arc::new(Instance::new(object, tree.clone())));
                let first =
                    if instance.is_some() { 0 } else { copies.push(mesh, object.to_world, object.flip_normals, index) };
                Placed::Mesh(PlacedMesh::new(object, mesh.clone(), first, instance))
            }
        }
    };
    let placed = objects.iter().zip(0..).map(place).collect();
    (placed, TriangleTree::new(&copies))
}

fn address(mesh: &Arc<Mesh>) -> usize {
    Arc::as_ptr(mesh).addr()
}

/// The meshes that are too costly to copy for each of their objects. Addresses never decide an order.
fn meshes_to_instance(objects: &[Object]) -> Vec<&Arc<Mesh>> {
    let mut places = HashMap::new();
    let mut added_triangles = Vec::new();
    for object in objects {
        if let Shape::Mesh(mesh) = &object.shape
            && mesh.triangles().len() > SMALL_MESH
        {
            let place = *places.entry(address(mesh)).or_insert(added_triangles.len());
            match added_triangles.get_mut(place) {
                Some((_, added)) => *added += mesh.triangles().len(),
                None => added_triangles.push((mesh, 0)),
            }
        }
    }
    added_triangles.sort_by_key(|&(_, added)| added);
    let mut total = 0;
    added_triangles.retain(|&(_, added)| {
        total += added;
        total > COPY_BUDGET
    });
    added_triangles.into_iter().map(|(mesh, _)| mesh).collect()
}

/// The triangles of several meshes, numbered one after another and transformed on demand.
#[derive(Default)]
struct Copies {
    /// The number of each part's first triangle.
    firsts: Vec<u32>,
    parts: Vec<Part>,
    count: u32,
}

struct Part {
    mesh: Arc<Mesh>,
    to_world: DAffine3,
    /// Whether the counter-clockwise side in the mesh's space is the clockwise side in the world, or flipped; not both.
    reversed: bool,
    object: u32,
}

impl Copies {
    /// Returns the number of the mesh's first triangle.
    fn push(&mut self, mesh: &Arc<Mesh>, to_world: DAffine3, flip_normals: bool, object: u32) -> u32 {
        let first = self.count;
        self.count = u32::try_from(first as usize + mesh.triangles().len()).expect("fewer than 2³² triangles");
        let reversed = (to_world.matrix3.determinant() < 0.0) != flip_normals;
        self.firsts.push(first);
        self.parts.push(Part { mesh: mesh.clone(), to_world, reversed, object });
        first
    }

    fn locate(&self, number: u32) -> (&Part, u32) {
        let part = self.firsts.partition_point(|&first| first <= number) - 1;
        (&self.parts[part], number - self.firsts[part])
    }
}

impl Part {
    fn corners(&self, primitive: u32) -> [DVec3; 3] {
        let corners = self.mesh.at_corners(self.mesh.positions(), primitive);
        corners.map(|corner| self.to_world.transform_point3(corner.as_dvec3()))
    }

    /// Whether the vertex normals point to the clockwise side.
    fn normals_oppose_winding(&self, primitive: u32) -> bool {
        let mesh = &self.mesh;
        !mesh.normals().is_empty() && {
            let normal: Vec3 = mesh.at_corners(mesh.normals(), primitive).into_iter().sum();
            Triangle::area_vector(mesh.at_corners(mesh.positions(), primitive)).dot(normal.as_dvec3()) < 0.0
        }
    }
}

impl TriangleSource for Copies {
    fn count(&self) -> u32 {
        self.count
    }

    fn corners(&self, number: u32) -> [Vec3; 3] {
        let (part, primitive) = self.locate(number);
        part.corners(primitive).map(|corner| corner.as_vec3())
    }

    fn triangle(&self, number: u32) -> Triangle {
        let (part, primitive) = self.locate(number);
        Triangle::new(part.corners(primitive), part.reversed != part.normals_oppose_winding(primitive))
    }

    fn owner(&self, number: u32) -> [u32; 2] {
        let (part, primitive) = self.locate(number);
        [part.object, primitive]
    }
}
