//! Surfaces that let light pass: `mask` and `null`.

use vcm_scene::describe;
use vcm_scene::description::{Blend, Emission, Ior, Light, Material, ThinGlass};

use super::Reader;
use crate::import::Place;
use crate::translate::surface::Surface;
use crate::translate::textures::{constant, product};

/// Below this opacity, a lamp that is hit by chance would be too noisy.
const FAINT: f32 = 0.1;

/// With fewer segments than this, one more or less shows in the picture.
const SHORT_PATHS: u32 = 8;

impl Reader<'_, '_, '_> {
    /// In Mitsuba an emitter shines in full however little of its surface is there. Our cut-outs dim it.
    pub(super) fn see_through(&mut self, surface: &mut Surface, emission: Option<&mut Emission>, at: &Place) {
        let opacity = constant(&surface.opacity).map(|opacity| opacity.x);
        if opacity == Some(1.0) {
            return;
        }
        let pane = Material::from(describe!(ThinGlass { ior: Ior::Constant(1.0) }));
        match (emission, opacity) {
            (None, _) => {}
            (Some(emission), Some(0.0)) => {
                emission.blocks_delta_lights = !self.is_volumetric;
                emission.needs_backdrop = !self.is_volumetric;
                *surface = pane.into();
                return;
            }
            (Some(emission), Some(share @ FAINT..)) => {
                emission.radiance = product(emission.radiance.clone(), share.recip().into());
            }
            (Some(_), _) => {
                let (second, amount) =
                    (surface.scattering.clone(), std::mem::replace(&mut surface.opacity, 1.0.into()));
                surface.scattering = describe!(Blend { first: pane.into(), second: second.into(), amount }).into();
            }
        }
        self.first_mask.get_or_insert_with(|| at.clone());
    }

    /// Says where the scene's integrator would not give the picture of `volpath`, which is ours.
    pub(super) fn check_masks(&mut self) {
        let Some(at) = self.first_mask.take().filter(|_| !self.is_volumetric) else { return };
        let cannot_be_hit = |light: &Light| match light {
            Light::Directional(sun) => sun.angular_diameter == 0.0,
            other => matches!(other, Light::Point(_) | Light::Spot(_) | Light::Projector(_)),
        };
        let difference = if self.builder.scene.lights.iter().any(cannot_be_hit) {
            "casts a full shadow from point, spot and directional lights"
        } else if self.builder.scene.render.max_path_length.is_some_and(|segments| segments < SHORT_PATHS) {
            "counts toward `max_depth`"
        } else {
            return;
        };
        let cause =
            format!("with this integrator, a `mask` or `null` {difference} in Mitsuba; here it is as in `volpath`");
        self.builder.warn(&at, cause);
    }
}
