"""Runs vcm and its peers side by side, and prints a table of ratios. docs/performance.md gives the method.

A measure whose peer or scene is missing is skipped, with a message. Run it while the machine does nothing else.
"""

import argparse
import dataclasses
import json
import sys
from pathlib import Path

from . import report, sky
from .measures import SHIPPED, Bench, Missing, Row
from .renderers import Machine

MEASURES = {
    "boxes": Bench.boxes,
    "peers": Bench.peers,
    "earlier": Bench.earlier,
    "choices": Bench.choices,
    "hidden-lights": Bench.hidden_lights,
    "full-size": Bench.full_size,
    "rays": Bench.rays,
    "threads": Bench.threads,
    "memory": Bench.memory,
    "sky": sky.measure,
    "growth": Bench.growth,
    "methods": Bench.methods,
}


def main() -> None:
    parser = argparse.ArgumentParser("python3 -m tools.benchmark", description=__doc__)
    parser.add_argument("--only", nargs="*", choices=MEASURES, default=list(MEASURES), help="the measures to run")
    parser.add_argument("--vcm", type=Path, default=SHIPPED.parent / "target/release/vcm")
    parser.add_argument("--smallvcm", type=Path, help="SmallVCM's binary, built with -O3 -march=native")
    parser.add_argument(
        "--box-references", type=Path, help="a folder of sun-a.exr, sun-b.exr, ...; else we render them"
    )
    parser.add_argument(
        "--public-scenes", type=Path, help="a folder with pbrt-v4/water-caustic, mitsuba/veach-bidir, ..."
    )
    parser.add_argument("--luxcore-python", default=sys.executable, help="a Python that has pyluxcore")
    parser.add_argument("--earlier", type=Path, help="another build of vcm, to compare with")
    parser.add_argument("--scenes", nargs="*", default=[], help="for `choices`: those whose names hold one of these")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=4, help="for each timed render")
    parser.add_argument("--reference-seconds", type=float, default=20, help="for each of a scene's two references")
    parser.add_argument(
        "--folder", type=Path, default=SHIPPED.parent / "target/benchmark", help="keeps references and results"
    )
    options = parser.parse_args()

    options.folder.mkdir(parents=True, exist_ok=True)
    machine = Machine(options.vcm.resolve(), options.threads, options.folder.resolve())
    sources = options.smallvcm and options.smallvcm.resolve(), options.public_scenes, options.box_references
    bench = Bench(
        machine,
        options.seeds,
        options.seconds,
        options.reference_seconds,
        *sources,
        options.luxcore_python,
        options.earlier,
        options.scenes,
    )
    rows: list[Row] = []
    for name, measure in MEASURES.items():
        results = options.folder / f"{name}.json"
        if name in options.only:
            print(f"measuring {name}", file=sys.stderr)
            try:
                results.write_text(json.dumps([dataclasses.asdict(row) for row in measure(bench)]))
            except Missing as missing:
                print(f"skipping {name}: {missing}", file=sys.stderr)
                results.unlink(missing_ok=True)
        # The table also shows the last results of the measures that were not run this time.
        if results.exists():
            rows += [Row(**row) for row in json.loads(results.read_text())]
    print(report.table(rows))


main()
