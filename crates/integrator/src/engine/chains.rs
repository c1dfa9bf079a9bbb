//! Runs a pass's Markov chains, to find the states that it will trace as light subpaths.
//!
//! All chains start anew, at subpaths of the pass that are drawn in proportion to their targets. With the mean b̂ of those
//! targets as a factor, that is unbiased at any length, and no chain outlives its pass.

use rayon::prelude::*;

use super::light_paths::{connected_paths, trace_source};
use super::pass::Pass;
use super::sources::{CHUNK, ChunkSource, Sources};
use crate::features::chains::Chains;
use crate::sampling::{LightSampler, PrimarySample, mix, unit_of};

/// The chains that step together, as one wave.
const WAVE: usize = 64;

pub(super) fn run(pass: &Pass, chains: &Chains, seed: u64) -> Sources {
    let paths = pass.budget.light_paths;
    let count = (f64::from(chains.steps_per_path) * paths as f64 / f64::from(chains.steps)).ceil() as u64;
    let steps = count * u64::from(chains.steps);
    let run = Run {
        pass,
        chains,
        mutations: LightSampler::new(seed, 0, 1, false),
        crowding: steps as f32 / paths as f32 / chains.weighed_normalization(),
    };
    let chunks = (0..pass.plain_chunks() as u32).into_par_iter();
    let (targets, scales): (Vec<f32>, Vec<f32>) = chunks.flat_map_iter(|chunk| run.plain(chunk, steps)).unzip();
    let total: f64 = targets.iter().map(|&target| f64::from(target)).sum();
    let mean_target = (total / paths as f64) as f32;

    let starts = starts(&targets, total / count as f64, unit_of(mix(seed, 0)));
    let waves = starts.par_chunks(WAVE).enumerate().map(|(wave, starts)| run.wave(wave * WAVE, starts, &targets));
    let (waves, accepted): (Vec<Vec<State>>, Vec<f64>) = waves.unzip();

    // In random order, any first few are a fair sample for the light vertex cache.
    let mut found: Vec<&State> = waves.iter().flatten().collect();
    for last in (1..found.len()).rev() {
        found.swap(last, (mix(!seed, last as u64) % (last as u64 + 1)) as usize);
    }
    let connected = found.len() as f64 * connected_paths(pass) as f64 / paths as f64 + unit_of(mix(seed, 1));
    let factor = mean_target / chains.weighed_normalization();
    Sources {
        scales,
        states: found.par_iter().map(|state| state.sample).collect(),
        state_scales: found.iter().map(|state| state.scale * factor).collect(),
        connected_states: (connected as usize).min(found.len()),
        first_partner: mix(seed, 2) >> 1,
        steps: starts.len() as u64 * u64::from(chains.steps),
        mean_target,
        mean_acceptance: (accepted.iter().sum::<f64>() / steps as f64) as f32,
    }
}

/// The subpaths at which the running sum of the targets passes each multiple of `spacing`, from `offset` of one on.
fn starts(targets: &[f32], spacing: f64, offset: f64) -> Vec<u64> {
    let (mut starts, mut sum) = (Vec::new(), 0.0);
    for (number, &target) in (0..).zip(targets) {
        sum += f64::from(target);
        while (starts.len() as f64 + offset) * spacing < sum {
            starts.push(number);
        }
    }
    starts
}

struct State {
    sample: PrimarySample,
    target: f32,
    /// Σ a N / n over the steps that the chain has spent here.
    scale: f32,
}

struct Run<'a> {
    pass: &'a Pass<'a>,
    chains: &'a Chains,
    /// Each step has a subpath's numbers of its own here.
    mutations: LightSampler,
    /// N_c / (N b).
    crowding: f32,
}

impl Run<'_> {
    /// N / n(u).
    fn share(&self, target: f32, worth: f32) -> f32 {
        1.0 / (1.0 + worth * self.crowding * target)
    }

    /// The target and N / n of each of the sampler's subpaths in a chunk. The chains take this many `steps` in all.
    fn plain(&self, chunk: u32, steps: u64) -> Vec<(f32, f32)> {
        let source = self.pass.source_of(chunk);
        let targets = self.targets(&source);
        let mut acceptances = vec![1.0; targets.len()];
        if self.chains.needs_proposals() {
            // The count depends on the next proposal, so these subpaths must draw one too.
            let wanted: Vec<usize> = (0..targets.len()).filter(|&path| targets[path] > 0.0).collect();
            let propose = |&path: &usize| {
                let number = source.numbers.start + path as u64;
                PrimarySample::of(&self.pass.lights, number).mutated(self.mutations.path(steps + number)).0
            };
            let proposed = self.targets_of(&wanted.iter().map(propose).collect::<Vec<_>>());
            for (path, proposed) in wanted.into_iter().zip(proposed) {
                acceptances[path] = (proposed / targets[path]).min(1.0);
            }
        }
        let share = |(target, acceptance)| (target, self.share(target, self.chains.worth(acceptance)));
        targets.into_iter().zip(acceptances).map(share).collect()
    }

    /// The states of the chains from number `first` on, and the sum of their steps' acceptances.
    fn wave(&self, first: usize, starts: &[u64], targets: &[f32]) -> (Vec<State>, f64) {
        let start = |&number: &u64| State {
            sample: PrimarySample::of(&self.pass.lights, number),
            target: targets[number as usize],
            scale: 0.0,
        };
        let (mut states, mut left, mut accepted) = (Vec::from_iter(starts.iter().map(start)), Vec::new(), 0.0);
        let steps = u64::from(self.chains.steps);
        for step in 0..steps {
            let mutate =
                |(chain, state): (u64, &State)| state.sample.mutated(self.mutations.path(chain * steps + step));
            let (proposals, u): (Vec<_>, Vec<f32>) = (first as u64..).zip(&states).map(mutate).unzip();
            for (chain, target) in self.targets_of(&proposals).into_iter().enumerate() {
                let state = &mut states[chain];
                let acceptance = (target / state.target).min(1.0);
                let worth = self.chains.worth(acceptance);
                state.scale += worth * self.share(state.target, worth);
                accepted += f64::from(acceptance);
                if u[chain] < acceptance {
                    left.push(std::mem::replace(state, State { sample: proposals[chain], target, scale: 0.0 }));
                }
            }
        }
        left.extend(states.into_iter().filter(|state| state.scale > 0.0));
        (left, accepted)
    }

    fn targets_of(&self, given: &[PrimarySample]) -> Vec<f32> {
        debug_assert!(given.len() as u64 <= CHUNK);
        self.targets(&ChunkSource { numbers: 0..given.len() as u64, given, scales: &[] })
    }

    /// t(u), which reads only the vertices that a state's numbers decide.
    fn targets(&self, source: &ChunkSource) -> Vec<f32> {
        let mut targets = vec![0.0_f32; (source.numbers.end - source.numbers.start) as usize];
        trace_source(self.pass, source, |_, vertices| {
            let decided = vertices.iter().take_while(|vertex| usize::from(vertex.length()) <= PrimarySample::VERTICES);
            for vertex in decided.filter(|vertex| vertex.is_connectible) {
                let target = &mut targets[usize::from(vertex.path)];
                *target = target.max(self.chains.importance.at(self.pass.scene, vertex));
            }
        });
        targets
    }
}
