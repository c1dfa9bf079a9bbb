#!/usr/bin/env python3
"""Renders the pictures of docs/scenes.md.

    tools/gallery.py [--vcm PATH] [--seconds 30] [--strip-seconds 3] [SCENE_NAME...]

For each scene it writes NAME.jpg, with default settings, and NAME-strip.jpg, in which pt, bpt, ppm and vcm each get
the same time at half the width and height. The renders are timed, so run it on an idle machine. The exit status is 1
if the folder's pictures total 5 MB or more.

Needs Pillow 10.1 or later.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).resolve().parent.parent
GALLERY = ["pool", "ring", "torus-in-glass", "wine-glass", "prism", "diamond", "lamp", "courtyard", "bumpy-glass"]
GALLERY += ["shafts", "lens", "cloudy-drink", "hatch"]
ALGORITHMS = ["pt", "bpt", "ppm", "vcm"]
MAX_TOTAL_BYTES = 5_000_000
GAP = 4
LABEL_HEIGHT = 26


def render(arguments: argparse.Namespace, scene: Path, seconds: float, *flags: str) -> tuple[Image.Image, str]:
    """The developed picture, and the time and iterations that went into it."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "picture.png"
        command = [arguments.vcm, "render", scene, "--quiet", "--json", "-o", output, f"--time={seconds}s"]
        command += [f"--threads={arguments.threads}", *flags]
        stats = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        count = stats["iterations"]
        effort = f"{stats['seconds']['render']:.1f} s, {count} iteration{'' if count == 1 else 's'}"
        with Image.open(output) as picture:
            return picture.convert("RGB"), effort


def strip(arguments: argparse.Namespace, scene: Path, width: int, height: int) -> Image.Image:
    """A labelled panel of that size for each algorithm, side by side."""
    sheet = Image.new("RGB", (len(ALGORITHMS) * (width + GAP) - GAP, height + LABEL_HEIGHT), "#181818")
    draw = ImageDraw.Draw(sheet)
    for index, algorithm in enumerate(ALGORITHMS):
        flags = [f"--algorithm={algorithm}", f"--resolution={width}x{height}"]
        panel, effort = render(arguments, scene, arguments.strip_seconds, *flags)
        left, middle = index * (width + GAP), height + LABEL_HEIGHT // 2
        sheet.paste(panel, (left, 0))
        draw.text((left + 8, middle), algorithm, "white", ImageFont.load_default(16), anchor="lm")
        draw.text((left + width - 8, middle), effort, "#b0b0b0", ImageFont.load_default(13), anchor="rm")
    return sheet


def save(picture: Image.Image, path: Path) -> None:
    # Colour is kept at full resolution: a spectrum and a diamond's fire are a few pixels wide.
    partial = path.with_suffix(".partial")
    picture.save(partial, "JPEG", quality=92, subsampling="4:4:4", optimize=True)
    partial.replace(path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="SCENE_NAME", help="scenes in scenes/; default: the gallery's")
    parser.add_argument("--vcm", default=str(ROOT / "target/release/vcm"), help="the binary; default: %(default)s")
    parser.add_argument("--seconds", type=float, default=30, help="for each main picture; default: %(default)s")
    parser.add_argument("--strip-seconds", type=float, default=3, help="for each strip's panel; default: %(default)s")
    parser.add_argument("--threads", type=int, default=2, help="default: %(default)s")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "docs/images", help="default: %(default)s")
    arguments = parser.parse_args()
    shipped = sorted(path.stem for path in (ROOT / "scenes").glob("*.json"))
    for name in arguments.names:
        if name not in shipped:
            parser.error(f"`{name}` is not one of {', '.join(shipped)}")

    try:
        arguments.output.mkdir(parents=True, exist_ok=True)
        for name in arguments.names or GALLERY:
            scene = ROOT / "scenes" / f"{name}.json"
            picture, effort = render(arguments, scene, arguments.seconds)
            panels = strip(arguments, scene, picture.width // 2, picture.height // 2)
            save(picture, arguments.output / f"{name}.jpg")
            save(panels, arguments.output / f"{name}-strip.jpg")
            print(f"{name}: {effort}", flush=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")

    total = sum(path.stat().st_size for path in arguments.output.iterdir() if path.suffix in (".jpg", ".png"))
    print(f"{total / 1e6:.2f} MB of pictures in {arguments.output}")
    if total >= MAX_TOTAL_BYTES:
        sys.exit(f"error: the pictures must total under {MAX_TOTAL_BYTES / 1e6:g} MB")
    return 0


if __name__ == "__main__":
    sys.exit(main())
