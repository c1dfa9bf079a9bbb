//! An OBJ file's vertices and faces.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::statements::{Statement, statements};
use crate::Error;
use crate::import::{Import, Place, Source};
use crate::mesh::{Corner, TOO_INTRICATE, linear_color, triangulate};

struct Face {
    corners: u32,
    /// An index into `materials`.
    material: u32,
    /// 0 is none.
    smoothing_group: u32,
}

#[derive(Default)]
pub(super) struct Geometry<'a> {
    pub(super) positions: Vec<Vec3>,
    pub(super) uvs: Vec<Vec2>,
    pub(super) normals: Vec<Vec3>,
    /// Linear, for the positions up to the last that has one. White stands for none.
    pub(super) colors: Vec<Vec3>,
    /// The `mtllib` statements.
    pub(super) libraries: Vec<Statement<'a>>,
    /// The first `usemtl` of each name, after a None for the faces that come before any.
    pub(super) materials: Vec<Option<Statement<'a>>>,
    corners: Vec<Corner>,
    faces: Vec<Face>,
    /// For positions, texture coordinates and normals: the highest index so far, and its word. A face may use a vertex
    /// that comes later, so these are judged at the end.
    highest: [Option<(u32, &'a str)>; 3],
}

const KINDS: [&str; 3] = ["vertices", "texture coordinates", "normals"];

impl<'a> Geometry<'a> {
    pub(super) fn parse(source: &'a Source, import: &mut Import) -> Result<Self, Error> {
        let mut geometry = Self { materials: vec![None], ..Self::default() };
        let mut material_numbers = HashMap::new();
        let (mut material, mut smoothing_group) = (0, 0);
        let mut last = None;
        for statement in statements(source) {
            last = Some(statement);
            match statement.keyword {
                "v" | "vt" | "vn" => geometry.attribute(&statement)?,
                "f" | "fo" => {
                    let corners = geometry.face(&statement)?;
                    if corners < 3 {
                        import.warn(&statement.place(), "a face with fewer than three corners is left out");
                    }
                    geometry.faces.push(Face { corners, material, smoothing_group });
                }
                "usemtl" => {
                    material = *material_numbers.entry(statement.rest).or_insert_with(|| {
                        geometry.materials.push(Some(statement));
                        geometry.materials.len() as u32 - 1
                    });
                }
                "mtllib" => geometry.libraries.push(statement),
                "s" => {
                    smoothing_group =
                        statement.words().next().map_or(0, |word| word.parse().unwrap_or((word == "on").into()))
                }
                "o" | "g" | "mg" => {}
                "l" | "p" => import.warn(&statement.place(), "lines and points have no surface, and are left out"),
                "vp" | "cstype" | "deg" | "curv" | "curv2" | "surf" | "parm" | "trim" | "hole" | "end" => {
                    import
                        .warn(&statement.place(), "free-form curves and surfaces are not supported, and are left out");
                }
                unknown if statement.is_unterminated => {
                    return Err(statement.place().error(format!("the file ends in `{unknown}`: is it truncated?")));
                }
                unknown => {
                    import.warn(&statement.place(), format!("the statement `{unknown}` is unknown, and is left out"))
                }
            }
        }
        for ((highest, count), kind) in geometry.highest.iter().zip(geometry.counts()).zip(KINDS) {
            if let Some((_, word)) = highest.filter(|highest| highest.0 as usize >= count) {
                return Err(source
                    .at_slice(word)
                    .error(format!("the index {word} is out of range: there are {count} {kind}")));
            }
        }
        if geometry.faces.iter().all(|face| face.corners < 3) {
            return Err(source.whole().error("the OBJ file has no faces: is it truncated?"));
        }
        last.filter(|last| last.is_unterminated).map_or(Ok(()), |last| geometry.check_ending(&last, import))?;
        Ok(geometry)
    }

    /// OBJ has no end mark. A missing line end with vertices that no face has used yet is the best sign of a cut.
    fn check_ending(&self, last: &Statement, import: &mut Import) -> Result<(), Error> {
        let is_unused =
            |kind: usize| self.highest[kind].map_or(0, |highest| highest.0 as usize + 1) < self.counts()[kind];
        if ["v", "vt", "vn"].iter().position(|&keyword| keyword == last.keyword).is_some_and(is_unused) {
            return Err(last.place().error("the file ends in the middle of its vertices: is it truncated?"));
        } else if is_unused(0) {
            import.warn(&last.place(), "the file ends in mid-line, and no face uses its last vertex: is it truncated?");
        }
        Ok(())
    }

    fn counts(&self) -> [usize; 3] {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    fn attribute(&mut self, statement: &Statement) -> Result<(), Error> {
        let is_windows_nan = statement.rest.contains("1.#");
        match statement.keyword {
            "vt" if is_windows_nan => self.uvs.push(Vec2::NAN),
            "vn" if is_windows_nan => self.normals.push(Vec3::NAN),
            "vt" => self.uvs.push(statement.numbers(1)?.0.into()),
            "vn" => self.normals.push(statement.numbers(3)?.0.into()),
            _ => {
                let ([x, y, z, red, green, blue], count) = statement.numbers(3)?;
                let position = Vec3::new(x, y, z);
                if !position.is_finite() || is_windows_nan {
                    return Err(statement.place().error("the vertex is not finite"));
                }
                self.positions.push(position);
                if count == 6 {
                    let color = Vec3::new(red, green, blue);
                    self.colors.resize(self.positions.len() - 1, Vec3::ONE);
                    self.colors.push(linear_color(if color.max_element() > 1.0 { color / 255.0 } else { color }));
                }
            }
        }
        Ok(())
    }

    /// Adds a face's corners, and returns how many there are.
    fn face(&mut self, statement: &Statement<'a>) -> Result<u32, Error> {
        let start = self.corners.len();
        for word in statement.words() {
            let mut indices = [Corner::ABSENT; 3];
            for (kind, part) in word.splitn(3, '/').enumerate().filter(|&(kind, part)| kind == 0 || !part.is_empty()) {
                indices[kind] = self.index(kind, part).map_err(|cause| statement.error_at(word, cause))?;
            }
            self.corners.push(Corner { position: indices[0], uv: indices[1], normal: indices[2] });
        }
        let corners = &self.corners[start..];
        let form = |corner: &Corner| [corner.uv, corner.normal].map(|index| index == Corner::ABSENT);
        if statement.is_unterminated
            && (corners.len() < 3 || corners.iter().any(|corner| form(corner) != form(&corners[0])))
        {
            return Err(statement.place().error("the file ends in the middle of a face: is it truncated?"));
        }
        Ok(corners.len() as u32)
    }

    fn index(&mut self, kind: usize, word: &'a str) -> Result<u32, String> {
        let count = self.counts()[kind];
        let index = match word.parse::<i64>().map_err(|_| format!("`{word}` is not an index"))? {
            // Some exporters write 0 for an attribute that they lack.
            0 if kind > 0 => return Ok(Corner::ABSENT),
            0 => return Err("the index 0 is out of range: OBJ counts from 1".into()),
            back @ ..0 => count as i64 + back,
            forward => forward - 1,
        };
        let index = u32::try_from(index).ok().filter(|&index| index != Corner::ABSENT);
        let index =
            index.ok_or_else(|| format!("the index {word} is out of range: there are {count} {}", KINDS[kind]))?;
        if self.highest[kind].is_none_or(|highest| index > highest.0) {
            self.highest[kind] = Some((index, word));
        }
        Ok(index)
    }

    /// Gives the corners that have a smoothing group but no normal the angle-weighted mean of that group's faces there.
    pub(super) fn smooth(&mut self) {
        let mut made = HashMap::new();
        let mut rest = &mut self.corners[..];
        for face in &self.faces {
            let corners;
            (corners, rest) = rest.split_at_mut(face.corners as usize);
            if face.smoothing_group == 0 || corners.iter().any(|corner| corner.normal != Corner::ABSENT) {
                continue;
            }
            let points: Vec<_> =
                corners.iter().map(|corner| self.positions[corner.position as usize].as_dvec3()).collect();
            let spokes = points.windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0]));
            let normal = spokes.sum::<glam::DVec3>().normalize_or_zero();
            for (index, corner) in corners.iter_mut().enumerate() {
                corner.normal = *made.entry((corner.position, face.smoothing_group)).or_insert_with(|| {
                    self.normals.push(Vec3::ZERO);
                    self.normals.len() as u32 - 1
                });
                let [ahead, behind] =
                    [1, points.len() - 1].map(|step| points[(index + step) % points.len()] - points[index]);
                let angle = ahead.cross(behind).length().atan2(ahead.dot(behind));
                self.normals[corner.normal as usize] += (normal * angle).as_vec3();
            }
        }
    }

    /// Gives all triangles in the file's order, each with its index into `materials`.
    pub(super) fn triangles(&self, place: &Place, import: &mut Import, mut emit: impl FnMut(usize, [Corner; 3])) {
        let mut rest = &self.corners[..];
        for face in &self.faces {
            let corners;
            (corners, rest) = rest.split_at(face.corners as usize);
            let position = |corner: Corner| self.positions[corner.position as usize];
            if !triangulate(corners, position, |triangle| emit(face.material as usize, triangle)) {
                import.warn(place, TOO_INTRICATE);
            }
        }
    }
}
