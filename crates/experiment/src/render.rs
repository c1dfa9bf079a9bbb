//! Renders the runs that the cache lacks.

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use crate::error::{Error, Result};
use crate::experiment::{Experiment, Recipe, Source};
use crate::folder::create_folder;
use crate::plan::Budget;
use crate::reference::Evidence;
use crate::runs::{Cache, Moment, Run};

/// What [`Experiment::render`] tells its caller.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The cache has been searched.
    Started(Progress),
    /// The run of this name has added an iteration.
    Advanced(&'a str, Progress),
    /// A file in the cache cannot be used, and its run will be rendered again.
    Damaged(&'a Error),
    /// A reference gets another round, for this reason, and so there are more runs.
    Extended(&'a str, Progress),
}

/// How far an experiment, or a shard of it, has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// All its runs, those of references included.
    pub runs: usize,
    /// Those in the cache.
    pub finished: usize,
    /// Those that were there from the start.
    pub reused: usize,
    /// A rough estimate, once there is a basis for one.
    pub seconds_left: Option<f64>,
}

impl Experiment {
    /// Renders into `folder`'s cache the runs that are not there, on the current rayon pool.
    ///
    /// Of N shards, `(K, N)` takes every Nth run from the Kth on; `(1, 1)` takes all. Setting `stop` abandons the
    /// current run, and `finished` then falls short of `runs`. Only `(1, 1)` renders a reference's later rounds.
    pub fn render(
        &self,
        folder: impl AsRef<Path>,
        (shard, shards): (usize, usize),
        stop: &AtomicBool,
        mut tell: impl FnMut(Event),
    ) -> Result<Progress> {
        if !(1..=shards).contains(&shard) {
            return Err(Error(format!("there is no shard {shard} of {shards}")));
        }
        let cache = Cache::within(folder.as_ref());
        self.prepare(folder.as_ref())?;
        create_folder(&cache.0)?;

        // Equal runs share a file, so only one shard may have them.
        let mut paths = HashSet::new();
        let runs = self.runs().into_iter().filter(|run| paths.insert(cache.path(run)));
        let mut worker = Worker { cache: &cache, stop, tell: &mut tell, progress: Progress::default() };
        let missing = worker.take_on(runs.skip(shard - 1).step_by(shards).collect());
        (worker.tell)(Event::Started(worker.progress));
        // Whether a reference needs another round depends on all runs, which a shard does not have.
        if !worker.render(&missing)? || shards > 1 {
            return Ok(worker.progress);
        }
        for (stage, case) in self.cases() {
            let Source::Rendered(first) = &case.reference else { continue };
            let (evidence, mut recipe) =
                (Evidence { experiment: self, stage, case, cache: &cache }, Recipe::clone(first));
            while let Some(next) = evidence.next_round(&recipe)? {
                let missing = worker.take_on(Run::of_reference(stage, case, &next).concat());
                if !missing.is_empty() {
                    let (name, budget, limit) = (&case.name, next.budget, next.max_budget);
                    let why = format!(
                        "{name}: the reference is still coarse, so its runs now get {budget}, of at most {limit}"
                    );
                    (worker.tell)(Event::Extended(&why, worker.progress));
                }
                if !worker.render(&missing)? {
                    return Ok(worker.progress);
                }
                recipe = next;
            }
        }
        Ok(worker.progress)
    }

    /// Methods take turns, in an order that turns with the seed, so that a slow spell or a slow machine favours none.
    fn runs(&self) -> Vec<Run<'_>> {
        let mut runs = Vec::new();
        for (stage, case) in self.cases() {
            if let Source::Rendered(recipe) = &case.reference {
                runs.extend(Run::of_reference(stage, case, recipe).concat());
            }
            for (turn, &seed) in self.seeds.iter().enumerate() {
                let variants = case.variants.iter().cycle().skip(turn).take(case.variants.len());
                runs.extend(variants.map(|variant| Run::of_method(stage, case, variant, seed)));
            }
        }
        runs
    }
}

struct Worker<'a> {
    cache: &'a Cache,
    stop: &'a AtomicBool,
    tell: &'a mut dyn FnMut(Event),
    progress: Progress,
}

impl Worker<'_> {
    /// Counts these runs, and returns those that the cache lacks.
    fn take_on<'r>(&mut self, mut runs: Vec<Run<'r>>) -> Vec<Run<'r>> {
        let (cache, all) = (self.cache, runs.len());
        let mut is_damaged = |run: &Run| {
            cache.open(run).and_then(|stored| stored.verify()).inspect_err(|e| (self.tell)(Event::Damaged(e))).is_err()
        };
        runs.retain(|run| !cache.path(run).exists() || is_damaged(run));
        self.progress.runs += all;
        self.progress.finished += all - runs.len();
        self.progress.reused += all - runs.len();
        runs
    }

    /// Whether all were rendered before `stop` was set.
    fn render(&mut self, runs: &[Run]) -> Result<bool> {
        let mut forecast = Forecast::of(runs);
        for run in runs {
            let (label, mut before) = (run.label(), Moment::default());
            let watch = |now| {
                forecast.advance(run, std::mem::replace(&mut before, now), now);
                self.progress.seconds_left = forecast.seconds_left();
                (self.tell)(Event::Advanced(&label, self.progress));
            };
            let Some(kept) = run.render(self.stop, watch)? else { return Ok(false) };
            self.cache.store(run, &kept)?;
            self.progress.finished += 1;
        }
        Ok(true)
    }
}

/// Takes every subpath to cost the same.
#[derive(Default)]
struct Forecast {
    /// Of the runs that have a budget of time.
    fixed_seconds: f64,
    paths_left: f64,
    paths_done: f64,
    seconds_spent: f64,
}

impl Forecast {
    fn of(runs: &[Run]) -> Self {
        let mut forecast = Self::default();
        for run in runs {
            match run.budget {
                Budget::Iterations(count) => forecast.paths_left += count as f64 * run.paths(),
                Budget::Time(seconds) => forecast.fixed_seconds += seconds,
            }
        }
        forecast
    }

    fn advance(&mut self, run: &Run, before: Moment, now: Moment) {
        match run.budget {
            Budget::Iterations(_) => self.paths_left -= run.paths(),
            Budget::Time(limit) => self.fixed_seconds -= now.seconds.min(limit) - before.seconds,
        }
        self.paths_done += run.paths();
        self.seconds_spent += now.seconds - before.seconds;
    }

    fn seconds_left(&self) -> Option<f64> {
        let left = self.fixed_seconds + self.paths_left * self.seconds_spent / self.paths_done;
        (self.seconds_spent > 1.0).then_some(left.max(0.0))
    }
}
