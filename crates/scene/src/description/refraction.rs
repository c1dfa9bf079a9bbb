//! An index of refraction as a function of the wavelength.

use super::{Dispersion, Ior};
use crate::spectrum::{self, D_LINE};

const PLAUSIBLE: std::ops::RangeInclusive<f32> = 0.01..=100.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum IndexOfRefraction {
    Constant(f32),
    /// The coefficients of 1, λ⁻², λ⁻⁴, …, with λ in micrometres.
    Cauchy(Vec<f32>),
    Sellmeier(Vec<[f32; 2]>),
    /// Linear between the entries and level beyond them.
    Table(Vec<[f32; 2]>),
}

impl IndexOfRefraction {
    pub(crate) fn new(ior: &Ior) -> Result<Self, String> {
        let index = match ior {
            Ior::Constant(index) => Self::Constant(*index),
            Ior::Named(name) => Self::Constant(
                spectrum::named_ior(name).ok_or_else(|| unknown("substance", name, spectrum::ior_names()))?,
            ),
            Ior::Dispersive(dispersion) => Self::dispersive(dispersion)?,
        };
        let visible = (400..=700).map(|nanometres| nanometres as f32);
        if let Some(nanometres) = visible.clone().find(|&nanometres| !PLAUSIBLE.contains(&index.at(nanometres))) {
            let place = if index.disperses() { format!(" at {nanometres} nm") } else { String::new() };
            let (least, most) = PLAUSIBLE.into_inner();
            return Err(format!("must be from {least} to {most}, but is {}{place}", index.at(nanometres)));
        }
        let is_level = visible.map(|nanometres| index.at(nanometres)).all(|value| value == index.nominal());
        Ok(if is_level { Self::Constant(index.nominal()) } else { index })
    }

    fn dispersive(dispersion: &Dispersion) -> Result<Self, String> {
        Ok(match dispersion {
            Dispersion::Abbe { ior, number } if *number > 0.0 => {
                // The Abbe number is (n_d − 1) / (n_F − n_C), at hydrogen's blue and red lines.
                let slope = (ior - 1.0) / number / (inverse_square(486.13) - inverse_square(656.27));
                Self::Cauchy(vec![ior - slope * inverse_square(D_LINE), slope])
            }
            Dispersion::Abbe { number, .. } => return Err(format!("the Abbe number must be above 0, but is {number}")),
            Dispersion::Cauchy(terms) => Self::Cauchy(terms.clone()),
            Dispersion::Sellmeier(terms) => {
                if let Some([_, pole]) = terms.iter().find(|[_, pole]| (0.16..=0.49).contains(pole)) {
                    return Err(format!("the Sellmeier term with C = {pole} µm² is infinite in visible light"));
                }
                Self::Sellmeier(terms.clone())
            }
            Dispersion::Table(rows) if !rows.is_empty() && rows.is_sorted_by(|a, b| a[0] < b[0]) => {
                Self::Table(rows.clone())
            }
            Dispersion::Table(_) => return Err("the table needs at least one row, and rising wavelengths".into()),
            Dispersion::Glass(name) => Self::Sellmeier(
                spectrum::named_glass(name).ok_or_else(|| unknown("glass", name, spectrum::glass_names()))?.to_vec(),
            ),
        })
    }

    #[inline]
    pub(crate) fn at(&self, nanometres: f32) -> f32 {
        match self {
            Self::Constant(index) => *index,
            Self::Cauchy(terms) => {
                let variable = inverse_square(nanometres);
                terms.iter().rev().fold(0.0, |sum, term| sum * variable + term)
            }
            Self::Sellmeier(terms) => spectrum::sellmeier(terms, nanometres),
            Self::Table(rows) => {
                let next = rows.partition_point(|row| row[0] < nanometres);
                let ([start, first], [end, last]) = (rows[next.saturating_sub(1)], rows[next.min(rows.len() - 1)]);
                if start == end { first } else { first + (last - first) * (nanometres - start) / (end - start) }
            }
        }
    }

    /// The index for yellow light.
    pub(crate) fn nominal(&self) -> f32 {
        self.at(D_LINE)
    }

    #[inline]
    pub(crate) fn disperses(&self) -> bool {
        !matches!(self, Self::Constant(_))
    }
}

/// In µm⁻².
fn inverse_square(nanometres: f32) -> f32 {
    1e6 / (nanometres * nanometres)
}

/// The error for a name that is in no table of substances.
pub(crate) fn unknown(kind: &str, name: &str, known: impl Iterator<Item = &'static str>) -> String {
    format!("no {kind} is named \"{name}\"; known are {}", known.collect::<Vec<_>>().join(", "))
}
