//! Point lights whose intensity follows an image or a table, and which emit in proportion to it.
//!
//! A [`Profile`] lays the directions that it lights out over the unit square. [`Profiled`] samples that square by
//! brightness, and carries the directions through the light's transform.

mod globe;
mod photometry;
mod slide;

use glam::{DAffine3, Mat3, Vec2, Vec3};

use super::cells::{Cells, Detail};
use crate::Rgb;

/// Directions are unit vectors in the light's own space.
trait Profile: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe {
    fn direction_of(&self, place: Vec2) -> Vec3;

    /// The inverse of [`Self::direction_of`]; `None` for a direction that it never gives.
    fn place_of(&self, direction: Vec3) -> Option<Vec2>;

    /// The steradians that a unit of the square stands for there.
    fn solid_angle_per_area(&self, place: Vec2, direction: Vec3) -> f32;

    /// What multiplies the light's intensity.
    fn value(&self, place: Vec2, direction: Vec3) -> Rgb;
}

pub(super) struct Profiled {
    pub kind: &'static str,
    pub position: Vec3,
    profile: Box<dyn Profile>,
    cells: Cells,
    /// Scaled to a determinant of ±1.
    to_world: Mat3,
    to_light: Mat3,
}

impl Profiled {
    fn new(kind: &'static str, profile: impl Profile + 'static, detail: Detail, placement: DAffine3) -> Self {
        let axes = placement.matrix3 / placement.matrix3.determinant().abs().cbrt();
        let (to_world, to_light) = (axes.as_mat3(), axes.inverse().as_mat3());
        let brightness = |place| profile.value(place, profile.direction_of(place)).element_sum() / 3.0;
        let solid_angle = |place| {
            let direction = profile.direction_of(place);
            profile.solid_angle_per_area(place, direction) / (to_world * direction).length().powi(3)
        };
        let cells = Cells::new(detail, brightness, solid_angle);
        Self { kind, position: placement.translation.as_vec3(), profile: Box::new(profile), cells, to_world, to_light }
    }

    /// The profile's integral over all directions, averaged over the channels.
    pub fn solid_angle(&self) -> f64 {
        self.cells.total
    }

    pub fn emit(&self, steered: Vec2) -> Vec3 {
        (self.to_world * self.profile.direction_of(self.cells.sample(steered))).normalize()
    }

    /// Not a number for a direction that is never emitted.
    pub fn steering_of(&self, direction: Vec3) -> Vec2 {
        let place = self.profile.place_of((self.to_light * direction).normalize());
        place.map_or(Vec2::NAN, |place| self.cells.invert(place))
    }

    /// The density is that of [`Self::emit`], per steradian.
    pub fn value_and_density(&self, direction: Vec3) -> (Rgb, f32) {
        let (local, stretch) = (self.to_light * direction).normalize_and_length();
        let Some(place) = self.profile.place_of(local) else { return (Rgb::ZERO, 0.0) };
        // A linear map of determinant 1 shrinks solid angles by the cube of the length that it gives a direction.
        let solid_angle = self.profile.solid_angle_per_area(place, local) * stretch.powi(3);
        (self.profile.value(place, local), self.cells.density(place) / solid_angle)
    }
}
