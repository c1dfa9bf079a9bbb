//! Reading the image files that a scene names, each once.

use std::sync::Arc;

use vcm_scene::description::Bitmap;

use crate::import::{Import, Place, identity};
use crate::{Error, bitmap};

impl Import<'_> {
    /// The image in a file. It is not added to the assets.
    pub(crate) fn read_image(&mut self, name: &str, place: &Place) -> Result<Arc<Bitmap>, Error> {
        let path = self.find(name, place)?;
        let file = (identity(&path), self.image_options);
        if let Some(image) = self.image_files.get(&file) {
            return Ok(image.clone());
        }
        let image = Arc::new(bitmap::read(&path, self)?);
        self.image_files.insert(file, image.clone());
        Ok(image)
    }

    /// Adds an image file to the assets, and returns the `file` key for the description.
    pub(crate) fn image_file(&mut self, name: &str, place: &Place) -> Result<String, Error> {
        let image = self.read_image(name, place)?;
        Ok(self.add_image(name, image))
    }
}
