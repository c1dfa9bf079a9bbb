//! Textures.

use glam::{Affine2, Vec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{Channel, Checkerboard, ColorSpace, ImageTexture, Pattern, Texture, UvTransform, Wrap};

use super::Reader;
use super::names::Sort;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::translate::number;
use crate::translate::textures::{complement, has_transparency, mix, product, rows, uniform};

impl<'d> Reader<'d, '_, '_> {
    fn given_texture(&mut self, parameters: &Parameters<'d>, name: &str, sort: Sort) -> Result<Option<Texture>, Error> {
        let Some(parameter) = parameters.get(name) else { return Ok(None) };
        match parameter.kind {
            "texture" => self.named_texture(parameter.text()?, sort, &parameter.at),
            _ => Ok(Some(uniform(self.rgb(parameter, false)?))),
        }
    }

    pub(super) fn float_texture(
        &mut self,
        parameters: &Parameters<'d>,
        name: &str,
        default: f32,
    ) -> Result<Texture, Error> {
        Ok(self.given_texture(parameters, name, Sort::FloatTexture)?.unwrap_or(default.into()))
    }

    pub(super) fn color_texture(
        &mut self,
        parameters: &Parameters<'d>,
        name: &str,
        default: f32,
    ) -> Result<Texture, Error> {
        Ok(self.given_texture(parameters, name, Sort::ColorTexture)?.unwrap_or(default.into()))
    }

    /// A share of light. One that is constant is kept from 0 to 1.
    pub(super) fn albedo(&mut self, parameters: &Parameters<'d>, name: &str, default: f32) -> Result<Texture, Error> {
        Ok(match self.color_texture(parameters, name, default)? {
            Texture::Constant(color) => {
                let kept = color.rgb().clamp(Vec3::ZERO, Vec3::ONE);
                if !kept.abs_diff_eq(color.rgb(), 1e-3) {
                    parameters
                        .approximated(&mut self.builder, &format!("`{name}` is limited to the range from 0 to 1"));
                }
                uniform(kept)
            }
            pattern => pattern,
        })
    }

    /// What a `Texture` directive defines.
    pub(super) fn texture(&mut self, parameters: &Parameters<'d>, sort: Sort) -> Result<Texture, Error> {
        let input = |reader: &mut Self, name, default: f32| {
            Ok::<_, Error>(reader.given_texture(parameters, name, sort)?.unwrap_or(default.into()))
        };
        let half = || Texture::from(0.5);
        let (texture, stand_in) = match parameters.kind {
            "constant" => return input(self, "value", 1.0),
            "imagemap" => return self.image_map(parameters, sort),
            "scale" => {
                let texture = input(self, parameters.either("tex1", "tex"), 1.0)?;
                let factor = match parameters.has("tex2") {
                    true => input(self, "tex2", 1.0)?,
                    false => self.float_texture(parameters, "scale", 1.0)?,
                };
                return Ok(product(texture, factor));
            }
            "mix" => {
                let (first, second) = (input(self, "tex1", 0.0)?, input(self, "tex2", 1.0)?);
                return Ok(mix(first, second, self.float_texture(parameters, "amount", 0.5)?));
            }
            "checkerboard" => {
                let (even, odd) = (input(self, "tex1", 1.0)?, input(self, "tex2", 0.0)?);
                if parameters.count("dimension", 2)? == 2 {
                    parameters.skip(&mut self.builder, &["aamode"]);
                    let uv_transform = self.mapping(parameters)?;
                    return Ok(Pattern::from(describe!(Checkerboard { even, odd, uv_transform })).into());
                }
                (mix(even, odd, half()), "in three dimensions, the mean of its two textures stands in")
            }
            "directionmix" => (mix(input(self, "tex1", 0.0)?, input(self, "tex2", 1.0)?, half()), "its mean stands in"),
            "dots" => (input(self, "outside", 0.0)?, "its background stands in"),
            "bilerp" => {
                let low = mix(input(self, "v00", 0.0)?, input(self, "v10", 0.0)?, half());
                (
                    mix(low, mix(input(self, "v01", 1.0)?, input(self, "v11", 1.0)?, half()), half()),
                    "its mean stands in",
                )
            }
            "fbm" | "windy" => (0.0.into(), "its mean of 0 stands in"),
            _ => (half(), "0.5 stands in"),
        };
        parameters.unsupported(&mut self.builder, stand_in);
        Ok(texture)
    }

    fn mapping(&mut self, parameters: &Parameters) -> Result<UvTransform, Error> {
        if let Some(mapping) = parameters.text("mapping")?.filter(|mapping| *mapping != "uv") {
            let cause = format!("the `{mapping}` mapping is not supported; the surface's own (u, v) stand in");
            self.builder.warn(parameters.at, cause);
            parameters.get("v1");
            parameters.get("v2");
        }
        let scale = Vec2::new(parameters.float("uscale", 1.0)?, parameters.float("vscale", 1.0)?);
        let offset = Vec2::new(parameters.float("udelta", 0.0)?, parameters.float("vdelta", 0.0)?);
        Ok(rows(Affine2::from_translation(offset) * Affine2::from_scale(scale)))
    }

    fn image_map(&mut self, parameters: &Parameters<'d>, sort: Sort) -> Result<Texture, Error> {
        let name = parameters.required_text("filename")?;
        let (file, bitmap) = self.builder.reflectance_image(parameters.at, name)?;
        let color_space = match (parameters.text("encoding")?, parameters.get("gamma")) {
            (Some("sRGB"), _) => ColorSpace::Srgb,
            (Some("linear"), _) => ColorSpace::Linear,
            (Some(encoding), _) => match encoding.strip_prefix("gamma").and_then(|power| number(power.trim())) {
                Some(power) => ColorSpace::Gamma(power as f32),
                None => {
                    return Err(parameters
                        .at
                        .error(format!("the encoding `{encoding}` is not sRGB, linear or gamma N")));
                }
            },
            (None, Some(gamma)) if gamma.kind == "float" => ColorSpace::Gamma(parameters.float("gamma", 1.0)?),
            (None, Some(_)) if parameters.flag("gamma", true)? => ColorSpace::Srgb,
            (None, Some(_)) => ColorSpace::Linear,
            (None, None) => ColorSpace::Auto,
        };
        let wrap = match parameters.text("wrap")? {
            None | Some("repeat") => Wrap::Repeat,
            Some("black") => Wrap::Black,
            Some("clamp") => Wrap::Clamp,
            Some(wrap) => {
                self.builder.warn(parameters.at, format!("the wrap mode `{wrap}` is not supported; `clamp` stands in"));
                Wrap::Clamp
            }
        };
        // For one number v3 takes the luminance, as we do; v4 takes alpha, or the mean of an opaque image.
        let channel = match (sort, self.version) {
            (Sort::FloatTexture, Version::V4) if has_transparency(&bitmap) => Channel::Alpha,
            (Sort::FloatTexture, Version::V4) => Channel::Mean,
            _ => Channel::Rgb,
        };
        parameters.skip(&mut self.builder, &["maxanisotropy", "trilinear"]);
        let (nearest, uv_transform) = (parameters.text("filter")? == Some("point"), self.mapping(parameters)?);
        let image = describe!(ImageTexture { file, color_space, channel, wrap: [wrap; 2], nearest, uv_transform });
        let scaled = product(Pattern::from(image).into(), parameters.float("scale", 1.0)?.into());
        Ok(if parameters.flag("invert", false)? { complement(scaled) } else { scaled })
    }
}
