"""Writes tables that have a shape for each row, as GeoPackage or GeoParquet, in WGS 84."""

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from byway.errors import FileError

GEO_FORMATS = ("gpkg", "geoparquet")


class Layer(NamedTuple):
    columns: Mapping[str, Sequence[Any]]
    shapes: Any
    """Of Shapely; None for a row that has none."""


def shapes_of(*points: Any) -> Any:
    """For arrays of longitudes and latitudes: points, or lines from the first to the second."""
    import numpy as np
    import shapely

    positions = np.stack(points, axis=1)
    is_known = ~np.isnan(positions).any(axis=(1, 2))
    shapes = np.full(len(positions), None)
    known = positions[is_known]
    shapes[is_known] = shapely.linestrings(known) if points[1:] else shapely.points(known[:, 0])
    return shapes


def layer_of_features(features: Sequence[Mapping[str, Any]]) -> Layer:
    """A property that is a list or a mapping becomes JSON text."""
    import shapely

    def cell(value: object) -> object:
        return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value

    titles = dict.fromkeys(title for one in features for title in one["properties"])
    columns = {title: [cell(one["properties"].get(title)) for one in features] for title in titles}
    return Layer(
        columns, [one["geometry"] and shapely.geometry.shape(one["geometry"]) for one in features]
    )


def _arrow_table(layer: Layer) -> Any:
    import pyarrow  # slow to load
    import shapely

    columns: dict[str, Any] = {}
    for title, cells in layer.columns.items():
        # GeoPackage keeps `fid` for itself, and tells no letter cases apart.
        while title.lower() in ("geometry", "fid", *map(str.lower, columns)):
            title += "_"
        column = pyarrow.array(cells, from_pandas=True)
        columns[title] = column.cast("string") if column.type == "null" else column
    return pyarrow.table(
        columns | {"geometry": pyarrow.array(shapely.to_wkb(layer.shapes), "binary")}
    )


def _kinds_of_shape(layer: Layer) -> list[str]:
    return sorted({shape.geom_type + " Z" * shape.has_z for shape in layer.shapes if shape})


def write_geoparquet(file: BinaryIO, layer: Layer) -> None:
    import pyarrow.parquet

    column = {"encoding": "WKB", "geometry_types": _kinds_of_shape(layer)}
    about = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
    table = _arrow_table(layer).replace_schema_metadata({"geo": json.dumps(about)})
    pyarrow.parquet.write_table(table, file)


def write_geopackage(file: BinaryIO, layers: Mapping[str, Layer], name: str) -> None:
    try:
        import pyogrio
    except ImportError:
        raise FileError(f"{name}: writing a GeoPackage needs the extra byway[geo]") from None
    with tempfile.TemporaryDirectory(prefix="byway-") as folder:
        draft = Path(folder, "draft.gpkg")
        for title, layer in layers.items():
            kinds = _kinds_of_shape(layer)
            try:
                pyogrio.write_arrow(
                    _arrow_table(layer),
                    draft,
                    layer=title,
                    geometry_name="geometry",
                    geometry_type=kinds[0] if len(kinds) == 1 else "Unknown",
                    crs="EPSG:4326",
                    layer_options={"GEOMETRY_NAME": "geometry"},
                )
            except RuntimeError as error:
                raise FileError(f"{name}: cannot be written: {error}") from None
        with draft.open("rb") as written:
            shutil.copyfileobj(written, file)
