"""Whole materials."""

from typing import Any, NamedTuple

from .nodes import Tree
from .relief import with_relief
from .shaders import shader
from .surfaces import BLACK
from .translation import Json, Translation
from .volumes import medium


class Look(NamedTuple):
    """What a material gives an object: keys of its JSON, and the UV map that it needs, as in a Tree."""

    keys: Json
    uv_map: str | None = None


# Cycles' material for an object that has none.
_DEFAULT = Look({"material": {"type": "metallic_roughness", "base_color": 0.8}})


class Materials:
    """Translates each material when it is first used."""

    def __init__(self, out: Translation, nested: bool) -> None:
        self._out, self._nested = out, nested
        self._looks: dict[str, Look] = {}

    def look(self, material: Any) -> Look:
        if material is None:
            return _DEFAULT
        if material.name_full not in self._looks:
            self._looks[material.name_full] = self._translate(material)
        return self._looks[material.name_full]

    def _translate(self, material: Any) -> Look:
        tree = Tree(self._out, f'Material "{material.name_full}"', material)
        surface = shader(tree, tree.output("Surface"))
        keys: Json = {"material": material.name_full}
        for glass in tree.glasses:
            self._fill(glass, material.vcm)
        if inside := medium(tree):
            keys["medium"] = inside

        is_bare = surface.opacity == 0 or not tree.source(tree.output("Surface"))
        if is_bare and tree.source(tree.output("Volume")):
            described = {"type": "interface", "priority": material.vcm.priority}
        else:
            described = with_relief(tree, surface.material or BLACK, material.displacement_method)
            if surface.opacity != 1:
                described = {"type": "cutout", "material": described, "opacity": surface.opacity}
        self._out.description["materials"][material.name_full] = described

        if surface.emission != 0 and surface.opacity != 0:
            keys["emission"] = {"radiance": surface.emission, "two_sided": True}
        return Look(keys, tree.uv_map)

    def _fill(self, glass: Json, settings: Any) -> None:
        glass["interior"] = {"priority": settings.priority}
        if not self._nested:
            glass["outside_ior"] = 1
        if settings.abbe_number and glass["ior"] > 1:
            glass["ior"] = {"abbe": {"ior": glass["ior"], "number": settings.abbe_number}}
