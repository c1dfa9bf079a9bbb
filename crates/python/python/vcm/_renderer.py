"""Rendering, all at once or step by step."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from . import _native
from ._arguments import Path, count, settings_json, thread_count, warn
from ._arrays import Image, to_image
from ._scene import AnyScene, as_scene

DEFAULT_SECONDS = 30.0


class Renderer:
    """A picture in the making. Its pixels depend on the count of iterations, not on how they were divided into runs."""

    def __init__(
        self,
        scene: AnyScene,
        *,
        layers: Iterable[str] = (),
        denoise: bool = False,
        schedule: str | Callable[[int], float] | None = None,
        shard: tuple[int, int] = (1, 1),
        resume: Path | None = None,
        threads: int | None = None,
        **settings: object,
    ) -> None:
        """Takes any setting by its name in JSON, in place of the scene's.

        A `schedule` that is a function gives the radius of iteration 1, 2, 3 and so on, as a multiple of `radius`.
        `shard=(k, n)` renders every nth iteration from the kth on, and `resume` goes on from a checkpoint.
        With `denoise`, `image` and `write` go through Open Image Denoise.
        """
        function = schedule if callable(schedule) else None
        given = settings_json(settings if function else {**settings, "schedule": schedule})
        names = [layers] if isinstance(layers, str) else list(layers)
        index, self._shards = (count("each number of a shard", number) for number in shard)
        self._native = _native.Render(
            as_scene(scene)._native,
            given,
            names,
            denoise,
            f"{index}/{self._shards}",
            function,
            resume,
            thread_count(threads),
        )
        self._told: set[str] = set()
        warn(self._new_warnings())

    def step(self, iterations: int = 1) -> None:
        """Adds this many iterations."""
        last = self._native.next_iteration() + (count("iterations", iterations) - 1) * self._shards
        self._native.run(last, None, None, None)

    def run(
        self,
        *,
        iterations: int | None = None,
        time: float | None = None,
        target_noise: float | None = None,
        until: Callable[[], object] | None = None,
    ) -> None:
        """Renders to the first limit: `iterations` in all, `time` more seconds, or an estimated noise such as 0.02.

        Without a limit it renders until Ctrl-C, which keeps all whole iterations. `until` is called 50 times a
        second, and stops the run in the same way by returning true.
        """
        self._native.run(None if iterations is None else count("iterations", iterations), time, target_noise, until)

    @property
    def iterations(self) -> int:
        """How many the image holds."""
        return self._native.iterations()

    def image(self) -> Image:
        """The picture so far: height × width × 3 floats of linear RGB, top row first."""
        warn(self._new_warnings())
        return to_image(self._native.image())

    def layer(self, name: str) -> Image:
        """In the picture's shape: one of `layers`, `variance`, `noisy`, or with the setting `transparent`, `alpha`."""
        return to_image(self._native.layer(name))

    def statistics(self) -> dict[str, Any]:
        """The settings, the noise, and the counts and times of the iterations, under the keys of `--stats`."""
        return dict(json.loads(self._native.statistics()))

    def write(self, path: Path) -> None:
        """Writes an EXR file with the layers, or a PFM, HDR or PNG file."""
        warn(self._new_warnings())
        self._native.write(path)

    def save(self, path: Path) -> None:
        """Writes a checkpoint, for `resume` or for the command line."""
        self._native.save(path)

    def _new_warnings(self) -> list[str]:
        new = [message for message in self._native.warnings() if message not in self._told]
        self._told.update(new)
        return new


def render(
    scene: AnyScene,
    *,
    iterations: int | None = None,
    time: float | None = None,
    target_noise: float | None = None,
    **settings: Any,
) -> Image:
    """Renders a path, a dict or a Scene to height × width × 3 floats of linear RGB.

    Any limit replaces all of the scene's, and with none anywhere it takes 30 seconds. The rest is as for Renderer.
    """
    scene = as_scene(scene)
    if iterations is None and time is None and target_noise is None:
        iterations = scene.settings.get("iterations")
        time = scene.settings.get("time", DEFAULT_SECONDS if iterations is None else None)
    renderer = Renderer(scene, **settings)
    renderer.run(iterations=iterations, time=time, target_noise=target_noise)
    return renderer.image()
