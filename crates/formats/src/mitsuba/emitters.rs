//! Emitters.

use glam::{DAffine3, DMat3, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{DirectionalLight, Emission, EnvironmentMap, Layout, Light, PointLight, UniformSky};

use super::Reader;
use super::aimed::directional_area;
use super::node::Node;
use super::shapes::MANIFOLD_ROLES;
use super::textures::Role;
use super::values::is_similarity;
use crate::Error;

/// Mitsuba's environment maps have +y at the top, and run from −z through +x.
const MAP_AXES: DMat3 = DMat3::from_cols(DVec3::NEG_Z, DVec3::X, DVec3::Y);

impl Reader<'_, '_, '_> {
    /// The emitter inside a shape: the surface's glow, or `None` if it has become a beam.
    pub(super) fn emission(&mut self, node: Node, shape: Node) -> Result<Option<Emission>, Error> {
        let radiance = self.optional_texture(node, "radiance", Role::Emission)?.unwrap_or(1.0.into());
        node.skip(self.builder, &["sampling_weight"]);
        if node.kind == "directionalarea"
            && let Some(beam) = directional_area(shape, &radiance)?
        {
            self.builder.add_light(beam.into(), &node.at);
            return Ok(None);
        } else if node.kind != "area" {
            node.unsupported(self.builder, "an `area` emitter stands in");
        }
        Ok(Some(describe!(Emission { radiance })))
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
        node.skip(self.builder, MANIFOLD_ROLES);
        let is_scaled = |axis: DVec3| (axis.length() - 1.0).abs() > 1e-3;
        let is_distorted = match node.kind.as_str() {
            "directional" => is_scaled(ahead),
            "envmap" => is_scaled(ahead) || !is_similarity(to_world.matrix3),
            _ => false,
        };
        if is_distorted {
            let cause =
                format!("a scale in `to_world` changes the brightness of {} in Mitsuba; here not", node.title());
            self.builder.warn(&node.at, cause);
        }
        let light: Light = match node.kind.as_str() {
            "point" => describe!(PointLight {
                position: node.vector("position")?.unwrap_or(to_world.translation).into(),
                intensity: self.color(node, "intensity", Role::Emission, 1.0)?.into(),
            })
            .into(),
            "spot" => self.spot(node, to_world)?.into(),
            "projector" => self.projector(node, to_world)?.into(),
            "collimated" => self.collimated(node, to_world)?.into(),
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
            "sunsky" | "sun" | "sky" => return self.sun_and_sky(node, to_world),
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
