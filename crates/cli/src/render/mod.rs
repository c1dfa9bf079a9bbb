//! What the command line adds to the library's render: signals, progress, viewers and reports.

mod contact_sheet;
mod lettering;
mod preview;
mod progress;
pub(crate) mod report;
mod signals;
pub(crate) mod techniques;
mod tev;
mod watch;

pub(crate) use preview::{Preview, Protocol};
pub(crate) use signals::Signals;
pub(crate) use tev::Viewer;
pub(crate) use watch::Watchers;
