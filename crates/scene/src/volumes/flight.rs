//! Free flight: a walk's ray goes on until it meets a surface or scatters in a medium.

use std::ops::ControlFlow::{self, Break, Continue};

use glam::Vec2;
use vcm_geometry::{Hit, Ray};

use super::Volume;
use super::collision::{Spot, albedo};
use super::medium::Coefficients;
use super::tracking::{Steps, Unscattered, attenuation, optical_depth};
use crate::tracing::{End, Leg};
use crate::{Flight, Media, Rgb, Scene};

/// How likely each colour channel is to have drawn all of a subpath's flights so far. The mean is 1.
///
/// A subpath's distances are in effect those of one channel, and its throughput is over the mean of the three channels'
/// densities. A new choice for each flight would multiply the noise of every choice.
#[derive(Clone, Copy, Debug)]
pub struct Channels(Rgb);

impl Default for Channels {
    fn default() -> Self {
        Self(Rgb::ONE)
    }
}

impl Scene {
    /// As [`Self::trace_from`], but the ray may end in a medium. `u` is uniform in [0, 1)².
    ///
    /// The flight's `transmittance` is over the density of its length, and holds the scattering coefficient at its end.
    pub fn fly(
        &self,
        first_hit: Option<Hit>,
        (ray, media): (&Ray, Media),
        wavelength: f32,
        channels: &mut Channels,
        u: Vec2,
    ) -> Flight {
        let mut walker = Walker {
            channel: channel_of(channels.0, u.y),
            to_next: optical_depth(u.x),
            steps: Steps::along(ray, u.x),
            density: Rgb::ONE,
            unabsorbed: Rgb::ONE,
            unscattered: Unscattered::CERTAIN,
        };
        let end = self.follow(first_hit, *ray, f32::INFINITY, media, |leg| walker.cross(self, leg));
        let arrival = match end {
            End::Halted((spot, coefficients)) => Some(self.arrive_in_medium(spot, coefficients)),
            End::Surface(stop) => Some(self.arrive(stop, wavelength)),
            End::Reached => None,
            End::Stuck => return Flight { arrival: None, transmittance: Rgb::ZERO, unscattered: 1.0 },
        };
        let ratio = walker.density / (channels.0.dot(walker.density) / 3.0).max(f32::MIN_POSITIVE);
        channels.0 *= ratio;
        Flight { arrival, transmittance: walker.unabsorbed * ratio, unscattered: walker.unscattered.get() }
    }
}

fn channel_of(shares: Rgb, u: f32) -> usize {
    let target = u * shares.element_sum();
    let channel = usize::from(target >= shares.x) + usize::from(target >= shares.x + shares.y);
    if shares[channel] > 0.0 { channel } else { shares.max_position() }
}

struct Walker {
    /// The one whose extinction decides.
    channel: usize,
    /// The optical depth that is left before the next collision.
    to_next: f32,
    steps: Steps,
    /// Of the flight so far, if each channel had drawn it.
    density: Rgb,
    /// What multiplies the throughput beside `density`.
    unabsorbed: Rgb,
    unscattered: Unscattered,
}

impl Walker {
    #[inline(always)]
    fn cross(&mut self, scene: &Scene, leg: Leg) -> ControlFlow<(Spot, Coefficients)> {
        let collision = scene.volume_along(&leg).and_then(|(medium, volume)| {
            let found = match volume.extinction {
                Some(extinction) => self.cross_uniform(volume, extinction, &leg),
                None => self.cross_grid(volume, &leg),
            };
            Some((medium, found?))
        });
        self.unabsorbed *= scene.unabsorbed(leg.media, collision.map_or(leg.length, |(_, (distance, _))| distance));
        let Some((medium, (distance, coefficients))) = collision else { return Continue(()) };
        self.density *= coefficients.extinction;
        self.unabsorbed *= albedo(coefficients);
        let (position, unscattered) = (leg.clear_of_end(distance), self.unscattered.get());
        Break((Spot { position, media: leg.media, medium, distance: leg.start + distance, unscattered }, coefficients))
    }

    #[inline(always)]
    fn cross_uniform(&mut self, volume: &Volume, extinction: Rgb, leg: &Leg) -> Option<(f32, Coefficients)> {
        if !volume.scatters {
            self.unabsorbed *= attenuation(extinction, leg.length);
            return None;
        }
        let distance = (self.to_next / extinction[self.channel]).min(leg.length);
        let through = attenuation(extinction, distance);
        self.to_next = (self.to_next - extinction[self.channel] * distance).max(f32::MIN_POSITIVE);
        self.density *= through;
        self.unscattered = self.unscattered.times(through);
        (distance < leg.length).then(|| (distance, volume.medium.at(leg.ray.at(distance))))
    }

    /// Delta tracking: a tentative collision is real with the chance extinction / majorant.
    fn cross_grid(&mut self, volume: &Volume, leg: &Leg) -> Option<(f32, Coefficients)> {
        let end = self.steps.track((volume, leg), &mut self.to_next, |steps, tentative| {
            let null = tentative.null_share();
            if steps.next() >= null[self.channel] {
                return Break(tentative);
            }
            self.density *= null / null[self.channel];
            Continue(())
        });
        let (depth, collision) = match end {
            Break(real) => (real.depth, Some((real.distance, real.coefficients))),
            Continue(depth) => (depth, None),
        };
        self.unscattered = self.unscattered.times(Rgb::splat((-depth).exp()));
        collision
    }
}
