//! A position in a description, and the checks on single values there.

use std::cell::RefCell;
use std::fmt::{Debug, Display};

use glam::DVec3;

use super::{Checked, Invalid};
use crate::description::limits::MAX_COORDINATE;
use crate::description::{Color, Transform};

/// A JSON pointer, kept as a chain on the stack so that a valid description allocates nothing.
#[derive(Clone, Copy)]
pub(super) struct At<'a>(Option<(&'a At<'a>, Part<'a>)>, Option<&'a Warnings>);

/// The values that are allowed, and are probably not what was meant.
pub(super) type Warnings = RefCell<Vec<Invalid>>;

#[derive(Clone, Copy)]
enum Part<'a> {
    Key(&'a str),
    Index(usize),
}

impl<'a> At<'a> {
    pub(super) const ROOT: Self = Self(None, None);

    /// A root that keeps warnings.
    pub(super) fn warning_into(warnings: &'a Warnings) -> Self {
        Self(None, Some(warnings))
    }

    pub(super) fn key(&'a self, key: &'a str) -> Self {
        Self(Some((self, Part::Key(key))), self.1)
    }

    pub(super) fn index(&'a self, index: usize) -> Self {
        Self(Some((self, Part::Index(index))), self.1)
    }

    fn pointer(&self) -> String {
        match self.0 {
            None => String::new(),
            Some((parent, Part::Key(key))) => {
                format!("{}/{}", parent.pointer(), key.replace('~', "~0").replace('/', "~1"))
            }
            Some((parent, Part::Index(index))) => format!("{}/{index}", parent.pointer()),
        }
    }

    /// The innermost key.
    fn name(&self) -> &str {
        match self.0 {
            None => "",
            Some((_, Part::Key(key))) => key,
            Some((parent, Part::Index(_))) => parent.name(),
        }
    }

    pub(super) fn fail<T>(&self, cause: impl Display) -> Result<T, Invalid> {
        Err(Invalid { pointer: self.pointer(), cause: cause.to_string() })
    }

    pub(super) fn unknown<'n>(&self, kind: &str, name: &str, known: impl Iterator<Item = &'n str>) -> Checked {
        self.fail(format!("there is no {kind} named `{name}`{}", super::suggestion(name, known)))
    }

    /// Fails with "`key` must …" unless `holds`.
    pub(super) fn must(&self, holds: bool, rule: impl Display) -> Checked {
        if holds { Ok(()) } else { self.fail(format!("`{}` must {rule}", self.name())) }
    }

    pub(super) fn each<T>(&self, items: &[T], mut check: impl FnMut(&T, At) -> Checked) -> Checked {
        items.iter().enumerate().try_for_each(|(index, item)| check(item, self.index(index)))
    }

    pub(super) fn within<T: PartialOrd + Debug>(&self, value: T, least: T, most: T) -> Checked {
        self.must(least <= value && value <= most, format_args!("be from {least:?} to {most:?}, not {value:?}"))
    }

    pub(super) fn finite<T: Into<f64> + Copy + Debug>(&self, values: &[T]) -> Checked {
        match values.iter().find(|&&value| !value.into().is_finite()) {
            Some(value) => self.must(false, format_args!("be finite, not {value:?}")),
            None => Ok(()),
        }
    }

    pub(super) fn positive<T: Into<f64> + Copy + Debug>(&self, value: T) -> Checked {
        self.finite(&[value])?;
        self.must(value.into() > 0.0, format_args!("be above 0, not {value:?}"))
    }

    pub(super) fn not_negative<T: Into<f64> + Copy + Debug>(&self, value: T) -> Checked {
        self.finite(&[value])?;
        self.must(value.into() >= 0.0, format_args!("be 0 or more, not {value:?}"))
    }

    pub(super) fn coordinates<T: Into<f64> + Copy + Debug>(&self, values: &[T]) -> Checked {
        self.finite(values)?;
        let fits = values.iter().all(|&value| value.into().abs() <= MAX_COORDINATE);
        self.must(fits, format_args!("stay within the limit of ±{MAX_COORDINATE:e}"))
    }

    pub(super) fn length(&self, value: f64) -> Checked {
        self.positive(value)?;
        self.coordinates(&[value])
    }

    pub(super) fn direction(&self, direction: [f64; 3]) -> Checked {
        self.coordinates(&direction)?;
        self.must(DVec3::from(direction).try_normalize().is_some(), "have a length above 0")
    }

    pub(super) fn color(&self, color: Color) -> Checked {
        color.rgb().to_array().into_iter().try_for_each(|channel| self.not_negative(channel))
    }

    /// A share of light that a surface passes on. Scenes in other formats exceed 1 now and then, so that only warns.
    pub(super) fn albedo(&self, color: Color) -> Checked {
        self.color(color)?;
        let highest = color.rgb().max_element();
        if let Some(warnings) = self.1.filter(|_| highest > 1.001) {
            let hint = if highest > 2.0 && highest <= 255.0 { "; divide 8-bit values by 255" } else { "" };
            let cause =
                format!("`{}` should be from 0 to 1, not {highest}: the surface creates light{hint}", self.name());
            warnings.borrow_mut().push(Invalid { pointer: self.pointer(), cause });
        }
        Ok(())
    }

    pub(super) fn file(&self, name: &str) -> Checked {
        self.must(!name.is_empty(), "name a file")
    }

    pub(super) fn transform(&self, transform: &Transform) -> Checked {
        let matrix = transform.matrix();
        self.coordinates(&matrix.to_cols_array())?;
        // With unit axes the determinant measures flatness alone, at any scale.
        let [x, y, z] = [0, 1, 2].map(|axis| matrix.matrix3.col(axis).normalize_or_zero());
        let is_invertible = x.cross(y).dot(z).abs() > 1e-12 && matrix.inverse().is_finite();
        self.must(is_invertible, "not be singular: it flattens space, as a scale of 0 does")
    }
}
