"""The world: colours, environment images and skies, scaled, mixed and added; and its fog."""

from typing import Any

import numpy as np
from mathutils import Matrix

from . import images, sky, textures
from .nodes import Tree
from .textures import Array
from .translation import Json, Translation
from .values import mapping, number, uniform
from .volumes import medium

# With its columns reversed, Blender's panorama starts at −x, and ours starts at +x.
_HALF_TURN = Matrix.Diagonal((-1, -1, 1))


def add(out: Translation, world: Any) -> None:
    """After the lamps."""
    if world is None:
        return
    tree = Tree(out, f'World "{world.name}"', world)
    out.description["lights"] += _lights(tree, tree.output("Surface"), np.ones(3))
    if fog := medium(tree):
        near = [light for light in out.description["lights"] if light["type"] in ("point", "spot")]
        if len(near) < len(out.description["lights"]):
            out.note(tree.place, "no sun or sky gets through its endless volume; put the volume in a box")
        out.description.update(medium=fog, lights=near)


def _lights(tree: Tree, socket: Any, scale: Array) -> list[Json]:
    """The lights that an input stands for, times `scale`."""
    source = tree.source(socket)
    if socket is None or not (scale > 0).any():
        return []
    if source is None:
        return _uniform(scale * uniform(tree, socket))
    node, kind = source.node, source.node.type
    if kind in ("BACKGROUND", "EMISSION"):
        return _lights(tree, node.inputs["Color"], scale * number(tree, node.inputs["Strength"]))
    if kind == "ADD_SHADER":
        return _lights(tree, node.inputs[0], scale) + _lights(tree, node.inputs[1], scale)
    if kind == "MIX_SHADER" or (kind == "MIX" and node.data_type == "RGBA" and node.blend_type in ("MIX", "ADD")):
        factor, first, second = (each for each in node.inputs if each.enabled)
        amount = min(max(number(tree, factor), 0), 1)
        rest = 1 if getattr(node, "blend_type", "MIX") == "ADD" else 1 - amount
        return _lights(tree, first, scale * rest) + _lights(tree, second, scale * amount)
    if kind == "MIX" and node.data_type == "RGBA" and node.blend_type == "MULTIPLY":
        factor, first, second = (each for each in node.inputs if each.enabled)
        return _lights(tree, first, scale * (1 + (uniform(tree, second) - 1) * min(max(number(tree, factor), 0), 1)))
    if kind == "TEX_ENVIRONMENT":
        return _environment(tree, node, scale)
    if kind == "TEX_SKY":
        return _sky(tree, node, scale)
    if source.type != "SHADER" and tree.source(node.inputs.get("Color")):
        tree.note(node, f"the {node.bl_rna.name} node is not supported in a world, so its colour passes unchanged")
        return _lights(tree, node.inputs["Color"], scale)
    return _uniform(scale * uniform(tree, socket))


def _uniform(radiance: Array) -> list[Json]:
    return [{"type": "sky", "radiance": radiance.clip(0)}] if (radiance > 0).any() else []


def _panorama(tree: Tree, name: str, texels: Array, scale: Array, to_world: Any) -> list[Json]:
    if not (texels.max(axis=(0, 1)) * scale > 0).any():
        return []
    file = textures.image(tree.out, name, texels[:, ::-1])
    return [{"type": "environment", "file": file, "scale": scale.clip(0), "transform": np.array(to_world @ _HALF_TURN)}]


def _to_world(tree: Tree, node: Any) -> Any:
    matrix, source = mapping(tree, node.inputs["Vector"]) if "Vector" in node.inputs else (Matrix(), None)
    if source and source.identifier not in ("Generated", "Object", "Position"):
        tree.note(node, "only Generated coordinates are supported, so it reads those")
    if matrix.translation.length:
        tree.note(node, "the Location of its mapping is left out")
    return matrix.to_3x3().inverted(Matrix.Identity(3))


def _environment(tree: Tree, node: Any, scale: Array) -> list[Json]:
    texture = images.load(tree, node)
    if texture is None:
        return _uniform(scale * images.MISSING)
    if node.projection != "EQUIRECTANGULAR":
        tree.note(node, "a mirror ball is read as an equirectangular image")
    return _panorama(tree, "world", textures.linear_texels(tree.out, texture), scale, _to_world(tree, node))


def _sky(tree: Tree, node: Any, scale: Array) -> list[Json]:
    baked, to_world = sky.bake(node), _to_world(tree, node)
    lights = _panorama(tree, "sky", baked.texels, scale, to_world)
    if (irradiance := (baked.sun_irradiance * scale).clip(0)).any():
        sun = {"direction": -np.array(to_world) @ baked.to_sun, "angular_diameter": np.degrees(node.sun_size)}
        lights.append({"type": "directional", "irradiance": irradiance, **sun})
    return lights
