//! A point at which a path scatters in a medium. To a walk it is a [`Surface`] with no normal.

use glam::{Vec2, Vec3};
use vcm_geometry::SurfacePoint;

use super::medium::Coefficients;
use crate::materials::Site;
use crate::{Arrival, Media, Rgb, Scene, Surface};

/// What is known at a point in a medium, and of the flight that ended there.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Collision {
    /// The medium's number.
    pub medium: u32,
    /// The mean over the channels, per scene unit.
    pub extinction: f32,
    /// The length of the flight.
    pub distance: f32,
    /// As [`Flight::unscattered`](crate::Flight::unscattered).
    pub unscattered: f32,
    /// Roughly the longest way through the medium.
    pub extent: f32,
}

/// Where a flight ends in a medium.
pub(super) struct Spot {
    pub position: Vec3,
    pub media: Media,
    pub medium: u32,
    pub distance: f32,
    pub unscattered: f32,
}

impl Scene {
    /// `None` for a point on a real surface.
    #[inline(always)]
    pub fn collision(&self, surface: &Surface) -> Option<Collision> {
        if !surface.is_in_medium() {
            return None;
        }
        let (medium, Site { uv, eta }) = (surface.material - self.volumes.first_material, surface.site);
        let extent = self.volumes.all[medium as usize].extent;
        Some(Collision { medium, extinction: eta, distance: uv.x, unscattered: uv.y, extent })
    }

    pub(super) fn arrive_in_medium(&self, spot: Spot, coefficients: Coefficients) -> Arrival {
        let Spot { position, media, medium, distance, unscattered } = spot;
        // With a normal of zero, a ray leaves from the point itself.
        let point = SurfacePoint { position, offset: 0.0, normal: Vec3::ZERO, shading_normal: Vec3::Z };
        // A phase function reads no site, so that has room for the flight.
        let site = Site { uv: Vec2::new(distance, unscattered), eta: coefficients.extinction.element_sum() / 3.0 };
        let surface =
            Surface::in_medium(point, albedo(coefficients), self.volumes.first_material + medium, media, site);
        Arrival { surface, distance, opacity: 1.0, disperses: false, object: u32::MAX, primitive: 0 }
    }
}

/// The share of collisions that scatter; 0 in a channel that has none.
pub(super) fn albedo(Coefficients { scattering, extinction }: Coefficients) -> Rgb {
    scattering / extinction.max(Rgb::splat(f32::MIN_POSITIVE))
}
