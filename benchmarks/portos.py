"""Porto many times over, a degree apart, with motorways between neighbours."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import osmium
from numpy.typing import NDArray

from harness import SCRATCH, data

PORTO = "osm/porto.osm.pbf"
STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential")
_MOTORWAYS_BETWEEN = 4
_TILE = "\0"  # where an id gets the number of its tile


def street_points(source: Path) -> NDArray[np.float64]:
    streets = osmium.filter.TagFilter(*(("highway", kind) for kind in STREETS))
    ways = osmium.FileProcessor(str(source)).with_locations().with_filter(streets)
    return np.array([(n.lat, n.lon) for way in ways if way.is_way() for n in way.nodes])


def listed(points: Iterable[Sequence[float]]) -> dict[str, tuple[float, ...]]:
    return dict(zip(("lats", "lons"), zip(*points, strict=True), strict=True))


def shifts(tiles: int) -> list[tuple[int, int]]:
    """In degrees south and west."""
    rows = math.isqrt(tiles)
    return [*itertools.product(range(rows), range(tiles // rows))]


def tiled(tiles: int) -> Path:
    path = SCRATCH / f"porto-{tiles}.osm.pbf"
    if not path.exists():
        SCRATCH.mkdir(parents=True, exist_ok=True)
        _convert(data(PORTO), text := SCRATCH / "porto.opl")
        lines = text.read_text().splitlines()
        with text.open("w") as file:
            file.writelines(_copies(lines, shifts(tiles)))
        _convert(text, path)
        text.unlink()
    return path


def _convert(source: Path, target: Path) -> None:
    file = osmium.io.File(str(target), f"{target.suffix[1:]},add_metadata=false")
    with osmium.SimpleWriter(file, overwrite=True) as writer:
        osmium.apply(str(source), writer)


def _copies(lines: list[str], tiles: list[tuple[int, int]]) -> Iterator[str]:
    """Lines of the OPL format. Objects are numbered anew, tile by tile."""
    numbers = {line.partition(" ")[0]: f"{line[0]}{_TILE}{n:06}" for n, line in enumerate(lines)}

    def renumbered(line: str) -> str:
        name, tags, body = line.split(" ", 2)
        if name[0] != "n":
            body = re.sub(r"(?<=[NM,])[nwr]\d+", lambda m: numbers.get(m[0], f"{m[0][0]}1"), body)
        return f"{numbers[name]} {tags} {body}\n"

    for kind in "nwr":
        text = "".join(renumbered(line) for line in lines if line[0] == kind)
        degrees = {*re.findall(r" (x-|y)(\d+)\b", text)}
        for number, (south, west) in enumerate(tiles, 1):
            copy = text.replace(_TILE, str(number))
            for axis, whole in degrees:
                moved = int(whole) + (west if axis == "x-" else -south)
                copy = copy.replace(f" {axis}{whole}", f" {axis}\1{moved}")
            yield copy.replace("\1", "")
        if kind == "w":
            yield from _motorways(lines, numbers, tiles)


def _motorways(
    lines: list[str], numbers: dict[str, str], tiles: list[tuple[int, int]]
) -> Iterator[str]:
    """They join the outermost nodes of two-way main roads."""
    main = re.compile(r"w(?!.*(?:oneway|junction|access)=).*highway=(?:primary|secondary)[, ]")
    names = {n for line in lines if main.match(line) for n in line.rpartition(" N")[2].split(",")}
    parts = [line.split(" ") for line in lines if line.partition(" ")[0] in names]
    points = np.array([(float(y[1:]), float(x[1:])) for *_, x, y in parts])
    ids = itertools.count((len(tiles) + 1) * 10**6)
    for axis, step in enumerate([(1, 0), (0, 1)]):
        for band in np.array_split(np.argsort(points[:, 1 - axis]), _MOTORWAYS_BETWEEN):
            ends = band[np.argsort(points[band, axis])[[0, -1]]]
            for here, tile in enumerate(tiles, 1):
                if (beyond := (tile[0] + step[0], tile[1] + step[1])) in tiles:
                    a, b = (
                        numbers[parts[end][0]].replace(_TILE, str(number))
                        for end, number in zip(ends, (here, tiles.index(beyond) + 1), strict=True)
                    )
                    yield f"w{next(ids)} Thighway=motorway,oneway=no N{a},{b}\n"
