#!/usr/bin/env python3
"""Render Mitsuba scenes with Mitsuba 3 and with vcm, and compare the two.

    compare_mitsuba.py SCENE.xml [-D name=value]... [--algorithm vcm,pt] [--keep DIR] [-- VCM_FLAGS]
    compare_mitsuba.py --record tests/mitsuba/blocks.json tests/mitsuba/scenes/*.xml

The first form exits 1 where the images disagree. The second renders with Mitsuba alone and stores the
means of its 8 x 8 blocks, which `cargo test --test mitsuba` reads. Needs `pip install mitsuba numpy`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import mitsuba  # type: ignore[import-untyped, unused-ignore]
import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.float64]
BLOCKS = 8
RECORD_VERSION = 1
# Most of the module exists only once a variant is chosen.
mi: Any = mitsuba


def block_means(image: Image) -> Image:
    bands = np.array_split(image, BLOCKS, 0)
    return np.array([[cell.mean((0, 1)) for cell in np.array_split(band, BLOCKS, 1)] for band in bands])


def agreement(blocks: Image, expected: Image) -> tuple[float, float]:
    """The relative error of the worst channel's mean, and the one that 95% of the blocks' channels stay within.

    A tenth of the image's level is the least that an error is relative to, so that noise in the dark does not decide.
    """
    floor = 0.1 * expected.mean()
    mean = np.abs((blocks - expected).mean((0, 1))) / np.maximum(expected.mean((0, 1)), floor)
    return float(mean.max()), float(np.percentile(np.abs(blocks - expected) / (expected + floor), 95))


def render_mitsuba(scene: Path, options: argparse.Namespace) -> Image:
    loaded = mi.load_file(str(scene), **dict(define.split("=", 1) for define in options.define))
    width, height = loaded.sensors()[0].film().crop_size()
    per_pixel = -(-int(options.samples) // (width * height))
    return np.array(mi.render(loaded, spp=per_pixel), np.float64)[..., :3]


def render_vcm(scene: Path, algorithm: str, output: Path, options: argparse.Namespace) -> Image:
    defines = [word for define in options.define for word in ("-D", define)]
    command = [options.vcm, "render", str(scene), "-o", str(output), "--algorithm", algorithm, *defines, *options.flags]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        sys.exit(finished.stderr)
    return np.array(mi.Bitmap(str(output)), np.float64)[..., :3]


def compare(scene: Path, folder: Path, options: argparse.Namespace) -> bool:
    reference = render_mitsuba(scene, options)
    mi.Bitmap(reference.astype(np.float32)).write(str(folder / f"{scene.stem}-mitsuba.exr"))
    agrees = True
    for algorithm in options.algorithm.split(","):
        image = render_vcm(scene, algorithm, folder / f"{scene.stem}-{algorithm}.exr", options)
        mean, block = agreement(block_means(image), block_means(reference))
        passed = mean <= options.mean / 100 and block <= options.block / 100
        verdict = "agrees" if passed else "DISAGREES"
        print(f"{scene} {algorithm}: mean off by {mean:.2%}, 95% of blocks within {block:.2%}: {verdict}", flush=True)
        agrees &= passed
    return agrees


def record(options: argparse.Namespace) -> None:
    """Adds the scenes to the record, one on each line, and keeps the others that it has."""
    path: Path = options.record
    scenes = json.loads(path.read_text())["scenes"] if path.exists() else {}
    for scene in options.scenes:
        blocks = block_means(render_mitsuba(scene, options)).reshape(-1, 3)
        scenes[scene.stem] = [[float(f"{value:.4g}") for value in block] for block in blocks]
    lines = ",\n".join(f'"{name}": {json.dumps(scenes[name], separators=(",", ":"))}' for name in sorted(scenes))
    path.write_text(f'{{"version": {RECORD_VERSION}, "mitsuba": "{mi.__version__}", "scenes": {{\n{lines}\n}}}}\n')


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenes", nargs="+", type=Path)
    parser.add_argument("-D", dest="define", action="append", default=[], metavar="NAME=VALUE", help="for both")
    parser.add_argument("--algorithm", default="vcm", help="ours, separated by commas (vcm)")
    parser.add_argument("--samples", type=float, default=2e6, help="Mitsuba's, over the whole image (2e6)")
    parser.add_argument("--variant", default="scalar_rgb", help="Mitsuba's (scalar_rgb)")
    parser.add_argument("--vcm", default="target/release/vcm", help="the program (target/release/vcm)")
    parser.add_argument("--mean", type=float, default=1, help="the error allowed in the mean, in percent (1)")
    parser.add_argument("--block", type=float, default=5, help="the error allowed in 95%% of blocks, in percent (5)")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="where to leave the images")
    parser.add_argument("--record", type=Path, metavar="FILE", help="store Mitsuba's block means, and compare nothing")
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    options.flags = arguments[split + 1 :]
    mi.set_variant(options.variant)
    if options.record:
        record(options)
        return 0
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        disagreements = sum(not compare(scene, folder, options) for scene in options.scenes)
    return 1 if disagreements else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
