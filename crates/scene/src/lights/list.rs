//! Gathers a scene's lights, and the choice among them.

use glam::{Vec2, Vec3};

use super::profiled::Profiled;
use super::{AreaLight, BeamLight, DistantLight, Light, PointLight};
use crate::description::limits::MAX_POWER;
use crate::description::{self, Assets, SceneDescription};
use crate::placement::Placed;
use crate::{Discrete, Media, Scene, SceneError};

/// Power says little about which light matters in the view, so this share of the choice is even.
const EVEN_SHARE: f64 = 0.25;

/// An emitter is taken to lie in one medium if this many points, spread over it, do.
const MEDIA_PROBES: u32 = 512;

const PUT_OUT: &str = "light from infinity cannot get through a medium that has no end; give the medium a boundary, such as \
                       an object with `medium` and no material";

pub(crate) struct Lights {
    pub(super) all: Vec<Light>,
    pub(super) choice: Discrete,
    /// For each object of the geometry.
    pub(super) of_object: Vec<Option<u32>>,
    /// The lights at infinity that a ray can run into.
    pub(super) skies: Vec<usize>,
    /// The objects that stop the rays of lights which cannot be hit.
    pub(super) blockers: Vec<u32>,
    /// The lights that the camera does not see directly, in order.
    pub(super) hidden: Vec<usize>,
    /// For each light, the media around it; `None` where they may differ from point to point.
    pub(super) media: Vec<Option<Media>>,
}

impl Lights {
    pub fn none() -> Self {
        let choice = Discrete::new(&[1.0]);
        Self {
            all: Vec::new(),
            choice,
            of_object: Vec::new(),
            skies: Vec::new(),
            blockers: Vec::new(),
            hidden: Vec::new(),
            media: Vec::new(),
        }
    }

    /// Also gives a warning for each light that an endless medium puts out.
    pub fn new(
        scene: &Scene,
        description: &SceneDescription,
        assets: &Assets,
        placed: &[Placed],
    ) -> Result<(Self, Vec<String>), SceneError> {
        let (mut all, mut put_out) = (Vec::new(), Vec::new());
        let checked = |light: Light| check_power(light.power(scene.radius())).map(|()| light);
        for (object, shape) in (0..).zip(placed) {
            if let Some(emission) = shape.emission {
                let light =
                    AreaLight::new(&scene.geometry, object, emission, assets).map(Light::Area).and_then(checked);
                all.push((light.map_err(|e| SceneError::at(format!("/objects/{}", shape.root), e))?, emission.hidden));
            }
        }
        for (index, light) in description.lights.iter().enumerate() {
            let fault = |cause| SceneError::at(format!("/lights/{index}"), cause);
            let is_hidden = matches!(light, description::Light::Directional(sun) if sun.hidden);
            for light in build(light, scene, assets).map_err(fault)? {
                if matches!(light, Light::Distant(_)) && scene.is_endless(scene.media_beyond()) {
                    put_out.push(format!("/lights/{index}: {PUT_OUT}"));
                } else {
                    all.push((checked(light).map_err(fault)?, is_hidden));
                }
            }
        }
        put_out.dedup();
        let (all, is_hidden): (Vec<_>, Vec<_>) =
            all.into_iter().filter(|(light, _)| light.power(scene.radius()) > 0.0).unzip();
        if all.is_empty() {
            let cause = "the scene is unlit: add a light to `lights`, or an `emission` above zero to an object";
            return Err(SceneError::at(
                "",
                put_out.first().map_or(cause.into(), |why| format!("the scene is unlit: {why}")),
            ));
        }

        let powers: Vec<f64> = all.iter().map(|light| light.power(scene.radius())).collect();
        let mean_power = powers.iter().sum::<f64>() / powers.len() as f64;
        let weights: Vec<f64> =
            powers.iter().map(|power| (1.0 - EVEN_SHARE) * power + EVEN_SHARE * mean_power).collect();

        let mut lights = Self { choice: Discrete::new(&weights), of_object: vec![None; placed.len()], ..Self::none() };
        for (index, light) in all.iter().enumerate() {
            lights.hidden.extend(is_hidden[index].then_some(index));
            lights.media.push(light.surrounding_media(scene));
            match light {
                Light::Area(area) => {
                    lights.of_object[area.object as usize] = Some(index as u32);
                    lights.blockers.extend(area.blocks_delta_lights.then_some(area.object));
                }
                Light::Distant(distant) if distant.can_be_hit() => lights.skies.push(index),
                _ => {}
            }
        }
        Ok((Self { all, ..lights }, put_out))
    }

    pub fn kinds(&self) -> impl Iterator<Item = &'static str> {
        self.all.iter().map(|light| match light {
            Light::Area(_) => "area",
            Light::Point(point) => point.kind(),
            Light::Distant(distant) => distant.kind(),
            Light::Beam(_) => "beam",
        })
    }
}

fn check_power(power: f64) -> Result<(), String> {
    if power <= MAX_POWER {
        return Ok(());
    }
    Err(format!(
        "the light sends a power of {power:.1e} into the scene, over the limit of {MAX_POWER:e} that single precision \
         can carry; dim all lights by one factor, or use a larger unit of length"
    ))
}

fn build(light: &description::Light, scene: &Scene, assets: &Assets) -> Result<Vec<Light>, String> {
    use description::Light as Described;
    let origin = scene.origin;
    let profiled = |profile, intensity| vec![Light::Point(PointLight::profiled(profile, intensity))];
    Ok(match light {
        Described::Point(point) => vec![Light::Point(PointLight::bare(point, origin))],
        Described::Spot(spot) if spot.texture.is_some() || !spot.transform.0.is_empty() => {
            profiled(Profiled::spot(spot, origin, assets)?, spot.intensity)
        }
        Described::Spot(spot) => vec![Light::Point(PointLight::spot(spot, origin))],
        Described::Directional(sun) => vec![Light::Distant(DistantLight::directional(sun))],
        Described::Sky(sky) => vec![Light::Distant(DistantLight::Uniform(sky.radiance.rgb()))],
        Described::Environment(map) => vec![Light::Distant(DistantLight::environment(map, assets)?)],
        Described::SunSky(daylight) => DistantLight::sun_and_sky(daylight)?.map(Light::Distant).into(),
        Described::Projector(light) => profiled(Profiled::projector(light, origin, assets)?, light.intensity),
        Described::Goniometric(light) => profiled(Profiled::goniometric(light, origin, assets)?, light.intensity),
        Described::Ies(light) => profiled(Profiled::ies(light, origin)?, light.scale),
        Described::Beam(beam) => vec![Light::Beam(Box::new(BeamLight::new(beam, origin, scene.radius(), assets)?))],
    })
}

impl Light {
    /// Roughly the power that enters a scene of this radius.
    fn power(&self, scene_radius: f32) -> f64 {
        match self {
            Self::Area(area) => area.power,
            Self::Point(point) => point.power(),
            Self::Distant(distant) => distant.fluence() * std::f64::consts::PI * f64::from(scene_radius).powi(2),
            Self::Beam(beam) => beam.power(),
        }
    }

    fn surrounding_media(&self, scene: &Scene) -> Option<Media> {
        match self {
            Self::Area(area) => {
                let media_at = |probe: u32| {
                    let u = (Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * probe as f32 + 0.4).fract();
                    scene.media_at(area.emit(0, &scene.geometry, Vec2::new(u.z, u.x), u).ray().origin)
                };
                // Asking for each photon would double the cost of a lamp in a bulb.
                let probes = match scene.interiors.come_near(scene.geometry.object_bounds(area.object)) {
                    true => MEDIA_PROBES,
                    false if scene.interiors.has_sides() => MEDIA_PROBES / 32,
                    false => 1,
                };
                Some(media_at(0)).filter(|&first| (1..probes).all(|probe| media_at(probe) == first))
            }
            Self::Point(point) => Some(scene.media_at(point.position)),
            Self::Distant(_) => Some(scene.media_beyond()),
            Self::Beam(beam) => scene.media_throughout(beam.bounds()),
        }
    }
}
