//! Where a crop lies in the whole image.

/// The place of some pixels in a whole image. In OpenEXR's words, that of the data window in the display window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The column and row of the top left pixel. Overscan makes them negative.
    pub origin: [i32; 2],
    /// The width and height of the whole image.
    pub whole: [usize; 2],
}

impl Window {
    /// Pixels that start at `origin`, in an image of the size `whole`.
    pub fn new(origin: [i32; 2], whole: [usize; 2]) -> Self {
        Self { origin, whole }
    }
}
