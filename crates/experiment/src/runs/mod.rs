//! Single renders, and the folder that keeps them.

mod cache;
mod run;

pub(crate) use cache::{Cache, Stored, images, mean};
pub(crate) use run::{Moment, Run, VERSION};
