//! Shadow rays through media.

use std::ops::ControlFlow::{self, Break, Continue};

use vcm_geometry::Ray;

use super::tracking::{Steps, Unscattered, attenuation, optical_depth};
use crate::tracing::{End, Leg};
use crate::{Media, Rgb, Scene};

/// In a grid, a shadow ray that carries less than this is ended at random.
const FAINT: f32 = 0.1;

/// What a shadow ray found.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shadow {
    /// The share of light that gets through. Cut-outs and grids make it random.
    pub transmittance: Rgb,
    /// As [`Flight::unscattered`](crate::Flight::unscattered), unless no light gets through.
    pub unscattered: f32,
}

impl Scene {
    /// What happens to light that travels `distance` along a ray that starts in `media`.
    #[inline(always)]
    pub fn shadow(&self, ray: &Ray, distance: f32, media: Media) -> Shadow {
        if self.has_media() {
            let (transmittance, unscattered) = self.shadow_in_media(*ray, distance, media);
            Shadow { transmittance, unscattered }
        } else {
            Shadow { transmittance: self.transmittance_of_surfaces(ray, distance, media), unscattered: 1.0 }
        }
    }

    /// The `transmittance` of [`Self::shadow`].
    #[inline(always)]
    pub fn transmittance(&self, ray: &Ray, distance: f32, media: Media) -> Rgb {
        self.shadow(ray, distance, media).transmittance
    }

    #[inline(never)]
    fn shadow_in_media(&self, ray: Ray, distance: f32, media: Media) -> (Rgb, f32) {
        let mut state = (Rgb::ONE, Unscattered::CERTAIN);
        // Any hit is quicker to find than the nearest, and a sure blocker needs no closer look.
        let first_hit = if self.has_passable_surfaces { self.geometry.intersect(&ray, distance) } else { None };
        let is_blocked = match first_hit {
            Some(hit) => !self.may_pass(&hit),
            None => !self.has_passable_surfaces && self.geometry.occluded(&ray, distance),
        };
        if is_blocked {
            return (Rgb::ZERO, 1.0);
        }
        match self.follow(first_hit, ray, distance, media, |leg| self.dim_along(&leg, &mut state)) {
            End::Reached => (state.0, state.1.get()),
            _ => (Rgb::ZERO, 1.0),
        }
    }

    #[inline(always)]
    fn dim_along(&self, leg: &Leg, (transmittance, unscattered): &mut (Rgb, Unscattered)) -> ControlFlow<()> {
        *transmittance *= self.unabsorbed(leg.media, leg.length);
        let Some((_, volume)) = self.volume_along(leg) else { return Continue(()) };
        if let Some(extinction) = volume.extinction {
            let through = attenuation(extinction, leg.length);
            *transmittance *= through;
            *unscattered = unscattered.times(if volume.scatters { through } else { Rgb::ONE });
            return Continue(());
        }
        // Ratio tracking: each tentative collision lets its null share through.
        let mut steps = Steps::along(&leg.ray, leg.length);
        let mut to_next = optical_depth(steps.next());
        let depth = steps.track((volume, leg), &mut to_next, |steps, tentative| {
            *transmittance *= tentative.null_share();
            let survival = transmittance.max_element() / FAINT;
            if survival < 1.0 {
                if steps.next() >= survival {
                    return Break(());
                }
                *transmittance /= survival;
            }
            Continue(())
        })?;
        *unscattered = unscattered.times(Rgb::splat((-depth).exp()));
        Continue(())
    }
}
