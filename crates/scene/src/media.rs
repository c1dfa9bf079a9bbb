//! What fills the space between surfaces: nested dielectrics by priority (Schmidt and Budge 2002), and absorption.

use glam::{DAffine3, DVec3, Vec2, Vec3};
use vcm_geometry::{Bounds, Geometry, Ray};

use crate::Rgb;
use crate::materials::{Boundary, Material};
use crate::placement::Placed;

/// The interiors that a point lies in. Only the four of highest priority are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Media([Rank; 4]);

/// An interior's place in the order of priority, from 1 up. 0 is the vacuum.
pub(crate) type Rank = u16;

impl Media {
    /// The interior that fills the space.
    #[inline]
    pub(crate) fn top(self) -> Rank {
        self.0[0]
    }

    #[inline]
    pub(crate) fn with(mut self, mut rank: Rank) -> Self {
        for slot in &mut self.0 {
            if rank > *slot {
                std::mem::swap(slot, &mut rank);
            }
        }
        self
    }

    pub(crate) fn without(mut self, rank: Rank) -> Self {
        if let Some(at) = self.0.iter().position(|&held| held == rank) {
            self.0[at] = 0;
            self.0[at..].rotate_left(1);
        }
        self
    }
}

/// All the objects of one refracting material.
struct Interior {
    material: usize,
    objects: Vec<u32>,
    /// A point on the boundary. Containment rays aim at it, so that they also cross an open water surface.
    landmark: Vec3,
}

/// The scene's interiors by rising priority. Empty if none absorbs and none meets another: then no path tracks them.
#[derive(Default)]
pub(crate) struct Interiors {
    by_rank: Vec<Interior>,
    /// For each material; 0 if it has no interior.
    ranks: Vec<Rank>,
}

/// A point inside a primitive, away from its edges and its symmetries.
const OFF_CENTER: Vec2 = Vec2::new(0.371, 0.419);

impl Interiors {
    pub fn new(geometry: &Geometry, materials: &[Material], material_of: &[u32]) -> Result<Self, String> {
        let mut objects_of = vec![Vec::new(); materials.len()];
        for (object, &material) in (0..).zip(material_of) {
            if materials[material as usize].boundary().is_some() && geometry.primitive_count(object) > 0 {
                objects_of[material as usize].push(object);
            }
        }
        let mut by_rank: Vec<Interior> = (objects_of.into_iter().enumerate())
            .filter_map(|(material, objects)| {
                let first = *objects.first()?;
                let middle = geometry.primitive_count(first) / 2;
                Some(Interior {
                    material,
                    objects,
                    landmark: geometry.sample_point(first, middle, OFF_CENTER).0.position,
                })
            })
            .collect();

        let boundary = |interior: &Interior| materials[interior.material].boundary();
        let absorbs = by_rank.iter().filter_map(boundary).any(|boundary| boundary.absorption != Rgb::ZERO);
        let nests = by_rank.iter().filter_map(boundary).any(|boundary| boundary.outside_ior.is_none());
        let all: Vec<u32> = by_rank.iter().flat_map(|interior| interior.objects.iter().copied()).collect();
        // An open surface, such as water's, can hold an object that is far from its bounds.
        if !(absorbs || nests && all.len() > 1) {
            return Ok(Self::default());
        }
        if by_rank.len() > Rank::MAX.into() {
            return Err(format!("{} refracting materials are more than the limit of {}", by_rank.len(), Rank::MAX));
        }

        by_rank.sort_by_cached_key(|interior| {
            let size = interior.objects.iter().map(|&object| size_of(geometry, object)).fold(0.0, f32::max);
            (boundary(interior).map(|boundary| boundary.priority), std::cmp::Reverse(size.to_bits()))
        });
        let mut ranks = vec![0; materials.len()];
        for (rank, interior) in (1..=Rank::MAX).zip(&by_rank) {
            ranks[interior.material] = rank;
        }
        Ok(Self { by_rank, ranks })
    }

    /// Whether one boundary may lie inside the interior of another.
    pub fn can_hide(&self) -> bool {
        self.by_rank.iter().map(|interior| interior.objects.len()).sum::<usize>() > 1
    }

    #[inline]
    pub fn rank_of(&self, material: u32) -> Rank {
        self.ranks.get(material as usize).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub fn filling<'a>(&self, media: Media, materials: &'a [Material]) -> Option<&'a Boundary> {
        materials[self.by_rank[usize::from(media.top().checked_sub(1)?)].material].boundary()
    }

    /// Whether some boundary's box meets this one, so that its parts may lie in different media.
    pub fn come_near(&self, geometry: &Geometry, bounds: Bounds) -> bool {
        let mut boundaries = self.by_rank.iter().flat_map(|interior| &interior.objects);
        boundaries.any(|&other| geometry.object_bounds(other).overlaps(&bounds))
    }

    /// A ray that leaves an interior more often than it has entered it began inside.
    pub fn around(&self, point: Vec3, geometry: &Geometry, material_of: &[u32]) -> Media {
        let mut media = Media::default();
        for (rank, interior) in (1..=Rank::MAX).zip(&self.by_rank) {
            let mut ray = Ray::new(point, (interior.landmark - point).normalize_or(Vec3::Z));
            let mut entered = 0;
            for _ in 0..crate::tracing::MAX_CROSSINGS {
                let Some(hit) = geometry.intersect(&ray, f32::INFINITY) else { break };
                let crossing = geometry.point(&ray, &hit);
                if material_of[hit.object as usize] as usize == interior.material {
                    match (crossing.normal.dot(ray.direction) < 0.0, entered) {
                        (true, _) => entered += 1,
                        (false, 0) => media = media.with(rank),
                        (false, _) => entered -= 1,
                    }
                }
                ray = crossing.ray_toward(ray.direction);
            }
        }
        media
    }

    /// Grows the smaller of any two refracting objects that share a face, and returns those that grew.
    ///
    /// A ray finds only one of two coincident faces. Once the objects overlap a little, priorities decide.
    pub fn overlap_touching(&self, geometry: &Geometry, material_of: &[u32], placed: &mut [Placed]) -> Vec<u32> {
        const PROBES: u32 = 256;
        const GROWTH: f64 = 1.0005;
        let mut grown = Vec::new();
        for &object in self.by_rank.iter().flat_map(|interior| &interior.objects) {
            let primitives = geometry.primitive_count(object);
            for probe in 0..PROBES {
                let primitive = (u64::from(probe) * u64::from(primitives) / u64::from(PROBES)) as u32;
                let u = (OFF_CENTER + Vec2::new(0.754_877_7, 0.569_840_3) * probe as f32).fract();
                let (point, _) = geometry.sample_point(object, primitive, u);
                let [front, back] = [point.normal, -point.normal].map(|side| point.lifted_toward(side));
                for (start, direction) in [(front, -point.normal), (back, point.normal)] {
                    let ray = Ray::new(start, direction);
                    let Some(hit) = geometry.intersect(&ray, 4.0 * point.offset) else { continue };
                    let refracts = self.rank_of(material_of[hit.object as usize]) > 0;
                    if hit.object != object
                        && refracts
                        && geometry.point(&ray, &hit).normal.dot(point.normal).abs() > 0.999
                    {
                        let key = |object: u32| (size_of(geometry, object).to_bits(), object);
                        grown.push(std::cmp::min_by_key(object, hit.object, |&object| key(object)));
                    }
                }
            }
        }
        grown.sort_unstable();
        grown.dedup();
        for &object in &grown {
            let shape = &mut placed[object as usize];
            let (min, max) = shape.object(DVec3::ZERO).bounds();
            let shift = DAffine3::from_translation((min + max) / 2.0 * (1.0 - GROWTH));
            shape.to_world = shift * DAffine3::from_scale(DVec3::splat(GROWTH)) * shape.to_world;
        }
        grown
    }
}

fn size_of(geometry: &Geometry, object: u32) -> f32 {
    let bounds = geometry.object_bounds(object);
    bounds.min.distance(bounds.max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_highest_rank_fills_the_space_whatever_the_order_of_entry() {
        let media = Media::default().with(2).with(7).with(2).with(5);
        assert_eq!(media, Media::default().with(7).with(5).with(2).with(2));
        assert_eq!(media.top(), 7);
        assert_eq!(media.without(7).top(), 5);
        assert_eq!(media.without(7).without(5).without(2).top(), 2);
        assert_eq!(media.without(3), media);
    }
}
