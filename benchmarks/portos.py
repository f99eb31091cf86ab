"""Maps, points on them, and Porto many times over: a degree apart, and joined by motorways."""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from numpy.typing import NDArray

from harness import SCRATCH, Build, build, data

PORTO = "osm/porto.osm.pbf"
STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential")
_MOTORWAYS_BETWEEN = 4
_TILE = "\0"  # where an id gets the number of its tile


def name_of(source: Path) -> str:
    return source.name.partition(".")[0]


def built(source: Path) -> Build:
    return build(name_of(source), source)


def streets() -> osmium.filter.TagFilter:
    return osmium.filter.TagFilter(*(("highway", kind) for kind in STREETS))


@functools.cache
def street_points(source: Path) -> NDArray[np.float64]:
    ways = osmium.FileProcessor(str(source)).with_locations().with_filter(streets())
    return np.array([(n.lat, n.lon) for way in ways if way.is_way() for n in way.nodes])


def random_points(tiles: int, chance: np.random.Generator, count: int) -> NDArray[np.float64]:
    """On the streets of any of the tiles."""
    points = chance.choice(street_points(data(PORTO)), count)
    return points - chance.choice(np.array(shifts(tiles)), count)


def trip(start: Sequence[float], end: Sequence[float]) -> dict[str, Any]:
    ends = {"start": start, "end": end}
    return {side: {"point": {"lat": lat, "lon": lon}} for side, (lat, lon) in ends.items()}


def listed(points: Iterable[Sequence[float]]) -> dict[str, tuple[float, ...]]:
    return dict(zip(("lats", "lons"), zip(*points, strict=True), strict=True))


def shifts(tiles: int) -> list[tuple[int, int]]:
    """In degrees south and west."""
    rows = max(n for n in range(1, math.isqrt(tiles) + 1) if tiles % n == 0)
    return [*itertools.product(range(rows), range(tiles // rows))]


def tiled(tiles: int, source: str = PORTO) -> Path:
    """An earlier run's file will do."""
    path = SCRATCH / f"{name_of(data(source))}-{tiles}.osm.pbf"
    if not path.exists():
        _convert(data(source), text := SCRATCH / "tiles.opl")
        lines = text.read_text().splitlines()
        with text.open("w") as file:
            file.writelines(_copies(lines, shifts(tiles)))
        _convert(text, draft := SCRATCH / "draft.osm.pbf")
        draft.replace(path)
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
        degrees = {*re.findall(r" (x-?|y)(\d+)\b", text)}
        for number, (south, west) in enumerate(tiles, 1):
            copy = text.replace(_TILE, str(number))
            for axis, whole in degrees:
                moved = int(whole) + {"x-": west, "x": -west, "y": -south}[axis]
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
