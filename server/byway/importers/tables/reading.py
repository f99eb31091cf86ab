"""The one way in for edge, node and place tables, whatever their format."""

from dataclasses import replace
from pathlib import Path

from byway.errors import FileError
from byway.importers.decoding import read_utf8
from byway.importers.detection import detect_format
from byway.importers.options import ImportOptions
from byway.importers.tables.delimited import parse_table
from byway.importers.tables.features import read_geojson, read_waypoints
from byway.importers.tables.layers import read_layer
from byway.importers.tables.table import Table, TableKind
from byway.importers.tables.workbook import read_workbook


def read_table(source: Path | Table, kind: TableKind, options: ImportOptions) -> Table:
    table = source if isinstance(source, Table) else _read_file(source, kind, options)
    table.choices = options.columns
    return table


def _read_file(path: Path, kind: TableKind, options: ImportOptions) -> Table:
    match detect_format(path):
        case "parquet":
            from byway.importers.tables.parquet import read_parquet  # Arrow is slow to load

            return read_parquet(path, kind)
        case "workbook":
            return read_workbook(path, kind, options)
        case "layer":
            return read_layer(path, kind.shape, options)
        case "geojson":
            return read_geojson(path, options)
        case "gpx":
            return read_waypoints(path)
        case "graph" | "osm" | "osc" | "graphml":
            raise FileError(f"{path}: a network, where a table is expected")
    text, encoding = read_utf8(path, options.encoding, options.note)
    return replace(parse_table(str(path), text, kind, options), encoding=encoding)
