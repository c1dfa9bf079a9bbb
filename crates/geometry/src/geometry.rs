//! All surfaces of a scene, and the questions that a renderer asks of them.

use glam::{DVec3, Vec2, Vec3};
use rayon::prelude::*;

use crate::assembly::{Placed, assemble};
use crate::beam::Beam;
use crate::shapes::{ExactKind, PlacedMesh, Triangle};
use crate::tracer::Tracer;
use crate::{Bounds, Hit, Object, Parameterization, Ray, SurfacePoint};

/// Objects, arranged for tracing rays.
///
/// An object's number is its place in the list given to [`new`](Self::new). A primitive is a triangle of a mesh, or
/// the whole of an exact shape. Methods panic on a number that is out of range.
#[derive(Debug)]
pub struct Geometry {
    objects: Vec<Placed>,
    object_bounds: Vec<Bounds>,
    bounds: Bounds,
    pub(crate) tracer: Tracer,
}

impl Geometry {
    /// Builds the trees on the current rayon pool. The result does not depend on the number of threads.
    pub fn new(objects: Vec<Object>) -> Self {
        let object_bounds: Vec<_> = objects.par_iter().map(|object| Bounds::around(object.bounds())).collect();
        let bounds = object_bounds.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let (objects, world) = assemble(&objects);
        let tracer = Tracer::new(world, &objects, &object_bounds);
        Self { objects, object_bounds, bounds, tracer }
    }

    /// The box around everything.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The box around one object.
    pub fn object_bounds(&self, object: u32) -> Bounds {
        self.object_bounds[object as usize]
    }

    /// The triangles of all objects; a shared mesh counts each time.
    pub fn triangle_count(&self) -> usize {
        let count = |object: &Placed| if let Placed::Mesh(placed) = object { placed.mesh.triangles().len() } else { 0 };
        self.objects.iter().map(count).sum()
    }

    /// The first surface beyond the ray's origin and nearer than `max_distance`, which may be infinite.
    ///
    /// A surface that the ray's end passes by no more than rounding does not count, so that a shadow ray from afar
    /// does not hit the surface that it ends on.
    #[inline(always)]
    pub fn intersect(&self, ray: &Ray, max_distance: f32) -> Option<Hit> {
        self.tracer.intersect(*ray, max_distance)
    }

    /// Whether [`intersect`](Self::intersect) would find a surface.
    #[inline(always)]
    pub fn occluded(&self, ray: &Ray, max_distance: f32) -> bool {
        self.tracer.occluded(*ray, max_distance)
    }

    /// Every surface on the ray up to `max_distance`, nearest first. Of surfaces that coincide, none is left out.
    ///
    /// A ray that passes exactly through an edge hits both of its triangles.
    pub fn all_hits(&self, ray: &Ray, max_distance: f32) -> Vec<Hit> {
        let mut hits = self.tracer.all_hits(&self.objects, *ray, max_distance);
        hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        hits
    }

    /// A distance along a ray before which nothing comes within `radius` of it. It may be infinite.
    ///
    /// It errs on the short side, most for instances and distorted shapes. Its time grows with the number of triangles.
    pub fn free_distance(&self, origin: DVec3, direction: DVec3, radius: f64) -> f64 {
        let beam = Beam { origin, direction, radius };
        let to_object = |(object, &bounds): (&Placed, &Bounds)| {
            let to_box = beam.reaches_box(bounds);
            to_box.max(match object {
                Placed::Mesh(placed) if placed.instance.is_none() && to_box.is_finite() => {
                    let to_triangle = |Triangle { corners, plane }| {
                        let to_plane = beam.reaches_plane(plane.normal.as_dvec3(), plane.height.into());
                        beam.reaches_box(Triangle::bounds(corners)).max(to_plane)
                    };
                    let triangles =
                        (0..placed.mesh.triangles().len() as u32).filter_map(|at| self.triangle(placed, at));
                    triangles.map(to_triangle).fold(f64::INFINITY, f64::min)
                }
                Placed::Mesh(_) => 0.0,
                Placed::Exact(shape) => match (shape.as_sphere(), shape.as_plane()) {
                    (Some((center, radius)), _) => beam.reaches_sphere(center, radius),
                    (_, Some((normal, height))) => beam.reaches_plane(normal, height),
                    _ => 0.0,
                },
            })
        };
        self.objects.iter().zip(&self.object_bounds).map(to_object).fold(f64::INFINITY, f64::min)
    }

    /// The surface where `ray` made `hit`.
    #[inline(always)]
    pub fn point(&self, ray: &Ray, hit: &Hit) -> SurfacePoint {
        let near = ray.at(hit.distance);
        match &self.objects[hit.object as usize] {
            Placed::Mesh(mesh) if mesh.is_plain() => self.tracer.world.triangle(hit.slot).plane.project(near),
            Placed::Mesh(mesh) => mesh.point(mesh.tree(&self.tracer.world), *hit, near),
            Placed::Exact(shape) => shape.point(near),
        }
    }

    /// The texture coordinates where `ray` made `hit`.
    ///
    /// A mesh without them uses the weights of each triangle's second and third corner. The two derivatives always
    /// span the tangent plane.
    pub fn parameterization(&self, ray: &Ray, hit: &Hit) -> Parameterization {
        let near = ray.at(hit.distance);
        match &self.objects[hit.object as usize] {
            Placed::Mesh(mesh) => {
                mesh.parameterization(&mesh.tree(&self.tracer.world).triangle(hit.slot), hit.primitive, near)
            }
            Placed::Exact(shape) => shape.parameterization(near),
        }
    }

    /// The derivative of a point's shading normal, along a step in the surface.
    pub fn turn_of_normal(&self, object: u32, primitive: u32, point: &SurfacePoint, step: Vec3) -> Vec3 {
        let [normal, change] = match &self.objects[object as usize] {
            Placed::Mesh(mesh) => match self.triangle(mesh, primitive).filter(|_| mesh.mesh.is_smooth()) {
                Some(triangle) => mesh.normal_and_change(&triangle, primitive, point.position, step),
                None => return Vec3::ZERO,
            },
            Placed::Exact(shape) => shape.normal_and_change(point.position, step),
        };
        // The point's normal may have been flipped, or have been replaced by its triangle's for pointing inward.
        let length = normal.dot(point.shading_normal);
        let is_used = length.abs() > 0.9999 * normal.length();
        if is_used { change.reject_from_normalized(point.shading_normal) / length } else { Vec3::ZERO }
    }

    /// The triangles of a mesh; 1 for an exact shape.
    pub fn primitive_count(&self, object: u32) -> u32 {
        match &self.objects[object as usize] {
            Placed::Mesh(placed) => placed.mesh.triangles().len() as u32,
            Placed::Exact(_) => 1,
        }
    }

    /// The area of a primitive; 0 if it is degenerate. For a distorted sphere or cylinder it is a close estimate.
    pub fn primitive_area(&self, object: u32, primitive: u32) -> f32 {
        match &self.objects[object as usize] {
            Placed::Mesh(mesh) => self.triangle(mesh, primitive).map_or(0.0, |triangle| mesh.area(&triangle)),
            Placed::Exact(shape) => shape.area(),
        }
    }

    /// A point on a primitive from `u` in the unit square, and its texture coordinates.
    ///
    /// A primitive without area has no points: it gives a finite one whose density is 0.
    #[inline]
    pub fn sample_point(&self, object: u32, primitive: u32, u: Vec2) -> (SurfacePoint, Vec2) {
        match &self.objects[object as usize] {
            Placed::Mesh(mesh) => match self.triangle(mesh, primitive) {
                Some(triangle) => mesh.sample(&triangle, primitive, u),
                None => (SurfacePoint::new(self.object_bounds(object).center(), Vec3::Z, 0.0), Vec2::ZERO),
            },
            Placed::Exact(shape) => shape.sample(u),
        }
    }

    /// The density per area with which [`sample_point`](Self::sample_point) gives `position`.
    #[inline]
    pub fn area_density(&self, object: u32, primitive: u32, position: Vec3) -> f32 {
        match &self.objects[object as usize] {
            Placed::Mesh(mesh) => self.triangle(mesh, primitive).map_or(0.0, |triangle| mesh.area(&triangle).recip()),
            Placed::Exact(shape) => shape.area_density(position),
        }
    }

    /// The centre and radius of an object that is an undistorted sphere.
    #[inline]
    pub fn as_sphere(&self, object: u32) -> Option<(Vec3, f32)> {
        let Placed::Exact(shape) = &self.objects[object as usize] else { return None };
        shape.as_sphere().map(|(center, radius)| (center.as_vec3(), radius as f32))
    }

    /// Whether an object is an exact cylinder. The first number of [`sample_point`](Self::sample_point) goes once around it.
    pub fn is_cylinder(&self, object: u32) -> bool {
        matches!(&self.objects[object as usize], Placed::Exact(shape) if shape.kind == ExactKind::Cylinder)
    }

    /// The point in the direction `outward` from a sphere's centre, and its texture coordinates.
    ///
    /// # Panics
    /// If the object is a mesh.
    #[inline]
    pub fn sphere_point(&self, object: u32, outward: Vec3) -> (SurfacePoint, Vec2) {
        let Placed::Exact(shape) = &self.objects[object as usize] else { panic!("object {object} is not a sphere") };
        shape.point_toward(outward)
    }

    /// `None` if it has no area.
    #[inline]
    fn triangle(&self, placed: &PlacedMesh, primitive: u32) -> Option<Triangle> {
        assert!((primitive as usize) < placed.mesh.triangles().len(), "the mesh has no triangle {primitive}");
        let tree = placed.tree(&self.tracer.world);
        tree.slot(placed.first + primitive).map(|slot| tree.triangle(slot))
    }
}
