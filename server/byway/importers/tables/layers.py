"""A layer of a GeoPackage, Shapefile or FlatGeobuf file, through GDAL."""

import warnings
from pathlib import Path
from typing import Any

from byway.errors import FileError, quoted
from byway.importers.files import archive_members, open_unpacked, refusing_damage
from byway.importers.geometry.shapes import geometry_of_wkb
from byway.importers.options import ImportOptions
from byway.importers.tables.frames import typed_table
from byway.importers.tables.table import Table


def read_layer(path: Path, shape: str, options: ImportOptions) -> Table:
    """`shape` is Point or LineString: of several layers, the one that has those is read."""
    try:
        import pyogrio
    except ImportError:
        raise FileError(f"{path}: reading a GIS layer needs the extra byway[geo]") from None
    recording = warnings.catch_warnings(record=True, action="always")
    with refusing_damage(path, RuntimeError, ValueError, OSError, MemoryError), recording as said:
        source = _source(path)
        layer = _choose(pyogrio.list_layers(source).tolist(), shape, path, options)
        about, _, shapes, fields = pyogrio.raw.read(
            source, layer=layer, encoding=options.encoding or None, force_2d=True
        )
        count = pyogrio.read_info(source, layer=layer)["features"]
    for text in dict.fromkeys(str(warning.message) for warning in said):
        options.note(f"{path}: {text}")
    rows = len(fields[0] if shapes is None else shapes)
    if rows < count:
        raise FileError(f"{path}: cut off: it has {rows} of its {count} features")
    if not rows:
        raise FileError(f"{path}: the layer {quoted(layer)} is empty")
    columns = zip(about["fields"], fields, strict=True)
    table = typed_table(str(path), columns, range(1, rows + 1), "feature")
    if shapes is not None:
        table.geometry = geometry_of_wkb(shapes, about["crs"] or "")
    return table


def _source(path: Path) -> str | bytes:
    """An absolute path, or GDAL would take some names for addresses."""
    for name in archive_members(path):
        if name.lower().endswith(".shp"):
            return f"/vsizip/{{{path.absolute()}}}" + f"/{name}".rpartition("/")[0]
    with path.open("rb") as raw, open_unpacked(path) as file:
        start = file.read(4)
        if start == b"\0\0\x27\x0a":
            if not any(path.with_suffix(suffix).exists() for suffix in (".dbf", ".DBF")):
                raise FileError(f"{path}: its .dbf file, which holds the attributes, is missing")
        elif raw.read(4) != start:
            return start + file.read()
    return str(path.absolute())


def _choose(layers: list[Any], shape: str, path: Path, options: ImportOptions) -> str:
    names = [name for name, _ in layers]
    fitting = [name for name, kind in layers if shape in (kind or "")] or names
    if options.layer in names or len(fitting) == 1:
        chosen: str = options.layer if options.layer in names else fitting[0]
        if names[1:] or options.layer not in ("", chosen):
            options.note(f"{path}: the layer {quoted(chosen)} is read (see --layer)")
        return chosen
    raise FileError(f"{path}: choose a --layer from {', '.join(map(quoted, names[:50]))}")
