//! Henyey and Greenstein's phase function: how a medium scatters. It has no normal, so any frame will do.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use vcm_geometry::Frame;

use super::model::{Lobes, Scatter};
use super::{Evaluation, Rgb, Sample, Site};

#[derive(Debug)]
pub(super) struct Phase {
    /// The mean cosine of the angle by which a path turns.
    pub g: f32,
}

impl Scatter for Phase {
    fn evaluate(&self, _: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        // This is 1 + g² − 2g cos θ, in a form that does not cancel at the peak.
        let strength = self.g.abs();
        let off_peak = (to_camera + to_light * 1_f32.copysign(self.g)).length_squared();
        let base = (1.0 - strength).powi(2) + strength * off_peak;
        let density = (1.0 - strength) * (1.0 + strength) / (4.0 * PI * base * base.sqrt());
        Evaluation { value: Rgb::splat(density), pdf_to_light: density, pdf_to_camera: density }
    }

    fn sample(&self, _: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        // The inverse of the distribution of 1 − cos θ, from the peak, with no division by g.
        let (strength, toward_peak) = (self.g.abs(), 1.0 - u.x);
        let squeeze = (1.0 - strength) / (1.0 - strength + 2.0 * strength * toward_peak);
        let from_peak = (2.0 * u.x * squeeze * squeeze * (1.0 + strength * toward_peak)).min(2.0);
        let across = Vec2::from_angle(TAU * u.y) * (from_peak * (2.0 - from_peak)).sqrt();
        let peak = Frame::from_normal(known * -1_f32.copysign(self.g));
        Some(Sample::Smooth { direction: peak.to_world(across.extend(1.0 - from_peak)) })
    }

    fn albedo(&self, _: Vec2) -> Rgb {
        Rgb::ONE
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.transmitting()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Legendre moments of this phase function are the powers of g.
    #[test]
    fn samples_have_the_moments_of_the_function_and_its_density() {
        const STEPS: usize = 20_000;
        let (site, known) = (Site { uv: Vec2::ZERO, eta: 1.0 }, Vec3::new(0.6, 0.0, -0.8));
        for g in [0.0, 1e-6, 0.3, -0.5, 0.9] {
            let (phase, mut sums) = (Phase { g }, glam::DVec3::ZERO);
            for step in 0..STEPS {
                let u = Vec3::new((step as f32 + 0.5) / STEPS as f32, (step as f32 * 0.618).fract(), 0.0);
                let Some(Sample::Smooth { direction }) = phase.sample(site, known, u) else { panic!("no sample") };
                let (cosine, density) = (-known.dot(direction), phase.evaluate(site, known, direction).pdf_to_light);
                sums += Vec3::new(cosine, 1.5 * cosine * cosine - 0.5, 1.0 / (4.0 * PI * density)).as_dvec3();
            }
            let means = (sums / STEPS as f64).as_vec3();
            assert!(means.abs_diff_eq(Vec3::new(g, g * g, 1.0), 1e-3), "g = {g}: {means}");
        }
    }
}
