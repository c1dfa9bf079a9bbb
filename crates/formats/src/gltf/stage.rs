//! Cameras and lights. Both look down their node's −z.

use std::f64::consts::{FRAC_PI_4, PI};

use glam::{DAffine3, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{Camera, DirectionalLight, Falloff, FovAxis, Light, PointLight, SpotLight, UniformSky};

use super::Reader;
use super::materials::color;
use super::node::Node;
use crate::Error;

impl Reader<'_, '_> {
    pub(super) fn camera(&mut self, node: &Node, world: DAffine3) -> Result<(), Error> {
        const SHORTER_SIDE: f64 = 512.0;
        let mut camera = describe!(Camera {
            position: world.translation.into(),
            look_at: (world.translation - world.z_axis.normalize_or_zero()).into(),
            up: world.y_axis.normalize_or_zero().into(),
            fov_axis: FovAxis::Y,
        });
        let kind = node.get("type").text()?.unwrap_or_default();
        let lens = node.get(kind);
        let aspect = match kind {
            "perspective" => {
                camera.fov = lens.get("yfov").number()?.to_degrees();
                lens.get("aspectRatio").number_or(0.0)?
            }
            "orthographic" => {
                let half_height = lens.get("ymag").number()?.abs();
                camera.orthographic_size = Some(2.0 * half_height);
                lens.get("xmag").number()?.abs() / half_height
            }
            _ => return Err(node.get("type").error("must be `perspective` or `orthographic`")),
        };
        camera.near_clip = lens.get("znear").number_or(0.0)?;
        if aspect > 0.0 {
            let sides = [aspect.max(1.0), aspect.recip().max(1.0)];
            self.scene.render.resolution = Some(sides.map(|side| (side * SHORTER_SIDE).round() as u32));
        }
        self.import.set_origin("/camera", &node.place());
        self.import.set_origin("/render", &node.place());
        self.scene.camera = Some(camera);
        Ok(())
    }

    pub(super) fn light(&mut self, node: &Node, world: DAffine3) -> Result<(), Error> {
        let strength = (color(&node.get("color"), 1.0)? * node.get("intensity").number_or(1.0)? as f32).into();
        let (position, direction) = (world.translation.into(), (-world.z_axis.normalize_or_zero()).into());
        let light = match node.get("type").text()? {
            Some("point") => describe!(PointLight { position, intensity: strength }).into(),
            Some("directional") => describe!(DirectionalLight { direction, irradiance: strength }).into(),
            Some("spot") => {
                let angle = |key, default| {
                    node.get("spot").get(key).number_or(default).map(|radians| radians.to_degrees() as f32)
                };
                let outer_angle = angle("outerConeAngle", FRAC_PI_4)?;
                let inner_angle = angle("innerConeAngle", 0.0)?.min(outer_angle);
                let falloff = Falloff::Quadratic;
                describe!(SpotLight { position, direction, intensity: strength, inner_angle, outer_angle, falloff })
                    .into()
            }
            _ => return Err(node.get("type").error("must be `point`, `spot` or `directional`")),
        };
        if node.get("range").number_or(0.0)? > 0.0 {
            self.import.warn(
                &node.get("range").place(),
                "a light's `range` is not supported; it falls with the square of the distance",
            );
        }
        self.import.set_origin(format!("/lights/{}", self.scene.lights.len()), &node.place());
        self.scene.lights.push(light);
        Ok(())
    }

    /// States the units, and sees that the first picture is neither black nor white.
    pub(super) fn finish_lighting(&mut self) {
        if !self.scene.lights.is_empty() {
            self.import
                .note("glTF: lights are in candela and lux, and lengths in metres, so a pixel value of 1 is 1 cd/m²");
            self.expose();
        } else if self.scene.camera.is_none() && self.brightest_glow > 0.0 && self.brightest_glow <= 1.0 {
            // A model with glowing details, made for a viewer that brings its own light.
            self.import.note("the file has no light but faintly glowing surfaces; a uniform white sky was added");
            self.scene.lights.push(UniformSky::default().into());
        }
    }

    /// Real lamps give thousands of lux. Exposes for a white surface in the middle of the scene, if that would burn out.
    fn expose(&mut self) {
        const BURNT_OUT: f64 = 8.0;
        let [min, max] = self.bounds;
        let nearest = min.distance(max) / 8.0;
        let falloff = |position: [f64; 3]| DVec3::from(position).distance(min.midpoint(max)).max(nearest).powi(-2);
        let illuminance = self.scene.lights.iter().map(|light| match light {
            Light::Point(point) => f64::from(point.intensity.rgb().max_element()) * falloff(point.position),
            Light::Spot(spot) => f64::from(spot.intensity.rgb().max_element()) * falloff(spot.position),
            Light::Ies(lamp) => {
                let peak = lamp.candela.iter().flatten().copied().fold(0.0, f32::max);
                f64::from(peak * lamp.scale.rgb().max_element()) * falloff(lamp.position)
            }
            Light::Directional(sun) => sun.irradiance.rgb().max_element().into(),
            _ => 0.0,
        });
        let white = illuminance.sum::<f64>() / PI;
        if white > BURNT_OUT && white.is_finite() {
            let stops = -white.log2().round().min(64.0) as f32;
            self.scene.display.exposure = stops;
            self.import.note(format!("glTF: the lights are bright, so PNG output is exposed by {stops} stops"));
        }
    }
}
