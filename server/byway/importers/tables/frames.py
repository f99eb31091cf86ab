"""Tables from what Python holds: records, data frames and dicts of arrays."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from byway.errors import FileError, quoted
from byway.importers.geometry.shapes import geometry_of_shapes
from byway.importers.tables.column import column_of
from byway.importers.tables.table import Table


def table_of_records(name: str, records: Sequence[Mapping[str, object]], unit: str) -> Table:
    titles = {key.lower(): key for record in records for key in record}
    lowered = [{key.lower(): value for key, value in record.items()} for record in records]
    columns = {key: column_of(record.get(key) for record in lowered) for key in titles}
    return Table(name, columns, np.arange(1, len(records) + 1), titles, unit=unit, decimal=".")


def table_of_columns(name: str, data: Any) -> Table:
    """From a data frame, or a mapping from names to arrays. Rows count from 0, as they do there."""
    if not hasattr(data, "keys"):
        raise FileError(f"{name}: give a file, a data frame, or a dict of columns")
    # OSMnx keeps the ends of edges, and the ids of nodes, in the index.
    index_names = getattr(getattr(data, "index", None), "names", ())
    if named := [title for title in index_names if title and title not in data]:
        data = data.reset_index(named)
    shapes = getattr(data, "active_geometry_name", None)
    columns, titles = {}, {}
    for title, cells in data.items():
        if (key := " ".join(str(title).lower().split())) in columns:
            raise FileError(f"{name}: two columns are called {quoted(key)}")
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            raise FileError(f"{name}: the column {quoted(key)} is not a sequence")
        if title != shapes:
            columns[key], titles[key] = column_of(_floats_as_stored(cells)), str(title)
    lengths = {key: len(column.texts) for key, column in columns.items()}
    if len({*lengths.values()}) > 1:
        raise FileError(f"{name}: its columns differ in length: {lengths}")
    if not (count := max(lengths.values(), default=len(data) if shapes else 0)):
        raise FileError(f"{name}: the table is empty: it has no rows")
    table = Table(name, columns, np.arange(count), titles, unit="row", decimal=".")
    if shapes:
        table.geometry = geometry_of_shapes(data.geometry, data.crs.to_string() if data.crs else "")
    return table


def _floats_as_stored(cells: Any) -> Any:
    """Iterating over a series would widen a float32."""
    return np.asarray(cells) if getattr(getattr(cells, "dtype", None), "kind", "") == "f" else cells
