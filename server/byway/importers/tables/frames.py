"""Tables from what Python holds: records, data frames and dicts of arrays."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from itertools import chain
from typing import Any

import numpy as np

from byway.errors import FileError, quoted
from byway.importers.geometry.shapes import geometry_of_shapes
from byway.importers.options import column_name
from byway.importers.tables.table import Table


def typed_table(name: str, columns: Iterable[tuple[str, Any]], rows: range, unit: str) -> Table:
    """From titles with their values, in any format that has types of its own."""
    from byway.importers.tables.column import column_of  # Arrow is slow to load

    table = Table(name, {}, np.arange(rows.start, rows.stop), unit=unit, decimal=".")
    for title, values in columns:
        table.add(title, column_of(values))
    return table


def table_of_records(name: str, records: Sequence[Mapping[str, object]], unit: str) -> Table:
    """Records need not spell a key alike."""
    keys = {title: column_name(title) for title in dict.fromkeys(chain(*records))}
    titles = {key: title for title, key in keys.items()}
    keyed = [{keys[title]: value for title, value in record.items()} for record in records]
    columns = ((title, [record.get(key) for record in keyed]) for key, title in titles.items())
    return typed_table(name, columns, range(1, len(records) + 1), unit)


def table_of_columns(name: str, data: Any) -> Table:
    """From a data frame, or a mapping from names to arrays. Rows count from 0, as they do there."""
    if not hasattr(data, "keys"):
        raise FileError(f"{name}: give a file, a data frame, or a dict of columns")
    # OSMnx keeps the ends of edges, and the ids of nodes, in the index.
    index_names = getattr(getattr(data, "index", None), "names", ())
    if named := [title for title in index_names if title and title not in data]:
        data = data.reset_index(named)
    shapes = getattr(data, "active_geometry_name", None)
    columns = []
    for title, cells in data.items():
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            key = column_name(str(title))
            raise FileError(f"{name}: the column {quoted(key)} is not a sequence")
        if title != shapes:
            columns.append((str(title), _values(cells)))
    lengths = {column_name(title): len(values) for title, values in columns}
    if len({len(values) for _, values in columns}) > 1:
        raise FileError(f"{name}: its columns differ in length: {lengths}")
    if not (count := max(lengths.values(), default=len(data) if shapes else 0)):
        raise FileError(f"{name}: the table is empty: it has no rows")
    table = typed_table(name, columns, range(count), "row")
    if shapes:
        table.geometry = geometry_of_shapes(data.geometry, data.crs.to_string() if data.crs else "")
    return table


def _values(cells: Any) -> Any:
    """Iterating over a series is slow, and would widen a float32."""
    dtype = getattr(cells, "dtype", None)
    if getattr(dtype, "kind", "") == "f" or (isinstance(dtype, np.dtype) and dtype.kind in "iu"):
        return np.asarray(cells)
    return cells if isinstance(cells, Sized) else [*cells]
