"""A whole frame."""

from typing import Any

import bpy

from . import lamps, world
from .camera import camera
from .objects import Objects
from .settings import display, settings
from .translation import Translation

# Too faint to show. The renderer refuses a scene without light, yet a dark frame still has alpha and passes.
_DARK_LAMP = {"type": "point", "intensity": 1e-20}


def translate(depsgraph: Any, eye: Any) -> Translation:
    """`eye` is the camera's object."""
    out, scene, view_layer = Translation(), depsgraph.scene_eval, depsgraph.view_layer
    description = out.description
    description["render"], description["display"] = settings(out, scene), display(scene)
    description["camera"] = camera(out, eye.evaluated_get(depsgraph), scene, description["render"]["resolution"])
    if bpy.data.colorspace.working_space != "Linear Rec.709":
        out.note("Scene", "the working colour space is taken to be Linear Rec.709")

    objects = Objects(out, scene.vcm.nested, view_layer)
    for instance in depsgraph.object_instances:
        if instance.object.type == "LIGHT":
            lamps.add(out, instance.object, instance.matrix_world)
        elif instance.show_self:
            objects.add(instance.object, instance.matrix_world)
    world.add(out, view_layer.world_override or scene.world)

    if not description["lights"] and not any("emission" in each for each in description["objects"]):
        out.note("Scene", "nothing shines, so the picture is black")
        description["lights"].append({**_DARK_LAMP, "position": description["camera"]["position"]})
    return out
