//! Checks on materials and textures.

use super::{At, Checked};
use crate::description::limits::MAX_NESTING;
use crate::description::{
    ColorSpace, Conductor, Dispersion, IndexOfRefraction, Ior, Material, Pattern, Roughness, Texture,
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
    Share,
}

#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: usize,
    in_blend: bool,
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
        let color = |key, texture| inner.texture(texture, Range::NotNegative, at.key(key));
        let share = |key, texture| inner.texture(texture, Range::Share, at.key(key));
        match material {
            Material::Diffuse(diffuse) => {
                color("reflectance", &diffuse.reflectance).and(color("sigma", &diffuse.sigma))
            }
            Material::Phong(phong) => {
                at.key("exponent").not_negative(phong.exponent)?;
                color("diffuse", &phong.diffuse).and(color("specular", &phong.specular))
            }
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
                color("base_color", &surface.base_color).and(color("specular", &surface.specular))?;
                share("metallic", &surface.metallic).and(share("roughness", &surface.roughness))?;
                share("transmission", &surface.transmission)
            }
            Material::DiffuseTransmission(sheet) => {
                color("reflectance", &sheet.reflectance).and(color("transmittance", &sheet.transmittance))
            }
            Material::Blend(blend) => {
                let part = Self { in_blend: true, ..inner };
                part.material(&blend.first, at.key("first"))?;
                part.material(&blend.second, at.key("second"))?;
                share("amount", &blend.amount)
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
        if self.in_blend {
            return at.fail(format!("a `{wrapper}` cannot stand inside a `blend`; put it around the blend"));
        }
        self.material(material, at.key("material"))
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
        for (key, texture) in [("eta", &metal.eta), ("k", &metal.k), ("reflectance", &metal.reflectance)] {
            texture.as_ref().map_or(Ok(()), |texture| self.texture(texture, Range::NotNegative, at.key(key)))?;
        }
        self.texture(&metal.tint, Range::NotNegative, at.key("tint"))?;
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
