"""Normal maps and bumps."""

from typing import Any

from .nodes import Tree
from .textures import varies
from .translation import Json
from .values import number, value


def with_relief(tree: Tree, material: Json, displacement_method: str) -> Json:
    """Wraps a material in what its shaders' Normal inputs and the Displacement output ask for."""
    sources = [tree.source(socket) for socket in tree.normals]
    for socket, source in zip(tree.normals, sources, strict=True):
        if source != sources[0]:
            tree.note(socket.node, "a material has one normal, so it takes that of the first shader")
    if sources:
        material = _tilted(tree, material, sources[0])
    if displacement := tree.source(tree.output("Displacement")):
        if displacement_method != "BUMP":
            tree.note(displacement.node, "displacement only shades, as a bump")
        material = _tilted(tree, material, displacement)
    return material


def _tilted(tree: Tree, material: Json, source: Any) -> Json:
    node = source.node
    if node.type == "NORMAL_MAP" and node.space == "TANGENT":
        tree.read_uv_map(node, node.uv_map)
        normals, strength = value(tree, node.inputs["Color"]), max(number(tree, node.inputs["Strength"]), 0)
        return {"type": "normal_map", "material": material, "normals": normals, "strength": [strength, strength]}
    if node.type == "BUMP":
        scale = number(tree, node.inputs["Distance"]) * number(tree, node.inputs["Strength"])
        material = _bumped(tree, material, node, -scale if node.invert else scale)
        below = tree.source(node.inputs["Normal"])
        return _tilted(tree, material, below) if below else material
    if node.type == "DISPLACEMENT":
        return _bumped(tree, material, node, number(tree, node.inputs["Scale"]))
    if not (node.type == "NEW_GEOMETRY" and source.identifier == "Normal"):
        tree.note(node, "only a Bump, a Displacement or a Normal Map in tangent space can tilt the normal")
    return material


def _bumped(tree: Tree, material: Json, node: Any, scale: float) -> Json:
    height = value(tree, node.inputs["Height"])
    return {"type": "bump", "material": material, "height": height, "scale": scale} if varies(height) else material
