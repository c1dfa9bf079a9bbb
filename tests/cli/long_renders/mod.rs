//! Watching, stopping, resuming and spreading a render.

mod resume;
mod shards;
#[cfg(unix)]
mod stopping;
mod tev;
