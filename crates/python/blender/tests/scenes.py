"""Small scenes that must look as they do in Cycles: one for each lamp, world, shader and camera."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from props import Node, assign, ball, camera, lamp, material, matte, node, picture, place, primitive, wire, world
from support import bpy

# Between texels, Cycles blends sRGB codes and we blend light, so an edge must be sharper than a pixel.
_V, _U = (np.mgrid[:256, :256] + 0.5) / 256
_WARM, _COOL = (0.9, 0.5, 0.2), (0.3, 0.6, 0.9)


def _texels(red: Any, green: Any, blue: Any, alpha: Any = 1) -> Any:
    return np.dstack(np.broadcast_arrays(red, green, blue, alpha))


def _image(output: str = "Color", alpha: Any = 1, **settings: Any) -> Node:
    return node("TexImage", output, image=picture(_texels(_U, _V, (_U < 0.3) * 0.8, alpha)), **settings)


def _data(red: Any, green: Any, blue: Any) -> Node:
    return node("TexImage", image=picture(_texels(red, green, blue), colour_space="Non-Color"))


def _mapped(coordinates: str, **settings: Any) -> Node:
    return node("Mapping", Vector=node("TexCoord", coordinates), **settings)


def stage() -> None:
    """Matte things on a floor, in the dark."""
    camera((1, -6, 4), (0, 0, 0.4), lens=45)
    primitive("plane", matte(0.6, 0.6, 0.6), size=10)
    primitive("cube", matte(*_WARM), size=1, location=(-1, 0.5, 0.5))
    ball(matte(*_COOL), (1, -0.5, 0.5), 0.5)


def lit_by(kind: str, scale: tuple[float, float, float] = (1, 1, 1), **settings: Any) -> None:
    stage()
    lamp(kind, **{"energy": 3 if kind == "SUN" else 400, **settings}).scale = scale


def lamp_with_nodes() -> None:
    stage()
    glow = node("Emission", Color=node("Blackbody", Temperature=3500), Strength=2)
    wire(lamp("POINT", energy=200, use_nodes=True).data, Surface=glow)


def lamps_in_view() -> None:
    """Neither lamp shows, or shades the sky."""
    stage()
    world(_COOL)
    lamp("AREA", (0, 0, 1.5), (0, -1, 0), energy=30, size=2)
    lamp("POINT", (1.5, -1.5, 1), energy=30, shadow_soft_size=0.5, use_soft_falloff=False)


def sun_in_view() -> None:
    stage()
    camera((0, -6, 1), (0, 0, 1), lens=25)
    lamp("SUN", (0, 5, 1.5), energy=3, angle=0.3)


def under(colour: Callable[[], Any], strength: float = 1) -> None:
    stage()
    camera((1, -5, 1.5), (0, 0, 0.8), lens=24)
    world(colour(), strength)


def _panorama(**settings: Any) -> Node:
    spot = 30 * np.exp(-((_U - 0.2) ** 2 + (_V - 0.75) ** 2) / 0.004)
    return node("TexEnvironment", image=picture(_texels(_U + spot, _V + spot, 0.3), floats=True), **settings)


def _studio() -> None:
    """Its light is soft, so that Cycles finds the caustics."""
    primitive("plane", matte(0.4, 0.4, 0.4), size=8)
    world((0.3, 0.35, 0.4))
    lamp("AREA", (3, -1, 4), energy=150, size=3)


def shaded(surface: Callable[[], Node | None], **outputs: Callable[[], Node]) -> None:
    """A ball that fills most of the picture."""
    _studio()
    camera((0, -4, 2.2), (0, 0, 1), lens=55)
    ball(material(surface(), **{name: described() for name, described in outputs.items()}))


def sheet(surface: Callable[[], Node], **outputs: Callable[[], Node]) -> None:
    _studio()
    camera((0, -3, 3), (0, 0, 0.7), lens=50)
    look = material(surface(), **{name: described() for name, described in outputs.items()})
    primitive("plane", look, size=2.2, location=(0, 0, 0.8), rotation=(0.5, 0, 0))


def _with(kind: str, **settings: Any) -> Callable[[], None]:
    return partial(shaded, partial(node, kind, **settings))


def _painted(colour: Callable[[], Node]) -> Callable[[], None]:
    return partial(sheet, lambda: node("BsdfDiffuse", Color=colour()))


def _filled(kind: str, surface: Node | None = None, **settings: Any) -> Callable[[], None]:
    return partial(shaded, lambda: surface, Volume=partial(node, kind, **settings))


def fog() -> None:
    lit_by("SPOT", spot_size=0.6, energy=1500)
    absorbing, scattering = node("VolumeAbsorption", Color=_WARM, Density=0.15), node("VolumeScatter", Density=0.05)
    world((0, 0, 0), Volume=node("AddShader", _0=absorbing, _1=scattering))


def _mix(amount: Any, first: Node, second: Node) -> Node:
    return node("MixShader", _0=amount, _1=first, _2=second)


def seen_by(aspect: float = 1, dof: dict[str, Any] | None = None, **settings: Any) -> None:
    lit_by("SUN")
    bpy.context.scene.render.pixel_aspect_y = aspect
    eye = camera((1, -6, 4), (0, 0, 0.4), **settings)
    eye.rotation_euler.rotate_axis("Z", 0.2)
    if dof:
        assign(eye.data.dof, use_dof=True, **dof)


def instances() -> None:
    """Of a collection, on vertices, mirrored and flattened; text, and a modifier that only a render shows."""
    lit_by("SUN")
    monkey = primitive("monkey", matte(0.2, 0.8, 0.2), size=0.8, location=(0, 0, 0.4))
    monkey.data.materials.append(matte(0.8, 0.1, 0.1))
    monkey.data.polygons.foreach_set("material_index", [face.center.x > 0 for face in monkey.data.polygons])
    assign(monkey.modifiers.new("Row", "ARRAY"), show_viewport=False, relative_offset_displace=(0, 0, 1))
    group = bpy.data.collections.new("Group")
    group.objects.link(monkey)
    place(None, (1.5, 1.5, 0), instance_type="COLLECTION", instance_collection=group, scale=(-1.5, 1, 1))
    grid = assign(primitive("plane", None, size=3, location=(0, 0, 0.2)), instance_type="VERTS")
    grid.show_instancer_for_render = False
    assign(primitive("cone", None, radius1=0.3, depth=0.6), parent=grid)
    assign(primitive("plane", matte(0.1, 0.1, 0.8), location=(-1.5, -1.5, 0.01)), scale=(0.5, 0.5, 0))
    place(assign(bpy.data.curves.new("Text", "FONT"), body="vcm", extrude=0.1), (-0.7, -2, 0.1))
    primitive("cube", None).hide_render = True


def grouped() -> None:
    """A node group, behind a muted node."""
    sheet(lambda: node("BsdfDiffuse", name="Matte"))
    group = bpy.data.node_groups.new("Group", "ShaderNodeTree")
    group.interface.new_socket("Colour", in_out="OUTPUT", socket_type="NodeSocketColor")
    inner = assign(group.nodes.new("ShaderNodeTexImage"), image=_image()["settings"]["image"])
    group.links.new(inner.outputs[0], group.nodes.new("NodeGroupOutput").inputs[0])
    tree = bpy.context.object.active_material.node_tree
    muted = assign(tree.nodes.new("ShaderNodeInvert"), mute=True)
    tree.links.new(assign(tree.nodes.new("ShaderNodeGroup"), node_tree=group).outputs[0], muted.inputs["Color"])
    tree.links.new(muted.outputs[0], tree.nodes["Matte"].inputs["Color"])


def _arithmetic() -> Node:
    level = node("Math", operation="MULTIPLY_ADD", _0=_image(), _1=1.5, _2=-0.1)
    ramp = node("ValToRGB", _0=node("MapRange", Value=level, _3=0.9, _4=0.1))
    green = node("SeparateColor", "Green", Color=node("Invert", Color=_image()))
    return node("Mix", 2, data_type="RGBA", blend_type="MULTIPLY", _0=green, _6=ramp, _7=_WARM)


_TILTS = 0.5 + 0.3 * np.sign(_U - 0.5), 0.5 + 0.25 * np.sign(_V - 0.5), 0.8
_HILLS = [0.5 + 0.25 * np.sin(math.tau * _U) + 0.25 * np.sin(math.tau * _V)] * 3
_MATTE, _HOLE = node("BsdfDiffuse", Color=_WARM), node("BsdfTransparent")

SCENES: dict[str, Callable[[], None]] = {
    "point": partial(lit_by, "POINT", color=_WARM),
    "point-radius": partial(lit_by, "POINT", shadow_soft_size=0.4, use_temperature=True, temperature=4000),
    "point-unnormalised": partial(lit_by, "POINT", shadow_soft_size=0.3, normalize=False, exposure=-1),
    "point-nodes": lamp_with_nodes,
    "spot": partial(lit_by, "SPOT", spot_blend=0.5),
    "spot-radius": partial(lit_by, "SPOT", spot_size=1.2, shadow_soft_size=0.3),
    "spot-stretched": partial(lit_by, "SPOT", (1.5, 0.5, 1)),
    "area-rectangle": partial(lit_by, "AREA", (2, 1, 1), energy=100, shape="RECTANGLE", size=1, size_y=0.5),
    "area-ellipse": partial(lit_by, "AREA", energy=100, shape="ELLIPSE", size=2, size_y=0.5),
    "area-spread": partial(lit_by, "AREA", energy=30, size=1, spread=0.8),
    "sun": partial(lit_by, "SUN"),
    "sun-wide": partial(lit_by, "SUN", angle=1.0),
    "sun-in-view": sun_in_view,
    "lamps-in-view": lamps_in_view,
    "world-colour": partial(under, lambda: _COOL, 0.8),
    "world-image": partial(under, _panorama),
    "world-image-turned": partial(under, lambda: _panorama(Vector=_mapped("Generated", Rotation=(0.3, 0, 2)))),
    "world-sky": partial(under, lambda: node("TexSky", sun_elevation=0.5, sun_rotation=2), 0.02),
    "world-sky-hosek": partial(
        under, lambda: node("TexSky", sky_type="HOSEK_WILKIE", sun_direction=(0.6, 0.6, 0.5)), 3
    ),
    "diffuse": _with("BsdfDiffuse", Color=_WARM),
    "translucent": partial(sheet, lambda: node("BsdfTranslucent", Color=_WARM)),
    "glossy": _with("BsdfAnisotropic", Color=_WARM),
    "glossy-mirror": _with("BsdfAnisotropic", Roughness=0),
    "glossy-ggx": _with("BsdfAnisotropic", distribution="GGX", Roughness=0.7),
    "glossy-beckmann": _with("BsdfAnisotropic", distribution="BECKMANN", Roughness=0.4),
    "glass": _with("BsdfGlass", Color=(0.9, 1, 0.8), IOR=1.45),
    "glass-rough": _with("BsdfGlass", Roughness=0.3),
    "glass-ggx": _with("BsdfGlass", distribution="GGX", Roughness=0.5),
    "emission": _with("Emission", Color=_WARM, Strength=2),
    "emission-image": partial(sheet, lambda: node("Emission", Color=_image(), Strength=2)),
    "emission-colour": partial(sheet, _image),
    "transparent": _with("BsdfTransparent", Color=_COOL),
    "mix": partial(shaded, lambda: _mix(0.3, _MATTE, node("BsdfAnisotropic", Roughness=0.2))),
    "mix-holes": partial(sheet, lambda: _mix(_image("Alpha", _U), _HOLE, _mix(0.3, _MATTE, node("Emission")))),
    "mix-half-holes": partial(sheet, lambda: _mix(_image(), _mix(0.7, _MATTE, _HOLE), node("BsdfDiffuse"))),
    "add": partial(sheet, lambda: node("AddShader", _0=_HOLE, _1=node("Emission", Color=_WARM, Strength=0.3))),
    "image": _painted(_image),
    "image-mapped": _painted(
        lambda: _image(
            extension="MIRROR", Vector=_mapped("UV", Location=(0.2, 0, 0), Rotation=(0, 0, 0.5), Scale=(2, 1, 1))
        )
    ),
    "image-nearest": _painted(
        lambda: _image(
            interpolation="Closest", extension="CLIP", Vector=_mapped("UV", Scale=(0.02, 1.3, 1), Location=(0.29, 0, 0))
        )
    ),
    "image-alpha": _painted(lambda: _image(alpha=_V > 0.5)),
    "checker": _painted(lambda: node("TexChecker", Vector=node("TexCoord", "UV"), Color1=_WARM, Scale=3)),
    "arithmetic": _painted(_arithmetic),
    "group": grouped,
    "normal-map": partial(sheet, lambda: node("BsdfDiffuse", Normal=node("NormalMap", Color=_data(*_TILTS)))),
    "bump": partial(sheet, lambda: node("BsdfDiffuse", Normal=node("Bump", Height=_data(*_HILLS), Distance=0.5))),
    "principled": _with("BsdfPrincipled", Base_Color=_WARM),
    "principled-dark": _with("BsdfPrincipled", Base_Color=(0.02,) * 3, Roughness=0.2, Specular_IOR_Level=0.9),
    "principled-metal": _with("BsdfPrincipled", Base_Color=_WARM, Metallic=1, Roughness=0.6),
    "principled-glass": _with("BsdfPrincipled", Base_Color=_COOL, Transmission_Weight=1, Roughness=0.1),
    "principled-stained": partial(
        shaded, lambda: node("BsdfPrincipled", Base_Color=_image(), Transmission_Weight=0.8, Roughness=0)
    ),
    "principled-coat": _with("BsdfPrincipled", Base_Color=_COOL, Coat_Weight=1, Metallic=0.4),
    "principled-glow": _with("BsdfPrincipled", Alpha=0.6, Emission_Color=_COOL, Emission_Strength=0.5),
    "principled-images": partial(
        shaded,
        lambda: node("BsdfPrincipled", Base_Color=_image(), Roughness=_data(*_HILLS), Metallic=_data(_V, _V, _V)),
    ),
    "volume-absorption": _filled("VolumeAbsorption", Color=_WARM, Density=1.5),
    "volume-in-glass": _filled("VolumeAbsorption", node("BsdfGlass", IOR=1.33), Color=_COOL),
    "volume-scatter": _filled("VolumeScatter", Color=_WARM, Density=2, Anisotropy=0.5),
    "volume-principled": _filled("VolumePrincipled", Color=_COOL, Density=3, Absorption_Color=(0.5, 0.1, 0)),
    "volume-murky-water": _filled("VolumePrincipled", node("BsdfGlass", IOR=1.33), Color=_COOL, Anisotropy=-0.3),
    "volume-world": fog,
    "camera-shift": partial(seen_by, shift_x=0.2, shift_y=-0.1),
    "camera-vertical": partial(seen_by, sensor_fit="VERTICAL", sensor_height=20, shift_x=0.2),
    "camera-tall-pixels": partial(seen_by, 2, shift_x=0.1, shift_y=0.1),
    "camera-orthographic": partial(seen_by, type="ORTHO", ortho_scale=5, shift_y=0.1),
    "camera-clipped": partial(seen_by, clip_start=6, clip_end=8),
    "camera-focus": partial(seen_by, dof={"focus_distance": 3, "aperture_fstop": 0.1}),
    "camera-orthographic-focus": partial(seen_by, type="ORTHO", dof={"focus_distance": 3, "aperture_fstop": 1.5}),
    "instances": instances,
}
