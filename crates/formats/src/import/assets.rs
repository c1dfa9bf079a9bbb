//! Collecting the meshes, images and grids that a scene names.

use std::collections::BTreeMap;
use std::sync::Arc;

use vcm_geometry::Mesh;
use vcm_scene::description::{Assets, Bitmap, Voxels};

use super::Import;

impl Import<'_> {
    /// Adds a mesh under `name`, or under a numbered name if that one means another mesh, and returns the key.
    pub(crate) fn add_mesh(&mut self, name: &str, mesh: impl Into<Arc<Mesh>>) -> String {
        add(&mut self.assets.meshes, name, mesh.into())
    }

    /// Adds an image as [`Self::add_mesh`] adds a mesh.
    pub(crate) fn add_image(&mut self, name: &str, image: impl Into<Arc<Bitmap>>) -> String {
        add(&mut self.assets.images, name, image.into())
    }

    /// Adds a grid as [`Self::add_mesh`] adds a mesh.
    pub(crate) fn add_grid(&mut self, name: &str, grid: impl Into<Arc<Voxels>>) -> String {
        add(&mut self.assets.grids, name, grid.into())
    }

    /// Starts from the assets of a scene that was described in code.
    pub(crate) fn with_assets(self, assets: Assets) -> Self {
        Self { assets, ..self }
    }

    pub(crate) fn assets(&self) -> &Assets {
        &self.assets
    }
}

fn add<T: PartialEq>(assets: &mut BTreeMap<String, Arc<T>>, name: &str, asset: Arc<T>) -> String {
    let mut key = name.to_owned();
    // Numbering from the count finds a free name at once, however many share a name.
    for number in assets.len().. {
        match assets.get(&key) {
            Some(known) if Arc::ptr_eq(known, &asset) || *known == asset => return key,
            Some(_) => key = format!("{name}-{number}"),
            None => break,
        }
    }
    assets.insert(key.clone(), asset);
    key
}
