//! The curve that a lathe turns, in the plane where x is the radius and y the height.

use std::f64::consts::PI;

use glam::DVec2;

use super::polygon::{self_contact, signed_area};
use super::{check_range, checked_points};
use crate::recipes::Revolution;

const MAX_POINTS: usize = 4096;
/// Steps along the whole curve. It bounds the search for crossings, which is quadratic at worst.
const MAX_STATIONS: usize = 1 << 16;
/// How often a span may be halved. Only a cusp gets that far.
const MAX_HALVINGS: u32 = 16;
/// Points that turn by less than this, in radians, are in a line.
const STRAIGHT: f64 = 1e-6;

/// A point of the curve and its direction there. A corner is two stations at one point.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Station {
    pub point: DVec2,
    pub tangent: DVec2,
}

/// The straight line between two successive points.
#[derive(Clone, Copy)]
struct Chord {
    ends: [DVec2; 2],
    direction: DVec2,
    length: f64,
    /// Whether each end was written twice.
    doubled: [bool; 2],
}

pub(super) fn trace(shape: &Revolution) -> Result<Vec<Station>, String> {
    check_range("crease_angle", shape.crease_angle, 0.0..=180.0)?;
    let crease = shape.smooth.then_some(shape.crease_angle.to_radians());
    let spline = Spline { chords: chords(shape.profile)?, crease };
    let mut stations = Vec::new();
    for span in 0..spline.chords.len() {
        let curve = spline.bezier(span);
        let start = Station { point: curve[0], tangent: (curve[1] - curve[0]).normalize() };
        if stations.last().is_none_or(|last: &Station| !last.tangent.abs_diff_eq(start.tangent, STRAIGHT)) {
            stations.push(start);
        }
        flatten(curve, PI / f64::from(shape.segments), MAX_HALVINGS, &mut stations);
        if stations.len() > MAX_STATIONS {
            return Err(format!("the smooth `profile` needs over {MAX_STATIONS} steps: lower `segments`"));
        }
    }

    let mut path: Vec<DVec2> = stations.iter().map(|station| station.point).collect();
    path.dedup();
    let advice = if shape.smooth { ": add points there, or lower `crease_angle`" } else { "" };
    if let Some(point) = path.iter().find(|point| point.x < 0.0) {
        return Err(format!("the curve through `profile` crosses the axis near z = {:.4}{advice}", point.y));
    }
    if let Some(point) = self_contact(&path) {
        return Err(format!("`profile` touches or crosses itself near {point:.4}{advice}"));
    }
    Ok(stations)
}

/// Whether the inside lies to the curve's right. An open curve is closed by way of the axis, and a flat one faces up.
pub(super) fn runs_clockwise(stations: &[Station]) -> bool {
    let (first, last) = (stations[0].point, stations[stations.len() - 1].point);
    let points = stations.iter().map(|station| station.point);
    let area = signed_area(&points.chain([last.with_x(0.0), first.with_x(0.0)]).collect::<Vec<_>>());
    if area == 0.0 { first.x < last.x } else { area < 0.0 }
}

fn chords(profile: &[[f64; 2]]) -> Result<Vec<Chord>, String> {
    let points = checked_points("profile", profile, 2..=MAX_POINTS)?;
    if let Some(index) = points.iter().position(|point| point.x < 0.0) {
        return Err(format!("`profile[{index}]` has a negative radius"));
    }
    let repeats: Vec<&[DVec2]> = points.chunk_by(|a, b| a.as_vec2() == b.as_vec2()).collect();
    if repeats.len() < 2 {
        return Err("`profile` needs 2 different points".into());
    }
    let chord = |pair: &[&[DVec2]]| {
        let ends = [pair[0][0], pair[1][0]];
        if ends[0].x == 0.0 && ends[1].x == 0.0 {
            return Err(format!("`profile` runs along the axis from {}: it need only start and end there", ends[0]));
        }
        let (direction, length) = (ends[1] - ends[0]).normalize_and_length();
        Ok(Chord { ends, direction, length, doubled: [pair[0].len() > 1, pair[1].len() > 1] })
    };
    repeats.windows(2).map(chord).collect()
}

/// A cubic for each chord. At each point it heads along the circle through that point and its two neighbours.
struct Spline {
    chords: Vec<Chord>,
    /// The sharpest turn that is still smoothed, if any is.
    crease: Option<f64>,
}

impl Spline {
    fn is_smooth_turn(&self, from: DVec2, to: DVec2) -> bool {
        self.crease.is_some_and(|crease| from.angle_to(to).abs() <= crease + STRAIGHT)
    }

    /// The span that goes on smoothly from the given `end`, 0 or 1, of `span`.
    fn neighbour(&self, span: usize, end: usize) -> Option<usize> {
        let count = self.chords.len();
        let other = if end == 0 { (span + count - 1) % count } else { (span + 1) % count };
        let (own, next) = (&self.chords[span], &self.chords[other]);
        let joined = own.ends[end] == next.ends[1 - end] && !own.doubled[end] && !next.doubled[1 - end];
        (joined && self.is_smooth_turn(own.direction, next.direction)).then_some(other)
    }

    fn is_straight(&self, span: usize) -> bool {
        let direction = self.chords[span].direction;
        let mut neighbours = [0, 1].into_iter().filter_map(|end| self.neighbour(span, end));
        neighbours.any(|other| self.chords[other].direction.angle_to(direction).abs() < STRAIGHT)
    }

    /// The direction at one end of a span, unless that end is free: a corner, or the end of the curve.
    fn tangent(&self, span: usize, end: usize) -> Option<DVec2> {
        let own = &self.chords[span];
        if self.is_straight(span) {
            return Some(own.direction);
        }
        if let Some(other) = self.neighbour(span, end) {
            let next = &self.chords[other];
            let along_circle = (own.direction * next.length + next.direction * own.length).normalize_or(own.direction);
            return Some(if self.is_straight(other) { next.direction } else { along_circle });
        }
        // On the axis the curve goes on into its mirror image.
        let is_pole = own.ends[end].x == 0.0 && !own.doubled[end];
        let mirrored = own.direction.with_y(-own.direction.y);
        (is_pole && self.is_smooth_turn(own.direction, mirrored)).then(|| DVec2::X * own.direction.x.signum())
    }

    fn bezier(&self, span: usize) -> [DVec2; 4] {
        let chord = &self.chords[span];
        let handle = |end: usize| {
            // A free end mirrors the other end's direction in the chord, as an arc would.
            let as_arc = || self.tangent(span, 1 - end).map(|other| -other.reflect(chord.direction));
            let tangent = self.tangent(span, end).or_else(as_arc).unwrap_or(chord.direction);
            // A short neighbour sets the direction, and must not make a long span bulge.
            let neighbour = self.neighbour(span, end).or(self.neighbour(span, 1 - end));
            let length = neighbour.map_or(chord.length, |other| chord.length.min(2.0 * self.chords[other].length));
            // This length puts the middle of the cubic on the arc.
            tangent * length * 2.0 / (3.0 * (1.0 + tangent.dot(chord.direction).max(0.0)))
        };
        [chord.ends[0], chord.ends[0] + handle(0), chord.ends[1] - handle(1), chord.ends[1]]
    }
}

/// Appends stations after the curve's start, halving it (de Casteljau) until it heads within `tolerance` radians of
/// its chord at both ends.
fn flatten([a, b, c, d]: [DVec2; 4], tolerance: f64, halvings: u32, stations: &mut Vec<Station>) {
    if halvings == 0 || [b - a, d - c].iter().all(|heading| heading.angle_to(d - a).abs() <= tolerance) {
        return stations.push(Station { point: d, tangent: (d - c).normalize() });
    }
    let (ab, bc, cd) = (a.midpoint(b), b.midpoint(c), c.midpoint(d));
    let (abc, bcd) = (ab.midpoint(bc), bc.midpoint(cd));
    let middle = abc.midpoint(bcd);
    flatten([a, ab, abc, middle], tolerance, halvings - 1, stations);
    flatten([middle, bcd, cd, d], tolerance, halvings - 1, stations);
}
