"""A generated town, as an OpenStreetMap file: something for every kind of query to show.

A river runs between two halves of a street grid. A toll motorway, a bridge with a low arch and a
ferry cross it. It has a rush hour, its shops close, and each bank has a hill and chargers.
Its avenues have house numbers.
"""

import itertools
import random
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from byway.importers.options import Terrain

ROWS, COLUMNS = 13, 18

_WEST_BANK = 8
_SOUTH, _WEST, _BLOCK_DEGREES = 49.4, 8.66, 0.0015
_CROSSINGS = {
    11: {
        "highway": "motorway",
        "oneway": "no",
        "toll": "yes",
        "bridge": "yes",
        "name": "Toll Bridge",
    },
    6: {"highway": "secondary", "bridge": "yes", "maxheight": "3.5", "name": "Low Arch Bridge"},
    1: {"route": "ferry", "motorcar": "yes", "duration": "0:04", "name": "River Ferry"},
}
_PLACES = {"fuel": 4, "pharmacy": 4, "atm": 6, "cafe": 7, "post_office": 2}
_SHOPS = {"bakery": 5, "supermarket": 3}
_HOURS = {
    "pharmacy": ["Mo-Fr 08:00-17:30", "Mo-Sa 08:00-20:00; PH off"],
    "bakery": ["06:00-13:00", "Mo-Sa 07:00-18:00"],
    "post_office": ["Mo-Fr 09:00-12:00,14:00-17:00"] * 2,
}
_CHARGERS = {
    (2, 2): {"name": "Market charger", "socket:type2": "2", "socket:type2:output": "22 kW"},
    (10, 7): {"name": "Bridge charger", "socket:type2_combo:output": "150 kW"},
    (6, 11): {"name": "Arch charger", "socket:type2": "1", "opening_hours": "07:00-20:00"},
    (9, 15): {"name": "Hill charger", "socket:type2_combo:output": "50 kW"},
}
_BACKDROP: list[tuple[list[tuple[float, float]], dict[str, str]]] = [
    ([(-2, 8.45), (14, 8.45), (14, 8.55), (-2, 8.55)], {"natural": "water"}),
    ([(7.2, 1.2), (8.8, 1.2), (8.8, 2.8), (7.2, 2.8)], {"leisure": "park"}),
    ([(12.7, -2), (12.7, 19)], {"railway": "rail"}),
]
_HILLS = [(49.407, 8.666, 30), (49.415, 8.699, 60)]  # the top, and its metres above the river

TOWN_SPEEDS = """\
label,when,share
motorway,"Mo-Fr 07:00-09:00,16:30-18:30",0.3
primary,"Mo-Fr 07:00-09:00,16:30-18:30",0.4
secondary,"Mo-Fr 07:00-09:00,16:30-18:30",0.6
"""


def _heights(lats: Any, lons: Any) -> Any:
    return 100 + sum(
        metres * np.exp(-(((lats - lat) / 0.006) ** 2) - ((lons - lon) / 0.009) ** 2)
        for lat, lon, metres in _HILLS
    )


TOWN_TERRAIN = Terrain(90, _heights)


def node_id(row: int, column: int) -> int:
    return 1 + row * COLUMNS + column


def position(row: float, column: float, north: float = 0, east: float = 0) -> tuple[float, float]:
    """Of a crossing, moved by some parts of a block. The river is two blocks wide."""
    column += 2 * (column > _WEST_BANK + 0.5)
    return _SOUTH + _BLOCK_DEGREES * (row + north), _WEST + 1.5 * _BLOCK_DEGREES * (column + east)


def town_map() -> bytes:
    chance = random.Random(7)
    osm = Element("osm", version="0.6")

    def add(kind: str, number: int, tags: dict[str, str], **attributes: str) -> Element:
        element = SubElement(osm, kind, attributes, id=str(number))
        for key, value in tags.items():
            SubElement(element, "tag", k=key, v=value)
        return element

    def add_node(number: int, row: float, column: float, tags: dict[str, str]) -> None:
        lat, lon = position(row, column, chance.uniform(-0.15, 0.15), chance.uniform(-0.15, 0.15))
        add("node", number, tags, lat=f"{lat:.7f}", lon=f"{lon:.7f}")

    def add_way(nodes: list[int], tags: dict[str, str]) -> None:
        way = add("way", len(osm), tags)
        for node in nodes:
            SubElement(way, "nd", ref=str(node))

    for row in range(ROWS):
        for column in range(COLUMNS):
            add_node(node_id(row, column), row, column, {})
    for key, counts in (("amenity", _PLACES), ("shop", _SHOPS)):
        for category, count in counts.items():
            for index in range(count):
                brand = ("North", "South")[index % 2]
                name = f"{brand} {category.replace('_', ' ')} {index // 2 + 1}"
                at = chance.uniform(0, ROWS - 1), chance.randrange(COLUMNS) + 0.2
                tags = {key: category, "brand": brand, "name": name}
                tags |= {"opening_hours": _HOURS[category][index % 2]} if category in _HOURS else {}
                add_node(1000 + len(osm), *at, tags)

    for row in range(ROWS):
        kind = "primary" if row in _CROSSINGS else "residential"
        street = {"highway": kind, "name": f"Street {row + 1}"}
        street |= {"oneway": "yes" if row == 3 else "-1"} if row in (3, 4) else {}
        for half in (range(_WEST_BANK + 1), range(_WEST_BANK + 1, COLUMNS)):
            add_way([node_id(row, column) for column in half], street)
        if row in _CROSSINGS:
            add_way([node_id(row, _WEST_BANK), node_id(row, _WEST_BANK + 1)], _CROSSINGS[row])
    for column in range(COLUMNS):
        kind = "secondary" if column in (0, 4, 13, COLUMNS - 1) else "residential"
        avenue = {"highway": kind, "name": f"Avenue {column + 1}"}
        add_way([node_id(row, column) for row in range(ROWS)], avenue)
    for number, (name, middle) in enumerate([("Westbank", 3.5), ("Eastbank", 13.5)], 5000):
        add_node(number, 8.5, middle, {"place": "village", "name": name})
    for number, ((row, column), tags) in enumerate(_CHARGERS.items(), 6000):
        add_node(number, row, column + 0.4, {"amenity": "charging_station", **tags})
    for row, column in itertools.product(range(ROWS - 1), range(COLUMNS)):
        for side in (0, 1):
            house = {
                "addr:street": f"Avenue {column + 1}",
                "addr:housenumber": str(10 * row + 1 + side),
            }
            add_node(7000 + len(osm), row + 0.5, column + 0.6 * side - 0.3, house)
    for corners, tags in _BACKDROP:
        nodes = [*range(8000 + len(osm), 8000 + len(osm) + len(corners))]
        for number, corner in zip(nodes, corners, strict=True):
            add_node(number, *corner, {})
        add_way(nodes if "railway" in tags else [*nodes, nodes[0]], tags)
    osm[:] = sorted(osm, key=lambda element: element.tag)
    return bytes(tostring(osm, encoding="utf-8"))
