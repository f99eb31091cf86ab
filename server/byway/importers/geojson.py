"""GeoJSON lines. Each is an edge; they are joined wherever they share a position."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from byway.errors import FileError
from byway.importers.edge_table import ID, STREET, read_costs, read_rules
from byway.importers.files import read_text
from byway.importers.network import Network, Reals, metres_between, to_points
from byway.importers.options import ImportOptions
from byway.importers.table import Table, table_of_records

_FORWARD_ONLY = ["yes", "true", "1"]
_BACKWARD_ONLY = ["-1", "reverse"]


def read_geojson(path: Path, options: ImportOptions) -> Network:
    records, lines, crs = _read_lines(path, options)
    table = table_of_records(str(path), records, "feature")
    positions = np.concatenate([line for _, line in lines])
    is_last = np.zeros(len(positions), dtype=bool)
    is_last[np.cumsum([len(line) for _, line in lines]) - 1] = True
    first = np.flatnonzero(~is_last)
    feature = np.repeat([row for row, _ in lines], [len(line) - 1 for _, line in lines])

    _, examples, distinct = np.unique(positions, axis=0, return_index=True, return_inverse=True)
    node = np.argsort(np.argsort(examples))[distinct.reshape(-1)]  # in order of first appearance
    points = None
    if (np.abs(positions) <= (180, 90)).all() and (not crs or re.search("4326|4269|CRS84", crs)):
        along = to_points(positions[:, 1], positions[:, 0])
        points = along[np.sort(examples)]
        lengths = np.round(metres_between(along[first], along[first + 1]), 2)
    else:
        options.note(
            f"{path}: projected, so distances are in its own units and there are no coordinates"
        )
        lengths = np.round(np.linalg.norm(positions[first + 1] - positions[first], axis=1), 3)

    oneway = np.full(len(table), "")
    if not options.undirected and table.take("oneway", ["oneway"]):
        oneway = np.strings.lower(table.columns["oneway"])
    forward = np.flatnonzero(~np.isin(oneway, _BACKWARD_ONLY)[feature])
    backward = np.flatnonzero(~np.isin(oneway, _FORWARD_ONLY)[feature])
    segment = np.concatenate([forward, backward])
    edge = feature[segment].astype(np.uint32)

    costs = _segment_costs(table, feature, lengths, options)
    id_column = table.take(
        "id", [c for c in ["@id", "osm_id", *ID] if c in table.columns and all(table.columns[c])]
    )
    street = table.take("street name", STREET)
    network = Network(
        node_ids=np.arange(1, len(examples) + 1),
        edge_ids=table.ids(id_column)[0] if id_column else table.lines,
        tail=node[np.concatenate([first[forward], first[backward] + 1])].astype(np.uint32),
        head=node[np.concatenate([first[forward] + 1, first[backward]])].astype(np.uint32),
        edge=edge,
        costs={name: values[segment] for name, values in costs.items()},
        rules=read_rules(table, edge),
        points=points,
        streets=table.columns[street] if street else None,
    )
    options.note(table.summary())
    return network


def _segment_costs(
    table: Table, feature: Any, lengths: Reals, options: ImportOptions
) -> dict[str, Reals]:
    """A line's cost is shared among its segments by their lengths. `distance` can be measured."""
    names = [name.lower() for name in options.costs] or ["distance"]
    given = [
        name for name in names if options.costs and (name != "distance" or name in table.columns)
    ]
    of_lines, against = read_costs(table, given) if given else ({}, {})
    if against:
        raise FileError(f"{table.name}: reverse costs are read from tables only; use `oneway`")
    weights = lengths + 1e-9
    share = weights / np.bincount(feature, weights)[feature]
    return {name: of_lines[name][feature] * share if name in given else lengths for name in names}


def _read_lines(
    path: Path, options: ImportOptions
) -> tuple[list[dict[str, Any]], list[tuple[int, Reals]], str]:
    """The properties of each feature that has lines, the lines with its index, and the crs."""
    records: list[dict[str, Any]] = []
    lines = []
    crs, number = "", 0
    for document in _documents(path, read_text(path, options.encoding, options.note)):
        try:
            crs = crs or str(document.get("crs") or "")
            for feature in document.get("features", [document]):
                number += 1
                geometry = feature.get("geometry") or {}
                if geometry.get("type") not in ("LineString", "MultiLineString"):
                    continue
                parts = geometry["coordinates"]
                for part in [parts] if geometry["type"] == "LineString" else parts:
                    line = np.array([position[:2] for position in part], dtype=np.float64)
                    if line.shape[1:] != (2,) or len(line) < 2 or not (np.abs(line) < 1e12).all():
                        raise ValueError
                    lines.append((len(records), line))
                records.append({"id": feature.get("id")} | (feature.get("properties") or {}))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            raise FileError(
                f"{path}, feature {number}: not a line of two or more positions"
            ) from None
    if not lines:
        raise FileError(f"{path}: empty: it has no LineString features")
    if number > len(records):
        options.note(f"{path}: {number - len(records)} features are not lines, and are left out")
    return records, lines, crs


def _documents(path: Path, text: str) -> Iterator[Any]:
    """One collection, or a sequence of features."""
    decoder, gap = json.JSONDecoder(), re.compile(r"[\s\x1e]*")
    end = 0
    while (found := gap.match(text, end)) and found.end() < len(text):
        try:
            document, end = decoder.raw_decode(text, found.end())
        except (ValueError, RecursionError) as error:
            raise FileError(f"{path}: not JSON, or cut off: {error}") from None
        yield document
