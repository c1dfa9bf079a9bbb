#!/usr/bin/env python3
"""Records the block means that tests/scenes holds each shipped scene to.

    tools/record_scene_means.py [--vcm PATH] [SCENE_NAME...]

The means come from a long `vcm` render. Each other algorithm that can sample the scene renders it as long, and
confirms them if it is within 2% over the image and within half the test's tolerance in every block. The tolerances
come from how far renders as short as the test's, with other seeds, fall from the long one.

The exit status is 1 if an algorithm's mean over the image is off by more than 2%. Needs numpy.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

ROOT = Path(__file__).resolve().parent.parent
DATA_VERSION = 1
COLUMNS, ROWS = 4, 3
# Pixels are cut off here, or a rare sample that sees a lamp or the sun would outweigh its whole block.
CEILING = 2.0
SHORT_RUNS = 6
AGREEMENT = 0.02
# A tolerance is this many root-mean-square errors, plus a share of the value: six runs can understate the error.
ERRORS_ALLOWED = 6.0
SHARE_ALLOWED = 0.02
# For a channel that is black throughout, as blue is under an orange sun.
LEAST_TOLERANCE = 1e-6

# A point, spot or parallel light whose caustic shows in glass or a mirror leaves only the algorithms that merge.
# So in practice does a source as small as the sun or the lamp's emitter.
MERGING = ["bpm", "ppm"]
EXCEPTIONS = {
    "cornell-mirror": ["bpt", *MERGING],
    "cornell-sky": ["pt", "bpt", *MERGING],
    # At this radius too few of ppm's photons land on the table: its light comes in rare pixels far above the ceiling.
    "courtyard": ["bpm"],
    # Few photons get through the hatch.
    "hatch": ["bpt"],
}
# Here a glint of a tiny source takes a pixel to the ceiling too rarely for the short runs to show.
WITH_GLINTS = {"courtyard", "lamp", "torus-in-glass"}
# Few photons reach these scenes' caustics, and the usual number would leave the tolerances too wide to catch much.
LIGHT_PATHS = {"courtyard": 32768, "hatch": 12288, "prism": 16384}
# At the test's radius, merging alone darkens a block that holds the pool's coping by some percent.
CONFIRMING_RADIUS = {"pool": "0.25px"}


def test_settings(scene: Path) -> dict[str, Any]:
    """Fixes the test's cost, and keeps the blur of merging well inside a block."""
    width, height = json.loads(scene.read_text())["render"]["resolution"]
    resolution = [60, 60] if width == height else [80, 48]
    light_paths = LIGHT_PATHS.get(scene.stem, 4096)
    return {"resolution": resolution, "iterations": 32, "light_paths": light_paths, "radius": "0.4px"}


def render(vcm: str, scene: Path, settings: dict[str, Any]) -> Floats:
    """The mean colour of the whole image, then of each block, row by row from the top left."""
    width, height = settings["resolution"]
    flags = [
        f"--{key.replace('_', '-')}={value}" for key, value in (settings | {"resolution": f"{width}x{height}"}).items()
    ]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "image.pfm"
        subprocess.run([vcm, "render", scene, "--quiet", "-o", output, *flags], check=True)
        _, _, scale, body = output.read_bytes().split(b"\n", 3)
    bottom_up = np.frombuffer(body, "<f4" if float(scale) < 0 else ">f4").reshape(height, width, 3)
    pixels = np.minimum(bottom_up[::-1].astype(np.float64), CEILING)
    blocks = pixels.reshape(ROWS, height // ROWS, COLUMNS, width // COLUMNS, 3).mean(axis=(1, 3)).reshape(-1, 3)
    return np.vstack([blocks.mean(axis=0), blocks])


def tolerances(vcm: str, scene: Path, settings: dict[str, Any], means: Floats) -> Floats:
    errors = np.array([render(vcm, scene, settings | {"seed": 1 + run}) - means for run in range(SHORT_RUNS)])
    allowed: Floats = ERRORS_ALLOWED * np.sqrt((errors**2).mean(axis=0)) + SHARE_ALLOWED * means
    if scene.stem in WITH_GLINTS:
        one_pixel = CEILING / np.prod(settings["resolution"])
        allowed[0] += one_pixel
        allowed[1:] += one_pixel * COLUMNS * ROWS
    return np.maximum(allowed, LEAST_TOLERANCE)


def region(mean: Floats, tolerance: Floats) -> dict[str, list[float]]:
    return {"mean": [float(f"{x:.4g}") for x in mean], "tolerance": [float(f"{x:.2g}") for x in tolerance]}


def write(path: Path, header: dict[str, Any], blocks: list[dict[str, list[float]]]) -> None:
    """Writes JSON with a line for each key and each block."""
    keys = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in header.items())
    lines = ",\n".join(f"    {json.dumps(block)}" for block in blocks)
    path.write_text(f'{{\n{keys}  "blocks": [\n{lines}\n  ]\n}}\n')


def record(vcm: str, scene: Path, iterations: int, photon_factor: int) -> bool:
    """Writes one scene's data, and says whether all algorithms agreed over the image."""
    settings = test_settings(scene)
    long = settings | {"iterations": iterations, "seed": 100}
    means = render(vcm, scene, long)
    allowed = tolerances(vcm, scene, settings, means)

    ratios, confirmed_by = {}, []
    for seed, algorithm in enumerate(EXCEPTIONS.get(scene.stem, MERGING), start=101):
        light_paths = settings["light_paths"] * (photon_factor if algorithm in MERGING else 1)
        radius = CONFIRMING_RADIUS.get(scene.stem, settings["radius"])
        changes = {"algorithm": algorithm, "seed": seed, "light_paths": light_paths, "radius": radius}
        other = render(vcm, scene, long | changes)
        ratio = ratios[algorithm] = round(float(other[0].sum() / means[0].sum()), 4)
        worst = (np.abs(other - means) / allowed).max()
        if abs(ratio - 1) <= AGREEMENT and worst <= 0.5:
            confirmed_by.append(algorithm)
        print(f"{scene.stem}: {algorithm} / vcm = {ratio:.4f}, worst block at {worst:.2f} of its tolerance", flush=True)

    header = {
        "version": DATA_VERSION,
        "settings": settings,
        "recorded_iterations": iterations,
        "recorded_photon_factor": photon_factor,
        "confirmed_by": confirmed_by,
        "ratios_to_vcm": ratios,
        "ceiling": CEILING,
        "columns": COLUMNS,
        "image": region(means[0], allowed[0]),
    }
    write(ROOT / "tests/scenes/data" / scene.name, header, list(map(region, means[1:], allowed[1:])))
    return all(abs(ratio - 1) <= AGREEMENT for ratio in ratios.values())


def main() -> int:
    shipped = sorted(path.stem for path in (ROOT / "scenes").glob("*.json"))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="SCENE_NAME", help="default: every scene in scenes/")
    parser.add_argument("--vcm", default=str(ROOT / "target/release/vcm"), help="the binary; default: %(default)s")
    parser.add_argument("--iterations", type=int, default=384, help="of each long render; default: %(default)s")
    parser.add_argument(
        "--photon-factor",
        type=int,
        default=4,
        help="multiplies the light paths of bpm and ppm, whose direct light is photons; default: %(default)s",
    )
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in shipped:
            parser.error(f"`{name}` is not one of {', '.join(shipped)}")

    scenes = [ROOT / "scenes" / f"{name}.json" for name in arguments.names or shipped]
    effort = arguments.iterations, arguments.photon_factor
    try:
        disagreeing = [scene.stem for scene in scenes if not record(arguments.vcm, scene, *effort)]
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
    if disagreeing:
        print(f"error: algorithms differ by more than {AGREEMENT:.0%} on {', '.join(disagreeing)}", file=sys.stderr)
    return 1 if disagreeing else 0


if __name__ == "__main__":
    sys.exit(main())
