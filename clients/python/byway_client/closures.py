"""Closed edges and areas as people give them, turned into the fields of `Restrictions`."""

import functools
import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from byway_client.errors import InvalidQueryError, quoted

_MAX_NESTING = 8
_refusal = functools.partial(InvalidQueryError, field="avoid_areas")


def closed_edges(given: Any) -> dict[str, Any]:
    ids = [given] if isinstance(given, str | numbers.Integral) else [*given]
    return {
        "closed_edges": [edge for edge in ids if not isinstance(edge, str)],
        "closed_edge_names": [edge for edge in ids if isinstance(edge, str)],
    }


def avoid_areas(given: Any) -> dict[str, Any]:
    """Shapely polygons, a GeoDataFrame, GeoJSON, or lists of (lat, lon); one, or a list of them."""
    try:
        return {"avoid_areas": [{"lats": lats, "lons": lons} for lats, lons in _rings(given, 0)]}
    except OverflowError:
        raise _refusal("a coordinate is far too large") from None


def _rings(given: Any, nesting: int) -> Iterator[Any]:
    if getattr(given, "crs", None):
        given = given.to_crs(4326)
    given = getattr(given, "__geo_interface__", given)
    if nesting > _MAX_NESTING or given is None or isinstance(given, str | numbers.Number):
        raise _refusal(f"{quoted(str(given))} is not a polygon")
    if not isinstance(given, Mapping):
        parts = [*given]
        if parts and _is_position(parts[0]):
            yield np.array(parts, float).T.tolist()
            return
    elif "lats" in given:
        yield given["lats"], given["lons"]
        return
    elif (kind := given.get("type")) in ("Polygon", "MultiPolygon"):
        for rings in [given["coordinates"]] if kind == "Polygon" else given["coordinates"]:
            if rings[1:]:
                raise _refusal("a polygon has a hole; fill it, or cut the polygon in two")
            yield from ([[float(at[axis]) for at in ring] for axis in (1, 0)] for ring in rings)
        return
    elif kind == "Feature":
        parts = [given["geometry"]]
    elif kind in ("FeatureCollection", "GeometryCollection"):
        parts = given["features" if kind == "FeatureCollection" else "geometries"]
    else:
        raise _refusal(f"{quoted(str(kind or given))} is not a polygon")
    for part in parts:
        yield from _rings(part, nesting + 1)


def _is_position(given: Any) -> bool:
    is_pair = isinstance(given, list | tuple | np.ndarray) and len(given) == 2
    return is_pair and isinstance(given[0], numbers.Real)
