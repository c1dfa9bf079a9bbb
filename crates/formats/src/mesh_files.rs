//! Reading the mesh files that a scene names, each once.

use std::path::Path;
use std::sync::Arc;

use vcm_geometry::Mesh;

use crate::detect::Format;
use crate::import::{Import, Place, Source, identity, read_bytes};
use crate::{Error, obj, ply};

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

    /// Adds a PLY or OBJ file to the assets, and returns the `file` key for the description.
    pub(crate) fn mesh_file(&mut self, name: &str, place: &Place) -> Result<String, Error> {
        let mesh = self.read_mesh(name, place)?;
        Ok(self.add_mesh(name, mesh))
    }
}
