"""Blender's images as arrays."""

from typing import Any

import numpy as np

from .nodes import Tree
from .translation import Json

# What Cycles shows for an image that it cannot read.
MISSING = [1.0, 0.0, 1.0]


def load(tree: Tree, node: Any) -> Json | None:
    """The start of a texture that reads a node's image, whose alpha is not multiplied in."""
    image = node.image.original if node.image else None
    if image is None or not all(image.size):
        tree.note(node, "its image is missing")
        return None
    if image.source in ("SEQUENCE", "MOVIE", "TILED"):
        tree.note(node, "only one frame or tile of its image is read")
    file = f"{image.name_full} image"
    if file not in tree.out.images:
        tree.out.images[file] = _texels(image)

    # Blender converts floats when it loads them, and leaves bytes as they are.
    space = image.colorspace_settings
    is_linear = image.is_float or space.is_data or space.name == "Linear Rec.709"
    if not is_linear and space.name != "sRGB":
        tree.note(node, f"the colour space {space.name} is read as sRGB")
    return {"type": "image", "file": file, "color_space": "linear" if is_linear else "srgb"}


def has_coverage(image: Any) -> bool:
    """Whether its alpha says how much of a texel is there, and is not other data."""
    return image.alpha_mode in ("STRAIGHT", "PREMUL") and not image.colorspace_settings.is_data


def _texels(image: Any) -> Any:
    width, height = image.size
    stored = np.empty(width * height * image.channels, np.float32)
    image.pixels.foreach_get(stored)
    texels = np.ones((height, width, 4), np.float32)
    texels[..., : max(image.channels, 3)] = stored.reshape(height, width, -1)[::-1]
    np.nan_to_num(texels, copy=False, posinf=0, neginf=0)
    if image.alpha_mode == "NONE":
        texels[..., 3] = 1
    if has_coverage(image) and (image.is_float or image.alpha_mode == "PREMUL"):
        np.divide(texels[..., :3], texels[..., 3:], out=texels[..., :3], where=texels[..., 3:] > 0)
    return texels if image.is_float else np.rint(texels.clip(0, 1) * 255).astype(np.uint8)
