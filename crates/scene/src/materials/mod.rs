//! How surfaces scatter light.
//!
//! Directions are unit vectors in the shading frame, whose +z is the front. They point away from the surface and are
//! named for the end of the path that they lead to, whichever end the walk began at.
//!
//! A lobe is *specular* if it sends light into one direction only, and *smooth* if it has a density. A walk asks
//! [`Material::sample`] for a direction. For a smooth lobe it then gets the value and both densities from
//! [`Material::evaluate`], as connections and merges do, so every technique reads the same factors.

mod at_surface;
mod blend;
mod builder;
mod bumped_matte;
mod clearcoat;
mod coat;
mod coated;
mod conductor;
mod diffuse;
mod diffuse_transmission;
mod directions;
mod fresnel;
mod glass;
mod glossy_over_matte;
mod highlight;
mod interface;
mod metallic_roughness;
mod microfacet;
mod mirror;
mod model;
mod phase;
mod phong;
mod plastic;
mod principled;
mod roughness;
mod shared;
mod substrate;
mod sum;
mod table;
#[cfg(test)]
mod tests;
mod thin_glass;
mod two_sided;
mod wrappers;

use glam::{Vec2, Vec3};

pub use self::at_surface::Direction;
use self::builder::Builder;
use self::model::{Lobes, Model, Scatter};
use self::wrappers::Wrappers;
use crate::description::{self, Assets, IndexOfRefraction};

type Rgb = Vec3;

/// The end of the path at which a subpath began.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    /// It gathers radiance.
    FromCamera,
    /// It carries power.
    FromLight,
}

/// What a material needs to know of a point on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    /// Where textures are read.
    pub uv: Vec2,
    /// The index behind a refracting boundary over the index in front. Other materials ignore it.
    pub eta: f32,
}

/// The smooth lobes for one pair of directions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Evaluation {
    /// The BSDF without a cosine. It transports radiance, so refraction includes the squared index ratio.
    pub value: Rgb,
    /// The density per solid angle of sampling `to_light` from `to_camera`, the choice of lobe included.
    pub pdf_to_light: f32,
    /// The same for sampling `to_camera` from `to_light`.
    pub pdf_to_camera: f32,
}

/// A direction in which a walk goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sample {
    /// From a smooth lobe. At a lobe's very edge, rounding can give a direction that evaluates to a density of 0.
    Smooth {
        /// The new direction.
        direction: Vec3,
    },
    /// From a specular lobe.
    Specular {
        /// The new direction.
        direction: Vec3,
        /// The lobe's share of the energy, the same in both directions. It holds no index ratio and no probability.
        fraction: Rgb,
        /// The probability of having chosen this lobe.
        probability: f32,
        /// The probability of choosing it when arriving from `direction`.
        reverse_probability: f32,
        /// The index on the side of `direction` over that on the known side; 1 for reflection and thin sheets.
        index_ratio: f32,
    },
}

/// What a surface encloses, if it refracts or holds a medium.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Boundary {
    pub ior: IndexOfRefraction,
    /// Stands in for the index of whatever is in front.
    pub outside_ior: Option<f32>,
    /// Per scene unit.
    pub absorption: Rgb,
    pub priority: i32,
    /// If not, it only holds a medium, and `ior` means nothing.
    pub refracts: bool,
    pub medium: Option<u32>,
}

impl Boundary {
    /// Whether light is lost inside.
    pub fn dims(&self) -> bool {
        self.absorption != Rgb::ZERO || self.medium.is_some()
    }
}

/// A scattering model with its textures, holes and bumps.
#[derive(Debug)]
pub struct Material {
    model: Model,
    lobes: Lobes,
    /// Known where no texture varies.
    albedo: Option<Rgb>,
    is_lambertian: bool,
    is_interface: bool,
    is_scattering_event: bool,
    needs_parameterization: bool,
    wrappers: Wrappers,
    boundary: Option<Boundary>,
}

impl Material {
    /// An error names the key at fault and the cause.
    pub(crate) fn new(material: &description::Material, assets: &Assets) -> Result<Self, String> {
        if matches!(material, description::Material::Interface(_)) {
            return Ok(Self { is_interface: true, ..Self::plain(Model::Lambert(diffuse::Lambert::new(Rgb::ZERO))) });
        }
        let mut builder = Builder::new(assets);
        let (model, wrappers) = builder.wrapped_model(material)?;
        let wrappers = Wrappers::new(&wrappers, assets)?;
        if wrappers.mirrored_behind && model.lobes().transmits {
            return Err("mirrored_behind: the material must be opaque".into());
        }
        Ok(Self {
            lobes: model.lobes(),
            albedo: (!builder.is_textured).then(|| model.albedo(Vec2::ZERO)),
            is_lambertian: matches!(&model, Model::Lambert(_))
                || matches!(&model, Model::Diffuse(diffuse) if diffuse.is_lambertian()),
            needs_parameterization: builder.is_textured || builder.is_anisotropic || wrappers.need_parameterization(),
            model,
            wrappers,
            boundary: builder.boundary,
            is_interface: false,
            is_scattering_event: false,
        })
    }

    /// How a medium with this mean cosine scatters.
    pub(crate) fn phase(g: f32, is_scattering_event: bool) -> Self {
        Self { is_scattering_event, ..Self::plain(Model::Phase(phase::Phase { g })) }
    }

    fn plain(model: Model) -> Self {
        Self {
            lobes: model.lobes(),
            albedo: Some(model.albedo(Vec2::ZERO)),
            is_lambertian: false,
            is_interface: false,
            is_scattering_event: false,
            needs_parameterization: false,
            model,
            wrappers: Wrappers::default(),
            boundary: None,
        }
    }

    /// The same as the boundary of a solid that this medium fills. `priority` is for one that does not refract.
    pub(crate) fn filled(mut self, medium: u32, priority: i32, is_scattering_event: bool) -> Self {
        let (ior, absorption) = (IndexOfRefraction::Constant(1.0), Rgb::ZERO);
        let plain = Boundary { ior, outside_ior: None, absorption, priority, refracts: false, medium: None };
        self.boundary.get_or_insert(plain).medium = Some(medium);
        Self { is_scattering_event, ..self }
    }

    /// Whether a vertex here counts toward `max_scattering_events`, and not toward `max_path_length`.
    ///
    /// One on a solid that such a medium fills does too: half of the light that tries to leave milk is mirrored back.
    #[inline(always)]
    pub fn is_scattering_event(&self) -> bool {
        self.is_scattering_event
    }

    /// Whether it is no surface at all, and only bounds a medium.
    #[inline]
    pub(crate) fn is_interface(&self) -> bool {
        self.is_interface
    }

    /// The smooth lobes' value and densities, all zero if none joins these directions.
    #[inline]
    pub fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.model.evaluate(site, to_camera, to_light)
    }

    /// Draws the other direction, for either walk, or `None` if the walk ends here.
    ///
    /// `u` is uniform in [0, 1)³: x and y choose the direction, z the lobe.
    #[inline]
    pub fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        self.model.sample(site, known, u)
    }

    /// A cheap estimate, in [0, 1], of the share that scatters. It is black only where nothing can scatter.
    #[inline]
    pub fn albedo(&self, site: Site) -> Rgb {
        self.albedo_and_matte(site.uv).0
    }

    /// The albedo, and whether it is all there is to know: whether Lambert's law holds with it as the reflectance.
    #[inline(always)]
    pub(crate) fn albedo_and_matte(&self, uv: Vec2) -> (Rgb, bool) {
        let albedo = self.albedo.unwrap_or_else(|| self.model.albedo(uv));
        (albedo.min(Rgb::ONE), self.is_lambertian && albedo.max_element() <= 1.0)
    }

    /// Whether [`evaluate`](Self::evaluate) can be other than zero.
    #[inline]
    pub fn has_smooth_lobe(&self) -> bool {
        self.lobes.smooth
    }

    /// Whether a sample can be [`Sample::Specular`]. That holds for rough glass too, between equal indices.
    #[inline]
    pub fn has_specular_lobe(&self) -> bool {
        self.lobes.specular
    }

    /// Whether it scatters nothing.
    #[inline(always)]
    pub fn is_black(&self) -> bool {
        !self.lobes.smooth && !self.lobes.specular
    }

    /// Whether light can scatter from one side to the other.
    #[inline]
    pub fn transmits(&self) -> bool {
        self.lobes.transmits
    }

    /// Whether it is polished glass without bumps, solid or thin. The greatest number for its lobe chooses transmission.
    #[inline]
    pub fn is_clear_glass(&self) -> bool {
        let is_glass = matches!(self.model, Model::Glass(_) | Model::ThinGlass(_));
        is_glass && self.lobes.transmits && !self.lobes.smooth && !self.wrappers.has_relief()
    }

    /// Whether a lobe is narrow enough to cast a caustic. For a textured roughness this is an estimate.
    #[inline]
    pub fn focuses(&self) -> bool {
        self.lobes.focuses
    }

    /// Whether it reads (u, v) or the direction in which u grows.
    #[inline]
    pub(crate) fn needs_parameterization(&self) -> bool {
        self.needs_parameterization
    }

    #[inline]
    pub(crate) fn has_cutout(&self) -> bool {
        self.wrappers.has_cutout()
    }

    /// The share of the surface that is there.
    pub(crate) fn opacity(&self, uv: Vec2) -> f32 {
        self.wrappers.opacity(uv)
    }

    /// The unit `normal` after bump and normal maps, in the space of the arguments.
    #[inline]
    pub(crate) fn shade(&self, uv: Vec2, normal: Vec3, dp_du: Vec3, dp_dv: Vec3) -> Vec3 {
        self.wrappers.shade(uv, normal, dp_du, dp_dv)
    }

    /// The `shaded` normal for a ray that meets the back of a surface whose plain normal is `normal`.
    #[inline]
    pub(crate) fn shade_behind(&self, shaded: Vec3, normal: Vec3) -> Vec3 {
        if self.wrappers.mirrored_behind { directions::reflect(shaded, normal) } else { shaded }
    }

    /// `None` unless the surface refracts or holds a medium.
    #[inline]
    pub(crate) fn boundary(&self) -> Option<&Boundary> {
        self.boundary.as_ref()
    }
}

impl Evaluation {
    /// The value and densities of a mixture that holds `share` of `other`, and samples it as often.
    fn mixed(self, other: Self, share: f32) -> Self {
        let rest = 1.0 - share;
        Self {
            value: self.value * rest + other.value * share,
            pdf_to_light: self.pdf_to_light * rest + other.pdf_to_light * share,
            pdf_to_camera: self.pdf_to_camera * rest + other.pdf_to_camera * share,
        }
    }
}

impl Sample {
    /// A specular lobe that stays in its medium and is chosen as often from either end.
    fn specular(direction: Vec3, fraction: Rgb, probability: f32) -> Self {
        Self::Specular { direction, fraction, probability, reverse_probability: probability, index_ratio: 1.0 }
    }

    /// This sample as one from a mixture that holds `share` of its material, and chose it as often.
    fn scaled(self, share: f32) -> Self {
        self.weighted(Rgb::splat(share), share)
    }

    /// This sample as one from a sum that holds its material with this weight, and chose it with probability `share`.
    fn weighted(mut self, weight: Rgb, share: f32) -> Self {
        if let Self::Specular { fraction, probability, reverse_probability, .. } = &mut self {
            *fraction *= weight;
            *probability *= share;
            *reverse_probability *= share;
        }
        self
    }
}
