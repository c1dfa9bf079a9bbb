#!/usr/bin/env python3
"""A glass of water on a table, and a race on it between our engine and several settings of Cycles."""

import argparse
import importlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from props import assign, camera, lamp, lathe, material, node, primitive, world
from support import Image, bpy, new_scene, render, save_png

GLASS, WATER = 1.5, 1.33
_MEASURES = "relative_mse", "mean_ratio"


def build(size: tuple[int, int]) -> Any:
    """In metres. The lamp looks as large as that of Blender's default scene."""
    scene = new_scene(size=size)
    camera((0.05, -0.42, 0.25), (0.045, 0, 0.03), lens=55, clip_start=0.01)
    world((0.05, 0.05, 0.05))
    lamp("POINT", (-0.9, 0.4, 1.0), energy=50, shadow_soft_size=0.025)
    primitive("plane", material(node("BsdfPrincipled", Base_Color=(0.6, 0.42, 0.26)), "Table"), size=2)

    # Each boundary is a surface with the ratio of its two indices, which Cycles needs to get it right.
    waterline = (0.0355, 0.07)
    outside = [(0, 0.0002), (0.03, 0.0002), (0.04, 0.1), (0.0385, 0.1), waterline]
    lathe(outside, material(node("BsdfGlass", IOR=GLASS), "Glass"))
    lathe([waterline, (0.0285, 0.01), (0, 0.01)], material(node("BsdfGlass", IOR=GLASS / WATER), "Glass under water"))
    lathe([waterline, (0, waterline[1])], material(node("BsdfGlass", IOR=WATER), "Water"))
    return scene


def _shadow_caustics(scene: Any) -> None:
    for item in scene.objects:
        if item.type == "LIGHT":
            item.data.cycles.is_caustics_light = True
        assign(item.cycles, is_caustics_receiver=item.name == "Plane", is_caustics_caster=item.name != "Plane")


CYCLES: dict[str, Callable[[Any], object]] = {
    "plain": lambda scene: None,
    "adaptive": lambda scene: assign(scene.cycles, use_adaptive_sampling=True),
    "guided": lambda scene: assign(scene.cycles, use_guiding=True),
    "shadow-caustics": _shadow_caustics,
    "clamped": lambda scene: assign(scene.cycles, sample_clamp_indirect=10),
    "clamped-blurred": lambda scene: assign(scene.cycles, sample_clamp_indirect=10, blur_glossy=1),
    "clamped-guided": lambda scene: assign(scene.cycles, sample_clamp_indirect=10, blur_glossy=1, use_guiding=True),
}


def timed(size: tuple[int, int], cycles: str | None, seconds: float, **settings: object) -> tuple[Image, float]:
    """The picture of a setting of Cycles, or else ours, and the time from F12 to its file."""
    scene = build(size)
    assign(scene.vcm, **{"iterations": 1 << 30, "time": seconds, **settings})
    if cycles:
        scene.render.engine = "CYCLES"
        assign(scene.cycles, samples=1 << 16, time_limit=seconds)
        CYCLES[cycles](scene)
    start = time.perf_counter()
    return render()[..., :3], time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="keeps the references and the pictures")
    parser.add_argument("runs", nargs="*", default=["vcm", *CYCLES], help="default: %(default)s")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--size", type=int, nargs=2, default=(320, 240))
    arguments = parser.parse_args()
    folder, size, references = arguments.folder, tuple(arguments.size), []
    folder.mkdir(exist_ok=True)
    for seed in (1, 2):
        path = folder / f"reference-{size[0]}x{size[1]}-{seed}.npy"
        if not path.exists():
            # A small radius, so that the blur of the racing renders counts as error.
            np.save(path, timed(size, None, 0, iterations=256, seed=seed, radius=0.75)[0])
        references.append(np.load(path))

    for run in arguments.runs:
        limits = [1 << power for power in range(4)] if run == "vcm" else []
        for settings in [*({"iterations": limit} for limit in limits), {}]:
            image, seconds = timed(size, None if run == "vcm" else run, arguments.seconds, **settings)
            measures = importlib.import_module("vcm").compare(image, *references)
            print(f"{run:16} {seconds:6.2f} s", *(f"{key} {measures[key]:.5f}" for key in _MEASURES), sep="  ")
        np.save(folder / f"{run}.npy", image)
        save_png(folder / f"{run}.png", image)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder.resolve() / "glass-of-water.blend"))


if __name__ == "__main__":
    main()
