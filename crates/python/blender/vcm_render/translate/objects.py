"""Meshes and their instances."""

from dataclasses import replace
from typing import Any

import numpy as np

from .materials import Materials
from .meshes import Triangles
from .translation import Json, Translation

# Curves, text and metaballs are not among these: Blender hands over their surfaces as instances of meshes.
_LEFT_OUT = {"CURVES": "hair", "POINTCLOUD": "a point cloud", "VOLUME": "a volume grid", "GREASEPENCIL": "a drawing"}
_RAYS = ("diffuse", "glossy", "transmission", "volume_scatter", "shadow")


def check_visibility(out: Translation, place: str, item: Any) -> None:
    if not all(getattr(item, f"visible_{ray}") for ray in _RAYS):
        out.note(place, "ray visibility is left out, as light takes every path")
    if item.light_linking.receiver_collection or item.light_linking.blocker_collection:
        out.note(place, "light linking is left out")


class Objects:
    """Instances of one mesh share its arrays."""

    def __init__(self, out: Translation, nested: bool, view_layer: Any) -> None:
        self._out, self._materials, self._view_layer = out, Materials(out, nested), view_layer
        self._parts: dict[tuple[int, ...], list[Json]] = {}
        self._unplaced: dict[tuple[str, int], list[Json]] = {}

    def add(self, item: Any, matrix: Any) -> None:
        if item.type in _LEFT_OUT:
            self._out.note(f'Object "{item.name}"', f"{_LEFT_OUT[item.type]} is left out")
        if item.type != "MESH":
            return
        key = item.name_full, item.data.as_pointer()
        if key not in self._unplaced:
            self._unplaced[key] = self._describe(item)
        self._out.description["objects"] += filter(None, (self._placed(part, matrix) for part in self._unplaced[key]))

    def _describe(self, item: Any) -> list[Json]:
        out, place = self._out, f'Object "{item.name}"'
        check_visibility(out, place, item)
        if item.is_shadow_catcher or item.is_holdout or item.original.holdout_get(view_layer=self._view_layer):
            out.note(place, "a holdout or shadow catcher is rendered as a plain object")
        if any(each.settings.type == "HAIR" and each.settings.render_type == "PATH" for each in item.particle_systems):
            out.note(place, "hair is left out")
        parts = [{"name": item.name, **part} for part in self._parts_of(item, place)]
        if not item.visible_camera or item.original.indirect_only_get(view_layer=self._view_layer):
            for part in parts:
                if "emission" in part:
                    part["emission"] = {**part["emission"], "hidden": True}
                else:
                    out.note(place, "only an object that emits can be hidden from the camera")
        return parts

    def _parts_of(self, item: Any, place: str) -> list[Json]:
        override = self._view_layer.material_override
        materials = [override or slot.material for slot in item.material_slots] or [override]
        key = tuple(each.as_pointer() if each else 0 for each in (item.data, *materials))
        if key not in self._parts:
            triangles, self._parts[key] = Triangles(item.data, len(materials)), []
            for slot in triangles.slots():
                look = self._materials.look(materials[slot])
                uv_map = None if look.uv_map is None else self._uv_map(item.data, look.uv_map, place)
                shape = self._shape(item.data.name, triangles.part(slot, uv_map))
                self._parts[key].append({"shape": shape, **look.keys})
        return self._parts[key]

    def _uv_map(self, mesh: Any, name: str, place: str) -> Any:
        found = next((each for each in mesh.uv_layers if (each.name == name if name else each.active_render)), None)
        if found is None:
            self._out.note(place, f"its textures need a UV map{f' named {name}' if name else ''}")
        return found

    def _shape(self, name: str, mesh: Any) -> Json:
        file = f"{len(self._out.meshes)} {name}"
        self._out.meshes[file] = mesh
        return {"type": "mesh", "file": file}

    def _placed(self, part: Json, matrix: Any) -> Json | None:
        """`None` if it has shrunk to a line or a point."""
        # The determinant settles most cases quickly.
        is_bulky = abs(matrix.determinant()) > 1e-6 * max(map(abs, matrix.to_scale())) ** 3
        rank = 3 if is_bulky else np.linalg.matrix_rank(np.array(matrix, np.float32)[:3, :3])
        if rank == 3:
            return {**part, "transform": [row[:] for row in matrix[:3]]}
        if rank < 2:
            return None
        matrix = np.array(matrix, float)
        # A matrix that flattens has no inverse, so it is applied here.
        mesh = self._out.meshes[part["shape"]["file"]]
        positions = np.asarray(mesh.positions) @ matrix[:3, :3].T + matrix[:3, 3]
        return {**part, "shape": self._shape(part["name"], replace(mesh, positions=positions, normals=None))}
