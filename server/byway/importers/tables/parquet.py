"""Parquet, and the geometry of GeoParquet."""

import json
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet
from pyarrow.types import is_binary, is_duration, is_floating, is_integer, is_struct

from byway.errors import FileError
from byway.importers.files import open_unpacked, refusing_damage
from byway.importers.geometry.shapes import Geometry, geometry_of_lists, geometry_of_wkb
from byway.importers.tables.frames import typed_table
from byway.importers.tables.table import Table, TableKind

_MALFORMED = ValueError, LookupError, TypeError, OverflowError


def read_parquet(path: Path, kind: TableKind) -> Table:
    with refusing_damage(path, pyarrow.ArrowException, OSError, *_MALFORMED):
        with open_unpacked(path) as file:
            stored = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(file.read()))
        kind.require_rows_allowed(str(path), stored.metadata.num_rows)
        data = stored.read()
        del stored
        data.validate(full=True)
        geo = (data.schema.metadata or {}).get(b"geo")
        title, geometry = _geometry(data, json.loads(geo)) if geo else ("", None)
        table = table_of_arrow(data.drop_columns([title] if title else []), str(path))
    if not len(table) and not kind.may_be_empty:
        raise FileError(f"{path}: the table is empty: it has no rows")
    table.geometry = geometry
    return table


def table_of_arrow(data: Any, name: str, first_row: int = 1) -> Table:
    def values(column: Any) -> Any:
        # With a gap among them, NumPy would round large integers to floats.
        is_plain = is_floating(column.type) or (is_integer(column.type) and not column.null_count)
        return column.to_numpy() if is_plain else _cells(column)

    columns = (
        (title, values(column))
        for title, column in zip(data.column_names, data.columns, strict=True)
        if not is_binary(column.type) and not is_struct(column.type)
    )
    return typed_table(name, columns, range(first_row, first_row + data.num_rows), "row")


def _cells(column: Any) -> Any:
    """Python's times have no nanoseconds and end in the year 9999. Arrow spells the others."""
    try:
        return column.to_pylist()
    except (ValueError, OverflowError):
        if is_duration(column.type) and column.type.unit == "ns":  # it would spell a bare count
            return column.cast(pyarrow.duration("us"), safe=False).to_pylist()
        return column.cast("string").to_pylist()


def _geometry(data: Any, geo: dict[str, Any]) -> tuple[str, Geometry | None]:
    title = geo["primary_column"]
    if title not in data.column_names:  # a selection of columns keeps the whole's metadata
        return "", None
    about = {"crs": "OGC:CRS84"} | geo["columns"][title]
    crs = about["crs"] or ""
    if isinstance(crs, dict):
        crs = "{authority}:{code}".format(**crs["id"]) if "id" in crs else json.dumps(crs)
    shapes, encoding = data[title].to_pylist(), about["encoding"]
    if encoding == "WKB":
        return title, geometry_of_wkb(shapes, crs)

    def parts(shape: Any) -> Any:
        listed = {"point": [[shape]], "linestring": [shape], "multilinestring": shape}
        return shape and [[(at["x"], at["y"]) for at in part] for part in listed.get(encoding, ())]

    return title, geometry_of_lists(((parts(one), encoding != "point") for one in shapes), crs)
