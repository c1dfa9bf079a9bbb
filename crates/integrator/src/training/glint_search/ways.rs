//! The ways that a camera ray can take through mirrors, glass and other narrow lobes.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use vcm_geometry::{Ray, SurfacePoint};
use vcm_scene::materials::Direction;
use vcm_scene::{Arrival, Media};

use crate::engine::Plan;
use crate::vcm::scatter::DeltaLobe;
use crate::view::View;

const LONGEST: u8 = 8;

/// A way that passes on less of the light is not followed.
const FAINTEST: f32 = 2e-4;

/// Per steradian. The camera's own rays find the highlights of a lobe whose peak is lower.
const NARROW: f32 = 100.0;

/// A sequence of reflections and refractions.
#[derive(Clone, Copy, Default)]
pub(super) struct Way {
    length: u8,
    /// A bit for each vertex, from the camera on.
    refracts: u8,
}

/// The ray that leaves a way's last vertex.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    pub point: SurfacePoint,
    pub direction: Vec3,
    media: Media,
    /// The share of the light that the lobes pass on.
    pub share: f32,
    /// In radians, how far they spread it.
    pub blur: f32,
}

/// Shows `visit` every way from a place on the film.
pub(super) fn for_each(plan: &Plan, film: Vec2, visit: &mut dyn FnMut(Way, &Exit)) {
    let mut pending = vec![(Way::default(), Exit::from_camera(plan, film))];
    while let Some((way, exit)) = pending.pop() {
        let Some(arrival) = exit.arrival(plan).filter(|it| plan.scene.material(&it.surface).focuses()) else {
            continue;
        };
        for refracts in [false, true] {
            if let Some(exit) = exit.scattered(plan, &arrival, refracts).filter(|exit| exit.share > FAINTEST) {
                let way = Way { length: way.length + 1, refracts: way.refracts | u8::from(refracts) << way.length };
                visit(way, &exit);
                pending.extend((way.length < LONGEST).then_some((way, exit)));
            }
        }
    }
}

impl Way {
    pub fn follow(self, plan: &Plan, film: Vec2) -> Option<Exit> {
        (0..self.length).try_fold(Exit::from_camera(plan, film), |exit, vertex| {
            exit.scattered(plan, &exit.arrival(plan)?, self.refracts >> vertex & 1 == 1)
        })
    }
}

impl Exit {
    fn from_camera(plan: &Plan, film: Vec2) -> Self {
        let ray = plan.view.ray(film, Vec2::splat(0.5));
        let point = SurfacePoint { position: ray.origin, ..SurfacePoint::default() };
        Self { point, direction: ray.direction, media: plan.view.media_of(plan.scene, &ray), share: 1.0, blur: 0.0 }
    }

    pub fn position(&self) -> Vec3 {
        self.point.position
    }

    fn arrival(&self, plan: &Plan) -> Option<Arrival> {
        let ray: Ray = self.point.ray_toward(self.direction);
        plan.scene.trace(&ray, self.media, View::WAVELENGTH).arrival
    }

    /// By a delta lobe, or else along the middle of a narrow reflection.
    fn scattered(&self, plan: &Plan, Arrival { surface, .. }: &Arrival, refracts: bool) -> Option<Self> {
        let (scene, normal) = (plan.scene, surface.point.shading_normal);
        let [back, mirrored] = [-self.direction, self.direction.reflect(normal)]
            .map(|vector| Direction { vector, cosine: vector.dot(normal) });
        let delta = |choice: f32| {
            let (sample, direction) = scene.sample_bsdf(surface, back, Vec3::new(0.5, 0.5, choice))?;
            let lobe = DeltaLobe::of(sample).filter(|_| (direction.dot(normal) * back.cosine < 0.0) == refracts)?;
            Some((direction, lobe.fraction.max_element(), 0.0))
        };
        let narrow = || {
            let peak = scene.evaluate_bsdf(surface, back, mirrored);
            let share = peak.value.max_element() * mirrored.cosine.abs() / peak.pdf_to_light;
            (!refracts && peak.pdf_to_light > NARROW)
                .then(|| (mirrored.vector, share, (PI * peak.pdf_to_light).sqrt().recip()))
        };
        let (direction, share, blur) = delta(0.0).or_else(|| delta(1_f32.next_down())).or_else(narrow)?;
        let media = scene.media_toward(surface, direction);
        Some(Self {
            point: surface.point,
            direction,
            media,
            share: self.share * share.min(1.0),
            blur: self.blur.hypot(blur),
        })
    }
}
