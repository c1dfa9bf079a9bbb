"""The colour of a hot body."""

import numpy as np

from .textures import LUMINANCE, Array

# Wyman, Sloan and Shirley's fit of the CIE 1931 observer (2013). Each lobe is a Gaussian with a height, a centre, and
# widths below and above it, in nanometres.
_OBSERVER = (
    ((1.056, 599.8, 37.9, 31.0), (0.362, 442.0, 16.0, 26.7), (-0.065, 501.1, 20.4, 26.2)),
    ((0.821, 568.8, 46.9, 40.5), (0.286, 530.9, 16.3, 31.1)),
    ((1.217, 437.0, 11.8, 36.0), (0.681, 459.0, 26.0, 13.8)),
)
_XYZ_TO_RGB = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])
# Planck's second radiation constant, in nanometre kelvins.
_C2 = 1.4388e7


def blackbody(kelvin: float) -> Array:
    """With a luminance of 1, and over the range of temperatures that Cycles has."""
    waves = np.arange(380.0, 781.0, 5.0)
    spectrum = waves**-5 / np.expm1(_C2 / (waves * np.clip(kelvin, 800, 12000)))

    def lobe(height: float, centre: float, below: float, above: float) -> float:
        return float(
            spectrum @ np.exp(-0.5 * ((waves - centre) / np.where(waves < centre, below, above)) ** 2) * height
        )

    colour = _XYZ_TO_RGB @ [sum(lobe(*each) for each in lobes) for lobes in _OBSERVER]
    return np.asarray((colour / (colour @ LUMINANCE)).clip(0))
