"""Volume shaders, as uniform media."""

from typing import Any

import numpy as np

from .nodes import Tree
from .textures import Array, constant
from .translation import Json
from .values import number, uniform

# A scattering and an absorption coefficient, and the mean cosine of the scattering.
_Term = tuple[Array, Array, float]
_NONE = np.zeros(3)
_MOST_ANISOTROPY = 0.999


def medium(tree: Tree) -> Json | None:
    """What the Volume output describes; `None` for a vacuum."""
    terms = _terms(tree, tree.output("Volume"), 1)
    scattering, absorption = sum((term[0] for term in terms), _NONE), sum((term[1] for term in terms), _NONE)
    if not scattering.any():
        return {"absorption": constant(absorption)} if absorption.any() else None
    cosines = {g for share, _, g in terms if share.any()}
    if len(cosines) > 1:
        tree.note(tree.source(tree.output("Volume")).node, "a volume has one anisotropy, so the mean is used")
    g = float(np.average([term[2] for term in terms], weights=[term[0].sum() for term in terms]))
    g = min(max(g, -_MOST_ANISOTROPY), _MOST_ANISOTROPY)
    return {"scattering": constant(scattering), "absorption": constant(absorption), "g": g}


def _terms(tree: Tree, socket: Any, weight: float) -> list[_Term]:
    source = tree.source(socket)
    if source is None or not weight:
        return []
    node, inputs = source.node, source.node.inputs
    if node.type == "ADD_SHADER":
        return _terms(tree, inputs[0], weight) + _terms(tree, inputs[1], weight)
    if node.type == "MIX_SHADER":
        amount = min(max(number(tree, inputs[0]), 0), 1)
        return _terms(tree, inputs[1], weight * (1 - amount)) + _terms(tree, inputs[2], weight * amount)
    if node.type not in ("VOLUME_ABSORPTION", "VOLUME_SCATTER", "PRINCIPLED_VOLUME", "VOLUME_COEFFICIENTS"):
        tree.note(node, f"the {node.bl_rna.name} node is not supported in a volume, and is left out")
        return []
    scattering, absorption = _coefficients(tree, node)
    return [(weight * scattering.clip(0), weight * absorption.clip(0), _anisotropy(tree, node))]


def _coefficients(tree: Tree, node: Any) -> tuple[Array, Array]:
    inputs = node.inputs
    if node.type == "VOLUME_COEFFICIENTS":
        if uniform(tree, inputs["Emission Coefficients"]).any():
            tree.note(node, "Emission Coefficients is left out")
        return uniform(tree, inputs["Scatter Coefficients"]), uniform(tree, inputs["Absorption Coefficients"])
    colour, density = uniform(tree, inputs["Color"]), max(number(tree, inputs["Density"]), 0)
    if node.type == "VOLUME_SCATTER":
        return density * colour, _NONE
    if node.type == "VOLUME_ABSORPTION":
        return _NONE, density * (1 - colour)
    tree.leave_out(node, "Emission Strength", "Blackbody Intensity")
    spared = np.sqrt(uniform(tree, inputs["Absorption Color"]).clip(0, 1))
    return density * colour, density * (1 - colour) * (1 - spared)


def _anisotropy(tree: Tree, node: Any) -> float:
    if getattr(node, "phase", "HENYEY_GREENSTEIN") != "HENYEY_GREENSTEIN":
        tree.note(node, "the phase function is taken to be Henyey and Greenstein's")
    return number(tree, node.inputs["Anisotropy"]) if "Anisotropy" in node.inputs else 0.0
