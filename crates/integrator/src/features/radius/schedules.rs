//! How the merge radius changes from one iteration to the next.

use statrs::function::gamma::ln_gamma;
use vcm_scene::description::{ScheduleName, Settings};

use super::formula::Formula;

/// A rule for the merge radius, for [`Renderer::with_schedule`](crate::Renderer::with_schedule).
///
/// The image converges if the radius tends to 0, and its square does so more slowly than 1 / iteration.
///
/// ```
/// use vcm_integrator::Schedule;
///
/// /// Halves the radius whenever the iteration count has grown 64-fold.
/// struct Staircase;
///
/// impl Schedule for Staircase {
///     fn scale(&self, iteration: u64) -> f64 {
///         0.5_f64.powi(iteration.ilog(64) as i32)
///     }
/// }
///
/// assert_eq!(Staircase.scale(64), 0.5);
/// ```
pub trait Schedule: Send + Sync {
    /// The radius in an iteration, counted from 1, over the `radius` setting. It must be finite and above 0.
    fn scale(&self, iteration: u64) -> f64;

    /// Why the image does not converge under this schedule, if it does not.
    fn caveat(&self) -> Option<String> {
        None
    }
}

/// The schedule that resolved settings name, for a mean first radius in scene units.
///
/// Where each pixel has a radius of its own, this one serves the pilot passes, and gives `appm` its bounds.
pub(crate) fn schedule_of(settings: &Settings, first_radius: f64) -> Result<Box<dyn Schedule>, String> {
    let alpha = settings.alpha.unwrap_or(1.0);
    Ok(match settings.schedule {
        Some(ScheduleName::Power | ScheduleName::Appm) => Box::new(Power { alpha }),
        Some(ScheduleName::KnausZwicker) => Box::new(KnausZwicker { alpha }),
        Some(ScheduleName::Constant) => Box::new(Power { alpha: 1.0 }),
        Some(ScheduleName::Table) => Box::new(Table(settings.radii.clone().unwrap_or_default())),
        Some(ScheduleName::Sppm) => Box::new(PerPixel { alpha: Some(alpha) }),
        Some(ScheduleName::Cppm) => Box::new(PerPixel { alpha: None }),
        Some(ScheduleName::Formula) => {
            let text = settings.formula.as_deref().unwrap_or_default();
            // Without merging there is no radius, but the formula is still checked.
            let formula = Formula::new(text, if first_radius > 0.0 { first_radius } else { 1.0 }, alpha);
            Box::new(formula.map_err(|cause| format!("in the formula `{text}`, {cause}"))?)
        }
        other => return Err(format!("the schedule {other:?} is not implemented")),
    })
}

fn caveat_of(alpha: f64) -> Option<String> {
    (alpha >= 1.0)
        .then(|| "the radius never shrinks, so the blur of merging stays and the image does not converge".into())
}

struct Power {
    alpha: f64,
}

impl Schedule for Power {
    fn scale(&self, iteration: u64) -> f64 {
        (iteration as f64).powf((self.alpha - 1.0) / 2.0)
    }

    fn caveat(&self) -> Option<String> {
        caveat_of(self.alpha)
    }
}

/// r²ᵢ₊₁ = r²ᵢ (i + α)/(i + 1), as the closed form of the product, so that a shard can start anywhere.
struct KnausZwicker {
    alpha: f64,
}

impl Schedule for KnausZwicker {
    fn scale(&self, iteration: u64) -> f64 {
        let (i, alpha) = (iteration as f64, self.alpha);
        ((ln_gamma(i + alpha) - ln_gamma(1.0 + alpha) - ln_gamma(i + 1.0)) / 2.0).exp()
    }

    fn caveat(&self) -> Option<String> {
        caveat_of(self.alpha)
    }
}

struct PerPixel {
    alpha: Option<f64>,
}

impl Schedule for PerPixel {
    fn scale(&self, _: u64) -> f64 {
        1.0
    }

    fn caveat(&self) -> Option<String> {
        self.alpha.and_then(caveat_of)
    }
}

impl Schedule for Formula {
    fn scale(&self, iteration: u64) -> f64 {
        Formula::scale(self, iteration)
    }

    /// Judges by the exponent of the iteration, far beyond any render's length.
    fn caveat(&self) -> Option<String> {
        let (early, late) = (self.scale(1 << 30), self.scale(1 << 40));
        let fault = match (late / early).log2() / 10.0 {
            exponent if !(exponent.is_finite() && late > 0.0) => "does not stay positive and finite",
            exponent if exponent > -1e-3 => "does not shrink to 0, so the blur of merging stays",
            exponent if exponent < -0.499 => "shrinks as fast as i^-0.5 or faster, so the noise of merging stays",
            _ => return None,
        };
        Some(format!("in the long run the formula's radius {fault} and the image does not converge"))
    }
}

/// Never empty.
struct Table(Vec<f64>);

impl Schedule for Table {
    fn scale(&self, iteration: u64) -> f64 {
        self.0[iteration.min(self.0.len() as u64) as usize - 1] / self.0[0]
    }

    fn caveat(&self) -> Option<String> {
        let end = self.0.len();
        Some(format!(
            "after iteration {end} the table's last radius holds, so its blur stays and the image does not converge"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_form_follows_knaus_and_zwickers_recurrence() {
        let (schedule, mut squared) = (KnausZwicker { alpha: 0.7 }, 1.0_f64);
        for iteration in 1..5000 {
            assert!((schedule.scale(iteration) / squared.sqrt() - 1.0).abs() < 1e-8);
            squared *= (iteration as f64 + 0.7) / (iteration as f64 + 1.0);
        }
    }

    #[test]
    fn a_table_holds_its_last_radius() {
        assert_eq!([1, 2, 3, 9].map(|iteration| Table(vec![4.0, 2.0, 1.0]).scale(iteration)), [1.0, 0.5, 0.25, 0.25]);
    }

    #[test]
    fn the_power_schedule_halves_the_radius_in_256_iterations_by_default() {
        assert!((Power { alpha: 0.75 }.scale(256) - 0.5).abs() < 1e-12);
    }
}
