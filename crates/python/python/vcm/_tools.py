"""The audit, image comparison and experiments."""

import json
import os
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Path, count, settings_json, thread_count, warn
from ._arrays import Image, image_bytes, to_image
from ._scene import AnyScene, as_scene


def audit(scene: AnyScene, *, paths: int = 20_000, threads: int | None = None, **settings: object) -> dict[str, Any]:
    """Checks the weights on paths sampled in a scene. The report is that of `vcm audit --json`, with `passed`."""
    given, paths = settings_json(settings), count("paths", paths, 2**32 - 1)
    return dict(json.loads(_native.audit(as_scene(scene)._native, given, paths, thread_count(threads))))


def read_image(path: Path) -> Image:
    """Reads an EXR, PFM or HDR file."""
    return to_image(_native.read_image(path))


def compare(
    image: ArrayLike | Path, reference: ArrayLike | Path, second_reference: ArrayLike | Path | None = None
) -> dict[str, Any]:
    """The measures of `vcm compare --json`, between arrays or files of one size."""

    def pixels(what: str, source: ArrayLike | Path) -> tuple[int, int, bytes]:
        return image_bytes(what, read_image(source) if isinstance(source, str | os.PathLike) else source)

    first = pixels("the reference", reference)
    second = first if second_reference is None else pixels("the second reference", second_reference)
    return dict(json.loads(_native.compare(pixels("the image", image), first, second)))


def experiment(plan: Path, output: Path, *, threads: int | None = None) -> dict[str, Any]:
    """Renders the runs of a plan that the folder `output` lacks, writes the report there, and returns its summary."""
    summary, warnings = _native.experiment(plan, output, thread_count(threads))
    warn(warnings)
    return dict(json.loads(summary))
