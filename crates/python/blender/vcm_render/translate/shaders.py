"""Surface shaders."""

from collections.abc import Callable
from typing import Any

from . import microfacets, surfaces, textures
from .nodes import Tree
from .principled import glass, metal, principled
from .surfaces import Surface
from .textures import not_negative
from .values import share, value

_GREY = Surface({"type": "diffuse", "reflectance": 0.8})


def shader(tree: Tree, socket: Any) -> Surface:
    source = tree.source(socket)
    if source is None:
        return Surface()
    node = source.node
    if source.type != "SHADER":
        # Blender lets a colour stand for an emission.
        return Surface(emission=not_negative(value(tree, socket)))
    if node.type in _SHADERS:
        tree.normals.extend(filter(tree.source, [node.inputs.get("Normal")]))
        return _SHADERS[node.type](tree, node)
    tree.note(node, f"the {node.bl_rna.name} node is not supported, so it is matte")
    return _diffuse_of(tree, node) if "Color" in node.inputs else _GREY


def _diffuse_of(tree: Tree, node: Any) -> Surface:
    return Surface({"type": "diffuse", "reflectance": not_negative(value(tree, node.inputs["Color"]))})


def _diffuse(tree: Tree, node: Any) -> Surface:
    tree.leave_out(node, "Roughness")
    return _diffuse_of(tree, node)


def _translucent(tree: Tree, node: Any) -> Surface:
    colour = not_negative(value(tree, node.inputs["Color"]))
    return Surface({"type": "diffuse_transmission", "reflectance": 0, "transmittance": colour})


def _glossy(tree: Tree, node: Any) -> Surface:
    tree.leave_out(node, "Anisotropy")
    colour, roughness = not_negative(value(tree, node.inputs["Color"])), share(tree, node.inputs["Roughness"])
    material = {"type": "conductor", "tint": colour, "roughness": microfacets.facets(tree, node, roughness)}
    return Surface(surfaces.summed((microfacets.gain(tree.out, node, roughness, colour), material)))


def _metallic(tree: Tree, node: Any) -> Surface:
    tree.leave_out(node, "Anisotropy", "Thin Film Thickness")
    tree.note(node, "only its Base Color and Roughness are read")
    return Surface(metal(tree, node, share(tree, node.inputs["Base Color"]), share(tree, node.inputs["Roughness"])))


def _glass(tree: Tree, node: Any) -> Surface:
    tree.leave_out(node, "Thin Film Thickness")
    colour = not_negative(value(tree, node.inputs["Color"]))
    return Surface(glass(tree, node, colour, colour))


def _refraction(tree: Tree, node: Any) -> Surface:
    tree.note(node, "it is rendered as glass, which reflects too")
    return Surface(glass(tree, node, 1.0, not_negative(value(tree, node.inputs["Color"]))))


def _emission(tree: Tree, node: Any) -> Surface:
    colour, strength = (value(tree, node.inputs[name]) for name in ("Color", "Strength"))
    return Surface(emission=not_negative(textures.product(colour, strength)))


def _transparent(tree: Tree, node: Any) -> Surface:
    """The grey that all channels share becomes holes, through which shadow rays pass."""
    colour = share(tree, node.inputs["Color"])
    if textures.is_grey(tree.out, colour):
        return Surface(opacity=textures.complement(colour))
    if textures.varies(colour):
        return Surface(surfaces.clear(colour))
    holes = float(textures.rgb(colour).min())
    return Surface(surfaces.clear(textures.constant((textures.rgb(colour) - holes) / (1 - holes))), opacity=1 - holes)


def _mix(tree: Tree, node: Any) -> Surface:
    amount = share(tree, node.inputs[0])
    if amount in (0, 1):
        return shader(tree, node.inputs[1 if amount == 0 else 2])
    return surfaces.mixed(tree.out, shader(tree, node.inputs[1]), shader(tree, node.inputs[2]), amount)


_SHADERS: dict[str, Callable[[Tree, Any], Surface]] = {
    "BSDF_PRINCIPLED": principled,
    "BSDF_DIFFUSE": _diffuse,
    "BSDF_TRANSLUCENT": _translucent,
    "BSDF_GLOSSY": _glossy,
    "BSDF_METALLIC": _metallic,
    "BSDF_GLASS": _glass,
    "BSDF_REFRACTION": _refraction,
    "BSDF_TRANSPARENT": _transparent,
    "EMISSION": _emission,
    "BACKGROUND": _emission,
    "MIX_SHADER": _mix,
    "ADD_SHADER": lambda tree, node: surfaces.added(shader(tree, node.inputs[0]), shader(tree, node.inputs[1])),
}
