//! What the readers of other renderers' scenes, Mitsuba's and pbrt's, have in common.

pub(crate) mod measured_media;
pub(crate) mod media;
pub(crate) mod spectra;
pub(crate) mod surface;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod textures;
pub(crate) mod view;

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4};
use vcm_film::Primaries;
use vcm_scene::description::{Bitmap, Light, Material, MaterialChoice, Object, SceneDescription, limits};

use crate::Error;
use crate::import::{Import, Place};

/// Stands in for a path length without limit.
pub(crate) const UNLIMITED_PATH_LENGTH: u32 = 256;

/// The most materials and textures in one material. One that is used twice counts twice.
pub(crate) const MAX_PARTS: usize = 1000;

/// A description while a reader fills it in, with the [`Import`] that it belongs to.
pub(crate) struct Builder<'i, 'o> {
    import: &'i mut Import<'o>,
    pub scene: SceneDescription,
    skipped: BTreeSet<String>,
    /// Whether there is a medium that the `interior` of a glass cannot stand for.
    needs_media: bool,
}

impl<'o> Deref for Builder<'_, 'o> {
    type Target = Import<'o>;

    fn deref(&self) -> &Self::Target {
        self.import
    }
}

impl DerefMut for Builder<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.import
    }
}

impl<'i, 'o> Builder<'i, 'o> {
    pub(crate) fn new(import: &'i mut Import<'o>) -> Self {
        Self { import, scene: SceneDescription::default(), skipped: BTreeSet::new(), needs_media: false }
    }

    pub(crate) fn finish(mut self) -> SceneDescription {
        self.settle_media();
        if !self.skipped.is_empty() {
            let skipped = Vec::from_iter(self.skipped).join(", ");
            self.import.note(format!("settings for the file's own renderer are not used: {skipped}"));
        }
        self.scene
    }

    /// Lists a setting that steers how the other renderer works, not what the scene is.
    pub(crate) fn skip(&mut self, setting: &str) {
        self.skipped.insert(setting.to_owned());
    }

    /// An image's key among the assets, and its texels.
    pub(crate) fn image(&mut self, at: &Place, name: &str) -> Result<(String, Arc<Bitmap>), Error> {
        let bitmap = self.read_image(name, at)?;
        Ok((self.add_image(name, bitmap.clone()), bitmap))
    }

    /// The same for a spectral renderer's texture, whose white reflects everything whatever its primaries.
    pub(crate) fn reflectance_image(&mut self, at: &Place, name: &str) -> Result<(String, Arc<Bitmap>), Error> {
        let usual = self.image_options;
        if usual.primaries == Primaries::Convert {
            self.image_options.primaries = Primaries::Adapt;
        }
        let image = self.image(at, name);
        self.image_options = usual;
        image
    }

    pub(crate) fn set_camera(&mut self, view: &view::View, at: &Place) -> Result<(), Error> {
        self.scene.camera = Some(view.camera(at, self)?);
        self.set_origin("/camera", at);
        Ok(())
    }

    pub(crate) fn set_frame(&mut self, resolution: [u32; 2], crop: [u32; 4], at: &Place) -> Result<(), Error> {
        let [width, height] = resolution;
        if width == 0 || height == 0 {
            return Err(at.error(format!("a film of {width} × {height} pixels is empty")));
        }
        self.scene.render.resolution = Some(resolution);
        self.scene.render.crop = (crop != [0, 0, width, height]).then_some(crop);
        self.set_origin("/render", at);
        Ok(())
    }

    pub(crate) fn set_path_length(&mut self, segments: f64, at: &Place) {
        let kept = (segments as u32).clamp(1, limits::MAX_PATH_LENGTH);
        if f64::from(kept) != segments {
            self.warn(at, format!("paths of {segments} segments are not supported; {kept} stands in"));
        }
        self.scene.render.max_path_length = Some(kept);
    }

    pub(crate) fn add_light(&mut self, light: Light, at: &Place) {
        self.import.set_origin(format!("/lights/{}", self.scene.lights.len()), at);
        self.scene.lights.push(light);
    }

    /// Adds an object to a group, or to the scene itself.
    pub(crate) fn add_object(&mut self, group: Option<&str>, object: Object, at: &Place) {
        if !object.transform.matrix().matrix3.determinant().is_normal() {
            return self.warn(at, "a shape whose transform cannot be inverted is left out");
        }
        let (list, pointer) = match group {
            Some(name) => (self.scene.groups.entry(name.to_owned()).or_default(), format!("/groups/{}", escape(name))),
            None => (&mut self.scene.objects, "/objects".to_owned()),
        };
        self.import.set_origin(format!("{pointer}/{}", list.len()), at);
        list.push(object);
    }

    /// Lists a material under its name in the file. Its variants, for another (u, v) or interior, get numbers.
    pub(crate) fn material(&mut self, name: Option<&str>, material: Material, at: &Place) -> MaterialChoice {
        const VARIANTS: usize = 16;
        for number in 1..=VARIANTS {
            let Some(name) = name else { break };
            let key = if number == 1 { name.to_owned() } else { format!("{name} #{number}") };
            match self.scene.materials.get(&key) {
                Some(known) if *known != material => continue,
                Some(_) => {}
                None => {
                    self.set_origin(format!("/materials/{}", escape(&key)), at);
                    self.scene.materials.insert(key.clone(), material);
                }
            }
            return MaterialChoice::Named(key);
        }
        MaterialChoice::Inline(Box::new(material))
    }
}

/// A key as a part of a JSON pointer.
fn escape(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

pub(crate) fn too_many_parts(at: &Place) -> Error {
    at.error(format!("this is made of more materials and textures than the limit of {MAX_PARTS}"))
}

/// A number that is finite in single precision.
pub(crate) fn number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number: &f64| (*number as f32).is_finite())
}

pub(crate) fn parse_number(word: &str, at: &Place) -> Result<f64, Error> {
    number(word).ok_or_else(|| at.error(format!("`{word}` is not a finite number")))
}

pub(crate) fn rotation(axis: DVec3, degrees: f64, at: &Place) -> Result<DAffine3, Error> {
    let axis = axis.try_normalize().ok_or_else(|| at.error("the axis of the rotation is zero"))?;
    Ok(DAffine3::from_axis_angle(axis, degrees.to_radians()))
}

/// The rigid motion that takes the origin to `eye`, +z toward `target` and +y toward `up`.
pub(crate) fn look_at(eye: DVec3, target: DVec3, up: DVec3, at: &Place) -> Result<DAffine3, Error> {
    let z = (target - eye).try_normalize().ok_or_else(|| at.error("the eye is at the point that it looks at"))?;
    let x = up.cross(z).try_normalize().ok_or_else(|| at.error("the up direction lies along the line of sight"))?;
    Ok(DAffine3::from_mat3_translation(DMat3::from_cols(x, z.cross(x), z), eye))
}

pub(crate) fn affine(matrix: DMat4, at: &Place) -> Result<DAffine3, Error> {
    let matrix = matrix / matrix.w_axis.w;
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
        return Err(at.error("the matrix has a perspective part; are its rows and columns swapped?"));
    }
    Ok(DAffine3::from_mat4(matrix))
}
