"""What a driver sees of each road: its kind, number, surface and limit, and its signposts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Indexes, Signs, find_ids
from byway.importers.osm.extract import Extract
from byway.importers.osm.objects import read_tags
from byway.importers.osm.streets import StreetMap
from byway.importers.osm.tags import TagReader

_IMPORTANCE = {"motorway": 7, "trunk": 6, "primary": 5, "secondary": 4, "tertiary": 3}
_IMPORTANCE |= {"unclassified": 2, "residential": 2, "service": 0, "track": 0}
_MAX_LANE_LETTERS = 255


class _Sign(NamedTuple):
    kind: tuple[int, ...]
    ref: str
    destination: str
    road_class: str
    surface: str
    max_speed: float
    lanes: str
    keeps_left: bool


def signs_of(
    streets: StreetMap,
    extract: Extract,
    reader: TagReader,
    links: Indexes,
    is_left: NDArray[np.bool_],
) -> Signs:
    """`is_left` is of each road."""
    written, is_driven = [*extract.signs], "motor_vehicle" in reader.profile.vehicle

    def sign(number: int, passage: int, is_against: bool, keeps_left: bool) -> _Sign:
        tags = read_tags(written[number])
        highway, side = tags.get("highway", ""), ":backward" if is_against else ":forward"
        kind = (
            _IMPORTANCE.get(highway.removesuffix("_link"), 1),
            highway.endswith("_link"),
            tags.get("junction") in ("roundabout", "circular"),
            streets.passages[passage].is_ferry,
        )
        ref, places, lanes = (
            tags.get(key + side) or tags.get(key, "")
            for key in ("destination:ref", "destination", "turn:lanes")
        )
        lanes = lanes.replace(" ", "") if is_driven and len(lanes) <= _MAX_LANE_LETTERS else ""
        pointed = ": ".join(text.replace(";", ", ") for text in (ref, places) if text)
        road_class = "ferry" if streets.passages[passage].is_ferry else highway
        limit = reader.speed_limit(tags, side)
        own = tags.get("ref", ""), pointed, road_class, tags.get("surface", "")
        return _Sign(kind, *own, limit, lanes, keeps_left)

    way, is_against = streets.road_way[links >> 1], links & 1
    tagged = np.frombuffer(extract.way_signs, np.uint32)[way]
    passage = np.frombuffer(extract.way_passages, np.uint32)[2 * way + is_against]
    keys = tagged.astype(np.int64) << 32 | passage << 2 | is_left[links >> 1] << 1 | is_against
    distinct, of_link = np.unique(keys, return_inverse=True)
    known: dict[_Sign, int] = {}
    numbers = [
        known.setdefault(
            sign(key >> 32, key >> 2 & 0x3FFFFFFF, bool(key & 1), bool(key & 2)), len(known)
        )
        for key in distinct.tolist()
    ]
    kinds, refs, destinations, road_classes, surfaces, max_speeds, lanes, sides = zip(
        *known, strict=True
    )
    signs = np.array(numbers, np.uint32)[of_link]
    is_ring = np.array([is_roundabout for _, _, is_roundabout, _ in kinds])[signs]
    on_rings = streets.roads.nodes_of(np.unique(links[is_ring] >> 1))
    leaving, toward = extract.closed_branches
    nodes, is_found = find_ids(streets.node_ids, leaving)
    exits = np.column_stack([nodes, toward])[is_found & np.isin(nodes, on_rings)].astype(np.int32)
    details = refs, destinations, road_classes, surfaces, max_speeds
    # Walkers do not go round them.
    minis = streets.find_nodes(extract.mini_roundabouts * ("foot" not in reader.profile.vehicle))
    ahead = np.unique(exits, axis=0), lanes, sides, np.unique(minis)
    return Signs(signs, np.array(kinds, np.uint8), *details, *ahead)
