//! Welds pieces into shells along the edges that they share, whatever their objects and materials.

use std::collections::{BTreeMap, HashSet};

use glam::{DVec3, Vec3};
use vcm_geometry::{Bounds, SurfacePoint};

use super::patches::{Measures, RimEdge};
use super::pieces::{Model, Piece, Pieces};
use super::sets::{Sets, merge_points};
use crate::materials::Boundary;

/// Ends of edges are welded if they are closer than this share of their pieces' size.
const WELD_TOLERANCE: f64 = 1e-5;

/// Rims that share no edges still belong together if they are closer than this share of the smaller shell's size.
const CRACK_WIDTH: f64 = 0.02;

/// A connected surface whose pieces all face the same way.
pub(super) struct Shell {
    /// Each piece, and whether it had to be turned round.
    pub members: Vec<(usize, bool)>,
    /// The first object of the refracting material that covers most of it. That material fills it.
    pub object: u32,
    pub measures: Measures,
    pub bounds: Bounds,
    /// Empty if it is closed.
    pub rim: Vec<RimEdge>,
    /// Whether its parts only run side by side, so that `rim` holds cracks as well as openings.
    pub is_cracked: bool,
}

impl Shell {
    fn new(model: &Model, pieces: &[Piece], members: Vec<(usize, bool)>, rim: Vec<RimEdge>) -> Self {
        let (mut measures, mut bounds, mut by_material) = (Measures::default(), Bounds::EMPTY, BTreeMap::new());
        for &(piece, is_reversed) in &members {
            let Piece { object, measures: own, .. } = pieces[piece];
            measures.add(own, is_reversed);
            bounds = bounds.union(pieces[piece].bounds);
            if model.boundary(object).is_some() {
                by_material.entry(model.material_of[object as usize]).or_insert((object, 0.0)).1 += own.area;
            }
        }
        let widest = by_material.into_values().rev().max_by(|a, b| a.1.total_cmp(&b.1));
        let object = widest.map_or(pieces[members[0].0].object, |(object, _)| object);
        Self { members, object, measures, bounds, rim, is_cracked: false }
    }

    pub fn reverse(&mut self) {
        self.members.iter_mut().for_each(|(_, is_reversed)| *is_reversed ^= true);
        self.rim.iter_mut().for_each(|edge| edge.reverse());
        (self.measures.vector_area, self.measures.volume) = (-self.measures.vector_area, -self.measures.volume);
    }

    pub fn size(&self) -> f64 {
        self.bounds.diagonal().length().into()
    }

    /// Negative if the shell faces inward. If it is open, this is about the volume that closing it would give.
    pub fn volume(&self) -> f64 {
        self.measures.volume - self.bounds.center().as_dvec3().dot(self.measures.vector_area) / 3.0
    }

    /// A ball's diameter, a cube's side, or three times a plate's thickness.
    pub fn thickness(&self) -> f64 {
        6.0 * self.volume().abs() / self.measures.area
    }

    /// The length of the mean normal: 1 if the shell is flat, ½ for a hemisphere, 0 if it is closed.
    pub fn flatness(&self) -> f64 {
        self.measures.vector_area.length() / self.measures.area
    }

    pub fn is_flat(&self) -> bool {
        self.flatness() > 0.99999
    }

    /// The direction of the mean normal.
    pub fn facing(&self) -> DVec3 {
        self.measures.vector_area.normalize_or_zero()
    }

    pub fn is_flat_and_opposite(&self, other: &Self) -> bool {
        self.is_flat() && other.is_flat() && self.facing().dot(other.facing()) < -0.9999
    }

    /// Points that are spread evenly over the shell. Their normals face as the shell does.
    pub fn probes(&self, model: &Model, pieces: &[Piece], count: u32) -> Vec<SurfacePoint> {
        let (mut member, mut before) = (0, 0.0);
        let area_of = |member: usize| pieces[self.members[member].0].measures.area;
        let probe = |number: u32| {
            let area = self.measures.area * (f64::from(number) + 0.5) / f64::from(count);
            while before + area_of(member) < area && member + 1 < self.members.len() {
                (before, member) = (before + area_of(member), member + 1);
            }
            let (piece, is_reversed) = self.members[member];
            let point = pieces[piece].probe(model.geometry, (area - before) / area_of(member), number);
            SurfacePoint { normal: if is_reversed { -point.normal } else { point.normal }, ..point }
        };
        (0..count).map(probe).collect()
    }

    /// At most `count` edges, spread over the rim.
    pub fn rim_probes(&self, count: usize) -> impl ExactSizeIterator<Item = &RimEdge> {
        self.rim.iter().step_by(self.rim.len().div_ceil(count).max(1))
    }
}

/// Whether two surfaces claim the same interior. One with a fixed `outside_ior` says only how that absorbs.
pub(super) fn enclose_the_same(a: Option<&Boundary>, b: Option<&Boundary>) -> bool {
    let (Some(a), Some(b)) = (a, b) else { return false };
    a == b || a.outside_ior.is_some() && b.outside_ior.is_some() && (a.absorption, a.medium) == (b.absorption, b.medium)
}

/// One piece's use of an edge of its rim.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RimUse {
    /// The lower end is first.
    ends: [u32; 2],
    member: usize,
    runs_up: bool,
}

/// The shells that these pieces form. Each faces as the greater part of its area does.
pub(super) fn weld(model: &Model, pieces: &[Piece], members: &[usize]) -> Vec<Shell> {
    let (mut ends, mut owners) = (Vec::new(), Vec::new());
    for (member, &piece) in members.iter().enumerate() {
        let tolerance = WELD_TOLERANCE * f64::from(pieces[piece].bounds.diagonal().length());
        ends.extend(pieces[piece].rim.as_flattened().iter().map(|&end| (end, tolerance)));
        owners.resize(ends.len() / 2, member);
    }
    let merged = merge_points(&ends);
    let mut uses: Vec<RimUse> = (merged.as_chunks().0.iter().zip(owners))
        .filter(|([from, to], _)| from != to)
        .map(|(&[from, to], member)| RimUse { ends: [from.min(to), from.max(to)], member, runs_up: from < to })
        .collect();
    uses.sort_unstable();

    let (mut sets, mut open) = (Sets::new(members.len()), Vec::new());
    // Pairing is quadratic, and only copies of an object in one place put many faces on an edge.
    for edge in uses.chunk_by(|a, b| a.ends == b.ends).flat_map(|edge| edge.chunks(32)) {
        open.extend(pair_up(model, edge, |member| pieces[members[member]].object, &mut sets));
    }

    let (numbers, count) = sets.numbered();
    let mut parts = vec![(Vec::new(), Vec::new()); count];
    for (member, &piece) in members.iter().enumerate() {
        parts[numbers[member] as usize].0.push((piece, sets.find(member).1));
    }
    for RimUse { ends: [low, high], member, runs_up } in open {
        let edge = if runs_up != sets.find(member).1 { [low, high] } else { [high, low] };
        parts[numbers[member] as usize].1.push(edge.map(|end| ends[end as usize].0));
    }
    let mut shells: Vec<_> = parts.into_iter().map(|(members, rim)| Shell::new(model, pieces, members, rim)).collect();
    shells.retain(|shell| shell.measures.area > 0.0);
    for shell in &mut shells {
        let turned = shell.members.iter().filter(|member| member.1).map(|member| pieces[member.0].measures.area);
        if turned.sum::<f64>() > shell.measures.area / 2.0 {
            shell.reverse();
        }
    }
    shells
}

/// Joins the faces at one edge in pairs, the most alike first, and returns those that are left.
fn pair_up(model: &Model, edge: &[RimUse], object_of: impl Fn(usize) -> u32, sets: &mut Sets) -> Vec<RimUse> {
    let unlikeness = |a: &RimUse, b: &RimUse| {
        let objects = [a, b].map(|used| object_of(used.member));
        let [first, second] = objects.map(|object| model.boundary(object));
        let is_same = enclose_the_same(first, second);
        let is_fixed = |boundary: Option<&Boundary>| boundary.is_some_and(|it| it.outside_ior.is_some());
        let may_join = is_same || !(is_fixed(first) && is_fixed(second));
        may_join.then_some((a.runs_up == b.runs_up, a.member != b.member, objects[0] != objects[1], !is_same))
    };
    let mut left = edge.to_vec();
    loop {
        let pairs = (0..left.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let best = pairs.filter_map(|(a, b)| Some((unlikeness(&left[a], &left[b])?, a, b))).min();
        let Some((_, first, second)) = best else { return left };
        let (second, first) = (left.remove(second), left.remove(first));
        // Neighbours that face the same way run along their edge in opposite directions.
        sets.join(first.member, second.member, first.runs_up == second.runs_up);
    }
}

/// Closes open shells with faces that do not refract, such as the silvered back of a prism.
///
/// A third of the result must refract, or a window would turn its whole house into glass.
pub(super) fn close_with_other_faces(model: &Model, pieces: &mut Pieces, shells: &mut Vec<Shell>) {
    let open: Vec<&Shell> = shells.iter().filter(|shell| !shell.rim.is_empty()).collect();
    let mut members: Vec<usize> = open.iter().flat_map(|shell| &shell.members).map(|member| member.0).collect();
    let first_other = pieces.list.len();
    for object in (0..model.placed.len() as u32).filter(|&object| model.boundary(object).is_none()) {
        let bounds = model.geometry.object_bounds(object);
        let size = f64::from(bounds.diagonal().length());
        let reach = grown(bounds, WELD_TOLERANCE * size);
        let meets_rim = |shell: &Shell| shell.rim.iter().any(|edge| reach.contains(edge[0].as_vec3()));
        if open.iter().any(|shell| size < 3.0 * shell.size() && reach.overlaps(&shell.bounds) && meets_rim(shell)) {
            pieces.add(model, object);
        }
    }
    if first_other == pieces.list.len() {
        return;
    }
    members.extend(first_other..pieces.list.len());
    let mut closed = weld(model, &pieces.list, &members);
    closed.retain(|shell| {
        let refracting = shell.members.iter().filter(|member| member.0 < first_other);
        let area: f64 = refracting.map(|member| pieces.list[member.0].measures.area).sum();
        shell.rim.is_empty() && area >= shell.measures.area / 3.0
    });
    let taken: HashSet<usize> = closed.iter().flat_map(|shell| &shell.members).map(|member| member.0).collect();
    shells.retain(|shell| !shell.members.iter().any(|member| taken.contains(&member.0)));
    shells.extend(closed);
}

/// Joins open shells of one interior whose rims run side by side, as at a T-junction or where faces were fitted by eye.
pub(super) fn join_across_cracks(model: &Model, pieces: &[Piece], shells: Vec<Shell>) -> Vec<Shell> {
    let mut open: Vec<usize> = (0..shells.len()).filter(|&shell| !shells[shell].rim.is_empty()).collect();
    let reach: Vec<Bounds> = shells.iter().map(|shell| grown(shell.bounds, CRACK_WIDTH * shell.size())).collect();
    open.sort_by(|&a, &b| reach[a].min.x.total_cmp(&reach[b].min.x));
    let mut sets = Sets::new(shells.len());
    for (place, &first) in open.iter().enumerate() {
        for &second in open[place + 1..].iter().take_while(|&&second| reach[second].min.x <= reach[first].max.x) {
            let (a, b) = (&shells[first], &shells[second]);
            if reach[first].overlaps(&reach[second])
                && sets.find(first).0 != sets.find(second).0
                && enclose_the_same(model.boundary(a.object), model.boundary(b.object))
                && !a.is_flat_and_opposite(b)
                && (runs_along(a, b) || runs_along(b, a))
            {
                sets.join(first, second, false);
            }
        }
    }

    let (numbers, count) = sets.numbered();
    let mut groups: Vec<Vec<Shell>> = std::iter::repeat_with(Vec::new).take(count).collect();
    shells.into_iter().zip(numbers).for_each(|(shell, number)| groups[number as usize].push(shell));
    let join = |mut group: Vec<Shell>| {
        if group.len() == 1 {
            return group.remove(0);
        }
        let members = group.iter().flat_map(|shell| shell.members.iter().copied()).collect();
        let rim = group.into_iter().flat_map(|shell| shell.rim).collect();
        Shell { is_cracked: true, ..Shell::new(model, pieces, members, rim) }
    };
    groups.into_iter().map(join).collect()
}

/// Whether a fifth of one rim has the other beside it, running the opposite way as a neighbour's does.
fn runs_along(shell: &Shell, other: &Shell) -> bool {
    let width = CRACK_WIDTH * shell.size().min(other.size());
    let has_neighbour = |&&[from, to]: &&RimEdge| {
        let (middle, direction): (DVec3, _) = (from.midpoint(to), (to - from).normalize());
        other.rim.iter().any(|&[start, end]| {
            let span = end - start;
            let nearest = start + span * ((middle - start).dot(span) / span.length_squared()).clamp(0.0, 1.0);
            nearest.distance_squared(middle) < width * width && direction.dot(span) < -0.7 * span.length()
        })
    };
    5 * shell.rim_probes(32).filter(has_neighbour).count() >= shell.rim_probes(32).len()
}

pub(super) fn grown(bounds: Bounds, margin: f64) -> Bounds {
    let margin = Vec3::splat(margin as f32);
    Bounds { min: bounds.min - margin, max: bounds.max + margin }
}
