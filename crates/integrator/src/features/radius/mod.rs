//! The merge radius: that of each pixel, and how it changes between iterations.

mod adaptation;
mod appm;
mod cppm;
mod disk;
mod formula;
mod map;
mod schedules;

pub(crate) use adaptation::{Adaptation, Outlook};
pub(crate) use disk::DiskSums;
pub(crate) use map::{Radii, RadiusMap};
pub use schedules::Schedule;
pub(crate) use schedules::schedule_of;
