//! Shapes, groups and instances, with the material and emitter inside each.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{Affine2, DAffine3, DMat3, DVec3, Vec2, Vec3};
use vcm_geometry::{Mesh, MeshError};
use vcm_scene::describe;
use vcm_scene::description::{Cylinder, Disk, Instance, MeshFile, Object, Quad, Shading, Shape, Sphere, Triangles};

use super::bsdfs::Sides;
use super::node::Node;
use super::values::{frame, is_similarity};
use super::{Reader, serialized};
use crate::import::{Source, read_bytes};
use crate::translate::surface::{Relief, Surface, matte};
use crate::translate::textures::{FLIP_V, reparameterise, reparameterise_texture};
use crate::{Error, obj};

/// On Mitsuba's disk, u runs from the centre to the rim and v around it.
const DISK_UV: Affine2 = Affine2::from_cols(Vec2::Y, Vec2::NEG_X, Vec2::X);

/// What the specular-manifold paper's Mitsuba is told about a shape's part in caustics.
pub(super) const MANIFOLD_ROLES: &[&str] = &[
    "caustic_bouncer",
    "caustic_caster_multi",
    "caustic_caster_single",
    "caustic_emitter_multi",
    "caustic_emitter_single",
    "caustic_receiver",
    "glinty",
];

/// One of our shapes, and how it differs from Mitsuba's.
struct Geometry {
    shape: Shape,
    to_world: DAffine3,
    /// Takes our (u, v) to Mitsuba's.
    uv_map: Affine2,
    /// Whether Mitsuba swaps its front and back under a mirroring transform.
    mirror_flips: bool,
}

impl Geometry {
    fn new(shape: impl Into<Shape>, to_world: DAffine3, uv_map: Affine2) -> Self {
        Self { shape: shape.into(), to_world, uv_map, mirror_flips: false }
    }
}

impl Reader<'_, '_, '_> {
    pub(super) fn top_level_shape(&mut self, node: Node) -> Result<(), Error> {
        match node.kind.as_str() {
            "shapegroup" => self.group(node).map(drop),
            "merge" => node.children("shape").try_for_each(|shape| self.shape(shape, None)),
            "instance" => {
                let group = node.child("shape").filter(|group| group.kind == "shapegroup");
                let group =
                    self.group(group.ok_or_else(|| node.at.error("an instance needs a shapegroup inside it"))?)?;
                let shape = describe!(Instance { group }).into();
                let object =
                    describe!(Object { name: node.id.clone(), shape, transform: node.transform("to_world")?.into() });
                self.builder.add_object(None, object, &node.at);
                Ok(())
            }
            _ => self.shape(node, None),
        }
    }

    /// Builds a group when it is first met, and returns its name.
    fn group(&mut self, node: Node) -> Result<String, Error> {
        let name = node.id.clone().unwrap_or_else(|| format!("shapegroup #{}", node.index));
        if !self.builder.scene.groups.contains_key(&name) {
            self.builder.scene.groups.insert(name.clone(), Vec::new());
            node.children("shape").try_for_each(|shape| self.shape(shape, Some(&name)))?;
        }
        Ok(name)
    }

    fn shape(&mut self, node: Node, group: Option<&str>) -> Result<(), Error> {
        if node.legacy && node.kind == "obj" && node.named_children("bsdf").all(|(name, _)| !name.is_empty()) {
            return self.obj_by_material(node, group);
        }
        let geometry = self.geometry(node)?;
        geometry.map_or(Ok(()), |geometry| self.object(node, geometry, node.child("bsdf"), None, group))
    }

    /// Mitsuba 0.x gives each part of an OBJ file the bsdf of its name, or else its material from the MTL file.
    fn obj_by_material(&mut self, node: Node, group: Option<&str>) -> Result<(), Error> {
        let name = node.filename()?;
        let path = self.builder.find(name, &node.at)?;
        let source = Source::new(&path, read_bytes(&path)?);
        let parts = obj::read_parts(&source, node.flag("load_materials", true)?, self.builder)?;
        let named =
            |part: &obj::Part| node.named_children("bsdf").find(|(name, _)| *name == part.name).map(|pair| pair.1);
        let for_all = node.child("bsdf").filter(|_| parts.iter().all(|part| named(part).is_none()));
        for part in parts {
            let bsdf = named(&part).or(for_all);
            let geometry = self.mesh_geometry(node, &format!("{name}#{}", part.name), part.mesh.into())?;
            let own = part.material.filter(|_| bsdf.is_none()).map(|settings| self.mtl(&settings)).transpose()?;
            self.object(node, geometry, bsdf, own, group)?;
        }
        Ok(())
    }

    /// `own` is the material that a mesh file brings.
    fn object(
        &mut self,
        node: Node,
        geometry: Geometry,
        bsdf: Option<Node>,
        own: Option<Surface>,
        group: Option<&str>,
    ) -> Result<(), Error> {
        let emitter = node.child("emitter");
        let mut emission = emitter.map(|emitter| self.emission(emitter, node)).transpose()?.flatten();
        let mut surface = match (bsdf, own) {
            (Some(bsdf), _) => self.bsdf(bsdf, Sides::Front)?,
            (_, Some(own)) => own,
            _ if emitter.is_some() => matte(0.0).into(),
            _ if node.legacy && (node.has("interior") || node.has("exterior")) => Surface::invisible(),
            _ => Sides::Front.apply(matte(0.5)).into(),
        };
        self.see_through(&mut surface, emission.as_mut(), &node.at);
        let sides = self.sides(node, &mut surface)?;
        if surface.is_invisible() {
            node.set_aside();
            return Ok(());
        }
        if geometry.uv_map == DISK_UV && surface.is_brushed() {
            self.builder.warn(&node.at, "`anisotropic` on a disk is approximated: its grain is turned by 90°");
        }
        if geometry.uv_map == DISK_UV && matches!(surface.relief, Some(Relief::Normals(_))) {
            self.builder.warn(&node.at, "a normal map on a disk is approximated: its normals are turned by 90°");
        }
        let mut material = surface.material();
        reparameterise(&mut material, geometry.uv_map);
        if let Some(emission) = &mut emission {
            reparameterise_texture(&mut emission.radiance, geometry.uv_map);
        }

        let mirrored = geometry.mirror_flips && geometry.to_world.matrix3.determinant() < 0.0;
        let definition = bsdf.unwrap_or(node);
        let object = describe!(Object {
            name: node.id.clone(),
            shape: geometry.shape,
            material: Some(self.builder.material(bsdf.and(definition.id.as_deref()), material, &definition.at)),
            emission,
            sides,
            transform: geometry.to_world.into(),
            flip_normals: node.flag("flip_normals", false)? != mirrored,
        });
        node.skip(self.builder, &["silhouette_sampling_weight"]);
        node.skip(self.builder, MANIFOLD_ROLES);
        self.builder.add_object(group, object, &node.at);
        Ok(())
    }

    fn geometry(&mut self, node: Node) -> Result<Option<Geometry>, Error> {
        let to_world = node.transform("to_world")?;
        Ok(Some(match node.kind.as_str() {
            "rectangle" => Geometry::new(Quad::default(), to_world, Affine2::IDENTITY),
            "disk" => Geometry::new(Disk::default(), to_world, DISK_UV),
            "cube" => Geometry::new(cube(), to_world, FLIP_V),
            "sphere" => {
                if !is_similarity(to_world.matrix3) {
                    self.builder.warn(&node.at, "Mitsuba cannot stretch a sphere; here it becomes an ellipsoid");
                }
                // A negative radius is a scale of −1, which mirrors the sphere.
                let (center, radius) = (node.vector("center")?.unwrap_or_default(), node.number("radius", 1.0)?);
                let ball = describe!(Sphere { center: (center * radius.signum()).into(), radius: radius.abs() });
                let to_world = to_world * DAffine3::from_scale(DVec3::splat(radius.signum()));
                Geometry { mirror_flips: !node.legacy, ..Geometry::new(ball, to_world, FLIP_V) }
            }
            "cylinder" => {
                let (start, radius) = (node.vector("p0")?.unwrap_or_default(), node.number("radius", 1.0)?);
                let axis = node.vector("p1")?.unwrap_or(DVec3::Z) - start;
                let along = axis.try_normalize().ok_or_else(|| node.at.error("the cylinder's ends are one point"))?;
                let turn = DMat3::from_diagonal(DVec3::new(radius.signum(), radius.signum(), 1.0));
                let to_world = to_world * DAffine3::from_mat3_translation(frame(along) * turn, start);
                let DMat3 { x_axis, y_axis, z_axis } = to_world.matrix3;
                if !is_similarity(DMat3::from_cols(x_axis, y_axis, z_axis.normalize() * x_axis.length())) {
                    self.builder
                        .warn(&node.at, "Mitsuba cannot flatten or shear a cylinder; here it follows the transform");
                }
                let tube = describe!(Cylinder { radius: radius.abs(), height: axis.length() });
                Geometry::new(tube, to_world, Affine2::IDENTITY)
            }
            "obj" | "ply" | "serialized" => self.mesh(node)?,
            "shapegroup" | "instance" | "merge" => {
                return Err(node.at.error(format!("{} cannot be inside another shape", node.title())));
            }
            _ => {
                node.unsupported(self.builder, "it is left out");
                return Ok(None);
            }
        }))
    }

    fn mesh(&mut self, node: Node) -> Result<Geometry, Error> {
        let name = node.filename()?;
        let (name, mesh) = if node.kind == "serialized" {
            let index = node.count("shape_index", 0)?;
            (format!("{name}#{index}"), self.serialized_mesh(node, index)?)
        } else {
            (name.to_owned(), self.builder.read_mesh(name, &node.at)?)
        };
        self.mesh_geometry(node, &name, mesh)
    }

    fn mesh_geometry(&mut self, node: Node, name: &str, mut mesh: Arc<Mesh>) -> Result<Geometry, Error> {
        let mut flat = node.flag("face_normals", false)?;
        if let Some(angle) = node.optional_number("max_smooth_angle")? {
            flat |= mesh.normals().is_empty() && angle < 60.0;
            let cause = "`maxSmoothAngle` is not supported; a mesh without normals is flat below 60° and else smooth";
            self.builder.warn(&node.at, cause);
        }
        node.skip(self.builder, &["collapse", "srgb", "load_materials"]);
        let flip_v = node.flag("flip_tex_coords", node.kind == "obj")? && !mesh.uvs().is_empty();
        // Mitsuba finds the normals that a mesh lacks after the transform. Only 0.x turns a mirrored `serialized` back.
        let keeps_front = node.legacy && node.kind == "serialized";
        let mut to_world = node.transform("to_world")?;
        let (axes, mirror_flips) = (to_world.matrix3, (flat || mesh.normals().is_empty()) && !keeps_front);
        if !flat && mesh.normals().is_empty() && !is_similarity(axes) && axes.determinant().is_normal() {
            // The mirroring, if any, stays in the transform.
            let sign = axes.determinant().signum();
            mesh = stretched(&mesh, axes * sign).map_err(|cause| node.at.error(cause))?.into();
            to_world.matrix3 = DMat3::IDENTITY * sign;
        }
        let shading = if flat { Shading::Flat } else { Shading::Smooth };
        let shape = describe!(MeshFile { file: self.builder.add_mesh(name, mesh), shading });
        Ok(Geometry { mirror_flips, ..Geometry::new(shape, to_world, if flip_v { FLIP_V } else { Affine2::IDENTITY }) })
    }

    fn serialized_mesh(&mut self, node: Node, index: u32) -> Result<Arc<Mesh>, Error> {
        let path = self.builder.find(node.filename()?, &node.at)?;
        let (bytes, meshes) = match self.serialized.entry(path.clone()) {
            Entry::Occupied(file) => file.into_mut(),
            Entry::Vacant(file) => file.insert((read_bytes(&path)?, Default::default())),
        };
        Ok(match meshes.entry(index) {
            Entry::Occupied(mesh) => mesh.get().clone(),
            Entry::Vacant(slot) => slot
                .insert(serialized::read(bytes, index).map_err(|cause| Error::in_file(&path, cause))?.into())
                .clone(),
        })
    }
}

fn stretched(mesh: &Mesh, axes: DMat3) -> Result<Mesh, MeshError> {
    let positions = mesh.positions().iter().map(|position| (axes * position.as_dvec3()).as_vec3()).collect();
    Mesh::new(positions, mesh.triangles().into(), Vec::new(), mesh.uvs().into())
}

/// Mitsuba's cube, with v reversed so that u, v and the normal are right-handed.
fn cube() -> Triangles {
    // Each face's normal, and the direction of its u.
    let faces = [
        (Vec3::NEG_Y, Vec3::Z),
        (Vec3::Y, Vec3::NEG_X),
        (Vec3::X, Vec3::Y),
        (Vec3::Z, Vec3::Y),
        (Vec3::NEG_X, Vec3::Y),
        (Vec3::NEG_Z, Vec3::NEG_Y),
    ];
    let mut cube = Triangles::default();
    for (first, (normal, along_u)) in (0..).step_by(4).zip(faces) {
        for [u, v] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
            cube.positions.push((normal + along_u * (2.0 * u - 1.0) + normal.cross(along_u) * (2.0 * v - 1.0)).into());
            cube.uvs.push([u, v]);
        }
        cube.indices.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
    }
    cube
}
