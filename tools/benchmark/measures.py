"""The measures, each a ratio within one run. The contestants take turns, so that a drifting machine harms none."""

import dataclasses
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
from .renderers import Machine, Renderer, Run, has_module

SHIPPED = Path(__file__).resolve().parents[2] / "scenes"
BOXES = ["sun", "mirror", "point", "sky"]
WATER_CAUSTIC = "pbrt-v4/water-caustic/scene-v4.pbrt"
SCENE_SUFFIXES = (".pbrt", ".xml", ".glb", ".obj")
CHOICES = ["--preset classic", "--algorithm bpt", "--algorithm pt", "--merging all", "--guiding off"]
CHOICE_SIZE = "--resolution 160x120"
# A render whose brightness is further off than this has missed some light.
SAME_LIGHT = 0.03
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
    "a share of direct splats": "--direct-splats off",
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
    earlier_vcm: Path | None
    # Parts of the names of the scenes that `choices` takes; all if there are none.
    only_scenes: list[str]

    def suite(self) -> dict[str, Path]:
        """Every shipped scene and every public one, by name."""
        scenes = {scene.stem: scene for scene in sorted(SHIPPED.glob("*.json"))}
        for scene in sorted(self.public_scenes.glob("*/*/*")) if self.public_scenes else ():
            if scene.suffix in SCENE_SUFFIXES:
                name = scene.stem if scene.suffix == ".obj" else scene.parent.name
                scenes[f"{scene.parent.parent.name}/{name}"] = scene
        return {name: scene for name, scene in scenes.items() if any(part in name for part in self.only_scenes or [""])}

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
            speed = Row("time per iteration, classic", scene.stem, "SmallVCM", [])
            efficiency = Row("efficiency", scene.stem, "SmallVCM", [])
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
        for rows in (speeds, efficiencies):
            yield from rows
            means = [statistics.geometric_mean(ratios) for ratios in zip(*(row.ratios for row in rows), strict=True)]
            yield Row(rows[0].measure, "the four boxes", "SmallVCM", means, "geometric mean")

    def peers(self) -> Iterator[Row]:
        has_mitsuba, has_luxcore = has_module(sys.executable, "mitsuba"), has_module(self.luxcore_python, "pyluxcore")
        if not has_mitsuba and not has_luxcore:
            raise Missing("neither mitsuba nor pyluxcore is installed")
        for peer, present in (("mitsuba", has_mitsuba), ("pyluxcore", has_luxcore)):
            if not present:
                print(f"skipping {peer}: it is not installed", file=sys.stderr)
        for file in (WATER_CAUSTIC, "mitsuba/veach-bidir/scene.xml"):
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
            yield against_best("efficiency", name, results, [name for name in results if " " in name])
            if compares_pt:
                yield against_best("efficiency of pt", name, results | {"default": results["pt"]}, ["Mitsuba path"])

    def choices(self) -> Iterator[Row]:
        """The defaults against the best flag that a user might try, among those that find the same light."""
        for name, scene in self.suite().items():
            default = self.machine.ours(scene, CHOICE_SIZE)
            references = self.references(name.replace("/", "-"), default)
            costs: dict[str, list[float]] = {}
            for flags in ("", *CHOICES):
                runs = [
                    self.machine.ours(scene, f"{CHOICE_SIZE} {flags}")(seed, self.seconds) for seed in range(self.seeds)
                ]
                light = statistics.mean(images.brightness_ratio(run.image, references[0]) for run in runs)
                if not flags or abs(light - 1) < SAME_LIGHT:
                    costs[flags] = [images.relative_mse(run.image, references) * run.seconds for run in runs]
            ours = costs.pop("")
            each = (f"{flags} {statistics.median(cost) / statistics.median(ours):.2f}" for flags, cost in costs.items())
            print(f"  {name}: {', '.join(each) or 'no other finds the same light'}", file=sys.stderr)
            if not costs:
                continue
            best = min(costs, key=lambda flags: statistics.median(costs[flags]))
            ratios = [theirs / own for theirs, own in zip(costs[best], ours, strict=True)]
            yield Row("efficiency", name, f"`{best}`", ratios)

    def earlier(self) -> Iterator[Row]:
        """This build against another, at equal iterations, so that both spend the same share on training."""
        if not self.earlier_vcm:
            raise Missing("no --earlier binary was given")
        machines = self.machine, dataclasses.replace(self.machine, vcm=self.earlier_vcm)
        boxes = [SHIPPED / f"cornell-{box}.json" for box in BOXES]
        others = [SHIPPED / "pool.json", self.public(WATER_CAUSTIC)]
        for measure, scenes, flags in (
            ("speed, classic", boxes, "--preset classic"),
            ("efficiency", boxes + others, ""),
        ):
            for scene in scenes:
                ratios = []
                for seed in range(0, 2 * self.seeds, 2):
                    pairs = [[pair_run(machine, scene, flags, seed + at) for machine in machines] for at in (0, 1)]
                    now, then = (
                        cost(*pair) if not flags else pair[0].seconds + pair[1].seconds
                        for pair in zip(*pairs, strict=True)
                    )
                    ratios.append(then / now)
                name = scene.stem if scene.parent == SHIPPED else scene.parent.name
                yield Row(measure, name, "the earlier build", ratios)

    def hidden_lights(self) -> Iterator[Row]:
        plain = SHIPPED / "cornell-point.json"
        scene = json.loads(plain.read_text())
        (lamp,) = scene["lights"]
        scene["lights"] += [lamp | {"position": [at % 10 - 5, 2 + at // 10 % 10, at // 100 - 5]} for at in range(1000)]
        # A closed shell around the added lamps keeps their light from the view.
        scene["objects"].append({"shape": {"type": "cube", "min": [-6, 1.5, -6], "max": [6, 12, 6]}})
        crowded = self.machine.scratch / "hidden-lights.json"
        crowded.write_text(json.dumps(scene))
        plain = self.machine.scratch / "no-hidden-lights.json"
        plain.write_text(json.dumps(scene | {"lights": [lamp]}))
        ratios = []
        for seed in range(0, 2 * self.seeds, 2):
            with_them, without = (
                cost(*(pair_run(self.machine, file, "", seed + at) for at in (0, 1))) for file in (crowded, plain)
            )
            ratios.append(without / with_them)
        yield Row("efficiency with 1,000 hidden lamps", "cornell-point", "without them", ratios)

    def full_size(self) -> Iterator[Row]:
        scene = self.public(WATER_CAUSTIC)
        small, large = (
            cost(*(pair_run(self.machine, scene, "", seed, side, 4) for seed in (0, 1))) / side**2
            for side in (360, 1440)
        )
        yield Row("efficiency per pixel at 1440 x 1440", "water-caustic", "360 x 360", [small / large])

    def methods(self) -> Iterator[Row]:
        for name, size in (("cornell-point", "256x256"), ("pool", "320x240")):
            results = self.among_ours(SHIPPED / f"{name}.json", f"--resolution {size}", METHODS)
            for method, switch in METHODS.items():
                row = against_best(f"worth of {method}", name, results, [method])
                row.against = f"`{switch}`"
                yield row

    def threads(self) -> Iterator[Row]:
        for name in ("cornell-point", "pool"):

            def seconds(threads: int, scene: Path = SHIPPED / f"{name}.json") -> float:
                return float(self.machine.stats(scene, "--iterations 8", threads)["seconds"]["render"])

            yield Row("speed on two threads", name, "one thread", [seconds(1) / seconds(2) for _ in range(self.seeds)])

    def memory(self) -> Iterator[Row]:
        scene = self.public(WATER_CAUSTIC)
        few, many = (
            self.machine.stats(scene, f"--resolution 1920x1080 --iterations {count}")["peak_memory_bytes"]
            for count in (2, 5)
        )
        note = f"{few / 1e6:.0f} MB after 2 iterations, {many / 1e6:.0f} MB after 5"
        yield Row("room in memory at 1920 x 1080", "water-caustic", "1 GB", [1e9 / max(few, many)], note)

    def growth(self) -> Iterator[Row]:
        """What ten times the work costs. Learning is off, so that the counts are the ones asked for."""

        def needs(scene: Path, side: int, light_paths: int) -> tuple[float, float]:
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
        base = needs(small, 400, 160_000)
        larger = {
            "pixels": (small, 1265, 160_000),
            "light paths": (small, 400, 1_600_000),
            "triangles": (torus(2000), 400, 160_000),
        }
        for what, work in larger.items():
            seconds, megabytes = needs(*work)
            note = f"memory x {megabytes / base[1]:.1f}, from {base[1]:.0f} MB"
            yield Row(
                f"time at ten times the {what}", "a torus in cornell-point", "the same", [seconds / base[0]], note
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
        yield Row("incoherent rays per second", "veach-ajar", "Embree", list(map(float, found.groups()[1:])), found[1])


def pair_run(machine: Machine, scene: Path, flags: str, seed: int, side: int = 256, iterations: int = 12) -> Run:
    stats = machine.stats(scene, f"{flags} --resolution {side}x{side} --iterations {iterations} --seed {seed}")
    return Run(images.read(machine.scratch / "vcm.pfm"), stats["seconds"]["render"])


def cost(first: Run, second: Run) -> float:
    """Relative variance x seconds, from two seeds."""
    return images.relative_variance(first.image, second.image) * (first.seconds + second.seconds) / 2


def against_best(measure: str, scene: str, results: dict[str, list[float]], rivals: list[str]) -> Row:
    best = max(rivals, key=lambda rival: statistics.median(results[rival]))
    ratios = [ours / theirs for ours, theirs in zip(results["default"], results[best], strict=True)]
    return Row(measure, scene, best, ratios)
