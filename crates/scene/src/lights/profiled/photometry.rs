//! Measured lamps: intensities on a grid of angles, as IES LM-63 tabulates them, linear in between.
//!
//! Each of the three coordinate systems is a globe with its own polar axis. The grid's cells are the sampling cells,
//! so a narrow beam is sampled as finely as it was measured.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec2, Vec3};

use super::super::aim::placement;
use super::super::cells::Detail;
use super::{Profile, Profiled};
use crate::Rgb;
use crate::description::{self, Photometry};

impl Profiled {
    pub fn ies(light: &description::Ies, origin: DVec3) -> Result<Self, String> {
        if let Some(file) = &light.file {
            return Err(format!("the profile `{file}` is not loaded"));
        }
        let vertical = (0..).zip(&light.vertical_angles).map(|(start, &angle)| Line { angle: angle.into(), start });
        let (vertical, horizontal) = (vertical.collect(), unfolded(light));
        let from_pole = |lines: Vec<Line>| lines.into_iter().rev().map(|line| line.at(90.0 - line.angle)).collect();
        let (right, up, ahead) = (DVec3::X, DVec3::Y, DVec3::Z);
        let (parallels, meridians, axes) = match light.system {
            Photometry::A => (from_pole(vertical), horizontal, DMat3::from_cols(ahead, right, up)),
            Photometry::B => (from_pole(horizontal), vertical, DMat3::from_cols(ahead, up, right)),
            _ => (vertical, horizontal, DMat3::IDENTITY),
        };
        let in_radians = |lines: Vec<Line>| lines.iter().map(|line| line.at(line.angle.to_radians())).collect();
        let web =
            Web { parallels: in_radians(parallels), meridians: in_radians(meridians), values: light.candela.concat() };
        let detail = Detail { cells: web.size().as_usizevec2(), looks: 2 };
        let placed = placement(light.position, light.direction, light.up, &light.transform, origin);
        Ok(Self::new("ies", web, detail, placed * DAffine3::from_mat3(axes)))
    }
}

/// A parallel or a meridian. Where two cross, the sum of their `start`s is the index of the value.
#[derive(Clone, Copy)]
struct Line {
    angle: f64,
    start: usize,
}

impl Line {
    fn at(self, angle: f64) -> Self {
        Self { angle, ..self }
    }
}

/// The horizontal angles, in degrees, with those that the table's symmetry implies.
fn unfolded(light: &description::Ies) -> Vec<Line> {
    let starts = (0..).step_by(light.vertical_angles.len());
    let mut lines: Vec<Line> =
        starts.zip(&light.horizontal_angles).map(|(start, &angle)| Line { angle: angle.into(), start }).collect();
    let mirror = |lines: &mut Vec<Line>, plane: f64| {
        lines.extend(lines.clone().into_iter().map(|line| line.at(2.0 * plane - line.angle)));
        lines.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        lines.dedup_by(|a, b| a.angle == b.angle);
    };
    let ends = |lines: &[Line]| (lines[0].angle, lines[lines.len() - 1].angle);
    if light.system != Photometry::C {
        if lines[0].angle == 0.0 {
            mirror(&mut lines, 0.0);
        }
        return lines;
    }
    if ends(&lines) == (0.0, 90.0) {
        mirror(&mut lines, 90.0);
    }
    let (first, last) = ends(&lines);
    if last - first == 180.0 {
        mirror(&mut lines, last);
    } else if last - first < 360.0 {
        lines.push(lines[0].at(first + 360.0));
    }
    lines
}

/// Within a cell, a place is linear in the azimuth and in the cosine of the polar angle, which keeps areas.
struct Web {
    /// By rising polar angle.
    parallels: Vec<Line>,
    /// By rising azimuth.
    meridians: Vec<Line>,
    values: Vec<f32>,
}

/// One cell of the web, and a place within it.
struct Patch {
    meridians: [Line; 2],
    parallels: [Line; 2],
    within: DVec2,
}

impl Web {
    fn size(&self) -> DVec2 {
        DVec2::new(self.meridians.len() as f64, self.parallels.len() as f64) - 1.0
    }

    fn patch(&self, place: Vec2) -> Patch {
        let at = place.as_dvec2() * self.size();
        let cell = at.min(self.size() - 1.0).as_usizevec2();
        let pair = |lines: &[Line], first: usize| [lines[first], lines[first + 1]];
        let within = at - cell.as_dvec2();
        Patch { meridians: pair(&self.meridians, cell.x), parallels: pair(&self.parallels, cell.y), within }
    }
}

impl Patch {
    fn cosines(&self) -> [f64; 2] {
        self.parallels.map(|line| line.angle.cos())
    }

    fn cosine(&self) -> f64 {
        lerp(self.cosines(), self.within.y)
    }
}

impl Profile for Web {
    fn direction_of(&self, place: Vec2) -> Vec3 {
        let patch = self.patch(place);
        let (azimuth, cosine) = (lerp(patch.meridians.map(|line| line.angle), patch.within.x), patch.cosine());
        (DVec2::from_angle(azimuth) * (1.0 - cosine * cosine).max(0.0).sqrt()).extend(cosine).as_vec3()
    }

    fn place_of(&self, direction: Vec3) -> Option<Vec2> {
        let (across, first) = (direction.truncate().as_dvec2(), self.meridians[0].angle);
        let x = position(&self.meridians, first + (across.to_angle() - first).rem_euclid(TAU), |angle| angle)?;
        let y = position(&self.parallels, across.length().atan2(direction.z.into()), f64::cos)?;
        Some((DVec2::new(x, y) / self.size()).as_vec2())
    }

    fn solid_angle_per_area(&self, place: Vec2, _direction: Vec3) -> f32 {
        let patch = self.patch(place);
        let ([west, east], [north, south]) = (patch.meridians, patch.cosines());
        ((east.angle - west.angle) * (north - south) * self.size().element_product()) as f32
    }

    fn value(&self, place: Vec2, _direction: Vec3) -> Rgb {
        let patch = self.patch(place);
        let down = inverse_lerp(patch.parallels.map(|line| line.angle), patch.cosine().clamp(-1.0, 1.0).acos());
        let along =
            |meridian: Line| lerp(patch.parallels.map(|line| self.values[meridian.start + line.start].into()), down);
        Rgb::splat(lerp(patch.meridians.map(along), patch.within.x).max(0.0) as f32)
    }
}

/// The number of the interval that holds `angle`, plus the share of it, measured by `scale`, that lies before.
fn position(lines: &[Line], angle: f64, scale: fn(f64) -> f64) -> Option<f64> {
    let next = lines.partition_point(|line| line.angle < angle).max(1);
    let ends = [lines[next - 1], *lines.get(next)?].map(|line| line.angle);
    (angle >= ends[0]).then(|| (next - 1) as f64 + inverse_lerp(ends.map(scale), scale(angle)))
}

fn lerp([start, end]: [f64; 2], share: f64) -> f64 {
    start + (end - start) * share
}

fn inverse_lerp([start, end]: [f64; 2], value: f64) -> f64 {
    (value - start) / (end - start)
}
