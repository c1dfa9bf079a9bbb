"""The numbers and colours that feed a shader."""

from collections.abc import Callable
from typing import Any

import numpy as np
from mathutils import Euler, Matrix

from . import images, textures
from .blackbody import blackbody
from .nodes import Tree
from .textures import Texture, add, clamp, complement, constant, mix, product, subtract, varies

_WRAPS = {"REPEAT": "repeat", "EXTEND": "clamp", "CLIP": "black", "MIRROR": "mirror"}
_HUGE = 1e30


class _Unsupported(Exception):
    """Says what a node asks for."""


def value(tree: Tree, socket: Any) -> Texture:
    """What an input receives. In place of a node that we lack, it is that node's colour input, or its own default."""
    source = tree.source(socket)
    if source is None:
        return _default(socket)
    node = source.node
    try:
        if node.type not in _NODES:
            raise _Unsupported(f"the {node.bl_rna.name} node")
        texture = _NODES[node.type](tree, node, source)
    except _Unsupported as lack:
        stand_in = node.inputs.get("Color")
        instead = "its colour passes unchanged" if stand_in else "what it feeds keeps its own value"
        tree.note(node, f"{lack} is not supported, so {instead}")
        texture = value(tree, stand_in) if stand_in else _default(socket)
    if socket.type == "VALUE" and source.type != "VALUE":
        return textures.grey(tree.out, texture, textures.LUMINANCE if source.type == "RGBA" else np.full(3, 1 / 3))
    return texture


def share(tree: Tree, socket: Any) -> Texture:
    """From 0 to 1."""
    texture = value(tree, socket)
    is_bytes = varies(texture) and texture["type"] == "image" and tree.out.images[texture["file"]].dtype == np.uint8
    return texture if is_bytes else clamp(texture)


def uniform(tree: Tree, socket: Any) -> textures.Array:
    """The three channels of an input that must not vary."""
    texture = value(tree, socket)
    if varies(texture):
        tree.note(socket.node, f"{socket.name} cannot vary, so its mean is used")
    return textures.mean(tree.out, texture)


def number(tree: Tree, socket: Any) -> float:
    return float(uniform(tree, socket)[0])


def mapping(tree: Tree, socket: Any) -> tuple[Any, Any]:
    """The matrix of a chain of Mapping nodes, and the output that feeds the chain, if any."""
    matrix, source, own = Matrix.Identity(4), tree.source(socket), socket.node.texture_mapping
    if any(own.translation) or any(own.rotation) or tuple(own.scale) != (1, 1, 1):
        tree.note(socket.node, "the Texture Mapping in its sidebar is left out; use a Mapping node")
    while source and source.node.type == "MAPPING":
        inputs, kind = source.node.inputs, source.node.vector_type
        rotation, scale = (uniform(tree, inputs[name]) for name in ("Rotation", "Scale"))
        location = uniform(tree, inputs["Location"]) if kind in ("POINT", "TEXTURE") else (0, 0, 0)
        if kind == "NORMAL":
            scale = np.divide(1, scale, out=np.zeros(3), where=scale != 0)
        step = Matrix.LocRotScale(location, Euler(rotation), scale)
        matrix @= step.inverted_safe() if kind == "TEXTURE" else step
        source = tree.source(inputs["Vector"])
    return matrix, source


def _default(socket: Any) -> Texture:
    return constant(np.array(getattr(socket, "default_value", 0), float, ndmin=1)[:3])


def _from_uv(tree: Tree, node: Any) -> Any:
    """The matrix that takes (u, v, 0) to where a texture node reads."""
    matrix, source = mapping(tree, node.inputs["Vector"])
    is_uv = source.identifier == "UV" if source else node.type == "TEX_IMAGE"
    if not is_uv:
        tree.note(node, "only UV coordinates are supported, so it reads those")
    tree.read_uv_map(node, source.node.uv_map if source and source.node.type == "UVMAP" else "")
    return np.array(matrix)[:3, [0, 1, 3]]


def _image(tree: Tree, node: Any, output: Any) -> Texture:
    texture = images.load(tree, node)
    if texture is None:
        return 1.0 if output.identifier == "Alpha" else images.MISSING
    if node.projection != "FLAT":
        tree.note(node, "only the flat projection is supported")
    texture["wrap"] = [_WRAPS[node.extension]] * 2
    texture["nearest"] = node.interpolation == "Closest"
    texture["uv_transform"] = _from_uv(tree, node)[:2].tolist()
    alpha = {**texture, "channel": "alpha"}
    if output.identifier == "Alpha":
        return alpha
    # Where nothing reads the alpha, Cycles multiplies it in.
    if images.has_coverage(node.image) and not node.outputs["Alpha"].is_linked:
        texels = tree.out.images[texture["file"]]
        if texels[..., 3].min() < (255 if texels.dtype == np.uint8 else 1):
            return product(texture, alpha)
    return texture


def _checker(tree: Tree, node: Any, output: Any) -> Texture:
    matrix = _from_uv(tree, node) * number(tree, node.inputs["Scale"])
    colours = [value(tree, node.inputs[name]) for name in ("Color2", "Color1")]
    even, odd = colours if output.identifier == "Color" else (0.0, 1.0)
    if np.floor(matrix[2, 2]) % 2:
        even, odd = odd, even
    return {"type": "checkerboard", "even": even, "odd": odd, "uv_transform": matrix[:2].tolist()}


def _blend(kind: str, first: Texture, second: Texture, amount: Texture) -> Texture:
    if kind == "MIX":
        return mix(first, second, amount)
    if kind == "MULTIPLY":
        return product(first, mix(1.0, second, amount))
    if kind in ("ADD", "SUBTRACT"):
        return (add if kind == "ADD" else subtract)(first, product(second, amount))
    if kind == "SCREEN":
        return mix(first, 1.0, product(second, amount))
    raise _Unsupported(f"the blend mode {kind.title()}")


def _mix(tree: Tree, node: Any, _: Any) -> Texture:
    amount, first, second = (value(tree, socket) for socket in node.inputs if socket.enabled)
    is_old = node.type == "MIX_RGB"
    is_colour = is_old or node.data_type == "RGBA"
    amount = clamp(amount) if is_old or node.clamp_factor else amount
    mixed = _blend(node.blend_type if is_colour else "MIX", first, second, amount)
    return clamp(mixed) if is_colour and (node.use_clamp if is_old else node.clamp_result) else mixed


def _math(tree: Tree, node: Any, _: Any) -> Texture:
    first, second, third = (value(tree, socket) for socket in node.inputs)
    operation = node.operation
    if operation in ("ADD", "SUBTRACT", "MULTIPLY"):
        result = _blend(operation, first, second, 1.0)
    elif operation == "MULTIPLY_ADD":
        result = add(product(first, second), third)
    elif operation == "DIVIDE" and isinstance(second, float):
        result = product(first, 1 / second if second else 0.0)
    elif operation in ("MINIMUM", "MAXIMUM") and isinstance(second, float):
        result = clamp(first, -_HUGE, second) if operation == "MINIMUM" else clamp(first, second, _HUGE)
    else:
        raise _Unsupported(f"the operation {operation.replace('_', ' ').title()} on a texture")
    return clamp(result) if node.use_clamp else result


def _map_range(tree: Tree, node: Any, _: Any) -> Texture:
    if node.data_type != "FLOAT" or node.interpolation_type != "LINEAR":
        raise _Unsupported("a range that is not linear, or not of numbers,")
    low, high = (number(tree, node.inputs[name]) for name in ("From Min", "From Max"))
    amount = product(subtract(value(tree, node.inputs["Value"]), low), 1 / (high - low) if high != low else 0.0)
    ends = value(tree, node.inputs["To Min"]), value(tree, node.inputs["To Max"])
    return mix(*ends, clamp(amount) if node.clamp else amount)


def _clamp(tree: Tree, node: Any, _: Any) -> Texture:
    least, most = sorted(number(tree, node.inputs[name]) for name in ("Min", "Max"))
    return clamp(value(tree, node.inputs["Value"]), least, most)


def _invert(tree: Tree, node: Any, _: Any) -> Texture:
    amount, colour = (value(tree, socket) for socket in node.inputs)
    return mix(colour, complement(colour), amount)


def _ramp(tree: Tree, node: Any, output: Any) -> Texture:
    channels = slice(3) if output.identifier == "Color" else slice(3, 4)
    return textures.through(tree.out, value(tree, node.inputs[0]), lambda x: node.color_ramp.evaluate(x)[channels])


def _separate(tree: Tree, node: Any, output: Any) -> Texture:
    if node.mode != "RGB":
        raise _Unsupported(f"the mode {node.mode}")
    return textures.channel(value(tree, node.inputs[0]), ("Red", "Green", "Blue").index(output.identifier))


def _combine(tree: Tree, node: Any, _: Any) -> Texture:
    if getattr(node, "mode", "RGB") != "RGB":
        raise _Unsupported(f"the mode {node.mode}")
    return textures.combined(value(tree, socket) for socket in node.inputs)


def _light_path(tree: Tree, node: Any, output: Any) -> Texture:
    """The usual uses fake a caustic or hide a backdrop. The true material and the lighting world remain."""
    is_on = output.identifier == "Is Camera Ray" and not tree.place.startswith("World")
    tree.note(node, f"shading cannot depend on the path, so {output.name} is always {is_on:d}")
    return float(is_on)


def _fresnel(tree: Tree, node: Any, output: Any) -> Texture:
    tree.note(node, "a mix cannot depend on the angle of view, so a mean is used")
    setting = number(tree, node.inputs[0])
    if output.identifier == "Facing":
        return 1 / 3
    ior = setting if node.type == "FRESNEL" else 1 / max(1 - setting, 1e-5)
    at_normal = ((ior - 1) / (abs(ior) + 1)) ** 2
    # The mean of Schlick's formula over a ball's image.
    return at_normal + (1 - at_normal) / 21


_NODES: dict[str, Callable[[Tree, Any, Any], Texture]] = {
    "RGB": lambda tree, node, output: _default(output),
    "VALUE": lambda tree, node, output: _default(output),
    "TEX_IMAGE": _image,
    "TEX_CHECKER": _checker,
    "MIX": _mix,
    "MIX_RGB": _mix,
    "MATH": _math,
    "MAP_RANGE": _map_range,
    "CLAMP": _clamp,
    "INVERT": _invert,
    "VALTORGB": _ramp,
    "RGBTOBW": lambda tree, node, output: textures.grey(tree.out, value(tree, node.inputs[0])),
    "SEPARATE_COLOR": _separate,
    "COMBINE_COLOR": _combine,
    "COMBXYZ": _combine,
    "BLACKBODY": lambda tree, node, output: constant(blackbody(number(tree, node.inputs[0]))),
    "LIGHT_PATH": _light_path,
    "FRESNEL": _fresnel,
    "LAYER_WEIGHT": _fresnel,
}
