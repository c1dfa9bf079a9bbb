//! Follows rays to the next real surface: through cut-outs, interfaces, absorbing solids, and boundaries that a higher priority hides.

use std::ops::ControlFlow::{self, Break, Continue};

use glam::{Vec2, Vec3};
use vcm_geometry::{Bounds, Frame, Hit, Ray, SurfacePoint};

use crate::materials::{Boundary, Material, Site};
use crate::media::{Face, ODD_DIRECTIONS, Rank, Seals};
use crate::{Arrival, Flight, Media, Rgb, Scene, Surface};

/// A ray that has passed through this many surfaces is taken to be stuck, and stops.
const MAX_CROSSINGS: usize = 4096;

/// A part of a ray's way that crosses no boundary.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    pub ray: Ray,
    pub length: f32,
    pub media: Media,
    /// The length of the legs before it.
    pub start: f32,
}

impl Leg {
    /// The point at this distance, held back so that rounding cannot carry it through the surface at the leg's end.
    #[inline]
    pub fn clear_of_end(&self, distance: f32) -> Vec3 {
        let rounding = 16.0 * f32::EPSILON * (self.ray.origin.abs().max_element() + distance);
        self.ray.at(distance.min((self.length - rounding).max(0.5 * self.length)))
    }
}

/// How [`Scene::follow`] ended.
pub(crate) enum End<B> {
    Surface(Stop),
    /// It went the whole distance.
    Reached,
    /// The visitor stopped it.
    Halted(B),
    Stuck,
}

/// A hit that was not passed through.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    hit: Hit,
    ray: Ray,
    point: SurfacePoint,
    opacity: f32,
    face: Face,
    outside: Media,
    stated_back: Rank,
    distance: f32,
}

impl Scene {
    /// The material at a surface.
    #[inline]
    pub fn material(&self, surface: &Surface) -> &Material {
        &self.materials[surface.material as usize]
    }

    /// The derivative of the shading normal where a ray arrived, along a step in the surface. Bumps are left out.
    pub fn turn_of_normal(&self, arrival: &Arrival, step: Vec3) -> Vec3 {
        self.geometry.turn_of_normal(arrival.object, arrival.primitive, &arrival.surface.point, step)
    }

    /// Whether any material is [clear glass](Material::is_clear_glass).
    pub fn has_clear_glass(&self) -> bool {
        self.materials.iter().any(Material::is_clear_glass)
    }

    /// Whether a ray always takes the same way: whether there are neither cut-outs nor media that scatter.
    pub fn is_deterministic(&self) -> bool {
        !self.has_media() && !self.materials.iter().any(Material::has_cutout)
    }

    /// Follows a ray that starts in `media`. The wavelength, in nanometres, matters only to dispersive glass.
    ///
    /// Media that scatter neither stop nor dim it: see [`Self::fly`].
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
            return Flight { arrival: None, transmittance: self.travel(ray, f32::INFINITY, media).1, unscattered: 1.0 };
        };
        let material = &self.materials[self.material_of[hit.object as usize] as usize];
        let may_pass = self.interiors.face_at(&hit).rank > 0
            || material.has_cutout()
            || self.has_media()
            || material.is_interface();
        let (stop, transmittance) = if may_pass {
            match self.pass_through(first_hit, *ray, f32::INFINITY, media) {
                (Some(stop), transmittance) => (stop, transmittance),
                (None, transmittance) => return Flight { arrival: None, transmittance, unscattered: 1.0 },
            }
        } else {
            let point = self.geometry.point(ray, &hit);
            let ((outside, transmittance), face) = (self.travel(ray, hit.distance, media), Face::default());
            (
                Stop { distance: hit.distance, hit, ray: *ray, point, opacity: 1.0, face, outside, stated_back: 0 },
                transmittance,
            )
        };
        Flight { arrival: Some(self.arrive(stop, wavelength)), transmittance, unscattered: 1.0 }
    }

    /// The transmittance in a scene without media.
    #[inline(always)]
    pub(crate) fn transmittance_of_surfaces(&self, ray: &Ray, distance: f32, media: Media) -> Rgb {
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
        if surface.rank | surface.stated_back > 0 && direction.dot(surface.point.normal) < 0.0 {
            let face = Face { rank: surface.rank, is_cavity: surface.is_cavity, is_reversed: false };
            let behind = self.interiors.behind(face, surface.outside);
            if surface.stated_back > 0 { self.interiors.stating(behind, surface.stated_back) } else { behind }
        } else {
            surface.outside
        }
    }

    /// The media around a point. It costs a few rays if the scene tracks media.
    pub fn media_at(&self, point: Vec3) -> Media {
        self.with_stated_medium(point, self.interiors.around(point, &self.geometry))
    }

    /// The media far from all objects.
    pub(crate) fn media_beyond(&self) -> Media {
        self.with_stated_medium(self.bounds().center() + ODD_DIRECTIONS[0] * 2.0 * self.radius(), Media::default())
    }

    pub(crate) fn absorbs_at(&self, point: Vec3) -> bool {
        let media = self.media_at(point);
        self.absorption(media) != Rgb::ZERO || self.interiors.medium(media, true).is_some()
    }

    /// The media that fill a whole box; `None` if they may differ within it.
    pub fn media_throughout(&self, bounds: Bounds) -> Option<Media> {
        let is_uniform = bounds.min == bounds.max || !self.interiors.come_near(bounds);
        is_uniform.then(|| self.media_at(bounds.center()))
    }

    #[inline(never)]
    fn pass_through(&self, first_hit: Option<Hit>, ray: Ray, max_distance: f32, media: Media) -> (Option<Stop>, Rgb) {
        let mut transmittance = Rgb::ONE;
        match self.follow(first_hit, ray, max_distance, media, self.absorbing(&mut transmittance)) {
            End::Surface(stop) => (Some(stop), transmittance),
            End::Reached => (None, transmittance),
            End::Halted(()) | End::Stuck => (None, Rgb::ZERO),
        }
    }

    #[inline(always)]
    fn absorbing(&self, transmittance: &mut Rgb) -> impl FnMut(Leg) -> ControlFlow<()> {
        move |leg| {
            *transmittance *= self.unabsorbed(leg.media, leg.length);
            Continue(())
        }
    }

    /// Shows `visit` each leg of the way to the next real surface, or to `max_distance`.
    #[inline(always)]
    pub(crate) fn follow<B>(
        &self,
        mut next_hit: Option<Hit>,
        ray: Ray,
        max_distance: f32,
        media: Media,
        mut visit: impl FnMut(Leg) -> ControlFlow<B>,
    ) -> End<B> {
        let target = max_distance.is_finite().then(|| ray.at(max_distance));
        let mut rest = Leg { ray, length: max_distance, media, start: 0.0 };
        for _ in 0..MAX_CROSSINGS {
            let leg = Leg { length: next_hit.map_or(rest.length, |hit| hit.distance), ..rest };
            let crossed = match self.seals_across(&leg.ray, leg.length) {
                Some(seals) => self.cross_seals(seals, leg, &mut visit),
                None => visit(leg).map_continue(|()| leg.media),
            };
            let (hit, media) = match (crossed, next_hit) {
                (Break(halt), _) => return End::Halted(halt),
                (Continue(_), None) => return End::Reached,
                (Continue(media), Some(hit)) => (hit, media),
            };
            let distance = leg.start + leg.length;
            let (point, media) = match self.meet(hit, leg.ray, media, distance) {
                Break(stop) => return End::Surface(stop),
                Continue(beyond) => beyond,
            };

            let next = point.ray_toward(leg.ray.direction);
            let (ray, length) = match target {
                Some(target) if (target - next.origin).dot(next.direction) <= 0.0 => return End::Reached,
                // Aiming anew keeps the sideways step off this surface from carrying the ray into the target's.
                Some(target) => Ray::between(next.origin, target),
                None => (next, f32::INFINITY),
            };
            (rest, next_hit) = (Leg { ray, length, media, start: distance }, self.geometry.intersect(&ray, length));
        }
        End::Stuck
    }

    /// False only if a ray surely stops at this hit.
    #[inline]
    pub(crate) fn may_pass(&self, hit: &Hit) -> bool {
        let material = &self.materials[self.material_of[hit.object as usize] as usize];
        material.has_cutout()
            || material.is_interface()
            || self.interiors.can_hide && self.interiors.face_at(hit).rank > 0
    }

    /// Stops at a hit, or else gives its point and the media beyond it.
    #[inline(always)]
    fn meet(&self, hit: Hit, ray: Ray, arrives_in: Media, distance: f32) -> ControlFlow<Stop, (SurfacePoint, Media)> {
        let (interiors, material) = (&self.interiors, &self.materials[self.material_of[hit.object as usize] as usize]);
        let (mut point, face) = (self.geometry.point(&ray, &hit), interiors.face_at(&hit));
        if face.is_reversed {
            (point.normal, point.shading_normal) = (-point.normal, -point.shading_normal);
        }
        let entering = ray.direction.dot(point.normal) < 0.0;
        let mut outside = if entering { arrives_in } else { interiors.in_front(face, arrives_in) };
        let (mut inside, mut stated_back) = (interiors.behind(face, outside), 0);
        if let Some(sides) = interiors.sides_of(hit.object) {
            stated_back = sides[usize::from(!face.is_reversed)];
            outside = interiors.stating(outside, sides[usize::from(face.is_reversed)]);
            inside = interiors.stating(inside, stated_back);
        }

        let nests = face.rank > 0 && material.boundary().is_some_and(|it| it.refracts && it.outside_ior.is_none());
        let hidden = material.is_interface()
            || nests && interiors.can_hide && interiors.filling(outside) == interiors.filling(inside);
        let has_holes = material.has_cutout();
        let opacity = if has_holes { material.opacity(self.geometry.parameterization(&ray, &hit).uv) } else { 1.0 };
        if !hidden && (!has_holes || hash_to_unit(point.position, ray.direction) < opacity) {
            return Break(Stop { hit, ray, point, opacity, face, outside, stated_back, distance });
        }
        Continue((point, if entering { inside } else { outside }))
    }

    /// The media at the end of a way that meets no surface, and the share of light that gets there.
    #[inline(always)]
    fn travel(&self, ray: &Ray, distance: f32, media: Media) -> (Media, Rgb) {
        match self.seals_across(ray, distance) {
            Some(seals) => self.travel_past(seals, ray, distance, media),
            None => (media, self.unabsorbed(media, distance)),
        }
    }

    #[inline(always)]
    fn seals_across(&self, ray: &Ray, distance: f32) -> Option<&Seals> {
        match &self.interiors.exposed_seals {
            Some(seals) if seals.geometry.occluded(ray, distance) => Some(seals),
            _ => None,
        }
    }

    #[inline(never)]
    fn travel_past(&self, seals: &Seals, ray: &Ray, length: f32, media: Media) -> (Media, Rgb) {
        let (way, mut transmittance) = (Leg { ray: *ray, length, media, start: 0.0 }, Rgb::ONE);
        let beyond = self.cross_seals(seals, way, &mut self.absorbing(&mut transmittance));
        (beyond.continue_value().unwrap_or(media), transmittance)
    }

    /// Cuts a way that meets no surface into legs at the seals, and gives the media at its end.
    #[inline(never)]
    fn cross_seals<B>(
        &self,
        seals: &Seals,
        way: Leg,
        visit: &mut impl FnMut(Leg) -> ControlFlow<B>,
    ) -> ControlFlow<B, Media> {
        let (mut travelled, mut media) = (0.0, way.media);
        let leg = |from: f32, to: f32, media| Leg {
            ray: Ray::new(way.ray.at(from), way.ray.direction),
            length: to - from,
            media,
            start: way.start + from,
        };
        for hit in seals.geometry.all_hits(&way.ray, way.length) {
            visit(leg(travelled, hit.distance, media))?;
            (travelled, media) = (hit.distance, self.interiors.across_seal(seals.faces[hit.object as usize], media));
        }
        visit(leg(travelled, way.length, media)).map_continue(|()| media)
    }

    #[inline(always)]
    fn filling(&self, media: Media) -> Option<&Boundary> {
        self.materials[self.interiors.filling(media)? as usize].boundary()
    }

    /// Per scene unit, by the solid that fills the space.
    pub(crate) fn absorption(&self, media: Media) -> Rgb {
        self.filling(media).map_or(Rgb::ZERO, |solid| solid.absorption)
    }

    /// A leg to infinity loses nothing: light from infinity starts in the vacuum, and both directions must agree.
    #[inline(always)]
    pub(crate) fn unabsorbed(&self, media: Media, distance: f32) -> Rgb {
        match self.filling(media) {
            Some(medium) if medium.absorption != Rgb::ZERO && distance.is_finite() => {
                (medium.absorption * -distance).exp()
            }
            _ => Rgb::ONE,
        }
    }

    #[inline(always)]
    pub(crate) fn arrive(&self, stop: Stop, wavelength: f32) -> Arrival {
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
        let (eta, disperses) = match material.boundary().filter(|boundary| boundary.refracts) {
            Some(boundary) => self.relative_index(boundary, stop.face, stop.outside, wavelength),
            None => (1.0, false),
        };
        let site = Site { uv, eta };
        let (albedo, is_matte) = material.albedo_and_matte(uv);
        let Stop { face: Face { rank, is_cavity, .. }, outside, stated_back, .. } = stop;
        Arrival {
            surface: Surface {
                point,
                albedo,
                is_matte,
                is_in_medium: false,
                stated_back,
                is_cavity,
                rank,
                material: index,
                outside,
                site,
                tangent,
            },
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
    (hash_of(position, direction) >> 40) as f32 / (1 << 24) as f32
}

pub(crate) fn hash_of(position: Vec3, direction: Vec3) -> u64 {
    let words = position.to_array().into_iter().chain(direction.to_array());
    let hash = words.fold(0x243f_6a88_85a3_08d3_u64, |hash, word| {
        let mixed = (hash ^ u64::from(word.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ (mixed >> 29)
    });
    hash.wrapping_mul(0xbf58_476d_1ce4_e5b9)
}
