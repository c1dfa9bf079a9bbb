"""Renders an exported scene with LuxCore: SCENE ENGINE THREADS SEED SECONDS OUTPUT.pfm

It imports no numpy, beside which pyluxcore aborts.
"""

import array
import importlib
import json
import os
import sys
import time
from pathlib import Path
from typing import Any


def material_of(material: dict[str, Any]) -> dict[str, Any]:
    if material["type"] == "glass":
        return {"type": "glass", "interiorior": material["ior"], "exteriorior": 1.0}
    if material["type"] == "conductor":
        # Its facets follow Schlick's distribution, so the metal is close to ours but not the same.
        alpha = material["roughness"]["alpha"]
        return {"type": "metal2", "n": material["eta"], "k": material["k"], "uroughness": alpha, "vroughness": alpha}
    return {"type": {"diffuse": "matte"}[material["type"]], "kd": material["reflectance"]}


def scene_of(exported: dict[str, Any]) -> dict[str, Any]:
    camera = exported["camera"]
    values = {
        "scene.camera.lookat.orig": camera["position"],
        "scene.camera.lookat.target": camera["look_at"],
        "scene.camera.up": camera["up"],
        "scene.camera.fieldofview": camera["fov"],
    }
    for number, shape in enumerate(exported["objects"]):
        material = material_of(shape["material"])
        if shape["radiance"]:
            material |= {"emission": shape["radiance"], "emission.power": 0, "emission.efficency": 0}
        values |= {f"scene.materials.m{number}.{key}": value for key, value in material.items()}
        values |= {f"scene.objects.o{number}.ply": shape["file"], f"scene.objects.o{number}.material": f"m{number}"}
    return values


def main() -> None:
    scene_file, engine, threads, seed, seconds, output = sys.argv[1:]
    lux = importlib.import_module("pyluxcore")
    lux.Init(lambda _message: None)

    def properties(values: dict[str, Any]) -> Any:
        result = lux.Properties()
        for key, value in values.items():
            result.Set(lux.Property(key, value))
        return result

    exported = json.loads(Path(scene_file).read_text())
    side, segments = exported["side"], exported["segments"]
    scene = lux.Scene()
    scene.Parse(properties(scene_of(exported)))
    depths = [
        "path.maxdepth",
        "light.maxdepth",
        *(f"path.pathdepth.{kind}" for kind in ("total", "diffuse", "glossy", "specular")),
    ]
    settings = {
        "renderengine.type": engine,
        "renderengine.seed": int(seed) + 1,
        "native.threads.count": int(threads),
        "sampler.type": "RANDOM" if engine == "BIDIRVMCPU" else "SOBOL",
        "sampler.sobol.adaptive.strength": 0,
        "sampler.random.adaptive.strength": 0,
        # Its VCM runs thousands of samplers at once; with larger buckets they leave most pixels empty for a long time.
        "sampler.random.bucketsize": 1,
        "film.width": side,
        "film.height": side,
        "film.filter.type": "NONE",
        "film.imagepipelines.0.0.type": "NOP",
        # Its depths count scattering events.
        **dict.fromkeys(depths, segments - 1),
    }
    session = lux.RenderSession(lux.RenderConfig(properties(settings), scene))
    session.Start()
    start = time.perf_counter()
    time.sleep(float(seconds))
    session.Stop()
    spent = time.perf_counter() - start
    pixels = array.array("f", bytes(12 * side * side))
    session.GetFilm().GetOutputFloat(lux.FilmOutputType.RGB, pixels)
    Path(output).write_bytes(f"PF\n{side} {side}\n-1\n".encode() + pixels.tobytes())
    print(spent, flush=True)
    # pyluxcore can crash while the interpreter shuts down.
    os._exit(0)


if __name__ == "__main__":
    main()
