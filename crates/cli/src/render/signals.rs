//! Ctrl-C and SIGTERM: the first asks to stop, and a second ends the process at once.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::Result;

/// `timeout` and some job runners signal a process and then its group. Two signals this close are one request.
const ECHO: Duration = Duration::from_millis(50);

pub(crate) struct Signals {
    stop: Arc<AtomicBool>,
    exit_code: Arc<AtomicUsize>,
}

impl Signals {
    /// Handles the signals from now on.
    pub(crate) fn catch() -> Result<Self> {
        let signals = Self { stop: Arc::default(), exit_code: Arc::default() };
        let is_stopping = Arc::<AtomicBool>::default();
        for signal in [SIGINT, SIGTERM] {
            // As shells report it. Ending at once is safe, because every file is replaced by a rename.
            let exit_code = 128 + signal;
            flag::register_conditional_shutdown(signal, exit_code, is_stopping.clone())?;
            flag::register_usize(signal, signals.exit_code.clone(), exit_code as usize)?;
            flag::register(signal, signals.stop.clone())?;
        }
        // Handled, a limit on file size fails the write like a full disk, and does not kill the render.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;

        let stop = signals.stop.clone();
        thread::Builder::new().spawn(move || {
            while !stop.load(Ordering::Relaxed) {
                thread::sleep(ECHO);
            }
            thread::sleep(ECHO);
            is_stopping.store(true, Ordering::SeqCst);
        })?;
        Ok(signals)
    }

    /// Set by the first signal.
    pub(crate) fn stop(&self) -> &AtomicBool {
        &self.stop
    }

    /// 128 plus the signal's number, or success if there was none.
    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(self.exit_code.load(Ordering::SeqCst) as u8)
    }
}
