//! A mesh in the world: either copied into the world's tree, or an instance of a tree in the mesh's own space.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Mat3, Vec2, Vec3};

use super::Triangle;
use crate::bvh::TriangleTree;
use crate::mesh::FLAT_ANGLE;
use crate::surface::clearance;
use crate::{Frame, Hit, Mesh, Object, Parameterization, Ray, SurfacePoint, warp};

/// A mesh with its placement.
#[derive(Debug)]
pub(crate) struct PlacedMesh {
    pub mesh: Arc<Mesh>,
    /// Takes vertex normals to the world, up to a factor.
    normal_to_world: Mat3,
    /// The number of its first triangle in the tree that holds it.
    pub first: u32,
    /// `None` if its triangles are in the world's tree.
    pub instance: Option<Arc<Instance>>,
}

/// One placement of a shared tree.
#[derive(Debug)]
pub(crate) struct Instance {
    pub tree: Arc<TriangleTree>,
    to_world: DAffine3,
    to_local: DAffine3,
    normal_to_world: DMat3,
}

impl Instance {
    pub fn new(object: &Object, tree: Arc<TriangleTree>) -> Self {
        let to_world = object.to_world;
        Self { tree, to_world, to_local: to_world.inverse(), normal_to_world: object.normal_to_world() }
    }

    /// The ray in the mesh's space. Its direction is not of length 1, so that distances stay those of the world.
    #[inline]
    pub fn local_ray(&self, ray: &Ray) -> Ray {
        Ray::new(
            self.to_local.transform_point3(ray.origin.as_dvec3()).as_vec3(),
            self.to_local.transform_vector3(ray.direction.as_dvec3()).as_vec3(),
        )
    }

    /// A point of the mesh, in the world. Its offset covers the rounding in both spaces.
    #[inline]
    fn point_to_world(&self, triangle: &Triangle, near: DVec3) -> SurfacePoint {
        let normal = triangle.plane.normal.as_dvec3();
        let error = normal.dot(near) - f64::from(triangle.plane.height);
        let local = near - normal * (error / normal.length_squared());
        let normal = self.normal_to_world * normal;
        let stretch = normal.length_recip();
        let local_offset = clearance(local.as_vec3(), triangle.plane.normal) * stretch as f32;
        SurfacePoint::new(self.to_world.transform_point3(local).as_vec3(), (normal * stretch).as_vec3(), local_offset)
    }
}

impl PlacedMesh {
    pub fn new(object: &Object, mesh: Arc<Mesh>, first: u32, instance: Option<Arc<Instance>>) -> Self {
        let to_world = object.normal_to_world();
        let largest = to_world.to_cols_array().into_iter().fold(0.0, |largest, entry| entry.abs().max(largest));
        Self { mesh, normal_to_world: (to_world / largest).as_mat3(), first, instance }
    }

    /// The tree that holds its triangles.
    #[inline]
    pub fn tree<'a>(&'a self, world: &'a TriangleTree) -> &'a TriangleTree {
        self.instance.as_ref().map_or(world, |instance| &instance.tree)
    }

    /// Whether its points are no more than projections onto the planes of the world's tree.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.instance.is_none() && !self.mesh.is_smooth()
    }

    /// A point of the world in the space of the mesh's tree.
    #[inline]
    fn to_tree_space(&self, point: Vec3) -> DVec3 {
        self.instance.as_ref().map_or(point.as_dvec3(), |instance| instance.to_local.transform_point3(point.as_dvec3()))
    }

    /// The point of the triangle that was hit, nearest to the world point `near`.
    pub fn point(&self, tree: &TriangleTree, hit: Hit, near: Vec3) -> SurfacePoint {
        let (triangle, near) = (tree.triangle(hit.slot), self.to_tree_space(near));
        self.point_in_tree_space(&triangle, hit.primitive, near, || triangle.weights(near))
    }

    #[inline]
    fn point_in_tree_space(
        &self,
        triangle: &Triangle,
        primitive: u32,
        near: DVec3,
        weights: impl FnOnce() -> Vec3,
    ) -> SurfacePoint {
        let mut point = match &self.instance {
            Some(instance) => instance.point_to_world(triangle, near),
            None => triangle.plane.project(near.as_vec3()),
        };
        if self.mesh.is_smooth() {
            let ([a, b, c], weights) = (self.mesh.at_corners(self.mesh.normals(), primitive), weights());
            let normal = (self.normal_to_world * (a * weights.x + b * weights.y + c * weights.z)).normalize_or_zero();
            if normal.dot(point.normal) > 0.0 && normal.distance_squared(point.normal) > FLAT_ANGLE * FLAT_ANGLE {
                point.shading_normal = normal;
            }
        }
        point
    }

    /// At the world point `near`: a vector along the shading normal, and how it changes with a step on the surface.
    pub fn normal_and_change(&self, triangle: &Triangle, primitive: u32, near: Vec3, step: Vec3) -> [Vec3; 2] {
        let step = self.instance.as_ref().map_or(step.as_dvec3(), |it| it.to_local.transform_vector3(step.as_dvec3()));
        let [a, b, c] = self.mesh.at_corners(self.mesh.normals(), primitive);
        let to_world = self.normal_to_world * Mat3::from_cols(a, b, c);
        [to_world * triangle.weights(self.to_tree_space(near)), to_world * triangle.change_of_weights(step).as_vec3()]
    }

    /// A uniform point on `triangle`, and its texture coordinates.
    #[inline]
    pub fn sample(&self, triangle: &Triangle, primitive: u32, u: Vec2) -> (SurfacePoint, Vec2) {
        let u = warp::uniform_triangle(u);
        let weights = Vec3::new(1.0 - u.x - u.y, u.x, u.y);
        let [a, b, c] = self.corner_uvs(primitive);
        let point = self.point_in_tree_space(triangle, primitive, triangle.at(weights).as_dvec3(), || weights);
        (point, a + (b - a) * u.x + (c - a) * u.y)
    }

    /// The area of `triangle` in the world.
    #[inline]
    pub fn area(&self, triangle: &Triangle) -> f32 {
        let [first, second] = self.world_edges(triangle);
        (0.5 * first.cross(second).length()) as f32
    }

    #[inline]
    fn world_edges(&self, triangle: &Triangle) -> [DVec3; 2] {
        let [a, b, c] = triangle.corners.map(|corner| corner.as_dvec3());
        let edges = [b - a, c - a];
        self.instance.as_ref().map_or(edges, |instance| edges.map(|edge| instance.to_world.matrix3 * edge))
    }

    #[inline]
    fn corner_uvs(&self, primitive: u32) -> [Vec2; 3] {
        match self.mesh.uvs() {
            [] => [Vec2::ZERO, Vec2::X, Vec2::Y],
            uvs => self.mesh.at_corners(uvs, primitive),
        }
    }

    /// The texture coordinates of `triangle` at the world point `near`.
    pub fn parameterization(&self, triangle: &Triangle, primitive: u32, near: Vec3) -> Parameterization {
        let weights = triangle.weights(self.to_tree_space(near));
        let [a, b, c] = self.corner_uvs(primitive);
        let uv = a + (b - a) * weights.y + (c - a) * weights.z;
        let (first_step, second_step) = ((b - a).as_dvec2(), (c - a).as_dvec2());
        let [first, second] = self.world_edges(triangle);
        let scale = first_step.perp_dot(second_step).recip();
        let dp_du = ((first * second_step.y - second * first_step.y) * scale).as_vec3();
        let dp_dv = ((second * first_step.x - first * second_step.x) * scale).as_vec3();
        if dp_du.cross(dp_dv).length_squared().is_normal() {
            return Parameterization { uv, dp_du, dp_dv };
        }
        // The texture coordinates lie on a line, so any two tangents serve.
        let frame = Frame::from_normal(first.cross(second).normalize_or(DVec3::Z).as_vec3());
        Parameterization { uv, dp_du: frame.tangent, dp_dv: frame.bitangent }
    }
}
