//! Measured lamps: `EXT_lights_ies`.

use glam::{DAffine3, DVec3};
use vcm_scene::describe;
use vcm_scene::description::Ies;

use super::Reader;
use super::materials::color;
use super::node::Node;
use crate::import::Source;
use crate::{Error, ies};

impl Reader<'_, '_> {
    /// Adds the node's lamp, if it has one. It is aimed down the node's −z, and the node's scale has no effect.
    pub(super) fn measured_lamp(&mut self, node: &Node, world: DAffine3) -> Result<(), Error> {
        let lamp = node.extension("EXT_lights_ies");
        let Some(profile) = lamp.get("light").optional_entry_of("extensions/EXT_lights_ies/lights")? else {
            return Ok(());
        };
        let mut light = describe!(Ies {
            position: world.translation.into(),
            direction: (-world.z_axis.normalize_or(DVec3::Z)).into(),
            up: Some(world.y_axis.normalize_or(DVec3::Y).into()),
            scale: (color(&lamp.get("color"), 1.0)? * lamp.get("multiplier").number_or(1.0)? as f32).into(),
        });
        let (bytes, place) = match profile.get("bufferView").present() {
            Some(view) => (self.buffers.view(&view, self.import)?, profile.place()),
            None => self.buffers.resource(&profile.get("uri"), self.import)?,
        };
        self.buffers.spend(bytes.len(), &profile)?;
        // The lines of an embedded profile are not those of the glTF file.
        let is_embedded = place.path() == profile.place().path();
        let name = if is_embedded {
            format!("{}#{}", place.path().display(), profile.pointer).into()
        } else {
            place.path().to_owned()
        };
        ies::read(&Source::new(name, bytes.to_vec()), &mut light, self.import)?;
        self.import.set_origin(format!("/lights/{}", self.scene.lights.len()), &lamp.place());
        self.scene.lights.push(light.into());
        Ok(())
    }
}
