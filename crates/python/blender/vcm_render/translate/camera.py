"""Cameras."""

import math
from typing import Any

from .translation import Json, Translation, Unusable


def camera(out: Translation, eye: Any, scene: Any, resolution: list[int]) -> Json:
    data, place = eye.data, f'Camera "{eye.name}"'
    if eye.type != "CAMERA" or data.type not in ("PERSP", "ORTHO"):
        raise Unusable(f"{place}: only perspective and orthographic cameras are supported")
    axes, position = eye.matrix_world.to_3x3(), eye.matrix_world.translation
    forward = -axes.col[2].normalized()

    aspect = scene.render.pixel_aspect_x / scene.render.pixel_aspect_y
    width, height = resolution[0] * aspect, resolution[1]
    fits_width = data.sensor_fit == "HORIZONTAL" or (data.sensor_fit == "AUTO" and width >= height)
    fitted = width if fits_width else height
    described = {
        "position": list(position),
        # In double precision, so that a camera far from the origin keeps its direction.
        "look_at": [start + step for start, step in zip(position, forward, strict=True)],
        "up": list(axes.col[1]),
        "mirrored": axes.determinant() < 0,
        "fov_axis": "x" if fits_width else "y",
        "shift": [data.shift_x * fitted / width, data.shift_y * fitted / height],
        "pixel_aspect": aspect,
        "near_clip": data.clip_start,
        "far_clip": data.clip_end,
    }
    if data.type == "ORTHO":
        described["orthographic_size"] = data.ortho_scale
    else:
        sensor = data.sensor_height if data.sensor_fit == "VERTICAL" else data.sensor_width
        described["fov"] = math.degrees(2 * math.atan(sensor / 2 / data.lens))

    if data.dof.use_dof:
        # The focal length is in millimetres. Cycles gives an orthographic camera one of a metre.
        focal_length = 1.0 if data.type == "ORTHO" else data.lens / 1000
        described["aperture_radius"] = focal_length / 2 / max(data.dof.aperture_fstop, 1e-5)
        described["focus_distance"] = max(_focus_distance(data.dof, position, forward), 1e-5)
        if data.dof.aperture_blades >= 3 or data.dof.aperture_ratio != 1:
            out.note(place, "the aperture is round: its blades and ratio are left out")
    return described


def _focus_distance(dof: Any, position: Any, forward: Any) -> float:
    target = dof.focus_object
    if target is None:
        return float(dof.focus_distance)
    bone = target.pose.bones.get(dof.focus_subtarget) if target.pose else None
    matrix = target.matrix_world @ bone.matrix if bone else target.matrix_world
    return float(abs((matrix.translation - position).dot(forward)))
