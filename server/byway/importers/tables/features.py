"""GeoJSON features and GPX waypoints, as tables with geometry."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from byway.errors import FileError
from byway.importers.decoding import read_text
from byway.importers.files import XML_ERRORS, open_unpacked, refusing_damage
from byway.importers.geometry.shapes import geometry_of_lists
from byway.importers.options import ImportOptions
from byway.importers.tables.frames import table_of_records
from byway.importers.tables.table import Table

_PARTS: dict[str, Any] = {
    "Point": lambda position: [[position]],
    "MultiPoint": lambda positions: [[position] for position in positions],
    "LineString": lambda line: [line],
    "MultiLineString": lambda lines: lines,
}


class Feature(NamedTuple):
    properties: dict[str, Any]
    parts: Any
    """Lists of positions, as the file has them; None unless they are points or lines."""
    are_lines: bool


def read_features(path: Path, options: ImportOptions) -> tuple[list[Feature], str]:
    """With the coordinate system that the file names."""
    features: list[Feature] = []
    crs = ""
    for document in _documents(path, read_text(path, options.encoding, options.note)):
        if isinstance(document, dict) and "osm3s" in document:
            raise FileError(f"{path}: Overpass's JSON is not read; ask it for [out:xml]")
        try:
            crs = crs or _crs(document.get("crs") or "")
            for feature in document.get("features", [document]):
                features.append(_feature(feature))
        except (AttributeError, LookupError, TypeError):
            raise FileError(f"{path}, feature {len(features) + 1}: not a GeoJSON feature") from None
    return features, crs


def _feature(given: Any) -> Feature:
    """A bare geometry will do."""
    geometry = given.get("geometry", given) or {}
    kind = geometry.get("type")
    parts = _PARTS[kind](geometry["coordinates"]) if kind in _PARTS else None
    own_id = {"id": given["id"]} if "id" in given else {}
    are_lines = kind in ("LineString", "MultiLineString")
    return Feature(own_id | (given.get("properties") or {}), parts, are_lines)


def read_geojson(path: Path, options: ImportOptions) -> Table:
    features, crs = read_features(path, options)
    if not features:
        raise FileError(f"{path}: empty: it has no features")
    geometry = geometry_of_lists(((one.parts, one.are_lines) for one in features), crs)
    records = [feature.properties for feature in features]
    del features  # their positions take most of the memory
    table = table_of_records(str(path), records, "feature")
    table.geometry = geometry
    return table


def _crs(member: Any) -> str:
    """As GeoJSON named it before 2016, and as GDAL still does."""
    about = member.get("properties") or {} if isinstance(member, dict) else {"name": member}
    return f"EPSG:{about['code']}" if "code" in about else str(about.get("name", member))


def _documents(path: Path, text: str) -> Iterator[Any]:
    """One collection, or a sequence of features."""
    decoder, gap = json.JSONDecoder(), re.compile(r"[\s\x1e]*")
    end = 0
    while (found := gap.match(text, end)) and found.end() < len(text):
        try:
            document, end = decoder.raw_decode(text, found.end())
        except (ValueError, RecursionError) as error:
            raise FileError(f"{path}: not JSON, or cut off: {error}") from None
        yield document


def parse_gpx(path: Path) -> ElementTree.Element:
    with refusing_damage(path, *XML_ERRORS), open_unpacked(path) as file:
        return ElementTree.parse(file).getroot()


def read_waypoints(path: Path) -> Table:
    """Or, if there are none, the points of the routes."""
    gpx = parse_gpx(path)
    points = gpx.findall("{*}wpt") or gpx.findall("{*}rte/{*}rtept")
    if not points:
        raise FileError(f"{path}: it has no waypoints")
    records = [
        {key: text for key in ("name", "type", "desc") if (text := point.findtext(f"{{*}}{key}"))}
        | {key: point.get(key, "") for key in ("lat", "lon")}
        for point in points
    ]
    return table_of_records(str(path), records, "waypoint")
