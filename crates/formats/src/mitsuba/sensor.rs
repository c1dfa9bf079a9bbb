//! The sensor with its film and filter, and the integrator's path length.

use glam::{DAffine3, DVec2, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{
    BoxFilter, Filter, FovAxis, GaussianFilter, MitchellFilter, PixelFormat, TentFilter, ToneMap,
};

use super::node::{Node, key};
use super::{Reader, extent};
use crate::Error;
use crate::translate::view::{View, span_of_fov};
use crate::translate::{UNLIMITED_PATH_LENGTH, parse_number};

const DEFAULT_RESOLUTION: [u32; 2] = [768, 576];

/// The integrators that converge to the same image as ours.
const FULL_INTEGRATORS: &[&str] = &[
    "bdpt",
    "erpt",
    "mlt",
    "path",
    "path_sms_ms",
    "path_sms_ss",
    "photonmapper",
    "ppm",
    "prb",
    "prb_basic",
    "prb_projective",
    "prbvolpath",
    "pssmlt",
    "ptracer",
    "sppm",
    "volpath",
    "volpath_simple",
    "volpathmis",
    "vpl",
];

impl Reader<'_, '_, '_> {
    pub(super) fn integrator(&mut self, node: Option<Node>) -> Result<(), Error> {
        self.builder.scene.render.max_path_length = Some(UNLIMITED_PATH_LENGTH);
        let Some(mut node) = node else { return Ok(()) };
        if let Some(inner) = node.child("integrator") {
            node.unsupported(self.builder, "only the image of the integrator inside it is rendered");
            node = inner;
        }
        // The others let rays through a mask, but test the way to a light with one plain shadow ray.
        self.is_volumetric =
            node.kind.contains("vol") || matches!(node.kind.as_str(), "ptracer" | "bdpt" | "mlt" | "erpt");
        self.sees_media =
            if node.legacy { self.is_volumetric || node.kind == "photonmapper" } else { node.kind.contains("vol") };
        let direct = node.kind.starts_with("direct");
        let depth = node.number("max_depth", if direct { 2.0 } else { -1.0 })?;
        self.limits_depth = depth >= 0.0;
        if self.limits_depth {
            self.builder.set_path_length(depth, &node.at);
        }
        self.builder.scene.render.hide_emitters = node.flag("hide_emitters", false)?.then_some(true);
        if direct || FULL_INTEGRATORS.contains(&node.kind.as_str()) {
            self.builder.skip(&format!("integrator {}", node.kind));
            node.set_aside();
        } else {
            node.unsupported(self.builder, "the chosen algorithm renders the full image");
        }
        Ok(())
    }

    pub(super) fn sensor(&mut self, node: Node) -> Result<(), Error> {
        if let Some(sampler) = node.child("sampler") {
            self.builder.skip(&format!("sampler {}", sampler.kind));
            sampler.set_aside();
        }
        let medium = self.medium_around(node)?;
        self.builder.surround(medium);
        let film = node.child("film");
        let resolution = film.map_or(Ok(DEFAULT_RESOLUTION), |film| self.film(film))?;
        let filter = film.and_then(|film| film.child("rfilter"));
        self.builder.scene.render.resolution = Some(resolution);
        self.builder.scene.render.filter = Some(filter.map_or(Ok(gaussian(0.5)), |filter| self.filter(filter))?);
        self.builder.set_origin("/render/filter", filter.as_ref().map_or(&node.at, |filter| &filter.at));

        let shape = DVec2::from(resolution.map(f64::from));
        let orthographic = matches!(node.kind.as_str(), "orthographic" | "telecentric");
        let (axis, extent) = if orthographic { (FovAxis::X, 2.0) } else { field_of_view(node)? };
        let size = size_of_view(shape, axis, extent);
        let shift = [node.number("principal_point_offset_x", 0.0)?, -node.number("principal_point_offset_y", 0.0)?];
        let has_lens = matches!(node.kind.as_str(), "thinlens" | "telecentric");
        let far_clip = node.number("far_clip", 1e4)?;
        let view = View {
            // Mitsuba's x points left.
            to_world: node.transform("to_world")? * DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0)),
            orthographic,
            center: size * DVec2::from(shift),
            size,
            axis,
            resolution,
            lens_radius: if has_lens { node.number("aperture_radius", 0.0)? } else { 0.0 },
            focus_distance: node.number("focus_distance", far_clip)?,
            near_clip: node.number("near_clip", 1e-2)?,
        };
        self.builder.set_camera(&view, &node.at)?;
        if let Some(camera) = &mut self.builder.scene.camera {
            camera.far_clip = Some(far_clip * view.to_world.matrix3.z_axis.length());
        }
        node.skip(self.builder, &["shutter_open", "shutter_close"]);
        if !(orthographic || has_lens || node.kind == "perspective") {
            node.unsupported(self.builder, "a perspective camera stands in");
        }
        Ok(())
    }

    pub(super) fn drop_idle_far_clip(&mut self) {
        let Some(position) = self.builder.scene.camera.as_ref().map(|camera| camera.position) else { return };
        let reach = extent::reach(&self.builder.scene, self.builder.assets(), position.into());
        self.builder.scene.camera.as_mut().and_then(|camera| camera.far_clip.take_if(|far| *far > reach));
    }

    fn film(&mut self, node: Node) -> Result<[u32; 2], Error> {
        let [width, height] =
            [node.count("width", DEFAULT_RESOLUTION[0])?, node.count("height", DEFAULT_RESOLUTION[1])?];
        let crop = [
            node.count("crop_offset_x", 0)?,
            node.count("crop_offset_y", 0)?,
            node.count("crop_width", width)?,
            node.count("crop_height", height)?,
        ];
        self.builder.set_frame([width, height], crop, &node.at)?;
        let (rgb, grey, xyz) = (PixelFormat::Rgb, PixelFormat::Luminance, PixelFormat::Xyz);
        let formats =
            [("rgb", rgb), ("rgba", rgb), ("luminance", grey), ("luminancealpha", grey), ("xyz", xyz), ("xyza", xyz)];
        let format = key(node.text("pixel_format")?.unwrap_or("rgb"));
        match formats.into_iter().find(|(name, _)| *name == format) {
            Some((_, format)) => self.builder.scene.display.pixel_format = format,
            None => self.builder.warn(&node.at, format!("the pixel format `{format}` is not supported; RGB stands in")),
        }
        if format.ends_with('a') {
            self.builder.note("the film asks for alpha, which `--transparent` gives");
        }
        let storage = ["file_format", "component_format", "attach_log", "compensate", "channel_names"];
        node.skip(self.builder, &storage);
        node.skip(self.builder, &["sample_border", "high_quality_edges"]);
        match node.kind.as_str() {
            "hdrfilm" | "tiledhdrfilm" => {}
            "ldrfilm" => self.develop(node)?,
            _ => node.unsupported(self.builder, "an RGB film stands in"),
        }
        Ok([width, height])
    }

    fn develop(&mut self, film: Node) -> Result<(), Error> {
        self.builder.scene.display.exposure = film.float("exposure", 0.0)?;
        let gamma = film.number("gamma", -1.0)?;
        if gamma != -1.0 {
            self.builder
                .warn(&film.at, format!("a film's `gamma` of {gamma} is not supported; PNG gets the sRGB curve"));
        }
        if film.choice("tonemap_method", &[("gamma", false), ("reinhard", true)])? == Some(true) {
            self.builder.scene.display.tone_map = ToneMap::Reinhard;
            self.builder
                .warn(&film.at, "the `reinhard` tone map is approximated: x / (1 + x), with no `key` or `burn`");
            film.skip(self.builder, &["key", "burn"]);
        }
        Ok(())
    }

    fn filter(&mut self, node: Node) -> Result<Filter, Error> {
        let catmull_rom = describe!(MitchellFilter { b: 0.0, c: 0.5 }).into();
        Ok(match node.kind.as_str() {
            "box" => describe!(BoxFilter { radius: node.float("radius", 0.5)? }).into(),
            "tent" => describe!(TentFilter { radius: node.float("radius", 1.0)? }).into(),
            "gaussian" => gaussian(node.float("stddev", 0.5)?),
            "mitchell" => {
                describe!(MitchellFilter { b: node.float("B", 1.0 / 3.0)?, c: node.float("C", 1.0 / 3.0)? }).into()
            }
            "catmullrom" => catmull_rom,
            _ => {
                node.unsupported(self.builder, "a Catmull-Rom filter stands in");
                catmull_rom
            }
        })
    }
}

fn gaussian(sigma: f32) -> Filter {
    describe!(GaussianFilter { radius: 4.0 * sigma, sigma }).into()
}

/// The width and height of a view with the proportions of `shape`, and this extent along `axis`.
pub(super) fn size_of_view(shape: DVec2, axis: FovAxis, extent: f64) -> DVec2 {
    let along = match axis {
        FovAxis::Y => shape.y,
        FovAxis::Smaller => shape.min_element(),
        FovAxis::Larger => shape.max_element(),
        FovAxis::Diagonal => shape.length(),
        _ => shape.x,
    };
    shape * extent / along
}

/// An axis of the image, and its extent at a distance of 1.
pub(super) fn field_of_view(node: Node) -> Result<(FovAxis, f64), Error> {
    let axes = [
        ("x", FovAxis::X),
        ("y", FovAxis::Y),
        ("diagonal", FovAxis::Diagonal),
        ("smaller", FovAxis::Smaller),
        ("larger", FovAxis::Larger),
    ];
    if let Some(fov) = node.optional_number("fov")? {
        return Ok((node.choice("fov_axis", &axes)?.unwrap_or(FovAxis::X), span_of_fov(fov, &node.at)?));
    }
    // The focal length is that of a lens for 36 × 24 mm film.
    let millimetres = node.text("focal_length")?.unwrap_or("50mm").trim().trim_end_matches("mm");
    Ok((FovAxis::Diagonal, 36_f64.hypot(24.0) / parse_number(millimetres.trim(), &node.at)?))
}
