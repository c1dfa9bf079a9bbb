//! Media, their phase functions, and the volumes that give their coefficients.

use glam::{DAffine3, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{Grid, Interpolation, Medium, Sides, Voxels, Wrap};

use super::Reader;
use super::node::Node;
use super::textures::Role;
use super::values::Value;
use crate::Error;
use crate::translate::measured_media::measured;
use crate::translate::media::{not_negative, of_albedo};
use crate::translate::surface::Surface;

/// What steers how Mitsuba samples a medium.
const SAMPLING: &[&str] = &[
    "channel",
    "has_spectral_extinction",
    "medium_sampling_weight",
    "method",
    "sample_emitters",
    "sampling_density",
    "step_size",
    "strategy",
];

impl Reader<'_, '_, '_> {
    /// The media on a shape's two sides, if it names any.
    pub(super) fn sides(&mut self, shape: Node, surface: &mut Surface) -> Result<Option<Sides>, Error> {
        for subsurface in shape.children("subsurface") {
            subsurface.unsupported(self.builder, "the shape's bsdf alone stands in");
        }
        let mut sides = Sides::default();
        for (side, medium) in shape.named_children("medium") {
            match side {
                "interior" => sides.back = self.medium(medium)?,
                "exterior" => sides.front = self.medium(medium)?,
                _ => {
                    self.builder
                        .warn(&shape.at, "a shape's medium has no effect unless it is named `interior` or `exterior`");
                    medium.set_aside();
                }
            }
        }
        if sides == Sides::default() {
            return Ok(None);
        }
        self.builder.separate(surface, &sides, &shape.at);
        Ok(Some(sides))
    }

    /// The key of the medium that a sensor or an emitter is in.
    pub(super) fn medium_around(&mut self, node: Node) -> Result<Option<String>, Error> {
        node.child("medium").map_or(Ok(None), |medium| self.medium(medium))
    }

    /// Lists a medium when it is first met, and returns its key.
    fn medium(&mut self, node: Node) -> Result<Option<String>, Error> {
        if let Some(key) = self.media.get(&node.index) {
            return Ok(key.clone());
        }
        let name = node.id.clone().unwrap_or_else(|| format!("medium #{}", self.media.len() + 1));
        let key = self.translate_medium(node)?.map(|medium| self.builder.add_medium(&name, medium, &node.at));
        self.media.insert(node.index, key.clone());
        Ok(key)
    }

    fn translate_medium(&mut self, node: Node) -> Result<Option<Medium>, Error> {
        let has_old_names = ["sigma_a", "sigma_s", "material"].iter().any(|name| node.has(name));
        let mut medium = match node.kind.as_str() {
            "homogeneous" if node.legacy || has_old_names => self.old_homogeneous(node)?,
            "homogeneous" | "heterogeneous" => self.by_volumes(node)?,
            _ => {
                node.unsupported(self.builder, "clear air stands in");
                return Ok(None);
            }
        };
        let scale = not_negative(Vec3::splat(node.float("scale", 1.0)?), "scale", &node.at)?;
        [medium.scattering, medium.absorption] =
            [medium.scattering, medium.absorption].map(|it| (it.rgb() * scale).into());
        medium.counts_as_bounces = self.limits_depth;
        match node.child("phase") {
            Some(phase) if phase.kind == "hg" => medium.g = phase.float("g", 0.8)?,
            Some(phase) if phase.kind == "isotropic" => {}
            Some(phase) if medium.scattering.rgb() == Vec3::ZERO => phase.set_aside(),
            Some(phase) => phase.unsupported(self.builder, "isotropic scattering stands in"),
            None => {}
        }
        node.skip(self.builder, SAMPLING);
        if !self.sees_media {
            self.builder.warn(&node.at, "with this integrator Mitsuba ignores media; here they are as in `volpath`");
        }
        Ok(Some(medium))
    }

    /// Mitsuba 0.x starts from a measured medium, which is skin unless it is named, in units of 10 cm.
    fn old_homogeneous(&mut self, node: Node) -> Result<Medium, Error> {
        let name = node.text("material")?;
        let preset = name.or(node.legacy.then_some("Skin1")).map_or(Ok([Vec3::ZERO; 2]), measured);
        let [scattering, absorption] = preset.map_err(|cause| node.at.error(cause))?.map(|per_mm| 100.0 * per_mm);
        let mut given = |name: &str, default: Vec3| {
            if node.has(name) { self.coefficient(node, name, 0.0) } else { Ok(default) }
        };
        let mut medium = if node.has("sigma_t") || node.has("albedo") {
            let extinction = scattering + absorption;
            let (extinction, albedo) = (given("sigma_t", extinction)?, given("albedo", scattering / extinction)?);
            of_albedo(extinction, self.at_most_one(node, albedo))
        } else {
            describe!(Medium {
                scattering: given("sigma_s", scattering)?.into(),
                absorption: given("sigma_a", absorption)?.into()
            })
        };
        // The medium's own `g` only thins its scattering, which a measured one's already is.
        if name.is_none() {
            let g = self.color(node, "g", Role::Unbounded, 0.0)?;
            if g.abs().max_element() >= 1.0 {
                return Err(node.at.error("a medium's `g` must be above -1 and below 1"));
            }
            medium.scattering = (medium.scattering.rgb() * (1.0 - g)).into();
        }
        Ok(medium)
    }

    /// A medium whose extinction and albedo are each a colour or a grid.
    fn by_volumes(&mut self, node: Node) -> Result<Medium, Error> {
        let name = if node.legacy { "density" } else { "sigma_t" };
        let (extinction, mut density) = self.volume(node, name, 1.0)?;
        let (albedo, mut albedo_grid) = self.volume(node, "albedo", 0.75)?;
        let mut medium = of_albedo(extinction, self.at_most_one(node, albedo));
        if node.kind == "homogeneous" && density.is_some() {
            self.builder.warn(&node.at, "a grid as `sigma_t` is read as in a `heterogeneous` medium");
        } else if node.kind == "heterogeneous" && density.is_none() && !node.legacy {
            // To Mitsuba 3 even a constant fills only its box.
            let to_world =
                volume_named(node, name).map_or(Ok(DAffine3::IDENTITY), |volume| volume.transform("to_world"))?;
            density = Some(describe!(Grid { values: vec![1.0], transform: to_world.into() }));
        }
        if let Some(file) = albedo_grid.as_mut().and_then(|grid| grid.file.as_mut()) {
            let voxels = self.builder.assets().grids[file].clone();
            if voxels.values().iter().any(|&value| value > 1.0) {
                self.builder.warn(&node.at, TOO_BRIGHT);
                let values = voxels.values().iter().map(|value| value.min(1.0)).collect();
                let clamped = Voxels::new(voxels.size(), values).map_err(|cause| node.at.error(cause))?;
                *file = self.builder.add_grid(file, clamped);
            }
        }
        medium.fills_bounds = !node.legacy && density.is_some();
        (medium.density, medium.albedo) = (density, albedo_grid);
        Ok(medium)
    }

    fn at_most_one(&mut self, medium: Node, albedo: Vec3) -> Vec3 {
        if albedo.max_element() > 1.0 {
            self.builder.warn(&medium.at, TOO_BRIGHT);
        }
        albedo.min(Vec3::ONE)
    }

    fn coefficient(&mut self, medium: Node, name: &str, default: f32) -> Result<Vec3, Error> {
        let role = if name == "albedo" { Role::Reflectance } else { Role::Unbounded };
        not_negative(self.color(medium, name, role, default)?, name, &medium.at)
    }

    /// A colour, and the grid that multiplies it.
    fn volume(&mut self, medium: Node, name: &str, default: f32) -> Result<(Vec3, Option<Grid>), Error> {
        let Some(mut volume) = volume_named(medium, name).filter(|volume| volume.kind != "constvolume") else {
            return Ok((self.coefficient(medium, name, default)?, None));
        };
        if let Some(cached) = volume.child("volume").filter(|_| volume.kind == "volcache") {
            volume.set_aside();
            volume = cached;
        }
        if volume.kind != "gridvolume" {
            volume.unsupported(self.builder, &format!("{default} stands in"));
            return Ok((Vec3::splat(default), None));
        }
        Ok((Vec3::ONE, Some(self.grid(volume)?)))
    }

    fn grid(&mut self, node: Node) -> Result<Grid, Error> {
        let name = node.filename()?;
        let volume = self.builder.read_grid(name, &node.at)?;
        let mut grid = describe!(Grid { file: Some(self.builder.add_grid(name, volume.voxels)) });
        let bounds = if node.legacy {
            grid.interpolation = Interpolation::Corners;
            Some(node.vector("min")?.zip(node.vector("max")?).map_or(volume.bounds, Into::into))
        } else {
            let filters = [("trilinear", Interpolation::Linear), ("nearest", Interpolation::Nearest)];
            grid.interpolation = node.choice("filter_type", &filters)?.unwrap_or(grid.interpolation);
            let wraps = [("clamp", Wrap::Clamp), ("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror)];
            grid.wrap = node.choice("wrap_mode", &wraps)?.unwrap_or(grid.wrap);
            node.flag("use_grid_bbox", false)?.then_some(volume.bounds)
        };
        let mut to_world = node.transform("to_world")?;
        if let Some([low, high]) = bounds {
            if !(low.cmplt(high).all() && (high - low).is_finite()) {
                return Err(node.at.error(format!("the box of `{name}`, from {low} to {high}, has no finite volume")));
            }
            to_world *= DAffine3::from_translation(low) * DAffine3::from_scale(high - low);
        }
        grid.transform = to_world.into();
        node.skip(self.builder, &["accel", "max_value", "raw", "send_data"]);
        Ok(grid)
    }
}

const TOO_BRIGHT: &str = "an `albedo` above 1 is not supported; 1 stands in";

fn volume_named<'d>(medium: Node<'d>, name: &str) -> Option<Node<'d>> {
    match medium.property(name)?.value {
        Value::Plugin(index) => Some(medium.open(index)).filter(|child| child.tag == "volume"),
        _ => None,
    }
}
