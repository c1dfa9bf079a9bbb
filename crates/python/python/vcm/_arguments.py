"""Checks arguments, and spells them as the native module takes them."""

import difflib
import functools
import json
import numbers
import os
import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from . import _native

Path = str | os.PathLike[str]


class RenderWarning(UserWarning):
    """Something in a scene was set aside or approximated, or the picture is not what was meant."""


def warn(messages: Iterable[str]) -> None:
    """Blames the caller of the function that calls this."""
    for message in messages:
        warnings.warn(message, RenderWarning, stacklevel=3)


def count(name: str, value: object, most: int = 2**63) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not 1 <= int(value) <= most:
        raise ValueError(f"{name} must be from 1 to {most}, not {value}")
    return int(value)


def thread_count(threads: int | None) -> int:
    """0 stands for all cores."""
    return 0 if threads is None else count("threads", threads, 4096)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a scene or a setting cannot hold a value of type {type(value).__name__}")


def to_json(value: object, indent: int | None = None) -> str:
    return json.dumps(value, default=_plain, allow_nan=False, indent=indent)


@functools.cache
def _setting_names() -> list[str]:
    return list(json.loads(_native.scene_schema())["$defs"]["Settings"]["properties"])


def settings_json(settings: Mapping[str, object]) -> str:
    for name in settings:
        if name in ("iterations", "time"):
            raise TypeError(f"`{name}` limits a run; give it to render() or Renderer.run()")
        if name not in _setting_names():
            guesses = difflib.get_close_matches(name, _setting_names(), n=1)
            hint = f"did you mean `{guesses[0]}`?" if guesses else f"the settings are {', '.join(_setting_names())}"
            raise TypeError(f"unknown setting `{name}`; {hint}")
    return to_json(settings)
