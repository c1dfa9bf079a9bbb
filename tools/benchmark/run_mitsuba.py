"""Renders an exported scene with Mitsuba 3's LLVM variant: SCENE INTEGRATOR THREADS SEED SECONDS OUTPUT.pfm"""

import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

# Enough rays for each kernel launch to hide the cost of tracing the program in Python; a square, for the sampler.
SAMPLES_PER_LAUNCH = 16


def bsdf_of(material: dict[str, Any]) -> dict[str, Any]:
    def rgb(key: str) -> dict[str, Any]:
        return {"type": "rgb", "value": material[key]}

    if material["type"] == "glass":
        return {"type": "dielectric", "int_ior": material["ior"], "ext_ior": 1.0}
    if material["type"] == "conductor":
        return {
            "type": "twosided",
            "of": {"type": "roughconductor", "eta": rgb("eta"), "k": rgb("k"), **material["roughness"]},
        }
    return {"type": "twosided", "of": {"type": material["type"], "reflectance": rgb("reflectance")}}


def main() -> None:
    scene_file, integrator, threads, seed, seconds, output = sys.argv[1:]
    mi, dr = importlib.import_module("mitsuba"), importlib.import_module("drjit")
    mi.set_variant("llvm_ad_rgb")
    dr.set_thread_count(int(threads))
    exported = json.loads(Path(scene_file).read_text())
    camera, side = exported["camera"], exported["side"]
    plugins: dict[str, Any] = {
        "type": "scene",
        "integrator": {"type": integrator, "max_depth": exported["segments"]},
        "sensor": {
            "type": "perspective",
            "fov": camera["fov"],
            "to_world": mi.ScalarTransform4f().look_at(camera["position"], camera["look_at"], camera["up"]),
            "film": {"type": "hdrfilm", "width": side, "height": side, "rfilter": {"type": "box"}},
            "sampler": {"type": "multijitter" if integrator == "path" else "independent"},
        },
    }
    for number, shape in enumerate(exported["objects"]):
        plugin = {
            "type": "ply",
            "filename": shape["file"],
            "face_normals": not shape["smooth"],
            "bsdf": bsdf_of(shape["material"]),
        }
        if shape["radiance"]:
            plugin["emitter"] = {"type": "area", "radiance": {"type": "rgb", "value": shape["radiance"]}}
        plugins[f"shape{number}"] = plugin
    scene = mi.load_dict(plugins)

    def launch(number: int) -> Any:
        return np.array(mi.render(scene, spp=SAMPLES_PER_LAUNCH, seed=1000 * int(seed) + number))

    launch(999)  # Compiles the kernels.
    start, images = time.perf_counter(), list[Any]()
    while time.perf_counter() - start < float(seconds):
        images.append(launch(len(images)))
    spent = time.perf_counter() - start
    Path(output).write_bytes(
        f"PF\n{side} {side}\n-1\n".encode() + np.mean(images, axis=0)[::-1].astype("<f4").tobytes()
    )
    print(spent)


if __name__ == "__main__":
    main()
