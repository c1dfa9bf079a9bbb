"""Measures how loading grows with the number of triangles, for PLY, OBJ and GLB.

    python tools/load_scaling.py target/release/vcm

`vcm info` reads each file and builds its BVH. Needs numpy, and Linux for the unit of peak memory.
"""

import argparse
import json
import multiprocessing
import os
import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Positions = NDArray[np.float32]
Triangles = NDArray[np.uint32]


def hills(triangles: int) -> tuple[Positions, Triangles]:
    cells = round((triangles / 2) ** 0.5)
    x, z = np.meshgrid(*[np.linspace(0, 1, cells + 1)] * 2)
    positions = np.stack([x, 0.02 * np.sin(40 * x) * np.cos(30 * z), z], axis=-1)
    first = np.arange(cells)[:, None] * (cells + 1) + np.arange(cells)
    corners = first.reshape(-1, 1) + np.array([0, cells + 1, 1, 1, cells + 1, cells + 2])
    return positions.reshape(-1, 3).astype("<f4"), corners.reshape(-1, 3).astype("<u4")


def ply(positions: Positions, triangles: Triangles) -> bytes:
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(positions)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(triangles)}\nproperty list uchar uint vertex_indices\nend_header\n"
    )
    faces = np.hstack([np.full((len(triangles), 1), 3, np.uint8), triangles.view(np.uint8)])
    return header.encode() + positions.tobytes() + faces.tobytes()


def obj(positions: Positions, triangles: Triangles) -> bytes:
    vertices = b"v %.6f %.6f %.6f\n" * len(positions) % tuple(positions.ravel().tolist())
    return vertices + b"f %d %d %d\n" * len(triangles) % tuple((triangles + 1).ravel().tolist())


def glb(positions: Positions, triangles: Triangles) -> bytes:
    data = positions.tobytes() + triangles.tobytes()
    scene = {
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": len(positions)},
            {"bufferView": 1, "componentType": 5125, "type": "SCALAR", "count": triangles.size},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": positions.nbytes},
            {"buffer": 0, "byteOffset": positions.nbytes, "byteLength": triangles.nbytes},
        ],
        "buffers": [{"byteLength": len(data)}],
    }
    text = json.dumps(scene).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


ENCODERS = {"ply": ply, "obj": obj, "glb": glb}


def write(path: Path, triangles: int) -> None:
    path.write_bytes(ENCODERS[path.suffix[1:]](*hills(triangles)))


def measure(vcm: str, path: Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    child = subprocess.Popen([vcm, "info", path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit(f"{vcm} could not load {path.name}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("vcm", help="the binary")
    parser.add_argument("--millions", type=float, nargs="+", default=[0.5, 1.5, 5], help="triangle counts")
    parser.add_argument("--formats", nargs="+", choices=ENCODERS, default=list(ENCODERS))
    arguments = parser.parse_args()
    print("| format | million triangles | CPU s | peak MB | CPU s per million | MB per million |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for extension in arguments.formats:
            for millions in arguments.millions:
                path = Path(folder) / f"hills.{extension}"
                # A child's peak memory starts from its parent's, so this process must stay small.
                writer = multiprocessing.Process(target=write, args=(path, round(millions * 1e6)))
                writer.start()
                writer.join()
                seconds, megabytes = measure(arguments.vcm, path)
                print(
                    f"| {extension} | {millions} | {seconds:.2f} | {megabytes:.0f} "
                    f"| {seconds / millions:.2f} | {megabytes / millions:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
