"""Runs each renderer for a time, and gives its image with the seconds that it spent rendering."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import images

HERE = Path(__file__).resolve().parent


@dataclass
class Run:
    image: images.Image
    seconds: float


# Takes a seed and a time in seconds.
Renderer = Callable[[int, float], Run]


def output_of(command: Sequence[object], cores: int | None = None) -> str:
    """Runs a program, on only so many cores if that is given."""

    def confine() -> None:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False, preexec_fn=confine if cores else None)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def has_module(python: Path | str, module: str) -> bool:
    return subprocess.run([python, "-c", f"import {module}"], capture_output=True, check=False).returncode == 0


@dataclass
class Machine:
    """Where the programs are, and what they may use."""

    vcm: Path
    threads: int
    scratch: Path

    def stats(self, scene: Path, flags: str, threads: int | None = None) -> Any:
        command = [self.vcm, "render", scene, "-o", self.scratch / "vcm.pfm", "--json", "--quiet", *flags.split()]
        return json.loads(output_of([*command, "--threads", threads or self.threads]))

    def ours(self, scene: Path, flags: str) -> Renderer:
        """The time includes the pilot passes, and leaves out loading the scene and writing the image."""

        def render(seed: int, seconds: float) -> Run:
            stats = self.stats(scene, f"{flags} --seed {seed} --time {seconds:.3f}s")
            return Run(images.read(self.scratch / "vcm.pfm"), stats["seconds"]["render"])

        return render

    def smallvcm(self, program: Path, scene: int, iterations: int) -> Run:
        """It has no flag for its seed or its threads, and reports CPU time, so we confine it and time it ourselves."""
        output, start = self.scratch / "smallvcm.hdr", time.perf_counter()
        output_of([program, "-s", scene, "-a", "vcm", "-i", iterations, "-o", output], self.threads)
        seconds = time.perf_counter() - start
        return Run(images.read(output), seconds)

    def peer(self, python: Path | str, script: str, scene: Path, engine: str) -> Renderer:
        """Runs a script beside this file, whose last line of output is its rendering time."""

        def render(seed: int, seconds: float) -> Run:
            output = self.scratch / "peer.pfm"
            command = [python, HERE / script, scene, engine, self.threads, seed, seconds, output]
            spent = float(output_of(command, self.threads).split()[-1])
            return Run(images.read(output), spent)

        return render
