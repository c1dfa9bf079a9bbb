//! Emitters.

use glam::{DAffine3, DMat3, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{
    DirectionalLight, Emission, EnvironmentMap, Falloff, Layout, Light, PointLight, SpotLight, UniformSky,
};

use super::Reader;
use super::node::Node;
use super::textures::Role;
use crate::Error;

/// Mitsuba's environment maps have +y at the top, and run from −z through +x.
const MAP_AXES: DMat3 = DMat3::from_cols(DVec3::NEG_Z, DVec3::X, DVec3::Y);

impl Reader<'_, '_, '_> {
    /// The emitter inside a shape.
    pub(super) fn emission(&mut self, node: Node) -> Result<Emission, Error> {
        let radiance = self.optional_texture(node, "radiance", Role::Emission)?.unwrap_or(1.0.into());
        node.skip(self.builder, &["sampling_weight"]);
        if node.kind != "area" {
            node.unsupported(self.builder, "an `area` emitter stands in");
        }
        Ok(describe!(Emission { radiance }))
    }

    /// An emitter at the top level.
    pub(super) fn light(&mut self, node: Node) -> Result<(), Error> {
        if node.kind == "area" && node.id.is_some() {
            // A definition, for a shape to refer to.
            node.set_aside();
            return Ok(());
        }
        let to_world = node.transform("to_world")?;
        let ahead = to_world.transform_vector3(DVec3::Z);
        node.skip(self.builder, &["sampling_weight"]);
        let light: Light = match node.kind.as_str() {
            "point" => describe!(PointLight {
                position: node.vector("position")?.unwrap_or(to_world.translation).into(),
                intensity: self.color(node, "intensity", Role::Emission, 1.0)?.into(),
            })
            .into(),
            "spot" => {
                let outer_angle = node.float("cutoff_angle", 20.0)?;
                describe!(SpotLight {
                    position: to_world.translation.into(),
                    direction: ahead.into(),
                    intensity: (self.color(node, "intensity", Role::Emission, 1.0)?
                        * self.color(node, "texture", Role::Unbounded, 1.0)?)
                    .into(),
                    inner_angle: node.float("beam_width", 0.75 * outer_angle)?.min(outer_angle),
                    outer_angle,
                    falloff: Falloff::Linear,
                })
                .into()
            }
            "directional" => describe!(DirectionalLight {
                direction: node.vector("direction")?.unwrap_or(ahead).into(),
                irradiance: self.color(node, "irradiance", Role::Emission, 1.0)?.into(),
            })
            .into(),
            "constant" => {
                describe!(UniformSky { radiance: self.color(node, "radiance", Role::Emission, 1.0)?.into() }).into()
            }
            "envmap" => {
                node.skip(self.builder, &["mis_compensation", "cache"]);
                describe!(EnvironmentMap {
                    file: self.builder.image(&node.at, node.filename()?)?.0,
                    scale: node.float("scale", 1.0)?.into(),
                    layout: if node.legacy { Layout::LatLong } else { Layout::LatLongPoles },
                    transform: DAffine3::from_mat3(to_world.matrix3 * MAP_AXES).into(),
                })
                .into()
            }
            "sunsky" | "sun" | "sky" => self.sun_and_sky(node, to_world)?.into(),
            "area" => return Err(node.at.error("an `area` emitter must be inside a shape")),
            _ => {
                node.unsupported(self.builder, "it is left out");
                return Ok(());
            }
        };
        self.builder.add_light(light, &node.at);
        Ok(())
    }
}
