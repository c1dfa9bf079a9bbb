//! What fills the space between surfaces: nested dielectrics by priority (Schmidt and Budge 2002).
//!
//! A ray carries the solids that it is in, and updates them at each face. `solids` builds the tables for that.

use std::sync::Arc;

use glam::Vec3;
use vcm_geometry::{Bounds, Geometry, Hit, Ray};

/// The interiors that a point lies in. Only the four of highest priority are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Media([Rank; 4]);

/// An interior's place in the order of priority, from 1 up. 0 is the vacuum.
pub(crate) type Rank = u16;

impl Media {
    /// The interior that fills the space.
    #[inline]
    fn top(self) -> Rank {
        self.0[0]
    }

    #[inline]
    fn with(mut self, mut rank: Rank) -> Self {
        for slot in &mut self.0 {
            if rank > *slot {
                std::mem::swap(slot, &mut rank);
            }
        }
        self
    }

    fn without(mut self, rank: Rank) -> Self {
        if let Some(at) = self.0.iter().position(|&held| held == rank) {
            self.0[at] = 0;
            self.0[at..].rotate_left(1);
        }
        self
    }
}

/// What lies behind a surface. The default is a surface that bounds nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Face {
    pub rank: Rank,
    /// Whether the space in front is a cavity of the solid.
    pub is_cavity: bool,
    /// Whether the model's normal points into the solid, and must be turned round.
    pub is_reversed: bool,
}

/// What fills the solids of one rank.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Interior {
    /// `None` for the vacuum in a cavity.
    pub material: Option<u32>,
    /// The rank of the vacuum in its cavities, which keeps out the liquid that it is immersed in; 0 if there is none.
    pub cavity: Rank,
    /// If not, the index is that of the interior around it, as in a cloud of ink under water.
    pub sets_index: bool,
    /// If not, the medium around it goes on through it.
    pub sets_medium: bool,
    pub medium: Option<u32>,
}

/// Finds the piece that a triangle belongs to: a connected part of one object.
#[derive(Default)]
pub(crate) struct PieceMap(pub Vec<Option<ObjectPieces>>);

/// The pieces of one object, which are numbered in a row.
#[derive(Clone)]
pub(crate) struct ObjectPieces {
    pub first: u32,
    /// Counts from `first`. `None` if the object is all one piece.
    pub by_triangle: Option<Arc<[u32]>>,
}

impl PieceMap {
    #[inline]
    pub fn at(&self, hit: &Hit) -> Option<usize> {
        let pieces = self.0.get(hit.object as usize)?.as_ref()?;
        Some((pieces.first + pieces.by_triangle.as_ref().map_or(0, |table| table[hit.primitive as usize])) as usize)
    }
}

/// Invisible surfaces that close open solids. They scatter nothing, and their normals mean nothing.
pub(crate) struct Seals {
    pub geometry: Geometry,
    /// For each object of the geometry.
    pub faces: Vec<Face>,
}

/// The scene's solids. Empty if none absorbs, holds a medium or can meet another: then no path tracks them.
#[derive(Default)]
pub(crate) struct Interiors {
    /// From rank 1 up.
    pub by_rank: Vec<Interior>,
    pub pieces: PieceMap,
    /// For each piece.
    pub faces: Vec<Face>,
    /// The seals of all open solids.
    pub seals: Option<Seals>,
    /// Those that rays must heed: all but the seals of a liquid that an opaque basin already holds in.
    pub exposed_seals: Option<Seals>,
    /// A box around each solid.
    pub bounds: Vec<Bounds>,
    /// Whether one face may lie inside the interior of another solid.
    pub can_hide: bool,
    /// The medium wherever no interior sets one.
    pub world: Option<u32>,
    /// For each object, if any states its sides: the ranks of the media in front of it and behind it.
    pub sides: Vec<Option<[Rank; 2]>>,
    /// Stated media have the ranks from this one up, above all solids: first the vacuum, and then each medium.
    pub first_stated: Rank,
}

/// Directions that no modeller lines anything up with.
pub(crate) const ODD_DIRECTIONS: [Vec3; 3] =
    [Vec3::new(0.2873, 0.4391, 0.8513), Vec3::new(-0.5711, -0.6473, 0.5048), Vec3::new(0.6959, -0.5347, -0.4794)];

impl Interiors {
    #[inline]
    pub fn face_at(&self, hit: &Hit) -> Face {
        self.pieces.at(hit).map_or_else(Face::default, |piece| self.faces[piece])
    }

    /// The material whose interior fills the space; `None` for the vacuum.
    #[inline(always)]
    pub fn filling(&self, media: Media) -> Option<u32> {
        let top = &self.by_rank[usize::from(media.top().checked_sub(1)?)];
        if top.sets_index { top.material } else { self.filling_under_media(media) }
    }

    #[inline(never)]
    fn filling_under_media(&self, media: Media) -> Option<u32> {
        self.each(media).find(|interior| interior.sets_index)?.material
    }

    /// The medium that scatters there. A ray without an end has slipped out of its solid through a crack, and has none.
    #[inline]
    pub fn medium(&self, media: Media, has_end: bool) -> Option<u32> {
        let found = self.each(media).find(|interior| interior.sets_medium);
        found.map_or(self.world, |interior| interior.medium.filter(|_| has_end || interior.material.is_none()))
    }

    /// By falling priority.
    #[inline]
    fn each(&self, media: Media) -> impl Iterator<Item = &Interior> {
        media.0.into_iter().map_while(|rank| Some(&self.by_rank[usize::from(rank.checked_sub(1)?)]))
    }

    /// Adds the media that objects state for their sides, in a scene with `count` media.
    pub fn state(&mut self, sides: &[Option<[Option<u32>; 2]>], count: usize) -> Result<(), String> {
        if sides.iter().all(Option::is_none) {
            return Ok(());
        }
        self.first_stated = self.by_rank.len() as Rank;
        let stated = |medium| Interior { medium, sets_medium: true, ..Interior::default() };
        self.by_rank.extend([None].into_iter().chain((0..count as u32).map(Some)).map(stated));
        if self.by_rank.len() > Rank::MAX.into() {
            return Err(format!("{} solids and media are more than the limit of {}", self.by_rank.len(), Rank::MAX));
        }
        self.first_stated += 1;
        self.sides = sides.iter().map(|sides| sides.map(|sides| sides.map(|side| self.rank_of(side)))).collect();
        Ok(())
    }

    fn rank_of(&self, medium: Option<u32>) -> Rank {
        self.first_stated + medium.map_or(0, |medium| medium as Rank + 1)
    }

    pub fn world_rank(&self) -> Rank {
        self.rank_of(self.world)
    }

    pub fn has_sides(&self) -> bool {
        !self.sides.is_empty()
    }

    #[inline]
    pub fn sides_of(&self, object: u32) -> Option<[Rank; 2]> {
        *self.sides.get(object as usize)?
    }

    /// The same solids, with this stated medium in place of any other. The world's own needs no rank.
    pub fn stating(&self, media: Media, rank: Rank) -> Media {
        let solids = if media.top() >= self.first_stated { media.without(media.top()) } else { media };
        if rank == self.world_rank() { solids } else { solids.with(rank) }
    }

    /// The media behind a face, from those in front of it.
    #[inline]
    pub fn behind(&self, face: Face, front: Media) -> Media {
        (if face.is_cavity { front.without(self.cavity_of(face)) } else { front }).with(face.rank)
    }

    /// The media in front of a face, from those behind it.
    pub fn in_front(&self, face: Face, behind: Media) -> Media {
        let front = behind.without(face.rank);
        if face.is_cavity { front.with(self.cavity_of(face)) } else { front }
    }

    /// The media on the other side of a seal.
    pub fn across_seal(&self, face: Face, media: Media) -> Media {
        if media.0.contains(&face.rank) { self.in_front(face, media) } else { self.behind(face, media) }
    }

    fn cavity_of(&self, face: Face) -> Rank {
        self.by_rank[usize::from(face.rank - 1)].cavity
    }

    /// The box around all objects, enlarged if a liquid reaches well beyond it to hold the camera or a lamp.
    pub fn enclosing(&self, objects: Bounds) -> Bounds {
        let all = self.seals.as_ref().map_or(objects, |seals| objects.union(seals.geometry.bounds()));
        if all.diagonal().distance(objects.diagonal()) > 5e-3 * objects.diagonal().length() { all } else { objects }
    }

    /// Whether some solid's box meets this one, so that its parts may lie in different media.
    pub fn come_near(&self, bounds: Bounds) -> bool {
        self.bounds.iter().any(|solid| solid.overlaps(&bounds))
    }

    /// The media around a point. One ray can slip through a crack, so the majority of three decides.
    pub fn around(&self, point: Vec3, geometry: &Geometry) -> Media {
        if self.faces.is_empty() {
            return Media::default();
        }
        let from = |direction: usize| self.at_origin(&Ray::new(point, ODD_DIRECTIONS[direction].normalize()), geometry);
        let (first, second) = (from(0), from(1));
        if first != second && second == from(2) { second } else { first }
    }

    /// Walks the ray backward from infinity, where there is vacuum.
    fn at_origin(&self, ray: &Ray, geometry: &Geometry) -> Media {
        enum Crossing {
            Inward,
            Outward,
            Seal,
        }
        let mut crossings = Vec::new();
        for hit in geometry.all_hits(ray, f32::INFINITY) {
            let face = self.face_at(&hit);
            if face.rank > 0 {
                let is_inward = (geometry.point(ray, &hit).normal.dot(ray.direction) > 0.0) != face.is_reversed;
                crossings.push((hit.distance, face, if is_inward { Crossing::Inward } else { Crossing::Outward }));
            }
        }
        if let Some(seals) = &self.seals {
            let hits = seals.geometry.all_hits(ray, f32::INFINITY).into_iter();
            crossings.extend(hits.map(|hit| (hit.distance, seals.faces[hit.object as usize], Crossing::Seal)));
        }
        crossings.sort_by(|a, b| b.0.total_cmp(&a.0));
        crossings.into_iter().fold(Media::default(), |media, (_, face, crossing)| match crossing {
            Crossing::Inward => self.behind(face, media),
            Crossing::Outward => self.in_front(face, media),
            Crossing::Seal => self.across_seal(face, media),
        })
    }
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
