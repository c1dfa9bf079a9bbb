//! Colours, spectra and textures. They are written for Mitsuba's (u, v), which `shapes` relates to ours.

use glam::{Affine2, Vec2, Vec3};
use vcm_scene::description::{Channel, Checkerboard, ColorSpace, ImageTexture, Pattern, Texels, Texture, Wrap};
use vcm_scene::{describe, spectrum};

use super::Reader;
use super::document::Property;
use super::node::Node;
use super::values::{Value, numbers};
use crate::Error;
use crate::translate::spectra::{self, Samples};
use crate::translate::textures::{FLIP_V, constant, product, rows, uniform};

/// What a colour describes, which decides how a spectrum becomes RGB.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A share of light, at most 1.
    Reflectance,
    /// Any other property of matter.
    Unbounded,
    /// One number, such as a weight or a roughness.
    Scalar,
    Emission,
}

impl Role {
    fn rgb(self, samples: &Samples, legacy: bool) -> Vec3 {
        match self {
            // Mitsuba 0.x takes the colour of every spectrum as a light's, so a flat one is a little pink.
            _ if legacy => spectrum::emission(&tapered(samples)),
            Self::Reflectance => spectrum::reflectance(samples).min(Vec3::ONE),
            Self::Unbounded | Self::Scalar => spectrum::reflectance(samples),
            Self::Emission => spectrum::emission(samples),
        }
    }

    /// Where Mitsuba needs one number, a colour gives the mean of its channels.
    fn constant(self, color: Vec3) -> Texture {
        let is_grey = color == Vec3::splat(color.x);
        if self == Self::Scalar && !is_grey { (color.element_sum() / 3.0).into() } else { uniform(color) }
    }

    /// Mitsuba 3 takes a flat emission spectrum at its word, which is pinker than white; 0.x scales daylight.
    fn flat(self, level: f32, legacy: bool) -> Vec3 {
        level * if self == Self::Emission && !legacy { spectra::equal_energy() } else { Vec3::ONE }
    }
}

impl Reader<'_, '_, '_> {
    pub(super) fn optional_texture(&mut self, node: Node, name: &str, role: Role) -> Result<Option<Texture>, Error> {
        node.property(name).map(|property| self.property_texture(node, property, role)).transpose()
    }

    pub(super) fn reflectance(&mut self, node: Node, name: &str, default: f32) -> Result<Texture, Error> {
        self.reflectances(node, [(name, default)]).map(|[texture]| texture)
    }

    /// The lobes of one material, each by its name and default.
    pub(super) fn reflectances<const N: usize>(
        &mut self,
        node: Node,
        lobes: [(&str, f32); N],
    ) -> Result<[Texture; N], Error> {
        let mut textures = lobes.map(|(_, default)| Texture::from(default));
        for ((name, _), texture) in lobes.into_iter().zip(&mut textures) {
            if let Some(given) = self.optional_texture(node, name, Role::Reflectance)? {
                *texture = given;
            }
        }
        let conserves = node.legacy && node.flag("ensure_energy_conservation", true)?;
        Ok(if conserves { self.conserve_energy(textures) } else { textures })
    }

    pub(super) fn unbounded(&mut self, node: Node, name: &str, default: f32) -> Result<Texture, Error> {
        Ok(self.optional_texture(node, name, Role::Unbounded)?.unwrap_or(default.into()))
    }

    pub(super) fn scalar(&mut self, node: Node, name: &str, default: f32) -> Result<Texture, Error> {
        Ok(self.optional_texture(node, name, Role::Scalar)?.unwrap_or(default.into()))
    }

    /// A colour where we cannot use a pattern.
    pub(super) fn color(&mut self, node: Node, name: &str, role: Role, default: f32) -> Result<Vec3, Error> {
        let texture = self.optional_texture(node, name, role)?.unwrap_or(default.into());
        Ok(constant(&texture).unwrap_or_else(|| {
            let cause = format!("a texture as `{name}` of {} is not supported; {default} stands in", node.title());
            self.builder.warn(&node.at, cause);
            Vec3::splat(default)
        }))
    }

    fn property_texture(&mut self, node: Node, property: &Property, role: Role) -> Result<Texture, Error> {
        match &property.value {
            Value::Number(level) => Ok((*level as f32).into()),
            Value::Rgb(color) => Ok(role.constant(*color)),
            Value::Flat(level) => Ok(uniform(role.flat(*level, node.legacy))),
            Value::Spectrum(samples) => Ok(role.constant(role.rgb(samples, node.legacy))),
            Value::Plugin(index) => self.texture(node.open(*index), role),
            _ => Err(property.mismatch("a number, a colour or a texture")),
        }
    }

    pub(super) fn texture(&mut self, node: Node, role: Role) -> Result<Texture, Error> {
        if !matches!(node.tag.as_str(), "texture" | "volume") {
            return Err(node.at.error(format!("{} is used where a texture is needed", node.title())));
        }
        let texture = self.nested(node, |reader| reader.texture_plugin(node, role))?;
        Ok(constant(&texture).filter(|_| role == Role::Scalar).map_or(texture, |color| role.constant(color)))
    }

    fn texture_plugin(&mut self, node: Node, role: Role) -> Result<Texture, Error> {
        Ok(match node.kind.as_str() {
            "bitmap" => self.bitmap(node, role)?,
            "checkerboard" => self.checkerboard(node, role)?,
            "scale" => {
                let factor = self.unbounded(node, "scale", 1.0)?;
                let texture = match node.child("texture") {
                    Some(inner) => self.texture(inner, role)?,
                    None => self.optional_texture(node, "value", role)?.unwrap_or(1.0.into()),
                };
                product(texture, factor)
            }
            "srgb" | "srgb_d65" => {
                node.skip(self.builder, &["unbounded"]);
                self.unbounded(node, "color", 1.0)?
            }
            "d65" => {
                let tint = node.child("texture").map(|inner| self.texture(inner, Role::Unbounded)).transpose()?;
                let tint = tint.map_or_else(|| self.unbounded(node, "color", 1.0), Ok)?;
                product(tint, node.float("scale", 1.0)?.into())
            }
            "uniform" | "rawconstant" | "constvolume" => self.unbounded(node, "value", 1.0)?,
            "blackbody" => spectra::blackbody(node.number("temperature", 0.0)?, &node.at)?.into(),
            "regular" | "irregular" => uniform(role.rgb(&tabulated(node)?, node.legacy)),
            "gridtexture" | "wireframe" => {
                let (name, default) = if node.kind == "wireframe" { ("interior_color", 0.5) } else { ("color0", 0.2) };
                node.unsupported(self.builder, "its background colour stands in");
                self.reflectance(node, name, default)?
            }
            _ => {
                node.unsupported(self.builder, "0.5 stands in");
                0.5.into()
            }
        })
    }

    fn checkerboard(&mut self, node: Node, role: Role) -> Result<Texture, Error> {
        let mut even = self.optional_texture(node, "color0", role)?.unwrap_or(0.4.into());
        let mut odd = self.optional_texture(node, "color1", role)?.unwrap_or(0.2.into());
        // Mitsuba 3 swaps the two wherever it reads one number.
        if role == Role::Scalar && !node.legacy {
            std::mem::swap(&mut even, &mut odd);
        }
        // Two squares span the unit.
        let uv_transform = rows(Affine2::from_scale(Vec2::splat(2.0)) * uv_map(node)?);
        Ok(Pattern::from(describe!(Checkerboard { even, odd, uv_transform })).into())
    }

    fn bitmap(&mut self, node: Node, role: Role) -> Result<Texture, Error> {
        let (file, bitmap) = self.builder.image(&node.at, node.filename()?)?;
        let gamma = node.float("gamma", 0.0)?;
        let color_space = if node.flag("raw", false)? || gamma == 1.0 {
            ColorSpace::Linear
        } else if gamma > 0.0 {
            ColorSpace::Gamma(gamma)
        } else if gamma == 0.0 && matches!(bitmap.texels, Texels::Floats(_)) {
            ColorSpace::Linear
        } else {
            ColorSpace::Srgb
        };
        let wraps = [
            ("repeat", Wrap::Repeat),
            ("mirror", Wrap::Mirror),
            ("clamp", Wrap::Clamp),
            ("zero", Wrap::Black),
            ("black", Wrap::Black),
        ];
        let wrap = node.choice("wrap_mode", &wraps)?.unwrap_or(Wrap::Repeat);
        // As one number, an image gives its luminance in Mitsuba 3, and its mean before.
        let whole = if node.legacy && role == Role::Scalar { Channel::Mean } else { Channel::Rgb };
        let channels = [
            ("", whole),
            ("y", Channel::Rgb),
            ("r", Channel::Red),
            ("g", Channel::Green),
            ("b", Channel::Blue),
            ("a", Channel::Alpha),
        ];
        // The filters that average over a pixel's footprint converge to a bilinear lookup.
        let filters = [("nearest", true), ("bilinear", false), ("trilinear", false), ("ewa", false)];
        node.skip(self.builder, &["accel", "cache", "format", "max_anisotropy"]);
        Ok(Pattern::from(describe!(ImageTexture {
            file,
            color_space,
            channel: node.choice("channel", &channels)?.unwrap_or(whole),
            wrap: [
                node.choice("wrap_mode_u", &wraps)?.unwrap_or(wrap),
                node.choice("wrap_mode_v", &wraps)?.unwrap_or(wrap)
            ],
            nearest: node.choice("filter_type", &filters)?.unwrap_or(false),
            // Mitsuba's v runs down the image.
            uv_transform: rows(FLIP_V * uv_map(node)?),
        }))
        .into())
    }
}

/// Mitsuba 0.x lets a spectrum fall to 0 over one mean step beyond each end.
fn tapered(samples: &Samples) -> Samples {
    let &[[first, _], .., [last, _]] = &samples[..] else { return samples.clone() };
    let step = (last - first) / (samples.len() - 1) as f32;
    [&[[first - step, 0.0]], &samples[..], &[[last + step, 0.0]]].concat()
}

fn uv_map(node: Node) -> Result<Affine2, Error> {
    let to_uv = node.transform("to_uv")?;
    let [u, v, offset] =
        [to_uv.matrix3.x_axis, to_uv.matrix3.y_axis, to_uv.translation].map(|c| c.truncate().as_vec2());
    let both = node.float("uvscale", 1.0)?;
    let scale = Vec2::new(node.float("uscale", both)?, node.float("vscale", both)?);
    let shift = Vec2::new(node.float("uoffset", 0.0)?, node.float("voffset", 0.0)?);
    Ok(Affine2::from_cols(u, v, offset) * Affine2::from_translation(shift) * Affine2::from_scale(scale))
}

fn tabulated(node: Node) -> Result<Samples, Error> {
    let list = |name| numbers(node.text(name)?.unwrap_or_default(), &node.at);
    let values = list("values")?;
    let wavelengths = if node.kind == "irregular" {
        list("wavelengths")?
    } else {
        let first = node.number("wavelength_min", node.number("lambda_min", 360.0)?)?;
        let last = node.number("wavelength_max", node.number("lambda_max", 830.0)?)?;
        (0..values.len())
            .map(|index| first + (last - first) * index as f64 / (values.len() - 1).max(1) as f64)
            .collect()
    };
    if wavelengths.len() != values.len() {
        return Err(node.at.error(format!("there are {} values for {} wavelengths", values.len(), wavelengths.len())));
    }
    spectra::from_pairs(&wavelengths.into_iter().zip(values).flat_map(<[f64; 2]>::from).collect::<Vec<_>>(), &node.at)
}
