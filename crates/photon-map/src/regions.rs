//! The parallel top of the Morton sort: it deals items into regions, each small enough for one core's cache.
//!
//! Each chunk of the input is sorted by itself, and each region then collects its slice of every chunk. No two
//! threads write to one array, and no size depends on the number of threads.

use std::ops::Range;

use rayon::prelude::*;

use crate::bounds::Bounds;
use crate::morton::{Grid, Located, spread};

const CHUNK_SIZE: usize = 16_384;
const REGION_SIZE: usize = 4096;

/// Chunks of the items that `convert(index, input)` makes and marks `true`.
pub(crate) fn select<I: Sync, T: Located>(inputs: &[I], convert: impl Fn(u32, &I) -> (T, bool) + Sync) -> Vec<Vec<T>> {
    let select_chunk = |(chunk, inputs): (usize, &[I])| {
        let mut items = Vec::with_capacity(inputs.len());
        // Which inputs are kept is unpredictable, so each is written to a small buffer, without a branch.
        let mut buffer = [T::default(); 256];
        for (first, inputs) in (chunk * CHUNK_SIZE..).step_by(buffer.len()).zip(inputs.chunks(buffer.len())) {
            let mut kept = 0;
            for (index, input) in (first..).zip(inputs) {
                let (item, keep) = convert(index as u32, input);
                buffer[kept] = item;
                kept += usize::from(keep);
            }
            items.extend_from_slice(&buffer[..kept]);
        }
        items
    };
    inputs.par_chunks(CHUNK_SIZE).enumerate().map(select_chunk).collect()
}

/// Calls `process` on each region, none of them empty, and returns the results in Morton order.
pub(crate) fn map<T: Located, O: Send>(mut chunks: Vec<Vec<T>>, process: &(impl Fn(&mut [T]) -> O + Sync)) -> Vec<O> {
    let len: usize = chunks.iter().map(Vec::len).sum();
    if len == 0 {
        return Vec::new();
    }
    if len <= REGION_SIZE {
        return vec![process(&mut chunks.concat())];
    }
    let bounds = chunks.par_iter().map(|chunk| spread(chunk)).reduce(|| Bounds::EMPTY, Bounds::union);
    let Some(grid) = Grid::new(&bounds, len) else {
        return chunks.concat().par_chunks_mut(REGION_SIZE).map(process).collect();
    };
    let chunk_starts: Vec<Vec<u32>> = chunks.par_iter_mut().map(|chunk| grid.sort(chunk)).collect();
    let items_before = |cell: usize| chunk_starts.iter().map(|starts| starts[cell] as usize).sum();
    let mut blocks = Vec::new();
    divide(0..grid.cells(), 0..len, &items_before, &mut blocks);

    let map_block = |cells: Range<usize>| {
        let slices = chunks.iter().zip(&chunk_starts);
        let slices = slices.map(|(chunk, starts)| &chunk[starts[cells.start] as usize..starts[cells.end] as usize]);
        let slices: Vec<&[T]> = slices.collect();
        let len: usize = slices.iter().map(|slice| slice.len()).sum();
        if len <= REGION_SIZE {
            return vec![process(&mut slices.concat())];
        }
        let slices_per_chunk = slices.len().div_ceil(len.div_ceil(CHUNK_SIZE));
        map(slices.par_chunks(slices_per_chunk).map(<[&[T]]>::concat).collect(), process)
    };
    // Regions differ greatly in cost, so each is a task of its own.
    let results: Vec<Vec<O>> = blocks.into_par_iter().with_max_len(1).map(map_block).collect();
    results.into_iter().flatten().collect()
}

/// Halves a block of `cells`, which holds `items`, until each part fits a region or is a single cell.
fn divide(
    cells: Range<usize>,
    items: Range<usize>,
    items_before: &impl Fn(usize) -> usize,
    blocks: &mut Vec<Range<usize>>,
) {
    if items.len() > REGION_SIZE && cells.len() > 1 {
        let middle = cells.start.midpoint(cells.end);
        let boundary = items_before(middle);
        divide(cells.start..middle, items.start..boundary, items_before, blocks);
        divide(middle..cells.end, boundary..items.end, items_before, blocks);
    } else if !items.is_empty() {
        blocks.push(cells);
    }
}
