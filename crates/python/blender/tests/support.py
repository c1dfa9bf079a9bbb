"""A headless Blender with a home of its own, into which the zip that $VCM_ADD_ON names is installed."""

import atexit
import functools
import importlib
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

HOME = Path(tempfile.mkdtemp())
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
# Blender reads this as it starts, so the other files take `bpy` from here.
os.environ["BLENDER_USER_RESOURCES"] = str(HOME)
bpy: Any = importlib.import_module("bpy")

PACKAGE = "bl_ext.user_default.vcm_render"
Image = NDArray[np.float32]


@functools.cache
def install() -> None:
    path = os.path.abspath(os.environ.get("VCM_ADD_ON", "vcm-blender.zip"))
    bpy.ops.extensions.package_install_files(filepath=path, repo="user_default", enable_on_install=True)


def add_on(module: str) -> Any:
    install()
    return importlib.import_module(f"{PACKAGE}.{module}")


def new_scene(*, empty: bool = True, size: tuple[int, int] = (48, 36)) -> Any:
    """For our engine, with Cycles set to take every path as it is."""
    install()
    bpy.ops.wm.read_homefile(use_empty=empty, use_factory_startup=True)
    scene = bpy.context.scene
    render, cycles = scene.render, scene.cycles
    render.engine, render.image_settings.file_format, render.image_settings.color_mode = "VCM", "OPEN_EXR", "RGBA"
    render.resolution_x, render.resolution_y = size
    cycles.sample_clamp_direct = cycles.sample_clamp_indirect = cycles.blur_glossy = 0
    cycles.use_denoising = cycles.use_adaptive_sampling = False
    for kind in ("max", "diffuse", "glossy", "transmission", "volume", "transparent_max"):
        setattr(cycles, f"{kind}_bounces", scene.vcm.max_path_length - 2)
    return scene


def read(path: Path) -> Image:
    """RGBA, top row first."""
    image = bpy.data.images.load(str(path))
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    bpy.data.images.remove(image)
    return pixels[::-1]


def render() -> Image:
    """Presses F12."""
    bpy.context.scene.render.filepath = str(HOME / "picture.exr")
    bpy.ops.render.render(write_still=True)
    return read(HOME / "picture.exr")


def warnings() -> list[str]:
    """Of the last render."""
    return list(add_on("messages").told)


def block_means(image: Image) -> Image:
    """Of a grid of 4 × 4."""
    height, width, _ = image.shape
    return np.asarray(image[..., :3].reshape(4, height // 4, 4, width // 4, 3).mean(axis=(1, 3)))


def save_png(path: Path, linear: Image) -> None:
    """Through the sRGB curve alone."""
    height, width, _ = linear.shape
    shown = linear[::-1, :, :3].clip(0, 1)
    shown = np.where(shown <= 0.0031308, 12.92 * shown, 1.055 * shown ** (1 / 2.4) - 0.055)
    image = bpy.data.images.new(path.name, width, height)
    image.pixels.foreach_set(np.dstack([shown, np.ones((height, width))]).astype(np.float32).ravel())
    image.save(filepath=str(path))
