//! Materials while they are being put together.
//!
//! Other formats nest cut-outs and bumps anywhere, and ours wants them outermost, so they are kept apart until the end.

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{
    Blend, Bump, Cutout, Diffuse, Interface, Material, MetallicRoughness, NormalMap, Texture, TwoSided,
};

use super::Builder;
use super::textures::{LUMINANCE, constant, is_level, mix, parts, texture_size};
use crate::import::Place;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surface {
    pub scattering: Material,
    pub relief: Option<Relief>,
    /// Whether the relief is raised on both sides.
    pub mirrored_behind: bool,
    pub opacity: Texture,
}

/// What tilts the shading normal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Relief {
    Bump { height: Texture, scale: f32 },
    Normals(Texture),
}

pub(crate) fn matte(reflectance: impl Into<Texture>) -> Material {
    describe!(Diffuse { reflectance: reflectance.into() }).into()
}

impl From<Material> for Surface {
    fn from(scattering: Material) -> Self {
        Self { scattering, relief: None, mirrored_behind: false, opacity: 1.0.into() }
    }
}

impl Surface {
    /// A surface that light does not notice.
    pub(crate) fn invisible() -> Self {
        Self { opacity: 0.0.into(), ..matte(0.0).into() }
    }

    /// The same where it separates media.
    pub(crate) fn interface() -> Self {
        Material::from(Interface::default()).into()
    }

    pub(crate) fn is_invisible(&self) -> bool {
        is_level(&self.opacity, 0.0)
    }

    pub(crate) fn transmits(&mut self) -> bool {
        fn transmits(material: &mut Material) -> bool {
            let is_sheet = match material {
                Material::Principled(principled) => principled.thin,
                _ => matches!(material, Material::ThinGlass(_) | Material::DiffuseTransmission(_)),
            };
            is_sheet || parts(material).2.into_iter().any(transmits)
        }
        transmits(&mut self.scattering) || !boundaries(&mut self.scattering).is_empty()
    }

    /// Whether a principled material in it has a grain.
    pub(crate) fn is_brushed(&mut self) -> bool {
        fn is_brushed(material: &mut Material) -> bool {
            matches!(material, Material::Principled(principled) if !is_level(&principled.anisotropic, 0.0))
                || parts(material).2.into_iter().any(is_brushed)
        }
        is_brushed(&mut self.scattering)
    }

    pub(crate) fn add_relief(&mut self, relief: Relief, at: &Place, builder: &mut Builder) {
        if self.relief.replace(relief).is_some() {
            builder.warn(at, "bump or normal maps on top of each other are not supported; the outer one stands in");
        }
    }

    /// `self × (1 − amount) + second × amount`.
    pub(crate) fn blend(mut self, mut second: Self, amount: Texture, at: &Place, builder: &mut Builder) -> Self {
        let opacity = mix(self.opacity.clone(), second.opacity.clone(), amount.clone());
        if self.is_invisible() {
            return Self { opacity, ..second };
        } else if second.is_invisible() {
            return Self { opacity, ..self };
        }
        // Each material counts only as far as it is there.
        let amount = match [&amount, &second.opacity, &opacity].map(constant) {
            _ if self.opacity == second.opacity => amount,
            [Some(share), Some(there), Some(total)] => {
                (LUMINANCE.dot(share * there) / LUMINANCE.dot(total).max(f32::MIN_POSITIVE)).min(1.0).into()
            }
            _ => {
                builder
                    .warn(at, "a blend of textured cut-outs is approximated: its materials share one blended opacity");
                amount
            }
        };
        if share_indices(&mut self.scattering, &mut second.scattering) {
            builder.warn(at, "a blend of glasses with different indices is not supported; the first's applies to both");
        }
        let relief = shared_relief(self.relief, second.relief, at, builder);
        let blend = describe!(Blend { first: self.scattering.into(), second: second.scattering.into(), amount });
        Self {
            scattering: blend.into(),
            relief,
            mirrored_behind: self.mirrored_behind || second.mirrored_behind,
            opacity,
        }
    }

    /// `self` in front and `back` behind.
    pub(crate) fn backed_by(self, back: Self, at: &Place, builder: &mut Builder) -> Self {
        if self.opacity != back.opacity {
            builder.warn(at, "an opacity for each side is not supported; the front's stands in");
        }
        let sides = describe!(TwoSided { front: self.scattering.into(), back: Some(back.scattering.into()) });
        let relief = shared_relief(self.relief, back.relief, at, builder);
        Self {
            scattering: sides.into(),
            relief,
            mirrored_behind: self.mirrored_behind || back.mirrored_behind,
            opacity: self.opacity,
        }
    }

    /// How many materials and textures make up this surface.
    pub(crate) fn size(&self) -> usize {
        fn size(material: &mut Material) -> usize {
            let (textures, roughness, inner) = parts(material);
            let finish = roughness.iter().flat_map(|finish| [&finish.alpha].into_iter().chain(&finish.alpha_v));
            let own: usize = textures.iter().map(|texture| &**texture).chain(finish).map(texture_size).sum();
            1 + own + inner.into_iter().map(size).sum::<usize>()
        }
        size(&mut self.clone().material())
    }

    pub(crate) fn material(self) -> Material {
        let mirrored_behind = self.mirrored_behind;
        let material = match self.relief {
            None => self.scattering,
            Some(Relief::Bump { height, scale }) => {
                describe!(Bump { material: self.scattering.into(), height, scale, mirrored_behind }).into()
            }
            Some(Relief::Normals(normals)) => {
                describe!(NormalMap { material: self.scattering.into(), normals, right_handed: true, mirrored_behind })
                    .into()
            }
        };
        if is_level(&self.opacity, 1.0) {
            material
        } else {
            describe!(Cutout { material: material.into(), opacity: self.opacity }).into()
        }
    }
}

/// Gives any glass in a material an absorbing interior, and says whether there was some.
pub(super) fn fill(material: &mut Material, absorption: Vec3) -> bool {
    let interiors = boundaries(material).into_iter().filter_map(|part| match part {
        Material::Glass(glass) => Some(&mut glass.interior),
        Material::MetallicRoughness(solid) => solid.interior.as_mut(),
        Material::Principled(solid) => Some(&mut solid.interior),
        _ => None,
    });
    let mut filled = false;
    for interior in interiors {
        (interior.absorption, filled) = (absorption.into(), true);
    }
    filled
}

/// The parts of a material that bend light.
fn boundaries(material: &mut Material) -> Vec<&mut Material> {
    match material {
        Material::Glass(_) | Material::MetallicRoughness(MetallicRoughness { interior: Some(_), .. }) => vec![material],
        Material::Principled(solid) if !solid.thin && !is_level(&solid.transmission, 0.0) => vec![material],
        _ => parts(material).2.into_iter().flat_map(boundaries).collect(),
    }
}

/// One surface is one boundary, so all its parts get the indices of the first. Says whether that changed any.
fn share_indices(first: &mut Material, second: &mut Material) -> bool {
    let mut indices: Vec<_> = [first, second]
        .into_iter()
        .flat_map(boundaries)
        .filter_map(|part| match part {
            Material::Glass(glass) => Some((&mut glass.ior, Some(&mut glass.outside_ior))),
            Material::MetallicRoughness(solid) => Some((&mut solid.ior, None)),
            Material::Principled(solid) => Some((&mut solid.ior, Some(&mut solid.outside_ior))),
            _ => None,
        })
        .collect();
    let all_fixed = indices.iter().all(|(_, outside)| outside.is_some());
    let Some((ior, outside)) = indices.first() else { return false };
    let (shared, shared_outside) = ((*ior).clone(), outside.as_deref().copied().flatten().filter(|_| all_fixed));
    let mut changed = false;
    for (ior, outside) in &mut indices {
        changed |= std::mem::replace(*ior, shared.clone()) != shared;
        changed |=
            outside.as_mut().is_some_and(|outside| std::mem::replace(*outside, shared_outside) != shared_outside);
    }
    changed
}

fn shared_relief(first: Option<Relief>, second: Option<Relief>, at: &Place, builder: &mut Builder) -> Option<Relief> {
    if first != second {
        builder.warn(at, "a bump or normal map for one part of a material is not supported; the first applies to all");
    }
    first.or(second)
}
