"""What the comparisons with other renderers share: block means, the verdict, and the record that the tests read."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.float64]
BLOCKS = 8
RECORD_VERSION = 1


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


def render(command: list[str], output: Path) -> Image:
    """Runs a renderer, and reads the PFM file that it writes."""
    try:
        finished = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error.strerror}")
    if finished.returncode != 0 or not output.exists():
        sys.exit(f"{' '.join(command)} failed:\n{finished.stderr}")
    with output.open("rb") as file:
        _, size, scale = (file.readline() for _ in range(3))
        width, height = map(int, size.split())
        values = np.fromfile(file, "<f4" if float(scale) < 0 else ">f4")
    return values.reshape(height, width, -1)[::-1].astype(np.float64)


def parse(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    """Adds the options that all comparisons have. What follows `--` is for vcm."""
    parser.add_argument("scenes", nargs="+", type=Path)
    parser.add_argument("--algorithm", default="vcm", help="ours, separated by commas (vcm)")
    parser.add_argument("--vcm", default="target/release/vcm", help="the program (target/release/vcm)")
    parser.add_argument("--mean", type=float, default=1, help="the error allowed in the mean, in percent (1)")
    parser.add_argument("--block", type=float, default=5, help="the error allowed in 95%% of blocks, in percent (5)")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="where to leave the images")
    parser.add_argument("--record", type=Path, metavar="FILE", help="store the other's block means; compare nothing")
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    options.flags = arguments[split + 1 :]
    return options


def compare(scene: Path, reference: Image, folder: Path, options: argparse.Namespace) -> bool:
    agrees = True
    for algorithm in options.algorithm.split(","):
        output = folder / f"{scene.stem}-{algorithm}.pfm"
        command = [options.vcm, "render", str(scene), "-o", str(output), "--algorithm", algorithm, *options.flags]
        mean, block = agreement(block_means(render(command, output)), block_means(reference))
        passed = mean <= options.mean / 100 and block <= options.block / 100
        verdict = "agrees" if passed else "DISAGREES"
        print(f"{scene} {algorithm}: mean off by {mean:.2%}, 95% of blocks within {block:.2%}: {verdict}", flush=True)
        agrees &= passed
    return agrees


def record(path: Path, images: dict[str, Image], about: dict[str, str]) -> None:
    """Adds the images to the record, one on each line, and keeps the others that it has."""
    scenes = json.loads(path.read_text())["scenes"] if path.exists() else {}
    for name, image in images.items():
        scenes[name] = [[float(f"{value:.4g}") for value in block] for block in block_means(image).reshape(-1, 3)]
    lines = ",\n".join(f'"{name}": {json.dumps(scenes[name], separators=(",", ":"))}' for name in sorted(scenes))
    head = json.dumps({"version": RECORD_VERSION, **about})[:-1]
    path.write_text(f'{head}, "scenes": {{\n{lines}\n}}}}\n')


def run(options: argparse.Namespace, reference: Callable[[Path, Path], Image], about: dict[str, str]) -> int:
    """Compares or records. `reference` renders a scene with the other program, and leaves its image in a folder."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        if options.record:
            record(options.record, {scene.stem: reference(scene, folder) for scene in options.scenes}, about)
            return 0
        verdicts = [compare(scene, reference(scene, folder), folder, options) for scene in options.scenes]
    return 0 if all(verdicts) else 1
