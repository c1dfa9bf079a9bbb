//! What surrounds the renderer's iterations: when to stop, what to show and what to write.

mod budget;
mod contact_sheet;
mod frame;
mod lettering;
mod progress;
mod session;
mod signals;
mod stats;
pub(crate) mod techniques;
mod tev;

pub(crate) use budget::{Budget, Ending};
pub(crate) use frame::{Frame, LayerName, check_formats};
pub(crate) use session::Session;
pub(crate) use signals::Signals;
pub(crate) use stats::Stats;
pub(crate) use tev::Viewer;
