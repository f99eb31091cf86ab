"""Where a result goes, and the format that the name of its file asks for."""

import contextlib
import mimetypes
import sys
from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

from typer import BadParameter

from byway.building.outputs import writing_whole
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
    with writing(output) as file:
        TABLE_WRITERS[form](file, table, str(output or "output"))
