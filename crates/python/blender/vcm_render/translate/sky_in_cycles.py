"""A script for a Blender of its own. It takes a Sky Texture's settings as JSON, and the .npz file to write."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

_PANORAMA_SIZE = 1024, 512
_SUN_SIZE = 64


def _render(scene: Any, size: tuple[int, int], folder: Path) -> Any:
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.filepath = str(folder / "part.exr")
    bpy.ops.render.render(write_still=True)
    image = bpy.data.images.load(scene.render.filepath)
    pixels = np.empty(size[0] * size[1] * 4, np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(size[1], size[0], 4)[::-1, :, :3]


def main(settings: dict[str, Any], result: Path) -> None:
    bpy.ops.wm.read_factory_settings()
    scene = bpy.context.scene
    for item in [item for item in scene.objects if item != scene.camera]:
        bpy.data.objects.remove(item)
    scene.render.engine, scene.render.image_settings.file_format = "CYCLES", "OPEN_EXR"
    scene.cycles.use_denoising, scene.cycles.filter_width, scene.world.cycles.sampling_method = False, 0.01, "NONE"
    scene.cycles.samples = 1
    tree, eye = scene.world.node_tree, scene.camera
    node = tree.nodes.new("ShaderNodeTexSky")
    tree.links.new(node.outputs[0], tree.nodes["Background"].inputs[0])
    for name, setting in settings.items():
        setattr(node, name, setting)

    up, around = node.sun_elevation, node.sun_rotation
    to_sun = Vector((math.sin(around) * math.cos(up), math.cos(around) * math.cos(up), math.sin(up)))
    sun_irradiance = np.zeros(3)
    if node.sun_disc and node.sky_type.endswith("SCATTERING"):
        # A close-up of the disc, with the sky behind it taken away, summed over solid angle.
        eye.rotation_euler = to_sun.to_track_quat("-Z", "Y").to_euler()
        eye.data.lens = eye.data.sensor_width / 2 / (1.05 * math.tan(max(node.sun_size, 1e-6) / 2))
        half_width = eye.data.sensor_width / 2 / eye.data.lens
        with_disc = _render(scene, (_SUN_SIZE, _SUN_SIZE), result.parent)
        node.sun_disc = False
        disc = with_disc - _render(scene, (_SUN_SIZE, _SUN_SIZE), result.parent)
        across = ((np.arange(_SUN_SIZE) + 0.5) / _SUN_SIZE * 2 - 1) * half_width
        cosines = 1 / np.sqrt(1 + across**2 + across[:, None] ** 2)
        sun_irradiance = (disc * cosines[..., None] ** 4).mean(axis=(0, 1)) * (2 * half_width) ** 2

    # Looking along +x, the panorama has the layout of an Environment Texture.
    eye.data.type, eye.data.panorama_type = "PANO", "EQUIRECTANGULAR"
    eye.rotation_euler = math.pi / 2, 0, -math.pi / 2
    texels = _render(scene, _PANORAMA_SIZE, result.parent)
    np.savez(result, texels=texels, to_sun=np.array(to_sun), sun_irradiance=sun_irradiance)


if __name__ == "__main__":
    main(json.loads(sys.argv[-2]), Path(sys.argv[-1]))
