"""A CPU renderer for caustics: vertex connection and merging.

>>> image = vcm.render(vcm.example("ring"), iterations=5, resolution=(40, 30), seed=2)
>>> image.shape, image.dtype
((30, 40, 3), dtype('float32'))
"""

from ._arguments import RenderWarning
from ._arrays import Mesh
from ._native import VERSION, Error
from ._renderer import Renderer, render
from ._scene import Scene, example, examples, write_scene
from ._tools import audit, compare, experiment, read_image

__version__ = VERSION
__all__ = [
    "Error",
    "Mesh",
    "RenderWarning",
    "Renderer",
    "Scene",
    "audit",
    "compare",
    "example",
    "examples",
    "experiment",
    "read_image",
    "render",
    "write_scene",
]
