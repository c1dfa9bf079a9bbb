#!/usr/bin/env python3
"""Render Mitsuba scenes with Mitsuba 3 and with vcm, and compare the two.

    compare_mitsuba.py SCENE.xml [-D name=value]... [--algorithm vcm,pt] [--keep DIR] [-- VCM_FLAGS]
    compare_mitsuba.py --record tests/mitsuba/blocks.json tests/mitsuba/scenes/*.xml

The first form exits 1 where the images disagree. The second renders with Mitsuba alone and stores the
means of its 8 x 8 blocks, which `cargo test --test mitsuba` reads. Needs `pip install mitsuba numpy`.
"""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mitsuba  # type: ignore[import-untyped, unused-ignore]
import numpy as np

# Run as a script, this file has its own folder on the path, and not the repository's root.
if TYPE_CHECKING:
    from tools import comparison
else:
    import comparison

# Most of the module exists only once a variant is chosen.
mi: Any = mitsuba


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("-D", dest="define", action="append", default=[], metavar="NAME=VALUE", help="for both")
    parser.add_argument("--samples", type=float, default=2e6, help="Mitsuba's, over the whole image (2e6)")
    parser.add_argument("--variant", default="scalar_rgb", help="Mitsuba's (scalar_rgb)")
    options = comparison.parse(parser, arguments)
    options.flags += [word for define in options.define for word in ("-D", define)]
    mi.set_variant(options.variant)

    def render_mitsuba(scene: Path, folder: Path) -> comparison.Image:
        loaded = mi.load_file(str(scene), **dict(define.split("=", 1) for define in options.define))
        width, height = loaded.sensors()[0].film().crop_size()
        per_pixel = -(-int(options.samples) // (width * height))
        image = np.array(mi.render(loaded, spp=per_pixel), np.float64)[..., :3]
        mi.Bitmap(image.astype(np.float32)).write(str(folder / f"{scene.stem}-mitsuba.exr"))
        return image

    return comparison.run(options, render_mitsuba, {"mitsuba": mi.__version__})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
