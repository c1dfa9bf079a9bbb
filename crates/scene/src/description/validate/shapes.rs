//! Checks on objects and their shapes.

use glam::DVec3;

use super::{At, Checked, known_name, materials, media};
use crate::description::limits::MAX_SUBDIVISION;
use crate::description::{MaterialChoice, Object, SceneDescription, Shape, Triangles};

pub(super) fn object(object: &Object, scene: &SceneDescription, at: At) -> Checked {
    shape(&object.shape, scene, at.key("shape"))?;
    match &object.material {
        Some(MaterialChoice::Named(name)) => known_name("material", name, &scene.materials, at.key("material"))?,
        Some(MaterialChoice::Inline(material)) => materials::material(material, at.key("material"))?,
        None => {}
    }
    if let Some(emission) = &object.emission {
        materials::radiance(&emission.radiance, at.key("emission").key("radiance"))?;
        if let Some(spread) = &emission.spread {
            super::lights::spread(spread, at.key("emission").key("spread"))?;
        }
    }
    media::object(object, scene, at)?;
    at.key("transform").transform(&object.transform)
}

fn shape(shape: &Shape, scene: &SceneDescription, at: At) -> Checked {
    match shape {
        Shape::Sphere(sphere) => {
            at.key("center").coordinates(&sphere.center)?;
            at.key("radius").length(sphere.radius)
        }
        Shape::Quad(quad) => {
            at.key("corner").coordinates(&quad.corner)?;
            at.key("edge_u").direction(quad.edge_u)?;
            at.key("edge_v").direction(quad.edge_v)?;
            let normal = DVec3::from(quad.edge_u).cross(quad.edge_v.into());
            at.key("edge_v").must(normal != DVec3::ZERO, "not be parallel to `edge_u`")
        }
        Shape::Disk(disk) => at.key("radius").length(disk.radius),
        Shape::Cylinder(cylinder) => {
            at.key("radius").length(cylinder.radius)?;
            at.key("height").length(cylinder.height)
        }
        Shape::Cube(cube) => {
            at.key("min").coordinates(&cube.min)?;
            at.key("max").coordinates(&cube.max)?;
            at.key("max").must(DVec3::from(cube.max).cmpgt(cube.min.into()).all(), "be above `min` on every axis")
        }
        Shape::Mesh(mesh) => {
            at.key("file").file(&mesh.file)?;
            at.key("subdivide").within(mesh.subdivide, 0, MAX_SUBDIVISION)
        }
        Shape::Triangles(mesh) => triangles(mesh, at),
        Shape::Instance(instance) => known_name("group", &instance.group, &scene.groups, at.key("group")),
        Shape::Revolution(_) | Shape::Torus(_) | Shape::Waves(_) | Shape::Prism(_) | Shape::Gem(_) => {
            // These check themselves, and name the key at fault first.
            shape.recipe().and_then(|recipe| recipe.map_or(Ok(()), |recipe| recipe.check())).or_else(|cause| {
                let key = cause.split('`').nth(1).and_then(|quoted| quoted.split(['.', '[']).next());
                key.map_or(at, |key| at.key(key)).fail(&cause)
            })
        }
    }
}

fn triangles(mesh: &Triangles, at: At) -> Checked {
    let vertices = mesh.positions.len();
    at.key("positions").each(&mesh.positions, |position, at| at.coordinates(position))?;
    at.key("normals").each(&mesh.normals, |normal, at| at.finite(normal))?;
    at.key("uvs").each(&mesh.uvs, |uv, at| at.finite(uv))?;
    for (key, count) in [("normals", mesh.normals.len()), ("uvs", mesh.uvs.len())] {
        let fits = count == 0 || count == vertices;
        at.key(key).must(fits, format_args!("have one entry for each of the {vertices} positions, not {count}"))?;
    }
    at.key("indices").must(!mesh.indices.is_empty(), "hold at least one triangle")?;
    at.key("indices").each(&mesh.indices, |corners, at| {
        let fits = corners.iter().all(|&corner| (corner as usize) < vertices);
        at.must(fits, format_args!("be below the number of positions, {vertices}, not {corners:?}"))
    })?;
    at.key("subdivide").within(mesh.subdivide, 0, MAX_SUBDIVISION)
}
