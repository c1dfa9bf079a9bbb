"""Point, spot, area and sun lamps, in Cycles' units."""

import math
from typing import Any

import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from . import textures
from .nodes import Tree
from .objects import check_visibility
from .shaders import shader
from .surfaces import clear
from .translation import Json, Translation

# Blender's lamps shine along −z, and our flat shapes face +z.
_TURN_OVER = Matrix.Diagonal((1, -1, -1, 1))
# The half angle, in degrees, of the narrowest cone that the renderer takes.
_NARROWEST = 0.1


def add(out: Translation, item: Any, matrix: Any) -> None:
    lamp, place = item.data, f'Light "{item.name}"'
    strength = _strength(out, place, lamp, matrix)
    if not strength.any():
        return
    check_visibility(out, place, item)
    if not lamp.use_shadow:
        out.note(place, "it casts shadows, as all lights do")

    direction = -matrix.to_3x3().col[2].normalized()
    described: Json | None
    if lamp.type == "SUN":
        described = _sun(lamp, direction, strength, item.visible_camera)
    elif lamp.type == "AREA":
        described = _area(lamp, matrix, strength)
    elif lamp.type == "SPOT":
        described = _spot(out, place, lamp, matrix, strength / (4 * math.pi))
    else:
        described = _point(lamp, matrix, strength / (4 * math.pi))

    if described is None or (lamp.type != "POINT" and not direction.length):
        out.note(place, "it has no size, and is left out")
    elif "shape" in described:
        # A lamp in Cycles casts no shadow.
        described["emission"]["hidden"] = not item.visible_camera
        out.description["objects"].append({"name": item.name, "material": clear(), **described})
    else:
        out.description["lights"].append(described)


def _strength(out: Translation, place: str, lamp: Any, matrix: Any) -> NDArray[np.float64]:
    """Watts, or for a sun watts per square metre."""
    strength = np.array(lamp.color) * lamp.energy * 2**lamp.exposure
    if lamp.use_temperature:
        strength *= lamp.temperature_color
    if not lamp.normalize:
        strength *= lamp.area(matrix_world=matrix)
    if lamp.node_tree and lamp.use_nodes:
        tree = Tree(out, place, lamp)
        emission = shader(tree, tree.output("Surface")).emission
        if textures.varies(emission):
            out.note(place, "its texture is replaced by the mean colour")
        strength *= textures.mean(out, emission)
    if (strength < 0).any():
        out.note(place, "negative light is left out")
    return np.asarray(strength.clip(0))


def _sun(lamp: Any, direction: Any, irradiance: NDArray[np.float64], is_visible: bool) -> Json:
    return {
        "type": "directional",
        "direction": list(direction),
        "irradiance": irradiance,
        "angular_diameter": min(math.degrees(lamp.angle), 180),
        "hidden": not is_visible,
    }


def _point(lamp: Any, matrix: Any, intensity: NDArray[np.float64]) -> Json:
    position, radius = list(matrix.translation), lamp.shadow_soft_size
    if _is_point(radius, matrix):
        return {"type": "point", "position": position, "intensity": intensity}
    shape = {"type": "sphere", "center": position, "radius": radius}
    return {"shape": shape, "emission": {"radiance": intensity / (math.pi * radius**2)}}


def _is_point(radius: float, matrix: Any) -> bool:
    """Whether single precision could not place a surface of this size."""
    return bool(radius <= 1e-5 * max(matrix.translation.length, 1))


def _spot(out: Translation, place: str, lamp: Any, matrix: Any, intensity: NDArray[np.float64]) -> Json | None:
    outer = min(lamp.spot_size, math.pi) / 2
    # The blend is a share of the way from the rim to the axis, measured in the cosine.
    inner = min(outer, math.acos(min(1, math.cos(outer) + lamp.spot_blend * (1 - math.cos(outer)))))
    cone = {"inner_angle": math.degrees(inner), "outer_angle": math.degrees(outer)}
    radius, scales = lamp.shadow_soft_size, np.abs(matrix.to_scale())
    is_round = np.allclose(scales, scales[0], rtol=1e-3, atol=0)
    if not scales.all():
        return None
    if not is_round and radius:
        out.note(place, "a spot with an uneven scale has no radius")
    if not is_round:
        return {"type": "spot", "intensity": intensity, **cone, "transform": np.array(matrix)[:3]}
    if _is_point(radius, matrix):
        aim = {"position": list(matrix.translation), "direction": list(-matrix.to_3x3().col[2])}
        return {"type": "spot", "intensity": intensity, **cone, **aim}
    unscaled = Matrix.Translation(matrix.translation) @ matrix.to_3x3().normalized().to_4x4()
    return {
        "shape": {"type": "disk", "radius": radius},
        "transform": np.array(unscaled @ _TURN_OVER)[:3],
        "emission": {"radiance": intensity / (math.pi * radius**2), "spread": {**cone, "even_intensity": True}},
    }


def _area(lamp: Any, matrix: Any, power: NDArray[np.float64]) -> Json | None:
    is_round = lamp.shape in ("DISK", "ELLIPSE")
    sizes = lamp.size, lamp.size if lamp.shape in ("SQUARE", "DISK") else lamp.size_y
    transform = np.array(matrix @ _TURN_OVER)[:3] * [sizes[0] / 2, sizes[1] / 2, 1, 1]
    area = np.linalg.norm(np.cross(transform[:, 0], transform[:, 1])) * (math.pi if is_round else 4)
    if not area or not transform[:, 2].any():
        return None
    transform[:, 2] *= math.sqrt(area) / np.linalg.norm(transform[:, 2])

    emission: Json = {"radiance": power / (math.pi * area)}
    if (degrees := max(math.degrees(lamp.spread) / 2, _NARROWEST)) < 89.99:
        # The grid passes 1 − a / tan a of the light, and Cycles makes up for the rest.
        angle = math.radians(degrees)
        emission["radiance"] /= 1 - angle / math.tan(angle)
        emission["spread"] = {"inner_angle": 0, "outer_angle": degrees, "falloff": "tangent"}
    return {"shape": {"type": "disk" if is_round else "quad"}, "transform": transform, "emission": emission}
