"""Scenes from files and from dicts."""

import json
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Path, to_json, warn
from ._arrays import Mesh, mesh_bytes, texel_bytes

_PLACE = re.compile(r"^scene:(\d+):\d+: ")
_Result = TypeVar("_Result")


class Scene:
    """A scene that has been read and built, for any number of renders."""

    def __init__(
        self,
        source: Path | Mapping[str, Any],
        *,
        meshes: Mapping[str, Mesh] | None = None,
        images: Mapping[str, ArrayLike] | None = None,
        defines: Mapping[str, object] | None = None,
        strict: bool = False,
    ) -> None:
        """Takes a file in any of the formats, or a dict in the form of our JSON.

        A dict's `file` keys name `meshes` and `images`, or else files. `defines` sets a Mitsuba file's parameters, and
        `strict` makes every warning an error.
        """
        if isinstance(source, Mapping):
            if defines:
                raise TypeError("`defines` are for a Mitsuba file, not for a dict")
            self._native = _from_dict(_native.Scene.from_json, source, meshes or {}, images or {})
        elif isinstance(source, str | os.PathLike):
            if meshes or images:
                raise TypeError("`meshes` and `images` are for a dict, not for a file")
            self._native = _native.Scene.load(
                source, {key: str(value) for key, value in (defines or {}).items()}, strict
            )
        else:
            raise TypeError(f"a scene is a path, a dict or a vcm.Scene, not {type(source).__name__}")
        about = json.loads(self._native.about())
        self.settings: dict[str, Any] = about["settings"]
        self.warnings: list[str] = [_PLACE.sub("scene: ", warning) for warning in about["warnings"]]
        self.notes: list[str] = about["notes"]
        if strict and self.warnings:
            raise _native.Error(self.warnings[0])
        warn(self.warnings)


AnyScene = Scene | Path | Mapping[str, Any]


def as_scene(scene: AnyScene) -> Scene:
    return scene if isinstance(scene, Scene) else Scene(scene)


def write_scene(
    source: Mapping[str, Any],
    path: Path,
    *,
    meshes: Mapping[str, Mesh] | None = None,
    images: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Writes a dict as a JSON file for the command line, with its meshes and images in a folder beside it."""
    _from_dict(
        lambda text, shapes, texels: _native.write_scene(text, shapes, texels, path), source, meshes or {}, images or {}
    )


def _from_dict(
    use: Callable[[str, dict[str, list[bytes]], dict[str, tuple[int, int, bytes]]], _Result],
    source: Mapping[str, Any],
    meshes: Mapping[str, Mesh],
    images: Mapping[str, ArrayLike],
) -> _Result:
    source = {"version": 1, **source}
    mesh_data = {name: mesh_bytes(name, mesh) for name, mesh in meshes.items()}
    image_data = {name: texel_bytes(name, image) for name, image in images.items()}
    try:
        return use(to_json(source), mesh_data, image_data)
    except _native.Error as error:
        if not _PLACE.match(str(error)):
            raise
    # With one value on each line, which is slow to write, the line of an error tells its key.
    text = to_json(source, indent=1)
    try:
        return use(text, mesh_data, image_data)
    except _native.Error as error:
        message = _PLACE.sub(lambda place: f"scene{_subscripts(text, int(place[1]))}: ", str(error))
        raise _native.Error(message) from None


def _subscripts(text: str, line_number: int) -> str:
    """Such as `["objects"][2]`, for the value that starts on a line of JSON that is indented by 1."""
    path: list[int | str] = []
    for line in text.split("\n")[1:line_number]:
        content = line.lstrip()
        depth = len(line) - len(content)
        if content[0] not in "]}":
            key = re.match(r'("(?:[^"\\]|\\.)*"): ', content)
            before = path[depth - 1] if len(path) >= depth else -1
            path[depth - 1 :] = [key[1] if key else int(before) + 1]
    return "".join(f"[{step}]" for step in path)


def examples() -> list[str]:
    """The names of the shipped scenes."""
    return list(_native.examples())


def example(name: str) -> dict[str, Any]:
    """A shipped scene, as a dict to render or to edit."""
    if name not in examples():
        raise _native.Error(f"there is no example `{name}`; the examples are {', '.join(examples())}")
    return dict(json.loads(_native.examples()[name]))
