//! Ctrl-C, SIGTERM and SIGHUP: the first asks to stop, and a second ends the process at once.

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

const STOPPING: &[i32] = &[
    SIGINT,
    SIGTERM,
    #[cfg(unix)]
    signal_hook::consts::SIGHUP,
];

pub(crate) struct Signals {
    stop: Arc<AtomicBool>,
    exit_code: Arc<AtomicUsize>,
}

impl Signals {
    /// Handles the signals from now on, but for those that the parent had ignored, as `nohup` does.
    pub(crate) fn catch() -> Result<Self> {
        let signals = Self { stop: Arc::default(), exit_code: Arc::default() };
        let is_stopping = Arc::<AtomicBool>::default();
        for signal in STOPPING.iter().copied().filter(|&signal| !is_ignored(signal)) {
            // As shells report it. Ending at once is safe, because every file is replaced by a rename.
            let exit_code = 128 + signal;
            // A closing terminal sends SIGHUP through the shell and again itself, and neither is a person's impatience.
            if matches!(signal, SIGINT | SIGTERM) {
                flag::register_conditional_shutdown(signal, exit_code, is_stopping.clone())?;
            }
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

/// Asking the system directly would take `unsafe` code.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let listed = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
    };
    listed().unwrap_or_else(|| child_survives(signal))
}

#[cfg(not(unix))]
fn is_ignored(_: i32) -> bool {
    false
}

/// A child inherits what its parent ignores, so this tells the same where there is no `/proc`.
#[cfg(unix)]
fn child_survives(signal: i32) -> bool {
    let shell = std::process::Command::new("/bin/sh").args(["-c", &format!("kill -{signal} $$")]).output();
    shell.is_ok_and(|output| output.status.success())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn both_ways_to_find_an_ignored_signal_agree() {
        assert!(STOPPING.iter().all(|&signal| is_ignored(signal) == child_survives(signal)));
        // Every Rust program ignores this one.
        assert!(is_ignored(signal_hook::consts::SIGPIPE));
    }
}
