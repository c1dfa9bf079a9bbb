#!/usr/bin/env python3
"""Compares vcm's ray tracing with Embree's: one thread, the same triangles, the same incoherent rays.

    tools/embree_benchmark.py SCENE.xml...

The scenes are Mitsuba files. Mitsuba 3 loads them and follows diffuse paths from the camera; the bounces of those
paths, shuffled, are the rays for `intersect`, and segments between their vertices those for `occluded`. The two
programs take turns, and each is timed in CPU seconds. Embree runs with its default scene settings, which are not
watertight. The exit status is 1 if the hits differ on more than one ray in a thousand.

Needs numpy, mitsuba, a C compiler and Embree 3 or 4.
"""

import argparse
import importlib
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]

TOOLS = Path(__file__).resolve().parent
BOUNCES = 4
# A share of the scene's size. Embree has no offsets of its own, so both sides get these.
OFFSET = 1e-5
# Rays that graze an edge may fall on either side of it.
ALLOWED_DISAGREEMENT = 1e-3


class Tracer:
    """A running program that speaks the protocol of crates/geometry/examples/trace.rs."""

    def __init__(self, program: Path, triangles: Path, rays: Path) -> None:
        self.results = rays.with_suffix(f".{program.name}")
        command = [program, triangles, rays, self.results]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.build_seconds = self.read_seconds()

    def read_seconds(self) -> float:
        assert self.process.stdout
        line = self.process.stdout.readline()
        if not line:
            sys.exit(f"{self.process.args!r} stopped with status {self.process.wait()}")
        return float(line)

    def run(self, query: str) -> float:
        print(query, file=self.process.stdin, flush=True)
        return self.read_seconds()

    def finish(self) -> Floats:
        """Ends the program and returns its last results."""
        self.process.communicate()
        return np.fromfile(self.results, "<f4")


def build_embree_driver(folder: Path) -> Path | None:
    program = folder / "embree"
    for library in ("-lembree4", "-lembree3"):
        command = ["cc", "-O2", str(TOOLS / "embree_benchmark.c"), "-o", str(program), library]
        try:
            if subprocess.run(command, capture_output=True, check=False).returncode == 0:
                return program
        except FileNotFoundError:
            break
    return None


def build_our_driver() -> Path:
    command = ["cargo", "build", "--release", "-p", "vcm-geometry", "--example", "trace", "--message-format=json"]
    output = subprocess.run(command, cwd=TOOLS.parent, stdout=subprocess.PIPE, text=True, check=True).stdout
    return next(Path(path) for line in output.splitlines() if (path := json.loads(line).get("executable")))


def scene_triangles(scene: Any) -> Floats:
    """Three corners for each triangle of the scene's meshes. Exact shapes are left out."""
    meshes = [shape for shape in scene.shapes() if shape.is_mesh()]
    if not meshes:
        sys.exit("the scene has no triangles")
    return np.concatenate(
        [np.array(mesh.vertex_positions_buffer()).reshape(-1, 3)[np.array(mesh.faces_buffer())] for mesh in meshes]
    ).reshape(-1, 3, 3)


def diffuse_bounces(mitsuba: Any, scene: Any, count: int, offset: float, random: np.random.Generator) -> Floats:
    """The origin and direction of `count` bounces, in random order."""
    bounces: list[list[float]] = []
    for _ in range(20 * count):
        ray, _ = scene.sensors()[0].sample_ray(0.0, 0.5, random.random(2).tolist(), [0.5, 0.5])
        for _ in range(BOUNCES):
            hit = scene.ray_intersect(ray)
            if not hit.is_valid():
                break
            frame = mitsuba.Frame3f(hit.n)
            if frame.to_local(ray.d).z > 0:
                frame = mitsuba.Frame3f(-hit.n)
            direction = frame.to_world(mitsuba.warp.square_to_cosine_hemisphere(random.random(2).tolist()))
            ray = mitsuba.Ray3f(hit.p + frame.n * offset, direction)
            bounces.append([*ray.o, *ray.d])
        if len(bounces) >= count:
            return random.permutation(np.array(bounces[:count]))
    sys.exit("the camera sees too little of the scene")


def rays_by_query(bounces: Floats) -> dict[str, Floats]:
    origins = bounces[:, :3]
    spans = np.roll(origins, 1, axis=0) - origins
    lengths = np.linalg.norm(spans, axis=1)
    return {
        "intersect": np.column_stack([bounces, np.full(len(bounces), np.inf)]),
        "occluded": np.column_stack([origins, spans / lengths[:, None], lengths * (1 - 1e-4)]),
    }


def compare(programs: list[Path], triangles: Path, rays: Path, query: str, rounds: int, tolerance: float) -> bool:
    """Prints one line, and tells whether the hits agree."""
    ours, embree = (Tracer(program, triangles, rays) for program in programs)
    times = [(ours.run(query), embree.run(query)) for _ in range(rounds)]
    our_hits, embree_hits = ours.finish(), embree.finish()
    differing = np.count_nonzero(~np.isclose(our_hits, embree_hits, rtol=1e-4, atol=tolerance))
    our_rate, embree_rate = (len(our_hits) / statistics.median(side) / 1e6 for side in zip(*times, strict=True))
    low, ratio, high = statistics.quantiles([theirs / mine for mine, theirs in times], n=4)
    print(
        f"  {query:9}  vcm {our_rate:5.1f}, Embree {embree_rate:5.1f} M rays/s;"
        f"  ratio {ratio:.2f} (quartiles {low:.2f} to {high:.2f});"
        f"  {differing} of {len(our_hits)} differ;  build {ours.build_seconds:.3f} and {embree.build_seconds:.3f} s"
    )
    return bool(differing <= ALLOWED_DISAGREEMENT * len(our_hits))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenes", nargs="+", type=Path, help="Mitsuba scene files")
    parser.add_argument("--rays", type=int, default=200_000, help="rays in a round (default: %(default)s)")
    parser.add_argument("--rounds", type=int, default=21, help="turns for each program (default: %(default)s)")
    parser.add_argument("-D", action="append", default=[], metavar="NAME=VALUE", help="a value for the scenes' $NAME")
    arguments = parser.parse_args()
    defines = {name: value for name, _, value in (define.partition("=") for define in arguments.D)}
    if arguments.rays < 2 or arguments.rounds < 2:
        parser.error("--rays and --rounds must be at least 2")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        embree = build_embree_driver(folder)
        if embree is None:
            print("skipped: no C compiler with Embree (on Debian: apt install gcc libembree-dev)")
            return 0
        try:
            mitsuba = importlib.import_module("mitsuba")
        except ImportError:
            print("skipped: Mitsuba 3 loads the scenes (pip install mitsuba)")
            return 0
        mitsuba.set_variant("scalar_rgb")
        programs = [build_our_driver(), embree]
        agree = True
        for path in arguments.scenes:
            try:
                scene = mitsuba.load_file(str(path), **defines)
            except RuntimeError as error:
                sys.exit(f"{path}: {error}")
            triangles = scene_triangles(scene)
            triangles.astype("<f4").tofile(folder / "triangles")
            offset = OFFSET * float(np.abs(triangles).max())
            print(f"{path}: {len(triangles)} triangles")
            bounces = diffuse_bounces(mitsuba, scene, arguments.rays, offset, np.random.default_rng(1))
            for query, rays in rays_by_query(bounces).items():
                rays.astype("<f4").tofile(folder / "rays")
                agree &= compare(programs, folder / "triangles", folder / "rays", query, arguments.rounds, offset)
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
