"""Arithmetic on our textures: a number, a colour, or a pattern in JSON. Constants are folded."""

import functools
import hashlib
from collections.abc import Callable, Iterable
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .translation import Json, Translation

Texture = float | list[float] | Json
Array = NDArray[Any]

LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_TABLE_SIZE = 256


def varies(texture: Texture) -> TypeGuard[Json]:
    return isinstance(texture, dict)


def constant(value: ArrayLike) -> Texture:
    red, green, blue = map(float, np.broadcast_to(value, 3))
    return red if red == green == blue else [red, green, blue]


def rgb(texture: Texture) -> Array:
    """Of a constant."""
    return np.broadcast_to(np.array(texture, float), 3)


def product(first: Texture, second: Texture) -> Texture:
    if first == 0 or second == 0:
        return 0.0
    if first == 1 or second == 1:
        return second if first == 1 else first
    if varies(first) or varies(second):
        return {"type": "scale", "texture": first, "factor": second}
    return constant(rgb(first) * rgb(second))


def mix(first: Texture, second: Texture, amount: Texture) -> Texture:
    if amount == 0 or first == second:
        return first
    if amount == 1:
        return second
    if first == 0:
        return product(second, amount)
    if varies(first) or varies(second) or varies(amount):
        return {"type": "mix", "first": first, "second": second, "amount": amount}
    return constant(rgb(first) + (rgb(second) - rgb(first)) * rgb(amount))


def add(first: Texture, second: Texture) -> Texture:
    if first == 0 or second == 0:
        return second if first == 0 else first
    return product(mix(first, second, 0.5), 2.0)


def subtract(first: Texture, second: Texture) -> Texture:
    return add(first, product(second, -1.0))


def complement(texture: Texture) -> Texture:
    return mix(1.0, 0.0, texture)


def clamp(texture: Texture, least: float = 0, most: float = 1) -> Texture:
    if varies(texture):
        return {"type": "clamp", "texture": texture, "min": least, "max": max(least, most)}
    return constant(rgb(texture).clip(least, max(least, most)))


def not_negative(texture: Texture) -> Texture:
    """The renderer itself reads a negative pattern as 0."""
    return texture if varies(texture) else constant(rgb(texture).clip(0))


def image(out: Translation, name: str, texels: Array) -> str:
    """Keeps computed texels, and returns their name."""
    texels = np.ascontiguousarray(texels, np.float32)
    file = f"{name} {hashlib.sha1(texels.data, usedforsecurity=False).hexdigest()[:12]}"
    out.images[file] = texels
    return file


def through(out: Translation, level: Texture, curve: Callable[[float], ArrayLike]) -> Texture:
    """A function of a grey from 0 to 1. For a pattern it is read from a table."""
    if not varies(level):
        return constant(curve(float(rgb(level)[0].clip(0, 1))))
    row = [np.broadcast_to(curve(float(x)), 3) for x in np.linspace(0, 1, _TABLE_SIZE)]
    to_centres = [[1 - 1 / _TABLE_SIZE, 0, 0.5 / _TABLE_SIZE], [0, 0, 0.5]]
    table = {"type": "image", "file": image(out, "curve", np.array([row])), "wrap": ["clamp", "clamp"]}
    return {"type": "indirect", "texture": {**table, "uv_transform": to_centres}, "coordinates": level}


def linear_texels(out: Translation, texture: Json) -> Array:
    """What an image texture reads, as height × width × 3 floats."""
    texels = np.atleast_3d(out.images[texture["file"]])
    read = texture.get("channel", "rgb")
    chosen = {"rgb": slice(3), "red": slice(1), "green": slice(1, 2), "blue": slice(2, 3), "alpha": slice(3, 4)}
    texels = np.broadcast_to(texels, (*texels.shape[:2], max(texels.shape[2], 3)))[..., chosen[read]]
    if texels.dtype == np.uint8:
        levels = np.linspace(0, 1, 256, dtype=np.float32)
        if texture.get("color_space") != "linear" and read != "alpha":
            levels = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
        texels = levels[texels]
    return np.broadcast_to(texels, (*texels.shape[:2], 3))


_PARTS = {
    "checkerboard": ("even", "odd"),
    "mix": ("first", "second", "amount"),
    "scale": ("texture", "factor"),
    "clamp": ("texture",),
    "indirect": ("texture",),
}


def is_grey(out: Translation, texture: Texture) -> bool:
    if not varies(texture):
        return not isinstance(texture, list)
    if texture["type"] != "image":
        return all(is_grey(out, texture[key]) for key in _PARTS[texture["type"]])
    texels = np.atleast_3d(out.images[texture["file"]])[..., :3]
    return "channel" in texture or bool((texels == texels[..., :1]).all())


def channel(texture: Texture, index: int) -> Texture:
    """Red, green or blue, as a grey."""
    if not varies(texture):
        return float(rgb(texture)[index])
    if texture["type"] == "image":
        return {"channel": ("red", "green", "blue")[index], **texture}
    return {**texture, **{key: channel(texture[key], index) for key in _PARTS[texture["type"]]}}


def combined(channels: Iterable[Texture]) -> Texture:
    """The colour of three greys."""
    return functools.reduce(add, map(product, channels, map(constant, np.eye(3))))


def grey(out: Translation, texture: Texture, weights: Array = LUMINANCE) -> Texture:
    """The weighted sum of the channels. The weights add up to 1."""
    if is_grey(out, texture):
        return texture
    if varies(texture) and texture["type"] == "image":
        levels = linear_texels(out, texture) @ weights.astype(np.float32)
        return {**texture, "file": image(out, "grey", levels), "color_space": "linear"}
    return functools.reduce(add, (product(channel(texture, index), float(weights[index])) for index in range(3)))


def mean(out: Translation, texture: Texture) -> Array:
    """An estimate, which takes the parts of a pattern to be unrelated."""
    if not varies(texture):
        return rgb(texture)
    if texture["type"] == "image":
        return np.asarray(linear_texels(out, texture).mean(axis=(0, 1), dtype=float))
    parts = np.array([mean(out, texture[key]) for key in _PARTS[texture["type"]]])
    if texture["type"] == "mix":
        return np.asarray(parts[0] + (parts[1] - parts[0]) * parts[2])
    if texture["type"] == "clamp":
        return np.asarray(parts[0].clip(texture["min"], texture["max"]))
    return np.asarray(parts.prod(axis=0) if texture["type"] == "scale" else parts.mean(axis=0))
