"""Deals ordinary caustic scenes, renders each with two seeds and the default settings, and judges them.

    python -m tools.dealer FOLDER --first 1000 --count 100

FOLDER receives the scenes, their renders, results.json and sheet.png. The exit status is 1 if under 97% of the scenes
are clean, or a small round lamp differs from a point light of the same power. Look at the sheet too: two seeds also
agree on a caustic that both missed. The renders are timed, so run it on an idle machine.

Needs numpy, OpenEXR and Pillow 10.1 or later.
"""

import argparse
import json
import shlex
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

from ..benchmark.images import Image, read
from .deal import CHOICES, Deal, deal
from .judge import Verdict
from .sheet import Cell, write_sheet

ROOT = Path(__file__).resolve().parents[2]
MIN_CLEAN_SHARE = 0.97


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("dealer", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=int, default=0, help="the first scene's seed")
    parser.add_argument("--count", type=int, default=24, help="how many scenes, with consecutive seeds")
    parser.add_argument("--seeds", type=int, nargs="+", help="these scenes, in place of --first and --count")
    for part, kinds in CHOICES.items():
        parser.add_argument(f"--{part}", choices=kinds, help="in every scene")
    parser.add_argument("--small-round-lamps", action="store_true", help="deal only lamps that should act as points")
    parser.add_argument("--scenes-only", action="store_true", help="write the scene files, and render nothing")
    parser.add_argument("--vcm", default=ROOT / "target/release/vcm")
    parser.add_argument("--seconds", type=float, default=3, help="for each render")
    parser.add_argument("--iterations", type=int, help="for each render, in place of --seconds")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--flags", type=shlex.split, default=[], help="for vcm, such as --flags='--preset classic'")
    arguments = parser.parse_args()
    if arguments.count < 1:
        parser.error("--count must be at least 1")
    return arguments


def render(arguments: argparse.Namespace, scene: Path, seed: int) -> Image:
    output = scene.with_name(f"{scene.stem}-seed{seed}.exr")
    budget = f"--iterations={arguments.iterations}" if arguments.iterations else f"--time={arguments.seconds}s"
    command = [arguments.vcm, "render", scene, "-o", output, budget, f"--seed={seed}", f"--threads={arguments.threads}"]
    try:
        subprocess.run([*command, "--quiet", *arguments.flags], check=True, capture_output=True, text=True)
    except OSError as error:
        sys.exit(f"cannot run {arguments.vcm}: {error.strerror}; build it, or pass --vcm")
    except subprocess.CalledProcessError as error:
        sys.exit(f"{scene} did not render (exit status {error.returncode}):\n{error.stderr}")
    return read(output)


def examine(arguments: argparse.Namespace, dealt: Deal, scene: Path) -> tuple[Verdict, Cell]:
    first, second, point = render(arguments, scene, 1), render(arguments, scene, 2), None
    if dealt.has_small_round_lamp:
        twin = scene.with_stem(f"{scene.stem}-point")
        replace(dealt, lamp="point").write(twin)
        point = render(arguments, twin, 3)
    verdict = Verdict.of(first, second, point)
    return verdict, Cell(first, second, f"{dealt.seed}: {dealt.label}\n{verdict}", verdict.passes)


def main() -> int:
    arguments = parse()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    fixed = {part: getattr(arguments, part) for part in CHOICES}
    verdicts, cells, results = [], [], []
    for seed in arguments.seeds or range(arguments.first, arguments.first + arguments.count):
        dealt, scene = deal(seed, fixed, arguments.small_round_lamps), arguments.folder / f"{seed}.json"
        dealt.write(scene)
        if arguments.scenes_only:
            print(f"{scene}: {dealt.label}")
            continue
        verdict, cell = examine(arguments, dealt, scene)
        print(f"{'ok  ' if verdict.passes else 'FAIL'} {seed}: {dealt.label}: {verdict}", flush=True)
        verdicts.append(verdict)
        cells.append(cell)
        results.append({"deal": asdict(dealt), "clean": verdict.is_clean, **asdict(verdict)})
    if arguments.scenes_only:
        return 0

    (arguments.folder / "results.json").write_text(json.dumps(results, indent=1) + "\n")
    write_sheet(cells, arguments.folder / "sheet.png")
    clean = sum(verdict.is_clean for verdict in verdicts)
    alike = [verdict.as_point.holds for verdict in verdicts if verdict.as_point is not None]
    print(f"{clean} of {len(verdicts)} clean; {sum(alike)} of {len(alike)} small round lamps act as points")
    return 0 if clean >= MIN_CLEAN_SHARE * len(verdicts) and all(alike) else 1


if __name__ == "__main__":
    sys.exit(main())
