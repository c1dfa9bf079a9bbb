//! A Python function as a radius schedule.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

pub(crate) struct Function {
    function: Py<PyAny>,
    /// The renderer asks more than once for an iteration, and must get one answer.
    answers: Mutex<HashMap<u64, f64>>,
    raised: Mutex<Option<PyErr>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Function {
    pub(crate) fn new(function: Py<PyAny>) -> Self {
        Self { function, answers: Mutex::default(), raised: Mutex::default() }
    }

    /// The exception that ended the run, if the function raised one.
    pub(crate) fn take_exception(&self) -> Option<PyErr> {
        lock(&self.raised).take()
    }
}

impl vcm::Schedule for Function {
    fn scale(&self, iteration: u64) -> f64 {
        if let Some(&scale) = lock(&self.answers).get(&iteration) {
            return scale;
        }
        match Python::attach(|py| self.function.call1(py, (iteration,))?.extract::<f64>(py)) {
            Ok(scale) => *lock(&self.answers).entry(iteration).or_insert(scale),
            Err(exception) => {
                *lock(&self.raised) = Some(exception);
                // The renderer refuses this radius, which ends the run.
                f64::NAN
            }
        }
    }
}
