//! What every scattering model provides, and the list of models.

use std::ops::BitOr;

use glam::{Vec2, Vec3};

use super::{Evaluation, Rgb, Sample, Site};

/// The methods mean what those of [`Material`](super::Material) do.
pub(super) trait Scatter {
    /// A model whose lobes are all specular keeps this default.
    fn evaluate(&self, _site: Site, _to_camera: Vec3, _to_light: Vec3) -> Evaluation {
        Evaluation::default()
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample>;

    /// It may exceed 1.
    fn albedo(&self, uv: Vec2) -> Rgb;

    fn lobes(&self) -> Lobes;
}

/// The kinds of lobe that a model may have somewhere on a surface.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lobes {
    pub smooth: bool,
    pub specular: bool,
    pub transmits: bool,
    pub focuses: bool,
}

impl Lobes {
    pub const NONE: Self = Self { smooth: false, specular: false, transmits: false, focuses: false };
    pub const MATTE: Self = Self { smooth: true, ..Self::NONE };
    pub const SPECULAR: Self = Self { specular: true, focuses: true, ..Self::NONE };

    pub fn transmitting(self) -> Self {
        Self { transmits: true, ..self }
    }

    pub fn unless(self, absent: bool) -> Self {
        if absent { Self::NONE } else { self }
    }
}

impl BitOr for Lobes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            smooth: self.smooth || other.smooth,
            specular: self.specular || other.specular,
            transmits: self.transmits || other.transmits,
            focuses: self.focuses || other.focuses,
        }
    }
}

macro_rules! models {
    ($($variant:ident($kind:ty),)*) => {
        /// An explicit tag keeps the test for the inlined models to one comparison.
        #[derive(Debug)]
        #[repr(u8)]
        pub(super) enum Model { $($variant($kind),)* }

        impl Scatter for Model {
            #[inline(never)]
            fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
                match self { $(Self::$variant(model) => model.evaluate(site, to_camera, to_light),)* }
            }

            #[inline(never)]
            fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
                match self { $(Self::$variant(model) => model.sample(site, known, u),)* }
            }

            fn albedo(&self, uv: Vec2) -> Rgb {
                match self { $(Self::$variant(model) => model.albedo(uv),)* }
            }

            fn lobes(&self) -> Lobes {
                match self { $(Self::$variant(model) => model.lobes(),)* }
            }
        }
    };
}

models! {
    Lambert(super::diffuse::Lambert),
    Phong(super::phong::Phong),
    Diffuse(super::diffuse::Diffuse),
    TexturedPhong(super::phong::TexturedPhong),
    Mirror(super::mirror::Mirror),
    Conductor(super::conductor::Conductor),
    Glass(super::glass::Glass),
    ThinGlass(super::thin_glass::ThinGlass),
    Plastic(super::plastic::Plastic),
    MetallicRoughness(super::metallic_roughness::MetallicRoughness),
    DiffuseTransmission(super::diffuse_transmission::DiffuseTransmission),
    BumpedMatte(super::bumped_matte::BumpedMatte),
    Principled(Box<super::principled::Solid>),
    PrincipledThin(Box<super::principled::Thin>),
    Highlight(super::highlight::Highlight),
    Substrate(super::substrate::Substrate),
    CoatedMatte(super::coated::CoatedMatte),
    CoatedMetal(Box<super::coated::CoatedMetal>),
    Sum(super::sum::Sum),
    Clearcoat(super::clearcoat::Clearcoat),
    Phase(super::phase::Phase),
    Blend(super::blend::Blend),
    TwoSided(super::two_sided::TwoSided),
}
