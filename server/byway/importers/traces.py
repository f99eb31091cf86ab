"""GPS traces from GPX, GeoJSON lines or tables. A file may hold many."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from byway.errors import FileError, quoted
from byway.importers.detection import detect_format
from byway.importers.fix_times import times_of_column, times_of_values
from byway.importers.geometry.crs import to_degrees
from byway.importers.located import locate
from byway.importers.network import Reals
from byway.importers.node_table import knows_place
from byway.importers.options import ImportOptions
from byway.importers.tables.features import parse_gpx, read_features
from byway.importers.tables.positions import Area
from byway.importers.tables.reading import read_table
from byway.importers.tables.table import TableKind
from byway_common.headers import COLUMNS


class Trace(NamedTuple):
    name: str
    points: Reals
    """Rows of a latitude and a longitude."""
    seconds: Reals
    """NaN where a time is missing."""


_FIXES = TableKind(knows_place, "lat,lon,time", holds_places=True)


def read_lines(path: Path, options: ImportOptions) -> list[Trace]:
    """The tracks of a GPX file or the lines of a GeoJSON file. Other files give an empty list."""
    match detect_format(path):
        case "gpx":
            return [*_of_gpx(path, options)]
        case "geojson":
            return [*_of_geojson(path, options)]
    return []


def read_traces(path: Path, area: Area | None, options: ImportOptions) -> list[Trace]:
    if traces := read_lines(path, options):
        return traces
    table = read_table(path, _FIXES, options)
    trace, time = (table.take(role, COLUMNS["traces"][role]) for role in ("trace", "time"))
    table, located = locate(table, area, options, may_be_ids=False)
    if located.column:
        raise table.lacking("a trace needs positions, not nodes")
    for row, (column, cause) in located.faults.items():
        raise table.fault(row, column, cause)
    table.report(options)
    seconds = times_of_column(table, time, options) if time else np.full(len(table), np.nan)
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.columns[trace].tolist() if trace else ["1"] * len(table)):
        rows.setdefault(name, []).append(row)
    return [Trace(name, located.values[own], seconds[own]) for name, own in rows.items()]


def _trace(
    path: Path, name: str, points: Sequence[Any], times: Sequence[object], options: ImportOptions
) -> Trace:
    where = f"{path}, trace {quoted(name)}"
    try:
        degrees = np.array(points, float).reshape(len(times), 2)
    except (ValueError, TypeError):
        raise FileError(f"{where}: a position is not two numbers, or has no time") from None
    except OverflowError:
        raise FileError(f"{where}: a coordinate is far too large") from None
    return Trace(name, degrees, times_of_values(times, where, options))


def _of_gpx(path: Path, options: ImportOptions) -> Iterator[Trace]:
    gpx = parse_gpx(path)
    for number, line in enumerate(gpx.findall("{*}trk") + gpx.findall("{*}rte"), 1):
        if fixes := line.findall("{*}trkseg/{*}trkpt") or line.findall("{*}rtept"):
            points = [(fix.get("lat", ""), fix.get("lon", "")) for fix in fixes]
            name = (line.findtext("{*}name") or "").strip() or str(number)
            yield _trace(path, name, points, [fix.findtext("{*}time") for fix in fixes], options)


def _of_geojson(path: Path, options: ImportOptions) -> Iterator[Trace]:
    features, crs = read_features(path, options)
    traces = []
    for number, (given, parts, are_lines) in enumerate(features, 1):
        if not are_lines:
            continue
        try:
            points = [(position[1], position[0]) for position in itertools.chain(*parts)]
            times = given.get("coordTimes") or given.get("times") or [None] * len(points)
            if isinstance(times[0] if times else None, list):  # one list for each part
                times = [*itertools.chain(*times)]
        except (LookupError, TypeError):
            raise FileError(f"{path}: it is not GeoJSON of lines or of points") from None
        name = number if given.get("name") in (None, "") else given["name"]
        traces.append(_trace(path, str(name), points, times, options))
    if not traces:
        return
    positions = np.concatenate([trace.points[:, ::-1] for trace in traces])
    degrees = to_degrees(positions, crs, str(path), options).degrees(str(path))
    ends = np.cumsum([len(trace.points) for trace in traces])
    for trace, own in zip(traces, np.split(degrees[:, ::-1], ends[:-1]), strict=True):
        yield trace._replace(points=own)
