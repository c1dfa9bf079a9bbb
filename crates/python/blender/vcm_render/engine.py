"""The render engine: translates a frame, and refines its picture until a limit or Esc."""

import time
import warnings
from collections.abc import Iterator
from typing import Any

import bpy
import vcm

from . import export, messages, passes
from .translate.scene import translate
from .translate.translation import Translation, Unusable

# The picture is redrawn about this often, in seconds.
_REFRESH = 1.0


class VcmEngine(bpy.types.RenderEngine):
    bl_idname = "VCM"
    bl_label = "vcm"
    bl_use_shading_nodes_custom = False
    bl_use_eevee_viewport = True
    bl_use_postprocess = True

    def update_render_passes(self, scene: Any = None, renderlayer: Any = None) -> None:
        self.register_pass(scene, renderlayer, "Combined", 4, "RGBA", "COLOR")
        for each in passes.chosen(scene, renderlayer):
            self.register_pass(scene, renderlayer, each.name, len(each.channels), each.channels, each.kind)

    def render(self, depsgraph: Any) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", vcm.RenderWarning)
            try:
                self.update_stats("", "Reading the scene")
                frame = translate(depsgraph, self.camera_override)
                messages.tell(self, frame.notes)
                if export.request is not None:
                    export.request.write(frame)
                elif not self.test_break():
                    self._render(frame, depsgraph)
            except (vcm.Error, Unusable, ValueError) as error:
                self.error_set(str(error))
                self.report({"ERROR"}, str(error))
        messages.tell(self, (str(each.message) for each in caught if each.category is vcm.RenderWarning))

    def _render(self, frame: Translation, depsgraph: Any) -> None:
        scene, view_layer = depsgraph.scene_eval, depsgraph.view_layer
        chosen = passes.chosen(scene, view_layer)
        built = vcm.Scene(frame.description, meshes=frame.meshes, images=frame.images)
        messages.tell(self, built.warnings)
        renderer = vcm.Renderer(
            built, layers=passes.layers(chosen), denoise=scene.vcm.denoise, threads=scene.render.threads
        )
        result = self.begin_result(
            0, 0, self.resolution_x, self.resolution_y, layer=view_layer.name, view=self.active_view_get()
        )
        try:
            picture = passes.Passes(renderer, result.layers[0], chosen, scene.render.film_transparent)
            for _ in refine(self, renderer, scene.vcm):
                picture.refresh()
                self.update_result(result)
            if renderer.iterations:
                picture.finish()
        finally:
            self.end_result(result)


def refine(engine: Any, renderer: vcm.Renderer, limits: Any) -> Iterator[None]:
    """Adds iterations, and yields whenever the picture should be redrawn. The first yield is after one iteration."""
    start, goal = time.monotonic(), 1
    while True:
        left = limits.time - (time.monotonic() - start) if limits.time else None
        renderer.run(
            iterations=goal,
            time=None if left is None else max(left, 1e-3),
            target_noise=limits.noise / 100 or None,
            until=engine.test_break,
        )
        done, spent = renderer.iterations, time.monotonic() - start
        if done:
            engine.update_progress(max(done / limits.iterations, spent / limits.time if limits.time else 0))
            engine.update_stats("", f"Iteration {done} of {limits.iterations}")
            yield
        if done < goal or done == limits.iterations or engine.test_break():
            return
        pace = spent / done
        if limits.time and spent + pace > limits.time:
            return
        goal = min(done + max(1, int(_REFRESH / pace)), limits.iterations)


def register() -> None:
    bpy.utils.register_class(VcmEngine)


def unregister() -> None:
    bpy.utils.unregister_class(VcmEngine)
