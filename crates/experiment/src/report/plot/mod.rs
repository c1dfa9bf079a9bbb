//! Plots as plain SVG, the width of a paper's column: real text, no scripts or styles, and legible in grey.

mod axis;
mod heat_map;
mod lines;
mod svg;

pub(super) use heat_map::{Cell, HeatMap};
pub(super) use lines::{LinePlot, Mark, STYLES, Series};
