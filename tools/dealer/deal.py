"""From a seed to a scene file."""

import copy
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random

from .casters import CASTERS
from .lamps import DISTANT, LAMPS, ROUND, SKY_FILE, write_sky
from .parts import CASTER, Aim, Json, Vector, along, direction, log_uniform
from .stages import FLOORS, OUTDOOR_DISTANCE, SURROUNDINGS, WINDOWS

CHOICES = {"lamp": list(LAMPS), "caster": list(CASTERS), "floor": list(FLOORS), "surroundings": list(SURROUNDINGS)}

# In degrees. The blur from a lamp this small is under half a pixel at 64 x 64, so it should act as a point.
SMALL_LAMP = 1.0


@dataclass(frozen=True)
class Placement:
    """Turns the scene about z, scales it and moves it. None of this should change the picture."""

    turn: float
    scale: float
    shift: Vector

    def vector(self, vector: Vector) -> Vector:
        cos, sin, _ = direction(self.turn, 0)
        return [cos * vector[0] - sin * vector[1], sin * vector[0] + cos * vector[1], vector[2]]

    def point(self, point: Vector) -> Vector:
        return along(self.shift, self.vector(point), self.scale)

    def object(self, entry: Json) -> Json:
        entry = copy.deepcopy(entry)
        entry["transform"] += [{"rotate_z": self.turn}, {"scale": self.scale}, {"translate": self.shift}]
        interior = entry.get("material", {}).get("interior", {})
        if "absorption" in interior:
            interior["absorption"] = [channel / self.scale for channel in interior["absorption"]]
        return entry

    def light(self, entry: Json) -> Json:
        entry = entry | {key: self.vector(entry[key]) for key in ("direction", "sun_direction") if key in entry}
        if "position" in entry:
            entry |= {"position": self.point(entry["position"]), "intensity": entry["intensity"] * self.scale**2}
        if entry["type"] == "environment":
            entry["transform"] = [{"rotate_z": self.turn}]
        return entry


@dataclass(frozen=True)
class Deal:
    """One scene: the names of its parts, and where they are."""

    seed: int
    lamp: str
    caster: str
    floor: str
    surroundings: str
    aim: Aim
    placement: Placement

    @property
    def has_small_round_lamp(self) -> bool:
        return self.lamp in ROUND and self.aim.size <= SMALL_LAMP

    @property
    def label(self) -> str:
        size = "" if self.lamp in ("point", "spot", "parallel", "sun", "daylight") else f" {self.aim.size:.1f} deg"
        distance = "" if self.lamp in DISTANT else f" at {self.aim.distance:.0f}"
        stage = f"{self.floor} floor, {self.surroundings}, scale {self.placement.scale:g}"
        return f"{self.caster}, {self.lamp}{size}{distance}; {stage}"

    def camera(self) -> Json:
        """Looks from one side at the caster and the floor behind it."""
        random = Random(f"{self.seed} camera")
        shadow = CASTER[2] / math.tan(math.radians(self.aim.elevation))
        target = [0.6 * shadow, 0, 0.25]
        position = along(target, direction(random.uniform(-115, -40), random.uniform(30, 60)), 7)
        return {"position": self.placement.point(position), "look_at": self.placement.point(target), "fov": 27}

    def write(self, path: Path) -> None:
        """Writes the scene, and beside it any image that it names."""
        lamp = LAMPS[self.lamp](self.aim)
        around = SURROUNDINGS[self.surroundings](Random(f"{self.seed} around"), self.aim)
        caster = CASTERS[self.caster](Random(f"{self.seed} shape"))
        objects = [FLOORS[self.floor], *caster, *lamp.objects, *around.objects]
        lights = [self.placement.light(light) for light in lamp.lights + around.lights]
        if self.lamp == "environment":
            lights[0]["file"] = f"{path.stem}-{SKY_FILE}"
            write_sky(self.aim, path.with_name(lights[0]["file"]))
        scene = {"version": 1, "about": self.label, "camera": self.camera(), "render": {"resolution": [64, 64]}}
        scene |= {"objects": [self.placement.object(entry) for entry in objects], "lights": lights}
        path.write_text(json.dumps(scene, indent=1) + "\n")


def deal(seed: int, fixed: Mapping[str, str], small_round_lamp: bool = False) -> Deal:
    """Each part has random numbers of its own, so fixing one leaves the others as they were."""
    choices = CHOICES | ({"lamp": list(ROUND)} if small_round_lamp else {})
    names = {part: fixed.get(part) or Random(f"{seed} {part}").choice(kinds) for part, kinds in choices.items()}
    if names["surroundings"] == "room" and names["lamp"] in DISTANT:
        names["surroundings"] = "window"

    random = Random(f"{seed} aim")
    nearest = OUTDOOR_DISTANCE if names["surroundings"] in WINDOWS else 4
    aim = Aim(
        elevation=random.uniform(28, 65),
        distance=log_uniform(random, nearest, 30 if names["surroundings"] == "room" else 300),
        size=log_uniform(random, 0.2, SMALL_LAMP if small_round_lamp else 12),
    )
    scale = random.choice([0.001, 0.02, 1, 1, 40, 1000])
    away = scale * random.choice([0, 0, 0, 50, 5000])
    placement = Placement(random.uniform(0, 360), scale, along([0, 0, 0], direction(random.uniform(0, 360), 10), away))
    return Deal(seed, aim=aim, placement=placement, **names)
