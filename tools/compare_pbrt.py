#!/usr/bin/env python3
"""Render pbrt scenes with pbrt v3 or v4 and with vcm, and compare the two.

    compare_pbrt.py --pbrt PATH SCENE.pbrt... [--algorithm vcm,pt] [--keep DIR] [-- VCM_FLAGS]
    compare_pbrt.py --pbrt PATH --record tests/pbrt/v4/blocks.json tests/pbrt/v4/*.pbrt

The first form exits 1 where the images disagree. The second renders with pbrt alone and stores the means of
its 8 x 8 blocks, which `cargo test --test pbrt` reads. pbrt takes as many samples as the scene's `Sampler`
says. Needs `pip install numpy`.
"""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

# Run as a script, this file has its own folder on the path, and not the repository's root.
if TYPE_CHECKING:
    from tools import comparison
else:
    import comparison


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pbrt", required=True, metavar="PATH", help="the program, of the scenes' version")
    options = comparison.parse(parser, arguments)

    def render_pbrt(scene: Path, folder: Path) -> comparison.Image:
        output = folder / f"{scene.stem}-pbrt.pfm"
        # v3 exits with 0 after most errors, so an older image must not pass for its result.
        output.unlink(missing_ok=True)
        return comparison.render([options.pbrt, "--quiet", "--outfile", str(output), str(scene)], output)

    return comparison.run(options, render_pbrt, {})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
