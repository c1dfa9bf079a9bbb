//! Scene descriptions, and the materials, lights and cameras built from them.

pub mod description;
mod meshes;
