//! The shells of a model, and the record of what had to be assumed about them.

use std::collections::BTreeMap;

use vcm_geometry::{Hit, SurfacePoint};

use super::pieces::{Model, Pieces};
use super::shells::{self, Shell};
use crate::materials::Boundary;

/// Among more shells than this, each is examined less closely.
pub(super) const MANY_SHELLS: usize = 4096;

pub(super) struct Survey<'a> {
    pub model: Model<'a>,
    pub pieces: Pieces,
    pub shells: Vec<Shell>,
    /// For each piece.
    shell_of: Vec<Option<usize>>,
}

impl<'a> Survey<'a> {
    /// `objects` are those that refract.
    pub fn new(model: Model<'a>, objects: &[u32]) -> Self {
        let mut pieces = Pieces::default();
        objects.iter().for_each(|&object| pieces.add(&model, object));
        let mut shells = shells::weld(&model, &pieces.list, &Vec::from_iter(0..pieces.list.len()));
        shells::close_with_other_faces(&model, &mut pieces, &mut shells);
        let shells = shells::join_across_cracks(&model, &pieces.list, shells);
        let mut shell_of = vec![None; pieces.list.len()];
        for (number, shell) in shells.iter().enumerate() {
            shell.members.iter().for_each(|member| shell_of[member.0] = Some(number));
        }
        Self { model, pieces, shells, shell_of }
    }

    pub fn shell_at(&self, hit: &Hit) -> Option<usize> {
        self.shell_of[self.pieces.map.at(hit)?]
    }

    /// What fills a shell.
    pub fn boundary(&self, shell: usize) -> &'a Boundary {
        self.model.boundary(self.shells[shell].object).expect("a shell has a refracting face")
    }

    pub fn nests(&self, shell: usize) -> bool {
        self.model.nests(self.shells[shell].object)
    }

    pub fn refracts(&self, shell: usize) -> bool {
        self.boundary(shell).refracts
    }

    pub fn absorbs(&self, shell: usize) -> bool {
        self.boundary(shell).dims()
    }

    /// How many of the wanted probes each shell gets.
    pub fn affordable(&self, wanted: u32) -> u32 {
        (wanted as usize * MANY_SHELLS / self.shells.len().max(MANY_SHELLS)).max(wanted as usize / 16) as u32
    }

    pub fn probes(&self, shell: usize, count: u32) -> Vec<SurfacePoint> {
        self.shells[shell].probes(&self.model, &self.pieces.list, count)
    }
}

/// Something that a model leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    MixedInteriors,
    MixedWinding,
    InsideOut,
    ForeignCavity,
    Hole,
    Pane,
    Hidden,
    Touching,
    Gap,
}

impl Doubt {
    fn assumption(self) -> &'static str {
        match self {
            Self::MixedInteriors => {
                "its faces close one solid with faces of another index, absorption, medium or priority; the material that \
                 covers most of the solid fills it"
            }
            Self::MixedWinding => "some faces point the other way from their neighbours, and were turned round",
            Self::InsideOut => {
                "it faces inward but lies in no solid, so it was turned round; set `outside_ior` to keep its sides"
            }
            Self::ForeignCavity => {
                "it faces inward in a solid of another material, and is taken for an empty cavity there; turn it \
                 round to fill it with its own material"
            }
            Self::Hole => "it refracts but is not closed, and is taken for a solid that ends at its openings",
            Self::Pane => {
                "it is an open sheet that holds no liquid, so it refracts but fills and absorbs nothing; close it, or \
                 use `thin_glass`"
            }
            Self::Hidden => {
                "it cannot be seen, since it lies wholly in a solid of the same material or of higher `priority`; \
                 raise its priority, or set `flip_normals` to make it a cavity"
            }
            Self::Touching => {
                "it shares a face with another solid, and was enlarged by about 0.05%; let them overlap, and set \
                 `priority`, to choose the boundary yourself"
            }
            Self::Gap => {
                "a thin gap parts it from the solid around it, and is rendered as air, which mirrors much light; if \
                 it is a liquid, let it overlap its vessel"
            }
        }
    }
}

/// The objects that each doubt concerns.
#[derive(Default)]
pub(super) struct Doubts(BTreeMap<Doubt, Vec<u32>>);

impl Doubts {
    pub fn note(&mut self, doubt: Doubt, object: u32) {
        self.0.entry(doubt).or_default().push(object);
    }

    /// One for each kind of doubt, which names the first object.
    pub fn warnings(self, name_of: impl Fn(u32) -> String) -> Vec<String> {
        let warning = |(doubt, mut objects): (Doubt, Vec<u32>)| {
            objects.sort_unstable();
            objects.dedup();
            let more = if objects.len() > 1 { format!(" and {} more", objects.len() - 1) } else { String::new() };
            format!("{}{more}: {}", name_of(objects[0]), doubt.assumption())
        };
        self.0.into_iter().map(warning).collect()
    }
}
