//! Runs the audit on a render of its own.

use std::sync::atomic::AtomicBool;

use vcm_scene::Scene;
use vcm_scene::description::Settings;

use super::Renderer;
use crate::observers::audit::{self, AuditReport};
use crate::settings::SettingsError;

/// Renders a few iterations with these settings, and checks about `paths` of the paths that they add to the image.
///
/// The references hold every factor, so a setting that omits one from the weights fails where that factor varies.
pub fn audit(scene: &Scene, settings: &Settings, paths: usize) -> Result<AuditReport, SettingsError> {
    Renderer::new(scene, settings)?.audited(paths)
}

impl Renderer<'_> {
    pub(super) fn audited(mut self, paths: usize) -> Result<AuditReport, SettingsError> {
        self.setup.config.keeps_subpaths = true;
        audit::run(self.setup.view.pixel_count(), paths, |recorder| {
            self.setup.check_radius(self.next_iteration())?;
            Ok(self.step_recorded(&AtomicBool::new(false), Some(recorder)).unwrap_or_default())
        })
    }
}
