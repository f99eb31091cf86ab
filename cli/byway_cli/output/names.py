"""The format that an output's name asks for."""

import mimetypes
from collections.abc import Collection
from pathlib import Path

from typer import BadParameter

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
