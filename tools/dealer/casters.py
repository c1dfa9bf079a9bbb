"""The things that cast a caustic."""

from collections.abc import Callable
from random import Random

from .parts import Json, along, box, direction, level_square, mesh_ball, sphere, thing

# Keeps a flat base from lying in the floor's own plane.
LIFT = 0.002
WATER: Json = {"type": "glass", "ior": 1.33}


def glass(random: Random) -> Json:
    """Mostly clear; sometimes tinted, dispersive or slightly frosted."""
    tint = {"interior": {"absorption": random.sample([0.1, 0.4, 1.2], 3)}}
    finishes: list[Json] = [{}, tint, {"ior": {"glass": "sf11"}}, {"roughness": {"alpha": 0.03}}]
    return {"type": "glass", "ior": random.uniform(1.4, 1.7)} | random.choices(finishes, [6, 2, 1, 1])[0]


def metal(random: Random) -> Json:
    alpha = random.choice([0, 0, 0.02])
    return {"type": "conductor", "metal": random.choice(["Au", "Ag", "Cu"]), "roughness": {"alpha": alpha}}


def raised(z: float) -> Json:
    return {"translate": [0, 0, z + LIFT]}


def marble(random: Random) -> list[Json]:
    radius = random.uniform(0.4, 0.7)
    return [thing(sphere([0, 0, 0], radius), glass(random), raised(radius + random.choice([0, 0, 0.3])))]


def marbles(random: Random) -> list[Json]:
    places = [along([0, 0, 0.25 + LIFT], direction(72 * i + random.uniform(-10, 10), 0), 0.8) for i in range(5)]
    return [thing(sphere(place, 0.25), glass(random)) for place in places]


def egg(random: Random) -> list[Json]:
    return [thing(mesh_ball(0.45, 64), glass(random), {"scale": [1, 1, 1.4]}, raised(0.63))]


def hollow_ball(random: Random) -> list[Json]:
    material, inner = glass(random), random.uniform(0.3, 0.62)
    outside, cavity = (thing(sphere([0, 0, 0], radius), material, raised(0.65)) for radius in (0.65, inner))
    return [outside, cavity | {"flip_normals": True}]


def lens(random: Random) -> list[Json]:
    return [thing(sphere([0, 0, 0], 0.6), glass(random), {"scale": [1, 1, 0.3]}, {"rotate_y": -40}, raised(1))]


def block(random: Random) -> list[Json]:
    turn = {"rotate_z": random.uniform(0, 90)}
    return [thing(box([-0.4, -0.4, 0], [0.4, 0.4, 0.8]), glass(random), turn, raised(0))]


def prism(random: Random) -> list[Json]:
    material, turn = {"type": "glass", "ior": {"glass": "sf11"}}, {"rotate_z": random.uniform(0, 120)}
    return [thing({"type": "prism", "radius": 0.45, "height": 1.1}, material, turn, raised(0))]


def gem(random: Random) -> list[Json]:
    material = {"type": "glass", "ior": random.choice([1.54, 1.77, 2.42])}
    return [thing({"type": "gem", "radius": 0.6}, material, {"rotate_x": random.uniform(0, 40)}, raised(0.6))]


def doughnut(random: Random) -> list[Json]:
    return [thing({"type": "torus", "major_radius": 0.6, "minor_radius": 0.22}, glass(random), raised(0.22))]


def tumbler(random: Random) -> list[Json]:
    """With a drink that overlaps the wall, touches it, or leaves a gap."""
    wall = [[0, 0], [0.45, 0], [0.45, 1.2], [0.4, 1.2], [0.4, 0.12], [0, 0.12]]
    reach = random.choice([0.02, 0, -0.004])
    drink = [[0, 0.12 - reach], [0.4 + reach, 0.12 - reach], [0.4 + reach, 0.8], [0, 0.8]]
    materials: list[Json] = [
        {"type": "glass", "interior": {"priority": 1}},
        WATER | {"interior": {"absorption": [0.1, 0.5, 1.5]}},
    ]
    shapes = ({"type": "revolution", "profile": profile} for profile in (wall, drink))
    return [thing(shape, material, raised(0)) for shape, material in zip(shapes, materials, strict=True)]


def ring(random: Random) -> list[Json]:
    return [thing({"type": "cylinder", "radius": 0.9, "height": random.uniform(0.3, 0.6)}, metal(random))]


def mirror(random: Random) -> list[Json]:
    """Leans over the floor, facing the lamp."""
    steps: list[Json] = [{"rotate_y": -100}, {"rotate_z": random.uniform(-30, 30)}, {"translate": [1.2, 0, 0.6]}]
    return [thing({"type": "disk", "radius": 0.55}, metal(random), *steps)]


def waves(random: Random, side: float, cells: int) -> Json:
    sea = {"wavelengths": [0.5, 1.2], "slope": random.uniform(0.08, 0.16), "seed": random.randrange(1000)}
    return {"type": "waves", "size": [side, side], "random": sea, "resolution": [cells, cells]}


def pool(random: Random) -> list[Json]:
    """A body of water that reaches through the floor."""
    return [thing(waves(random, 3, 96) | {"depth": 1}, WATER, raised(0.8))]


def sea(random: Random) -> list[Json]:
    """An open sheet, of which the camera sees a small part."""
    return [thing(waves(random, 20, 280), WATER, raised(1))]


def calm_sea(_: Random) -> list[Json]:
    return [thing(level_square(2000, 1), WATER)]


CASTERS: dict[str, Callable[[Random], list[Json]]] = {
    caster.__name__: caster
    for caster in (
        *(marble, marbles, egg, hollow_ball, lens, block, prism, gem, doughnut, tumbler),
        *(ring, mirror, pool, sea, calm_sea),
    )
}
