//! The places in a description that name a file.

use vcm_scene::description::{
    Beam, Goniometric, Light, Material, MaterialChoice, Medium, MediumChoice, Object, Pattern, Projector,
    SceneDescription, Shape, SpotLight, Texture,
};

use crate::Error;
use crate::pointer::pointer;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Mesh,
    Image,
    Grid,
}

/// A `file` key.
pub(crate) struct Reference<'a> {
    pub(crate) kind: Kind,
    pub(crate) name: &'a mut String,
    path: &'a [String],
}

impl Reference<'_> {
    pub(crate) fn pointer(&self) -> String {
        pointer(self.path) + "/file"
    }
}

/// Visits every `file` key of a valid description.
pub(crate) fn for_each_file(
    scene: &mut SceneDescription,
    mut visit: impl FnMut(Reference) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut walk = Walk { path: Vec::new(), visit: &mut visit };
    walk.under("materials", |walk| {
        scene.materials.iter_mut().try_for_each(|(name, material)| walk.material(name, material))
    })?;
    walk.under("media", |walk| scene.media.iter_mut().try_for_each(|(name, medium)| walk.medium(name, medium)))?;
    if let Some(MediumChoice::Inline(medium)) = &mut scene.medium {
        walk.medium("medium", medium)?;
    }
    walk.under("groups", |walk| scene.groups.iter_mut().try_for_each(|(name, objects)| walk.objects(name, objects)))?;
    walk.objects("objects", &mut scene.objects)?;
    walk.under("lights", |walk| {
        scene.lights.iter_mut().enumerate().try_for_each(|(index, light)| match light {
            Light::Environment(map) => walk.under(index, |walk| walk.file(Kind::Image, &mut map.file)),
            Light::Spot(SpotLight { texture: Some(texture), .. })
            | Light::Projector(Projector { texture, .. })
            | Light::Goniometric(Goniometric { texture, .. })
            | Light::Beam(Beam { texture, .. }) => walk.under(index, |walk| walk.texture("texture", texture)),
            _ => Ok(()),
        })
    })
}

struct Walk<'a> {
    path: Vec<String>,
    visit: &'a mut dyn FnMut(Reference) -> Result<(), Error>,
}

impl Walk<'_> {
    fn under(&mut self, key: impl ToString, inner: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.path.push(key.to_string());
        inner(self)?;
        self.path.pop();
        Ok(())
    }

    fn file(&mut self, kind: Kind, name: &mut String) -> Result<(), Error> {
        (self.visit)(Reference { kind, name, path: &self.path })
    }

    fn objects(&mut self, key: &str, objects: &mut [Object]) -> Result<(), Error> {
        self.under(key, |walk| {
            objects.iter_mut().enumerate().try_for_each(|(index, object)| walk.under(index, |walk| walk.object(object)))
        })
    }

    fn object(&mut self, object: &mut Object) -> Result<(), Error> {
        if let Shape::Mesh(mesh) = &mut object.shape {
            self.under("shape", |walk| walk.file(Kind::Mesh, &mut mesh.file))?;
        }
        if let Some(MaterialChoice::Inline(material)) = &mut object.material {
            self.material("material", material)?;
        }
        if let Some(MediumChoice::Inline(medium)) = &mut object.medium {
            self.medium("medium", medium)?;
        }
        match &mut object.emission {
            Some(emission) => self.under("emission", |walk| walk.texture("radiance", &mut emission.radiance)),
            None => Ok(()),
        }
    }

    fn material(&mut self, key: &str, material: &mut Material) -> Result<(), Error> {
        self.under(key, |walk| material.visit(walk))
    }

    fn medium(&mut self, key: &str, medium: &mut Medium) -> Result<(), Error> {
        self.under(key, |walk| medium.visit(walk))
    }

    fn texture(&mut self, key: &str, texture: &mut Texture) -> Result<(), Error> {
        self.under(key, |walk| texture.visit(walk))
    }
}

/// A part of a material or a medium that may name a file.
trait Part {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error>;
}

/// Visits the named fields, each under its own key.
macro_rules! fields {
    ($walk:ident, $record:ident: $($field:ident),*) => {{
        $($walk.under(stringify!($field), |walk| $record.$field.visit(walk))?;)*
        Ok(())
    }};
}

impl<T: Part> Part for Option<T> {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error> {
        self.as_mut().map_or(Ok(()), |part| part.visit(walk))
    }
}

impl Part for Box<Material> {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error> {
        Material::visit(self, walk)
    }
}

impl Part for vcm_scene::description::Roughness {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error> {
        fields!(walk, self: alpha, alpha_v)
    }
}

impl Part for Medium {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error> {
        fields!(walk, self: density, absorption_density, albedo)
    }
}

impl Part for vcm_scene::description::Grid {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error> {
        self.file.as_mut().map_or(Ok(()), |file| walk.file(Kind::Grid, file))
    }
}

impl Part for Material {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error> {
        match self {
            Self::Diffuse(it) => fields!(walk, it: reflectance, sigma),
            Self::Phong(it) => fields!(walk, it: diffuse, specular),
            Self::Mirror(it) => fields!(walk, it: reflectance),
            Self::Conductor(it) => fields!(walk, it: eta, k, reflectance, tint, roughness),
            Self::Glass(it) => fields!(walk, it: reflectance, transmittance, roughness),
            Self::ThinGlass(it) => fields!(walk, it: reflectance, transmittance),
            Self::Plastic(it) => fields!(walk, it: reflectance, specular, roughness),
            Self::MetallicRoughness(it) => {
                fields!(walk, it: base_color, metallic, roughness, transmission, specular, specular_color)
            }
            Self::Clearcoat(it) => fields!(walk, it: material, amount, roughness),
            Self::DiffuseTransmission(it) => fields!(walk, it: reflectance, transmittance),
            Self::Principled(it) => fields!(
                walk, it: base_color, roughness, anisotropic, metallic, transmission, specular_tint, sheen, sheen_tint,
                flatness, clearcoat, clearcoat_gloss, diffuse_transmission
            ),
            Self::Highlight(it) => fields!(walk, it: roughness),
            Self::Substrate(it) => fields!(walk, it: diffuse, specular, roughness),
            Self::Coated(it) => fields!(walk, it: base, roughness),
            Self::Sum(it) => walk.under("terms", |walk| {
                let mut terms = it.terms.iter_mut().enumerate();
                terms.try_for_each(|(index, term)| walk.under(index, |walk| fields!(walk, term: material, weight)))
            }),
            Self::Blend(it) => fields!(walk, it: first, second, amount),
            Self::TwoSided(it) => fields!(walk, it: front, back),
            Self::Cutout(it) => fields!(walk, it: material, opacity),
            Self::Bump(it) => fields!(walk, it: material, height),
            Self::NormalMap(it) => fields!(walk, it: material, normals),
            _ => Ok(()),
        }
    }
}

impl Part for Texture {
    fn visit(&mut self, walk: &mut Walk) -> Result<(), Error> {
        let Self::Pattern(pattern) = self else { return Ok(()) };
        match &mut **pattern {
            Pattern::Image(image) => walk.file(Kind::Image, &mut image.file),
            Pattern::Checkerboard(it) => fields!(walk, it: even, odd),
            Pattern::Indirect(it) => fields!(walk, it: texture, coordinates),
            Pattern::Clamp(it) => fields!(walk, it: texture),
            Pattern::Scale(it) => fields!(walk, it: texture, factor),
            Pattern::Mix(it) => fields!(walk, it: first, second, amount),
            _ => Ok(()),
        }
    }
}
