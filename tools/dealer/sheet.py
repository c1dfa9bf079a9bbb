"""The contact sheet: for each scene both seeds, then the pixels at fault."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image as Picture
from PIL import ImageDraw, ImageFont

from ..benchmark.images import Image
from .judge import disagreeing, fireflies

SIDE = 128
COLUMNS = 4
CELL_WIDTH, CELL_HEIGHT = 3 * SIDE + 12, SIDE + 40


@dataclass(frozen=True)
class Cell:
    first: Image
    second: Image
    caption: str
    passes: bool


def developed(image: Image) -> Image:
    """Reinhard's curve keeps the detail of a bright caustic."""
    exposed = 2 * np.nan_to_num(image).clip(0)
    return np.asarray((exposed / (1 + exposed)) ** (1 / 2.2))


def faults(first: Image, second: Image) -> Image:
    """Red where the seeds disagree and yellow at fireflies, over the dimmed picture."""
    picture = 0.3 * developed((first + second) / 2)
    picture[disagreeing(first, second) > 0] = [1, 0.1, 0.1]
    picture[fireflies(first, second) + fireflies(second, first) > 0] = [1, 1, 0]
    return picture


def write_sheet(cells: list[Cell], path: Path) -> None:
    rows = -(-len(cells) // COLUMNS)
    sheet = Picture.new("RGB", (min(len(cells), COLUMNS) * CELL_WIDTH, rows * CELL_HEIGHT), "#181818")
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(11)
    for index, cell in enumerate(cells):
        left, top = index % COLUMNS * CELL_WIDTH, index // COLUMNS * CELL_HEIGHT
        for place, panel in enumerate([developed(cell.first), developed(cell.second), faults(cell.first, cell.second)]):
            picture = Picture.fromarray((255 * panel).round().astype(np.uint8))
            sheet.paste(picture.resize((SIDE, SIDE), Picture.Resampling.NEAREST), (left + place * (SIDE + 1), top))
        draw.multiline_text((left + 2, top + SIDE + 3), cell.caption, "#c0c0c0" if cell.passes else "#ff7060", font)
    sheet.save(path)
