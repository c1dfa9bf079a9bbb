//! Cameras given as a transform and a window, as both Mitsuba and pbrt give them.

use glam::{DAffine3, DVec2};
use vcm_scene::describe;
use vcm_scene::description::{Camera, FovAxis};

use super::Builder;
use crate::Error;
use crate::import::Place;

/// Files print their matrices to a few digits, so smaller distortions than this are rounding.
const ROUNDING: f64 = 1e-3;

/// A camera in its own space, where x is right in the image, y is up and z is ahead.
pub(crate) struct View {
    pub to_world: DAffine3,
    pub orthographic: bool,
    /// The middle of the image, in the plane z = 1.
    pub center: DVec2,
    /// The image's width and height in that plane.
    pub size: DVec2,
    /// The axis whose extent stays when a flag changes the resolution.
    pub axis: FovAxis,
    pub resolution: [u32; 2],
    pub lens_radius: f64,
    pub focus_distance: f64,
    pub near_clip: f64,
}

impl View {
    pub(super) fn camera(&self, at: &Place, builder: &mut Builder) -> Result<Camera, Error> {
        let axes = self.to_world.matrix3;
        let [right, up, ahead] = [axes.x_axis, axes.y_axis, axes.z_axis];
        if !axes.determinant().is_normal() {
            return Err(at.error("the camera's transform cannot be inverted"));
        }
        let skewed = [(right, up), (up, ahead), (ahead, right)];
        if skewed.iter().any(|(a, b)| a.normalize().dot(b.normalize()).abs() > ROUNDING) {
            builder.warn(at, "a sheared camera is not supported; one with square axes stands in");
        }

        let depth = if self.orthographic { 1.0 } else { ahead.length() };
        let size = self.size * DVec2::new(right.length(), up.length()) / depth;
        if !(size.is_finite() && size.min_element() > 0.0) {
            return Err(at.error("the camera's view has no area"));
        }
        let pixel_aspect = size.x / size.y * f64::from(self.resolution[1]) / f64::from(self.resolution[0]);
        let square = (pixel_aspect - 1.0).abs() < ROUNDING;
        let fov_axis = if square { self.axis } else { FovAxis::X };
        let extent = match fov_axis {
            FovAxis::Y => size.y,
            FovAxis::Smaller => size.min_element(),
            FovAxis::Larger => size.max_element(),
            FovAxis::Diagonal => size.length(),
            _ => size.x,
        };

        let mut camera = describe!(Camera {
            position: self.to_world.translation.into(),
            look_at: (self.to_world.translation + ahead.normalize()).into(),
            up: up.normalize().into(),
            fov_axis,
            shift: (self.center / self.size).into(),
            pixel_aspect: if square { 1.0 } else { pixel_aspect },
            near_clip: self.near_clip * ahead.length(),
            // Right, up and ahead are a left-handed triple in an image that is not mirrored.
            mirrored: axes.determinant() > 0.0,
        });
        if self.orthographic {
            camera.orthographic_size = Some(extent);
            if self.lens_radius > 0.0 {
                builder.warn(at, "an orthographic camera with a lens is not supported; everything is in focus");
            }
        } else {
            camera.fov = 2.0 * (extent / 2.0).atan().to_degrees();
            if self.lens_radius > 0.0 {
                camera.aperture_radius = self.lens_radius * right.length();
                camera.focus_distance = Some(self.focus_distance * ahead.length());
            }
        }
        Ok(camera)
    }
}

/// The width that a field of view spans at a distance of 1.
pub(crate) fn span_of_fov(degrees: f64, at: &Place) -> Result<f64, Error> {
    if degrees > 0.0 && degrees < 180.0 {
        Ok(2.0 * (degrees / 2.0).to_radians().tan())
    } else {
        Err(at.error(format!("the field of view must be between 0 and 180 degrees, not {degrees}")))
    }
}
