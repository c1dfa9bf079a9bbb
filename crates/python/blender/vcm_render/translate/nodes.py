"""Walking a node tree, and naming its nodes in notes."""

import re
from typing import Any

from .translation import Json, Translation


def _is_blank(link: Any) -> bool:
    """Where a group's open input feeds a shader or a normal, expanding it leaves a node that holds zeros."""
    node, target = link.from_node, link.to_socket
    if node.type == "RGB" and target.type == "SHADER":
        return not any(link.from_socket.default_value[:3])
    is_zero = node.type == "COMBXYZ" and not any(each.is_linked or each.default_value for each in node.inputs)
    return is_zero and target.identifier in ("Normal", "Coat Normal", "Displacement")


class Tree:
    """The nodes of a material, a lamp or a world, after Blender has expanded groups and dropped what is muted."""

    def __init__(self, out: Translation, place: str, owner: Any) -> None:
        self.out, self.place = out, place
        # The UV map that its textures read, where "" is the active one.
        self.uv_map: str | None = None
        # Our materials have one normal and one interior, so these are gathered: linked Normal inputs, and glasses.
        self.normals: list[Any] = []
        self.glasses: list[Json] = []
        # It owns the nodes, and so must live as long as they are read.
        self._inlined = owner.inline_shader_nodes()
        nodes = self._inlined.node_tree
        self._output = nodes.get_output_node("CYCLES")
        self._sources = {link.to_socket.as_pointer(): link.from_socket for link in nodes.links if not _is_blank(link)}

    def output(self, name: str) -> Any:
        """A socket of the output node; `None` without one."""
        return self._output.inputs[name] if self._output else None

    def source(self, socket: Any) -> Any:
        """The output that feeds an input, or `None`."""
        return self._sources.get(socket.as_pointer()) if socket else None

    def note(self, node: Any, message: str) -> None:
        # Expanding the groups has put a number before each name.
        name = node.label or re.sub(r"^\d+_", "", node.name)
        self.out.note(f'{self.place}, node "{name}"', message)

    def leave_out(self, node: Any, *inputs: str) -> None:
        """Notes each of these inputs that is linked or not 0."""
        for name in inputs:
            socket = node.inputs[name]
            if self.source(socket) or (socket.type == "VALUE" and socket.default_value):
                self.note(node, f"{name} is left out")

    def read_uv_map(self, node: Any, name: str) -> None:
        if self.uv_map and name and name != self.uv_map:
            self.note(node, f'a material has one UV map, so it reads "{self.uv_map}"')
        self.uv_map = self.uv_map or name
