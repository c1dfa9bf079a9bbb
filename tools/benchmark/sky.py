"""How fast, and in how much memory, an 8K EXR sky gets ready to render."""

import json
import resource
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .measures import Bench, Missing, Row
from .renderers import has_module, output_of

WIDTH, HEIGHT = 8192, 4096
# How skies are handed out: the compression, and the type of a channel.
KINDS = {"zip-half": ("ZIP_COMPRESSION", "float16"), "piz-float": ("PIZ_COMPRESSION", "float32")}
DECODE = "import OpenEXR, sys, time; t = time.process_time(); OpenEXR.File(sys.argv[1]); print(time.process_time() - t)"


def write(file: Path, compression: str, channel: str) -> None:
    """A gradient with a sun, and with a camera's grain, which is what takes time to decode."""
    import OpenEXR

    pixels = np.random.default_rng(0).random((HEIGHT, WIDTH, 3), np.float32)
    pixels *= 0.05
    pixels += np.linspace([0.3, 0.6, 1.2], [0.2, 0.2, 0.1], HEIGHT, dtype=np.float32)[:, None]
    pixels[1000:1012, 3000:3012] = 50_000
    header = {"compression": getattr(OpenEXR, compression), "type": OpenEXR.scanlineimage}
    OpenEXR.File(header, {"RGB": pixels.astype(channel)}).write(str(file))


def seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(bench: Bench) -> Iterator[Row]:
    """Processor seconds, so that threads do not count. Ours are those of a whole render of 8 x 8 pixels."""
    if not has_module(sys.executable, "OpenEXR"):
        raise Missing("this Python has no OpenEXR")
    for kind, (compression, channel) in KINDS.items():
        image, scene = (bench.machine.scratch / f"sky-{kind}.{suffix}" for suffix in ("exr", "json"))
        if not image.exists():
            write(image, compression, channel)
        lights = [{"type": "environment", "file": image.name}]
        scene.write_text(json.dumps({"version": 1, "objects": [{"shape": {"type": "sphere"}}], "lights": lights}))
        times, peak = [], 0
        for _ in range(bench.seeds):
            theirs = float(output_of([sys.executable, "-c", DECODE, image]))
            before = seconds_of_children()
            peak = max(peak, bench.machine.stats(scene, "--resolution 8x8 --iterations 1")["peak_memory_bytes"])
            times.append((theirs, seconds_of_children() - before))
        note = "{1:.2f} s against {0:.2f} s".format(*np.median(times, axis=0))
        yield Row("loading an 8K sky", kind, "OpenEXR's decoding", [theirs / ours for theirs, ours in times], note)
        yield Row("room in memory for an 8K sky", kind, "0.6 GB", [0.6e9 / peak], f"{peak / 1e6:.0f} MB")
