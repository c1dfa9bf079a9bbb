//! `vcm._native`, the skin between the library and the Python package in `python/vcm`.
//!
//! Structured values cross as JSON text, and arrays as bytes in the machine's order.
#![cfg(feature = "module")]

mod arrays;
mod render;
mod scene;
mod schedule;
mod tools;
mod work;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    const VERSION: &str = vcm::VERSION;

    #[pymodule_export]
    use super::{
        render::Render,
        scene::{Scene, examples, scene_schema, write_scene},
        tools::{audit, compare, experiment, read_image},
        work::Error,
    };
}
