//! Morph targets and skins, applied to the vertices as the file's nodes stand.

use std::collections::HashMap;

use glam::{DAffine3, DMat4, DVec3};

use super::Reader;
use super::node::Node;
use super::primitives::Vertices;
use crate::Error;
use crate::mesh::Arrays;

/// How a node deforms its mesh.
#[derive(Clone)]
pub(super) struct Pose<'a> {
    /// Of the morph targets; empty if all are 0.
    weights: Vec<f64>,
    pub(super) skin: Option<Node<'a>>,
}

impl<'a> Pose<'a> {
    pub(super) fn of(node: &Node<'a>, mesh: &Node) -> Result<Self, Error> {
        let weights = node.get("weights").present().unwrap_or_else(|| mesh.get("weights"));
        let mut weights = weights.items()?.iter().map(Node::number).collect::<Result<Vec<_>, _>>()?;
        if weights.iter().all(|&weight| weight == 0.0) {
            weights.clear();
        }
        Ok(Self { weights, skin: node.get("skin").optional_entry_of("skins")? })
    }

    /// The same for equal poses, and None for a mesh as it was modelled.
    pub(super) fn key(&self) -> Option<String> {
        let skin = self.skin.as_ref().map(|skin| &skin.pointer);
        (skin.is_some() || !self.weights.is_empty()).then(|| format!("{skin:?} {:?}", self.weights))
    }
}

impl Reader<'_, '_> {
    pub(super) fn deform(
        &mut self,
        arrays: &mut Arrays,
        vertices: &Vertices,
        primitive: &Node,
        pose: &Pose,
    ) -> Result<(), Error> {
        let targets = primitive.get("targets").items()?;
        for (target, &weight) in targets.iter().zip(&pose.weights).filter(|(_, weight)| **weight != 0.0) {
            for (name, values) in [("POSITION", &mut arrays.positions), ("NORMAL", &mut arrays.normals)] {
                let steps = self.attribute(vertices, &target.get(name), &["VEC3"])?;
                values.iter_mut().zip(steps).for_each(|(value, step)| *value += (step * weight).truncate().as_vec3());
            }
            if target.get("TEXCOORD_0").exists() || target.get("COLOR_0").exists() {
                self.import.warn(&target.place(), "a morph target's colours and texture coordinates are left out");
            }
        }
        pose.skin.as_ref().map_or(Ok(()), |skin| self.skin(arrays, vertices, &primitive.get("attributes"), skin))
    }

    fn skin(&mut self, arrays: &mut Arrays, vertices: &Vertices, attributes: &Node, skin: &Node) -> Result<(), Error> {
        let joints = self.joint_matrices(skin)?;
        self.buffers.spend(4 * arrays.positions.len(), attributes)?;
        let mut blends = vec![DMat4::ZERO; arrays.positions.len()];
        for set in 0.. {
            let Some(indices) = attributes.get(&format!("JOINTS_{set}")).present() else { break };
            let numbers = self.attribute(vertices, &indices, &["VEC4"])?;
            let weights = self.attribute(vertices, &attributes.get(&format!("WEIGHTS_{set}")), &["VEC4"])?;
            for (blend, (numbers, weights)) in blends.iter_mut().zip(numbers.zip(weights)) {
                for slot in (0..4).filter(|&slot| weights[slot] != 0.0) {
                    let stray =
                        || indices.error(format!("holds {}, but the skin has {} joints", numbers[slot], joints.len()));
                    *blend += *joints.get(numbers[slot] as usize).ok_or_else(stray)? * weights[slot];
                }
            }
        }
        // The last entry is the sum of the weights, which rounding to bytes leaves a little off 1.
        for (vertex, blend) in blends.iter().enumerate().filter(|(_, blend)| blend.w_axis.w > 0.0) {
            let transform = DAffine3::from_mat4(*blend / blend.w_axis.w);
            arrays.positions[vertex] = transform.transform_point3(arrays.positions[vertex].as_dvec3()).as_vec3();
            if let Some(normal) = arrays.normals.get_mut(vertex) {
                let turned = transform.matrix3.inverse().transpose() * normal.as_dvec3();
                *normal = turned.normalize_or(DVec3::ZERO).as_vec3();
            }
        }
        Ok(())
    }

    /// From the mesh's space to the scene's, for each joint.
    fn joint_matrices(&mut self, skin: &Node) -> Result<Vec<DMat4>, Error> {
        let (joints, binding) = (skin.get("joints").items()?, skin.get("inverseBindMatrices"));
        self.buffers.spend(joints.len(), skin)?;
        let inverses = binding.exists().then(|| self.accessor(&binding, &["MAT4"])).transpose()?;
        if inverses.as_ref().is_some_and(|inverses| inverses.count < joints.len()) {
            return Err(binding.error(format!("has fewer matrices than the {} joints", joints.len())));
        }
        let worlds: &HashMap<_, _> = &self.worlds;
        let matrix = |(number, joint): (usize, &Node)| {
            let world = worlds.get(&joint.entry_of("nodes")?.pointer);
            let world = world.ok_or_else(|| joint.error("names a joint that is not in the scene"))?;
            Ok(*world * inverses.as_ref().map_or(DMat4::IDENTITY, |inverses| inverses.matrix(number)))
        };
        joints.iter().enumerate().map(matrix).collect()
    }
}
