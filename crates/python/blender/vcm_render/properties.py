"""The settings that the add-on keeps in a .blend file."""

# Blender declares a property by an annotation that is a call.
# mypy: disable-error-code="valid-type"

from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty, PointerProperty


def _passes_changed(_: Any, context: Any) -> None:
    for layer in context.scene.view_layers:
        layer.update_render_passes()


class VcmSceneSettings(bpy.types.PropertyGroup):
    iterations: IntProperty(name="Iterations", description="Stop after this many", default=64, min=1)
    time: FloatProperty(
        name="Time Limit", description="Stop after this long; 0 is no limit", min=0, subtype="TIME_ABSOLUTE"
    )
    noise: FloatProperty(
        name="Noise Target",
        description="Stop when the estimated noise has fallen this far; 0 is no target",
        min=0,
        max=50,
        subtype="PERCENTAGE",
    )
    denoise: BoolProperty(
        name="Denoise", description="Pass the finished picture through Open Image Denoise", update=_passes_changed
    )
    max_path_length: IntProperty(
        name="Path Length", description="The most segments from a lamp to the camera", default=32, min=1, max=1024
    )
    radius: FloatProperty(
        name="Merge Radius",
        description="The first blur of caustics, in pixels: less is sharper and noisier; 0 is automatic",
        min=0,
        soft_max=8,
    )
    seed: IntProperty(name="Seed", description="Chooses the random numbers", min=0)
    nested: BoolProperty(
        name="Nested Glass",
        description="Where refracting solids overlap, find the true boundary between them. Without it, as in Cycles, "
        "every face has air in front",
    )


class VcmLayerSettings(bpy.types.PropertyGroup):
    albedo: BoolProperty(name="Albedo", description="The colour of the surface in view", update=_passes_changed)
    caustics: BoolProperty(name="Caustics", description="Light from glass and mirrors", update=_passes_changed)
    variance: BoolProperty(name="Variance", description="The estimated variance of each pixel", update=_passes_changed)


class VcmMaterialSettings(bpy.types.PropertyGroup):
    abbe_number: FloatProperty(
        name="Abbe Number",
        description="Splits light into colours: 64 for crown glass, 30 for flint; 0 is no dispersion",
        min=0,
        soft_max=100,
    )
    priority: IntProperty(name="Priority", description="With nested glass, the highest fills an overlap")


_OWNERS = {
    bpy.types.Scene: VcmSceneSettings,
    bpy.types.ViewLayer: VcmLayerSettings,
    bpy.types.Material: VcmMaterialSettings,
}


def register() -> None:
    for owner, settings in _OWNERS.items():
        bpy.utils.register_class(settings)
        owner.vcm = PointerProperty(type=settings)


def unregister() -> None:
    for owner, settings in _OWNERS.items():
        del owner.vcm
        bpy.utils.unregister_class(settings)
