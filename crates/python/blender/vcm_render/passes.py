"""Blender's render passes, from the renderer's layers."""

from typing import Any, NamedTuple

import numpy as np
import vcm
from numpy.typing import NDArray

# What Cycles writes where no surface is in view.
_FAR = 1e10


class Pass(NamedTuple):
    name: str
    channels: str
    kind: str
    layer: str


def chosen(scene: Any, view_layer: Any) -> list[Pass]:
    """The passes beside Combined."""
    offers = [
        (view_layer.use_pass_z, Pass("Depth", "Z", "VALUE", "depth")),
        (view_layer.use_pass_normal, Pass("Normal", "XYZ", "VECTOR", "normal")),
        (view_layer.use_pass_emit, Pass("Emission", "RGB", "COLOR", "emission")),
        (view_layer.vcm.albedo, Pass("Albedo", "RGB", "COLOR", "albedo")),
        (view_layer.vcm.caustics, Pass("Caustics", "RGB", "COLOR", "caustics")),
        (view_layer.vcm.variance, Pass("Variance", "RGB", "COLOR", "variance")),
        (scene.vcm.denoise, Pass("Noisy Image", "RGBA", "COLOR", "noisy")),
    ]
    return [offer for is_on, offer in offers if is_on]


def layers(passes: list[Pass]) -> list[str]:
    """What the renderer must be asked to keep."""
    return [each.layer for each in passes if each.layer != "noisy"]


class Passes:
    """Copies a render in progress into Blender's result."""

    def __init__(self, renderer: vcm.Renderer, target: Any, passes: list[Pass], transparent: bool) -> None:
        self._renderer, self._target, self._passes, self._transparent = renderer, target, passes, transparent

    def refresh(self) -> None:
        self._write("Combined", self._renderer.layer("noisy"))
        # A mean of depths belongs to no surface, so the first iteration's single sample stays.
        if self._renderer.iterations == 1 and any(each.layer == "depth" for each in self._passes):
            depth = self._renderer.layer("depth")[..., :1]
            self._write("Depth", np.where(depth > 0, depth, np.float32(_FAR)))

    def finish(self) -> None:
        for each in self._passes:
            if each.layer != "depth":
                self._write(each.name, self._renderer.layer(each.layer))
        self._write("Combined", self._renderer.image())

    def _write(self, name: str, image: NDArray[np.float32]) -> None:
        target = self._target.passes[name]
        if target.channels == 4:
            alpha = self._renderer.layer("alpha") if self._transparent else np.ones_like(image)
            image = np.dstack([image, alpha[..., 0]])
        # Blender's rows run from the bottom up.
        target.rect.foreach_set(image[::-1].ravel())
