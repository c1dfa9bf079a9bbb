"""The engine's panels, and those of Blender's own that apply to it."""

import textwrap
from typing import Any

import bpy

from . import messages

# Beside the panels that Blender offers to every engine.
BORROWED = {
    "DATA_PT_camera_dof",
    "DATA_PT_camera_dof_aperture",
    "DATA_PT_EEVEE_light",
    "DATA_PT_spot",
    "EEVEE_MATERIAL_PT_context_material",
    "EEVEE_MATERIAL_PT_surface",
    "EEVEE_MATERIAL_PT_volume",
    "EEVEE_WORLD_PT_surface",
    "EEVEE_WORLD_PT_volume",
}
_LEFT_OUT = {"DATA_PT_light", "DATA_PT_preview", "NODE_DATA_PT_light"}


class Panel:
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    layout: Any

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.engine == "VCM")

    def show(self, owner: Any, *names: str) -> None:
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        column = self.layout.column()
        for name in names:
            column.prop(owner, name)


class VCM_PT_render(Panel, bpy.types.Panel):
    bl_label = "Sampling"
    bl_context = "render"

    def draw(self, context: Any) -> None:
        self.show(context.scene.vcm, "iterations", "time", "noise", "denoise")
        self.show(context.scene.vcm, "max_path_length", "radius", "seed", "nested")
        self.show(context.scene.render, "filter_size", "film_transparent")
        self.layout.operator("export_scene.vcm", icon="EXPORT")


class VCM_PT_messages(Panel, bpy.types.Panel):
    bl_label = "Warnings of the Last Render"
    bl_context = "render"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.engine == "VCM" and messages.told)

    def draw(self, context: Any) -> None:
        # A label does not wrap, and a letter is about 7 pixels wide.
        letters = max(20, int(context.region.width / context.preferences.view.ui_scale / 7) - 6)
        for message in messages.told:
            column = self.layout.column(align=True)
            for number, line in enumerate(textwrap.wrap(message, letters)):
                column.label(text=line, icon="BLANK1" if number else "ERROR")


class VCM_PT_passes(Panel, bpy.types.Panel):
    bl_label = "Passes"
    bl_context = "view_layer"

    def draw(self, context: Any) -> None:
        self.show(context.view_layer, "use_pass_z", "use_pass_normal", "use_pass_emit")
        self.show(context.view_layer.vcm, "albedo", "caustics", "variance")


class VCM_PT_glass(Panel, bpy.types.Panel):
    bl_label = "Glass"
    bl_context = "material"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.engine == "VCM" and context.material)

    def draw(self, context: Any) -> None:
        self.show(context.material.vcm, "abbe_number", "priority")


OWN = (VCM_PT_render, VCM_PT_messages, VCM_PT_passes, VCM_PT_glass)


def _blenders_own() -> list[Any]:
    panels = [panel for panel in bpy.types.Panel.__subclasses__() if hasattr(panel, "COMPAT_ENGINES")]
    applies = [panel for panel in panels if "BLENDER_RENDER" in panel.COMPAT_ENGINES or panel.__name__ in BORROWED]
    return [panel for panel in applies if panel.__name__ not in _LEFT_OUT]


def register() -> None:
    for panel in OWN:
        bpy.utils.register_class(panel)
    for borrowed in _blenders_own():
        borrowed.COMPAT_ENGINES.add("VCM")


def unregister() -> None:
    for borrowed in _blenders_own():
        borrowed.COMPAT_ENGINES.discard("VCM")
    for panel in OWN:
        bpy.utils.unregister_class(panel)
