"""Which side of the road traffic keeps to. Few maps say, but their roundabouts show it.

Without any, the country in the middle of the map decides.
"""

import numpy as np
from numpy.typing import NDArray

from byway.clock.zones import Zone
from byway.importers.osm.streets import StreetMap

# In ten-millionths of a degree. The smallest cell in which roundabouts agree decides.
_CELLS = (10**10, 40_000_000, 10_000_000, 2_500_000)
_MIN_MAJORITY = 3
_KEEPING_LEFT = (
    "AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GY HK ID IE IM IN JE JM JP KE KI "
    "KN KY LC LK LS MO MS MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH TK "
    "TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW"
)


def keeps_left(streets: StreetMap, side: str) -> NDArray[np.bool_]:
    """For each road. `side` is the profile's, and a way's own tag outranks it."""
    is_left = np.full(len(streets.road_way), side == "left")
    if side == "auto":
        voters, votes = _votes(streets)
        if not votes.any():
            is_left[:] = (
                Zone.of("", np.median(streets.points, axis=0) / 1e7).country
                in _KEEPING_LEFT.split()
            )
        points = streets.points[streets.end_node[::2]].astype(np.int64) + 2**31
        for size in _CELLS if votes.any() else ():
            cell = points[:, 0] // size * 2**16 + points[:, 1] // size
            cells, voter_cell = np.unique(cell[voters], return_inverse=True)
            at = np.minimum(np.searchsorted(cells, cell), len(cells) - 1)
            majority = np.bincount(voter_cell, votes)[at] * (cells[at] == cell)
            is_clear = np.abs(majority) >= (1 if size == _CELLS[0] else _MIN_MAJORITY)
            is_left[is_clear] = majority[is_clear] > 0
    for tagged in ("left", "right"):
        says_so = np.array([passage.driving_side == tagged for passage in streets.passages])
        is_left[np.flatnonzero(says_so[streets.link_passage]) >> 1] = tagged == "left"
    return is_left


def _votes(streets: StreetMap) -> tuple[NDArray[np.intp], NDArray[np.int8]]:
    """The roads of roundabouts, each with 1 if it curves clockwise and -1 if the other way."""
    is_ring = np.array([p.is_roundabout for p in streets.passages])[streets.link_passage]
    links = np.flatnonzero(is_ring & ~is_ring[np.arange(len(is_ring)) ^ 1])
    setting_out, overall = (
        streets.bearings(streets.end_node[links], toward)
        for toward in (streets.link_toward[links], streets.end_node[links ^ 1])
    )
    rightward = np.nan_to_num((overall - setting_out + 180) % 360 - 180)
    return links >> 1, (np.sign(rightward) * (np.abs(rightward) > 2)).astype(np.int8)
