"""The pages of figures, and the section that each suite has on one of them."""

import os
import platform
import re
from pathlib import Path

import summary
from harness import ROOT

DOCS = ROOT / "docs"

# Suites run in this order. The first to need a build is the one that holds it against a peer's.
PAGES = {
    "benchmarks.md": {
        "maps": "OpenStreetMap",
        "calls": "Single calls",
        "driving": "Driving",
        "routes": "Routes, pairs and matrices",
    },
    "benchmarks-queries.md": {
        "restrictions": "Restrictions",
        "searches": "Searches under restrictions",
        "traffic": "Live costs",
        "closures": "Closures and preferences",
        "clock": "The clock",
        "traveller": "Speed, access and heights",
        "battery": "Batteries",
        "reach": "Isochrones, nearest places and totals",
        "errands": "Sequences and errands",
        "tours": "Tours",
        "exact_tours": "Exact and published tours",
        "fleet": "Fleets",
        "transit": "Public transport",
        "costs": "Scores and fronts",
        "alternatives": "Alternatives",
        "papers": "Beside the papers",
    },
    "benchmarks-operation.md": {
        "navigation": "Steps, traces and HTTP",
        "guidance": "Addresses and lanes",
        "service": "The service",
        "updates": "Live updates at length",
        "stopping": "Stopping",
        "explorer": "The explorer",
        "files": "Reading tables",
        "scale": "Ten times larger",
        "country": "A country",
    },
}
TITLES = {suite: title for titles in PAGES.values() for suite, title in titles.items()}

HEADS = {
    "benchmarks.md": """\
# Benchmarks

Byway on one core, beside other routers on the same data and the same machine. Porto is a map of
280,000 road nodes, and New York a graph of 264,000 junctions. Unless a row says otherwise, Byway's
time is that of one query among up to a thousand in a message, to a server that is already warm.
A call of its own takes several times as long, most of it in gRPC's round trip.

{headlines}

Each links to its method. [Queries and solvers](benchmarks-queries.md) and
[size and operation](benchmarks-operation.md) have pages of their own.

## Where Byway loses

{losses}

A peer in the caller's process pays for no network, and `ch-router` heeds no restrictions. Valhalla
prepares nothing for a cost, where Byway stores a hierarchy. GraphHopper and pgRouting were
not measured.

![How many times as fast Byway is as each peer](benchmarks.svg)

## Method

[`make bench`](../CONTRIBUTING.md#benchmarks) writes the three pages. Byway and its peer are timed
one after the other, and their answers are checked. The machine's speed drifts, so trust the ratios
more than the times; even they can move by a fifth between runs.
It is: {machine}.

Queries go through `SolveStream`, up to 1,000 in a message, to a server held to one core, which may
answer several in one call to a solver. The time includes parsing the replies. Work that is repeated
counts by its median. So, unless a row says otherwise, figures are *warm*: the file is in memory,
and the server has built any index that the same restrictions call for. It never caches answers.
Peers are called from Python, without a network. Builds use all cores.

One *Dijkstra* is a full `scipy.sparse.csgraph.dijkstra` on the same graph. A *figure* is Byway's
result over the other's, unless its row names a unit; lower is better.
""",
    "benchmarks-queries.md": """\
# Benchmarks: queries and solvers

Each kind of query, and each of its solvers.
[Benchmarks](benchmarks.md#method) has the method and the machine.
""",
    "benchmarks-operation.md": """\
# Benchmarks: size and operation

Large networks, and a server at work.
[Benchmarks](benchmarks.md#method) has the method and the machine.
""",
}


def section(suite: str, blocks: list[str]) -> str:
    return "\n\n".join([f"## {TITLES[suite]}", *blocks]) + "\n"


def read() -> dict[str, str]:
    """The section of each suite that has one."""
    paths = (DOCS / name for name in PAGES)
    written = "\n".join(path.read_text() for path in paths if path.exists())
    of_title = {text.partition("\n")[0]: text for text in re.split(r"\n(?=##? )", written)}
    return {s: of_title[f"## {title}"] for s, title in TITLES.items() if f"## {title}" in of_title}


def write(sections: dict[str, str]) -> None:
    rows = [
        row
        for suite, title in TITLES.items()
        for row in summary.rows_of(sections.get(suite, ""), title, _link(suite))
    ]
    filled = {
        "headlines": summary.headlines(rows),
        "losses": summary.losses(rows),
        "machine": _machine(),
    }
    for name, suites in PAGES.items():
        own = (sections[suite] for suite in suites if suite in sections)
        (DOCS / name).write_text("\n".join([HEADS[name].format_map(filled), *own]))
    summary.plot(rows, DOCS / "benchmarks.svg")


def _link(suite: str) -> str:
    """From the first page."""
    page = next(name for name, suites in PAGES.items() if suite in suites)
    anchor = re.sub(r"[^\w ]", "", TITLES[suite].lower()).replace(" ", "-")
    return f"{page.removeprefix('benchmarks.md')}#{anchor}"


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Linux, Python {platform.python_version()}"
