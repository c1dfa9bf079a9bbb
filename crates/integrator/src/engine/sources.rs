//! Where a pass's light subpaths get their numbers: from the sampler, or from the states of Markov chains.
//!
//! The sampler's subpaths fill the first chunks, and the states the rest. The walk is the same for both.

use std::ops::Range;

use super::pass::Pass;
use crate::sampling::{PathKey, PrimarySample};

/// The subpaths of one task. Results are gathered chunk by chunk, so they do not depend on the thread count.
pub(super) const CHUNK: u64 = 256;

#[derive(Default)]
pub(crate) struct Sources {
    /// N / n(u) for each of the sampler's subpaths; empty if there are no chains.
    pub(super) scales: Vec<f32>,
    /// The states that the chains were in, each once and in random order, and what their throughputs are multiplied by.
    pub(super) states: Vec<PrimarySample>,
    pub(super) state_scales: Vec<f32>,
    /// The first states, which connections are made to. They have chunks of their own.
    pub(super) connected_states: usize,
    /// Chooses among the subpaths that pixels are joined to whole.
    pub(super) first_partner: u64,
    pub steps: u64,
    /// The mean target of the sampler's subpaths, and the mean acceptance of the steps.
    pub mean_target: f32,
    pub mean_acceptance: f32,
}

/// The subpaths of one chunk.
pub(crate) struct ChunkSource<'a> {
    /// Their numbers in the sampler.
    pub numbers: Range<u64>,
    /// For each, or empty: the numbers that replace the sampler's, and a factor on its throughput.
    pub given: &'a [PrimarySample],
    pub scales: &'a [f32],
}

/// States take their other numbers from a part of the sampler's sequence that no pass reaches.
const FIRST_STATE: u64 = 1 << 62;

impl Pass<'_> {
    /// Those of the sampler's subpaths.
    #[inline(always)]
    pub(super) fn plain_chunks(&self) -> usize {
        self.budget.light_paths.div_ceil(CHUNK) as usize
    }

    /// The chunks of the states that connections are made to.
    pub(super) fn connected_state_chunks(&self) -> Range<usize> {
        self.plain_chunks()..self.plain_chunks() + self.sources.connected_states.div_ceil(CHUNK as usize)
    }

    pub(super) fn light_chunks(&self) -> usize {
        let Sources { states, connected_states, .. } = &self.sources;
        self.connected_state_chunks().end + (states.len() - connected_states).div_ceil(CHUNK as usize)
    }

    pub fn source_of(&self, chunk: u32) -> ChunkSource<'_> {
        let (sources, first, connected) = (&self.sources, self.first_number(chunk), self.connected_state_chunks());
        let (chunk, size) = (chunk as usize, CHUNK as usize);
        if chunk < connected.start {
            let numbers = first..self.budget.light_paths.min(first + CHUNK);
            let scales = sources.scales.get(first as usize..numbers.end as usize).unwrap_or_default();
            return ChunkSource { numbers, given: &[], scales };
        }
        let (start, end) = match chunk.checked_sub(connected.end) {
            None => ((chunk - connected.start) * size, sources.connected_states),
            Some(later) => (sources.connected_states + later * size, sources.states.len()),
        };
        let states = start..end.min(start + size);
        let numbers = first..first + states.len() as u64;
        ChunkSource { numbers, given: &sources.states[states.clone()], scales: &sources.state_scales[states] }
    }

    #[inline(always)]
    pub fn light_key(&self, chunk: u32, path: u16) -> PathKey {
        self.lights.path(self.first_number(chunk) + u64::from(path))
    }

    #[inline(always)]
    fn first_number(&self, chunk: u32) -> u64 {
        u64::from(chunk) * CHUNK + if (chunk as usize) < self.plain_chunks() { 0 } else { FIRST_STATE }
    }
}
