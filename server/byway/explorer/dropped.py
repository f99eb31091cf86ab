"""Reads a file that is dropped on the page: a trace to match, or places for a tour."""

import math
from pathlib import Path
from typing import Any

from byway.bulk.places import LIST, read_list
from byway.errors import FileError, InvalidQueryError, quoted
from byway.importers.detection import detect_format
from byway.importers.files import archive_members, open_unpacked
from byway.importers.options import ImportOptions
from byway.importers.tables.positions import Area
from byway.importers.tables.reading import read_table
from byway.importers.traces import Trace, read_lines, read_traces

_MAX_UNPACKED_BYTES = 32 << 20
_MAX_PLACES, _MAX_NOTES = 1000, 5


def read_dropped(path: Path, is_trace: bool, area: Area | None) -> dict[str, Any]:
    """As JSON. A table holds places, unless `is_trace`."""
    notes: list[str] = []
    options = ImportOptions(note=notes.append)
    folder = path.parent
    try:
        _refuse_risky(path)
        traces = read_traces(path, area, options) if is_trace else read_lines(path, options)
        found = _trace(traces, options) if traces else _places(path, area, options)
    except FileError as error:
        raise InvalidQueryError(str(error).replace(f"{folder}/", "")) from None
    notes[_MAX_NOTES:] = [f"and {len(notes) - _MAX_NOTES} more"] * (len(notes) > _MAX_NOTES)
    return found | {"notes": [note.replace(f"{folder}/", "") for note in notes]}


def _refuse_risky(path: Path) -> None:
    """Anyone who may ask can send one, so no GIS library sees it, and it may not grow far."""
    form = detect_format(path)
    if form not in ("gpx", "geojson", "workbook", "text"):
        raise FileError(f"{path}: give GPX, GeoJSON, CSV or .xlsx")
    if form == "workbook":
        size = sum(archive_members(path).values())
    else:
        with open_unpacked(path) as file:
            size = len(file.read(_MAX_UNPACKED_BYTES + 1))
    if size > _MAX_UNPACKED_BYTES:
        raise FileError(f"{path}: it unpacks to over {_MAX_UNPACKED_BYTES >> 20} MiB")


def _trace(traces: list[Trace], options: ImportOptions) -> dict[str, Any]:
    trace = max(traces, key=lambda one: len(one.points))
    if len(traces) > 1:
        options.note(f"this is {quoted(trace.name)}, the longest of {len(traces)} traces")
    lats, lons, times = (
        [value if math.isfinite(value) else "NaN" for value in values.tolist()]
        for values in (*trace.points.T, trace.seconds)
    )
    fields = {"times_seconds": times} if {*times} - {"NaN"} else {}
    return {"trace": {"points": {"lats": lats, "lons": lons}, **fields}}


def _places(path: Path, area: Area | None, options: ImportOptions) -> dict[str, Any]:
    rows = read_list(read_table(path, LIST, options), area, options)
    if rows.sides[0].ndim == 1:
        raise rows.table.lacking("the explorer needs positions, not nodes")
    rows.table.report(options)
    for row, cause in rows.errors.items():
        options.note(f"{rows.where(row)} is left out: {cause}")
    names, points = rows.names(), rows.sides[0].tolist()
    places = [
        {"name": names[row], "point": {"lat": points[row][0], "lon": points[row][1]}}
        for row in rows.sound_rows()
    ]
    if not 2 <= len(places) <= _MAX_PLACES:
        raise FileError(f"{path}: {len(places):,} places; a tour here has 2 to {_MAX_PLACES:,}")
    return {"places": places}
