//! End-to-end tests of the `vcm` binary.

mod bad_input;
mod commands;
mod compositing;
mod experiment;
mod long_renders;
mod released;
mod render;
mod support;
