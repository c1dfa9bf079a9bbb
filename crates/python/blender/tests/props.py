"""Things to put in a scene."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from support import bpy

Point = Sequence[float]
Node = dict[str, Any]


def assign(owner: Any, **values: object) -> Any:
    for name, value in values.items():
        setattr(owner, name, value)
    return owner


def place(data: Any, at: Point = (0, 0, 0), toward: Point | None = None, **values: object) -> Any:
    item = assign(bpy.data.objects.new(data.name if data else "Empty", data), location=at, **values)
    bpy.context.scene.collection.objects.link(item)
    if toward is not None:
        offset = item.location.copy()
        offset[:] = np.subtract(toward, at)
        item.rotation_euler = offset.to_track_quat("-Z", "Y").to_euler()
    return item


def camera(at: Point, toward: Point, **values: object) -> Any:
    bpy.context.scene.camera = place(assign(bpy.data.cameras.new("Camera"), **values), at, toward)
    return bpy.context.scene.camera


def lamp(kind: str, at: Point = (2, -1, 4), toward: Point = (0, 0, 0), **values: object) -> Any:
    return place(assign(bpy.data.lights.new("Lamp", kind), **values), at, toward)


def node(kind: str, output: str | int = 0, **settings: object) -> Node:
    """A key in capitals is an input, with `_` for a space; `_0` is the first input. Others are attributes."""
    return {"kind": kind, "output": output, "settings": settings}


def build(tree: Any, described: Node) -> Any:
    """Returns the output socket."""
    made = tree.nodes.new(f"ShaderNode{described['kind']}")
    for key, setting in described["settings"].items():
        if key[0].islower():
            setattr(made, key, setting)
            continue
        socket = made.inputs[int(key[1:]) if key[0] == "_" else key.replace("_", " ")]
        if isinstance(setting, dict):
            tree.links.new(build(tree, setting), socket)
        else:
            socket.default_value = (*setting, 1) if socket.type == "RGBA" else setting
    return made.outputs[described["output"]]


def wire(owner: Any, **outputs: Node) -> Any:
    """Replaces what feeds the output node of a material, a world or a lamp."""
    tree = owner.node_tree
    output = tree.get_output_node("ALL")
    tree.links.clear()
    for name, described in outputs.items():
        tree.links.new(build(tree, described), output.inputs[name])
    return owner


def material(surface: Node | None, name: str = "Material", /, **outputs: Node) -> Any:
    made = bpy.data.materials.new(name)
    # It darkens a bump to hide its shadow's edge.
    made.cycles.use_bump_map_correction = False
    return wire(made, **({"Surface": surface} if surface else {}), **outputs)


def world(colour: Node | Point, strength: float = 1, **outputs: Node) -> None:
    surface = node("Background", Color=colour, Strength=strength)
    bpy.context.scene.world = wire(bpy.data.worlds.new("World"), Surface=surface, **outputs)


def matte(*colour: float) -> Any:
    return material(node("BsdfDiffuse", Color=colour))


def primitive(kind: str, look: Any, **arguments: object) -> Any:
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**arguments)
    item = bpy.context.object
    item.data.materials.append(look)
    return item


def ball(look: Any, at: Point = (0, 0, 1.01), radius: float = 1) -> Any:
    item = primitive("uv_sphere", look, location=at, radius=radius, segments=48, ring_count=24)
    item.data.shade_smooth()
    return item


def picture(texels: Any, *, floats: bool = False, colour_space: str | None = None) -> Any:
    """From height × width × 4 values, bottom row first."""
    image = bpy.data.images.new("Picture", texels.shape[1], texels.shape[0], alpha=True, float_buffer=floats)
    if colour_space:
        image.colorspace_settings.name = colour_space
    image.pixels.foreach_set(np.asarray(texels, np.float32).ravel())
    image.pack()
    return image


def lathe(profile: Sequence[tuple[float, float]], look: Any) -> Any:
    """Turns points (radius, z) about z. It faces outward if they run up its outside."""
    mesh = bpy.data.meshes.new("Turned")
    mesh.from_pydata([(radius, 0, z) for radius, z in profile], [(i, i + 1) for i in range(len(profile) - 1)], [])
    mesh.materials.append(look)
    item = place(mesh)
    assign(
        item.modifiers.new("Screw", "SCREW"),
        steps=96,
        render_steps=96,
        use_normal_flip=True,
        use_merge_vertices=True,
        merge_threshold=1e-6,
    )
    item.modifiers.new("Creases", "EDGE_SPLIT")
    return item
