//! Checks on materials and textures.

use super::{At, Checked};
use crate::description::limits::{MAX_COAT_BOUNCES, MAX_NESTING};
use crate::description::{
    Coated, ColorSpace, Conductor, Dispersion, IndexOfRefraction, Ior, Material, Pattern, Principled, Roughness,
    Texture,
};
use crate::spectrum;

pub(super) fn material(material: &Material, at: At) -> Checked {
    Nesting::default().material(material, at)
}

pub(super) fn radiance(radiance: &Texture, at: At) -> Checked {
    Nesting::default().texture(radiance, Range::NotNegative, at)
}

/// What a constant may be.
#[derive(Clone, Copy)]
enum Range {
    Any,
    NotNegative,
    /// Not negative, and with a warning above 1.
    Albedo,
    Share,
}

#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: usize,
    /// The type of the material that this is a part of, if nothing can be wrapped inside that.
    whole: Option<&'static str>,
}

impl Nesting {
    fn deeper(self, at: At) -> Result<Self, super::Invalid> {
        if self.depth == MAX_NESTING {
            return at.fail(format!("materials and textures are nested deeper than the limit of {MAX_NESTING}"));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }

    fn material(self, material: &Material, at: At) -> Checked {
        let inner = self.deeper(at)?;
        let color = |key, texture| inner.texture(texture, Range::Albedo, at.key(key));
        let amount = |key, texture| inner.texture(texture, Range::NotNegative, at.key(key));
        let share = |key, texture| inner.texture(texture, Range::Share, at.key(key));
        match material {
            Material::Diffuse(diffuse) => {
                color("reflectance", &diffuse.reflectance).and(amount("sigma", &diffuse.sigma))
            }
            Material::Phong(phong) => {
                at.key("exponent").not_negative(phong.exponent)?;
                color("diffuse", &phong.diffuse).and(color("specular", &phong.specular))
            }
            Material::Interface(_) if self.depth > 0 => at.fail("an `interface` cannot be part of another material"),
            Material::Interface(_) => Ok(()),
            Material::Mirror(mirror) => color("reflectance", &mirror.reflectance),
            Material::Conductor(metal) => inner.conductor(metal, at),
            Material::Glass(glass) => {
                ior(&glass.ior, at.key("ior"))?;
                glass.outside_ior.map_or(Ok(()), |outside| index(outside, at.key("outside_ior")))?;
                inner.roughness(&glass.roughness, at.key("roughness"))?;
                at.key("interior").key("absorption").color(glass.interior.absorption)?;
                color("reflectance", &glass.reflectance).and(color("transmittance", &glass.transmittance))
            }
            Material::ThinGlass(pane) => {
                ior(&pane.ior, at.key("ior"))?;
                color("reflectance", &pane.reflectance).and(color("transmittance", &pane.transmittance))
            }
            Material::Plastic(plastic) => {
                ior(&plastic.ior, at.key("ior"))?;
                inner.roughness(&plastic.roughness, at.key("roughness"))?;
                color("reflectance", &plastic.reflectance).and(color("specular", &plastic.specular))
            }
            Material::MetallicRoughness(surface) => {
                ior(&surface.ior, at.key("ior"))?;
                if let Some(interior) = &surface.interior {
                    at.key("interior").key("absorption").color(interior.absorption)?;
                }
                color("base_color", &surface.base_color).and(amount("specular", &surface.specular))?;
                share("metallic", &surface.metallic).and(share("roughness", &surface.roughness))?;
                let (tint, key) = (surface.specular_color.as_ref(), at.key("specular_color"));
                tint.map_or(Ok(()), |tint| inner.texture(tint, Range::NotNegative, key))?;
                share("transmission", &surface.transmission)
            }
            Material::Clearcoat(coat) => {
                Self { whole: Some("clearcoat"), ..inner }.material(&coat.material, at.key("material"))?;
                share("amount", &coat.amount).and(share("roughness", &coat.roughness))
            }
            Material::Principled(principled) => inner.principled(principled, at),
            Material::DiffuseTransmission(sheet) => {
                color("reflectance", &sheet.reflectance).and(color("transmittance", &sheet.transmittance))
            }
            Material::Blend(blend) => {
                let part = Self { whole: Some("blend"), ..inner };
                part.material(&blend.first, at.key("first"))?;
                part.material(&blend.second, at.key("second"))?;
                share("amount", &blend.amount)
            }
            Material::Highlight(highlight) => {
                ior(&highlight.ior, at.key("ior")).and(inner.roughness(&highlight.roughness, at.key("roughness")))
            }
            Material::Substrate(substrate) => {
                inner.roughness(&substrate.roughness, at.key("roughness"))?;
                color("diffuse", &substrate.diffuse).and(color("specular", &substrate.specular))
            }
            Material::Coated(coated) => inner.coated(coated, at),
            Material::Sum(sum) => {
                let (part, terms) = (Self { whole: Some("sum"), ..inner }, at.key("terms"));
                terms.each(&sum.terms, |term, at| {
                    part.material(&term.material, at.key("material"))?;
                    inner.texture(&term.weight, Range::NotNegative, at.key("weight"))
                })
            }
            Material::TwoSided(sides) => {
                inner.material(&sides.front, at.key("front"))?;
                sides.back.as_ref().map_or(Ok(()), |back| inner.material(back, at.key("back")))
            }
            Material::Cutout(cutout) => {
                share("opacity", &cutout.opacity)?;
                inner.wrapped("cutout", &cutout.material, at)
            }
            Material::Bump(bump) => {
                inner.texture(&bump.height, Range::Any, at.key("height"))?;
                at.key("scale").finite(&[bump.scale])?;
                inner.wrapped("bump", &bump.material, at)
            }
            Material::NormalMap(map) => {
                inner.texture(&map.normals, Range::Any, at.key("normals"))?;
                at.key("strength").finite(&map.strength)?;
                inner.wrapped("normal_map", &map.material, at)
            }
        }
    }

    fn wrapped(self, wrapper: &str, material: &Material, at: At) -> Checked {
        if let Some(whole) = self.whole {
            return at.fail(format!("a `{wrapper}` cannot stand inside a `{whole}`; put it around the {whole}"));
        }
        self.material(material, at.key("material"))
    }

    fn coated(self, coated: &Coated, at: At) -> Checked {
        ior(&coated.ior, at.key("ior"))?;
        self.roughness(&coated.roughness, at.key("roughness"))?;
        at.key("thickness").not_negative(coated.thickness)?;
        at.key("bounces").within(coated.bounces, 0, MAX_COAT_BOUNCES)?;
        match &*coated.base {
            Material::Conductor(_) => {}
            Material::Diffuse(base) if base.sigma == 0.0.into() => {}
            _ => return at.key("base").fail("a coat's base must be a `conductor`, or `diffuse` without `sigma`"),
        }
        self.material(&coated.base, at.key("base"))
    }

    fn principled(self, material: &Principled, at: At) -> Checked {
        ior(&material.ior, at.key("ior"))?;
        material.outside_ior.map_or(Ok(()), |outside| index(outside, at.key("outside_ior")))?;
        at.key("interior").key("absorption").color(material.interior.absorption)?;
        let (is_thin, is_solid) = (material.thin, !material.thin);
        for (key, texture, range, applies) in [
            ("base_color", &material.base_color, Range::Albedo, true),
            ("roughness", &material.roughness, Range::Share, true),
            ("anisotropic", &material.anisotropic, Range::Share, true),
            ("metallic", &material.metallic, Range::Share, is_solid),
            ("transmission", &material.transmission, Range::Share, true),
            ("specular_tint", &material.specular_tint, Range::Share, true),
            ("sheen", &material.sheen, Range::NotNegative, true),
            ("sheen_tint", &material.sheen_tint, Range::Share, true),
            ("flatness", &material.flatness, Range::Share, true),
            ("clearcoat", &material.clearcoat, Range::NotNegative, is_solid),
            ("clearcoat_gloss", &material.clearcoat_gloss, Range::Share, is_solid),
            ("diffuse_transmission", &material.diffuse_transmission, Range::Share, is_thin),
        ] {
            self.texture(texture, range, at.key(key))?;
            at.key(key).must(applies || *texture == 0.0.into(), format_args!("be 0 if `thin` is {is_thin}"))?;
        }
        Ok(())
    }

    fn conductor(self, metal: &Conductor, at: At) -> Checked {
        if metal.eta.is_some() != metal.k.is_some() {
            return at.fail("a conductor needs `eta` and `k` together");
        }
        if [metal.metal.is_some(), metal.eta.is_some(), metal.reflectance.is_some()]
            .iter()
            .filter(|&&given| given)
            .count()
            > 1
        {
            return at.fail(
                "a conductor takes only one of `metal`, `eta` with `k`, and `reflectance`; `tint` goes with any",
            );
        }
        if let Some(name) = metal.metal.as_ref().filter(|name| !spectrum::is_metal(name)) {
            return at.key("metal").unknown("metal", name, spectrum::metal_names());
        }
        for (key, texture) in [("eta", &metal.eta), ("k", &metal.k)] {
            texture.as_ref().map_or(Ok(()), |texture| self.texture(texture, Range::NotNegative, at.key(key)))?;
        }
        let albedo = |key, texture| self.texture(texture, Range::Albedo, at.key(key));
        metal.reflectance.as_ref().map_or(Ok(()), |reflectance| albedo("reflectance", reflectance))?;
        albedo("tint", &metal.tint)?;
        self.roughness(&metal.roughness, at.key("roughness"))
    }

    fn roughness(self, roughness: &Roughness, at: At) -> Checked {
        self.texture(&roughness.alpha, Range::NotNegative, at.key("alpha"))?;
        roughness.alpha_v.as_ref().map_or(Ok(()), |alpha| self.texture(alpha, Range::NotNegative, at.key("alpha_v")))
    }

    fn texture(self, texture: &Texture, range: Range, at: At) -> Checked {
        match (texture, range) {
            (Texture::Pattern(pattern), _) => self.deeper(at)?.pattern(pattern, range, at),
            (Texture::Constant(color), Range::Any) => at.finite(&color.rgb().to_array()),
            (Texture::Constant(color), Range::NotNegative) => at.color(*color),
            (Texture::Constant(color), Range::Albedo) => at.albedo(*color),
            (Texture::Constant(color), Range::Share) => {
                color.rgb().to_array().into_iter().try_for_each(|channel| at.within(channel, 0.0, 1.0))
            }
        }
    }

    fn pattern(self, pattern: &Pattern, range: Range, at: At) -> Checked {
        // A product or a blend can be in range though its parts are not.
        let part = |key, texture| self.texture(texture, Range::Any, at.key(key));
        match pattern {
            Pattern::Image(image) => {
                at.key("file").file(&image.file)?;
                if let ColorSpace::Gamma(gamma) = image.color_space {
                    at.key("color_space").key("gamma").positive(gamma)?;
                }
                at.key("uv_transform").finite(image.uv_transform.as_flattened())
            }
            Pattern::Checkerboard(board) => {
                self.texture(&board.even, range, at.key("even"))?;
                self.texture(&board.odd, range, at.key("odd"))?;
                at.key("uv_transform").finite(board.uv_transform.as_flattened())
            }
            Pattern::Clamp(clamp) => {
                at.key("min").finite(&[clamp.min])?;
                at.key("max").within(clamp.max, clamp.min, f32::MAX)?;
                part("texture", &clamp.texture)
            }
            Pattern::Indirect(indirect) => {
                self.texture(&indirect.texture, range, at.key("texture"))?;
                self.texture(&indirect.coordinates, Range::Any, at.key("coordinates"))
            }
            Pattern::Ramp(ramp) => at.key("uv_transform").finite(ramp.uv_transform.as_flattened()),
            Pattern::Scale(scale) => part("texture", &scale.texture).and(part("factor", &scale.factor)),
            Pattern::Mix(mix) => {
                part("first", &mix.first).and(part("second", &mix.second)).and(part("amount", &mix.amount))
            }
        }
    }
}

fn index(index: f32, at: At) -> Checked {
    at.within(index, 0.01, 100.0)
}

fn ior(ior: &Ior, at: At) -> Checked {
    match ior {
        Ior::Constant(constant) => index(*constant, at),
        Ior::Named(name) if spectrum::named_ior(name).is_none() => at.unknown("substance", name, spectrum::ior_names()),
        Ior::Dispersive(Dispersion::Glass(name)) if spectrum::named_glass(name).is_none() => {
            at.key("glass").unknown("glass", name, spectrum::glass_names())
        }
        _ => IndexOfRefraction::new(ior).map(drop).or_else(|cause| at.fail(format!("`ior`: {cause}"))),
    }
}
