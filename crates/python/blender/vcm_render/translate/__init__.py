"""From an evaluated Blender scene to our JSON, with meshes and images as arrays."""
