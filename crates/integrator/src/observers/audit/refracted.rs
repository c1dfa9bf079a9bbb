//! A path's part in next-event estimation through glass. The solver's beam is taken on trust; closed forms test it.

use vcm_scene::LightRay;

use super::step::{Node, Step};
use crate::engine::{Aimed, Pass, StoredVertex};
use crate::features::refraction::Refraction;
use crate::vcm::TransportMode::FromCamera;
use crate::vcm::vertex::NO_CELL;

/// One of that technique's refractions, as the vertex that a walk would have made there.
pub(super) fn vertex_after(previous: &StoredVertex, refraction: &Refraction) -> StoredVertex {
    let band = previous.band.after(refraction.arrival.disperses);
    let mut stored = StoredVertex { band, is_caster: true, is_connectible: false, ..*previous };
    (stored.vertex.surface, stored.vertex.back) = (refraction.arrival.surface, refraction.to_receiver);
    (stored.vertex.prefix.length, stored.vertex.prefix.cell) = (previous.length() + 1, NO_CELL);
    stored
}

/// The last node that is not delta, and what the technique finds from there, if that is this path.
///
/// `first` is the first vertex of the light subpath, whose wavelength holds if that subpath made the node.
pub(super) fn aimed(
    pass: &Pass,
    nodes: &[Node],
    steps: &[Step],
    first: Option<&StoredVertex>,
    light: &LightRay,
) -> Option<(usize, Aimed)> {
    let at = nodes.iter().rposition(|node| node.lobe.is_none())?;
    let (node, mut receiver) = (&nodes[at], nodes[at].vertex);
    // In a merge it is the photon that asked.
    (receiver.vertex.surface, receiver.vertex.back) = (node.lit_surface, node.to_light);
    receiver.band = first.map_or(receiver.band, |first| first.band);
    let with_factors = |(node, step): (&Node, &Step)| {
        let mut stored = node.vertex;
        stored.vertex.factors = step.scattering.factors(FromCamera);
        stored
    };
    let chain = Vec::from_iter(nodes.iter().zip(steps).skip(at + 1).map(with_factors));
    Some((at, pass.aimed_at((&receiver, node.to_light), chain.iter(), light, &mut 0)?))
}
