"""The headlines, the losses and the plot, all read from the tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from figures import rounded, table

COLOURS = {
    "OSRM": "#0072b2",
    "Valhalla": "#009e73",
    "ch-router": "#e69f00",
    "routingkit-cch": "#d55e00",
    "OR-Tools": "#cc79a7",
    "pandas": "#999999",
    "pandana": "#56b4e9",
    "ferrobus": "#8c564b",
    "pynigiri": "#6a3d9a",
}
COLUMNS = ("OSRM", "Valhalla")

# Each by the words with which its row begins.
HEADLINES = {
    "`route` with geometry": "a route with its geometry, Porto, in a stream",
    "a unary `route` between": "the same, as a gRPC call of its own",
    "an embedded `planner.route`": "the same, from Python without a server",
    "`route` with steps": "the same with steps, as an HTTP request",
    "`matrix`, 1000 x 1000 points": "a 1000 x 1000 matrix, Porto",
    "`matrix`, 100 x 100 points": "a 100 x 100 matrix, Porto",
    "three polygons on Malta": "three isochrones, Malta",
    "matching a drive": "matching a GPS trace, Porto",
    "an update on eight Portos": "new speeds, eight Portos, all cores",
    "build, CPU time": "building Porto, CPU time",
    "size on disk": "Porto on disk",
    "`route` with its path": "a route with its path, New York",
    "`pairs`, 20,000": "a distance, New York",
    "`pairs` with hub labels (": "the same, with hub labels",
    "`pairs`, the truck, seen before": "the same, for a truck, without them",
    "`matrix`, 1000 x 1000 nodes": "a 1000 x 1000 matrix, New York",
    "a tour of 100 stops": "a tour of 100 stops, New York",
    "`errands`, 5 stops of 1,000 places": "five errands of 1,000 places each, New York",
}

_ROW = re.compile(r"^\| (.*?) \| (.*?) \| (.*?) \| \*\*(.+?)\*\* \|$", re.MULTILINE)
_PEER = re.compile(r"([\w-]+): ([\d.,]+ (?:[µm]?s|MB))")


@dataclass(frozen=True)
class Row:
    """Byway's time or size beside another's."""

    title: str
    link: str
    work: str
    ours: str
    peer: str
    theirs: str
    ratio: float


def rows_of(section: str, title: str, link: str) -> Iterator[Row]:
    work = ours = ""
    for named, cell, against, figure in _ROW.findall(section):
        if named:
            work, ours = named, cell
        if found := _PEER.fullmatch(against):
            yield Row(title, link, work, ours, found[1], found[2], float(figure.replace(",", "")))


def headlines(rows: list[Row]) -> str:
    lines = []
    for beginning, job in HEADLINES.items():
        if own := [row for row in rows if row.work.startswith(beginning)]:
            peers = {row.peer: row.theirs for row in own}
            columns = [peers.pop(peer, "") for peer in COLUMNS]
            others = "; ".join(f"{peer}: {theirs}" for peer, theirs in peers.items())
            lines.append([f"[{job}]({own[0].link})", f"**{own[0].ours}**", *columns, others])
    return table(["job", "Byway", *COLUMNS, "others"], lines)


def losses(rows: list[Row]) -> str:
    lines = (
        [f"[{row.title}]({row.link}): {row.work}", row.peer, f"{rounded(row.ratio)} x"]
        for row in rows
        if row.peer in COLOURS and row.ratio > 1
    )
    return table(["work", "to", "Byway takes"], lines)


def plot(rows: list[Row], path: Path) -> None:
    rows = [row for row in rows if row.peer in COLOURS and row.theirs.endswith("s")]
    speedups = [1 / row.ratio for row in rows]
    figure = Figure(figsize=(9, 1.2 + 0.24 * len(rows)), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(
        range(len(rows)),
        [speedup - 1 for speedup in speedups],
        left=1,
        color=[COLOURS[row.peer] for row in rows],
        tick_label=[f"{row.title}: {row.work.replace('`', '')}" for row in rows],
    )
    axes.bar_label(bars, [*map(rounded, speedups)], padding=3)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="Byway is so many times as fast", ylim=(len(rows), -1))
    axes.set_xlim(min([1, *speedups]) / 4, max([1, *speedups]) * 4)
    axes.xaxis.set_major_formatter("{x:g}")
    legend = [Patch(color=colour, label=peer) for peer, colour in COLOURS.items()]
    figure.legend(handles=legend, loc="outside upper center", ncols=len(legend), frameon=False)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "byway"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
