//! The counts and times of a run.

use serde_json::{Value, json};
use vcm_integrator::IterationStats;

/// Later iterations are listed only at powers of two, so that memory stays level in a long render.
const LISTED_IN_FULL: u64 = 256;
/// Figures of an iteration whose sum means nothing.
const NOT_COUNTS: [&str; 3] = ["iteration", "radius", "connections"];

/// The counts and times of a run's iterations.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// How many it added.
    pub iterations: u64,
    /// Wall-clock seconds inside iterations.
    pub seconds: f64,
    totals: Value,
    history: Vec<Value>,
    last_unlisted: Option<Value>,
}

impl Stats {
    /// Counts an iteration that took this long.
    pub fn add(&mut self, iteration: &IterationStats, seconds: f64) {
        let iteration = json!(iteration);
        self.iterations += 1;
        self.seconds += seconds;
        add_numbers(&mut self.totals, &iteration);
        self.last_unlisted = Some(iteration);
        if self.iterations <= LISTED_IN_FULL || self.iterations.is_power_of_two() {
            self.history.extend(self.last_unlisted.take());
        }
    }

    /// The counts and each phase's seconds, summed over the iterations.
    pub fn totals(&self) -> Value {
        let mut totals = self.totals.as_object().cloned().unwrap_or_default();
        totals.retain(|name, _| !NOT_COUNTS.contains(&name.as_str()));
        totals.into()
    }

    /// Single iterations: the first 256, each power of two after that, and the last.
    pub fn history(&self) -> Vec<&Value> {
        self.history.iter().chain(&self.last_unlisted).collect()
    }
}

/// Adds each number in `more` to the one in the same place in `totals`.
fn add_numbers(totals: &mut Value, more: &Value) {
    if let Value::Object(fields) = more {
        fields.iter().for_each(|(name, value)| add_numbers(&mut totals[name], value));
    } else if let Some(count) = more.as_u64() {
        *totals = totals.as_u64().unwrap_or(0).saturating_add(count).into();
    } else if let Some(number) = more.as_f64() {
        *totals = (totals.as_f64().unwrap_or(0.0) + number).into();
    }
}
