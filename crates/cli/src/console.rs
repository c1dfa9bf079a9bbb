//! Results go to standard output and everything else to standard error. A closed pipe ends neither in a panic.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use indicatif::ProgressBar;
use serde::Serialize;

use crate::failure::{Failure, Result};

static QUIET: AtomicBool = AtomicBool::new(false);
static MESSAGES: AtomicUsize = AtomicUsize::new(0);
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Silences progress and notes.
pub(crate) fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

pub(crate) fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

/// Makes later messages appear above this bar.
pub(crate) fn keep_clear_of(bar: &ProgressBar) {
    BAR.get_or_init(|| bar.clone());
}

/// Prints a result, ending in one line break.
pub(crate) fn print(result: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{}", result.to_string().trim_end()).and_then(|()| stdout.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::new(format!("cannot print: {error}"))),
        _ => Ok(()),
    }
}

pub(crate) fn print_json(result: &impl Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(result)?)
}

pub(crate) fn status(message: impl Display) {
    if !is_quiet() {
        tell("", message);
    }
}

pub(crate) fn note(message: impl Display) {
    status(format_args!("note: {message}"));
}

pub(crate) fn warn(message: impl Display) {
    tell("warning: ", message);
}

pub(crate) fn error(message: impl Display) {
    tell("error: ", message);
}

/// How many messages there have been.
pub(crate) fn messages() -> usize {
    MESSAGES.load(Ordering::Relaxed)
}

fn tell(kind: &str, message: impl Display) {
    MESSAGES.fetch_add(1, Ordering::Relaxed);
    write(&format!("{kind}{message}\n"));
}

/// Writes to standard error, with the bar out of the way.
pub(crate) fn write(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let write = || drop(io::stderr().write_all(text.as_bytes()));
    BAR.get().map_or_else(write, |bar| bar.suspend(write));
}

/// A span of time, as precise as a person wants it.
pub(crate) fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..10 => format!("{seconds:.1} s"),
        10..120 => format!("{whole} s"),
        120..3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

/// A number to three significant digits.
pub(crate) fn rounded(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size @ 1e-4..1e6 => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.2e}"),
    }
}

/// A count and its noun, as in "1 iteration" or "2 iterations".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Items with commas between them.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
