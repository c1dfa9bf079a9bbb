"""A render engine for Blender, on the `vcm` module."""

from . import engine, export, messages, panels, properties

_PARTS = (properties, messages, engine, export, panels)


def register() -> None:
    for part in _PARTS:
        part.register()


def unregister() -> None:
    for part in reversed(_PARTS):
        part.unregister()
