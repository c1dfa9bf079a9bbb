//! Finds the solids in a model from its geometry, whatever objects and materials their faces have.
//!
//! 1. [`patches`] cuts each refracting shape into connected parts, and [`pieces`] places them in the world.
//! 2. [`shells`] welds the pieces along shared edges.
//! 3. [`openings`] decides what each open shell holds, and [`seals`] closes it.
//! 4. [`nesting`] gives each inward shell to the solid around it, as a cavity, and ranks the solids.
//! 5. [`contact`] lets solids overlap that only touch.

mod contact;
mod nesting;
mod openings;
mod patches;
mod pieces;
mod seals;
mod sets;
mod shells;
mod survey;
#[cfg(test)]
mod tests;

use glam::DAffine3;
use rayon::prelude::*;
use vcm_geometry::{Bounds, Geometry, Object, Shape};

use self::nesting::Nesting;
use self::openings::Role;
pub(crate) use self::pieces::Model;
use self::survey::{Doubt, Doubts, Survey};
use crate::materials::Boundary;
use crate::media::{Face, Interiors, Seals};

/// What was found in a model.
#[derive(Default)]
pub(crate) struct Solids {
    pub interiors: Interiors,
    /// The objects that must grow, each with its new shape and transform. Their triangles keep their numbers.
    pub grown: Vec<(u32, Shape, DAffine3)>,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

impl Solids {
    /// `is_in_medium` says that a medium fills the world, which the solids then keep out.
    pub fn find(model: Model, is_in_medium: bool, name_of: impl Fn(u32) -> String) -> Result<Self, String> {
        let objects = Vec::from_iter((0..model.placed.len() as u32).filter(|&object| model.boundary(object).is_some()));
        let absorbs = objects.iter().filter_map(|&object| model.boundary(object)).any(Boundary::dims);
        if !absorbs && !objects.iter().any(|&object| model.nests(object)) {
            return Ok(Self::default());
        }
        let (mut survey, mut doubts) = (Survey::new(model, &objects), Doubts::default());
        // A clear shell that is alone refracts against the vacuum, whatever it holds.
        let is_alone = !absorbs && !is_in_medium && survey.shells.len() <= 1;

        let closures: Vec<_> =
            (0..survey.shells.len()).into_par_iter().map(|it| openings::close(&survey, it)).collect();
        let (mut roles, mut sealed, mut seals) = (Vec::new(), Vec::new(), Vec::new());
        for (shell, closure) in closures.into_iter().enumerate() {
            roles.push(closure.role);
            if let Some(doubt) = closure.doubt.filter(|_| !is_alone) {
                doubts.note(doubt, survey.shells[shell].object);
            }
            if let Some(mesh) = closure.seal {
                sealed.push(shell);
                seals.push(Object::new(Shape::Mesh(mesh.into()), DAffine3::IDENTITY, false));
            }
        }
        let all_seals = (!seals.is_empty()).then(|| Geometry::new(seals.clone()));
        let nesting = Nesting::new(&mut survey, &roles, (all_seals.as_ref(), &sealed), &mut doubts);
        let grown = contact::overlap_touching(&survey, &roles, &nesting, &mut doubts);

        let (by_rank, ranks) = nesting.rank(&survey, &roles)?;
        let face_of = |shell: usize| Face {
            rank: ranks[shell],
            is_cavity: nesting.solid_of[shell].is_some_and(|solid| solid != shell),
            is_reversed: false,
        };
        let (faces, is_plain) = faces_of_pieces(&survey, face_of, &mut doubts);
        if is_alone && is_plain {
            return Ok(Self { grown, warnings: doubts.warnings(name_of), ..Self::default() });
        }

        let (exposed, exposed_faces): (Vec<_>, _) = (seals.into_iter().zip(&sealed))
            .filter(|&(_, &shell)| ranks[shell] > 0 && !matches!(roles[shell], Role::Sheet { is_in_basin: true, .. }))
            .map(|(seal, &shell)| (seal, face_of(shell)))
            .unzip();
        let solids = (0..roles.len()).filter(|&shell| ranks[shell] > 0).map(|shell| &survey.shells[shell]);
        let mut bounds: Vec<Bounds> = solids.map(|shell| shells::grown(shell.bounds, 1e-3 * shell.size())).collect();
        let can_hide = bounds.len() > 1;
        bounds.extend(all_seals.iter().flat_map(|all| (0..sealed.len() as u32).map(|seal| all.object_bounds(seal))));
        let mut interiors = Interiors {
            by_rank,
            pieces: std::mem::take(&mut survey.pieces.map),
            faces,
            seals: all_seals.map(|geometry| Seals { geometry, faces: sealed.iter().map(|&it| face_of(it)).collect() }),
            bounds,
            can_hide,
            ..Interiors::default()
        };
        if !exposed.is_empty() {
            interiors.exposed_seals = Some(Seals { geometry: Geometry::new(exposed), faces: exposed_faces });
        }
        note_hidden(&survey, &interiors, face_of, &mut doubts);
        Ok(Self { interiors, grown, warnings: doubts.warnings(name_of) })
    }
}

/// Each piece's face, and whether all of them face as modelled and are filled as their own materials say.
fn faces_of_pieces(survey: &Survey, face_of: impl Fn(usize) -> Face, doubts: &mut Doubts) -> (Vec<Face>, bool) {
    let (model, mut faces, mut is_plain) = (&survey.model, vec![Face::default(); survey.pieces.list.len()], true);
    for (number, shell) in survey.shells.iter().enumerate().filter(|&(number, _)| face_of(number).rank > 0) {
        let mut areas = [0.0; 2];
        for &(piece, is_reversed) in &shell.members {
            let object = survey.pieces.list[piece].object;
            // The sides of an emitter, an opaque face or a fixed pair of indices mean something, so they stay.
            if !is_reversed || model.nests(object) && model.placed[object as usize].emission.is_none() {
                faces[piece] = Face { is_reversed, ..face_of(number) };
            }
            if model.nests(object) {
                let is_mixed = model.boundary(object) != Some(survey.boundary(number));
                if is_mixed {
                    doubts.note(Doubt::MixedInteriors, object);
                }
                is_plain &= !is_mixed && !is_reversed;
                areas[usize::from(is_reversed)] += survey.pieces.list[piece].measures.area;
            }
        }
        // Smooth normals turn a few slivers of many a sound mesh.
        if areas[0].min(areas[1]) > 1e-3 * shell.measures.area {
            doubts.note(Doubt::MixedWinding, shell.object);
        }
    }
    (faces, is_plain)
}

/// Notes the solids that make no difference to what fills the space.
fn note_hidden(survey: &Survey, interiors: &Interiors, face_of: impl Fn(usize) -> Face + Sync, doubts: &mut Doubts) {
    // Among more solids than this, as in a spray of drops, it is no surprise that some are swallowed.
    const MAX_SOLIDS: usize = 1000;
    let is_hidden = |&shell: &usize| {
        let face = face_of(shell);
        let is_hidden_at = |point: vcm_geometry::SurfacePoint| {
            let front = interiors.around(point.lifted_toward(point.normal), survey.model.geometry);
            let contents = |media| (interiors.filling(media), interiors.medium(media, true));
            contents(front) == contents(interiors.behind(face, front))
        };
        face.rank > 0 && survey.nests(shell) && survey.probes(shell, 32).into_iter().all(is_hidden_at)
    };
    if interiors.can_hide && survey.shells.len() <= MAX_SOLIDS {
        let hidden: Vec<usize> = (0..survey.shells.len()).into_par_iter().filter(is_hidden).collect();
        hidden.into_iter().for_each(|shell| doubts.note(Doubt::Hidden, survey.shells[shell].object));
    }
}
