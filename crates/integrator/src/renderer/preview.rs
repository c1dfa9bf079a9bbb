//! A first look at a large image.

use std::sync::atomic::AtomicBool;

use vcm_film::Image;

use super::Renderer;
use crate::engine::{Budget, Plan, Workspace};

/// A preview renders at most about this many pixels.
const PIXELS: f64 = 40_000.0;

impl Renderer<'_> {
    /// The next iteration at a low resolution, enlarged to the image's size: something to show while that iteration runs.
    ///
    /// The films and all later pixels stay as they would be without it. `None` if `cancelled` is set before it ends.
    pub fn preview(&mut self, cancelled: &AtomicBool) -> Option<Image> {
        let index = self.next_iteration();
        self.train(index, cancelled)?;
        let full = self.tables.as_ref()?.plan(self.setup.plan(index, cancelled));
        let factor = (full.view.pixel_count() as f64 / PIXELS).sqrt().ceil() as usize;
        let view = &full.view.coarsened(factor as u32);
        let light_paths = (full.budget.light_paths * full.budget.passes).div_ceil((factor * factor) as u64);
        let budget = Budget { light_paths, passes: 1, adapts_camera_paths: false, ..full.budget };

        let mut workspace = Workspace::default();
        let (coarse, _) = workspace.render(Plan { view, budget, glints: None, ..full }, None)?;
        let mut image = full.view.blank_image();
        for (y, row) in image.pixels_mut().chunks_mut(full.view.size.x as usize).enumerate() {
            let coarse_row = &coarse.pixels()[y / factor * coarse.width()..];
            row.chunks_mut(factor).zip(coarse_row).for_each(|(block, &pixel)| block.fill(pixel));
        }
        Some(image)
    }
}
