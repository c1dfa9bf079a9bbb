//! Finds the solid that each cavity belongs to, and ranks the solids.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use rayon::prelude::*;
use vcm_geometry::{Geometry, Ray};

use super::openings::Role;
use super::shells::enclose_the_same;
use super::survey::{Doubt, Doubts, Survey};
use crate::media::{Interior, ODD_DIRECTIONS, Rank};

/// The seals of all shells, and the shell that each belongs to.
pub(super) type ShellSeals<'a> = (Option<&'a Geometry>, &'a [usize]);

/// How the shells lie in each other.
pub(super) struct Nesting {
    /// For each shell, the outer shell of its solid: itself, unless it is a cavity. `None` if it bounds nothing.
    pub solid_of: Vec<Option<usize>>,
    /// For each hollow solid, the larger solids that it is immersed in.
    immersed_in: BTreeMap<usize, BTreeSet<usize>>,
}

impl Nesting {
    /// Turns round the shells that face inward and are no cavities.
    pub fn new(survey: &mut Survey, roles: &[Role], seals: ShellSeals, doubts: &mut Doubts) -> Self {
        let solid_of = (0..roles.len()).map(|shell| (roles[shell] != Role::Pane).then_some(shell)).collect();
        let mut nesting = Self { solid_of, immersed_in: BTreeMap::new() };
        let mut order: Vec<usize> = (0..roles.len()).filter(|&shell| roles[shell] == Role::Solid).collect();
        order.sort_by(|&a, &b| survey.shells[b].size().total_cmp(&survey.shells[a].size()));
        // A mirror image turns a hollow solid's cavity inside out together with its outer shell.
        let inward_objects: BTreeSet<u32> = order
            .iter()
            .map(|&shell| &survey.shells[shell])
            .filter(|it| it.volume() < 0.0)
            .map(|it| it.object)
            .collect();
        order.retain(|&shell| {
            survey.shells[shell].volume() < 0.0 || inward_objects.contains(&survey.shells[shell].object)
        });
        let surroundings: Vec<_> = order.par_iter().map(|&shell| shells_around(survey, roles, seals, shell)).collect();

        let mut turned = BTreeSet::new();
        for (shell, around) in order.into_iter().zip(surroundings) {
            let object = survey.shells[shell].object;
            let is_alike = |other: usize| enclose_the_same(Some(survey.boundary(shell)), Some(survey.boundary(other)));
            let wholly = around.iter().filter(|(_, is_whole)| *is_whole).map(|&(other, _)| other);
            let parent = wholly.max_by_key(|&other| (is_alike(other), Reverse(survey.shells[other].size().to_bits())));
            let is_foreign = parent.is_some_and(|parent| !is_alike(parent));
            if parent.is_some_and(|parent| turned.contains(&parent) && survey.shells[parent].object == object) {
                survey.shells[shell].reverse();
                turned.insert(shell);
            }
            if survey.shells[shell].volume() > 0.0 {
                continue;
            }
            match parent.filter(|&parent| nesting.solid_of[parent] == Some(parent)) {
                Some(host) => {
                    nesting.add_cavity(survey, shell, host, &around);
                    if is_foreign && survey.nests(shell) {
                        doubts.note(Doubt::ForeignCavity, object);
                    }
                }
                None if survey.nests(shell) => {
                    survey.shells[shell].reverse();
                    turned.insert(shell);
                    doubts.note(Doubt::InsideOut, object);
                }
                None => nesting.solid_of[shell] = None,
            }
        }
        nesting
    }

    fn add_cavity(&mut self, survey: &Survey, cavity: usize, host: usize, around: &[(usize, bool)]) {
        self.solid_of[cavity] = Some(host);
        // Within both the outer shell and a cavity of some solid is outside it.
        let mut solids = BTreeSet::new();
        for solid in around.iter().filter_map(|&(shell, _)| self.solid_of[shell]) {
            if !solids.remove(&solid) {
                solids.insert(solid);
            }
        }
        solids.retain(|&solid| survey.shells[solid].size() > survey.shells[host].size());
        self.immersed_in.entry(host).or_default().extend(solids);
    }

    /// The interiors by rising priority, and each shell's rank.
    pub fn rank(&self, survey: &Survey, roles: &[Role]) -> Result<(Vec<Interior>, Vec<Rank>), String> {
        let solids = || (0..roles.len()).filter(|&shell| self.solid_of[shell] == Some(shell));
        let refracting = solids().filter(|&shell| roles[shell] == Role::Solid && survey.refracts(shell));
        let largest = refracting.map(|shell| survey.shells[shell].size()).fold(0.0, f64::max);
        let mut claims: HashMap<_, _> = solids().map(|it| (it, Claim::of(survey, roles[it], it, largest))).collect();
        if claims.len() + self.immersed_in.len() > Rank::MAX.into() {
            share_by_material(&mut claims);
        }
        // The vacuum in a cavity ranks just above the solids that it must keep out.
        let vacuum_in = |solid: &usize| {
            let highest = self.immersed_in.get(solid)?.iter().filter_map(|other| claims.get(other)).max()?;
            Some(Claim { is_vacuum: true, ..*highest })
        };
        let mut order: Vec<Claim> = claims.values().copied().chain(claims.keys().filter_map(vacuum_in)).collect();
        order.sort_unstable();
        order.dedup();
        if order.len() > Rank::MAX.into() {
            return Err(format!("{} refracting materials are more than the limit of {}", order.len(), Rank::MAX));
        }

        let rank_of = |claim: Claim| order.partition_point(|&other| other <= claim) as Rank;
        let interior = |claim: &Claim| match survey.boundary(claim.shell) {
            _ if claim.is_vacuum => Interior { sets_index: true, sets_medium: true, ..Interior::default() },
            boundary => Interior {
                material: Some(claim.material),
                cavity: 0,
                sets_index: boundary.refracts,
                // A fixed `outside_ior` comes from a format in which only stated sides change the medium.
                sets_medium: boundary.medium.is_some() || boundary.outside_ior.is_none(),
                medium: boundary.medium,
            },
        };
        let mut interiors: Vec<Interior> = order.iter().map(interior).collect();
        for solid in self.immersed_in.keys() {
            let cavity = &mut interiors[usize::from(rank_of(claims[solid]) - 1)].cavity;
            *cavity = vacuum_in(solid).map_or(0, rank_of).max(*cavity);
        }
        Ok((interiors, self.solid_of.iter().map(|solid| solid.map_or(0, |solid| rank_of(claims[&solid]))).collect()))
    }
}

/// A solid's claim to the space where it overlaps another. The greater claim wins, and earlier fields count more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    priority: i32,
    /// Anything that is put into a liquid displaces it, except a fog around it all.
    is_no_sheet: bool,
    /// A solid's size, or the depth under a sheet. Positive numbers sort as their bits do.
    smallness: Reverse<u64>,
    material: u32,
    shell: usize,
    is_vacuum: bool,
}

impl Claim {
    /// `largest` is the size of the largest solid that refracts.
    fn of(survey: &Survey, role: Role, shell: usize, largest: f64) -> Self {
        let size = if let Role::Sheet { depth, .. } = role { depth.abs() } else { survey.shells[shell].size() };
        Self {
            priority: survey.boundary(shell).priority,
            is_no_sheet: role == Role::Solid && size <= largest,
            smallness: Reverse(size.to_bits()),
            material: survey.model.material_of[survey.shells[shell].object as usize],
            shell,
            is_vacuum: false,
        }
    }
}

/// With more solids than ranks, all solids of a material take the claim of the largest.
fn share_by_material(claims: &mut HashMap<usize, Claim>) {
    let mut weakest = HashMap::new();
    for &claim in claims.values() {
        let shared = weakest.entry((claim.material, claim.is_no_sheet)).or_insert(claim);
        *shared = claim.min(*shared);
    }
    claims.values_mut().for_each(|claim| *claim = weakest[&(claim.material, claim.is_no_sheet)]);
}

/// The larger shells that enclose a part of this one, and for each whether it encloses nearly all.
fn shells_around(survey: &Survey, roles: &[Role], (seals, sealed): ShellSeals, shell: usize) -> Vec<(usize, bool)> {
    const PROBES: u32 = 6;
    let mut votes = BTreeMap::<usize, u32>::new();
    for (point, direction) in survey.probes(shell, PROBES).into_iter().zip(ODD_DIRECTIONS.iter().cycle()) {
        let ray = Ray::new(point.position, direction.normalize());
        let faces = survey.model.geometry.all_hits(&ray, f32::INFINITY);
        let mut crossed: Vec<usize> = faces.iter().filter_map(|hit| survey.shell_at(hit)).collect();
        let seal_hits = seals.into_iter().flat_map(|seals| seals.all_hits(&ray, f32::INFINITY));
        crossed.extend(seal_hits.map(|hit| sealed[hit.object as usize]));
        crossed.sort_unstable();
        // A ray that crosses a closed surface an odd number of times began inside.
        for crossings in crossed.chunk_by(|a, b| a == b).filter(|crossings| crossings.len() % 2 == 1) {
            *votes.entry(crossings[0]).or_default() += 1;
        }
    }
    votes.retain(|&other, _| roles[other] != Role::Pane && survey.shells[other].size() > survey.shells[shell].size());
    votes.into_iter().map(|(other, votes)| (other, votes >= PROBES - 1)).collect()
}
