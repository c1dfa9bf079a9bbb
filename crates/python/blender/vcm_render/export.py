"""Writes the scene as JSON, for the command line.

Blender evaluates a scene with its render settings, such as subdivision levels, only for an engine. So an export is a
render in which the engine writes a file in place of pixels.
"""

# Blender declares a property by an annotation that is a call.
# mypy: disable-error-code="valid-type"

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import vcm
from bpy.props import BoolProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from . import messages
from .translate.translation import Translation


@dataclass
class Request:
    path: Path
    is_written: bool = False

    def write(self, frame: Translation) -> None:
        vcm.write_scene(frame.description, self.path, meshes=frame.meshes, images=frame.images)
        self.is_written = True


# While there is one, the engine serves it.
request: Request | None = None


@contextmanager
def _changed(owner: Any, **values: object) -> Iterator[None]:
    before = {name: getattr(owner, name) for name in values}
    try:
        for name, value in values.items():
            setattr(owner, name, value)
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


def _export_frame(scene: Any, view_layer: Any, path: Path) -> None:
    global request
    request = Request(path)
    try:
        # A compositor's File Output nodes would write the black picture over real ones.
        with _changed(scene.render, engine="VCM", use_compositing=False, use_sequencer=False, use_multiview=False):
            bpy.ops.render.render(scene=scene.name, layer=view_layer.name)
        if not request.is_written:
            raise RuntimeError(f"{path} was not written")
    finally:
        request = None


class VcmExport(bpy.types.Operator, ExportHelper):
    """Write the scene as JSON for the vcm command line, with its meshes and images in a folder beside it"""

    bl_idname = "export_scene.vcm"
    bl_label = "Export for vcm"
    filename_ext = ".json"
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})
    animation: BoolProperty(name="Animation", description="Write a numbered file for each frame")

    def execute(self, context: Any) -> set[str]:
        scene, path = context.scene, Path(bpy.path.abspath(self.filepath))
        current, notes = scene.frame_current, set[str]()
        frames = range(scene.frame_start, scene.frame_end + 1, scene.frame_step) if self.animation else [current]
        try:
            for frame in frames:
                scene.frame_set(frame)
                name = f"{path.stem}-{frame:04}{path.suffix}" if self.animation else path.name
                _export_frame(scene, context.view_layer, path.with_name(name))
                notes.update(messages.told)
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: "))
            return {"CANCELLED"}
        finally:
            scene.frame_set(current)
        for note in sorted(notes):
            self.report({"WARNING"}, note)
        return {"FINISHED"}


def _menu_entry(menu: Any, _: Any) -> None:
    menu.layout.operator(VcmExport.bl_idname, text="vcm (.json)")


def register() -> None:
    bpy.utils.register_class(VcmExport)
    bpy.types.TOPBAR_MT_file_export.append(_menu_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_menu_entry)
    bpy.utils.unregister_class(VcmExport)
