#!/usr/bin/env python3
"""Builds the zip that Blender installs: the add-on, with the `vcm` wheel for this platform inside."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ADD_ON = HERE / "vcm_render"


def platform_of(wheel: Path) -> str:
    """Blender's name for the platform in a wheel's tag."""
    tag = wheel.stem.rsplit("-", 1)[-1]
    system = "windows" if tag.startswith("win") else "macos" if tag.startswith("macosx") else "linux"
    return f"{system}-{'arm64' if tag.endswith(('arm64', 'aarch64')) else 'x64'}"


def manifest(wheels: list[Path]) -> str:
    keys = {
        "schema_version": "1.0.0",
        "id": ADD_ON.name,
        "version": wheels[0].name.split("-")[1],
        "name": "vcm",
        "tagline": "A render engine for caustics: vertex connection and merging",
        "maintainer": "The vcm project",
        "type": "add-on",
        "tags": ["Render"],
        "blender_version_min": "5.0.0",
        "license": ["SPDX:MIT", "SPDX:Apache-2.0"],
        "platforms": sorted({platform_of(wheel) for wheel in wheels}),
        "wheels": [f"./wheels/{wheel.name}" for wheel in wheels],
    }
    # Strings and lists of strings are spelled alike in JSON and TOML.
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items()]
    return "\n".join([*lines, "", "[permissions]", 'files = "Exports scenes, and keeps a sky in a temporary file"', ""])


def pack(wheels: list[Path], output: Path) -> None:
    partial = output.with_name(f".{output.name}.partial")
    try:
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("blender_manifest.toml", manifest(wheels))
            for source in sorted(ADD_ON.rglob("*.py")):
                archive.write(source, source.relative_to(ADD_ON))
            for wheel in wheels:
                archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
        os.replace(partial, output)
    finally:
        partial.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path("vcm-blender.zip"), help="default: %(default)s")
    parser.add_argument("--wheel", type=Path, action="append", help="a built wheel; repeat it for more platforms")
    arguments = parser.parse_args()
    if not arguments.output.parent.is_dir():
        parser.error(f"there is no folder {arguments.output.parent}")
    for wheel in arguments.wheel or []:
        if not (wheel.match("vcm-*-*.whl") and zipfile.is_zipfile(wheel)):
            parser.error(f"{wheel} is not a wheel of vcm")
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, str(HERE.parent)]
        if not arguments.wheel and subprocess.run(command).returncode:
            sys.exit("the wheel could not be built; that needs pip and Rust")
        pack(arguments.wheel or list(Path(folder).glob("*.whl")), arguments.output)
    print(arguments.output)


if __name__ == "__main__":
    main()
