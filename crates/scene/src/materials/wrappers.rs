//! What changes a surface rather than its scattering: holes, bumps and normal maps.

use glam::{Vec2, Vec3};

use super::builder::at;
use crate::description::{self, Assets, Tangents};
use crate::textures::{Purpose, Texture};

/// As described.
#[derive(PartialEq)]
pub(super) enum Wrapper<'a> {
    Cutout(&'a description::Texture),
    Bump(&'a description::Texture, f32, Tangents),
    NormalMap(&'a description::Texture, [f32; 2], bool),
    MirroredBehind,
}

#[derive(Debug, Default)]
pub(super) struct Wrappers {
    opacities: Vec<Texture>,
    /// Outermost first.
    reliefs: Vec<Relief>,
    pub mirrored_behind: bool,
}

#[derive(Debug)]
enum Relief {
    Bump { height: Texture, scale: f32, tangents: Tangents },
    NormalMap { normals: Texture, strength: Vec2, right_handed: bool },
}

impl Wrappers {
    pub fn new(innermost_first: &[Wrapper], assets: &Assets) -> Result<Self, String> {
        let texture = |key, texture, purpose| Texture::with_purpose(texture, assets, purpose).map_err(at(key));
        let mut built = Self::default();
        for wrapper in innermost_first.iter().rev() {
            match *wrapper {
                Wrapper::Cutout(opacity) => built.opacities.push(texture("opacity", opacity, Purpose::Amount)?),
                Wrapper::Bump(height, scale, tangents) if scale.is_finite() => {
                    built.reliefs.push(Relief::Bump {
                        height: texture("height", height, Purpose::Height)?,
                        scale,
                        tangents,
                    });
                }
                Wrapper::NormalMap(normals, strength, right_handed) if Vec2::from(strength).is_finite() => {
                    let normals = texture("normals", normals, Purpose::Normals)?;
                    built.reliefs.push(Relief::NormalMap { normals, strength: strength.into(), right_handed });
                }
                Wrapper::MirroredBehind => built.mirrored_behind = true,
                Wrapper::Bump(..) => return Err("scale: must be finite".into()),
                Wrapper::NormalMap(..) => return Err("strength: must be finite".into()),
            }
        }
        built.opacities.retain(|opacity| !opacity.is_always(1.0));
        Ok(built)
    }

    pub fn need_parameterization(&self) -> bool {
        !self.reliefs.is_empty() || !self.opacities.iter().all(Texture::is_constant)
    }

    #[inline]
    pub fn has_relief(&self) -> bool {
        !self.reliefs.is_empty()
    }

    #[inline]
    pub fn has_cutout(&self) -> bool {
        !self.opacities.is_empty()
    }

    pub fn opacity(&self, uv: Vec2) -> f32 {
        self.opacities.iter().map(|opacity| opacity.share(uv)).product()
    }

    #[inline]
    pub fn shade(&self, uv: Vec2, normal: Vec3, dp_du: Vec3, dp_dv: Vec3) -> Vec3 {
        self.reliefs.iter().fold(normal, |normal, relief| relief.tilt(uv, normal, dp_du, dp_dv).unwrap_or(normal))
    }
}

impl Relief {
    /// `None` where the parameterization is degenerate.
    fn tilt(&self, uv: Vec2, normal: Vec3, dp_du: Vec3, dp_dv: Vec3) -> Option<Vec3> {
        let (along_u, along_v) = (dp_du.reject_from_normalized(normal), dp_dv.reject_from_normalized(normal));
        // Negative where the texture is mirrored.
        let area = along_u.cross(along_v).dot(normal);
        let tilted = match self {
            Self::Bump { height, scale, tangents: Tangents::Surface } => {
                let slope = height.gradient(uv) * *scale;
                (along_u + slope.x * normal).cross(along_v + slope.y * normal) / area
            }
            Self::Bump { height, scale, tangents } => {
                let length = if *tangents == Tangents::Unit { 1.0 } else { along_u.length() };
                let (slope, tangent) = (height.gradient(uv) * (*scale / length), along_u.try_normalize()?);
                normal - slope.x * tangent - slope.y * normal.cross(tangent)
            }
            Self::NormalMap { normals, strength, right_handed } => {
                let stored = 2.0 * normals.rgb(uv) - 1.0;
                let tangent = along_u.try_normalize()?;
                let bitangent = normal.cross(tangent) * if area < 0.0 && !right_handed { -1.0 } else { 1.0 };
                // A normal below the horizon would swap the surface's sides.
                tangent * (stored.x * strength.x) + bitangent * (stored.y * strength.y) + normal * stored.z.max(1e-3)
            }
        };
        tilted.try_normalize()
    }
}
