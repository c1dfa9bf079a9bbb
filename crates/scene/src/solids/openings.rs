//! Decides what an open shell holds: a solid with holes, the liquid under a surface, or nothing.

use glam::DVec3;
use vcm_geometry::{Bounds, Mesh, Ray};

use super::seals;
use super::shells::{Shell, grown};
use super::survey::{Doubt, MANY_SHELLS, Survey};

/// An open shell is a sheet if its mean normal is at least this long: if it slopes by under about 45°.
const SHEET_FLATNESS: f64 = 0.7;

/// A liquid is at most this many times as deep as its surface is across.
const MAX_DEPTH: f64 = 2.0;

/// Two flat sheets, back to back, are one slab if they are no farther apart than this share of their size.
const MAX_SLAB_THICKNESS: f64 = 0.5;

/// Common liquids have a lower index, and glasses a higher one.
const LEAST_INDEX_OF_GLASS: f32 = 1.45;

/// What a shell holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The space that it encloses, or the space outside that if it faces inward.
    Solid,
    /// The space straight behind it, to this depth. In a basin, no ray can get there but through the sheet.
    Sheet { depth: f64, is_in_basin: bool },
    /// Nothing.
    Pane,
}

pub(super) struct Closure {
    pub role: Role,
    pub seal: Option<Mesh>,
    pub doubt: Option<Doubt>,
}

pub(super) fn close(survey: &Survey, number: usize) -> Closure {
    let shell = &survey.shells[number];
    let pane = Closure { role: Role::Pane, seal: None, doubt: Some(Doubt::Pane) };
    if !shell.rim.is_empty() && !survey.nests(number) && !survey.absorbs(number) {
        // It names the indices on both of its sides, so nothing depends on what it holds.
        return Closure { doubt: None, ..pane };
    }
    if !shell.rim.is_empty() && shell.flatness() >= SHEET_FLATNESS {
        return close_sheet(survey, number).unwrap_or(pane);
    }
    if shell.thickness() < 1e-6 * shell.size() {
        // Two copies of one sheet, back to back.
        return Closure { doubt: pane.doubt.filter(|_| survey.nests(number) || survey.absorbs(number)), ..pane };
    }
    let (seal, hole_area) =
        if shell.is_cracked { (None, shell.measures.vector_area.length()) } else { seals::over_holes(shell) };
    let is_wide_open = hole_area > 0.05 * shell.measures.area && survey.nests(number);
    Closure { role: Role::Solid, seal, doubt: is_wide_open.then_some(Doubt::Hole) }
}

/// Where a liquid would end under one point of a sheet.
#[derive(Clone, Copy, PartialEq)]
enum Bed {
    /// At a surface that does not refract.
    Opaque,
    /// At a refracting shell that is larger than the sheet.
    Vessel(usize),
    /// At the back of another sheet.
    Opposite(usize),
    /// Where the scene does.
    None,
}

/// The bed under one point, and how far it lies below the middle of the sheet.
type Sounding = (Bed, f64);

/// `None` for a pane.
fn close_sheet(survey: &Survey, number: usize) -> Option<Closure> {
    let sheet = &survey.shells[number];
    let mut soundings = sound(survey, number);
    soundings.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (usual_bed, usual_depth) = soundings[soundings.len() / 2];
    let deepest = soundings[soundings.len() - 1].1;
    let scene = Some(survey.model.geometry.bounds());
    let closure = |depth: f64, overhang: f64, is_in_basin: bool, limits: Option<Bounds>| {
        let seal = seals::under_sheet(sheet, depth, overhang, limits);
        Some(Closure { role: Role::Sheet { depth, is_in_basin }, seal, doubt: None })
    };

    let margin = 2e-4 * sheet.size();
    if let Bed::Opposite(other) = usual_bed {
        let is_slab =
            sheet.is_flat_and_opposite(&survey.shells[other]) && usual_depth < MAX_SLAB_THICKNESS * sheet.size();
        // Each face fills three quarters of a slab, so the two overlap and neither hides the other.
        return (is_slab || !survey.nests(number)).then(|| closure(0.75 * usual_depth, 0.0, !is_slab, scene))?;
    }
    let is_in_basin = soundings.iter().all(|&(bed, _)| bed == Bed::Opaque) && is_walled_in(survey, sheet);
    let lies_beside = |vessel: usize| !grown(survey.shells[vessel].bounds, margin).contains(sheet.bounds.center());
    let is_pane = usual_depth > MAX_DEPTH * sheet.size() && !is_in_basin
        || soundings.iter().any(|&(bed, _)| matches!(bed, Bed::Vessel(vessel) if lies_beside(vessel)))
        || is_glazing(survey, number) && (is_in_basin || covers_its_like(survey, number));
    if is_pane && survey.nests(number) {
        return None;
    }
    if let Bed::Vessel(_) = usual_bed {
        let base = soundings.iter().rfind(|sounding| sounding.0 == usual_bed).map_or(deepest, |sounding| sounding.1);
        return closure(base + margin, margin, false, scene);
    }
    // An opaque bed may be deeper between the soundings, and hides any excess.
    let with_excess = |depth: f64| 1.25 * depth + 0.01 * sheet.size();
    let is_bottomless = soundings.iter().any(|&(bed, _)| bed == Bed::None);
    match deepest_endpoint(survey, sheet).filter(|&depth| is_bottomless && depth > deepest) {
        Some(depth) => closure(with_excess(depth), margin, false, None),
        None => closure(with_excess(deepest), margin, is_in_basin, scene),
    }
}

/// How far under the sheet the camera or a lamp is. They may be deeper than any object, and still be meant to be wet.
fn deepest_endpoint(survey: &Survey, sheet: &Shell) -> Option<f64> {
    let (up, reach) = (sheet.facing(), grown(sheet.bounds, 1e-3 * sheet.size()));
    let depths = survey.model.endpoints.iter().filter_map(|&point| {
        let depth = (sheet.bounds.center().as_dvec3() - point).dot(up);
        (depth < MAX_DEPTH * sheet.size() && reach.contains((point + up * depth).as_vec3())).then_some(depth)
    });
    depths.reduce(f64::max)
}

fn sound(survey: &Survey, number: usize) -> Vec<Sounding> {
    let (sheet, geometry) = (&survey.shells[number], survey.model.geometry);
    let (up, middle, scene) = (sheet.facing(), sheet.bounds.center().as_dvec3(), geometry.bounds());
    let to_scene_end = ((middle - scene.min.as_dvec3()) * up).max((middle - scene.max.as_dvec3()) * up).element_sum();
    let sound_at = |ray: Ray| {
        let bed = geometry.all_hits(&ray, f32::INFINITY).into_iter().find_map(|hit| {
            let bed = match survey.shell_at(&hit).map(|other| (other, &survey.shells[other])) {
                None => Bed::Opaque,
                Some((other, _)) if other == number || !survey.refracts(other) => return None,
                Some((other, shell)) if shell.flatness() >= SHEET_FLATNESS => {
                    (shell.facing().dot(up) < 0.0).then_some(Bed::Opposite(other))?
                }
                Some((other, shell)) => (shell.size() > sheet.size()).then_some(Bed::Vessel(other))?,
            };
            // A sheet that overlaps its glass starts some soundings in the wall, which they leave and do not enter.
            let is_leaving =
                matches!(bed, Bed::Vessel(_)) && geometry.point(&ray, &hit).normal.as_dvec3().dot(up) < 0.0;
            Some((bed, (middle - ray.at(hit.distance).as_dvec3()).dot(up) * if is_leaving { 0.0 } else { 1.0 }))
        });
        bed.unwrap_or((Bed::None, to_scene_end))
    };
    survey
        .probes(number, survey.affordable(64))
        .into_iter()
        .map(|point| sound_at(point.ray_toward(-up.as_vec3())))
        .collect()
}

/// Whether there is an opaque wall all along the rim, or just within it.
fn is_walled_in(survey: &Survey, sheet: &Shell) -> bool {
    let (up, size) = (sheet.facing(), sheet.size());
    sheet.rim_probes(64).all(|&[from, to]| {
        let outward = (to - from).cross(up).normalize_or(DVec3::X);
        let start = from.lerp(to, 0.47) - (0.05 * outward + 0.002 * up) * size;
        let hits = survey.model.geometry.all_hits(&Ray::new(start.as_vec3(), outward.as_vec3()), (0.053 * size) as f32);
        hits.iter().any(|hit| survey.shell_at(hit).is_none())
    })
}

fn is_glazing(survey: &Survey, sheet: usize) -> bool {
    survey.shells[sheet].is_flat() && survey.boundary(sheet).ior.nominal() > LEAST_INDEX_OF_GLASS
}

/// Whether a shell of the same index lies behind the sheet. If the sheet held glass, that shell would vanish.
fn covers_its_like(survey: &Survey, number: usize) -> bool {
    // The search is quadratic, and among so many shells a flat face is a shard.
    if survey.shells.len() > MANY_SHELLS {
        return true;
    }
    let sheet = &survey.shells[number];
    let (up, index) = (sheet.facing().as_vec3(), survey.boundary(number).ior.nominal());
    survey.shells.iter().enumerate().any(|(other, shell)| {
        let depth = (sheet.bounds.center() - shell.bounds.center()).dot(up);
        let reach = grown(sheet.bounds, shell.size() / 2.0);
        other != number
            && depth > 0.0
            && reach.contains(shell.bounds.center() + up * depth)
            && (survey.boundary(other).ior.nominal() - index).abs() < 0.02
    })
}
