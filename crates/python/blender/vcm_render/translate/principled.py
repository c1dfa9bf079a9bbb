"""The Principled BSDF, and the metal and glass that it shares with other shaders."""

import math
from typing import Any

from . import microfacets, textures
from .nodes import Tree
from .surfaces import BLACK, Surface, blended, summed
from .textures import Texture, not_negative, product
from .translation import Json
from .values import number, share, value

_COAT_IOR = 1.5


def principled(tree: Tree, node: Any) -> Surface:
    """A coat lies over metal, glass and a glossy dielectric with a matte base, which are mixed in that order."""
    inputs = node.inputs
    tree.leave_out(node, "Diffuse Roughness", "Subsurface Weight", "Anisotropic", "Sheen Weight", "Thin Film Thickness")
    metallic, transmission, coat = (
        share(tree, inputs[name]) for name in ("Metallic", "Transmission Weight", "Coat Weight")
    )
    colour, roughness = share(tree, inputs["Base Color"]), share(tree, inputs["Roughness"])

    material: Json | None = _dielectric(tree, node, colour, roughness)
    if transmission != 0 and metallic != 1:
        # The colour is that of light which has gone in and come out.
        per_face = textures.combined(
            textures.through(tree.out, textures.channel(colour, i), math.sqrt) for i in range(3)
        )
        material = blended(material, glass(tree, node, 1.0, per_face), transmission)
    if metallic != 0:
        material = blended(material, metal(tree, node, colour, roughness), metallic)
    if (metallic != 0 or transmission != 0) and value(tree, inputs["Specular Tint"]) != 1:
        tree.note(node, "Specular Tint is left out of metal and glass")

    emission = not_negative(product(value(tree, inputs["Emission Color"]), value(tree, inputs["Emission Strength"])))
    if coat != 0:
        material = _coated(tree, node, material, coat)
    return Surface(material, emission, share(tree, inputs["Alpha"]))


def _ior(tree: Tree, node: Any) -> float:
    return min(max(number(tree, node.inputs["IOR"]), 0.01), 100)


def _dielectric(tree: Tree, node: Any, colour: Texture, roughness: Texture) -> Json:
    """Specular IOR Level scales the reflectance at normal incidence, and 0.5 leaves it as the index says."""
    ior, level = _ior(tree, node), not_negative(value(tree, node.inputs["Specular IOR Level"]))
    tint = share(tree, node.inputs["Specular Tint"])
    if not isinstance(level, float):
        level, tint = 1.0, product(tint, level)
    amplitude = min(abs(ior - 1) / (ior + 1) * math.sqrt(2 * level), 0.98)
    if not amplitude:
        return {"type": "diffuse", "reflectance": colour}
    described = {"type": "metallic_roughness", "base_color": colour, "roughness": roughness}
    return {**described, "ior": (1 + amplitude) / (1 - amplitude), "specular_color": tint}


def metal(tree: Tree, node: Any, colour: Texture, roughness: Texture) -> Json | None:
    material = {"type": "metallic_roughness", "base_color": colour, "metallic": 1, "roughness": roughness}
    # Schlick's formula has this mean in diffuse light.
    mean_reflectance = textures.mix(colour, 1.0, 1 / 21)
    return summed((microfacets.gain(tree.out, node, roughness, mean_reflectance), material))


def glass(tree: Tree, node: Any, reflectance: Texture, transmittance: Texture) -> Json | None:
    ior, roughness = _ior(tree, node), share(tree, node.inputs["Roughness"])
    material = {
        "type": "glass",
        "ior": ior,
        "reflectance": reflectance,
        "transmittance": transmittance,
        "roughness": microfacets.facets(tree, node, roughness),
    }
    if tree.glasses and tree.glasses[0]["ior"] != ior:
        material["ior"] = tree.glasses[0]["ior"]
        tree.note(
            node, f"a material has one IOR, so this is {material['ior']:.4g}; for dispersion, set its Abbe Number"
        )
    tree.glasses.append(material)
    return summed((microfacets.gain(tree.out, node, roughness, transmittance, ior), material))


def _coated(tree: Tree, node: Any, base: Json | None, amount: Texture) -> Json:
    inputs = node.inputs
    tree.leave_out(node, "Coat Normal")
    if not math.isclose(number(tree, inputs["Coat IOR"]), _COAT_IOR, rel_tol=1e-3):
        tree.note(node, f"Coat IOR is taken to be {_COAT_IOR}")
    tinted = summed((textures.mix(1.0, share(tree, inputs["Coat Tint"]), amount), base)) or BLACK
    return {
        "type": "clearcoat",
        "material": tinted,
        "amount": amount,
        "roughness": share(tree, inputs["Coat Roughness"]),
    }
