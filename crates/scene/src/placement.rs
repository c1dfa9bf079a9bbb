//! Expands a description's objects and instances into a flat list of placed shapes.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use vcm_geometry::{self as geometry, Mesh};

use crate::SceneError;
use crate::description::{
    Assets, Emission, MaterialChoice, MediumChoice, MeshFile, Object, SceneDescription, Shape, Sides,
};
use crate::meshes::mesh_of;

/// One shape in the description's space.
#[derive(Clone)]
pub(crate) struct Placed<'a> {
    pub shape: geometry::Shape,
    pub to_world: DAffine3,
    pub flip_normals: bool,
    pub material: Option<&'a MaterialChoice>,
    pub emission: Option<&'a Emission>,
    pub medium: Option<&'a MediumChoice>,
    pub sides: Option<&'a Sides>,
    /// The object's place in the scene's list, or that of the instance that it is part of.
    pub root: usize,
}

impl Placed<'_> {
    pub fn object(&self, origin: DVec3) -> geometry::Object {
        let to_world = DAffine3::from_translation(-origin) * self.to_world;
        geometry::Object::new(self.shape.clone(), to_world, self.flip_normals)
    }

    /// Names it in a message.
    pub fn label(&self, description: &SceneDescription) -> String {
        let name = description.objects[self.root].name.as_ref().map_or(String::new(), |name| format!(" (`{name}`)"));
        format!("/objects/{}{name}", self.root)
    }
}

/// The corners of the box around all shapes; a unit box if there are none.
pub(crate) fn bounds(placed: &[Placed]) -> (DVec3, DVec3) {
    let boxes = placed.iter().map(|shape| shape.object(DVec3::ZERO).bounds());
    let all = boxes.filter(|(min, max)| min.cmple(*max).all()).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    all.filter(|(min, max)| min != max).unwrap_or((DVec3::NEG_ONE, DVec3::ONE))
}

/// The description must be valid: its groups exist and form no cycle.
pub(crate) fn place<'a>(description: &'a SceneDescription, assets: &'a Assets) -> Result<Vec<Placed<'a>>, SceneError> {
    let mut placer = Placer {
        description,
        assets,
        square: Arc::new(Mesh::quad(Vec3::ZERO, Vec3::X, Vec3::Y)),
        cube: Arc::new(Mesh::cube(Vec3::ZERO, Vec3::ONE)),
        built: HashMap::new(),
        placed: Vec::new(),
    };
    for (root, object) in description.objects.iter().enumerate() {
        let top = Inherited {
            to_world: DAffine3::IDENTITY,
            flip_normals: false,
            material: None,
            emission: None,
            filling: (None, None),
            root,
        };
        placer.add(object, top).map_err(|cause| SceneError::at(format!("/objects/{root}"), cause))?;
    }
    Ok(placer.placed)
}

/// What an instance hands down to the objects of its group.
#[derive(Clone, Copy)]
struct Inherited<'a> {
    to_world: DAffine3,
    flip_normals: bool,
    material: Option<&'a MaterialChoice>,
    emission: Option<&'a Emission>,
    filling: (Option<&'a MediumChoice>, Option<&'a Sides>),
    root: usize,
}

/// Shapes with equal keys get the same mesh, and so share their memory.
#[derive(PartialEq, Eq, Hash)]
enum MeshKey<'a> {
    File(&'a str, u8, u32),
    Written(*const Shape),
}

struct Placer<'a> {
    description: &'a SceneDescription,
    assets: &'a Assets,
    square: Arc<Mesh>,
    cube: Arc<Mesh>,
    built: HashMap<MeshKey<'a>, Arc<Mesh>>,
    placed: Vec<Placed<'a>>,
}

impl<'a> Placer<'a> {
    fn add(&mut self, object: &'a Object, parent: Inherited<'a>) -> Result<(), String> {
        let own = Inherited {
            to_world: parent.to_world * object.transform.matrix(),
            flip_normals: parent.flip_normals != object.flip_normals,
            material: object.material.as_ref().or(parent.material),
            emission: object.emission.as_ref().or(parent.emission),
            filling: match (object.medium.as_ref(), object.sides.as_ref()) {
                (None, None) => parent.filling,
                own => own,
            },
            root: parent.root,
        };
        if let Shape::Instance(instance) = &object.shape {
            let group = self.description.groups.get(&instance.group);
            let members = group.ok_or_else(|| format!("there is no group `{}`", instance.group))?;
            return members.iter().try_for_each(|member| self.add(member, own));
        }
        let (shape, from_unit) = self.unit_shape(&object.shape)?;
        let Inherited { to_world, flip_normals, material, emission, filling: (medium, sides), root } = own;
        self.placed.push(Placed {
            shape,
            to_world: to_world * from_unit,
            flip_normals,
            material,
            emission,
            medium,
            sides,
            root,
        });
        Ok(())
    }

    /// Sizes and positions go into the transform, where they keep their double precision.
    fn unit_shape(&mut self, shape: &'a Shape) -> Result<(geometry::Shape, DAffine3), String> {
        let boxed = |size: DVec3, at: DVec3| DAffine3::from_mat3_translation(DMat3::from_diagonal(size), at);
        Ok(match shape {
            Shape::Sphere(ball) => (geometry::Shape::Sphere, boxed(DVec3::splat(ball.radius), ball.center.into())),
            Shape::Disk(disk) => (geometry::Shape::Disk, boxed(DVec3::splat(disk.radius), DVec3::ZERO)),
            Shape::Cylinder(tube) => {
                (geometry::Shape::Cylinder, boxed(DVec3::new(tube.radius, tube.radius, tube.height), DVec3::ZERO))
            }
            Shape::Cube(cube) => {
                let size = DVec3::from(cube.max) - DVec3::from(cube.min);
                (geometry::Shape::Mesh(self.cube.clone()), boxed(size, cube.min.into()))
            }
            Shape::Quad(quad) => {
                let (u, v) = (DVec3::from(quad.edge_u), DVec3::from(quad.edge_v));
                let normal = u.cross(v).normalize_or(DVec3::Z) * u.length();
                (geometry::Shape::Mesh(self.square.clone()), DAffine3::from_cols(u, v, normal, quad.corner.into()))
            }
            _ => (geometry::Shape::Mesh(self.mesh(shape)?), DAffine3::IDENTITY),
        })
    }

    fn mesh(&mut self, shape: &'a Shape) -> Result<Arc<Mesh>, String> {
        let key = match shape {
            Shape::Mesh(MeshFile { file, shading, subdivide }) => MeshKey::File(file, *shading as u8, *subdivide),
            _ => MeshKey::Written(shape),
        };
        if let Some(mesh) = self.built.get(&key) {
            return Ok(mesh.clone());
        }
        let mesh = mesh_of(shape, self.assets)?.ok_or("the shape has no triangles")?;
        self.built.insert(key, mesh.clone());
        Ok(mesh)
    }
}
