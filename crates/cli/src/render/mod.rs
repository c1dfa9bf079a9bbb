//! What the command line adds to the library's render: signals, progress, viewers and reports.

mod contact_sheet;
mod lettering;
mod progress;
pub(crate) mod report;
mod signals;
pub(crate) mod techniques;
mod tev;

pub(crate) use progress::Meter;
pub(crate) use signals::Signals;
pub(crate) use tev::Viewer;
