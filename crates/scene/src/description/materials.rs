//! How surfaces scatter. Opaque materials look the same from both sides unless `two_sided` says otherwise.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Color, Texture, is_default};

one_of! {
    /// A material. `cutout`, `bump` and `normal_map` wrap another, and cannot stand inside a `blend` or a `sum`.
    Material {
        /// Matte.
        Diffuse(Diffuse),
        /// Matte plus a glossy lobe.
        Phong(Phong),
        /// A perfect mirror, equally bright at all angles.
        Mirror(Mirror),
        /// Metal, smooth or rough.
        Conductor(Conductor),
        /// The boundary of glass or a liquid, smooth or rough.
        Glass(Glass),
        /// A pane too thin to bend light.
        ThinGlass(ThinGlass),
        /// A matte base under a clear coat.
        Plastic(Plastic),
        /// The material of glTF.
        MetallicRoughness(MetallicRoughness),
        /// Disney's material, as Mitsuba 3 has it.
        Principled(Principled),
        /// A sheet that scatters to both sides, like paper.
        DiffuseTransmission(DiffuseTransmission),
        /// A mixture of two materials.
        Blend(Blend),
        /// One opaque material for each side.
        TwoSided(TwoSided),
        /// A material with holes.
        Cutout(Cutout),
        /// A material whose shading normal follows a height map.
        Bump(Bump),
        /// A material whose shading normal comes from a tangent-space map.
        NormalMap(NormalMap),
        /// What a dielectric reflects, and nothing else.
        Highlight(Highlight),
        /// Ashikhmin and Shirley's glossy layer over a matte base.
        Substrate(Substrate),
        /// A matte or metal base under a clear layer.
        Coated(Coated),
        /// Materials whose scattering is added.
        Sum(Sum),
        /// glTF's varnish, over any material.
        Clearcoat(Clearcoat),
        /// No surface at all: only the boundary of a medium.
        Interface(Interface),
    }
}

impl Default for Material {
    fn default() -> Self {
        Diffuse::default().into()
    }
}

record! {
    /// Lambert's law, or Oren and Nayar's where `sigma` is above 0.
    Diffuse {
        /// The albedo.
        reflectance: Texture = 0.5.into(),
        /// The standard deviation of the facets' slope angle, in degrees.
        sigma: Texture = 0.0.into(),
    }
}

record! {
    /// f = diffuse / π + specular · (exponent + 2) / 2π · cos^exponent(angle to the mirror direction).
    Phong {
        /// The matte albedo.
        diffuse: Texture = 0.5.into(),
        /// The glossy lobe's albedo at normal incidence.
        specular: Texture = 0.2.into(),
        /// The lobe's sharpness.
        exponent: f32 = 30.0,
    }
}

record! {
    /// A perfect mirror.
    Mirror {
        /// The share reflected.
        reflectance: Texture = 1.0.into(),
    }
}

record! {
    /// A microfacet surface. It is smooth where `alpha` is 0.
    Roughness {
        /// The distribution of facet normals.
        distribution: Distribution = Distribution::Ggx,
        /// The distribution's width; along u, if `alpha_v` is given.
        alpha: Texture = 0.0.into(),
        /// The width along v.
        alpha_v: Option<Texture> = None,
        /// How the two values above become widths.
        remap: Remap = Remap::None,
        /// How facets hide each other.
        #[serde(skip_serializing_if = "is_default")]
        masking: Masking = Masking::Separable,
    }
}

/// How the share of facets that two directions both see follows from the shares that each sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Masking {
    /// Their product, as in Mitsuba.
    #[default]
    Separable,
    /// A high facet is likelier to be seen by both, as in pbrt. It is brighter at grazing angles.
    HeightCorrelated,
}

/// A distribution of facet normals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Distribution {
    /// Trowbridge and Reitz's, with long tails.
    Ggx,
    /// Gaussian slopes.
    Beckmann,
}

/// A curve from an artist's roughness to a distribution's width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Remap {
    /// The value is the width.
    None,
    /// Its square.
    Square,
    /// Its square root, as in pbrt v4.
    SquareRoot,
    /// The polynomial in its logarithm that pbrt v3 uses.
    PbrtV3,
}

record! {
    /// A metal. Give one of `metal`, `eta` with `k`, or `reflectance`; with none it reflects everything.
    Conductor {
        /// A name such as `gold`, `silver`, `copper` or `aluminium`, or a chemical symbol such as `Au`.
        metal: Option<String> = None,
        /// The real part of the index of refraction.
        eta: Option<Texture> = None,
        /// The imaginary part.
        k: Option<Texture> = None,
        /// The colour at normal incidence.
        reflectance: Option<Texture> = None,
        /// Multiplies the reflection.
        tint: Texture = 1.0.into(),
        /// The finish.
        roughness: Roughness = Roughness::default(),
    }
}

/// An index of refraction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Ior {
    /// The same for all wavelengths.
    Constant(f32),
    /// A substance such as `water`, `bk7` or `diamond`, without dispersion.
    Named(String),
    /// One that varies with the wavelength.
    Dispersive(Dispersion),
}

/// An index of refraction as a function of the wavelength λ, in micrometres unless stated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Dispersion {
    /// From a glass catalogue's two numbers.
    Abbe {
        /// The index at 587.6 nm.
        ior: f32,
        /// The Abbe number: lower disperses more.
        number: f32,
    },
    /// A, B, C, … of n = A + B/λ² + C/λ⁴ + …
    Cauchy(Vec<f32>),
    /// Pairs (B, C) of n² = 1 + Σ B λ² / (λ² − C).
    Sellmeier(Vec<[f32; 2]>),
    /// Pairs of a wavelength in nanometres and an index, by rising wavelength.
    Table(Vec<[f32; 2]>),
    /// A named glass such as `bk7`, `sf11`, `fused_silica`, `diamond` or `water`.
    Glass(String),
}

record! {
    /// What fills a closed surface. The normal points out of it.
    Interior {
        /// The share of light lost per scene unit: a path of length d keeps exp(−absorption · d).
        absorption: Color = 0.0.into(),
        /// Where interiors overlap, the highest priority fills the space; among equals, the smaller object.
        priority: i32 = 0,
    }
}

record! {
    /// A boundary that light crosses unchanged. It cannot be part of another material.
    Interface {
        /// Where solids overlap, the highest priority fills the space; among equals, the smaller object.
        priority: i32 = 0,
    }
}

record! {
    /// A dielectric boundary.
    Glass {
        /// The index behind the surface.
        ior: Ior = Ior::Constant(1.5),
        /// Fixes the index in front of the surface. Without it, that is the index of whatever is there.
        outside_ior: Option<f32> = None,
        /// Multiplies the reflection.
        reflectance: Texture = 1.0.into(),
        /// Multiplies the transmission.
        transmittance: Texture = 1.0.into(),
        /// The finish.
        roughness: Roughness = Roughness::default(),
        /// The volume behind the surface.
        interior: Interior = Interior::default(),
    }
}

record! {
    /// Two parallel smooth faces with all the reflections between them.
    ThinGlass {
        /// The pane's index, relative to its surroundings. It does not disperse.
        ior: Ior = Ior::Constant(1.5),
        /// Multiplies the reflection.
        reflectance: Texture = 1.0.into(),
        /// Multiplies the transmission.
        transmittance: Texture = 1.0.into(),
    }
}

record! {
    /// A Lambert base under a dielectric coat, with the light that bounces between the two.
    Plastic {
        /// The base's albedo.
        reflectance: Texture = 0.5.into(),
        /// Multiplies the coat's reflection.
        specular: Texture = 1.0.into(),
        /// The coat's index, relative to its surroundings. It does not disperse.
        ior: Ior = Ior::Constant(1.5),
        /// The coat's finish.
        roughness: Roughness = Roughness::default(),
        /// Lets the bounces under the coat deepen the colour, as they do in nature.
        nonlinear: bool = false,
    }
}

record! {
    /// glTF's metallic-roughness model, with its transmission, volume and specular extensions.
    MetallicRoughness {
        /// The colour of the metal, of the matte base and of transmitted light.
        base_color: Texture = 1.0.into(),
        /// The share that is metal.
        metallic: Texture = 0.0.into(),
        /// The square root of GGX's width.
        roughness: Texture = 0.5.into(),
        /// The share of the base that is clear, not matte.
        transmission: Texture = 0.0.into(),
        /// The index of the part that is not metal.
        ior: Ior = Ior::Constant(1.5),
        /// Scales that part's reflection.
        specular: Texture = 1.0.into(),
        /// Multiplies that part's reflectance at normal incidence, and may exceed 1. A volume's surface ignores it.
        #[serde(skip_serializing_if = "Option::is_none")]
        specular_color: Option<Texture> = None,
        /// The volume behind the surface. Without one the surface is a thin wall, which does not bend light.
        interior: Option<Interior> = None,
    }
}

record! {
    /// glTF's clear coat: a reflection of index 1.5, over a material that gets the light which it leaves.
    Clearcoat {
        /// What lies under the coat.
        material: Box<Material> = Box::default(),
        /// The share of the surface that is coated.
        amount: Texture = 1.0.into(),
        /// The square root of GGX's width.
        roughness: Texture = 0.0.into(),
    }
}

record! {
    /// Disney's principled material, as Mitsuba 3 has it. Its lobes are added, so a white one gains a little energy.
    Principled {
        /// The colour of the matte base, of the metal and of light that has passed through.
        base_color: Texture = 0.5.into(),
        /// The square root of GGX's width, which is at least 0.001.
        roughness: Texture = 0.5.into(),
        /// Stretches the highlight along u, up to ten times.
        anisotropic: Texture = 0.0.into(),
        /// The share that is metal. Not for `thin`.
        metallic: Texture = 0.0.into(),
        /// The share of the rest that is glass, not matte.
        transmission: Texture = 0.0.into(),
        /// The index of the part that is not metal.
        ior: Ior = Ior::Constant(1.5),
        /// How much of the base colour's hue that part's highlight takes.
        specular_tint: Texture = 0.0.into(),
        /// The strength of a rim of light, as on cloth.
        sheen: Texture = 0.0.into(),
        /// How much of the base colour's hue the sheen takes.
        sheen_tint: Texture = 0.0.into(),
        /// Flattens the matte shading, as scattering under the surface does.
        flatness: Texture = 0.0.into(),
        /// The strength of a second, white highlight. Not for `thin`.
        clearcoat: Texture = 0.0.into(),
        /// That highlight's sharpness.
        clearcoat_gloss: Texture = 0.0.into(),
        /// Makes the surface a sheet, which does not bend light. Only its glass has a highlight.
        thin: bool = false,
        /// The share of a sheet's matte part that scatters through it. Only for `thin`.
        diffuse_transmission: Texture = 0.0.into(),
        /// As for `glass`, if the surface is a body with `transmission`.
        outside_ior: Option<f32> = None,
        /// The volume behind such a surface.
        interior: Interior = Interior::default(),
    }
}

record! {
    /// Lambert's law on both sides.
    DiffuseTransmission {
        /// The share scattered back.
        reflectance: Texture = 0.25.into(),
        /// The share scattered through.
        transmittance: Texture = 0.25.into(),
    }
}

record! {
    /// `first × (1 − amount) + second × amount`.
    Blend {
        /// The material where `amount` is 0.
        first: Box<Material> = Box::default(),
        /// The material where `amount` is 1.
        second: Box<Material> = Box::default(),
        /// The share of `second`.
        amount: Texture = 0.5.into(),
    }
}

record! {
    /// A material for each side. No light passes between the sides.
    TwoSided {
        /// The side that the normal points to.
        front: Box<Material> = Box::default(),
        /// The other side. Without it, that side is black.
        back: Option<Box<Material>> = None,
    }
}

record! {
    /// A surface that is only partly there. Passing through it adds no segment to a path.
    Cutout {
        /// The part that is there.
        material: Box<Material> = Box::default(),
        /// The share that is there.
        opacity: Texture = 0.5.into(),
    }
}

record! {
    /// Shades as if the surface were displaced along its normal.
    Bump {
        /// The material that is shaded.
        material: Box<Material> = Box::default(),
        /// The displacement.
        height: Texture = 0.0.into(),
        /// Scene units for a height of 1.
        scale: f32 = 1.0,
        /// What the height's slopes by u and by v are measured against.
        #[serde(skip_serializing_if = "is_default")]
        tangents: Tangents = Tangents::Surface,
        /// Raises the bumps on both sides. Otherwise a bump in front is a dent behind.
        #[serde(skip_serializing_if = "is_default")]
        mirrored_behind: bool = false,
    }
}

/// The steps that a unit of u and a unit of v are taken to make on a surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Tangents {
    /// The true ones.
    #[default]
    Surface,
    /// The true one for u, and for v one as long along normal × u, as on pbrt v4's meshes with normals.
    Square,
    /// The same directions with a length of 1, as on pbrt v3's meshes with normals. As there, a Lambert surface is
    /// also lit from below the horizon of its bumps.
    Unit,
}

record! {
    /// Shades with normals stored as (n + 1) / 2: red along u, green along v, blue along the normal.
    NormalMap {
        /// The material that is shaded.
        material: Box<Material> = Box::default(),
        /// The map.
        normals: Texture = glam::Vec3::new(0.5, 0.5, 1.0).into(),
        /// Multiplies the normals' components along u and along v; a negative value flips that axis.
        strength: [f32; 2] = [1.0; 2],
        /// Takes green along normal × u even where v runs the other way, as Mitsuba and pbrt do.
        right_handed: bool = false,
        /// Raises the bumps on both sides. Otherwise a bump in front is a dent behind.
        #[serde(skip_serializing_if = "is_default")]
        mirrored_behind: bool = false,
    }
}

record! {
    /// Fresnel reflection off a dielectric, for use in a `sum`. From behind, the index is inverted.
    Highlight {
        /// The index behind the surface over that in front. It does not disperse.
        ior: Ior = Ior::Constant(1.5),
        /// The finish.
        roughness: Roughness = Roughness::default(),
    }
}

record! {
    /// Ashikhmin and Shirley's model, which is pbrt v3's `substrate`. It has no use for the finish's `masking`.
    Substrate {
        /// The base's colour.
        diffuse: Texture = 0.5.into(),
        /// What the layer reflects at normal incidence.
        specular: Texture = 0.04.into(),
        /// The layer's finish.
        roughness: Roughness = Roughness::default(),
    }
}

record! {
    /// A base under a layer that refracts and absorbs, with the light that bounces between the two.
    Coated {
        /// A `conductor`, or `diffuse` without `sigma`.
        base: Box<Material> = Box::default(),
        /// The layer's index, relative to its surroundings. It does not disperse.
        ior: Ior = Ior::Constant(1.5),
        /// The layer's finish.
        roughness: Roughness = Roughness::default(),
        /// The layer's optical depth: crossing it at an angle θ keeps exp(−thickness / cos θ).
        thickness: f32 = 0.0,
        /// How often light may meet the base, at most 64.
        bounces: u32 = 32,
    }
}

record! {
    /// The sum of weighted materials. Nothing keeps it from reflecting more than it receives.
    Sum {
        /// What is added.
        terms: Vec<Term> = Vec::new(),
    }
}

record! {
    /// One part of a sum.
    Term {
        /// The material.
        material: Material = Material::default(),
        /// Multiplies it, channel by channel.
        weight: Texture = 1.0.into(),
    }
}
