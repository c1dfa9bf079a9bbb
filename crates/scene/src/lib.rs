//! Scene descriptions, and the materials, lights and cameras built from them.

mod daylight;
pub mod description;
pub mod materials;
mod meshes;
pub mod spectrum;
mod textures;
