//! Builds the immutable world from its description.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{DVec3, Vec2, Vec3, Vec4};
use vcm_geometry::{Bounds, Geometry, Ray};

use crate::description::{self, Assets, Invalid, MaterialChoice, SceneDescription};
use crate::lights::Lights;
use crate::materials::Material;
use crate::media::Interiors;
use crate::placement::{self, Placed};
use crate::solids::{Model, Solids};
use crate::volumes::{Catalog, Volumes};
use crate::{Camera, Rgb, framing, origin};

/// The world that is rendered.
///
/// Its space is the description's, moved so that the origin is near what the camera sees: single precision then suffices.
pub struct Scene {
    pub(crate) geometry: Geometry,
    pub(crate) materials: Vec<Material>,
    /// For each object of the geometry.
    pub(crate) material_of: Vec<u32>,
    /// For each object: whether anything reads its texture coordinates or tangents.
    pub(crate) needs_uv: Vec<bool>,
    pub(crate) interiors: Interiors,
    pub(crate) volumes: Volumes,
    /// Whether a ray can go on through some surface: a cut-out, or a boundary that another interior hides.
    pub(crate) has_passable_surfaces: bool,
    /// The objects that can cast a caustic.
    focusing: Vec<u32>,
    pub(crate) lights: Lights,
    pub(crate) camera: description::Camera,
    pub(crate) origin: DVec3,
    bounds: Bounds,
    warnings: Vec<String>,
}

/// Why a description cannot be rendered.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{pointer}{}{cause}", if pointer.is_empty() { "" } else { ": " })]
#[non_exhaustive]
pub struct SceneError {
    /// The part at fault, as a JSON pointer; empty for the whole scene.
    pub pointer: String,
    /// What is wrong with it.
    pub cause: String,
}

impl SceneError {
    pub(crate) fn at(pointer: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { pointer: pointer.into(), cause: cause.into() }
    }
}

impl From<Invalid> for SceneError {
    fn from(invalid: Invalid) -> Self {
        Self::at(invalid.pointer, invalid.cause)
    }
}

/// Squared lengths and areas must stay well inside single precision.
const SUPPORTED_SIZES: std::ops::RangeInclusive<f64> = 1e-9..=1e12;

impl Scene {
    /// Checks the description, then builds the meshes, the BVH, the materials and the lights.
    pub fn new(description: &SceneDescription, assets: &Assets) -> Result<Self, SceneError> {
        let suspect_values = description.validate_with_warnings()?;
        let mut placed = placement::place(description, assets)?;
        let catalog = Catalog::new(description, &placed)?;
        let (min, max) = catalog.enclosing(placement::bounds(&placed));
        let size = min.distance(max);
        if !SUPPORTED_SIZES.contains(&size) {
            return Err(SceneError::at(
                "/objects",
                format!("the scene is {size:e} across, outside {SUPPORTED_SIZES:?}"),
            ));
        }
        let default_view = || framing::around((min, max), DVec3::Z, DVec3::new(0.0, -1.0, 0.4));
        let camera = description.camera.clone().unwrap_or_else(default_view);
        let origin = origin::choose(&placed, (min, max), &camera);

        let (mut materials, material_of) = build_materials(description, assets, &placed, &catalog)?;
        let build = |placed: &[Placed]| Geometry::new(placed.iter().map(|shape| shape.object(origin)).collect());
        let mut geometry = build(&placed);
        let endpoints: Vec<DVec3> = endpoints(&camera, &description.lights).map(|point| point - origin).collect();
        let model = Model {
            placed: &placed,
            origin,
            endpoints: &endpoints,
            geometry: &geometry,
            materials: &materials,
            material_of: &material_of,
        };
        let Solids { mut interiors, grown, mut warnings } =
            Solids::find(model, catalog.world.is_some(), |object| placed[object as usize].label(description))
                .map_err(|e| SceneError::at("", e))?;
        if !grown.is_empty() {
            for (object, shape, to_world) in grown {
                (placed[object as usize].shape, placed[object as usize].to_world) = (shape, to_world);
            }
            geometry = build(&placed);
        }

        interiors.world = catalog.world;
        interiors.state(&catalog.sides, catalog.len()).map_err(|e| SceneError::at("", e))?;
        let volumes = catalog.build(assets, (&geometry, origin), materials.len() as u32)?;
        materials.extend(volumes.phases());

        if let [Invalid { pointer, cause }, others @ ..] = &suspect_values[..] {
            let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
            warnings.push(format!("{pointer}{more}: {cause}"));
        }
        for (index, light) in description.lights.iter().enumerate() {
            if matches!(light, description::Light::SunSky(sky) if DVec3::from(sky.sun_direction).dot(sky.up.into()) < 0.0)
            {
                warnings.push(format!("/lights/{index}: the sun is below the horizon, so both sun and sky are black"));
            }
        }

        let needs_uv = (placed.iter().zip(&material_of))
            .map(|(shape, &material)| {
                let glows_unevenly =
                    shape.emission.is_some_and(|e| matches!(e.radiance, description::Texture::Pattern(_)));
                glows_unevenly || materials[material as usize].needs_parameterization()
            })
            .collect();
        let bounds = interiors.enclosing(Bounds { min: (min - origin).as_vec3(), max: (max - origin).as_vec3() });
        let mut scene = Self {
            has_passable_surfaces: interiors.can_hide
                || materials.iter().any(|it| it.has_cutout() || it.is_interface()),
            focusing: (0..)
                .zip(&material_of)
                .filter(|&(_, &at)| materials[at as usize].focuses())
                .map(|(object, _)| object)
                .collect(),
            geometry,
            materials,
            material_of,
            needs_uv,
            interiors,
            volumes,
            lights: Lights::none(),
            camera,
            origin,
            bounds,
            warnings,
        };
        scene.set_landmarks((DVec3::from(scene.camera.position) - origin).as_vec3());
        let (lights, put_out) = Lights::new(&scene, description, assets, &placed)?;
        scene.lights = lights;
        scene.warnings.extend(put_out);
        Ok(scene)
    }

    /// The camera, for an image of this width and height.
    pub fn camera(&self, resolution: [u32; 2]) -> Camera {
        let camera = Camera::new(&self.camera, self.origin, resolution);
        let skipped = self.empty_depth(&camera, resolution);
        if skipped > 0.0 { camera.advanced(&self.camera, self.origin, skipped) } else { camera }
    }

    /// How far the view of a distant camera is surely empty; 0 if it is near enough for single precision.
    fn empty_depth(&self, camera: &Camera, resolution: [u32; 2]) -> f64 {
        /// A direction is rounded by 6e-8, which is 0.3% of a pixel that is this share of its distance wide.
        const NARROW_PIXEL: f32 = 2e-5;
        let Self { camera: described, geometry, interiors, bounds, .. } = self;
        let forward = (DVec3::from(described.look_at) - DVec3::from(described.position)).normalize();
        let start = DVec3::from(described.position) - self.origin + forward * described.near_clip;
        let axis = Ray::new(start.as_vec3(), forward.as_vec3());
        let past_all = axis.origin.distance(bounds.center()) + self.radius();
        let to_subject = geometry.intersect(&axis, f32::INFINITY).map_or(past_all, |hit| hit.distance);
        let depth = to_subject + described.near_clip as f32;
        if camera.footprint(to_subject) > NARROW_PIXEL * depth || self.absorbs_at(axis.origin) {
            return 0.0;
        }
        // Rounding moves the scene, as the camera sees it, by a share of the distance.
        let radius = f64::from(camera.spread(resolution, depth) + 1e-6 * depth);
        let obstacles = interiors.seals.iter().map(|seals| &seals.geometry).chain([geometry]);
        let free = obstacles.map(|it| it.free_distance(start, forward, radius)).fold(to_subject.into(), f64::min);
        described.near_clip + (free - radius).max(0.0)
    }

    /// The box around all objects.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Half the diagonal of [`Self::bounds`].
    pub fn radius(&self) -> f32 {
        self.bounds.min.distance(self.bounds.max) / 2.0
    }

    /// Whether any material's index depends on the wavelength.
    pub fn disperses(&self) -> bool {
        self.materials.iter().filter_map(Material::boundary).any(|boundary| boundary.ior.disperses())
    }

    /// Whether any material can cast a caustic.
    pub fn focuses(&self) -> bool {
        !self.focusing.is_empty()
    }

    /// Whether any material can show a sharp image: as a mirror, as glass, or nearly so.
    pub fn has_sharp_lobes(&self) -> bool {
        self.focuses() || self.materials.iter().any(Material::has_specular_lobe)
    }

    /// A point on an object that can cast a caustic. Small objects are as likely as large ones.
    pub fn sample_focusing_point(&self, u: Vec4) -> Option<Vec3> {
        let object = *self.focusing.get((u.z * self.focusing.len() as f32) as usize)?;
        let count = self.geometry.primitive_count(object);
        let primitive = ((u.w * count as f32) as u32).min(count.checked_sub(1)?);
        Some(self.geometry.sample_point(object, primitive, Vec2::new(u.x, u.y)).0.position)
    }

    /// What was changed or assumed in order to render the scene.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// The positions of the camera and of the lights that have one.
fn endpoints(camera: &description::Camera, lights: &[description::Light]) -> impl Iterator<Item = DVec3> {
    use description::Light;
    let positions = lights.iter().filter_map(|light| {
        let (position, transform) = match light {
            Light::Point(point) => return Some(point.position.into()),
            Light::Spot(spot) => (spot.position, &spot.transform),
            Light::Projector(projector) => (projector.position, &projector.transform),
            Light::Goniometric(lamp) => (lamp.position, &lamp.transform),
            Light::Ies(lamp) => (lamp.position, &lamp.transform),
            Light::Beam(beam) => (beam.position, &beam.transform),
            Light::Directional(_) | Light::Sky(_) | Light::Environment(_) | Light::SunSky(_) => return None,
        };
        Some(transform.matrix().transform_point3(position.into()))
    });
    positions.chain([camera.position.into()])
}

/// The materials in use, each built once, and every object's place among them.
fn build_materials(
    description: &SceneDescription,
    assets: &Assets,
    placed: &[Placed],
    media: &Catalog,
) -> Result<(Vec<Material>, Vec<u32>), SceneError> {
    let grey = description::Material::default();
    let black = description::Diffuse { reflectance: Rgb::ZERO.into(), ..Default::default() }.into();
    let interface = description::Interface::default().into();
    let mut index_of = HashMap::<(*const description::Material, Option<u32>), u32>::new();
    let mut glasses = HashMap::new();
    let (mut materials, mut material_of) = (Vec::new(), Vec::new());
    for (shape, &medium) in placed.iter().zip(&media.filling) {
        let fault = |cause: String| match shape.material {
            Some(MaterialChoice::Named(name)) => SceneError::at(format!("/materials/{name}"), cause),
            _ => SceneError::at(format!("/objects/{}", shape.root), cause),
        };
        let described = match shape.material {
            Some(MaterialChoice::Named(name)) => {
                description.materials.get(name).ok_or_else(|| fault("there is no such material".into()))?
            }
            Some(MaterialChoice::Inline(material)) => material,
            None if shape.emission.is_some() => &black,
            None if medium.is_some() || shape.sides.is_some() => &interface,
            None => &grey,
        };
        let priority = match described {
            description::Material::Interface(_) if shape.emission.is_some() => {
                return Err(SceneError::at(
                    format!("/objects/{}", shape.root),
                    "an `interface` has no surface to emit from",
                ));
            }
            description::Material::Interface(interface) => interface.priority,
            _ => 0,
        };
        let index = match index_of.entry((described, medium)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => {
                let (material, next) = (Material::new(described, assets).map_err(fault)?, materials.len() as u32);
                let material = match medium {
                    Some(medium) => material.filled(medium, priority, !media.counts_as_bounces(medium)),
                    None => material,
                };
                // Copies of a glass are one substance: where they overlap there is no boundary.
                let copy_of =
                    material.boundary().map(|_| *glasses.entry((format!("{described:?}"), medium)).or_insert(next));
                let index = copy_of.unwrap_or(next);
                materials.extend((index == next).then_some(material));
                *unknown.insert(index)
            }
        };
        material_of.push(index);
    }
    Ok((materials, material_of))
}
