//! Running the library without the interpreter's lock.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;

/// Scene files nest, and their readers recurse on the pool's threads.
const STACK_BYTES: usize = 16 << 20;
const SIGNAL_POLL: Duration = Duration::from_millis(20);

pyo3::create_exception!(vcm, Error, PyException, "A scene, a setting or a file that cannot be used.");

pub(crate) fn error(message: impl Display) -> PyErr {
    Error::new_err(message.to_string())
}

/// Runs `work` on `threads` threads, or with 0 on all cores. Ctrl-C sets its flag, and is raised when it returns.
pub(crate) fn detached<T: Send>(
    py: Python,
    threads: usize,
    work: impl FnOnce(&AtomicBool) -> PyResult<T> + Send,
) -> PyResult<T> {
    detached_until(py, threads, None, work)
}

/// As [`detached`], where the function `until` sets the flag too, by returning true. The caller's thread calls it.
///
/// The pool lasts for one call, because a lasting one would have no threads in a forked child.
pub(crate) fn detached_until<T: Send>(
    py: Python,
    threads: usize,
    until: Option<&Py<PyAny>>,
    work: impl FnOnce(&AtomicBool) -> PyResult<T> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|cause| error(format!("cannot start the threads: {cause}")))?;
    let stop = &AtomicBool::new(false);
    let poll = |py: Python| {
        py.check_signals()?;
        until.map_or(Ok(false), |function| function.call0(py)?.is_truthy(py))
    };
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(stop))))));
            let mut is_stopped = Ok(false);
            loop {
                match receiver.recv_timeout(SIGNAL_POLL) {
                    Ok(Ok(result)) => return is_stopped.and(result),
                    Err(RecvTimeoutError::Timeout) => {
                        is_stopped = is_stopped.and_then(|already| Ok(Python::attach(poll)? || already));
                        stop.store(!matches!(is_stopped, Ok(false)), Ordering::Relaxed);
                    }
                    _ => return Err(PyRuntimeError::new_err("vcm has a bug: see the panic on standard error")),
                }
            }
        })
    })
}
