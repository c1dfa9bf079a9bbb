"""Reads linear images, and measures their error."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR
from numpy.typing import NDArray

Image = NDArray[np.floating[Any]]


def read(path: Path) -> Image:
    """Linear RGB with the top row first, from EXR, PFM, or the uncompressed Radiance HDR that SmallVCM writes."""
    if path.suffix == ".exr":
        with OpenEXR.File(str(path), separate_channels=True) as file:
            return np.stack([file.channels()[name].pixels for name in "RGB"], axis=-1).astype(np.float64)
    with path.open("rb") as stream:
        if path.suffix == ".pfm":
            _, size, _ = (stream.readline() for _ in range(3))
            width, height = map(int, size.split())
            return np.frombuffer(stream.read(), "<f4").reshape(height, width, 3)[::-1].astype(np.float64)
        while stream.readline().strip():
            pass
        height, width = map(int, stream.readline().split()[1::2])
        texels = np.frombuffer(stream.read(), np.uint8).reshape(height, width, 4).astype(np.float64)
    # The writer rounds down, so the middle of each step is the best guess.
    digits = texels[..., :3]
    return np.asarray((digits + 0.5 * (digits > 0)) * np.exp2(texels[..., 3:] - 136))


def cached(file: Path, render: Callable[[], Image]) -> Image:
    if not file.exists():
        np.save(file, render())
    return np.asarray(np.load(file))


def relative_mse(image: Image, references: tuple[Image, Image], level: Image | None = None) -> float:
    """The mean of (x - a)(x - b) / (reference^2 + 0.01), without the 0.01% of pixels at either extreme.

    The noise of two independent references a and b cancels in that product.
    """
    first, second = references
    level = (first + second) / 2 if level is None else level
    errors = ((image - first) * (image - second) / (np.square(level) + 0.01)).mean(axis=-1).ravel()
    trimmed = errors.size // 10_000
    return float(np.sort(errors)[trimmed : errors.size - trimmed].mean())


def relative_variance(first: Image, second: Image) -> float:
    """The same measure of one render's noise alone, from two seeds."""
    return relative_mse(first, (second, second), (first + second) / 2) / 2


def block_means(image: Image, blocks: int = 8) -> Image:
    height, width = image.shape[0] // blocks, image.shape[1] // blocks
    return np.asarray(image[: height * blocks, : width * blocks].reshape(blocks, height, blocks, width, 3).mean((1, 3)))


def brightness_ratio(image: Image, reference: Image) -> float:
    """The median over blocks, which neither a lamp in view nor a firefly can sway."""
    return float(np.median((block_means(image).sum(-1) + 1e-9) / (block_means(reference).sum(-1) + 1e-9)))
