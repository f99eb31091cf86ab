"""A feed's stops and stations, and the changes between them that `transfers.txt` rules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.importers.gtfs.feed import MISSING, Feed, whole_number
from byway.importers.network import NO_INDEX
from byway.transit.layout import MAX_SECONDS, STOP, TRANSFER

_PLATFORM, _STATION = 0, 1
_TIMED, _FORBIDDEN = 2, 3


class Stops(NamedTuple):
    ids: dict[str, int]
    names: list[str]
    platforms: list[str]
    rows: NDArray[np.void]


def read_stops(feed: Feed) -> Stops:
    """Entrances, and the other inner parts of stations, are left out."""
    rows = feed.rows("stops.txt", "stop_id stop_lat stop_lon")
    kinds = rows.read("location_type", whole_number)
    rows.is_sound &= kinds <= _STATION
    lats, lons = rows.numbers("stop_lat"), rows.numbers("stop_lon")
    rows.skip(~(np.abs(lats) <= 90), "stop_lat", "is not a latitude")
    rows.skip(~(np.abs(lons) <= 180), "stop_lon", "is not a longitude")
    ids = rows.ids("stop_id")
    stops, is_station = np.zeros(len(ids), STOP), rows.sound(kinds) == _STATION
    stops["lat"], stops["lon"] = (np.rint(rows.sound(axis) * 1e7) for axis in (lats, lons))
    parents = rows.sound(rows.read("parent_station", lambda text: ids.get(text, MISSING)))
    has_station = (parents != MISSING) & ~is_station & is_station[parents]
    stops["station"] = np.where(has_station, parents, NO_INDEX)
    access = rows.sound(rows.read("wheelchair_boarding", whole_number))
    stops["is_inaccessible"] = np.where(has_station & (access <= 0), access[parents], access) == 2
    names = rows.sound(rows.texts("stop_name"))
    names = [name or own for name, own in zip(names, ids, strict=True)]
    return Stops(ids, names, rows.sound(rows.texts("platform_code")), stops)


def read_transfers(feed: Feed, stops: Stops) -> NDArray[np.void]:
    """Between platforms. The row that names them most closely holds, by its first stop first."""
    rows = feed.rows("transfers.txt", "transfer_type", is_required=False)
    kinds = rows.read("transfer_type", whole_number)
    rows.is_sound &= (kinds == _TIMED) | (kinds == _FORBIDDEN)
    for column in (f"{end}_{what}_id" for what in ("trip", "route") for end in ("from", "to")):
        rows.skip(rows.read(column, bool) > 0, column, "narrows it, which is not supported", "rows")
    ends = [
        rows.read(f"{end}_stop_id", lambda text: stops.ids.get(text, MISSING))
        for end in ("from", "to")
    ]
    for end, found in zip(("from", "to"), ends, strict=True):
        if f"{end}_stop_id" in rows.table.columns:
            rows.skip(found == MISSING, f"{end}_stop_id", "is unknown, or was skipped", "rows")
    rows.is_sound &= np.minimum(*ends) != MISSING
    seconds = rows.read("min_transfer_time", whole_number)
    rows.skip(
        (kinds == _TIMED) & (seconds < 0), "transfer_type", "needs a min_transfer_time", "rows"
    )
    seconds = np.where(kinds == _FORBIDDEN, -1, np.minimum(seconds, MAX_SECONDS))

    platforms: dict[int, list[int]] = {}
    for stop, station in enumerate(stops.rows["station"].tolist()):
        platforms.setdefault(station, []).append(stop)
    listed = zip(*(rows.sound(column).tolist() for column in (*ends, seconds)), strict=True)
    ruled: dict[tuple[int, int], int] = {}
    for source, target, takes in sorted(
        listed, key=lambda row: (row[0] not in platforms, row[1] not in platforms)
    ):
        for first in platforms.get(source, [source]):
            ruled |= {(first, second): takes for second in platforms.get(target, [target])}
    return np.array([(*pair, takes) for pair, takes in sorted(ruled.items())], TRANSFER)
