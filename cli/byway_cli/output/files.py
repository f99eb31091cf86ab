"""Where a result goes, and the format that the name of its file asks for."""

import contextlib
import itertools
import mimetypes
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from typer import BadParameter

from byway.building.outputs import writing_whole
from byway_cli.output.geo_formats import (
    GEO_FORMATS,
    Layer,
    layer_of_features,
    write_geopackage,
    write_geoparquet,
)
from byway_cli.output.table_formats import TABLE_WRITERS, OutputTable

_DATA_FORMATS = (
    "csv tsv xlsx xlsm xlsb ods numbers parquet geoparquet feather arrow orc json jsonl ndjson "
    "geojson geojsonl topojson gpx kml kmz gml tcx fit shp dbf gpkg fgb sqlite mbtiles pmtiles dxf "
    "osm pbf graphml docx odt yaml yml npy npz pkl gz bz2 xz zst 7z"
)
_NO_FORMAT = ("text/plain", "application/octet-stream")


def format_named(output: Path | None, formats: Collection[str], default: str) -> str:
    """A name that asks for nothing, such as `result.out`, gets the default."""
    suffix = output.suffix.lower() if output else ""
    if suffix[1:] in formats:
        return suffix[1:]
    # A new MimeTypes holds Python's own table alone, which is the same on every machine.
    kind = mimetypes.MimeTypes().types_map[True].get(suffix, _NO_FORMAT[0]) if suffix else ""
    if suffix[1:] in _DATA_FORMATS.split() or (kind and kind not in _NO_FORMAT):
        known = ", ".join(f".{name}" for name in formats)
        raise BadParameter(f"{suffix} is not written here; choose from {known}", param_hint="-o")
    return default


def writing(output: Path | None) -> contextlib.AbstractContextManager[BinaryIO]:
    return writing_whole(output) if output else contextlib.nullcontext(sys.stdout.buffer)


def write_text(output: Path | None, text: str) -> None:
    with writing(output) as file:
        file.write(text.encode())


def write_table(output: Path | None, form: str, table: OutputTable) -> None:
    """For one of `GEO_FORMATS`, each block ends with a column of shapes, which has no header."""
    with writing(output) as file:
        if form not in GEO_FORMATS:
            TABLE_WRITERS[form](file, table, str(output or "output"))
            return
        *columns, shapes = ([*itertools.chain(*parts)] for parts in zip(*table.blocks, strict=True))
        layer = Layer(dict(zip(table.header, columns, strict=True)), shapes)
        if form == "gpkg":
            write_geopackage(
                file, {output.stem if output else "byway": layer}, str(output or "output")
            )
        else:
            write_geoparquet(file, layer)


def write_features(output: Path | None, form: str, layers: Mapping[str, Sequence[Any]]) -> None:
    """GeoJSON features, by the name of their layer. GeoParquet has them all in one table."""
    with writing(output) as file:
        if form == "gpkg":
            tables = {name: layer_of_features(listed) for name, listed in layers.items() if listed}
            write_geopackage(file, tables, str(output or "output"))
        else:
            write_geoparquet(file, layer_of_features([*itertools.chain(*layers.values())]))
