"""The benchmark's table."""

import statistics

from .measures import Row


def table(rows: list[Row]) -> str:
    lines = ["| measure | scene | against | ratio | range | |", "|---|---|---|---|---|---|"]
    for row in rows:
        spread = f"{min(row.ratios):.2f} to {max(row.ratios):.2f}" if len(row.ratios) > 1 else ""
        cells = [row.measure, row.scene, row.against, f"{statistics.median(row.ratios):.2f}", spread, row.note]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)
