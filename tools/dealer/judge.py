"""Measures of how well two renders agree."""

from dataclasses import dataclass

import numpy as np

from ..benchmark.images import Image

# Two values disagree if they differ by more than this share.
TOLERANCE = 0.25
MAX_DISAGREEING = 0.015
MAX_BRIGHTNESS_ERROR = 0.03


def disagreeing(first: Image, second: Image) -> Image:
    """1 at the pixels that disagree in some channel. A tenth of the image's mean is added, to forgive deep shadows."""
    mean = (first + second) / 2
    # The negation makes a value that is not a number disagree.
    agrees = np.abs(first - second) <= TOLERANCE * (mean + 0.1 * mean.mean())
    return np.asarray(~agrees.all(axis=-1), dtype=np.float64)


def fireflies(image: Image, other: Image) -> Image:
    """1 at the pixels that pass twice the other render's brightest within one pixel, by more than the image's mean."""
    grey, padded = image.mean(axis=-1), np.pad(other.mean(axis=-1), 1, mode="edge")
    nearby = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).max(axis=(-2, -1))
    return np.asarray(grey > 2 * nearby + min(image.mean(), other.mean()), dtype=np.float64)


@dataclass(frozen=True)
class Likeness:
    """A small round lamp's picture against a point light's."""

    disagreeing: float
    brightness_error: float

    @classmethod
    def of(cls, round_lamp: Image, point: Image) -> "Likeness":
        # Polished things mirror a ball and cannot mirror a point, so those few bright pixels are cut off.
        ceiling = np.quantile(point, 0.999)
        error = np.minimum(round_lamp, ceiling).mean() / max(np.minimum(point, ceiling).mean(), 1e-30) - 1
        return cls(float(disagreeing(round_lamp, point).mean()), float(error))

    @property
    def holds(self) -> bool:
        return self.disagreeing < MAX_DISAGREEING and abs(self.brightness_error) < MAX_BRIGHTNESS_ERROR


@dataclass(frozen=True)
class Verdict:
    """What two seeds of one scene show."""

    disagreeing: float
    fireflies: int
    is_black: bool
    as_point: Likeness | None

    @classmethod
    def of(cls, first: Image, second: Image, point: Image | None) -> "Verdict":
        return cls(
            disagreeing=float(disagreeing(first, second).mean()),
            fireflies=int(fireflies(first, second).sum() + fireflies(second, first).sum()),
            # Every dealt lamp gives the floor a radiance of 0.1 or more. Two black renders would agree.
            is_black=bool(min(np.quantile(image, 0.9) for image in (first, second)) < 0.02),
            as_point=None if point is None else Likeness.of(first, point),
        )

    @property
    def is_clean(self) -> bool:
        return self.disagreeing < MAX_DISAGREEING and self.fireflies == 0 and not self.is_black

    @property
    def passes(self) -> bool:
        return self.is_clean and (self.as_point is None or self.as_point.holds)

    def __str__(self) -> str:
        text = f"{self.disagreeing:.1%} disagree, {self.fireflies} fireflies{', black' if self.is_black else ''}"
        if self.as_point is not None:
            text += f"; against a point {self.as_point.disagreeing:.1%}, mean {self.as_point.brightness_error:+.1%}"
        return text
