"""The `render` and `display` keys."""

from typing import Any

import numpy as np

from .translation import Json, Translation, Unusable

# Of Cycles' Blackman-Harris filter, whose radius is its "width".
_SIGMA_PER_RADIUS = 0.278


def settings(out: Translation, scene: Any) -> Json:
    render, own = scene.render, scene.vcm
    size = [max(1, side * render.resolution_percentage // 100) for side in (render.resolution_x, render.resolution_y)]
    radius = min(render.filter_size, 16)
    gaussian = {"type": "gaussian", "radius": radius, "sigma": _SIGMA_PER_RADIUS * radius}
    described = {
        "resolution": size,
        "crop": _crop(render, *size) if render.use_border else None,
        "filter": gaussian if radius > 0.5 else {"type": "box"},
        "transparent": render.film_transparent or None,
        "iterations": own.iterations,
        "time": own.time or None,
        "seed": own.seed,
        "max_path_length": own.max_path_length,
        "radius": f"{own.radius:f}px" if own.radius >= 1e-3 else None,
    }
    if render.use_motion_blur:
        out.note("Scene", "motion blur is left out")
    if render.use_multiview and render.views_format == "STEREO_3D":
        out.note("Scene", "both eyes of a stereo pair get the same view")
    return {key: value for key, value in described.items() if value is not None}


def _crop(render: Any, width: int, height: int) -> list[int]:
    """Rounds as Blender does: down, in single precision."""
    shares = np.array([render.border_min_x, render.border_max_x, render.border_min_y, render.border_max_y], np.float32)
    left, right, bottom, top = map(int, shares * np.array([width, width, height, height], np.float32))
    if right <= left or top <= bottom:
        raise Unusable("the render region is empty")
    return [left, height - top, right - left, top - bottom]


def display(scene: Any) -> Json:
    """For the command line's PNG files. Within Blender, its own colour management applies."""
    view = scene.view_settings
    return {"exposure": view.exposure, "tone_map": "clamp" if view.view_transform in ("Standard", "Raw") else "filmic"}
