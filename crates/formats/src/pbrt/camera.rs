//! What comes before `WorldBegin`: the camera, film, filter and integrator.

use glam::{DAffine3, DVec2};
use vcm_scene::describe;
use vcm_scene::description::{BoxFilter, Filter, FovAxis, GaussianFilter, MitchellFilter, TentFilter};

use super::Reader;
use super::colors::daylight;
use super::directives::Directive;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::translate::view::{View, span_of_fov};

const DEFAULT_RESOLUTION: [u32; 2] = [1280, 720];
const DEFAULT_DEPTH: u32 = 5;

/// The integrators that converge to the same image as ours.
const FULL_INTEGRATORS: &[&str] =
    &["bdpt", "lightpath", "mlt", "path", "randomwalk", "simplepath", "simplevolpath", "sppm", "volpath"];

/// The others see no media.
const VOLUME_INTEGRATORS: &[&str] = &["bdpt", "mlt", "simplevolpath", "volpath"];

/// They come in any order, and the camera needs the film.
#[derive(Default)]
pub(super) struct Options<'d> {
    /// With its transform to the world.
    camera: Option<(Parameters<'d>, DAffine3)>,
    film: Option<Parameters<'d>>,
    filter: Option<Parameters<'d>>,
    integrator: Option<Parameters<'d>>,
}

pub(super) fn is_option(directive: &Directive) -> bool {
    matches!(directive.word, "Camera" | "Film" | "PixelFilter" | "Sampler" | "Accelerator" | "Renderer")
        || directive.word.ends_with("Integrator")
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn set_option(&mut self, directive: &'d Directive) {
        let replaced = match directive.word {
            "Camera" => self.options.camera.as_ref().map(|(camera, _)| camera),
            "Film" => self.options.film.as_ref(),
            "PixelFilter" => self.options.filter.as_ref(),
            "Integrator" => self.options.integrator.as_ref(),
            _ => None,
        };
        replaced.inspect(|earlier| earlier.set_aside());
        match directive.word {
            "Camera" => {
                let to_world = self.state.transform.inverse();
                self.coordinate_systems.insert("camera", to_world);
                self.options.camera = Some((Parameters::new("camera", directive, self.version), to_world));
                self.camera_media = self.state.media;
            }
            "Film" => self.options.film = Some(Parameters::new("film", directive, self.version)),
            "PixelFilter" => self.options.filter = Some(Parameters::new("filter", directive, self.version)),
            "Integrator" | "SurfaceIntegrator" => {
                self.options.integrator = Some(Parameters::new("integrator", directive, self.version))
            }
            word => {
                self.builder.skip(&format!("{word} {}", directive.names[0]));
                Parameters::new("option", directive, self.version).set_aside();
            }
        }
    }

    pub(super) fn apply_options(&mut self, world_begin: &'d Directive) -> Result<(), Error> {
        let Options { camera, film, filter, integrator } = std::mem::take(&mut self.options);
        let resolution = film.map_or(Ok(DEFAULT_RESOLUTION), |film| self.film(&film))?;
        self.builder.scene.render.resolution = Some(resolution);
        self.builder.scene.render.filter = Some(match (filter, self.version) {
            (Some(filter), _) => self.filter(&filter)?,
            (None, Version::V3) => BoxFilter::default().into(),
            (None, Version::V4) => describe!(GaussianFilter { radius: 1.5, sigma: 0.5 }).into(),
        });

        // pbrt counts bounces, and a path has one segment more.
        let depth = integrator.as_ref().map_or(Ok(DEFAULT_DEPTH), |given| given.count("maxdepth", DEFAULT_DEPTH))?;
        self.builder
            .set_path_length(f64::from(depth) + 1.0, integrator.as_ref().map_or(&world_begin.at, |given| given.at));
        self.sees_media =
            integrator.as_ref().map_or(self.version == Version::V4, |given| VOLUME_INTEGRATORS.contains(&given.kind));
        self.culls_spots = self.version == Version::V4
            && integrator.as_ref().map_or(Ok(true), |given| {
                let by_bounds = given.text("lightsampler")?.is_none_or(|sampler| sampler == "bvh");
                Ok::<_, Error>(by_bounds && matches!(given.kind, "path" | "volpath"))
            })?;
        match integrator {
            Some(integrator) if FULL_INTEGRATORS.contains(&integrator.kind) => {
                self.builder.skip(&format!("Integrator {}", integrator.kind));
                if integrator.flag("regularize", false)? || integrator.has("pixelbounds") {
                    let cause = "an integrator's `regularize` and `pixelbounds` are not supported, and have no effect";
                    self.builder.warn(integrator.at, cause);
                }
                integrator.set_aside();
            }
            Some(integrator) => {
                integrator.unsupported(&mut self.builder, "the chosen algorithm renders the full image")
            }
            None => {}
        }
        let (camera, to_world) = camera.unwrap_or_else(|| {
            let mut camera = Parameters::new("camera", world_begin, self.version);
            camera.kind = "perspective";
            (camera, DAffine3::IDENTITY)
        });
        self.camera(&camera, to_world, resolution)
    }

    fn film(&mut self, film: &Parameters) -> Result<[u32; 2], Error> {
        let resolution =
            [film.count("xresolution", DEFAULT_RESOLUTION[0])?, film.count("yresolution", DEFAULT_RESOLUTION[1])?];
        let [width, height] = resolution.map(f64::from);
        let [x0, x1, y0, y1] = match (film.array("cropwindow")?, film.array("pixelbounds")?) {
            // In single precision, as pbrt rounds: 0.1 × 100 must come to 10.
            (Some([x0, x1, y0, y1]), _) => [(x0, width), (x1, width), (y0, height), (y1, height)]
                .map(|(share, pixels)| f64::from((share as f32 * pixels as f32).ceil())),
            (None, Some(bounds)) => bounds,
            (None, None) => [0.0, width, 0.0, height],
        };
        let [left, right] = [x0.min(x1), x0.max(x1)].map(|x| x.min(width) as u32);
        let [top, bottom] = [y0.min(y1), y0.max(y1)].map(|y| y.min(height) as u32);
        self.builder.set_frame(resolution, [left, top, right - left, bottom - top], film.at)?;

        self.gain *= film.float("scale", 1.0)? * film.float("iso", 100.0)? / 100.0;
        let has_sensor = film.text("sensor")?.is_some_and(|sensor| sensor != "cie1931");
        let white = film.float("whitebalance", 0.0)?;
        if white > 0.0 {
            self.gain /= daylight(white);
        }
        if has_sensor || white != 0.0 {
            film.approximated(
                &mut self.builder,
                "linear sRGB stands in for its `sensor`, and tinted lights for `whitebalance`",
            );
        }
        for limit in ["maxsampleluminance", "maxcomponentvalue"].into_iter().filter_map(|name| film.get(name)) {
            self.builder.warn(&limit.at, format!("`{}` is not supported; bright samples count in full", limit.name));
        }
        film.skip(&mut self.builder, &["filename", "savefp16", "diagonal", "coordinatesystem"]);
        if !matches!(film.kind, "image" | "rgb") {
            film.unsupported(&mut self.builder, "an RGB film stands in");
        }
        Ok(resolution)
    }

    fn filter(&mut self, filter: &Parameters) -> Result<Filter, Error> {
        let v3 = self.version == Version::V3;
        let default = match filter.kind {
            "box" => 0.5,
            "gaussian" if !v3 => 1.5,
            _ => 2.0,
        };
        let x = filter.float(filter.either("xwidth", "xradius"), default)?;
        let y = filter.float(filter.either("ywidth", "yradius"), default)?;
        if x != y {
            filter.approximated(&mut self.builder, "both axes get the mean of its two radii");
        }
        let radius = (x + y) / 2.0;
        self.builder.set_origin("/render/filter", filter.at);
        Ok(match filter.kind {
            "box" => describe!(BoxFilter { radius }).into(),
            "triangle" => describe!(TentFilter { radius }).into(),
            "gaussian" => {
                // v3's curve is exp(−α x²).
                let sigma = filter.float("sigma", (0.5 / filter.float("alpha", 2.0)?).sqrt())?;
                describe!(GaussianFilter { radius, sigma }).into()
            }
            "mitchell" => {
                describe!(MitchellFilter { radius, b: filter.float("B", 1.0 / 3.0)?, c: filter.float("C", 1.0 / 3.0)? })
                    .into()
            }
            _ => {
                filter.unsupported(&mut self.builder, "a Catmull-Rom filter stands in");
                describe!(MitchellFilter { b: 0.0, c: 0.5 }).into()
            }
        })
    }

    fn camera(&mut self, camera: &Parameters, to_world: DAffine3, resolution: [u32; 2]) -> Result<(), Error> {
        let aspect = camera.number("frameaspectratio", f64::from(resolution[0]) / f64::from(resolution[1]))?;
        // The window runs from −1 to 1 along its shorter side.
        let half = if aspect > 1.0 { DVec2::new(aspect, 1.0) } else { DVec2::new(1.0, 1.0 / aspect) };
        let [left, right, bottom, top] = camera.array("screenwindow")?.unwrap_or([-half.x, half.x, -half.y, half.y]);
        let (low, high) = (DVec2::new(left, bottom), DVec2::new(right, top));
        let orthographic = camera.kind == "orthographic";
        let scale = if orthographic {
            1.0
        } else {
            let (fov, half) = (camera.number("fov", 90.0)?, camera.number("halffov", -1.0)?);
            span_of_fov(if half > 0.0 { 2.0 * half } else { fov }, camera.at)? / 2.0
        };
        // A window that runs backward mirrors the image.
        let sense = (high - low).signum();
        let view = View {
            to_world: to_world * DAffine3::from_scale(sense.extend(1.0)),
            orthographic,
            center: (low + high) / 2.0 * scale * sense,
            size: (high - low).abs() * scale,
            axis: FovAxis::Smaller,
            resolution,
            lens_radius: camera.number("lensradius", 0.0)?,
            focus_distance: camera.number("focaldistance", 1e6)?,
            near_clip: 0.0,
        };
        self.builder.set_camera(&view, camera.at)?;
        let exposure = (camera.float("shutterclose", 1.0)? - camera.float("shutteropen", 0.0)?).abs();
        if !orthographic && camera.kind != "perspective" {
            camera.unsupported(&mut self.builder, "a perspective camera stands in");
        } else if self.version == Version::V4 {
            self.gain *= exposure;
        }
        Ok(())
    }
}
