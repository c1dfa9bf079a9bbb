//! The tree of nodes, flattened into objects and instances.

use std::collections::{HashMap, HashSet};

use glam::{BVec3, DAffine3, DMat4, DQuat, DVec3, DVec4};
use vcm_scene::describe;
use vcm_scene::description::limits::MAX_OBJECTS;
use vcm_scene::description::{Instance, Object};

use super::Reader;
use super::node::Node;
use super::pose::Pose;
use crate::Error;

/// A mesh in one pose, and everywhere it stands.
struct Uses<'a> {
    mesh: Node<'a>,
    pose: Pose<'a>,
    places: Vec<(DAffine3, Node<'a>)>,
}

impl Reader<'_, '_> {
    /// Returns whether any mesh is hidden.
    pub(super) fn hierarchy(&mut self, root: &Node) -> Result<bool, Error> {
        let mut hides_meshes = false;
        let mut meshes: Vec<Uses> = Vec::new();
        let (mut mesh_numbers, mut cameras) = (HashMap::new(), Vec::new());
        // A stack of our own, since a chain of nodes may be deeper than the call stack.
        let mut waiting: Vec<(Node, DAffine3, bool)> =
            roots(root)?.into_iter().rev().map(|node| (node, DAffine3::IDENTITY, true)).collect();
        while let Some((node, parent, is_parent_visible)) = waiting.pop() {
            let world = parent * local_transform(&node)?;
            if self.worlds.insert(node.pointer.clone(), world).is_some() {
                return Err(node.error("contains itself, or has two parents"));
            }
            let is_visible = node.extension("KHR_node_visibility").get("visible").flag_or(true)? && is_parent_visible;
            hides_meshes |= !is_visible && node.get("mesh").exists();
            if let Some(camera) = node.get("camera").optional_entry_of("cameras")? {
                cameras.push((node.clone(), camera, world));
            }
            let light = node.extension("KHR_lights_punctual").get("light");
            if let Some(light) =
                light.optional_entry_of("extensions/KHR_lights_punctual/lights")?.filter(|_| is_visible)
            {
                self.light(&light, world)?;
            }
            if is_visible {
                self.measured_lamp(&node, world)?;
            }
            if let Some(mesh) = node.get("mesh").optional_entry_of("meshes")?.filter(|_| is_visible) {
                let pose = Pose::of(&node, &mesh)?;
                // A skinned mesh stands where its joints put it.
                let world = if pose.skin.is_some() { DAffine3::IDENTITY } else { world };
                let number = *mesh_numbers.entry((mesh.pointer.clone(), pose.key())).or_insert(meshes.len());
                if number == meshes.len() {
                    meshes.push(Uses { mesh, pose, places: Vec::new() });
                }
                for copy in self.copies(&node)? {
                    match with_volume(world * copy) {
                        Some(transform) => meshes[number].places.push((transform, node.clone())),
                        None => self.import.note("glTF: nodes that are scaled to nothing are left out"),
                    }
                }
            }
            for child in node.get("children").items()?.iter().rev() {
                waiting.push((child.entry_of("nodes")?, world, is_visible));
            }
        }
        let mut names = Vec::new();
        for (node, camera, _) in &cameras {
            names.push(node.get("name").text()?.into_iter().chain(camera.get("name").text()?).collect());
        }
        if let Some((_, camera, world)) = self.import.choose_camera(&names)?.map(|number| &cameras[number]) {
            self.camera(camera, *world)?;
        }
        meshes.iter().try_for_each(|uses| self.place(uses))?;
        Ok(hides_meshes)
    }

    /// Where a node's mesh stands within the node: once, unless the instancing extension lists more.
    fn copies(&mut self, node: &Node) -> Result<Vec<DAffine3>, Error> {
        let attributes = node.extension("EXT_mesh_gpu_instancing").get("attributes");
        let mut read =
            |key, kind| attributes.get(key).present().map(|index| self.accessor(&index, &[kind])).transpose();
        let lists = [read("TRANSLATION", "VEC3")?, read("ROTATION", "VEC4")?, read("SCALE", "VEC3")?];
        let count = lists.iter().flatten().next().map_or(1, |list| list.count);
        if lists.iter().flatten().any(|list| list.count != count) {
            return Err(attributes.error("holds lists of different lengths"));
        }
        // An object takes far more memory than an index.
        self.buffers.spend(if count > 1 { 32 * count } else { 0 }, &attributes)?;
        self.placements += count as u64;
        if self.placements > MAX_OBJECTS {
            return Err(node.error(format!("takes the objects past their limit of {MAX_OBJECTS}")));
        }
        let copy = |index| {
            let part = |list: usize, default| lists[list].as_ref().map_or(default, |list| list.get(index));
            compose(part(0, DVec4::ZERO).truncate(), part(1, DVec4::W), part(2, DVec4::ONE).truncate())
        };
        Ok((0..count).map(copy).collect())
    }

    fn place(&mut self, uses: &Uses) -> Result<(), Error> {
        let mut label = uses.mesh.label("mesh")?;
        if let Some((_, node)) = uses.places.first().filter(|_| uses.pose.key().is_some()) {
            label += &format!(" as posed by {}", node.label("node")?);
        }
        let (mut objects, mut min, mut max) = (Vec::new(), DVec3::INFINITY, DVec3::NEG_INFINITY);
        for primitive in uses.mesh.get("primitives").items()?.iter().filter(|_| !uses.places.is_empty()) {
            if let Some((object, [low, high])) = self.primitive(primitive, &uses.pose, &label)? {
                (min, max) = (min.min(low), max.max(high));
                objects.push(object);
            }
        }
        if objects.is_empty() {
            return Ok(());
        }
        if uses.places.len() > 1 {
            self.import.set_origin(crate::pointer::pointer(["groups", &label]), &uses.mesh.place());
            let instance = describe!(Object { shape: describe!(Instance { group: label.clone() }).into() });
            self.scene.groups.insert(label, std::mem::replace(&mut objects, vec![instance]));
        }
        for (transform, node) in &uses.places {
            for corner in 0..8 {
                let point = transform.transform_point3(DVec3::select(
                    BVec3::from([1, 2, 4].map(|bit| corner & bit != 0)),
                    max,
                    min,
                ));
                self.bounds = [self.bounds[0].min(point), self.bounds[1].max(point)];
            }
            for mut object in objects.iter().cloned() {
                object.transform = (*transform).into();
                self.import.set_origin(format!("/objects/{}", self.scene.objects.len()), &node.place());
                self.scene.objects.push(object);
            }
        }
        Ok(())
    }
}

/// The nodes of the default scene, or of the first; in a file without scenes, those that have no parent.
fn roots<'a>(root: &Node<'a>) -> Result<Vec<Node<'a>>, Error> {
    if let Some(scene) = root.get("scene").optional_entry_of("scenes")?.or_else(|| root.get("scenes").at(0).present()) {
        return scene.get("nodes").items()?.iter().map(|index| index.entry_of("nodes")).collect();
    }
    let (nodes, mut children) = (root.get("nodes").items()?, HashSet::new());
    for node in &nodes {
        for child in node.get("children").items()? {
            children.insert(child.count()?);
        }
    }
    Ok(nodes.into_iter().enumerate().filter(|(index, _)| !children.contains(index)).map(|(_, node)| node).collect())
}

fn local_transform(node: &Node) -> Result<DAffine3, Error> {
    if let Some(matrix) = node.get("matrix").present() {
        return Ok(DAffine3::from_mat4(DMat4::from_cols_array(&matrix.numbers_or([0.0; 16])?)));
    }
    let translation = node.get("translation").numbers_or([0.0; 3])?;
    let rotation = node.get("rotation").numbers_or([0.0, 0.0, 0.0, 1.0])?;
    Ok(compose(translation.into(), rotation.into(), node.get("scale").numbers_or([1.0; 3])?.into()))
}

fn compose(translation: DVec3, rotation: DVec4, scale: DVec3) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(rotation.normalize_or(DVec4::W)), translation)
}

/// A scale of 0 hides a node, or on one axis flattens it. The second is made a sliver, which can be inverted.
fn with_volume(mut transform: DAffine3) -> Option<DAffine3> {
    const SLIVER: f64 = 1e-6;
    let axes = &mut transform.matrix3;
    for axis in (0..3).filter(|&axis| axes.col(axis) == DVec3::ZERO).collect::<Vec<_>>() {
        let normal = axes.col((axis + 1) % 3).cross(axes.col((axis + 2) % 3));
        *axes.col_mut(axis) = normal.try_normalize()? * normal.length().sqrt() * SLIVER;
    }
    Some(transform)
}
