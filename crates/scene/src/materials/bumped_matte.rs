//! A Lambert surface with bumps, as pbrt v3 shades it on a mesh with normals.
//!
//! A shading normal loses the light from below its own horizon. pbrt v3 counts that light by the absolute cosine, so
//! here the bump is part of the scattering. That is possible because its slopes depend on (u, v) alone.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::diffuse::Lambert;
use super::directions::is_grazing;
use super::model::{Lobes, Model, Scatter};
use super::{Evaluation, Rgb, Sample, Site};
use crate::description::{Bump, Material, Tangents};
use crate::textures::Texture;

/// `None` for any other bump.
pub(super) fn build(bump: &Bump, builder: &mut Builder) -> Result<Option<Model>, String> {
    Ok(match &*bump.material {
        Material::Diffuse(matte) if bump.tangents == Tangents::Unit && matte.sigma == 0.0.into() => {
            let reflectance = builder.texture("material: reflectance", &matte.reflectance)?;
            Some(Model::BumpedMatte(BumpedMatte {
                reflectance,
                height: builder.height(&bump.height)?,
                scale: bump.scale,
            }))
        }
        _ => None,
    })
}

#[derive(Debug)]
pub(super) struct BumpedMatte {
    reflectance: Texture,
    height: Texture,
    scale: f32,
}

impl Scatter for BumpedMatte {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let normal = (self.height.gradient(site.uv) * -self.scale).extend(1.0).normalize_or(Vec3::Z);
        let cosines = if is_grazing(to_light) { 0.0 } else { (to_light.dot(normal) / to_light.z).abs() };
        Lambert::new(self.reflectance.rgb(site.uv) * cosines).evaluate(site, to_camera, to_light)
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        Lambert::new(Rgb::ONE).sample(site, known, u)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.reflectance.rgb(uv)
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.unless(self.reflectance.is_always(0.0))
    }
}
