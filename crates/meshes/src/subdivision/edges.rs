//! Which triangles meet at which edges.

use rayon::prelude::*;

/// Corner `c` is corner `c % 3` of triangle `c / 3`. It also names the side that leaves it.
pub(super) type Corner = u32;

pub(super) fn next(corner: Corner) -> Corner {
    if corner % 3 == 2 { corner - 2 } else { corner + 1 }
}

pub(super) fn previous(corner: Corner) -> Corner {
    next(next(corner))
}

/// The side or sides that lie on an edge.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub side: Corner,
    /// The side that runs the other way. There is none on a boundary, and we count as boundary any edge where more
    /// than two triangles meet, or two that face opposite ways.
    pub twin: Option<Corner>,
}

pub(super) struct Edges<'a> {
    vertices: &'a [u32],
    pub list: Vec<Edge>,
    edge_of_side: Vec<u32>,
}

impl<'a> Edges<'a> {
    pub fn new(triangles: &'a [[u32; 3]]) -> Self {
        let vertices = triangles.as_flattened();
        let ends = |side: Corner| (vertices[side as usize], vertices[next(side) as usize]);
        let key = |side: Corner| {
            let (from, to) = ends(side);
            (from.min(to), from.max(to), side)
        };
        let mut sides: Vec<_> = (0..vertices.len() as Corner).into_par_iter().map(key).collect();
        sides.par_sort_unstable();

        let mut list = Vec::with_capacity(sides.len() / 2);
        let mut edge_of_side = vec![0; sides.len()];
        for together in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            together.iter().for_each(|&(.., side)| edge_of_side[side as usize] = list.len() as u32);
            let twin = match *together {
                [(.., side), (.., twin)] if ends(side) != ends(twin) => Some(twin),
                _ => None,
            };
            list.push(Edge { side: together[0].2, twin });
        }
        Self { vertices, list, edge_of_side }
    }

    pub fn vertex(&self, corner: Corner) -> usize {
        self.vertices[corner as usize] as usize
    }

    pub fn ends(&self, edge: &Edge) -> [usize; 2] {
        [self.vertex(edge.side), self.vertex(next(edge.side))]
    }

    pub fn twin(&self, side: Corner) -> Option<Corner> {
        let edge = self.list[self.edge_of_side[side as usize] as usize];
        edge.twin.map(|twin| if twin == side { edge.side } else { twin })
    }

    /// Four triangles for each, with edge `e`'s new vertex numbered `vertex_count + e`.
    pub fn quartered(&self, vertex_count: usize) -> Vec<[u32; 3]> {
        let quarter = |(&[a, b, c], edges): (&[u32; 3], &[u32; 3])| {
            let [ab, bc, ca] = edges.map(|edge| vertex_count as u32 + edge);
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        let triangles = self.vertices.as_chunks().0.par_iter().zip(self.edge_of_side.as_chunks().0);
        triangles.map(quarter).collect::<Vec<_>>().into_flattened()
    }
}
