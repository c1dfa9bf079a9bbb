//! Surfaces and their placement.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Falloff, Gem, Material, MediumChoice, Prism, Revolution, Sides, Texture, Torus, Transform, Waves};

record! {
    /// A shape, placed in the scene, with a material and perhaps a glow.
    Object {
        /// A label for messages.
        name: Option<String> = None,
        /// The shape, in its own space.
        shape: Shape = Sphere::default().into(),
        /// Without one, an object is grey and matte, black if it emits, and otherwise an `interface` if it has
        /// `medium` or `sides`.
        material: Option<MaterialChoice> = None,
        /// Makes the surface a light.
        emission: Option<Emission> = None,
        /// Fills the solid that the shape's faces bound, whatever its material.
        #[serde(skip_serializing_if = "super::is_default")]
        medium: Option<MediumChoice> = None,
        /// In place of `medium`: says what is on each side of the surface, as pbrt and Mitsuba do.
        #[serde(skip_serializing_if = "super::is_default")]
        sides: Option<Sides> = None,
        /// From the shape's space to the scene's. Normals keep to their side of the surface, even in a mirror image.
        transform: Transform = Transform::default(),
        /// Swaps the surface's front and back.
        flip_normals: bool = false,
    }
}

/// A material, named or written in place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum MaterialChoice {
    /// A key of `materials`.
    Named(String),
    /// A material of the object's own.
    Inline(Box<Material>),
}

record! {
    /// Light that leaves a surface: equally in all directions, unless it has a `spread`.
    Emission {
        /// The radiance.
        radiance: Texture = 1.0.into(),
        /// Emits from the back as well as from the front.
        two_sided: bool = false,
        /// Stops the rays of point, spot and parallel lights that meet this surface first, even if it is clear, as
        /// Mitsuba's `path` does.
        #[serde(skip_serializing_if = "super::is_default")]
        blocks_delta_lights: bool = false,
        /// The camera sees this surface only against another one or a sky, as Mitsuba's `path` sees a clear lamp.
        #[serde(skip_serializing_if = "super::is_default")]
        needs_backdrop: bool = false,
        /// The camera sees through this surface. Mirrors and glass still show it.
        #[serde(skip_serializing_if = "super::is_default")]
        hidden: bool = false,
        /// Keeps the light within a cone around the surface's normal.
        #[serde(skip_serializing_if = "Option::is_none")]
        spread: Option<Spread> = None,
    }
}

record! {
    /// A cone around an emitting surface's normal, as of a spot light that has a size, or a soft box with a grid.
    Spread {
        /// The angle from the normal at which the light starts to fade.
        inner_angle: f32 = 15.0,
        /// The angle from the normal at which it ends: from 0.1 to 90.
        outer_angle: f32 = 20.0,
        /// The curve between the two.
        falloff: Falloff = Falloff::Smoothstep,
        /// Divides the radiance by the angle's cosine, so that a flat lamp has a spot light's intensity.
        even_intensity: bool = false,
    }
}

one_of! {
    /// A surface. Closed shapes face outward; flat ones face +z.
    Shape {
        /// An exact sphere.
        Sphere(Sphere),
        /// A parallelogram.
        Quad(Quad),
        /// An exact disk.
        Disk(Disk),
        /// An exact tube.
        Cylinder(Cylinder),
        /// A box.
        Cube(Cube),
        /// Triangles from a PLY or OBJ file.
        Mesh(MeshFile),
        /// Triangles written in place.
        Triangles(Triangles),
        /// A profile turned on a lathe: a glass, a bulb, a ring, a column.
        Revolution(Revolution),
        /// A ring doughnut.
        Torus(Torus),
        /// A wavy sheet, or a body of water under one.
        Waves(Waves),
        /// A polygon, extruded.
        Prism(Prism),
        /// A round brilliant.
        Gem(Gem),
        /// A copy of a group.
        Instance(Instance),
    }
}

record! {
    /// u runs counter-clockwise around z from +x, and v from the pole at −z to the pole at +z.
    Sphere {
        /// The centre.
        center: [f64; 3] = [0.0; 3],
        /// The radius.
        radius: f64 = 1.0,
    }
}

record! {
    /// The points `corner + u · edge_u + v · edge_v` for u and v from 0 to 1. It faces `edge_u × edge_v`.
    Quad {
        /// The corner at u = v = 0.
        corner: [f64; 3] = [-1.0, -1.0, 0.0],
        /// The edge along u.
        edge_u: [f64; 3] = [2.0, 0.0, 0.0],
        /// The edge along v.
        edge_v: [f64; 3] = [0.0, 2.0, 0.0],
    }
}

record! {
    /// A disk around the origin in the plane z = 0. u runs around z, and v from the rim to the centre.
    Disk {
        /// The radius.
        radius: f64 = 1.0,
    }
}

record! {
    /// An open tube around the z axis, from z = 0 up. u runs around z, and v along it.
    Cylinder {
        /// The radius.
        radius: f64 = 1.0,
        /// The length.
        height: f64 = 1.0,
    }
}

record! {
    /// A box along the axes. Each face has the whole unit square of (u, v).
    Cube {
        /// The lowest corner.
        min: [f64; 3] = [-1.0; 3],
        /// The highest corner.
        max: [f64; 3] = [1.0; 3],
    }
}

/// Where a mesh's shading normals come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shading {
    /// The mesh's own normals; flat if it has none.
    Given,
    /// Each triangle's plane. The mesh's own normals are set aside, and do not say which side is its front.
    Flat,
    /// The mesh's own normals; if it has none, the angle-weighted mean of the triangles at each vertex.
    Smooth,
}

record! {
    /// A mesh's front is where its normals point, or without normals where its corners run counter-clockwise.
    MeshFile {
        /// The file, relative to the scene file.
        file: String = String::new(),
        /// Where the shading normals come from.
        shading: Shading = Shading::Given,
        /// Levels of Loop subdivision, up to 100 million triangles. It replaces the normals with the limit surface's,
        /// on the side where the corners run counter-clockwise.
        subdivide: u32 = 0,
    }
}

record! {
    /// A small mesh. Its front is where its normals point, or without normals where its corners run counter-clockwise.
    Triangles {
        /// The vertices.
        positions: Vec<[f32; 3]> = Vec::new(),
        /// Three vertex numbers, from 0, for each triangle.
        indices: Vec<[u32; 3]> = Vec::new(),
        /// None, or a shading normal for each vertex.
        normals: Vec<[f32; 3]> = Vec::new(),
        /// None, or (u, v) for each vertex.
        uvs: Vec<[f32; 2]> = Vec::new(),
        /// Where the shading normals come from.
        shading: Shading = Shading::Given,
        /// Levels of Loop subdivision, up to 100 million triangles. It replaces the normals with the limit surface's,
        /// on the side where the corners run counter-clockwise.
        subdivide: u32 = 0,
    }
}

record! {
    /// The instance's material, emission and medium or sides go to those of the group's objects that have none.
    Instance {
        /// A key of `groups`.
        group: String = String::new(),
    }
}
