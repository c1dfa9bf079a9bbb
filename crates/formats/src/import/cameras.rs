//! Choosing among a file's cameras.

use super::Import;
use crate::Error;

impl Import<'_> {
    /// The index of the camera to render through; None if there is none. Each may go by several names.
    pub(crate) fn choose_camera(&mut self, cameras: &[Vec<&str>]) -> Result<Option<usize>, Error> {
        const LISTED: usize = 20;
        self.has_chosen_camera = true;
        let entry = |(number, names): (usize, &Vec<&str>)| {
            names.first().map_or(number.to_string(), |name| format!("{number} `{name}`"))
        };
        let list = cameras.iter().enumerate().take(LISTED).map(entry).collect::<Vec<_>>().join(", ");
        let list = if cameras.len() > LISTED { format!("{list} and so on to {}", cameras.len() - 1) } else { list };
        let Some(wanted) = self.options.camera.as_deref() else {
            if cameras.len() > 1 {
                self.note(format!("the file has the cameras {list}; the first is used unless --camera names another"));
            }
            return Ok((!cameras.is_empty()).then_some(0));
        };
        // A camera's first name is its own; another may be shared.
        let named = || cameras.iter().position(|names| names.first() == Some(&wanted));
        let found = named().or_else(|| cameras.iter().position(|names| names.contains(&wanted)));
        match found.or_else(|| wanted.parse().ok().filter(|&number| number < cameras.len())) {
            Some(number) => Ok(Some(number)),
            None => {
                let list = if cameras.is_empty() { "none" } else { &list };
                Err(Error::in_file(&self.scene, format!("there is no camera `{wanted}`; the file has {list}")))
            }
        }
    }
}
