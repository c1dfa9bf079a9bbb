//! From a `Shape` directive and the graphics state to an object.

use glam::{Affine2, DAffine3, DVec3, Vec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{
    Ior, Material, MeshFile, Object, Pattern, Shape, Tangents, Texture, ThinGlass, Triangles,
};

use super::Reader;
use super::directives::Directive;
use super::materials::surface_of;
use super::meshes::arrays_of;
use super::parameters::Parameters;
use super::version::Version;
use crate::detect::Format;
use crate::import::{Place, read_bytes};
use crate::translate::textures::{clamped, is_level, product, reparameterise, reparameterise_texture};
use crate::{Error, ply};

/// Without texture coordinates, a triangle's corners are (0, 0), (1, 0) and (1, 1) in pbrt, and end in (0, 1) here.
const CORNER_UVS: Affine2 = Affine2::from_cols(Vec2::X, Vec2::ONE, Vec2::ZERO);

/// One of our shapes, and how it differs from pbrt's.
#[derive(Clone)]
pub(super) struct Geometry {
    pub shape: Shape,
    /// Applied before the current transform.
    pub placement: DAffine3,
    /// Set for a sphere or its kin, to its area before any transform.
    pub quadric_area: Option<f64>,
    /// Whether its triangles stand for bilinear patches.
    pub has_patches: bool,
}

impl<S: Into<Shape>> From<S> for Geometry {
    fn from(shape: S) -> Self {
        Self { shape: shape.into(), placement: DAffine3::IDENTITY, quadric_area: None, has_patches: false }
    }
}

/// On triangles with normals, pbrt builds the second tangent from the first. v3 also makes both of length 1, and
/// turns them round, which turns bumps into dents.
fn square_tangents(material: &mut Material, version: Version) {
    match (material, version) {
        (Material::Cutout(cutout), _) => square_tangents(&mut cutout.material, version),
        (Material::Bump(bump), Version::V3) => (bump.tangents, bump.scale) = (Tangents::Unit, -bump.scale),
        (Material::Bump(bump), Version::V4) => bump.tangents = Tangents::Square,
        _ => {}
    }
}

/// v3 reads `alpha` without a footprint, and so without its Gaussian filter.
fn make_bilinear(texture: &mut Texture) {
    let Texture::Pattern(pattern) = texture else { return };
    let inner = match pattern.as_mut() {
        Pattern::Image(image) => return image.gaussian = false,
        Pattern::Checkerboard(board) => vec![&mut board.even, &mut board.odd],
        Pattern::Scale(scale) => vec![&mut scale.texture, &mut scale.factor],
        Pattern::Mix(mix) => vec![&mut mix.first, &mut mix.second, &mut mix.amount],
        _ => vec![],
    };
    inner.into_iter().for_each(make_bilinear);
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn shape(&mut self, directive: &'d Directive) -> Result<(), Error> {
        let parameters = self.parameters("shape", directive);
        let geometry = self.geometry(&parameters).or_else(|error| {
            parameters.set_aside();
            self.forgive(error, "the shape is left out", parameters.at).map(|()| None)
        });
        let Some(mut geometry) = geometry? else { return Ok(()) };
        let alpha = self.alpha(&parameters)?;
        let mut definition = match self.state.material_name {
            Some(named) => self.named_material(&named.names[0], "", &named.at)?,
            None => self.state.material.clone(),
        };
        // What a v3 shape does not use itself goes to its material.
        let overrides: Vec<_> = directive.parameters.iter().rev().filter(|parameter| !parameter.used.get()).collect();
        if let (Version::V3, Some(own), false) = (self.version, &definition, overrides.is_empty()) {
            definition = Some(self.material(own.name, own.parameters.clone().overridden_by(overrides))?);
        }
        let mut surface = surface_of(definition.as_deref());
        let is_there = !is_level(&alpha, 0.0);
        if surface.is_invisible() && is_there && !is_level(&alpha, 1.0) && self.state.media.is_some() {
            self.builder.warn(&directive.at, "`alpha` on an interface is not supported; all of it is there");
        }
        surface.opacity = product(surface.opacity, alpha);

        let has_power = self.state.area_light.as_ref().is_some_and(|light| light.has("power"));
        let area = if has_power { self.area_of_a_light(&geometry, &parameters) } else { 1.0 };
        let mut emission = self.emission(area)?;
        if surface.is_invisible() && emission.is_some() {
            let cause = "an emitter without a surface is not supported; a clear sheet that glows stands in";
            self.builder.warn(&directive.at, cause);
            surface = Material::from(describe!(ThinGlass { ior: Ior::Constant(1.0) })).into();
        }
        let medium = definition.as_ref().and_then(|own| {
            let key = self.builder.add_medium(own.name.unwrap_or("subsurface"), own.medium.clone()?, own.parameters.at);
            Some(self.builder.filling(key))
        });
        let sides = if is_there && medium.is_none() { self.sides(&mut surface, &directive.at)? } else { None };
        if surface.is_invisible() {
            return Ok(());
        }
        let mut material = surface.material();
        let (has_normals, lacks_uvs) = self.vertex_data(&geometry.shape);
        if has_normals && !geometry.has_patches && geometry.quadric_area.is_none() {
            square_tangents(&mut material, self.version);
        }
        if lacks_uvs {
            reparameterise(&mut material, CORNER_UVS);
            emission.iter_mut().for_each(|emission| reparameterise_texture(&mut emission.radiance, CORNER_UVS));
        }

        // A mirror turns pbrt's quadrics inside out, except as its lights sample them; its meshes keep their sides.
        let mirrored = self.state.transform.matrix3.determinant() < 0.0;
        let inside_out = mirrored && geometry.quadric_area.is_some() && emission.is_none();
        // pbrt's subdivision surfaces face the side from which their corners run clockwise.
        let clockwise = parameters.kind == "loopsubdiv";
        let (name, origin) = definition.as_ref().map_or((None, &directive.at), |own| (own.name, own.parameters.at));
        let transform = self.placed(&mut geometry);
        let object = describe!(Object {
            shape: geometry.shape,
            material: Some(self.builder.material(name, material, origin)),
            emission,
            medium,
            sides,
            transform: transform.into(),
            flip_normals: self.state.reversed ^ inside_out ^ clockwise,
        });
        self.builder.add_object(self.state.group, object, &directive.at);
        Ok(())
    }

    fn geometry(&mut self, parameters: &Parameters<'d>) -> Result<Option<Geometry>, Error> {
        parameters.skip(&mut self.builder, &["faceIndices", "emissionfilename"]);
        Ok(Some(match parameters.kind {
            "sphere" | "disk" | "cylinder" | "cone" | "paraboloid" | "hyperboloid" => return self.quadric(parameters),
            "trianglemesh" | "loopsubdiv" => self.triangle_mesh(parameters)?.into(),
            "bilinearmesh" => Geometry { has_patches: true, ..self.bilinear_mesh(parameters)?.into() },
            "nurbs" => self.nurbs(parameters)?.into(),
            "curve" => self.curve(parameters)?.into(),
            "heightfield" => super::meshes::height_field(parameters)?.into(),
            "plymesh" => {
                if let Some(displacement) = parameters.get("displacement") {
                    parameters.get("edgelength");
                    self.builder.warn(&displacement.at, "a mesh's `displacement` is not supported; it stays as it is");
                }
                self.ply_mesh(parameters)?
            }
            _ => {
                parameters.unsupported(&mut self.builder, "it is left out");
                return Ok(None);
            }
        }))
    }

    fn ply_mesh(&mut self, parameters: &Parameters) -> Result<Geometry, Error> {
        let name = parameters.required_text("filename")?;
        let path = self.builder.find(name, parameters.at)?;
        if let Some(geometry) = self.ply_files.get(&path) {
            return Ok(geometry.clone());
        }
        let (bytes, place) = (read_bytes(&path)?, Place::file(&path));
        if Format::of(&path, &bytes)? != Format::Ply {
            return Ok(describe!(MeshFile { file: self.builder.mesh_file(name, parameters.at)? }).into());
        }
        let (mut arrays, quads) = ply::read_with_quads(&path, bytes, &mut self.builder)?;
        let has_patches = self.version == Version::V4 && !quads.is_empty();
        if has_patches {
            let patches: Vec<_> = quads.iter().map(|&[a, b, c, d]| [a, b, d, c]).collect();
            arrays = arrays_of(self.patchwork(&arrays, &patches, parameters));
        } else {
            arrays.triangles.extend(quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [d, a, c]]));
        }
        let mesh = arrays.into_mesh(&place, &mut self.builder)?;
        let geometry =
            Geometry { has_patches, ..describe!(MeshFile { file: self.builder.add_mesh(name, mesh) }).into() };
        self.ply_files.insert(path, geometry.clone());
        Ok(geometry)
    }

    /// v4 takes `alpha` as the share of any shape that is there. v3 cuts holes in meshes, where it is 0.
    fn alpha(&mut self, parameters: &Parameters<'d>) -> Result<Texture, Error> {
        Ok(match (self.version, parameters.kind) {
            (Version::V4, _) => {
                let alpha = self.float_texture(parameters, "alpha", 1.0)?;
                self.share(alpha)
            }
            (Version::V3, "trianglemesh" | "plymesh") => {
                let mut alpha = self.float_texture(parameters, "alpha", 1.0)?;
                make_bilinear(&mut alpha);
                clamped(product(alpha, 1e20.into()), 0.0, 1.0)
            }
            (Version::V3, _) => 1.0.into(),
        })
    }

    /// Whether a shape is a mesh with normals, and whether it is one without (u, v).
    fn vertex_data(&self, shape: &Shape) -> (bool, bool) {
        match shape {
            Shape::Triangles(mesh) => (!mesh.normals.is_empty() || mesh.subdivide > 0, mesh.uvs.is_empty()),
            Shape::Mesh(mesh) => {
                let mesh = &self.builder.assets().meshes[&mesh.file];
                (!mesh.normals().is_empty(), mesh.uvs().is_empty())
            }
            _ => (false, false),
        }
    }

    /// The shape's transform. One that flattens a mesh has no inverse, so it is applied to the vertices instead.
    fn placed(&self, geometry: &mut Geometry) -> DAffine3 {
        let transform = self.state.transform * geometry.placement;
        if transform.matrix3.determinant() != 0.0 {
            return transform;
        }
        if let Shape::Mesh(file) = &geometry.shape {
            let mesh = &self.builder.assets().meshes[&file.file];
            let positions = mesh.positions().iter().map(Vec3::to_array).collect();
            let uvs = mesh.uvs().iter().map(Vec2::to_array).collect();
            geometry.shape = describe!(Triangles { positions, indices: mesh.triangles().to_vec(), uvs }).into();
        }
        let Shape::Triangles(mesh) = &mut geometry.shape else { return transform };
        mesh.normals.clear();
        for position in &mut mesh.positions {
            *position = transform.transform_point3(Vec3::from(*position).into()).as_vec3().into();
        }
        DAffine3::IDENTITY
    }

    /// The area that an area light's `power` is for: a quadric's before its transform, or one patch's after it.
    fn area_of_a_light(&mut self, geometry: &Geometry, parameters: &Parameters) -> f64 {
        let transform = self.state.transform;
        let area = |corners: [Vec3; 3]| {
            let [a, b, c] = corners.map(|corner| transform.transform_point3(DVec3::from(corner)));
            (b - a).cross(c - a).length() / 2.0
        };
        let areas: Vec<f64> = match (geometry.quadric_area, &geometry.shape) {
            (Some(area), _) => return area,
            (_, Shape::Triangles(mesh)) => {
                mesh.indices.iter().map(|corners| area(corners.map(|at| mesh.positions[at as usize].into()))).collect()
            }
            (_, Shape::Mesh(mesh)) => {
                let mesh = &self.builder.assets().meshes[&mesh.file];
                mesh.triangles().iter().map(|corners| area(corners.map(|at| mesh.positions()[at as usize]))).collect()
            }
            _ => Vec::new(),
        };
        let total: f64 = areas.iter().sum();
        let patches = match parameters.kind {
            "bilinearmesh" => parameters.groups::<4>("indices").map_or(1, <[_]>::len).max(1),
            _ => areas.len(),
        };
        if patches > 1 && areas.iter().any(|area| (area * areas.len() as f64 / total - 1.0).abs() > 0.01) {
            let cause = "`power` is approximated: pbrt gives it to each face, and here their sum is spread evenly";
            self.builder.warn(parameters.at, cause);
        }
        total / patches as f64
    }
}
