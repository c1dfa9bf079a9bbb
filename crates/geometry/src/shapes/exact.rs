//! Spheres, disks and cylinders under any affine map, in double precision.

use std::f32::consts::{PI, TAU};

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};

use crate::bvh::Ball;
use crate::surface::END_SLACK;
use crate::{Object, Parameterization, Ray, SurfacePoint, warp};

/// The unit shapes of [`Shape`](crate::Shape).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ExactKind {
    Sphere,
    Disk,
    Cylinder,
}

/// A unit shape with its placement.
#[derive(Debug)]
pub(crate) struct ExactShape {
    pub kind: ExactKind,
    /// The radius of an undistorted sphere, which needs no matrices.
    radius: Option<f64>,
    /// The same sphere, if it may be traced in single precision.
    pub ball: Option<Ball>,
    /// −1 if the normals are flipped, else 1.
    side: f64,
    /// Bounds how far the rounding in a ray's test moves the surface.
    error: f32,
    to_world: DAffine3,
    to_local: DMat3,
}

impl ExactShape {
    pub fn new(kind: ExactKind, object: &Object) -> Self {
        let to_world = object.to_world;
        let gram = to_world.matrix3.transpose() * to_world.matrix3;
        let squared = (gram.x_axis.x + gram.y_axis.y + gram.z_axis.z) / 3.0;
        // Rotations are often written with the digits of single precision.
        let round = kind == ExactKind::Sphere && (gram / squared).abs_diff_eq(DMat3::IDENTITY, 4e-7);
        let radius = round.then(|| squared.sqrt());
        let ball = radius.and_then(|radius| Ball::new(to_world.translation, radius));
        Self {
            kind,
            radius,
            ball,
            side: if object.flip_normals { -1.0 } else { 1.0 },
            error: ball.map_or((1e-13 * (squared.sqrt() + to_world.translation.length())) as f32, |ball| ball.error()),
            to_world,
            to_local: to_world.matrix3.inverse(),
        }
    }

    /// The centre and radius, if it is an undistorted sphere.
    #[inline]
    pub fn as_sphere(&self) -> Option<(DVec3, f64)> {
        self.radius.map(|radius| (self.to_world.translation, radius))
    }

    /// The unit normal and the height of a disk's plane.
    pub fn as_plane(&self) -> Option<(DVec3, f64)> {
        let normal = (self.kind == ExactKind::Disk).then(|| self.gradient(DVec3::ZERO).normalize())?;
        Some((normal, normal.dot(self.to_world.translation)))
    }

    /// The distance to the first hit nearer than `limit`, on a ray that ends at `max_distance`.
    #[inline(always)]
    pub fn intersect(&self, ray: &Ray, limit: f32, max_distance: f32) -> Option<f32> {
        let (origin, direction) = (ray.origin.as_dvec3() - self.to_world.translation, ray.direction.as_dvec3());
        let ahead = |distance: f64| distance > 0.0 && (distance as f32) < limit;
        let (distance, normal) = if let Some(radius) = self.radius {
            let [near, far] = sphere_crossings(origin, direction, radius)?;
            let distance = Some(if near > 0.0 { near } else { far }).filter(|&distance| ahead(distance))?;
            (distance, origin + direction * distance)
        } else {
            let (origin, direction) = (self.to_local * origin, self.to_local * direction);
            let at = |distance: f64| origin + direction * distance;
            let distance = match self.kind {
                ExactKind::Sphere => sphere_crossings(origin, direction, 1.0)?.into_iter().find(|&t| ahead(t)),
                ExactKind::Disk => Some(-origin.z / direction.z).filter(|&t| ahead(t) && at(t).length_squared() <= 1.0),
                ExactKind::Cylinder => (sphere_crossings(origin.with_z(0.0), direction.with_z(0.0), 1.0)?.into_iter())
                    .find(|&t| ahead(t) && (0.0..=1.0).contains(&at(t).z)),
            }?;
            (distance, self.gradient(at(distance)))
        };
        let overshoot = (f64::from(max_distance) - distance) * normal.dot(direction).abs();
        (overshoot > f64::from(END_SLACK) * normal.abs().dot(ray.origin.as_dvec3().abs())).then_some(distance as f32)
    }

    /// The distance to each hit nearer than `max_distance`.
    pub fn all_hits(&self, ray: &Ray, max_distance: f32) -> impl Iterator<Item = f32> {
        let origin = self.to_local * (ray.origin.as_dvec3() - self.to_world.translation);
        let direction = self.to_local * ray.direction.as_dvec3();
        let distances = match self.kind {
            ExactKind::Sphere => sphere_crossings(origin, direction, 1.0),
            ExactKind::Disk => Some([-origin.z / direction.z, f64::NAN]),
            ExactKind::Cylinder => sphere_crossings(origin.with_z(0.0), direction.with_z(0.0), 1.0),
        };
        let is_on_shape = move |local: DVec3| match self.kind {
            ExactKind::Sphere => true,
            ExactKind::Disk => local.length_squared() <= 1.0,
            ExactKind::Cylinder => (0.0..=1.0).contains(&local.z),
        };
        (distances.into_iter().flatten())
            .filter(move |&t| t > 0.0 && t < max_distance.into() && is_on_shape(origin + direction * t))
            .map(|t| t as f32)
    }

    /// The outward world normal at a point of the unit shape. Times the determinant, its length is the growth of area.
    #[inline]
    fn gradient(&self, local: DVec3) -> DVec3 {
        self.to_local.transpose()
            * match self.kind {
                ExactKind::Sphere => local,
                ExactKind::Disk => DVec3::Z,
                ExactKind::Cylinder => local.with_z(0.0),
            }
    }

    /// At the world point `near`: a vector along the normal, and how it changes with a step on the surface.
    pub fn normal_and_change(&self, near: Vec3, step: Vec3) -> [Vec3; 2] {
        let normal = self.gradient(self.local_point(near));
        let change =
            if self.kind == ExactKind::Disk { DVec3::ZERO } else { self.gradient(self.to_local * step.as_dvec3()) };
        [normal, change].map(|vector| (vector / normal.length()).as_vec3())
    }

    /// The point of the unit shape that belongs to the world point `near`.
    #[inline]
    fn local_point(&self, near: Vec3) -> DVec3 {
        self.onto_unit_shape(self.to_local * (near.as_dvec3() - self.to_world.translation))
    }

    #[inline]
    fn onto_unit_shape(&self, local: DVec3) -> DVec3 {
        match self.kind {
            ExactKind::Sphere => local.normalize_or(DVec3::Z),
            ExactKind::Disk => local.with_z(0.0),
            ExactKind::Cylinder => local.with_z(0.0).normalize_or(DVec3::X).with_z(local.z),
        }
    }

    /// The point of the surface at the world point `near`, which is off it by no more than rounding.
    #[inline]
    pub fn point(&self, near: Vec3) -> SurfacePoint {
        if let Some((center, radius)) = self.as_sphere() {
            let outward = (near.as_dvec3() - center) * radius.recip();
            let excess = outward.length_squared() - 1.0;
            if excess.abs() < 1e-4 {
                // One step of Newton's method normalises it, with an error below the square of the excess.
                return self.round_point(radius, outward - 0.5 * outward * excess, (radius * excess * excess) as f32);
            }
        }
        self.any_point(near)
    }

    fn any_point(&self, near: Vec3) -> SurfacePoint {
        self.world_point(self.local_point(near))
    }

    #[inline]
    fn round_point(&self, radius: f64, outward: DVec3, error: f32) -> SurfacePoint {
        let position = self.to_world.translation + outward * radius;
        SurfacePoint::new(position.as_vec3(), (outward * self.side).as_vec3(), self.error + error)
    }

    #[inline]
    fn world_point(&self, local: DVec3) -> SurfacePoint {
        if let Some(radius) = self.radius {
            return self.round_point(radius, (self.to_world.matrix3 * local).normalize_or(DVec3::Z), 0.0);
        }
        let normal = self.gradient(local).normalize_or(DVec3::Z) * self.side;
        SurfacePoint::new(self.to_world.transform_point3(local).as_vec3(), normal.as_vec3(), self.error)
    }

    /// The point in the direction `outward` from a sphere's centre, and its texture coordinates.
    #[inline]
    pub fn point_toward(&self, outward: Vec3) -> (SurfacePoint, Vec2) {
        let local = self.onto_unit_shape(self.to_local * outward.as_dvec3());
        (self.world_point(local), self.uv(local.as_vec3()))
    }

    /// A point that is uniform on the unit shape, and its texture coordinates.
    #[inline]
    pub fn sample(&self, u: Vec2) -> (SurfacePoint, Vec2) {
        let local = match self.kind {
            ExactKind::Sphere => warp::uniform_sphere(u),
            ExactKind::Disk => warp::concentric_disk(u).extend(0.0),
            ExactKind::Cylinder => Vec2::from_angle(TAU * u.x).extend(u.y),
        };
        (self.world_point(self.onto_unit_shape(local.as_dvec3())), self.uv(local))
    }

    /// The density per area of [`sample`](Self::sample) at `position`.
    #[inline]
    pub fn area_density(&self, position: Vec3) -> f32 {
        let growth = self.radius.map_or_else(|| self.area_growth(self.local_point(position)), |radius| radius * radius);
        (f64::from(self.unit_area()) * growth).recip() as f32
    }

    /// The area: exact unless a sphere or a cylinder's cross-section is distorted.
    pub fn area(&self) -> f32 {
        // A Fibonacci lattice.
        const POINTS: u32 = 144;
        let growth_at = |index: u32| {
            let z =
                if self.kind == ExactKind::Sphere { f64::from(2 * index + 1) / f64::from(POINTS) - 1.0 } else { 0.0 };
            let (sin, cos) = (std::f64::consts::TAU * f64::from(89 * index) / f64::from(POINTS)).sin_cos();
            self.area_growth((DVec3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt()).with_z(z))
        };
        let growth = match (self.radius, self.kind) {
            (Some(radius), _) => radius * radius,
            (None, ExactKind::Disk) => self.area_growth(DVec3::ZERO),
            (None, _) => (0..POINTS).map(growth_at).sum::<f64>() / f64::from(POINTS),
        };
        if growth.is_finite() { self.unit_area() * growth as f32 } else { 0.0 }
    }

    #[inline]
    fn unit_area(&self) -> f32 {
        match self.kind {
            ExactKind::Sphere => 4.0 * PI,
            ExactKind::Disk => PI,
            ExactKind::Cylinder => TAU,
        }
    }

    #[inline]
    fn area_growth(&self, local: DVec3) -> f64 {
        self.gradient(local).length() * self.to_world.matrix3.determinant().abs()
    }

    #[inline]
    fn uv(&self, local: Vec3) -> Vec2 {
        let turn = local.y.atan2(local.x) / TAU;
        let v = match self.kind {
            ExactKind::Sphere => local.truncate().length().atan2(-local.z) / PI,
            ExactKind::Disk => 1.0 - local.length(),
            ExactKind::Cylinder => local.z,
        };
        Vec2::new(if turn < 0.0 { turn + 1.0 } else { turn }, v.clamp(0.0, 1.0))
    }

    /// The texture coordinates at the world point `near`.
    pub fn parameterization(&self, near: Vec3) -> Parameterization {
        let local = self.local_point(near);
        let outward = local.with_z(0.0).normalize_or(DVec3::X);
        // The floor keeps a tangent at the poles and at a disk's centre.
        let reach = local.truncate().length().max(1e-6);
        let dp_du = DVec3::Z.cross(outward) * (std::f64::consts::TAU * reach);
        let dp_dv = match self.kind {
            ExactKind::Sphere => (outward * -local.z).with_z(reach) * std::f64::consts::PI,
            ExactKind::Disk => -outward,
            ExactKind::Cylinder => DVec3::Z,
        };
        let [dp_du, dp_dv] = [dp_du, dp_dv].map(|tangent| (self.to_world.matrix3 * tangent).as_vec3());
        Parameterization { uv: self.uv(local.as_vec3()), dp_du, dp_dv }
    }
}

/// The two distances, in order, at which a line crosses a sphere around the origin.
#[inline]
pub(crate) fn sphere_crossings(origin: DVec3, direction: DVec3, radius: f64) -> Option<[f64; 2]> {
    let speed_squared = direction.length_squared();
    // The cross product gives the line's distance from the centre without cancellation, however far the origin is.
    let discriminant = radius * radius * speed_squared - origin.cross(direction).length_squared();
    (discriminant > 0.0).then(|| {
        let (middle, half_chord, scale) = (-origin.dot(direction), discriminant.sqrt(), speed_squared.recip());
        [(middle - half_chord) * scale, (middle + half_chord) * scale]
    })
}
