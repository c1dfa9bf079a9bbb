//! Vertices as the engine stores them: those of many subpaths in one list, each with what the features note on it.

use std::ops::Deref;

use crate::features::adaptive_disks::DiskShare;
use crate::features::chains::Crowding;
use crate::features::dispersion::Band;
use crate::features::merge_rule::LitBy;
use crate::vcm::vertex::Vertex;

/// Merges read camera vertices in no order, so each fills whole cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct StoredVertex {
    pub vertex: Vertex,
    /// The previous vertex's place in the same list. A light subpath's first vertex has its light's number here.
    pub previous: u32,
    /// The subpath's number in its chunk.
    pub path: u16,
    pub band: Band,
    /// Whether the material can cast a caustic.
    pub is_caster: bool,
    pub is_connectible: bool,
    /// In a camera subpath this holds only once the walk has gone on.
    pub lit_by: LitBy,
    /// The share of the pixel's disk for a merge here. Class 0 keeps the whole disk, so in a light subpath this is class 1's.
    pub disk: DiskShare,
    pub crowding: Crowding,
}

impl Deref for StoredVertex {
    type Target = Vertex;

    #[inline(always)]
    fn deref(&self) -> &Vertex {
        &self.vertex
    }
}

impl StoredVertex {
    /// The number of the light, at a light subpath's first vertex.
    #[inline(always)]
    pub fn light(&self) -> usize {
        self.previous as usize
    }

    /// Reads a little from all over the vertex, to fetch its cache lines.
    #[inline(always)]
    pub fn prefetch(&self) {
        std::hint::black_box((
            self.path,
            self.surface.point.offset,
            self.surface.site.uv.x,
            self.back.x,
            self.length(),
        ));
    }
}

/// A vertex and those that came before it.
#[derive(Clone, Copy)]
pub(crate) struct Subpath<'a> {
    pub last: &'a StoredVertex,
    list: &'a [StoredVertex],
}

impl<'a> Subpath<'a> {
    /// The subpath that ends at `list[last]`.
    #[inline(always)]
    pub fn new(list: &'a [StoredVertex], last: u32) -> Self {
        Self { last: &list[last as usize], list }
    }

    /// The subpath that ends at a vertex which is not in the list, though those before it are.
    #[inline(always)]
    pub fn ending_at(list: &'a [StoredVertex], last: &'a StoredVertex) -> Self {
        Self { last, list }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.last.length().into()
    }

    /// From the last vertex to the first.
    #[inline(always)]
    pub fn backward(self) -> impl Iterator<Item = &'a StoredVertex> + Clone {
        std::iter::successors(Some(self.last), move |vertex| {
            (!vertex.is_first()).then(|| &self.list[vertex.previous as usize])
        })
    }

    /// From the first vertex to the last; empty for no subpath.
    pub fn vertices(subpath: Option<Self>) -> Vec<StoredVertex> {
        let mut vertices: Vec<_> = subpath.into_iter().flat_map(Self::backward).copied().collect();
        vertices.reverse();
        vertices
    }
}
const _: () = assert!(size_of::<StoredVertex>() == 192);
