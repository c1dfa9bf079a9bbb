//! A mesh's primitives, as objects.

use glam::{DVec3, DVec4, Vec3};
use vcm_scene::description::Object;

use super::Reader;
use super::accessor::Accessor;
use super::node::Node;
use super::paint::{Paint, our_uv};
use super::pose::Pose;
use crate::Error;
use crate::mesh::{self, Arrays};

/// Triangles that are among the assets.
#[derive(Clone)]
pub(super) struct Geometry {
    file: String,
    paint: Paint,
    bounds: [DVec3; 2],
    has_other_tangents: bool,
}

/// The vertices that a primitive's triangles use, out of all that its accessors hold.
pub(super) struct Vertices {
    used: Vec<u32>,
    count: usize,
}

const TRIANGLES: usize = 4;
const STRIP: usize = 5;
const FAN: usize = 6;

impl Reader<'_, '_> {
    /// The primitive as an object in its mesh's space, with its bounding box; None if it has no triangles.
    pub(super) fn primitive(
        &mut self,
        primitive: &Node,
        pose: &Pose,
        label: &str,
    ) -> Result<Option<(Object, [DVec3; 2])>, Error> {
        let (mode, attributes) = (primitive.get("mode").count_or(TRIANGLES)?, primitive.get("attributes"));
        if mode > FAN {
            return Err(primitive.get("mode").error(format!("is {mode}, which is no mode")));
        } else if mode < TRIANGLES || !attributes.get("POSITION").exists() {
            self.import.warn(&primitive.place(), "lines, points and primitives without positions are left out");
            return Ok(None);
        }
        let material = primitive.get("material");
        let material = material.optional_entry_of("materials")?.unwrap_or(material);
        let uv_sets = super::textures::uv_sets_of(&material)?;
        // Copies of a mesh that differ only in their material share their accessors.
        let sources = ["indices", "attributes", "targets"].map(|key| primitive.get(key).spelling());
        let key = format!("{mode} {sources:?} {uv_sets:?} {:?}", pose.key());
        if !self.geometries.contains_key(&key) {
            let geometry = self.geometry(primitive, mode, &uv_sets, pose, label)?;
            self.geometries.insert(key.clone(), geometry);
        }
        let Some(Geometry { file, paint, bounds, has_other_tangents }) = self.geometries[&key].clone() else {
            return Ok(None);
        };
        if has_other_tangents && material.get("normalTexture").exists() {
            let cause = "`TANGENT` disagrees with the texture coordinates, which the normal map follows here";
            self.import.warn(&attributes.get("TANGENT").place(), cause);
        }
        let mut object = mesh::object(file);
        object.name = Some(label.to_owned());
        self.paint = paint;
        self.dress(&mut object, material)?;
        Ok(Some((object, bounds)))
    }

    fn geometry(
        &mut self,
        primitive: &Node,
        mode: usize,
        uv_sets: &[usize],
        pose: &Pose,
        label: &str,
    ) -> Result<Option<Geometry>, Error> {
        let attributes = primitive.get("attributes");
        let positions = self.accessor(&attributes.get("POSITION"), &["VEC3"])?;
        let corners = self.corners(&primitive.get("indices"), positions.count)?;
        let mut triangles: Vec<[u32; 3]> = match mode {
            STRIP => {
                corners.windows(3).enumerate().map(|(at, run)| [run[0], run[1 + at % 2], run[2 - at % 2]]).collect()
            }
            FAN => corners.windows(2).skip(1).map(|edge| [edge[0], edge[1], corners[0]]).collect(),
            _ if corners.len() % 3 == 0 => corners.as_chunks().0.to_vec(),
            _ => {
                return Err(
                    primitive.error(format!("has {} corners, which do not make whole triangles", corners.len()))
                );
            }
        };
        if triangles.is_empty() {
            return Ok(None);
        }
        let vertices = Vertices { used: used_vertices(&mut triangles, positions.count), count: positions.count };
        let vector = |element: DVec4| element.truncate().as_vec3();
        let uvs = attributes.get(&format!("TEXCOORD_{}", uv_sets.first().unwrap_or(&0)));
        let mut arrays = Arrays {
            triangles,
            positions: vertices.used.iter().map(|&vertex| vector(positions.get(vertex as usize))).collect(),
            normals: self.attribute(&vertices, &attributes.get("NORMAL"), &["VEC3"])?.map(vector).collect(),
            uvs: self.attribute(&vertices, &uvs, &["VEC2"])?.map(our_uv).collect(),
        };
        let tangents: Vec<DVec4> = self.attribute(&vertices, &attributes.get("TANGENT"), &["VEC4"])?.collect();
        let has_other_tangents = !follows_uvs(&tangents, &arrays);
        self.deform(&mut arrays, &vertices, primitive, pose)?;
        let paint = self.paint(&mut arrays, &vertices, &attributes, uv_sets, label)?;
        let bounds =
            arrays.positions.iter().fold([Vec3::MAX, Vec3::MIN], |[min, max], &point| [min.min(point), max.max(point)]);
        let mesh = arrays.into_mesh(&primitive.place(), self.import)?;
        Ok(Some(Geometry {
            file: self.import.add_mesh(label, mesh),
            paint,
            has_other_tangents,
            bounds: bounds.map(|corner| corner.as_dvec3()),
        }))
    }

    /// An attribute's element for each vertex that is used; none if `index` is absent.
    pub(super) fn attribute<'v>(
        &mut self,
        vertices: &'v Vertices,
        index: &Node,
        types: &[&str],
    ) -> Result<impl Iterator<Item = DVec4> + use<'v>, Error> {
        let accessor = index.exists().then(|| self.accessor(index, types)).transpose()?;
        if let Some(accessor) = &accessor {
            if accessor.count != vertices.count {
                return Err(index.error(format!("has {} elements for {} positions", accessor.count, vertices.count)));
            }
            // A primitive may have any number of morph targets and joints.
            self.buffers.spend(vertices.used.len() / 4, index)?;
        }
        Ok(accessor
            .into_iter()
            .flat_map(|accessor| vertices.used.iter().map(move |&vertex| accessor.get(vertex as usize))))
    }

    fn corners(&mut self, indices: &Node, vertices: usize) -> Result<Vec<u32>, Error> {
        if !indices.exists() {
            self.buffers.spend(vertices, indices)?;
            return Ok((0..vertices as u32).collect());
        }
        let accessor = self.accessor(indices, &["SCALAR"])?;
        self.buffers.spend(accessor.count, indices)?;
        let corner = |at| match accessor.get(at).x {
            index if (0.0..vertices as f64).contains(&index) => Ok(index as u32),
            index => Err(indices.error(format!("holds {index}, which is out of range: there are {vertices} vertices"))),
        };
        (0..accessor.count).map(corner).collect()
    }

    pub(super) fn accessor(&mut self, index: &Node, types: &[&str]) -> Result<Accessor, Error> {
        Accessor::new(index, types, &mut self.buffers, self.import)
    }
}

/// Whether the tangents are about those that the texture coordinates imply, as an exporter's MikkTSpace ones are.
fn follows_uvs(tangents: &[DVec4], arrays: &Arrays) -> bool {
    const LEAST_COSINE: f64 = 0.8;
    let disagrees = |corners: &&[u32; 3]| {
        let [a, b, c] = corners.map(|vertex| arrays.positions[vertex as usize].as_dvec3());
        let [uv_a, uv_b, uv_c] = corners.map(|vertex| arrays.uvs[vertex as usize].as_dvec2());
        let (first, second) = (uv_b - uv_a, uv_c - uv_a);
        let area = first.perp_dot(second);
        let along_u = ((b - a) * second.y - (c - a) * first.y) / area;
        let given: DVec4 = corners.iter().map(|&vertex| tangents[vertex as usize]).sum();
        along_u.normalize().dot(given.truncate().normalize()) < LEAST_COSINE || given.w * area < 0.0
    };
    // Smoothing bends a few tangents at poles and seams.
    tangents.is_empty()
        || arrays.uvs.is_empty()
        || 10 * arrays.triangles.iter().filter(disagrees).count() <= arrays.triangles.len()
}

/// The vertices to keep, renumbering the triangles to match. Many primitives may each use a little of one large array.
fn used_vertices(triangles: &mut [[u32; 3]], count: usize) -> Vec<u32> {
    let corners = triangles.as_flattened_mut();
    if count <= corners.len() / 3 {
        return (0..count as u32).collect();
    }
    let mut used = corners.to_vec();
    used.sort_unstable();
    used.dedup();
    if used.len() < count {
        corners.iter_mut().for_each(|corner| *corner = used.partition_point(|vertex| vertex < corner) as u32);
    }
    used
}
