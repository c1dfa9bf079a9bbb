//! The grid files that a scene names.

use super::{Import, Place, identity, read_bytes};
use crate::Error;
use crate::vol::{Volume, decode};

impl Import<'_> {
    /// The grid in a file, which is read only once. It is not added to the assets.
    pub(crate) fn read_grid(&mut self, name: &str, place: &Place) -> Result<Volume, Error> {
        let path = self.find(name, place)?;
        let file = identity(&path);
        if let Some(volume) = self.grid_files.get(&file) {
            return Ok(volume.clone());
        }
        let volume = decode(&read_bytes(&path)?).map_err(|cause| Error::in_file(&path, cause))?;
        if volume.surplus > 0 {
            let cause = format!("`{name}` is {} bytes longer than its header says; they are left out", volume.surplus);
            self.warn(place, cause);
        }
        self.grid_files.insert(file, volume.clone());
        Ok(volume)
    }
}
