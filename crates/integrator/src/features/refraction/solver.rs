//! Finds a refracted path by shooting: Newton's method turns a ray at the receiver until it ends on the light's point.
//!
//! The straight line tells how many surfaces lie between, and gives the first guess.

use glam::Vec3;
use vcm_geometry::{Frame, Ray};
use vcm_scene::materials::Direction;
use vcm_scene::{Arrival, LightRay, Media, Rgb, Scene};

use super::beam::Beam;
use super::{Receiver, Refracted, Refraction};
use crate::vcm::scatter::DeltaLobe;
use crate::vcm::techniques::next_event;

const MOST_STEPS: usize = 6;

/// In radians, by how much the last segment may depart from Snell's law, to end exactly on the light's point.
const TOLERANCE: f32 = 5e-4;

/// In radians. A step that would be longer has left the neighbourhood in which the differentials hold.
const LONGEST_STEP: f32 = 0.3;

/// The path to the point that `light` starts at, or to its direction at infinity. Adds the rays that it traces to `rays`.
pub(crate) fn solve(scene: &Scene, receiver: &Receiver, light: &LightRay, rays: &mut u64) -> Option<Refracted> {
    let mut solver = Solver { scene, receiver, light, rays, refractions: Vec::new(), transmittance: Rgb::ONE };
    let straight = solver.toward_light(receiver.point.position)?;
    let (mut direction, bends) = solver.first_guess(straight)?;
    if !bends {
        let spread = solver.distance_from(receiver.point.position).map_or(1.0, |distance| distance * distance);
        return solver.end_on_light(spread);
    }
    for _ in 0..MOST_STEPS {
        let start = Frame::from_normal(direction);
        let beam = solver.shoot(start)?;
        let last = solver.refractions.last()?;
        let (position, end) = (last.arrival.surface.point.position, Frame::from_normal(last.to_light));
        let (aim, distance) = (end.to_local(solver.toward_light(position)?), solver.distance_from(position));
        let jacobian = beam.jacobian(end, distance);
        let spread = Some(jacobian.determinant().abs()).filter(|spread| spread.is_normal() && aim.z > 0.0)?;
        if aim.truncate().length_squared() < TOLERANCE * TOLERANCE {
            return solver.end_on_light(spread);
        }
        let step = jacobian.inverse() * (aim.truncate() * distance.unwrap_or(1.0));
        direction = start.to_world(step.clamp_length_max(LONGEST_STEP).extend(1.0)).try_normalize()?;
    }
    None
}

/// The surfaces of clear glass on the straight way to the light, if there are some and nothing else is in the way.
pub(crate) fn surfaces_between(scene: &Scene, receiver: &Receiver, light: &LightRay) -> Option<usize> {
    let mut solver = Solver { scene, receiver, light, rays: &mut 0, refractions: Vec::new(), transmittance: Rgb::ONE };
    solver.first_guess(solver.toward_light(receiver.point.position)?)?;
    Some(solver.refractions.len())
}

struct Solver<'a> {
    scene: &'a Scene,
    receiver: &'a Receiver,
    light: &'a LightRay,
    rays: &'a mut u64,
    /// Those of the last ray, and what its segments let through.
    refractions: Vec<Refraction>,
    transmittance: Rgb,
}

impl Solver<'_> {
    fn toward_light(&self, from: Vec3) -> Option<Vec3> {
        if self.light.is_distant {
            Some(-self.light.direction)
        } else {
            (self.light.point.position - from).try_normalize()
        }
    }

    fn distance_from(&self, from: Vec3) -> Option<f32> {
        (!self.light.is_distant).then(|| self.light.point.position.distance(from))
    }

    /// Where a ray ends, and what its way lets through.
    fn trace(&mut self, ray: &Ray, media: Media) -> Option<(Arrival, Rgb)> {
        *self.rays += 1;
        let flight = self.scene.trace(ray, media, self.receiver.wavelength);
        Some((flight.arrival?, flight.transmittance))
    }

    /// How clear glass lets through a ray that comes from the direction `back`, and where it goes.
    fn transmit(&self, arrival: &Arrival, back: Vec3) -> Option<(DeltaLobe, Vec3)> {
        let point = &arrival.surface.point;
        let known = Direction { vector: back, cosine: back.dot(point.shading_normal) };
        // Glass puts its transmission last.
        let (sample, onward) = self.scene.sample_bsdf(&arrival.surface, known, Vec3::splat(1_f32.next_down()))?;
        let sides = [known.cosine, -onward.dot(point.normal)].map(|cosine| cosine * back.dot(point.normal));
        DeltaLobe::of(sample).filter(|_| sides.iter().all(|&side| side > 0.0)).zip(Some(onward))
    }

    /// Goes straight to the light. Gives a direction that allows for each surface's bend, and whether there is any.
    fn first_guess(&mut self, straight: Vec3) -> Option<(Vec3, bool)> {
        let (start, mut media) = (self.receiver.point, self.receiver.media);
        let (mut ray, length) = (start.ray_toward(straight), self.distance_from(start.position));
        let share_of_way = |arrival: &Arrival| {
            length.map_or(0.0, |length| arrival.surface.point.position.distance(start.position) / length)
        };
        // Rounding may put the lamp's own surface a little before its point.
        while let Some((arrival, transmittance)) = self.trace(&ray, media).filter(|it| share_of_way(&it.0) < 1.0 - 1e-5)
        {
            if !self.scene.material(&arrival.surface).is_clear_glass() {
                self.scene.light_at(&arrival, straight).filter(|it| it.light == self.light.light)?;
                break;
            }
            if self.refractions.len() == self.receiver.lengths.longest() {
                return None;
            }
            // Along the straight line light may be totally reflected, and so the lobe is one of a square hit.
            let normal = arrival.surface.point.normal;
            let square = normal * -1_f32.copysign(normal.dot(straight));
            let (lobe, _) = self.transmit(&arrival, -straight).or_else(|| self.transmit(&arrival, square))?;
            self.transmittance *= transmittance;
            self.refractions.push(Refraction { arrival, to_receiver: -straight, to_light: straight, lobe });
            (ray, media) =
                (arrival.surface.point.ray_toward(straight), self.scene.media_toward(&arrival.surface, straight));
        }
        self.receiver.lengths.has(self.refractions.len()).then_some(())?;

        // From the light's end. A bend near the lamp hardly changes the direction at the receiver.
        let (mut guess, mut bent, mut bends) = (straight, straight, false);
        for Refraction { arrival, lobe, .. } in self.refractions.iter().rev() {
            bends |= lobe.index_ratio != 1.0;
            let before = self.transmit(arrival, bent).map_or(bent, |(_, onward)| -onward);
            guess += (before - bent) * (1.0 - share_of_way(arrival));
            bent = before;
        }
        Some((guess.try_normalize()?, bends))
    }

    /// Follows a ray along the frame's normal, through as many refractions as the last.
    fn shoot(&mut self, frame: Frame) -> Option<Beam> {
        let (point, mut media, mut beam) = (self.receiver.point, self.receiver.media, Beam::new(frame));
        let (mut ray, side) = (point.ray_toward(frame.normal), self.toward_light(point.position)?.dot(point.normal));
        (side * frame.normal.dot(point.normal) > 0.0).then_some(())?;
        self.transmittance = Rgb::ONE;
        for number in 0..self.refractions.len() {
            let (arrival, transmittance) =
                self.trace(&ray, media).filter(|it| self.scene.material(&it.0.surface).is_clear_glass())?;
            self.transmittance *= transmittance;
            let (lobe, to_light) = self.transmit(&arrival, -ray.direction)?;
            beam.refract(self.scene, &arrival, [ray.direction, to_light], lobe.index_ratio);
            self.refractions[number] = Refraction { arrival, to_receiver: -ray.direction, to_light, lobe };
            (ray, media) =
                (arrival.surface.point.ray_toward(to_light), self.scene.media_toward(&arrival.surface, to_light));
        }
        Some(beam)
    }

    /// Joins the last refraction to the light, if nothing is in the way.
    fn end_on_light(mut self, spread: f32) -> Option<Refracted> {
        let (surface, mut light_ray) = (self.refractions.last()?.arrival.surface, *self.light);
        let position = surface.point.position;
        light_ray.direction = -self.toward_light(position)?;
        if light_ray.is_distant {
            light_ray.point.position = position;
        }
        self.refractions.last_mut()?.to_light = -light_ray.direction;
        *self.rays += 1;
        let transmittance = self.transmittance * next_event::shadow(self.scene, &surface, &light_ray).transmittance;
        (transmittance != Rgb::ZERO).then_some(Refracted {
            refractions: self.refractions,
            light_ray,
            spread,
            transmittance,
        })
    }
}
