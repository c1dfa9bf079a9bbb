"""The Sky Texture, as an image and a sun.

Its models are Cycles' own, so Cycles draws them. Blender runs one render at a time, so that takes a second process.
"""

import functools
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np

from .textures import Array
from .translation import Unusable

_SETTINGS = (
    *("sky_type", "sun_disc", "sun_size", "sun_intensity", "sun_elevation", "sun_rotation", "sun_direction"),
    *("altitude", "air_density", "aerosol_density", "ozone_density", "turbidity", "ground_albedo"),
)
_PATIENCE_SECONDS = 300


class Sky(NamedTuple):
    texels: Array
    to_sun: Array
    sun_irradiance: Array


def bake(node: Any) -> Sky:
    return _bake(json.dumps({name: getattr(node, name) for name in _SETTINGS}, default=list))


@functools.lru_cache(maxsize=2)
def _bake(settings: str) -> Sky:
    script, blender = str(Path(__file__).with_name("sky_in_cycles.py")), bpy.app.binary_path
    # As a Python module, Blender has no program. -P keeps the script's neighbours from hiding other modules.
    command = [blender, "--background", "--factory-startup", "--python"] if blender else [sys.executable, "-P"]
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "sky.npz")
        try:
            arguments = [*command, script, "--", settings, str(result)]
            ran = subprocess.run(arguments, capture_output=True, timeout=_PATIENCE_SECONDS, errors="replace")
        except (OSError, subprocess.TimeoutExpired) as error:
            raise Unusable(f"Cycles could not be run to draw the Sky Texture: {error}") from error
        if not result.exists():
            raise Unusable(f"Cycles could not draw the Sky Texture: {ran.stderr.strip()[-300:]}")
        with np.load(result) as arrays:
            return Sky(*(arrays[name] for name in Sky._fields))
