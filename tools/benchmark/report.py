"""The benchmark's table and plot."""

import importlib
import statistics
from pathlib import Path

from .measures import Row


def meets_target(row: Row) -> bool:
    return row.target is None or statistics.median(row.ratios) >= row.target


def table(rows: list[Row]) -> str:
    lines = ["| measure | scene | against | ratio | range | target | |", "|---|---|---|---|---|---|---|"]
    for row in rows:
        target = "" if row.target is None else f"{row.target:g}" + ("" if meets_target(row) else ", **missed**")
        spread = f"{min(row.ratios):.2f} to {max(row.ratios):.2f}" if len(row.ratios) > 1 else ""
        cells = [row.measure, row.scene, row.against, f"{statistics.median(row.ratios):.2f}", spread, target, row.note]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def plot(rows: list[Row], path: Path) -> None:
    """A dot for each median, a line over its range, and a tick at its target."""
    rows = [row for row in reversed(rows) if row.target is not None]
    figure = importlib.import_module("matplotlib.figure").Figure(
        figsize=(8, 0.9 + 0.3 * len(rows)), layout="constrained"
    )
    axes = figure.subplots()
    for height, row in enumerate(rows):
        color = "#1f6fb2" if meets_target(row) else "#c4401f"
        axes.plot([min(row.ratios), max(row.ratios)], [height] * 2, color=color)
        axes.plot(statistics.median(row.ratios), height, "o", color=color)
        axes.plot(row.target, height, "|", color="black", markersize=11)
    axes.set_yticks(range(len(rows)), [f"{row.measure}: {row.scene} / {row.against}" for row in rows], fontsize=8)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("times as good (black tick: the target)")
    axes.grid(axis="x", which="both", color="#e4e4e4")
    axes.set_axisbelow(True)
    figure.savefig(path, dpi=110)
