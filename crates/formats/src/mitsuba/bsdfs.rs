//! Materials.

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{
    Color, Conductor, Diffuse, DiffuseTransmission, Distribution, Glass, Ior, Material, Phong, Plastic, Roughness,
    Texture, ThinGlass, TwoSided,
};

use super::Reader;
use super::node::Node;
use super::textures::Role;
use super::values::{Value, numbers};
use crate::Error;
use crate::translate::surface::{Surface, matte};
use crate::translate::textures::{LUMINANCE, constant, is_level, product};
use crate::translate::{spectra, too_many_parts};

/// Mitsuba's opaque materials are black from behind, unless they are inside `twosided`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sides {
    Front,
    Both,
}

impl Sides {
    pub(super) fn apply(self, opaque: Material) -> Material {
        let black = matches!(&opaque, Material::Diffuse(diffuse) if is_level(&diffuse.reflectance, 0.0));
        if self == Self::Both || black { opaque } else { describe!(TwoSided { front: opaque.into() }).into() }
    }
}

impl Reader<'_, '_, '_> {
    pub(super) fn bsdf(&mut self, node: Node, sides: Sides) -> Result<Surface, Error> {
        self.nested(node, |reader| reader.bsdf_plugin(node, sides))
    }

    fn bsdf_plugin(&mut self, node: Node, sides: Sides) -> Result<Surface, Error> {
        let opaque = match node.kind.as_str() {
            "diffuse" | "roughdiffuse" => self.diffuse(node)?,
            "conductor" | "roughconductor" => self.conductor(node)?,
            "plastic" | "roughplastic" => self.plastic(node)?,
            "phong" => self.phong(node)?,
            "dielectric" | "roughdielectric" | "thindielectric" => return Ok(self.glass(node)?.into()),
            "difftrans" => {
                let transmittance = self.reflectance(node, "transmittance", 0.5)?;
                return Ok(
                    Material::from(describe!(DiffuseTransmission { reflectance: 0.0.into(), transmittance })).into()
                );
            }
            "principled" | "principledthin" => match self.principled(node)? {
                opaque if !opaque.thin && is_level(&opaque.transmission, 0.0) => opaque.into(),
                clear => return Ok(Material::from(clear).into()),
            },
            "null" => return Ok(Surface::invisible()),
            "twosided" | "mask" | "bumpmap" | "bump" | "normalmap" => return self.adapter(node, sides),
            "blendbsdf" | "mixturebsdf" => return self.mixture(node, sides),
            "coating" | "roughcoating" => return self.coating(node, sides),
            _ => self.stand_in(node)?,
        };
        Ok(sides.apply(opaque).into())
    }

    fn inner(&mut self, node: Node, sides: Sides) -> Result<Surface, Error> {
        let inner =
            node.child("bsdf").ok_or_else(|| node.at.error(format!("{} needs a bsdf inside it", node.title())))?;
        self.bsdf(inner, sides)
    }

    fn adapter(&mut self, node: Node, sides: Sides) -> Result<Surface, Error> {
        if node.kind == "twosided" {
            let front = self.inner(node, Sides::Both)?;
            let back = node.children("bsdf").nth(1).map(|back| self.bsdf(back, Sides::Both)).transpose()?;
            return Ok(match back {
                Some(back) => front.backed_by(back, &node.at, self.builder),
                None => front,
            });
        }
        let mut surface = self.inner(node, sides)?;
        if node.kind == "mask" {
            surface.opacity = product(surface.opacity, self.opacity(node)?);
        } else {
            surface.add_relief(self.relief(node)?, &node.at, self.builder);
            // `twosided` shows its inside a mirror image of the directions.
            surface.mirrored_behind = sides == Sides::Both && !surface.transmits();
        }
        Ok(surface)
    }

    fn opacity(&mut self, node: Node) -> Result<Texture, Error> {
        if node.legacy && matches!(self.unbounded(node, "opacity", 0.5)?, Texture::Constant(Color::Rgb(_))) {
            self.builder.warn(&node.at, "a coloured `opacity` is not supported; its mean stands in");
        }
        self.scalar(node, "opacity", 0.5)
    }

    fn mixture(&mut self, node: Node, sides: Sides) -> Result<Surface, Error> {
        let parts = node.children("bsdf").map(|part| self.bsdf(part, sides)).collect::<Result<Vec<_>, _>>()?;
        if node.kind == "blendbsdf" {
            let Ok([first, second]) = <[Surface; 2]>::try_from(parts) else {
                return Err(node.at.error("the bsdf `blendbsdf` needs two bsdfs inside it"));
            };
            let weight = match (node.has("weight"), node.child("texture")) {
                (false, Some(texture)) => self.texture(texture, Role::Scalar)?,
                _ => self.scalar(node, "weight", 0.5)?,
            };
            return Ok(first.blend(second, weight, &node.at, self.builder));
        }
        let weights = numbers(node.text("weights")?.unwrap_or_default(), &node.at)?;
        if weights.len() != parts.len() || weights.iter().any(|weight| *weight < 0.0) {
            return Err(node.at.error("the bsdf `mixturebsdf` needs one weight from 0 up for each bsdf inside it"));
        } else if parts.len() > super::MAX_NESTING {
            return Err(too_many_parts(&node.at));
        }
        // What the weights leave of 1 is absorbed. Weights that sum to more are scaled down, as Mitsuba does.
        let absorbed = 1.0 - weights.iter().sum::<f64>();
        let mut total = if absorbed > 1e-6 { absorbed } else { 0.0 };
        let mut mixed = Surface::from(matte(0.0));
        for (part, weight) in parts.into_iter().zip(weights) {
            let share = (weight / (total + weight)) as f32;
            mixed = if total == 0.0 { part } else { mixed.blend(part, share.into(), &node.at, self.builder) };
            total += weight;
        }
        Ok(mixed)
    }

    fn diffuse(&mut self, node: Node) -> Result<Material, Error> {
        let name = if node.has("reflectance") { "reflectance" } else { "diffuse_reflectance" };
        let mut diffuse = describe!(Diffuse { reflectance: self.reflectance(node, name, 0.5)? });
        if node.kind == "roughdiffuse" {
            // `alpha` is a root-mean-square slope, which Mitsuba turns into an angle by this factor.
            let degrees = std::f32::consts::FRAC_1_SQRT_2.to_degrees();
            diffuse.sigma = product(self.scalar(node, "alpha", 0.2)?, degrees.into());
            if !node.flag("use_fast_approx", false)? {
                self.builder.warn(&node.at, "the bsdf `roughdiffuse` is approximated: as with `useFastApprox`");
            }
        }
        Ok(diffuse.into())
    }

    fn phong(&mut self, node: Node) -> Result<Material, Error> {
        let [diffuse, specular] =
            self.reflectances(node, [("diffuse_reflectance", 0.5), ("specular_reflectance", 0.2)])?;
        let exponent = self.color(node, "exponent", Role::Unbounded, 30.0)?.element_sum() / 3.0;
        Ok(describe!(Phong { diffuse, specular, exponent }).into())
    }

    fn roughness(&mut self, node: Node) -> Result<Roughness, Error> {
        if !node.kind.starts_with("rough") {
            return Ok(Roughness::default());
        }
        let (ggx, beckmann) = (Some(Distribution::Ggx), Some(Distribution::Beckmann));
        let named =
            node.choice("distribution", &[("beckmann", beckmann), ("ggx", ggx), ("phong", None), ("as", None)])?;
        if named == Some(None) {
            self.builder.warn(&node.at, "Phong's facet distribution is not supported; Beckmann's stands in");
        }
        node.skip(self.builder, &["sample_visible"]);
        self.widths(node, named.flatten().unwrap_or(Distribution::Beckmann))
    }

    fn widths(&mut self, node: Node, distribution: Distribution) -> Result<Roughness, Error> {
        let alpha = self.scalar(node, if node.has("alpha_u") { "alpha_u" } else { "alpha" }, 0.1)?;
        let alpha_v = self.optional_texture(node, "alpha_v", Role::Scalar)?.filter(|alpha_v| *alpha_v != alpha);
        Ok(describe!(Roughness { distribution, alpha, alpha_v }))
    }

    fn conductor(&mut self, node: Node) -> Result<Material, Error> {
        let mut conductor = describe!(Conductor {
            tint: self.reflectance(node, "specular_reflectance", 1.0)?,
            roughness: self.roughness(node)?,
        });
        let name = node.text("material")?.unwrap_or(if node.legacy { "Cu" } else { "none" });
        if node.has("eta") || node.has("k") {
            let outside = Texture::from(if node.has("ext_eta") { 1.0 / index(node, "ext_eta", "air")? } else { 1.0 });
            conductor.eta = Some(product(self.unbounded(node, "eta", 0.0)?, outside.clone()));
            conductor.k = Some(product(self.unbounded(node, "k", 1.0)?, outside));
        } else if !name.eq_ignore_ascii_case("none") {
            conductor.metal = Some(spectra::metal(name, &node.at, self.builder));
        }
        Ok(conductor.into())
    }

    fn glass(&mut self, node: Node) -> Result<Material, Error> {
        let (inside, outside) = (index(node, "int_ior", "bk7")?, index(node, "ext_ior", "air")?);
        let reflectance = self.reflectance(node, "specular_reflectance", 1.0)?;
        let transmittance = self.reflectance(node, "specular_transmittance", 1.0)?;
        Ok(if node.kind == "thindielectric" {
            describe!(ThinGlass { ior: Ior::Constant(inside / outside), reflectance, transmittance }).into()
        } else {
            let (ior, roughness) = (Ior::Constant(inside), self.roughness(node)?);
            describe!(Glass { ior, outside_ior: Some(outside), reflectance, transmittance, roughness }).into()
        })
    }

    fn plastic(&mut self, node: Node) -> Result<Material, Error> {
        let mut plastic = self.coat(node, "polypropylene")?;
        plastic.reflectance = self.reflectance(node, "diffuse_reflectance", 0.5)?;
        plastic.nonlinear = node.flag("nonlinear", false)?;
        Ok(plastic.into())
    }

    fn coat(&mut self, node: Node, substance: &str) -> Result<Plastic, Error> {
        Ok(describe!(Plastic {
            specular: self.reflectance(node, "specular_reflectance", 1.0)?,
            ior: Ior::Constant(index(node, "int_ior", substance)? / index(node, "ext_ior", "air")?),
            roughness: self.roughness(node)?,
        }))
    }

    fn coating(&mut self, node: Node, sides: Sides) -> Result<Surface, Error> {
        let mut surface = self.inner(node, Sides::Both)?;
        let Material::Diffuse(base) = surface.scattering else {
            node.unsupported(self.builder, "the material under it stands in");
            return self.inner(node, sides);
        };
        let mut plastic = self.coat(node, "bk7")?;
        let depth = self.color(node, "sigma_a", Role::Unbounded, 0.0)? * node.float("thickness", 1.0)?;
        // Mitsuba's coat loses the light that it reflects back down, about 1 − 1/η² of it; plastic keeps it.
        let escapes = if let Ior::Constant(ior) = plastic.ior { ior.powi(-2).min(1.0) } else { 1.0 };
        plastic.reflectance = product(base.reflectance, ((-2.0 * depth).exp() * escapes).into());
        node.unsupported(self.builder, "plastic stands in");
        surface.scattering = sides.apply(plastic.into());
        Ok(surface)
    }

    fn stand_in(&mut self, node: Node) -> Result<Material, Error> {
        Ok(match node.kind.as_str() {
            "pplastic" => {
                node.unsupported(self.builder, "plastic stands in");
                let mut plastic = self.coat(node, "polypropylene")?;
                plastic.reflectance = self.reflectance(node, "diffuse_reflectance", 0.5)?;
                plastic.roughness = self.widths(node, Distribution::Beckmann)?;
                plastic.into()
            }
            "ward" => {
                node.unsupported(self.builder, "a blend of matte and rough metal stands in");
                let specular = self.reflectance(node, "specular_reflectance", 0.2)?;
                let share = constant(&specular).map_or(0.5, |color| LUMINANCE.dot(color).clamp(0.01, 0.99));
                let scaled = |texture, factor: f32| match product(texture, factor.into()) {
                    Texture::Constant(color) => color.rgb().min(Vec3::ONE).into(),
                    pattern => pattern,
                };
                let base = matte(scaled(self.reflectance(node, "diffuse_reflectance", 0.5)?, 1.0 / (1.0 - share)));
                let roughness = self.widths(node, Distribution::Beckmann)?;
                let gloss = Material::from(describe!(Conductor { tint: scaled(specular, 1.0 / share), roughness }));
                Surface::from(base).blend(gloss.into(), share.into(), &node.at, self.builder).scattering
            }
            _ => {
                node.unsupported(self.builder, "a grey matte material stands in");
                matte(0.5)
            }
        })
    }
}

/// An index of refraction, given as a number or as a substance.
fn index(node: Node, name: &str, default: &str) -> Result<f32, Error> {
    let property = node.property(name);
    let substance = match property.map(|property| &property.value) {
        None => default,
        Some(Value::Text(substance)) => substance,
        Some(_) => return node.float(name, 1.0),
    };
    let at = property.map_or(&node.at, |property| &property.at);
    vcm_scene::spectrum::named_ior(substance)
        .ok_or_else(|| at.error(format!("`{substance}` is not a substance with a known index")))
}
