//! A scene in figures, for people and for scripts.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::Scene;

/// What a scene holds.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    objects: usize,
    triangles: u64,
    materials: usize,
    lights: BTreeMap<&'static str, usize>,
    camera: &'static str,
    bounds: [[f64; 3]; 2],
    radius: f32,
    caustics: bool,
    dispersion: bool,
}

impl Scene {
    /// Counts what the scene holds. Instances count each time they appear.
    pub fn summary(&self) -> Summary {
        let mut lights = BTreeMap::new();
        self.lights.kinds().for_each(|kind| *lights.entry(kind).or_default() += 1);
        Summary {
            objects: self.material_of.len(),
            triangles: self.geometry.triangle_count() as u64,
            materials: self.materials.len(),
            lights,
            camera: match (self.camera.orthographic_size, self.camera.aperture_radius > 0.0) {
                (Some(_), _) => "orthographic",
                (None, true) => "thin lens",
                (None, false) => "pinhole",
            },
            bounds: [self.bounds().min, self.bounds().max].map(|corner| (corner.as_dvec3() + self.origin).into()),
            radius: self.radius(),
            caustics: self.focuses(),
            dispersion: self.disperses(),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let lights: Vec<_> = self.lights.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        let [min, max] = self.bounds.map(|corner| corner.map(|coordinate| coordinate as f32));
        let yes_or_no = |flag| if flag { "yes" } else { "no" };
        writeln!(f, "objects     {}", self.objects)?;
        writeln!(f, "triangles   {}", self.triangles)?;
        writeln!(f, "materials   {}", self.materials)?;
        writeln!(f, "lights      {}", lights.join(", "))?;
        writeln!(f, "camera      {}", self.camera)?;
        writeln!(f, "bounds      {min:?} to {max:?}")?;
        writeln!(f, "radius      {}", self.radius)?;
        writeln!(f, "caustics    {}", yes_or_no(self.caustics))?;
        write!(f, "dispersion  {}", yes_or_no(self.dispersion))
    }
}
