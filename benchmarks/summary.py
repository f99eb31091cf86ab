"""The plot and the list of losses that head the page, both read from its tables."""

import re
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from harness import table

ROUTERS = ("ch-router", "routingkit-cch", "OSRM", "Valhalla", "OR-Tools")
_ROW = re.compile(r"^\| (.+?) \| .*? \| (.*?) \| \*\*(.+?)\*\* \|", re.MULTILINE)


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    """Empty unless the figure is a ratio of times."""
    figure: float


def rows_of(sections: dict[str, str]) -> list[Row]:
    return [
        Row(
            f"{title}: {work}",
            against.partition(":")[0] if re.search(r"\d [µm]?s$", against) else "",
            float(figure),
        )
        for title, text in sections.items()
        for work, against, figure in _ROW.findall(text)
    ]


def plot(rows: list[Row], path: Path) -> None:
    rows = [row for row in rows if row.peer in (*ROUTERS, "Dijkstra")]
    figure = Figure(figsize=(10, 1 + 0.28 * len(rows)), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(
        [f"{row.work.replace('`', '')} / {row.peer}" for row in rows],
        [1 / row.figure - 1 for row in rows],
        left=1,
        color=["#1b6ca8" if row.peer in ROUTERS else "#9aa5b1" for row in rows],
    )
    axes.bar_label(bars, [f"{1 / row.figure:.3g}" for row in rows], padding=3)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlim=(0.2, 200), xlabel="times as fast (grey: as one Dijkstra search)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "byway"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def losses(rows: list[Row]) -> str:
    slower = [row for row in rows if row.peer in ROUTERS and row.figure > 1]
    header = ["work", "the faster peer", "Byway's time, against its"]
    return table(header, ([row.work, row.peer, f"{row.figure:.3g}"] for row in slower))
