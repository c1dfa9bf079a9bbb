//! Pinhole, thin-lens and orthographic cameras, in both directions: from the film to a ray, and from a point to the film.

use glam::{DVec2, DVec3, Vec2, Vec3};
use vcm_geometry::{Bounds, Ray, warp};

use crate::description::limits::MAX_FILTER_RADIUS;
use crate::description::{self, FovAxis};

/// A camera at one resolution. Film positions are in pixels, from the top left corner.
#[derive(Clone, Debug)]
pub struct Camera {
    /// The point of the axis at the depth `skipped`. The clipping planes are measured from here.
    position: Vec3,
    /// The empty depth that a distant camera's rays leave out, so that they are rounded only near the scene.
    skipped: f32,
    right: Vec3,
    down: Vec3,
    forward: Vec3,
    orthographic: bool,
    /// A pixel's width and height on the plane at depth 1.
    pixel_size: Vec2,
    /// The film position that lies straight ahead.
    film_center: Vec2,
    aperture_radius: f32,
    focus_distance: f32,
    near_clip: f32,
    far_clip: f32,
}

/// Where a point in the scene shows on the film.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Projection {
    /// The film position, which may lie outside the image.
    pub film: Vec2,
    /// The camera ray that meets the point.
    pub ray: Ray,
}

impl Camera {
    /// `origin` is the point of the description's space that is the origin of the scene's.
    pub(crate) fn new(camera: &description::Camera, origin: DVec3, resolution: [u32; 2]) -> Self {
        let view = DVec3::from(camera.look_at) - DVec3::from(camera.position);
        let forward = view.normalize();
        let right = forward.cross(camera.up.into()).normalize();

        let pixels = DVec2::new(resolution[0].into(), resolution[1].into());
        let pixel_shape = DVec2::new(camera.pixel_aspect, 1.0);
        let extent = pixels * pixel_shape;
        let measured_extent = match camera.fov_axis {
            FovAxis::X => extent.x,
            FovAxis::Y => extent.y,
            FovAxis::Smaller => extent.min_element(),
            FovAxis::Larger => extent.max_element(),
            FovAxis::Diagonal => extent.length(),
        };
        let span = camera.orthographic_size.unwrap_or_else(|| 2.0 * (camera.fov.to_radians() / 2.0).tan());

        Self {
            position: (DVec3::from(camera.position) - origin).as_vec3(),
            skipped: 0.0,
            right: (if camera.mirrored { -right } else { right }).as_vec3(),
            down: forward.cross(right).as_vec3(),
            forward: forward.as_vec3(),
            orthographic: camera.orthographic_size.is_some(),
            pixel_size: (pixel_shape * span / measured_extent).as_vec2(),
            film_center: (pixels * DVec2::new(0.5 - camera.shift[0], 0.5 + camera.shift[1])).as_vec2(),
            aperture_radius: camera.aperture_radius as f32,
            focus_distance: camera.focus_distance.unwrap_or(view.length()) as f32,
            near_clip: camera.near_clip as f32,
            far_clip: camera.far_clip.map_or(f32::INFINITY, |far| far as f32),
        }
    }

    /// The same view, with rays that start at the depth `skipped`, which is no less than the near clip.
    pub(crate) fn advanced(self, camera: &description::Camera, origin: DVec3, skipped: f64) -> Self {
        let forward = (DVec3::from(camera.look_at) - DVec3::from(camera.position)).normalize();
        Self {
            position: (DVec3::from(camera.position) - origin + forward * skipped).as_vec3(),
            skipped: skipped as f32,
            near_clip: 0.0,
            far_clip: camera.far_clip.map_or(f32::INFINITY, |far| (far - skipped) as f32),
            ..self
        }
    }

    /// How far from the axis a ray can be, up to `depth`. That includes rays that a pixel filter reaches.
    pub(crate) fn spread(&self, [width, height]: [u32; 2], depth: f32) -> f32 {
        let size = Vec2::new(width as f32, height as f32);
        let pixels = self.film_center.abs().max((size - self.film_center).abs()) + 0.1 * size + MAX_FILTER_RADIUS;
        let on_plane = (pixels * self.pixel_size).length() * if self.orthographic { 1.0 } else { depth };
        on_plane + self.aperture_radius * (depth / self.focus_distance - 1.0).max(1.0)
    }

    /// The ray through a film position and the lens point that `lens` chooses.
    #[inline]
    pub fn ray(&self, film: Vec2, lens: Vec2) -> Ray {
        self.ray_through(film, self.lens_point(lens))
    }

    #[inline(always)]
    fn ray_through(&self, film: Vec2, lens: Vec2) -> Ray {
        let on_plane = (film - self.film_center) * self.pixel_size;
        let tilt = lens / self.focus_distance;
        if self.orthographic { self.leave(on_plane + lens, -tilt) } else { self.leave(lens, on_plane - tilt) }
    }

    /// The inverse of [`Self::ray`]; `None` for a point outside the clipping planes.
    #[inline]
    pub fn project(&self, point: Vec3, lens: Vec2) -> Option<Projection> {
        let offset = point - self.position;
        let ahead = offset.dot(self.forward);
        if ahead <= self.near_clip || ahead > self.far_clip {
            return None;
        }
        let depth = ahead + self.skipped;
        let across = Vec2::new(offset.dot(self.right), offset.dot(self.down));
        let lens = self.lens_point(lens);
        let tilt = lens / self.focus_distance;
        let (on_plane, ray) = if self.orthographic {
            let start = across + tilt * depth;
            (start - lens, self.leave(start, -tilt))
        } else {
            let slope = (across - lens) / depth;
            (slope + tilt, self.leave(lens, slope))
        };
        Some(Projection { film: on_plane / self.pixel_size + self.film_center, ray })
    }

    /// How far a camera ray sees. If its first surface is farther, it counts as leaving the scene.
    #[inline]
    pub fn reach(&self, ray: &Ray) -> f32 {
        (self.far_clip - self.near_clip) / ray.direction.dot(self.forward)
    }

    /// Pixels per unit of area at `point`, on a surface that faces a camera ray of this direction.
    #[inline]
    pub fn pixel_density(&self, point: Vec3, direction: Vec3) -> f32 {
        let magnification = if self.orthographic { 1.0 } else { self.depth(point) };
        let pixel = self.pixel_size * magnification;
        1.0 / (pixel.x * pixel.y * direction.dot(self.forward))
    }

    /// The width that a pixel covers at `distance` along a camera ray.
    pub fn footprint(&self, distance: f32) -> f32 {
        let width = self.pixel_size.element_product().sqrt();
        if self.orthographic { width } else { width * (distance + self.near_clip + self.skipped) }
    }

    /// How far `point` lies in front of the camera, along its axis.
    #[inline]
    pub fn depth(&self, point: Vec3) -> f32 {
        (point - self.position).dot(self.forward) + self.skipped
    }

    /// A box around the origins of all rays through this rectangle of the film.
    pub fn origins(&self, from: Vec2, to: Vec2) -> Bounds {
        let corners = |from: Vec2, to: Vec2| [from, to, Vec2::new(from.x, to.y), Vec2::new(to.x, from.y)];
        // An origin is linear in both points, so the corners of the film and of a square around the lens are enough.
        let lens = corners(Vec2::splat(-self.aperture_radius), Vec2::splat(self.aperture_radius));
        let rays = corners(from, to).into_iter().flat_map(|film| lens.map(|lens| self.ray_through(film, lens)));
        rays.fold(Bounds::EMPTY, |bounds, ray| bounds.including(ray.origin))
    }

    #[inline]
    fn lens_point(&self, u: Vec2) -> Vec2 {
        if self.aperture_radius > 0.0 { warp::concentric_disk(u) * self.aperture_radius } else { Vec2::ZERO }
    }

    /// The ray from `start` in the camera's plane that moves sideways by `slope` for each unit of depth.
    #[inline]
    fn leave(&self, start: Vec2, slope: Vec2) -> Ray {
        let step = self.forward + self.right * slope.x + self.down * slope.y;
        let start = start + slope * self.skipped;
        Ray::new(self.position + self.right * start.x + self.down * start.y + step * self.near_clip, step.normalize())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cameras() -> impl Iterator<Item = Camera> {
        [(None, 0.0), (None, 0.3), (Some(4.0), 0.0), (Some(4.0), 0.3)].into_iter().map(|(size, aperture_radius)| {
            let described = description::Camera {
                position: [1.0, -5.0, 2.0],
                orthographic_size: size,
                aperture_radius,
                shift: [0.1, -0.2],
                pixel_aspect: 1.3,
                near_clip: 0.5,
                ..Default::default()
            };
            Camera::new(&described, DVec3::ZERO, [80, 60])
        })
    }

    #[test]
    fn projecting_undoes_shooting() {
        for camera in cameras() {
            let (film, lens) = (Vec2::new(11.5, 47.25), Vec2::new(0.9, 0.2));
            let ray = camera.ray(film, lens);
            let projection = camera.project(ray.at(3.0), lens).unwrap();
            assert!(projection.film.distance(film) < 1e-3);
            assert!(projection.ray.origin.distance(ray.origin) < 1e-5);
            assert!(projection.ray.direction.distance(ray.direction) < 1e-5);
        }
    }

    #[test]
    fn pixel_density_is_one_over_the_area_between_neighbouring_rays() {
        for camera in cameras() {
            let (film, lens) = (Vec2::new(5.0, 8.0), Vec2::new(0.9, 0.2));
            let ray = camera.ray(film, lens);
            let point = ray.at(7.0);
            let crossing = |shift: Vec2| {
                let other = camera.ray(film + shift, lens);
                other.at((point - other.origin).dot(ray.direction) / other.direction.dot(ray.direction))
            };
            let [across, down] = [Vec2::X, Vec2::Y].map(|axis| crossing(axis / 2.0) - crossing(-axis / 2.0));
            assert!((across.cross(down).length() * camera.pixel_density(point, ray.direction) - 1.0).abs() < 1e-3);
        }
    }
}
