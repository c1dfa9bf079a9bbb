#!/usr/bin/env python3
"""Renders the scenes in Cycles and keeps their block means, for the tests. It prints how far we are from them."""

import argparse
import json
from pathlib import Path

import numpy as np
from scenes import SCENES
from support import Image, block_means, new_scene, render, save_png

DATA = Path(__file__).with_name("cycles.json")
CYCLES_SAMPLES, ITERATIONS = 1024, 96


def rendered(name: str, engine: str) -> Image:
    scene = new_scene()
    SCENES[name]()
    scene.render.engine, scene.cycles.samples, scene.vcm.iterations = engine, CYCLES_SAMPLES, ITERATIONS
    return render()


def errors(ours: Image, theirs: Image) -> tuple[float, float]:
    """Of block means: the mean's relative error in its worst channel, and that of the worst block."""
    mean = np.abs(ours.mean(axis=(0, 1)) / theirs.mean(axis=(0, 1)) - 1).max()
    # A dark block is held to a share of the picture's mean.
    return float(mean), float((np.abs(ours - theirs) / np.maximum(theirs, 0.25 * theirs.mean())).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SCENES), help="default: all")
    parser.add_argument("--sheet", type=Path, help="a PNG of the pairs, each with Cycles on the left")
    arguments = parser.parse_args()
    recorded, pairs = json.loads(DATA.read_text()), []
    for name in arguments.names:
        theirs, ours = rendered(name, "CYCLES"), rendered(name, "VCM")
        recorded[name] = [float(f"{mean:.4g}") for mean in block_means(theirs).ravel()]
        print("{:28} mean {:6.2%}  worst block {:6.2%}".format(name, *errors(block_means(ours), block_means(theirs))))
        pairs.append(np.pad(np.hstack([theirs, ours]), ((1, 1), (2, 2), (0, 0))))
    lines = [f"  {json.dumps(name)}: {json.dumps(recorded[name])}" for name in SCENES if name in recorded]
    DATA.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    if arguments.sheet:
        pairs += [np.zeros_like(pairs[0])] * (-len(pairs) % 5)
        sheet = np.vstack([np.hstack(pairs[start : start + 5]) for start in range(0, len(pairs), 5)])
        save_png(arguments.sheet, sheet.repeat(3, axis=0).repeat(3, axis=1))


if __name__ == "__main__":
    main()
