"""Rough surfaces as Cycles has them.

Our facets scatter once. Cycles' Multiscatter GGX brightens the lobe by what would bounce between them (Turquin 2019),
for each angle of view. Paths from the light need a reciprocal model, so we brighten it by the mean over all angles.
"""

import functools
from typing import Any

import numpy as np

from . import textures
from .nodes import Tree
from .textures import Array, Texture, product
from .translation import Json, Translation

_ROUGHNESSES = np.linspace(0, 1, 17)
# A smaller loss is not worth a slower material.
_NEGLIGIBLE = 0.002


def facets(tree: Tree, node: Any, roughness: Texture) -> Json:
    if node.distribution == "ASHIKHMIN_SHIRLEY":
        tree.note(node, "the distribution is taken to be Beckmann's")
    distribution = "ggx" if "GGX" in node.distribution else "beckmann"
    return {"distribution": distribution, "alpha": roughness, "remap": "square", "masking": "height_correlated"}


def gain(out: Translation, node: Any, roughness: Texture, colour: Texture, ior: float | None = None) -> Texture:
    """The factor on a mirror's lobe, or with `ior` on a glass's. Each further bounce takes the colour again."""
    if node.distribution != "MULTI_GGX" or roughness == 0:
        return 1.0
    loss = textures.through(out, roughness, lambda level: np.interp(level, _ROUGHNESSES, _losses(ior)))
    if isinstance(loss, float) and loss < _NEGLIGIBLE:
        return 1.0
    bounced = product(loss, textures.clamp(colour))
    if not textures.varies(bounced):
        return textures.constant(1 / (1 - textures.rgb(bounced)))
    # The same series, with its tail taken at the mean colour.
    return textures.add(1.0, product(bounced, textures.constant(1 / (1 - textures.mean(out, bounced).clip(0, 0.6)))))


@functools.cache
def _losses(ior: float | None) -> Array:
    """For each roughness, the share of diffuse light that meets a second facet. Of a glass, the mean of its sides."""
    sides = [None] if ior is None else [ior, 1 / ior]
    return np.array([1 - np.mean([_albedo(level**2, side) for side in sides]) for level in _ROUGHNESSES])


def _albedo(alpha: float, eta: float | None) -> float:
    """Integrates over cosine-weighted directions and GGX's normals, at the midpoints of a grid."""
    steps = (np.arange(24) + 0.5) / 24
    view, tilt, turn = np.meshgrid(steps, steps, np.pi * steps, indexing="ij")
    cos_view, sin_view = np.sqrt(view), np.sqrt(1 - view)
    cos_facet = 1 / np.sqrt(1 + alpha**2 * tilt / (1 - tilt))
    incidence = (sin_view * np.sqrt(1 - cos_facet**2) * np.cos(turn) + cos_view * cos_facet).clip(0)
    visible = incidence / cos_facet
    visible /= visible.sum(axis=(1, 2), keepdims=True)

    def hidden(cosine: Array) -> Array:
        """Smith's Λ."""
        return np.asarray((np.sqrt(1 + alpha**2 * (1 / np.maximum(cosine, 1e-6) ** 2 - 1)) - 1) / 2)

    def escaping(cosine: Array) -> Array:
        return np.asarray((cosine > 0) * (1 + hidden(cos_view)) / (1 + hidden(cos_view) + hidden(cosine)))

    kept = escaping(2 * incidence * cos_facet - cos_view)
    if eta is not None:
        inside = np.sqrt((1 - (1 - incidence**2) / eta**2).clip(1e-12))
        across = (incidence - eta * inside) / (incidence + eta * inside)
        along = (eta * incidence - inside) / (eta * incidence + inside)
        reflected = (across**2 + along**2) / 2
        kept = reflected * kept + (1 - reflected) * escaping(cos_view / eta - (incidence / eta - inside) * cos_facet)
    return float((visible * kept).sum(axis=(1, 2)).mean())
