"""Meshes and images as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Image = NDArray[np.float32]


@dataclass(frozen=True)
class Mesh:
    """Triangles: n × 3 positions, m × 3 vertex numbers, and perhaps n × 3 normals and n × 2 texture coordinates."""

    positions: ArrayLike
    triangles: ArrayLike
    normals: ArrayLike | None = None
    uvs: ArrayLike | None = None


def _numbers(what: str, values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{what} must hold numbers, not {array.dtype}")
    return array


def _finite(what: str, array: NDArray[Any]) -> Image:
    with np.errstate(over="ignore"):
        floats = array.astype(np.float32)
    if not np.isfinite(floats).all():
        raise ValueError(f"{what} has a value that is not finite, at {np.argwhere(~np.isfinite(floats))[0].tolist()}")
    return floats


def _rows(what: str, values: ArrayLike, width: int) -> NDArray[Any]:
    array = _numbers(what, values)
    if array.ndim != 2 or array.shape[1] != width or not array.size:
        raise ValueError(f"{what} must have the shape (n, {width}), not {array.shape}")
    return array


def mesh_bytes(name: str, mesh: Mesh) -> list[bytes]:
    if not isinstance(mesh, Mesh):
        raise TypeError(f"mesh `{name}` must be a vcm.Mesh, not {type(mesh).__name__}")

    def floats(part: str, width: int) -> bytes:
        what, values = f"`{part}` of mesh `{name}`", getattr(mesh, part)
        return b"" if values is None else _finite(what, _rows(what, values, width)).tobytes()

    what = f"`triangles` of mesh `{name}`"
    triangles = _rows(what, mesh.triangles, 3)
    if triangles.dtype.kind == "f":
        raise TypeError(f"{what} must hold whole numbers, not {triangles.dtype}")
    if int(triangles.min()) < 0 or int(triangles.max()) >= 2**32:
        raise ValueError(f"{what} must hold vertex numbers from 0, not {triangles.min()} to {triangles.max()}")
    return [floats("positions", 3), triangles.astype(np.uint32).tobytes(), floats("normals", 3), floats("uvs", 2)]


def texel_bytes(name: str, texels: ArrayLike) -> tuple[int, int, bytes]:
    """As RGBA, in the array's own 8 or 16 bits, or in floats."""
    what = f"image `{name}`"
    array = _numbers(what, texels)
    if array.ndim < 2 or array.shape[2:] not in ((), (1,), (3,), (4,)) or not array.size:
        raise ValueError(
            f"{what} must have the shape (height, width), or 1, 3 or 4 channels after it, not {array.shape}"
        )
    if array.dtype.kind == "f":
        array, opaque = _finite(what, array), 1
    elif array.dtype.kind == "u" and array.itemsize <= 2:
        opaque = 256**array.itemsize - 1
    else:
        raise TypeError(f"{what} must be of floats, uint8 or uint16, not {array.dtype}")
    array = np.atleast_3d(array)
    height, width, channels = array.shape
    rgba = np.full((height, width, 4), opaque, array.dtype.newbyteorder("="))
    rgba[..., : max(channels, 3)] = array
    return height, width, rgba.tobytes()


def image_bytes(what: str, image: ArrayLike) -> tuple[int, int, bytes]:
    array = _numbers(what, image)
    if array.ndim != 3 or array.shape[2] != 3 or not array.size:
        raise ValueError(f"{what} must have the shape (height, width, 3), not {array.shape}")
    return array.shape[0], array.shape[1], _finite(what, array).tobytes()


def to_image(pixels: tuple[int, int, bytearray]) -> Image:
    height, width, data = pixels
    return np.frombuffer(data, np.float32).reshape(height, width, 3)
