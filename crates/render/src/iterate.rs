//! The one loop around the renderer's iterations.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use vcm_integrator::{IterationStats, Renderer};

use crate::{Budget, Ending, Error, Result, Stats};

/// Where a run stands after an iteration.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Its film, image and layers so far.
    pub renderer: &'a Renderer<'a>,
    /// The iteration that has just been added.
    pub iteration: &'a IterationStats,
    /// The counts and times of this run.
    pub stats: &'a Stats,
    /// The limits on this renderer's film: of a shard, its part of them.
    pub budget: &'a Budget,
    /// Since the run began.
    pub seconds: f64,
    /// Whether the budget is known to allow no further iteration.
    pub is_last: bool,
}

impl Progress<'_> {
    /// An estimate of the time to the first limit. With a target for the noise, it takes a pass over the film.
    pub fn seconds_left(&self) -> Option<f64> {
        let (film, pace) = (self.renderer.film(), self.seconds / self.stats.iterations as f64);
        self.budget.seconds_left(film.iterations(), self.seconds, pace, self.budget.noise.and_then(|_| film.noise()))
    }
}

/// What a run did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub ending: Ending,
    /// The counts and times of its iterations.
    pub stats: Stats,
    /// From its start to the end of its last iteration.
    pub seconds: f64,
}

/// Adds iterations to a renderer, on the current rayon pool, until the budget is spent, `stop` is set or `watch` breaks.
///
/// `watch` hears of every iteration. One that is abandoned leaves no trace in the film.
pub fn iterate(
    renderer: &mut Renderer,
    budget: &Budget,
    stop: &AtomicBool,
    watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome> {
    iterate_since(Instant::now(), renderer, budget, stop, watch)
}

/// As [`iterate`], for a run whose time began at `start`.
pub(crate) fn iterate_since(
    start: Instant,
    renderer: &mut Renderer,
    budget: &Budget,
    stop: &AtomicBool,
    mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome> {
    budget.check()?;
    let deadline = budget.seconds.and_then(|limit| start.checked_add(Duration::try_from_secs_f64(limit).ok()?));
    let seconds = || start.elapsed().as_secs_f64();
    with_alarm(deadline, stop, |stopped_or_late| {
        let (mut stats, mut ending) = (Stats::default(), budget.met_by(renderer.film()));
        loop {
            if let Some(ending) = ending {
                return Ok(Outcome { ending, stats, seconds: seconds() });
            }
            let began = Instant::now();
            let is_stopped = || stop.load(Ordering::Relaxed);
            // Time does not end a run's first iteration, so that a job which is resumed again and again gets somewhere.
            let cancelled = if stats.iterations == 0 || is_stopped() { stop } else { stopped_or_late };
            let Some(iteration) = renderer.try_step(cancelled)? else {
                ending = Some(if is_stopped() { Ending::Stopped } else { Ending::Time });
                continue;
            };
            let took = began.elapsed().as_secs_f64();
            stats.add(&iteration, took);

            // Few iterations have pilot passes before them.
            let late = || budget.is_too_late(seconds(), took - iteration.seconds.learn).then_some(Ending::Time);
            ending = budget.met_by(renderer.film()).or_else(late);
            let (iteration, stats, is_last) = (&iteration, &stats, ending.is_some());
            let flow = watch(&Progress { renderer, iteration, stats, budget, seconds: seconds(), is_last });
            ending = ending.or(flow.is_break().then_some(Ending::Break)).or_else(late);
        }
    })
}

/// Gives `work` a flag that is set at the deadline, or soon after `stop` is.
fn with_alarm<T>(
    deadline: Option<Instant>,
    stop: &AtomicBool,
    work: impl FnOnce(&AtomicBool) -> Result<T>,
) -> Result<T> {
    const POLL: Duration = Duration::from_millis(10);
    let Some(deadline) = deadline else { return work(stop) };
    let alarm = &AtomicBool::new(false);
    thread::scope(|scope| {
        // Dropping the sender, also in a panic, wakes the thread and ends it.
        let (_working, done) = mpsc::channel::<()>();
        let wait = move || {
            while Instant::now() < deadline && !stop.load(Ordering::Relaxed) {
                if done.recv_timeout(POLL) == Err(RecvTimeoutError::Disconnected) {
                    return;
                }
            }
            alarm.store(true, Ordering::SeqCst);
        };
        let unstarted = |error| Error::new(format!("cannot start the thread that keeps the time: {error}"));
        thread::Builder::new().spawn_scoped(scope, wait).map_err(unstarted)?;
        work(alarm)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stands for an iteration that ends only when it is cancelled.
    fn endless(cancelled: &AtomicBool) -> Result<bool> {
        let start = Instant::now();
        while !cancelled.load(Ordering::SeqCst) && start.elapsed() < Duration::from_secs(300) {
            thread::sleep(Duration::from_millis(1));
        }
        Ok(cancelled.load(Ordering::SeqCst))
    }

    #[test]
    fn the_alarm_rings_at_the_deadline_or_when_stopped_and_is_not_waited_for() {
        let [soon, tomorrow] = [0.02, 86_400.0].map(|wait| Some(Instant::now() + Duration::from_secs_f64(wait)));
        let stop = AtomicBool::new(false);
        assert!(with_alarm(soon, &stop, endless).unwrap() && !stop.load(Ordering::SeqCst));
        assert!(!with_alarm(tomorrow, &stop, |alarm| Ok(alarm.load(Ordering::SeqCst))).unwrap());
        assert!(with_alarm(tomorrow, &AtomicBool::new(true), endless).unwrap());
    }
}
