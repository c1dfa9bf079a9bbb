//! How far a scene reaches, so that a far clipping plane is kept only where it can cut something.

use std::collections::HashMap;

use glam::DVec3;
use vcm_scene::description::{Assets, Object, SceneDescription, Shape};

/// At least the distance from `center` to any point of any object.
pub(super) fn reach(scene: &SceneDescription, assets: &Assets, center: DVec3) -> f64 {
    let longest =
        |mesh: &vcm_geometry::Mesh| mesh.positions().iter().map(|p| p.as_dvec3().length()).fold(0.0, f64::max);
    let mut radii = Radii {
        meshes: assets.meshes.iter().map(|(name, mesh)| (&**name, longest(mesh))).collect(),
        groups: HashMap::new(),
    };
    // Mitsuba's groups hold no instances.
    radii.groups = scene.groups.iter().map(|(name, group)| (&**name, radii.around(DVec3::ZERO, group))).collect();
    radii.around(center, &scene.objects)
}

/// Of balls around the origin.
struct Radii<'a> {
    meshes: HashMap<&'a str, f64>,
    groups: HashMap<&'a str, f64>,
}

impl Radii<'_> {
    fn around(&self, center: DVec3, objects: &[Object]) -> f64 {
        let reach = |object: &Object| {
            let radius = match &object.shape {
                Shape::Sphere(ball) => DVec3::from(ball.center).length() + ball.radius,
                Shape::Cylinder(tube) => tube.radius.hypot(tube.height),
                Shape::Mesh(mesh) => self.meshes.get(&*mesh.file).copied().unwrap_or(f64::INFINITY),
                Shape::Instance(instance) => self.groups.get(&*instance.group).copied().unwrap_or(f64::INFINITY),
                // The others lie in the cube from −1 to 1.
                _ => DVec3::ONE.length(),
            };
            let placed = object.transform.matrix();
            let stretch = placed.matrix3.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
            placed.translation.distance(center) + stretch * radius
        };
        objects.iter().map(reach).fold(0.0, f64::max)
    }
}
