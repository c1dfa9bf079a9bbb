"""What a translation gathers."""

from typing import Any

import vcm
from numpy.typing import NDArray

Json = dict[str, Any]


class Unusable(Exception):
    """The scene cannot be rendered at all."""


class Translation:
    """A description in the form of our JSON, the arrays that it names, and notes on what was left out."""

    def __init__(self) -> None:
        self.description: Json = {"materials": {}, "objects": [], "lights": []}
        self.meshes: dict[str, vcm.Mesh] = {}
        self.images: dict[str, NDArray[Any]] = {}
        self.notes: list[str] = []

    def note(self, place: str, message: str) -> None:
        if (note := f"{place}: {message}") not in self.notes:
            self.notes.append(note)
