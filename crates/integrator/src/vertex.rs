//! The vertices of subpaths, as they are stored.

use std::hint::black_box;
use std::mem::offset_of;

use glam::Vec3;
use vcm_scene::{Rgb, Surface};

use crate::radius::share_after;
use crate::wavelengths::Hue;
use crate::weights::{Approach, Link, Passage};

/// A point where a subpath met a surface.
///
/// Photons are read in no order, so all that a merge needs of one, up to the surface's normal, is in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Vertex {
    /// The direction to the previous vertex, or to the camera or light.
    pub back: Vec3,
    /// On arrival, before scattering here.
    pub throughput: Rgb,
    pub link: Link,
    /// The segments from the start of the subpath to here.
    pub length: u16,
    /// The subpath's number in its chunk.
    pub path: u16,
    pub hue: Hue,
    /// Whether a connection or a merge can be made here: whether the material has a lobe that is not specular.
    pub can_join: bool,
    /// Whether the material can cast a caustic.
    pub focuses: bool,
    pub surface: Surface,
    /// The probability that a ray stops here.
    pub opacity: f32,
    /// The probability of surviving Russian roulette here, unless the vertex is next to the camera.
    pub survival: f32,
    /// How the subpath's own walk went on, if it did.
    pub passage: Passage,
    pub approach: Approach,
    /// The previous vertex's place in the same list, unless this is the first.
    pub previous: u32,
    /// The number that chose the lobe by which the walk went on; the audit repeats the choice.
    pub lobe_choice: f32,
    /// The probability that the walk was not dropped here as faint.
    pub spared: f32,
}

const _: () = assert!(size_of::<Vertex>() == 192 && offset_of!(Vertex, surface.point.normal) + size_of::<Vec3>() <= 64);

impl Vertex {
    #[inline(always)]
    pub fn is_first(&self) -> bool {
        self.length == 1
    }

    /// The count of a merge here, per light path and in whole disks. On a cut-out a second ray has to stop here too.
    #[inline(always)]
    pub fn merge_count(&self) -> f32 {
        self.opacity * share_after(self.approach.halvings)
    }

    /// Reads a little from each of the vertex's three cache lines, to fetch them.
    #[inline(always)]
    pub fn touch(&self) {
        black_box((self.length, self.surface.point.offset, self.opacity));
    }
}

/// A vertex and those that came before it.
#[derive(Clone, Copy)]
pub(crate) struct Subpath<'a> {
    pub last: &'a Vertex,
    list: &'a [Vertex],
}

impl<'a> Subpath<'a> {
    /// The subpath that ends at `list[last]`.
    #[inline(always)]
    pub fn new(list: &'a [Vertex], last: u32) -> Self {
        Self { last: &list[last as usize], list }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.last.length.into()
    }

    /// From the last vertex to the first.
    #[inline(always)]
    pub fn backward(self) -> impl Iterator<Item = &'a Vertex> {
        std::iter::successors(Some(self.last), move |vertex| {
            (!vertex.is_first()).then(|| &self.list[vertex.previous as usize])
        })
    }

    /// From the first vertex to the last; empty for no subpath.
    pub fn vertices(subpath: Option<Self>) -> Vec<&'a Vertex> {
        let mut vertices: Vec<_> = subpath.into_iter().flat_map(Self::backward).collect();
        vertices.reverse();
        vertices
    }
}

/// Empties a list, and makes room for `count` vertices. Lists that doubled as they grew would leave gaps in the heap.
pub(crate) fn clear_for(list: &mut Vec<Vertex>, count: usize) {
    list.clear();
    if list.capacity() < count {
        *list = Vec::with_capacity(count + count / 4);
    }
}
