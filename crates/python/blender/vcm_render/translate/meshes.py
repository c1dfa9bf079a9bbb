"""A Blender mesh as arrays, in one part for each material."""

from typing import Any

import numpy as np
import vcm
from numpy.typing import NDArray


def _read(collection: Any, name: str, width: int, kind: type) -> NDArray[Any]:
    values: NDArray[Any] = np.empty(len(collection) * width, kind)
    collection.foreach_get(name, values)
    return values.reshape(-1, width)


class Triangles:
    """Blender keeps normals and texture coordinates at the corners of faces, and we keep them at vertices."""

    def __init__(self, mesh: Any, slot_count: int) -> None:
        self._mesh = mesh
        self._corners = _read(mesh.loop_triangles, "loops", 3, np.int32)
        self._slots = _read(mesh.loop_triangles, "material_index", 1, np.int32)[:, 0].clip(0, slot_count - 1)
        self._vertex_of = _read(mesh.loops, "vertex_index", 1, np.int32)[:, 0]
        self._positions = _read(mesh.vertices, "co", 3, np.float32)
        is_flat = mesh.normals_domain == "FACE"
        self._normals = None if is_flat else np.nan_to_num(_read(mesh.corner_normals, "vector", 3, np.float32))

    def slots(self) -> list[int]:
        """The material slots that some triangle uses."""
        return [int(slot) for slot in np.flatnonzero(np.bincount(self._slots))]

    def part(self, slot: int, uv_map: Any) -> vcm.Mesh:
        corners = self._corners[self._slots == slot].ravel()
        vertices = self._vertex_of[corners]
        normals = None if self._normals is None else self._normals[corners]
        uvs = None if uv_map is None else np.nan_to_num(_read(uv_map.uv, "vector", 2, np.float32)[corners])

        # Each vertex picks one of its corners. A corner that is like that one shares its vertex.
        own = np.arange(len(corners))
        picked = np.empty(len(self._positions), own.dtype)
        picked[vertices] = own
        source = picked[vertices]
        for values in (normals, uvs):
            if values is not None:
                source = np.where((values == values[source]).all(axis=1), source, own)
        is_kept = source == own
        return vcm.Mesh(
            positions=self._positions[vertices[is_kept]],
            triangles=(np.cumsum(is_kept) - 1)[source].reshape(-1, 3),
            normals=None if normals is None else normals[is_kept],
            uvs=None if uvs is None else uvs[is_kept],
        )
