//! Follows rays to the next real surface: through cut-outs, absorbing media, and boundaries that a higher priority hides.

use glam::{Vec2, Vec3};
use vcm_geometry::{Bounds, Frame, Hit, Ray, SurfacePoint};

use crate::materials::{Boundary, Material, Site};
use crate::media::{Face, Rank, Seals};
use crate::{Media, Rgb, Scene};

/// A ray that has passed through this many surfaces is taken to be stuck, and stops.
const MAX_CROSSINGS: usize = 4096;

/// A point on a surface, with all that its material needs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[repr(C)]
pub struct Surface {
    /// The position and the normals. The shading normal includes bump and normal maps.
    pub point: SurfacePoint,
    /// The material's [`albedo`](Material::albedo) here, so that a texture is read once.
    pub albedo: Rgb,
    /// Whether the BSDF is `albedo` / π, and nothing more.
    pub(crate) is_matte: bool,
    material: u32,
    /// The media in front of the surface.
    outside: Media,
    /// The texture coordinates and the relative index.
    pub site: Site,
    tangent: Vec3,
    /// The parts of a `Face`.
    is_cavity: bool,
    rank: Rank,
}

impl Surface {
    /// The shading frame.
    #[inline]
    pub fn frame(&self) -> Frame {
        let normal = self.point.shading_normal;
        Frame { tangent: self.tangent, bitangent: normal.cross(self.tangent), normal }
    }
}

/// The end of a ray's flight.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Arrival {
    /// Where the ray stopped.
    pub surface: Surface,
    /// How far it went.
    pub distance: f32,
    /// The probability that a ray stops here: below 1 on a cut-out.
    pub opacity: f32,
    /// Whether scattering here depends on the wavelength.
    pub disperses: bool,
    pub(crate) object: u32,
    pub(crate) primitive: u32,
}

/// What became of a ray.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Flight {
    /// `None` if the ray left the scene.
    pub arrival: Option<Arrival>,
    /// The share of light that was not absorbed on the way.
    pub transmittance: Rgb,
}

/// A hit that was not passed through.
#[derive(Clone, Copy)]
struct Stop {
    hit: Hit,
    ray: Ray,
    point: SurfacePoint,
    opacity: f32,
    face: Face,
    outside: Media,
    distance: f32,
}

impl Scene {
    /// The material at a surface.
    #[inline]
    pub fn material(&self, surface: &Surface) -> &Material {
        &self.materials[surface.material as usize]
    }

    /// Follows a ray that starts in `media`. The wavelength, in nanometres, matters only to dispersive glass.
    pub fn trace(&self, ray: &Ray, media: Media, wavelength: f32) -> Flight {
        self.trace_from(self.first_hit(ray), ray, media, wavelength)
    }

    /// The first half of [`Self::trace`]. Many rays are faster if each half has a loop of its own.
    #[inline(always)]
    pub fn first_hit(&self, ray: &Ray) -> Option<Hit> {
        self.geometry.intersect(ray, f32::INFINITY)
    }

    /// The second half.
    #[inline(always)]
    pub fn trace_from(&self, first_hit: Option<Hit>, ray: &Ray, media: Media, wavelength: f32) -> Flight {
        let Some(hit) = first_hit else {
            return Flight { arrival: None, transmittance: self.travel(ray, f32::INFINITY, media).1 };
        };
        let material = self.material_of[hit.object as usize];
        let may_pass = self.interiors.face_at(&hit).rank > 0 || self.materials[material as usize].has_cutout();
        let (stop, transmittance) = if may_pass {
            match self.pass_through(first_hit, *ray, f32::INFINITY, media) {
                (Some(stop), transmittance) => (stop, transmittance),
                (None, transmittance) => return Flight { arrival: None, transmittance },
            }
        } else {
            let point = self.geometry.point(ray, &hit);
            let ((outside, transmittance), face) = (self.travel(ray, hit.distance, media), Face::default());
            (Stop { distance: hit.distance, hit, ray: *ray, point, opacity: 1.0, face, outside }, transmittance)
        };
        Flight { arrival: Some(self.arrive(stop, wavelength)), transmittance }
    }

    /// The share of light that travels `distance` along a ray that starts in `media`. Cut-outs stop it at random.
    #[inline(always)]
    pub fn transmittance(&self, ray: &Ray, distance: f32, media: Media) -> Rgb {
        if !self.geometry.occluded(ray, distance) {
            self.travel(ray, distance, media).1
        } else if self.has_passable_surfaces {
            self.transmittance_past_surfaces(*ray, distance, media)
        } else {
            Rgb::ZERO
        }
    }

    #[inline(never)]
    fn transmittance_past_surfaces(&self, ray: Ray, distance: f32, media: Media) -> Rgb {
        match self.pass_through(self.geometry.intersect(&ray, distance), ray, distance, media) {
            (None, transmittance) => transmittance,
            _ => Rgb::ZERO,
        }
    }

    /// The media on the side of `surface` that `direction` points to.
    #[inline(always)]
    pub fn media_toward(&self, surface: &Surface, direction: Vec3) -> Media {
        if surface.rank > 0 && direction.dot(surface.point.normal) < 0.0 {
            let face = Face { rank: surface.rank, is_cavity: surface.is_cavity, is_reversed: false };
            self.interiors.behind(face, surface.outside)
        } else {
            surface.outside
        }
    }

    /// The media around a point. It costs a few rays if the scene tracks media.
    pub fn media_at(&self, point: Vec3) -> Media {
        self.interiors.around(point, &self.geometry)
    }

    pub(crate) fn absorbs_at(&self, point: Vec3) -> bool {
        self.unabsorbed(self.media_at(point), self.radius()) != Rgb::ONE
    }

    /// The media that fill a whole box; `None` if they may differ within it.
    pub fn media_throughout(&self, bounds: Bounds) -> Option<Media> {
        let is_uniform = bounds.min == bounds.max || !self.interiors.come_near(bounds);
        is_uniform.then(|| self.media_at(bounds.center()))
    }

    fn pass_through(
        &self,
        mut next_hit: Option<Hit>,
        mut ray: Ray,
        max_distance: f32,
        mut media: Media,
    ) -> (Option<Stop>, Rgb) {
        let target = max_distance.is_finite().then(|| ray.at(max_distance));
        let (mut remaining, mut distance, mut transmittance) = (max_distance, 0.0, Rgb::ONE);
        for _ in 0..MAX_CROSSINGS {
            let Some(hit) = next_hit else {
                return (None, transmittance * self.travel(&ray, remaining, media).1);
            };
            distance += hit.distance;
            let (arrives_in, unabsorbed) = self.travel(&ray, hit.distance, media);
            transmittance *= unabsorbed;
            let (mut point, face) = (self.geometry.point(&ray, &hit), self.interiors.face_at(&hit));
            if face.is_reversed {
                (point.normal, point.shading_normal) = (-point.normal, -point.shading_normal);
            }
            let material = &self.materials[self.material_of[hit.object as usize] as usize];

            let entering = ray.direction.dot(point.normal) < 0.0;
            let outside = if entering { arrives_in } else { self.interiors.in_front(face, arrives_in) };
            let inside = self.interiors.behind(face, outside);
            let nests = face.rank > 0 && material.boundary().is_some_and(|boundary| boundary.outside_ior.is_none());
            let hidden =
                nests && self.interiors.can_hide && self.interiors.filling(outside) == self.interiors.filling(inside);
            let has_holes = material.has_cutout();
            let opacity = if has_holes { material.opacity(self.geometry.parameterization(&ray, &hit).uv) } else { 1.0 };
            if !hidden && (!has_holes || hash_to_unit(point.position, ray.direction) < opacity) {
                return (Some(Stop { hit, ray, point, opacity, face, outside, distance }), transmittance);
            }

            media = if entering { inside } else { outside };
            let next = point.ray_toward(ray.direction);
            (ray, remaining) = match target {
                Some(target) if (target - next.origin).dot(ray.direction) <= 0.0 => return (None, transmittance),
                // Aiming anew keeps the sideways step off this surface from carrying the ray into the target's.
                Some(target) => Ray::between(next.origin, target),
                None => (next, f32::INFINITY),
            };
            next_hit = self.geometry.intersect(&ray, remaining);
        }
        (None, Rgb::ZERO)
    }

    /// The media at the end of a leg that meets no surface, and the share of light that gets there.
    #[inline(always)]
    fn travel(&self, ray: &Ray, distance: f32, media: Media) -> (Media, Rgb) {
        match &self.interiors.exposed_seals {
            Some(seals) if seals.geometry.occluded(ray, distance) => self.travel_past(seals, ray, distance, media),
            _ => (media, self.unabsorbed(media, distance)),
        }
    }

    #[inline(never)]
    fn travel_past(&self, seals: &Seals, ray: &Ray, distance: f32, mut media: Media) -> (Media, Rgb) {
        let (mut travelled, mut transmittance) = (0.0, Rgb::ONE);
        for hit in seals.geometry.all_hits(ray, distance) {
            transmittance *= self.unabsorbed(media, hit.distance - travelled);
            (travelled, media) = (hit.distance, self.interiors.across_seal(seals.faces[hit.object as usize], media));
        }
        (media, transmittance * self.unabsorbed(media, distance - travelled))
    }

    #[inline(always)]
    fn filling(&self, media: Media) -> Option<&Boundary> {
        self.materials[self.interiors.filling(media)? as usize].boundary()
    }

    /// A leg to infinity loses nothing: light from infinity starts in the vacuum, and both directions must agree.
    #[inline(always)]
    fn unabsorbed(&self, media: Media, distance: f32) -> Rgb {
        match self.filling(media) {
            Some(medium) if medium.absorption != Rgb::ZERO && distance.is_finite() => {
                (medium.absorption * -distance).exp()
            }
            _ => Rgb::ONE,
        }
    }

    #[inline(always)]
    fn arrive(&self, stop: Stop, wavelength: f32) -> Arrival {
        let index = self.material_of[stop.hit.object as usize];
        let material = &self.materials[index as usize];
        let mut point = stop.point;
        let (uv, tangent) = if self.needs_uv[stop.hit.object as usize] {
            let Stop { ray, hit, .. } = stop;
            let map = self.geometry.parameterization(&ray, &hit);
            let shaded = material.shade(map.uv, point.shading_normal, map.dp_du, map.dp_dv);
            let is_behind = ray.direction.dot(point.normal) > 0.0;
            point.shading_normal = if is_behind { material.shade_behind(shaded, point.shading_normal) } else { shaded };
            (map.uv, Frame::from_normal_tangent(point.shading_normal, map.dp_du).tangent)
        } else {
            (Vec2::ZERO, Frame::from_normal(point.shading_normal).tangent)
        };
        let (eta, disperses) = match material.boundary() {
            Some(boundary) => self.relative_index(boundary, stop.face, stop.outside, wavelength),
            None => (1.0, false),
        };
        let site = Site { uv, eta };
        let (albedo, is_matte) = material.albedo_and_matte(uv);
        let Stop { face: Face { rank, is_cavity, .. }, outside, .. } = stop;
        Arrival {
            surface: Surface { point, albedo, is_matte, is_cavity, rank, material: index, outside, site, tangent },
            distance: stop.distance,
            opacity: stop.opacity,
            disperses,
            object: stop.hit.object,
            primitive: stop.hit.primitive,
        }
    }

    /// The index behind a boundary over the index in front, and whether that depends on the wavelength.
    #[inline]
    fn relative_index(&self, own: &Boundary, face: Face, outside: Media, wavelength: f32) -> (f32, bool) {
        let index_of =
            |medium: Option<&Boundary>| medium.map_or((1.0, false), |it| (it.ior.at(wavelength), it.ior.disperses()));
        let front = own.outside_ior.map_or_else(|| index_of(self.filling(outside)), |fixed| (fixed, false));
        let nests = face.rank > 0 && own.outside_ior.is_none();
        let back = index_of(if nests { self.filling(self.interiors.behind(face, outside)) } else { Some(own) });
        (back.0 / front.0, front.1 || back.1)
    }
}

/// A number in [0, 1) that is unrelated from one crossing to the next, so that tracing needs no random state.
fn hash_to_unit(position: Vec3, direction: Vec3) -> f32 {
    let words = position.to_array().into_iter().chain(direction.to_array());
    let hash = words.fold(0x243f_6a88_85a3_08d3_u64, |hash, word| {
        let mixed = (hash ^ u64::from(word.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ (mixed >> 29)
    });
    (hash.wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f32 / (1 << 24) as f32
}
