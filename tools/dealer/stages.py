"""The floors, and what stands around the caster."""

import math
from collections.abc import Callable
from random import Random

from .parts import CASTER, Aim, Json, Part, along, box, direction, level_square, log_uniform, matte, quad, sphere, thing

CHECKS = {"type": "checkerboard", "even": 0.6, "odd": 0.25, "uv_transform": [[30, 0, 0], [0, 30, 0]]}
FLOORS: dict[str, Json] = {
    "small": thing(level_square(5), matte(0.5)),
    "wide": thing(level_square(100), matte([0.6, 0.5, 0.35])),
    "huge": thing(level_square(1e5), matte(0.5)),
    "planet": thing(sphere([0, 0, -1e4], 1e4), matte(0.5)),
    "table": thing(box([-4, -3, -0.2], [4, 3, 0]), matte([0.45, 0.3, 0.18])),
    "checked": thing(level_square(15), matte(CHECKS)),
    "satin": thing(level_square(15), {"type": "plastic", "reflectance": 0.5, "roughness": {"alpha": 0.2}}),
}

# From the caster to the wall with the window, and to the lamp beyond it.
WINDOW_DISTANCE = 6
OUTDOOR_DISTANCE = 25
WALL = matte(0.6)


def nothing(_: Random, __: Aim) -> Part:
    return Part()


def sky(random: Random, _: Aim) -> Part:
    return Part(lights=[{"type": "sky", "radiance": log_uniform(random, 0.02, 0.3)}])


def room(_: Random, aim: Aim) -> Part:
    """Closed, and large enough for the lamp."""
    reach = max(9, 1.3 * aim.distance)
    return Part([thing(box([-reach, -reach, -0.5], [reach, reach, reach]), WALL)])


def window(_: Random, aim: Aim) -> Part:
    """A room that the lamp lights from outside, through an opening."""
    near, reach, low = -WINDOW_DISTANCE, 9, -0.5
    corner, edge_u, edge_v = opening(aim)
    side, sill, width, height = corner[1], corner[2], edge_u[1], edge_v[2]
    top = sill + height + 1
    across, deep, high = [0.0, 2 * reach, 0], [reach - near, 0.0, 0], [0, 0, top - low]
    walls = [
        quad([near, -reach, low], deep, across),
        quad([near, -reach, top], deep, across),
        quad([near, -reach, low], deep, high),
        quad([near, reach, low], deep, high),
        quad([reach, -reach, low], across, high),
        quad([near, -reach, low], across, [0, 0, sill - low]),
        quad([near, -reach, sill + height], across, [0, 0, 1]),
        quad([near, -reach, sill], [0, reach + side, 0], [0, 0, height]),
        quad([near, side + width, sill], [0, reach + side, 0], [0, 0, height]),
    ]
    return Part([thing(wall, WALL) for wall in walls])


def opening(aim: Aim) -> tuple[list[float], list[float], list[float]]:
    """The window's corner and edges. Its beam is three units wide and high, and centred on the caster."""
    elevation = math.radians(aim.elevation)
    middle, height = CASTER[2] + WINDOW_DISTANCE * math.tan(elevation), 3 / math.cos(elevation)
    return [-WINDOW_DISTANCE, -1.5, middle - height / 2], [0, 3, 0], [0, 0, height]


def glazed_window(random: Random, aim: Aim) -> Part:
    return Part([*window(random, aim).objects, thing(quad(*opening(aim)), {"type": "thin_glass"})])


def clutter(random: Random, _aim: Aim) -> Part:
    """Matte, metal and glass things, most of them out of view, and none between the caster and the lamp or camera."""
    materials: list[Json] = [matte([0.6, 0.2, 0.2]), matte(0.7), {"type": "mirror"}, {"type": "glass"}]
    part = Part()
    for _ in range(20):
        distance = log_uniform(random, 3, 60)
        radius = distance * random.uniform(0.03, 0.12)
        center = along([0, 0, radius], direction(random.uniform(20, 130), 0), distance)
        part.objects.append(thing(sphere(center, radius), random.choice(materials)))
    return part


def street(random: Random, _aim: Aim) -> Part:
    """Fifty strong lamps, so far away that together they only fill the shadows."""
    part = Part()
    for _ in range(50):
        distance = log_uniform(random, 100, 1000)
        position = along([0, 0, 8], direction(random.uniform(0, 360), 0), distance)
        part.lights.append({"type": "point", "position": position, "intensity": 200})
    return part


SURROUNDINGS: dict[str, Callable[[Random, Aim], Part]] = {
    around.__name__: around for around in (nothing, sky, room, window, glazed_window, clutter, street)
}
WINDOWS = ("window", "glazed_window")
