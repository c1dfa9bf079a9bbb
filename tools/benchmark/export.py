"""Rewrites a scene for the peers, as world-space PLY files and a list of what they are made of.

It covers what the benchmark's scenes hold, and stops at anything else.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .renderers import Machine, output_of

Array = NDArray[Any]
FACE = np.dtype([("count", "u1"), ("corners", "<u4", 3)])


def read_ply(path: Path) -> tuple[Array, Array, Array]:
    """Positions, normals (or none) and triangles, from a file of `vcm convert`."""
    header, body = path.read_bytes().split(b"end_header\n", 1)
    columns = header.count(b"property float")
    count = int(header.split(b"element vertex ")[1].split()[0])
    vertices = np.frombuffer(body, "<f4", count * columns).reshape(count, columns)
    normals = vertices[:, 3:6] if b" nx" in header else np.zeros((0, 3))
    return vertices[:, :3], normals, np.frombuffer(body, FACE, offset=vertices.nbytes)["corners"]


def write_ply(path: Path, positions: Array, normals: Array, triangles: Array) -> None:
    names = ["x", "y", "z"] + (["nx", "ny", "nz"] if len(normals) else [])
    lines = ["ply", "format binary_little_endian 1.0", f"element vertex {len(positions)}"]
    lines += [f"property float {name}" for name in names]
    lines += [f"element face {len(triangles)}", "property list uchar uint vertex_indices", "end_header", ""]
    faces = np.zeros(len(triangles), FACE)
    faces["count"], faces["corners"] = 3, triangles
    vertices = np.hstack([positions, normals]) if len(normals) else positions
    path.write_bytes("\n".join(lines).encode() + vertices.astype("<f4").tobytes() + faces.tobytes())


def mesh_of(shape: dict[str, Any], folder: Path) -> tuple[Array, Array, Array]:
    if shape["type"] == "mesh":
        positions, normals, triangles = read_ply(folder / shape["file"])
        return positions, normals[:0] if shape.get("shading") == "flat" else normals, triangles
    if shape["type"] == "triangles":
        return np.array(shape["positions"]), np.reshape(shape.get("normals", []), (-1, 3)), np.array(shape["indices"])
    if shape == {"type": "quad"}:
        corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
        return corners, np.tile([0, 0, 1], (4, 1)), np.array([[0, 1, 2], [0, 2, 3]])
    raise ValueError(f"cannot export a {shape['type']}")


def as_rgb(value: float | list[float]) -> list[float]:
    return value if isinstance(value, list) else [value] * 3


def export(machine: Machine, scene: Path, folder: Path, side: int, segments: int) -> Path:
    folder.mkdir(exist_ok=True)
    converted = folder / "converted.json"
    converted.unlink(missing_ok=True)
    output_of([machine.vcm, "convert", scene, "-o", converted])
    description = json.loads(converted.read_text())
    objects = []
    for number, described in enumerate(description["objects"]):
        positions, normals, triangles = mesh_of(described["shape"], folder)
        for step in described.get("transform", []):
            matrix = np.array(step["matrix"])
            positions = positions @ matrix[:, :3].T + matrix[:, 3]
            normals = normals @ np.linalg.inv(matrix[:, :3])
        normals = (
            normals / np.linalg.norm(normals, axis=1, keepdims=True) * (-1 if described.get("flip_normals") else 1)
        )
        if len(normals):
            # LuxCore takes a triangle's front from the order of its corners.
            first, second, third = positions[triangles.T]
            backward = (np.cross(second - first, third - first) * normals[triangles[:, 0]]).sum(axis=1) < 0
            triangles = np.where(backward[:, None], triangles[:, ::-1], triangles)
        file = folder / f"{number}.ply"
        write_ply(file, positions, normals, triangles)
        material = {"reflectance": 0.5, "ior": 1.5} | description["materials"][described["material"]]
        material["reflectance"] = as_rgb(material["reflectance"])
        radiance = as_rgb(described["emission"]["radiance"]) if "emission" in described else None
        objects.append({"file": str(file), "smooth": len(normals) > 0, "material": material, "radiance": radiance})
    exported = folder / "scene.json"
    exported.write_text(
        json.dumps({"camera": description["camera"], "side": side, "segments": segments, "objects": objects})
    )
    return exported
