"""Runs the suites that are named, or all, and rewrites their sections of docs/benchmarks.md."""

import importlib
import inspect
import os
import platform
import re
import sys
from pathlib import Path

import summary
from harness import ROOT

SUITES = (
    "routes",
    "restrictions",
    "traffic",
    "updates",
    "clock",
    "reach",
    "maps",
    "driving",
    "navigation",
    "explorer",
    "files",
    "errands",
    "tours",
    "costs",
    "alternatives",
    "papers",
    "scale",
    "country",
    "service",
    "stopping",
)
PAGE = ROOT / "docs" / "benchmarks.md"

INTRODUCTION = """\
# Benchmarks

`BYWAY_DATA=path/to/data make bench` writes this page; `ONLY=routes` rewrites one section.
[Contributing](../CONTRIBUTING.md) lists the data. Each section measures Byway and its peer in one
run, and stops if their answers disagree. Only the ratios mean much: the machine's speed drifts.

Queries go through `SolveStream` to a server held to one core, and the time includes parsing the
replies. Peers are called from Python, without a network. Builds use all cores. One *Dijkstra* is a
full `scipy.sparse.csgraph.dijkstra` on the same graph. Lower figures are better.

Machine: {machine}.

![How many times as fast Byway is as each peer](benchmarks.svg)

## Where Byway loses

A peer in the caller's process pays for no network, and `ch-router` builds and searches without the
restrictions that Byway heeds. GraphHopper and pgRouting were not measured.

{losses}
"""


def describe_machine() -> str:
    cpus = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpus.read_text() if cpus.exists() else "")
    processor = model[1] if model else platform.machine()
    python = platform.python_version()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {python}"


def write_page(sections: dict[str, str]) -> None:
    rows = summary.rows_of(sections)
    summary.plot(rows, PAGE.with_suffix(".svg"))
    head = INTRODUCTION.format(machine=describe_machine(), losses=summary.losses(rows))
    PAGE.write_text("\n".join([head, *sections.values()]))


def main(names: list[str]) -> None:
    if "BYWAY_DATA" not in os.environ:
        sys.exit("BYWAY_DATA must name the folder of real networks")
    if unknown := set(names) - set(SUITES):
        sys.exit(f"unknown suite {unknown.pop()}; there are {', '.join(SUITES)}")
    suites = {name: importlib.import_module(f"suites.{name}") for name in SUITES}
    for name in names or SUITES:
        suite = suites[name]
        section = (
            "\n\n".join([f"## {suite.TITLE}", inspect.getdoc(suite) or "", *suite.run()]) + "\n"
        )
        print(section, flush=True)
        written = re.split(r"\n(?=## )", PAGE.read_text())[1:] if PAGE.exists() else []
        sections = {text.partition("\n")[0][3:]: text for text in [*written, section]}
        write_page({s.TITLE: sections[s.TITLE] for s in suites.values() if s.TITLE in sections})


if __name__ == "__main__":
    main(sys.argv[1:])
