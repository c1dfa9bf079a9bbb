//! What a ray finds.

use glam::Vec3;
use vcm_geometry::{Frame, SurfacePoint};

use crate::materials::Site;
use crate::media::Rank;
use crate::{Media, Rgb};

/// A point on a surface, with all that its material needs; or one [in a medium](Self::is_in_medium).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[repr(C)]
pub struct Surface {
    /// The position and the normals. The shading normal includes bump and normal maps.
    pub point: SurfacePoint,
    /// The material's [`albedo`](Material::albedo) here, so that a texture is read once.
    pub albedo: Rgb,
    /// Whether the BSDF is `albedo` / π, and nothing more.
    pub(crate) is_matte: bool,
    pub(crate) is_in_medium: bool,
    /// The medium that the surface states for its back, or 0.
    pub(crate) stated_back: Rank,
    pub(crate) material: u32,
    /// The media in front of the surface.
    pub(crate) outside: Media,
    /// The texture coordinates and the relative index.
    pub site: Site,
    pub(crate) tangent: Vec3,
    /// The parts of a `Face`.
    pub(crate) is_cavity: bool,
    pub(crate) rank: Rank,
}

impl Surface {
    pub(crate) fn in_medium(point: SurfacePoint, albedo: Rgb, material: u32, outside: Media, site: Site) -> Self {
        let (tangent, stated_back, rank) = (Vec3::X, 0, 0);
        Self {
            point,
            albedo,
            is_matte: false,
            is_in_medium: true,
            stated_back,
            material,
            outside,
            site,
            tangent,
            is_cavity: false,
            rank,
        }
    }

    /// Whether this is a [collision](Scene::collision) in a medium. Its material is then the phase function, its normals
    /// mean nothing, and no cosine applies.
    #[inline(always)]
    pub fn is_in_medium(&self) -> bool {
        self.is_in_medium
    }

    /// The shading frame.
    #[inline]
    pub fn frame(&self) -> Frame {
        let normal = self.point.shading_normal;
        Frame { tangent: self.tangent, bitangent: normal.cross(self.tangent), normal }
    }
}

/// The end of a ray's flight.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Arrival {
    /// Where the ray stopped.
    pub surface: Surface,
    /// How far it went.
    pub distance: f32,
    /// The probability that a ray stops here: below 1 on a cut-out.
    pub opacity: f32,
    /// Whether scattering here depends on the wavelength.
    pub disperses: bool,
    pub(crate) object: u32,
    pub(crate) primitive: u32,
}

/// What became of a ray.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Flight {
    /// `None` if the ray left the scene.
    pub arrival: Option<Arrival>,
    /// The share of light that was not absorbed on the way.
    pub transmittance: Rgb,
    /// The chance of getting this far without scattering in a medium, as a function of the two ends alone, for weights.
    /// In coloured media and in grids it is approximate.
    pub unscattered: f32,
}
