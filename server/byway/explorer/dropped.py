"""Reads a file that is dropped on the page: a trace, places or customers, or vehicles."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from byway._native import roads_near
from byway.bulk.places import LIST, VEHICLES, read_list
from byway.errors import FileError, InvalidQueryError, quoted
from byway.gazetteer.addresses import label_of
from byway.graph import Graph
from byway.importers.detection import detect_format
from byway.importers.files import archive_members, open_unpacked
from byway.importers.options import ImportOptions
from byway.importers.tables.positions import Area
from byway.importers.tables.reading import read_table
from byway.importers.traces import Trace, read_lines, read_traces
from byway.plugin.problem import DEFAULT_SNAP_RADIUS_METERS
from byway_common.fleet_columns import Figure, JobColumns, VehicleColumns, is_depot
from byway_common.headers import COLUMNS

_MAX_UNPACKED_BYTES = 32 << 20
_MAX_PLACES, _MAX_NOTES = 1000, 5


class Wanted(NamedTuple):
    is_trace: bool
    """Otherwise a table holds places or vehicles."""
    figures: list[Figure] | None
    """For a fleet's jobs: what its vehicles hold."""
    area: Area | None


def read_dropped(path: Path, wanted: Wanted) -> dict[str, Any]:
    """As JSON."""
    notes: list[str] = []
    options = ImportOptions(note=notes.append)
    folder, area = path.parent, wanted.area
    try:
        _refuse_risky(path)
        traces = read_traces(path, area, options) if wanted.is_trace else read_lines(path, options)
        found = (
            _trace(traces, options) if traces else _vehicles(path) or _places(path, wanted, options)
        )
    except FileError as error:
        raise InvalidQueryError(str(error).replace(f"{folder}/", "")) from None
    return found | {"notes": [note.replace(f"{folder}/", "") for note in _few(notes)]}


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


def _vehicles(path: Path) -> dict[str, Any] | None:
    """If the table has a column that only theirs would have."""
    try:
        table = read_table(path, VEHICLES, ImportOptions())
    except FileError:
        return None
    if not {*table.columns} & {*COLUMNS["vehicles"]["vehicle"], "capacity", "shift"} - {
        "name",
        "id",
    }:
        return None
    columns = VehicleColumns(
        table.without_totals(ImportOptions()) if table.ends_with_total() else table
    )
    read = columns.read(lambda word: {"name": word})
    vehicles = [{"name": name, "fields": _finite(fields)} for _, name, fields in read]
    figures = [[figure.column, sorted(figure[1])] for figure in columns.figures]
    return {"vehicles": vehicles, "figures": figures, "first_shift": columns.first_shift_start()}


def _finite(fields: dict[str, Any]) -> dict[str, Any]:
    return fields | {
        "capacity": [c if math.isfinite(c) else "Infinity" for c in fields["capacity"]]
    }


def _places(path: Path, wanted: Wanted, options: ImportOptions) -> dict[str, Any]:
    table = read_table(path, LIST, options)
    columns = None if wanted.figures is None else JobColumns(table, wanted.figures)
    rows = read_list(table, wanted.area, options)
    if rows.sides[0].ndim == 1 and not rows.are_addresses[0]:
        raise rows.table.lacking("the explorer needs positions or addresses, not nodes")
    rows.table.report(options)
    for row, cause in rows.errors.items():
        options.note(f"{rows.where(row)} is left out: {cause}")
    names, values, sound = rows.names(), rows.sides[0].tolist(), rows.sound_rows().tolist()
    places = [
        {"name": names[row], "where": rows.where(row).replace(f"{path.parent}/", "")}
        | (
            {"address": at}
            if isinstance(at := values[row], str)
            else {"point": {"lat": at[0], "lon": at[1]}}
        )
        for row in sound
    ]
    for row, place, job in zip(sound, places, columns.jobs(sound) if columns else (), strict=False):
        cells = {table.title(name): table.cell(row, name) for name in table.columns}
        place |= {"job": job, "cells": cells, "is_depot": is_depot(names[row])}
    if not 2 <= len(places) <= _MAX_PLACES:
        raise FileError(f"{path}: {len(places):,} places; the page takes 2 to {_MAX_PLACES:,}")
    return {"places": places}


def on_graph(found: dict[str, Any], graph: Graph) -> dict[str, Any]:
    """Looks up the addresses of what was read, and leaves out the places that no road is near."""
    kept, notes, view = [], list[str](), graph._under({}).view()
    for place in found.get("places", ()):
        where, text = place.pop("where"), place.pop("address", None)
        try:
            if text is not None:
                address = graph._addresses().find(text, "")
                place["point"] = {
                    "lat": round(address.spot.lat, 6),
                    "lon": round(address.spot.lon, 6),
                }
                place["name"] = place["name"] or text
                if address.is_corrected or address.precision in ("between", "near", "along"):
                    notes.append(
                        f"{where}: {quoted(text)} was put at or near {label_of(address.spot)}"
                    )
            if not roads_near(
                view, place["point"]["lat"], place["point"]["lon"], DEFAULT_SNAP_RADIUS_METERS, 1
            ):
                raise InvalidQueryError("it lies far from every road of this map")
            kept.append(place)
        except InvalidQueryError as error:
            notes.append(f"{where} is left out: {error.cause}")
    return (
        found | {"places": kept, "notes": found["notes"] + _few(notes)}
        if "places" in found
        else found
    )


def _few(notes: list[str]) -> list[str]:
    return notes[:_MAX_NOTES] + [f"and {len(notes) - _MAX_NOTES} more"] * (len(notes) > _MAX_NOTES)
