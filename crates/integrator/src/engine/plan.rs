//! All that is decided before an iteration starts.

use std::sync::atomic::{AtomicBool, Ordering};

use vcm_scene::Scene;
use vcm_scene::description::Connections;

use crate::features::adaptive_disks::AdaptiveDisks;
use crate::features::cells::Cells;
use crate::features::chains::Chains;
use crate::features::glints::Glints;
use crate::features::guide::Guide;
use crate::features::light_choice::LightChoice;
use crate::features::pilot_estimate::PilotEstimate;
use crate::features::radius::Radii;
use crate::features::refraction::Lengths;
use crate::settings::Config;
use crate::view::View;

#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub scene: &'a Scene,
    pub config: &'a Config,
    pub view: &'a View,
    pub seed: u64,
    /// From 1.
    pub index: u64,
    pub budget: Budget,
    pub radii: Radii<'a>,
    pub disks: &'a AdaptiveDisks,
    pub guide: &'a Guide,
    pub light_choice: &'a LightChoice,
    pub cells: &'a Cells,
    /// What next-event estimation looks through.
    pub refractions: Lengths,
    pub glints: Option<&'a Glints>,
    pub chains: Option<&'a Chains>,
    /// Without it no shadow ray is skipped, and every pixel has one camera subpath.
    pub estimate: Option<&'a PilotEstimate>,
    pub cancelled: &'a AtomicBool,
}

impl Plan<'_> {
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// The sample counts of an iteration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    /// In each pass.
    pub light_paths: u64,
    pub passes: u64,
    /// The light vertex cache holds no more subpaths than this.
    pub most_cached: u64,
    pub connections: Connections,
    /// Whether noisy pixels get more camera subpaths than one.
    pub adapts_camera_paths: bool,
    /// Of the light vertices that next-event estimation reaches too: the shares that are splatted, and stored as photons.
    pub direct_splats: f32,
    pub direct_photons: f32,
}
