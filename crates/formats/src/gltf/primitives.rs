//! A mesh's primitives, as objects.

use glam::{DVec3, DVec4, Vec2, Vec3};
use vcm_scene::description::Object;

use super::Reader;
use super::accessor::Accessor;
use super::node::Node;
use crate::Error;
use crate::mesh::{self, Arrays, MEAN_COLOR_STANDS_IN, MeanColor};

/// Triangles that are among the assets.
#[derive(Clone)]
pub(super) struct Geometry {
    file: String,
    color: Option<Vec3>,
    bounds: [DVec3; 2],
}

const TRIANGLES: usize = 4;
const STRIP: usize = 5;
const FAN: usize = 6;

impl Reader<'_, '_> {
    /// The primitive as an object in its mesh's space, with its bounding box; None if it has no triangles.
    pub(super) fn primitive(&mut self, primitive: &Node, label: &str) -> Result<Option<(Object, [DVec3; 2])>, Error> {
        let (mode, attributes) = (primitive.get("mode").count_or(TRIANGLES)?, primitive.get("attributes"));
        if mode > FAN {
            return Err(primitive.get("mode").error(format!("is {mode}, which is no mode")));
        } else if mode < TRIANGLES || !attributes.get("POSITION").exists() {
            self.import.warn(&primitive.place(), "lines, points and primitives without positions are left out");
            return Ok(None);
        }
        let material = primitive.get("material").optional_entry_of("materials")?;
        let uv_set = material.as_ref().map_or(Ok(0), super::textures::uv_set_of)?;
        let [positions, normals, uvs, colors] =
            ["POSITION", "NORMAL", &format!("TEXCOORD_{uv_set}"), "COLOR_0"].map(|name| attributes.get(name));
        let sources = [primitive.get("indices"), positions, normals, uvs, colors];
        // Copies of a mesh that differ only in their material share their accessors.
        let mut key = vec![mode];
        for source in &sources {
            key.push(source.count_or(usize::MAX)?);
        }
        if !self.geometries.contains_key(&key) {
            let geometry = self.geometry(primitive, mode, &sources, label)?;
            self.geometries.insert(key.clone(), geometry);
        }
        let Some(Geometry { file, color, bounds }) = self.geometries[&key].clone() else { return Ok(None) };
        let mut object = mesh::object(file);
        object.name = Some(label.to_owned());
        if color.is_some() {
            self.import.warn(&attributes.get("COLOR_0").place(), MEAN_COLOR_STANDS_IN);
        }
        self.dress(&mut object, material.unwrap_or_else(|| primitive.get("material")), color)?;
        Ok(Some((object, bounds)))
    }

    fn geometry(
        &mut self,
        primitive: &Node,
        mode: usize,
        sources: &[Node; 5],
        label: &str,
    ) -> Result<Option<Geometry>, Error> {
        let [indices, positions, normals, uvs, colors] = sources;
        let positions = self.accessor(positions, &["VEC3"])?;
        let corners = self.corners(indices, positions.count)?;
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
        let used = used_vertices(&mut triangles, positions.count);
        let mut attribute = |index: &Node, types: &[&str]| -> Result<_, Error> {
            let accessor = index.exists().then(|| self.accessor(index, types)).transpose()?;
            if let Some(other) = accessor.as_ref().filter(|other| other.count != positions.count) {
                return Err(index.error(format!("has {} elements for {} positions", other.count, positions.count)));
            }
            Ok(accessor.into_iter().flat_map(|accessor| used.iter().map(move |&vertex| accessor.get(vertex as usize))))
        };
        let vector = |element: DVec4| element.truncate().as_vec3();
        let arrays = Arrays {
            triangles,
            positions: used.iter().map(|&vertex| vector(positions.get(vertex as usize))).collect(),
            normals: attribute(normals, &["VEC3"])?.map(vector).collect(),
            // glTF's v runs down the image, and ours up.
            uvs: attribute(uvs, &["VEC2"])?.map(|uv| Vec2::new(uv.x as f32, (1.0 - uv.y) as f32)).collect(),
        };
        let mut color = MeanColor::default();
        attribute(colors, &["VEC3", "VEC4"])?.for_each(|element| color.add(vector(element)));
        let bounds =
            arrays.positions.iter().fold([Vec3::MAX, Vec3::MIN], |[min, max], &point| [min.min(point), max.max(point)]);
        let mesh = arrays.into_mesh(&primitive.place(), self.import)?;
        Ok(Some(Geometry {
            file: self.import.add_mesh(label, mesh),
            color: color.get(),
            bounds: bounds.map(|corner| corner.as_dvec3()),
        }))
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
