//! How many cores to use.

use crate::failure::{Failure, Result};

/// Scene files nest, and their readers recurse on these threads.
const STACK_BYTES: usize = 16 << 20;

#[derive(clap::Args)]
pub(crate) struct ThreadArgs {
    /// Threads to use; the pixels do not depend on it [default: all cores]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl ThreadArgs {
    /// Runs `work` on a pool of that many threads.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|error| Failure::new(format!("cannot start the threads: {error}")))?
            .install(work)
    }
}
