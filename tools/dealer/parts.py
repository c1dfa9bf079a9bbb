"""What the parts of a dealt scene share. They are laid out for a caster about one unit large on the floor z = 0."""

import math
from dataclasses import dataclass, field
from random import Random
from typing import Any

Json = dict[str, Any]
Vector = list[float]

# Where the lamp and the camera aim.
CASTER = [0.0, 0.0, 0.6]


@dataclass
class Part:
    """Entries of a scene's `objects` and `lights`."""

    objects: list[Json] = field(default_factory=list)
    lights: list[Json] = field(default_factory=list)


@dataclass(frozen=True)
class Aim:
    """Where the lamp is, seen from the caster: toward -x, at this elevation and angular diameter in degrees."""

    elevation: float
    distance: float
    size: float

    @property
    def toward(self) -> Vector:
        return direction(180, self.elevation)

    @property
    def position(self) -> Vector:
        return along(CASTER, self.toward, self.distance)

    @property
    def radius(self) -> float:
        return self.distance * math.tan(math.radians(self.size / 2))


def direction(azimuth: float, elevation: float) -> Vector:
    around, up = math.radians(azimuth), math.radians(elevation)
    return [math.cos(around) * math.cos(up), math.sin(around) * math.cos(up), math.sin(up)]


def along(start: Vector, step: Vector, steps: float) -> Vector:
    return [at + steps * by for at, by in zip(start, step, strict=True)]


def log_uniform(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def thing(shape: Json, material: Json, *transform: Json) -> Json:
    return {"shape": shape, "material": material, "transform": list(transform)}


def matte(reflectance: float | Vector | Json) -> Json:
    return {"type": "diffuse", "reflectance": reflectance}


def sphere(center: Vector, radius: float) -> Json:
    return {"type": "sphere", "center": center, "radius": radius}


def box(low: Vector, high: Vector) -> Json:
    return {"type": "cube", "min": low, "max": high}


def quad(corner: Vector, edge_u: Vector, edge_v: Vector) -> Json:
    return {"type": "quad", "corner": corner, "edge_u": edge_u, "edge_v": edge_v}


def level_square(half_side: float, z: float = 0) -> Json:
    return quad([-half_side, -half_side, z], [2 * half_side, 0, 0], [0, 2 * half_side, 0])


def mesh_ball(radius: float, segments: int) -> Json:
    meridian = (direction(0, elevation) for elevation in range(-90, 91, 45))
    profile = [[radius * round(x, 12), radius * z] for x, _, z in meridian]
    return {"type": "revolution", "profile": profile, "smooth": True, "segments": segments}
