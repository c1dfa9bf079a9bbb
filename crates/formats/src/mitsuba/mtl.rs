//! MTL materials as Mitsuba 0.x reads them, which is not as an OBJ scene's are.

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{ColorSpace, Conductor, Glass, ImageTexture, Ior, Pattern, Phong, Texels, Texture};
use vcm_scene::spectrum::named_ior;

use super::Reader;
use super::bsdfs::Sides;
use crate::Error;
use crate::obj::Setting;
use crate::translate::parse_number;
use crate::translate::surface::{Relief, Surface, matte};
use crate::translate::textures::{FLIP_V, decode_srgb, is_level, rows, uniform};

impl Reader<'_, '_, '_> {
    /// Colours are sRGB, a map and its colour replace each other, and `illum` alone chooses the model.
    pub(super) fn mtl(&mut self, settings: &[Setting]) -> Result<Surface, Error> {
        let [mut diffuse, mut specular, mut opacity] = [0.0, 0.0, 1.0].map(Texture::from);
        let (mut exponent, mut model, mut relief) = (0.0, 0, None);
        for setting in settings {
            match setting.keyword.as_str() {
                "Kd" => diffuse = uniform(numbers(setting)?.map(decode_srgb)),
                "Ks" => specular = uniform(numbers(setting)?.map(decode_srgb)),
                "d" => opacity = numbers(setting)?.x.clamp(0.0, 1.0).into(),
                "Ns" => exponent = numbers(setting)?.x,
                "illum" => model = numbers(setting)?.x as i32,
                "map_Kd" => diffuse = self.mtl_map(setting, ColorSpace::Auto),
                "map_Ks" => specular = self.mtl_map(setting, ColorSpace::Auto),
                "map_d" => opacity = self.mtl_map(setting, ColorSpace::Auto),
                "bump" => relief = Some(Relief::Bump { height: self.mtl_map(setting, ColorSpace::Linear), scale: 1.0 }),
                _ => self
                    .builder
                    .note("of an MTL file, Mitsuba 0.x reads only Kd, Ks, Ns, d, their maps, bump and illum"),
            }
        }
        let scattering = match model {
            2 if exponent != 0.0 && !is_level(&specular, 0.0) => {
                let [diffuse, specular] = self.conserve_energy([diffuse, specular]);
                Sides::Front.apply(describe!(Phong { diffuse, specular, exponent }).into())
            }
            4 | 6 | 7 | 9 => {
                let ior = Ior::Constant(named_ior("bk7").unwrap_or(1.5));
                describe!(Glass { ior, outside_ior: named_ior("air") }).into()
            }
            5 | 8 => Sides::Front.apply(describe!(Conductor { metal: Some("Al".into()) }).into()),
            _ => {
                let [diffuse] = self.conserve_energy([diffuse]);
                Sides::Front.apply(matte(diffuse))
            }
        };
        Ok(Surface { relief, opacity, ..Surface::from(scattering) })
    }

    /// An image that is not at its path is looked for by its name alone.
    fn mtl_map(&mut self, setting: &Setting, color_space: ColorSpace) -> Texture {
        let name = setting.value.rsplit(['/', '\\']).next().unwrap_or_default();
        let found = self.builder.image(&setting.at, &setting.value);
        match found.or_else(|error| self.builder.image(&setting.at, name).map_err(|_| error)) {
            Ok((file, bitmap)) => {
                let is_float = matches!(bitmap.texels, Texels::Floats(_));
                let color_space =
                    if color_space == ColorSpace::Auto && !is_float { ColorSpace::Srgb } else { color_space };
                Pattern::from(describe!(ImageTexture { file, color_space, uv_transform: rows(FLIP_V) })).into()
            }
            Err(error) => {
                self.builder.warn(&setting.at, format!("{}; black stands in", error.cause()));
                0.0.into()
            }
        }
    }
}

/// One number stands for three.
fn numbers(setting: &Setting) -> Result<Vec3, Error> {
    let words = setting.value.split('#').next().unwrap_or_default().split_whitespace();
    match words.take(3).map(|word| parse_number(word, &setting.at)).collect::<Result<Vec<_>, _>>()?[..] {
        [all] => Ok(Vec3::splat(all as f32)),
        [red, green, blue] => Ok(glam::dvec3(red, green, blue).as_vec3()),
        _ => Err(setting.at.error(format!("`{}` needs one number or three", setting.keyword))),
    }
}
