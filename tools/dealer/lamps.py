"""The lamps. Each gives the caster about the same irradiance, so that one exposure suits all scenes."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .parts import Aim, Json, Part, along, level_square, mesh_ball, sphere, thing

IRRADIANCE = 3.0
SKY_FILE = "sky.pfm"


def intensity(aim: Aim) -> float:
    return IRRADIANCE * aim.distance**2


def glowing(shape: Json, outline: float, aim: Aim) -> Part:
    """`shape` shines along +z, where it shows the area `outline`, and is turned to face the caster."""
    transform = [{"rotate_y": 90 + aim.elevation}, {"translate": aim.position}]
    return Part([{"shape": shape, "emission": {"radiance": intensity(aim) / outline}, "transform": transform}])


def point(aim: Aim) -> Part:
    return Part(lights=[{"type": "point", "position": aim.position, "intensity": intensity(aim)}])


def spot(aim: Aim) -> Part:
    angle = math.degrees(math.atan(2.5 / aim.distance))
    cone = {"direction": along([0, 0, 0], aim.toward, -1), "inner_angle": 0.7 * angle, "outer_angle": angle}
    return Part(lights=[point(aim).lights[0] | {"type": "spot"} | cone])


def panel(aim: Aim) -> Part:
    return glowing(level_square(aim.radius), 4 * aim.radius**2, aim)


def disk(aim: Aim) -> Part:
    return glowing({"type": "disk", "radius": aim.radius}, math.pi * aim.radius**2, aim)


def ball(aim: Aim) -> Part:
    return glowing(sphere([0, 0, 0], aim.radius), math.pi * aim.radius**2, aim)


def mesh(aim: Aim) -> Part:
    return glowing(mesh_ball(aim.radius, 48), math.pi * aim.radius**2, aim)


def tube(aim: Aim) -> Part:
    length, radius = 2 * aim.radius, aim.radius / 10
    lamp = glowing({"type": "cylinder", "radius": radius, "height": length}, 2 * radius * length, aim)
    lamp.objects[0]["transform"][:0] = [{"translate": [0, 0, -length / 2]}, {"rotate_x": 90}]
    return lamp


def bulb(aim: Aim) -> Part:
    """A small ball in a hollow glass envelope: no shadow ray reaches it."""
    lamp = glowing(sphere([0, 0, 0], aim.radius / 4), math.pi * (aim.radius / 4) ** 2, aim)
    outer, inner = (thing(sphere(aim.position, share * aim.radius), {"type": "glass"}) for share in (1, 0.95))
    return Part([*lamp.objects, outer, inner | {"flip_normals": True}])


def parallel(aim: Aim) -> Part:
    return Part(
        lights=[{"type": "directional", "direction": along([0, 0, 0], aim.toward, -1), "irradiance": IRRADIANCE}]
    )


def sun(aim: Aim) -> Part:
    return Part(lights=[parallel(aim).lights[0] | {"angular_diameter": 0.53}])


def daylight(aim: Aim) -> Part:
    return Part(lights=[{"type": "sun_sky", "sun_direction": aim.toward, "sun_scale": 2, "sky_scale": 2}])


def environment(_: Aim) -> Part:
    return Part(lights=[{"type": "environment", "file": SKY_FILE}])


def write_sky(aim: Aim, path: Path) -> None:
    """The image of `environment`: a dim blue sky with a bright patch of at least one texel."""
    rows = 128
    polar, around = np.meshgrid(
        *((np.arange(count) + 0.5) * math.pi / rows for count in (rows, 2 * rows)), indexing="ij"
    )
    cosine = np.sin(polar) * np.cos(around) * aim.toward[0] + np.cos(polar) * aim.toward[2]
    patch = cosine >= min(math.cos(math.radians(aim.size / 2)), cosine.max())
    solid_angle = np.sin(polar)[patch].sum() * (math.pi / rows) ** 2
    texels = np.array([0.04, 0.06, 0.1]) + patch[..., None] * IRRADIANCE / solid_angle
    path.write_bytes(f"PF\n{2 * rows} {rows}\n-1.0\n".encode() + texels[::-1].astype("<f4").tobytes())


Lamp = Callable[[Aim], Part]
NEAR: dict[str, Lamp] = {lamp.__name__: lamp for lamp in (point, spot, panel, disk, ball, mesh, tube, bulb)}
DISTANT: dict[str, Lamp] = {lamp.__name__: lamp for lamp in (parallel, sun, daylight, environment)}
LAMPS = NEAR | DISTANT
ROUND = ("ball", "mesh")
