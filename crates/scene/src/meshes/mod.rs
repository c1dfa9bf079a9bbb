//! The shapes that become triangle meshes: given ones, smoothed or subdivided as asked, and procedural ones.

#[cfg(test)]
mod procedural_tests;

use std::sync::Arc;

use glam::{Vec2, Vec3};
use vcm_geometry::Mesh;

use crate::description::{Assets, Shading, Shape, Triangles};

/// The shape's triangles in its own space, or none for a shape that is not made of them.
///
/// A mesh file that needs no change is shared with `assets`. An error gives the cause; the caller names the object.
pub(crate) fn mesh_of(shape: &Shape, assets: &Assets) -> Result<Option<Arc<Mesh>>, String> {
    let mesh = match shape {
        Shape::Sphere(_) | Shape::Quad(_) | Shape::Disk(_) | Shape::Cylinder(_) | Shape::Cube(_) => return Ok(None),
        Shape::Instance(_) => return Ok(None),
        Shape::Mesh(file) => {
            let mesh = assets.meshes.get(&file.file).ok_or_else(|| format!("mesh `{}` is not loaded", file.file))?;
            refine(Arc::clone(mesh), file.shading, file.subdivide)?
        }
        Shape::Triangles(given) => refine(written_in_place(given)?.into(), given.shading, given.subdivide)?,
        Shape::Revolution(_) | Shape::Torus(_) | Shape::Waves(_) | Shape::Prism(_) | Shape::Gem(_) => {
            return shape.recipe()?.map(|recipe| recipe.build().map(Arc::new)).transpose();
        }
    };
    Ok(Some(mesh))
}

fn written_in_place(given: &Triangles) -> Result<Mesh, String> {
    let vectors = |list: &[[f32; 3]]| list.iter().copied().map(Vec3::from).collect();
    let uvs = given.uvs.iter().copied().map(Vec2::from).collect();
    new_mesh(vectors(&given.positions), given.indices.clone(), vectors(&given.normals), uvs)
}

fn refine(mesh: Arc<Mesh>, shading: Shading, levels: u32) -> Result<Arc<Mesh>, String> {
    let mesh = if levels == 0 { mesh } else { vcm_meshes::subdivide(&mesh, levels)?.into() };
    let normals = match (shading, mesh.normals().is_empty()) {
        (Shading::Flat, false) => Vec::new(),
        (Shading::Smooth, true) => vcm_meshes::angle_weighted_normals(mesh.positions(), mesh.triangles()),
        _ => return Ok(mesh),
    };
    new_mesh(mesh.positions().to_vec(), mesh.triangles().to_vec(), normals, mesh.uvs().to_vec()).map(Arc::new)
}

fn new_mesh(positions: Vec<Vec3>, corners: Vec<[u32; 3]>, normals: Vec<Vec3>, uvs: Vec<Vec2>) -> Result<Mesh, String> {
    Mesh::new(positions, corners, normals, uvs).map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::description::{MeshFile, Sphere};

    #[test]
    fn a_file_is_shared_unless_its_normals_change() {
        let mut assets = Assets::default();
        let bare = Arc::new(vcm_meshes::checks::octahedron());
        assets.meshes.insert("smooth".into(), refine(Arc::clone(&bare), Shading::Smooth, 0).unwrap());
        assets.meshes.insert("bare".into(), bare);
        for (file, shading, shared, has_normals) in [
            ("bare", Shading::Given, true, false),
            ("bare", Shading::Flat, true, false),
            ("bare", Shading::Smooth, false, true),
            ("smooth", Shading::Given, true, true),
            ("smooth", Shading::Flat, false, false),
            ("smooth", Shading::Smooth, true, true),
        ] {
            let shape = MeshFile { file: file.into(), shading, subdivide: 0 }.into();
            let mesh = mesh_of(&shape, &assets).unwrap().unwrap();
            assert_eq!((Arc::ptr_eq(&mesh, &assets.meshes[file]), !mesh.normals().is_empty()), (shared, has_normals));
        }
    }

    #[test]
    fn exact_shapes_have_no_mesh_and_bad_meshes_say_why() {
        let mesh = |shape: Shape| mesh_of(&shape, &Assets::default());
        assert_eq!(mesh(Sphere::default().into()), Ok(None));
        assert!(mesh(MeshFile { file: "a.ply".into(), ..Default::default() }.into()).unwrap_err().contains("a.ply"));
        let stray = Triangles { positions: vec![[0.0; 3]; 3], indices: vec![[0, 1, 7]], ..Default::default() };
        assert!(mesh(stray.into()).unwrap_err().contains("vertex 7"));
    }
}
