"""The measures, each a ratio within one run. The contestants take turns, so that a drifting machine harms none."""

import json
import re
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import images
from .export import export
from .renderers import Machine, Renderer, has_module

SHIPPED = Path(__file__).resolve().parents[2] / "scenes"
BOXES = ["sun", "mirror", "point", "sky"]
CAUSTICS = ["pool", "courtyard"]
SMALLVCM_ITERATIONS = 8
PEER_SIDE = 256
# LuxCore limits each subpath and not their sum. At this length that makes no difference.
PEER_SEGMENTS = 16
# Switching one of these off shows what it is worth.
METHODS = {
    "Sobol points and lattice": "--sampler independent",
    "footprint radius": "--radius 0.3%",
    "weights without correlation": "--mis correlation",
    "guided emission": "--guiding off",
    "counts for the scene": "--adaptive-counts off",
    "gathering, not all merges": "--merging all",
    "gathering, not caustics alone": "--merging caustic",
    "no first-hit merges": "--first-hit-merges on",
    "no direct splats": "--direct-splats on",
    "skipping faint rays": "--skip-faint off",
    "gentle roulette": "--roulette albedo",
}


@dataclass
class Row:
    measure: str
    scene: str
    against: str
    # One for each seed.
    ratios: list[float]
    target: float | None
    note: str = ""


class Missing(Exception):
    """A peer or a scene that a measure needs is not there."""


@dataclass
class Bench:
    machine: Machine
    seeds: int
    seconds: float
    reference_seconds: float
    smallvcm: Path | None
    public_scenes: Path | None
    box_references: Path | None
    luxcore_python: Path | str

    def public(self, relative: str) -> Path:
        if not self.public_scenes or not (self.public_scenes / relative).exists():
            raise Missing(f"--public-scenes has no {relative}")
        return self.public_scenes / relative

    def references(self, name: str, renderer: Renderer) -> tuple[images.Image, images.Image]:
        """Two long renders from seeds of their own, kept in the scratch folder."""

        def cached(seed: int) -> images.Image:
            file = self.machine.scratch / f"reference-{name}-{self.reference_seconds:g}s-{seed}.npy"
            return images.cached(file, lambda: renderer(seed, self.reference_seconds).image)

        return cached(901), cached(902)

    def efficiencies(
        self, entrants: dict[str, tuple[Renderer, tuple[images.Image, images.Image]]]
    ) -> dict[str, list[float]]:
        """1 / (relative MSE x seconds) of each entrant against its references, for each seed."""
        results: dict[str, list[float]] = {name: [] for name in entrants}
        for seed in range(self.seeds):
            for name, (renderer, references) in entrants.items():
                run = renderer(seed, self.seconds)
                error = images.relative_mse(run.image, references)
                light = images.brightness_ratio(run.image, references[0])
                print(f"  {name}: relMSE {error:.3g} in {run.seconds:.1f} s, brightness {light:.3f}", file=sys.stderr)
                results[name].append(1 / (error * run.seconds))
        return results

    def among_ours(self, scene: Path, flags: str, variants: dict[str, str]) -> dict[str, list[float]]:
        default = self.machine.ours(scene, flags)
        references = self.references(f"{scene.parent.name}-{scene.stem}", default)
        renderers = {"default": default} | {
            name: self.machine.ours(scene, f"{flags} {more}") for name, more in variants.items()
        }
        return self.efficiencies({name: (renderer, references) for name, renderer in renderers.items()})

    def boxes(self) -> Iterator[Row]:
        if not self.smallvcm:
            raise Missing("no --smallvcm binary was given")
        speeds, efficiencies = [], []
        for number, box in enumerate(BOXES):
            scene = SHIPPED / f"cornell-{box}.json"
            ours = self.machine.ours(scene, "")
            if self.box_references:
                references = (
                    images.read(self.box_references / f"{box}-a.exr"),
                    images.read(self.box_references / f"{box}-b.exr"),
                )
            else:
                references = self.references(box, ours)
            speed = Row("time per iteration, classic", scene.stem, "SmallVCM", [], None)
            efficiency = Row("efficiency", scene.stem, "SmallVCM", [], 2)
            for seed in range(self.seeds):
                theirs = self.machine.smallvcm(self.smallvcm, number, SMALLVCM_ITERATIONS)
                classic = self.machine.stats(
                    scene, f"--preset classic --iterations {SMALLVCM_ITERATIONS} --seed {seed}"
                )
                speed.ratios.append(theirs.seconds / classic["seconds"]["render"])
                speed.note = f"{classic['seconds']['render'] / SMALLVCM_ITERATIONS:.2f} s an iteration"
                costs = [
                    images.relative_mse(run.image, references) * run.seconds
                    for run in (theirs, ours(seed, theirs.seconds))
                ]
                efficiency.ratios.append(costs[0] / costs[1])
            speeds.append(speed)
            efficiencies.append(efficiency)
        for rows, target in ((speeds, 3), (efficiencies, 6)):
            yield from rows
            means = [statistics.geometric_mean(ratios) for ratios in zip(*(row.ratios for row in rows), strict=True)]
            yield Row(rows[0].measure, "the four boxes", "SmallVCM", means, target, "geometric mean")

    def peers(self) -> Iterator[Row]:
        has_mitsuba, has_luxcore = has_module(sys.executable, "mitsuba"), has_module(self.luxcore_python, "pyluxcore")
        if not has_mitsuba and not has_luxcore:
            raise Missing("neither mitsuba nor pyluxcore is installed")
        for peer, present in (("mitsuba", has_mitsuba), ("pyluxcore", has_luxcore)):
            if not present:
                print(f"skipping {peer}: it is not installed", file=sys.stderr)
        for file in ("pbrt-v4/water-caustic/scene-v4.pbrt", "mitsuba/veach-bidir/scene.xml"):
            scene, machine = self.public(file), self.machine
            name, flags = (
                scene.parent.name,
                f"--resolution {PEER_SIDE}x{PEER_SIDE} --filter box --max-path-length {PEER_SEGMENTS}",
            )
            exported = export(machine, scene, machine.scratch / name, PEER_SIDE, PEER_SEGMENTS)
            shared = self.references(name, machine.ours(scene, flags))
            entrants = {"default": (machine.ours(scene, flags), shared)}
            compares_pt = has_mitsuba and name == "veach-bidir"
            if compares_pt:
                entrants["pt"] = machine.ours(scene, f"{flags} --algorithm pt"), shared
            for integrator in ("path", "ptracer") if has_mitsuba else ():
                entrants[f"Mitsuba {integrator}"] = (
                    machine.peer(sys.executable, "run_mitsuba.py", exported, integrator),
                    shared,
                )
            for engine in ("BIDIRCPU", "BIDIRVMCPU") if has_luxcore else ():
                renderer = machine.peer(self.luxcore_python, "run_luxcore.py", exported, engine)
                references = shared
                if name == "veach-bidir":
                    # LuxCore's metal is not ours, so it is judged against its own unbiased engine.
                    own = machine.peer(self.luxcore_python, "run_luxcore.py", exported, "BIDIRCPU")
                    references = self.references(f"{name}-luxcore", own)
                    light = images.brightness_ratio(references[0], shared[0])
                    print(f"  LuxCore's reference has {light:.3f} of our light", file=sys.stderr)
                    # The lamps' shades are of that metal, and most of the light bounces off them.
                    if abs(light - 1) > 0.2:
                        sys.exit("LuxCore does not show the same light")
                entrants[f"LuxCore {engine}"] = renderer, references
            results = self.efficiencies(entrants)
            yield against_best("efficiency", name, results, [name for name in results if " " in name], 3)
            if compares_pt:
                yield against_best(
                    "efficiency of pt", name, results | {"default": results["pt"]}, ["Mitsuba path"], 1.2
                )

    def classic(self) -> Iterator[Row]:
        for name in CAUSTICS:
            results = self.among_ours(
                SHIPPED / f"{name}.json", "--resolution 320x240", {"our classic": "--preset classic"}
            )
            yield against_best("efficiency", name, results, ["our classic"], 10)

    def untuned(self) -> Iterator[Row]:
        """The defaults, on the shipped scenes that no setting was chosen on."""
        for scene in sorted(SHIPPED.glob("*.json")):
            if not scene.stem.startswith("cornell-") and scene.stem not in CAUSTICS:
                results = self.among_ours(scene, "--resolution 240x180", {"our classic": "--preset classic"})
                yield against_best("efficiency, untuned", scene.stem, results, ["our classic"], None)

    def easy(self) -> Iterator[Row]:
        for file, size in (
            ("pbrt-v4/cornell-box/scene-v4.pbrt", "256x256"),
            ("mitsuba/veach-mis/scene.xml", "320x180"),
        ):
            scene, rivals = self.public(file), {"our pt": "--algorithm pt", "our bpt": "--algorithm bpt"}
            yield against_best(
                "efficiency",
                scene.parent.name,
                self.among_ours(scene, f"--resolution {size}", rivals),
                list(rivals),
                0.75,
            )

    def methods(self) -> Iterator[Row]:
        for name, size in (("cornell-point", "256x256"), ("pool", "320x240")):
            results = self.among_ours(SHIPPED / f"{name}.json", f"--resolution {size}", METHODS)
            for method, switch in METHODS.items():
                row = against_best(f"worth of {method}", name, results, [method], None)
                row.against = f"`{switch}`"
                yield row

    def threads(self) -> Iterator[Row]:
        for name in ("cornell-point", "pool"):

            def seconds(threads: int, scene: Path = SHIPPED / f"{name}.json") -> float:
                return float(self.machine.stats(scene, "--iterations 8", threads)["seconds"]["render"])

            yield Row(
                "speed on two threads", name, "one thread", [seconds(1) / seconds(2) for _ in range(self.seeds)], 1.85
            )

    def memory(self) -> Iterator[Row]:
        scene = self.public("pbrt-v4/water-caustic/scene-v4.pbrt")
        few, many = (
            self.machine.stats(scene, f"--resolution 1920x1080 --iterations {count}")["peak_memory_bytes"]
            for count in (5, 15)
        )
        note = f"{few / 1e6:.0f} MB after 5 iterations, {many / 1e6:.0f} MB after 15"
        yield Row("room in memory at 1920 x 1080", "water-caustic", "1 GB", [1e9 / max(few, many)], 1, note)

    def growth(self) -> Iterator[Row]:
        """What ten times the work costs. Learning is off, so that the counts are the ones asked for."""

        def cost(scene: Path, side: int, light_paths: int) -> tuple[float, float]:
            flags = f"--resolution {side}x{side} --light-paths {light_paths} --connections 1 --iterations 2"
            stats = self.machine.stats(scene, f"{flags} --guiding off --adaptive-counts off --radius 1px")
            return stats["seconds"]["render"], stats["peak_memory_bytes"] / 1e6

        def torus(segments: int) -> Path:
            scene = json.loads((SHIPPED / "cornell-point.json").read_text())
            shape = {"type": "torus", "major_radius": 0.6, "minor_radius": 0.2, "segments": segments, "sides": 250}
            scene["objects"].append({"shape": shape, "material": "glass"})
            file = self.machine.scratch / f"torus-{segments}.json"
            file.write_text(json.dumps(scene))
            return file

        small = torus(200)
        base = cost(small, 400, 160_000)
        larger = {
            "pixels": (small, 1265, 160_000),
            "light paths": (small, 400, 1_600_000),
            "triangles": (torus(2000), 400, 160_000),
        }
        for what, work in larger.items():
            seconds, megabytes = cost(*work)
            note = f"memory x {megabytes / base[1]:.1f}, from {base[1]:.0f} MB"
            yield Row(
                f"time at ten times the {what}", "a torus in cornell-point", "the same", [seconds / base[0]], None, note
            )

    def rays(self) -> Iterator[Row]:
        scene = self.public("mitsuba/veach-ajar/scene.xml")
        command = [
            sys.executable,
            str(SHIPPED.parent / "tools/embree_benchmark.py"),
            "-D",
            "integrator=path",
            str(scene),
        ]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
        found = re.search(r"intersect +(.*);  ratio (\S+) \(quartiles (\S+) to (\S+)\)", done.stdout)
        if done.returncode != 0 or not found:
            raise Missing(done.stdout.strip() or "tools/embree_benchmark.py failed")
        yield Row(
            "incoherent rays per second", "veach-ajar", "Embree", list(map(float, found.groups()[1:])), 0.9, found[1]
        )


def against_best(
    measure: str, scene: str, results: dict[str, list[float]], rivals: list[str], target: float | None
) -> Row:
    best = max(rivals, key=lambda rival: statistics.median(results[rival]))
    ratios = [ours / theirs for ours, theirs in zip(results["default"], results[best], strict=True)]
    return Row(measure, scene, best, ratios, target)
