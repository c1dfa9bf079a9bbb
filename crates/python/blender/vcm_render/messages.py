"""Tells the user each thing once, however many frames and view layers a render has."""

from collections.abc import Iterable
from typing import Any

import bpy

# Those of the last render, for the panel.
told: list[str] = []


def tell(engine: Any, messages: Iterable[str]) -> None:
    for message in messages:
        if message not in told:
            told.append(message)
            engine.report({"WARNING"}, message)


def _forget(*_: object) -> None:
    told.clear()


def register() -> None:
    bpy.app.handlers.render_init.append(bpy.app.handlers.persistent(_forget))


def unregister() -> None:
    bpy.app.handlers.render_init.remove(_forget)
