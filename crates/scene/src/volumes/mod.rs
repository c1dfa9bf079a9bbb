//! Media that scatter: what they do to a ray. Which one a ray is in is for [`Media`](crate::Media) to say.
//!
//! A ray's way to the next surface is cut into legs, each in one medium. [`flight`] draws the point at which a walk
//! scatters, [`shadow`] finds what gets through, and [`course`] lets a caller choose the points.

mod catalog;
mod collision;
mod course;
mod flight;
mod grid;
mod majorants;
mod medium;
#[cfg(test)]
mod medium_tests;
mod shadow;
mod sides;
#[cfg(test)]
mod tests;
mod tracking;

use glam::Vec3;

pub(crate) use self::catalog::Catalog;
pub use self::collision::Collision;
pub use self::course::Course;
pub use self::flight::Channels;
use self::medium::Medium;
pub use self::shadow::Shadow;
use crate::materials::Material;
use crate::tracing::Leg;
use crate::{Media, Rgb, Scene};

/// The scene's media.
#[derive(Default)]
pub(crate) struct Volumes {
    all: Vec<Volume>,
    /// Their phase functions are the last of the scene's materials.
    first_material: u32,
    /// Where a point looks in order to learn its medium, if surfaces state their sides. The first is the camera.
    landmarks: Vec<Vec3>,
}

struct Volume {
    medium: Medium,
    /// `None` if it follows a grid.
    extinction: Option<Rgb>,
    scatters: bool,
    /// Roughly the longest way through it.
    extent: f32,
}

impl Volumes {
    pub fn phases(&self) -> impl Iterator<Item = Material> {
        self.all.iter().map(|Volume { medium, .. }| Material::phase(medium.g, !medium.counts_as_bounces))
    }
}

impl Scene {
    /// Whether any space is filled with a medium. Then walks must [`fly`](Self::fly), and not only [`trace`](Self::trace).
    #[inline(always)]
    pub fn has_media(&self) -> bool {
        !self.volumes.all.is_empty()
    }

    /// The medium along a leg, with its number.
    #[inline]
    fn volume_along(&self, leg: &Leg) -> Option<(u32, &Volume)> {
        let number = self.interiors.medium(leg.media, leg.length.is_finite())?;
        Some((number, &self.volumes.all[number as usize]))
    }

    /// Whether a ray in these media would never get out of them.
    pub(crate) fn is_endless(&self, media: Media) -> bool {
        let volume = self.interiors.medium(media, false).map(|number| &self.volumes.all[number as usize]);
        volume.and_then(|volume| volume.extinction).is_some_and(|extinction| extinction != Rgb::ZERO)
    }
}
