//! From a `Shape` directive and the graphics state to an object.

use glam::{Affine2, DAffine3, DVec3, Vec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{MeshFile, Object, Shape};

use super::Reader;
use super::directives::Directive;
use super::materials::surface_of;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::translate::surface::matte;
use crate::translate::textures::{product, reparameterise, reparameterise_texture};

/// Without texture coordinates, a triangle's corners are (0, 0), (1, 0) and (1, 1) in pbrt, and end in (0, 1) here.
const CORNER_UVS: Affine2 = Affine2::from_cols(Vec2::X, Vec2::ONE, Vec2::ZERO);

/// One of our shapes, and how it differs from pbrt's.
pub(super) struct Geometry {
    pub shape: Shape,
    /// Applied before the current transform.
    pub placement: DAffine3,
    /// Set for a sphere or its kin, to its area before any transform.
    pub quadric_area: Option<f64>,
}

impl<S: Into<Shape>> From<S> for Geometry {
    fn from(shape: S) -> Self {
        Self { shape: shape.into(), placement: DAffine3::IDENTITY, quadric_area: None }
    }
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn shape(&mut self, directive: &'d Directive) -> Result<(), Error> {
        let parameters = self.parameters("shape", directive);
        let Some(geometry) = self.geometry(&parameters)? else { return Ok(()) };
        let alpha = self.float_texture(&parameters, "alpha", 1.0)?;
        let mut definition = self.state.material.clone();
        // What a v3 shape does not use itself goes to its material.
        let overrides: Vec<_> = directive.parameters.iter().filter(|parameter| !parameter.used.get()).collect();
        if let (Version::V3, Some(own), false) = (self.version, &definition, overrides.is_empty()) {
            definition = Some(self.material(own.name, own.parameters.clone().overridden_by(overrides))?);
        }
        let mut surface = surface_of(definition.as_deref());
        surface.opacity = product(surface.opacity, alpha);
        self.fill(&mut surface)?;

        let has_power = self.state.area_light.as_ref().is_some_and(|light| light.has("power"));
        let area = if has_power { self.area_of_a_light(&geometry, &parameters) } else { 1.0 };
        let mut emission = self.emission(area)?;
        if surface.is_invisible() {
            if emission.is_none() {
                return Ok(());
            }
            self.builder
                .warn(&directive.at, "an emitter that lets light through is not supported; an opaque one stands in");
            surface = matte(0.0).into();
        }
        let mut material = surface.material();
        if self.lacks_uvs(&geometry.shape) {
            reparameterise(&mut material, CORNER_UVS);
            emission.iter_mut().for_each(|emission| reparameterise_texture(&mut emission.radiance, CORNER_UVS));
        }

        // A mirror turns pbrt's quadrics inside out, except as its lights sample them; its meshes keep their sides.
        let mirrored = self.state.transform.matrix3.determinant() < 0.0;
        let inside_out = mirrored && geometry.quadric_area.is_some() && emission.is_none();
        // pbrt's subdivision surfaces face the side from which their corners run clockwise.
        let clockwise = parameters.kind == "loopsubdiv";
        let (name, origin) = definition.as_ref().map_or((None, &directive.at), |own| (own.name, own.parameters.at));
        let object = describe!(Object {
            shape: geometry.shape,
            material: Some(self.builder.material(name, material, origin)),
            emission,
            transform: (self.state.transform * geometry.placement).into(),
            flip_normals: self.state.reversed ^ inside_out ^ clockwise,
        });
        self.builder.add_object(self.state.group, object, &directive.at);
        Ok(())
    }

    fn geometry(&mut self, parameters: &Parameters<'d>) -> Result<Option<Geometry>, Error> {
        parameters.skip(&mut self.builder, &["faceIndices"]);
        Ok(Some(match parameters.kind {
            "sphere" | "disk" | "cylinder" | "cone" | "paraboloid" | "hyperboloid" => self.quadric(parameters)?,
            "trianglemesh" | "loopsubdiv" => self.triangle_mesh(parameters)?.into(),
            "bilinearmesh" => self.bilinear_mesh(parameters)?.into(),
            "heightfield" => super::meshes::height_field(parameters)?.into(),
            "plymesh" => {
                if let Some(displacement) = parameters.get("displacement") {
                    parameters.get("edgelength");
                    self.builder.warn(&displacement.at, "a mesh's `displacement` is not supported; it stays as it is");
                }
                describe!(MeshFile {
                    file: self.builder.mesh_file(parameters.required_text("filename")?, parameters.at)?
                })
                .into()
            }
            _ => {
                parameters.unsupported(&mut self.builder, "it is left out");
                return Ok(None);
            }
        }))
    }

    fn lacks_uvs(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Triangles(mesh) => mesh.uvs.is_empty(),
            Shape::Mesh(mesh) => self.builder.assets().meshes[&mesh.file].uvs().is_empty(),
            _ => false,
        }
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
