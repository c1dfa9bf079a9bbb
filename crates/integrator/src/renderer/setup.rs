//! What stays the same in all iterations of a render.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use vcm_scene::Scene;
use vcm_scene::description::{ScheduleName, Settings};
use vcm_scene::lights::Target;

use crate::engine::Plan;
use crate::features::adaptive_disks::AdaptiveDisks;
use crate::features::cells::Cells;
use crate::features::guide::Guide;
use crate::features::light_choice::LightChoice;
use crate::features::radius::{RadiusMap, Schedule, schedule_of};
use crate::features::refraction::Lengths;
use crate::sampling::mix;
use crate::settings::{Config, SettingsError};
use crate::training::Allocation;
use crate::view::View;

pub(super) enum SceneHandle<'a> {
    Borrowed(&'a Scene),
    Shared(Arc<Scene>),
}

impl std::ops::Deref for SceneHandle<'_> {
    type Target = Scene;

    fn deref(&self) -> &Scene {
        match self {
            Self::Borrowed(scene) => scene,
            Self::Shared(scene) => scene,
        }
    }
}

pub(super) struct Setup<'a> {
    pub scene: SceneHandle<'a>,
    pub config: Config,
    pub view: View,
    pub schedule: Box<dyn Schedule>,
    pub first_radii: RadiusMap,
    /// The features' neutral tables.
    guide: Guide,
    light_choice: LightChoice,
    disks: AdaptiveDisks,
    cells: Cells,
}

impl<'a> Setup<'a> {
    /// `settings` are resolved.
    pub fn new(scene: SceneHandle<'a>, settings: &Settings) -> Result<Self, SettingsError> {
        let config = Config::new(settings).ok_or_else(|| SettingsError("a setting has an unknown value".into()))?;
        let view = config.view(&scene);
        // With the disk of light from infinity centred on the view, one place on it means the same from any direction.
        let center = if config.guides_emission() { view.focus(&scene).center } else { scene.bounds().center() };
        let first_radii = if config.techniques.merge {
            RadiusMap::new(config.radius, &scene, &view).map_err(SettingsError)?
        } else {
            RadiusMap::unused()
        };
        let setup = Self {
            guide: Guide::unguided(&scene, Target::around(center, scene.bounds())),
            light_choice: LightChoice::default(),
            disks: AdaptiveDisks::default(),
            cells: Cells::default(),
            schedule: schedule_of(settings, first_radii.scaled(1.0).mean()).map_err(SettingsError)?,
            scene,
            config,
            view,
            first_radii,
        };
        let table = settings.radii.iter().flatten().filter(|_| settings.schedule == Some(ScheduleName::Table));
        (1..).zip(table).try_for_each(|(iteration, _)| setup.check_radius(iteration))?;
        setup.check_radius(1)?;
        Ok(setup)
    }

    pub fn check_radius(&self, iteration: u64) -> Result<(), SettingsError> {
        self.first_radii.check(self.schedule.scale(iteration), iteration, &self.scene).map_err(SettingsError)
    }

    /// The plan of an iteration, before any training.
    pub fn plan<'b>(&'b self, index: u64, cancelled: &'b AtomicBool) -> Plan<'b> {
        Plan {
            scene: &self.scene,
            config: &self.config,
            view: &self.view,
            seed: mix(0, self.config.seed),
            index,
            budget: Allocation::default().budget(&self.config, self.view.pixel_count()),
            radii: self.first_radii.scaled(self.schedule.scale(index)),
            disks: &self.disks,
            guide: &self.guide,
            light_choice: &self.light_choice,
            cells: &self.cells,
            refractions: Lengths::default(),
            glints: None,
            chains: None,
            estimate: None,
            cancelled,
        }
    }
}
