//! Textures.

use glam::{Affine2, Vec2, Vec3, Vec4Swizzles};
use vcm_scene::describe;
use vcm_scene::description::{
    Channel, Checkerboard, ColorSpace, ImageTexture, Pattern, Ramp, Texture, UvTransform, Wrap,
};

use super::names::Sort;
use super::parameters::{COLOR_TYPES, NUMBER_TYPES, Parameters};
use super::version::Version;
use super::{Reader, images};
use crate::Error;
use crate::translate::number;
use crate::translate::textures::{
    LUMINANCE, clamped, complement, decode_srgb, has_transparency, mix, product, rows, uniform,
};

impl<'d> Reader<'d, '_, '_> {
    fn given_texture(&mut self, parameters: &Parameters<'d>, name: &str, sort: Sort) -> Result<Option<Texture>, Error> {
        let types = if sort == Sort::FloatTexture { NUMBER_TYPES } else { COLOR_TYPES };
        let Some(parameter) = parameters.typed(name, types) else { return Ok(None) };
        match parameter.kind {
            "texture" => self.named_texture(parameter.text()?, sort, &parameter.at),
            _ => Ok(Some(uniform(self.rgb(parameter, false)?))),
        }
    }

    pub(super) fn given_float_texture(
        &mut self,
        parameters: &Parameters<'d>,
        name: &str,
    ) -> Result<Option<Texture>, Error> {
        self.given_texture(parameters, name, Sort::FloatTexture)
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

    /// A share of light. v4 keeps it from 0 to 1, and v3 only from being negative.
    pub(super) fn albedo(&mut self, parameters: &Parameters<'d>, name: &str, default: f32) -> Result<Texture, Error> {
        let texture = self.color_texture(parameters, name, default)?;
        Ok(match self.version {
            Version::V3 if matches!(texture, Texture::Constant(_)) => clamped(texture, 0.0, f32::MAX),
            Version::V3 => texture,
            Version::V4 => self.share(texture),
        })
    }

    /// The texture kept from 0 to 1.
    pub(super) fn share(&self, texture: Texture) -> Texture {
        if let Texture::Pattern(pattern) = &texture
            && let Pattern::Image(image) = &**pattern
            && !images::is_floating(&self.builder.assets().images[&image.file])
        {
            return texture;
        }
        clamped(texture, 0.0, 1.0)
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
                let [s, t] = self.coordinates(parameters, false)?;
                let low = mix(input(self, "v00", 0.0)?, input(self, "v10", 0.0)?, s.clone());
                return Ok(mix(low, mix(input(self, "v01", 1.0)?, input(self, "v11", 1.0)?, s), t));
            }
            "uv" => {
                let [s, t] = self.coordinates(parameters, true)?;
                return Ok(product(mix(s, t, Vec3::Y.into()), Vec3::new(1.0, 1.0, 0.0).into()));
            }
            "fbm" | "windy" => (0.0.into(), "its mean of 0 stands in"),
            _ => (half(), "0.5 stands in"),
        };
        parameters.unsupported(&mut self.builder, stand_in);
        Ok(texture)
    }

    /// The two coordinates that a mapping gives, as greys.
    fn coordinates(&mut self, parameters: &Parameters, repeat: bool) -> Result<[Texture; 2], Error> {
        let [s, t] = self.mapping(parameters)?;
        Ok([[s, t], [t, s]].map(|uv_transform| Pattern::from(describe!(Ramp { repeat, uv_transform })).into()))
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
        if !self.finds(name, "0.5 stands in, before any gamma", parameters.at)? {
            parameters.set_aside();
            let is_encoded = parameters.flag("gamma", [".png", ".tga"].iter().any(|end| name.ends_with(end)))?;
            return Ok((parameters.float("scale", 1.0)? * if is_encoded { decode_srgb(0.5) } else { 0.5 }).into());
        }
        let color_space = match (parameters.text("encoding")?, parameters.get("gamma")) {
            // v4 asks for the encoding of PNG files only.
            (Some(_), _) if !name.to_lowercase().ends_with(".png") => ColorSpace::Auto,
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
        parameters.skip(&mut self.builder, &["maxanisotropy"]);
        // The filter shows only in a bump's slopes, so other images keep the faster one.
        let gaussian =
            !parameters.flag("trilinear", false)? && (sort, self.version) == (Sort::FloatTexture, Version::V3);
        let (nearest, uv_transform) = (parameters.text("filter")? == Some("point"), self.mapping(parameters)?);
        let at = parameters.at;
        // For one number, v3 takes the luminance before it decodes. v4 decodes alpha as if it were a colour, and
        // averages the colours of an opaque image.
        let (file, channel) = match (sort, self.version) {
            (Sort::FloatTexture, Version::V3) => {
                let luminance = |bitmap: &_| images::grey(bitmap, |texel| LUMINANCE.dot(texel.xyz()));
                (self.changed_image(name, "luminance", at, luminance)?, Channel::Rgb)
            }
            (Sort::FloatTexture, Version::V4) if nearest => (self.builder.image_file(name, at)?, Channel::Red),
            (Sort::FloatTexture, Version::V4) => {
                let alpha = |bitmap: &_| has_transparency(bitmap).then(|| images::grey(bitmap, |texel| texel.w))?;
                (self.changed_image(name, "alpha", at, alpha)?, Channel::Mean)
            }
            _ => (self.builder.reflectance_image(at, name)?.0, Channel::Rgb),
        };
        let image =
            describe!(ImageTexture { file, color_space, channel, wrap: [wrap; 2], nearest, gaussian, uv_transform });
        let scaled = product(Pattern::from(image).into(), parameters.float("scale", 1.0)?.into());
        Ok(if parameters.flag("invert", false)? { complement(scaled) } else { scaled })
    }
}
