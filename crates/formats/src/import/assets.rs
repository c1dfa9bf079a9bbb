//! Collecting the meshes and images that a scene names, each file once.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use vcm_geometry::Mesh;
use vcm_scene::description::{Assets, Bitmap};

use super::{Import, Place, Source, identity, read_bytes};
use crate::detect::Format;
use crate::{Error, bitmap, obj, ply};

impl Import<'_> {
    /// The mesh in a PLY or OBJ file, without materials. It is not added to the assets.
    pub(crate) fn read_mesh(&mut self, name: &str, place: &Place) -> Result<Arc<Mesh>, Error> {
        let path = self.find(name, place)?;
        let file = identity(&path);
        if let Some(mesh) = self.mesh_files.get(&file) {
            return Ok(mesh.clone());
        }
        let mesh = Arc::new(self.decode_mesh(&path, read_bytes(&path)?)?);
        self.mesh_files.insert(file, mesh.clone());
        Ok(mesh)
    }

    fn decode_mesh(&mut self, path: &Path, bytes: Vec<u8>) -> Result<Mesh, Error> {
        match Format::of(path, &bytes)? {
            Format::Ply => ply::read_mesh(path, bytes, self),
            Format::Obj => obj::read_mesh(&Source::new(path, bytes), self),
            _ => Err(Error::in_file(path, "a mesh must be a PLY or OBJ file")),
        }
    }

    /// The image in a file. It is not added to the assets.
    pub(crate) fn read_image(&mut self, name: &str, place: &Place) -> Result<Arc<Bitmap>, Error> {
        let path = self.find(name, place)?;
        let file = identity(&path);
        if let Some(image) = self.image_files.get(&file) {
            return Ok(image.clone());
        }
        let image = Arc::new(bitmap::decode(&read_bytes(&path)?, &Place::file(&path), self)?);
        self.image_files.insert(file, image.clone());
        Ok(image)
    }

    /// Adds a PLY or OBJ file to the assets, and returns the `file` key for the description.
    pub(crate) fn mesh_file(&mut self, name: &str, place: &Place) -> Result<String, Error> {
        let mesh = self.read_mesh(name, place)?;
        Ok(self.add_mesh(name, mesh))
    }

    /// Adds an image file to the assets, and returns the `file` key for the description.
    pub(crate) fn image_file(&mut self, name: &str, place: &Place) -> Result<String, Error> {
        let image = self.read_image(name, place)?;
        Ok(self.add_image(name, image))
    }

    /// Adds a mesh under `name`, or under a numbered name if that one means another mesh, and returns the key.
    pub(crate) fn add_mesh(&mut self, name: &str, mesh: impl Into<Arc<Mesh>>) -> String {
        add(&mut self.assets.meshes, name, mesh.into())
    }

    /// Adds an image as [`Self::add_mesh`] adds a mesh.
    pub(crate) fn add_image(&mut self, name: &str, image: impl Into<Arc<Bitmap>>) -> String {
        add(&mut self.assets.images, name, image.into())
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
