"""The calls of a feed's trips, each with both its times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.importers.gtfs.feed import BROKEN, MISSING, Feed, Rows, seconds_of, whole_number
from byway.importers.gtfs.stops import Stops
from byway.transit.layout import CALL, MAX_SECONDS, TIMES

_DAY = 86400
_FORBIDDEN = 1

Whole = NDArray[np.int64]


class Calls(NamedTuple):
    """Trip by trip, in order."""

    trips: Whole
    """Those that are sound, and have two calls or more."""
    first: Whole
    calls: NDArray[np.void]
    times: NDArray[np.void]
    """They count from the trip's `starts`."""
    starts: Whole


def read_calls(feed: Feed, trips: dict[str, int], stops: Stops) -> Calls:
    columns = "trip_id arrival_time departure_time stop_id stop_sequence"
    rows = feed.rows("stop_times.txt", columns)
    trip, stop = rows.refer("trip_id", trips), rows.refer("stop_id", stops.ids)
    sequence = rows.read("stop_sequence", whole_number)
    rows.skip(sequence < 0, "stop_sequence", "is not a whole number")
    given = [rows.read(f"{end}_time", seconds_of) for end in ("arrival", "departure")]
    for end, times in zip(("arrival", "departure"), given, strict=True):
        is_wrong = (times == BROKEN) | (times > MAX_SECONDS - _DAY)
        rows.skip(is_wrong, f"{end}_time", "is not a time like 07:40:00, within six days")

    order = np.flatnonzero(rows.is_sound)
    order = order[np.argsort((trip << 32 | sequence)[order], kind="stable")]
    is_repeated = np.append(False, (np.diff(trip[order]) == 0) & (np.diff(sequence[order]) == 0))
    _skip(rows, order[is_repeated], "stop_sequence", "is given twice in its trip", "rows")
    order = order[~is_repeated]
    arrival, departure = given[0][order], given[1][order]
    arrival = np.where(arrival == MISSING, departure, arrival)
    departure = np.where(departure == MISSING, arrival, departure)

    first = np.append(np.flatnonzero(np.diff(trip[order], prepend=-1)), len(order))
    owner = np.repeat(np.arange(len(first) - 1), np.diff(first))
    is_sound = np.diff(first) > 1

    def drop_trips(calls: Whole, column: str, cause: str) -> None:
        calls = calls[is_sound[owner[calls]]]
        calls = calls[np.unique(owner[calls], return_index=True)[1]]
        is_sound[owner[calls]] = False
        if len(calls) and not is_sound.any():
            raise rows.table.fault(int(order[calls[0]]), column, cause)
        _skip(rows, order[calls], column, cause, "trips")

    ends = np.concatenate([first[:-1], first[1:] - 1])
    drop_trips(ends[arrival[ends] == MISSING], "arrival_time", "is blank at an end of its trip")
    known = np.flatnonzero(arrival != MISSING)
    times = _past_midnight(
        np.column_stack([arrival, departure])[known].ravel(), owner[known].repeat(2)
    )
    falls = np.flatnonzero((np.diff(times) < 0) & (np.diff(owner[known].repeat(2)) == 0)) + 1
    too_late = np.flatnonzero(times > MAX_SECONDS)
    drop_trips(
        known[np.append(falls, too_late) // 2], "departure_time", "makes its trip go back in time"
    )
    if not is_sound.any():
        raise rows.table.error("no trip has two calls")
    arrival[known], departure[known] = times[0::2], times[1::2]
    if len(known) < len(order):
        along = _distances(
            rows.numbers("shape_dist_traveled")[order], stops.rows[stop[order]], owner
        )
        _interpolate(arrival, departure, known, along)

    is_kept, starts = is_sound[owner], departure[first[:-1]]
    order, since = order[is_kept], starts[owner[is_kept]]
    allowed = (
        rows.read(name, whole_number)[order] != _FORBIDDEN
        for name in ("pickup_type", "drop_off_type")
    )
    relative = arrival[is_kept] - since, departure[is_kept] - since, sequence[order]
    return Calls(
        trip[order][(first := np.append(0, np.cumsum(np.diff(first)[is_sound])))[:-1]],
        first,
        np.rec.fromarrays([stop[order], *allowed], CALL).view(np.ndarray),
        np.rec.fromarrays(relative, TIMES).view(np.ndarray),
        starts[is_sound],
    )


def _skip(rows: Rows, numbers: Whole, column: str, cause: str, what: str) -> None:
    is_wrong = np.zeros(len(rows), bool)
    is_wrong[numbers] = True
    rows.skip(is_wrong, column, cause, what)


def _past_midnight(times: Whole, owner: Whole) -> Whole:
    """Some feeds go on from 23:59 with 00:01, where they mean 24:01."""
    begins = np.diff(owner, prepend=-1) != 0
    wraps = np.cumsum((np.diff(times, prepend=0) < -_DAY // 2) & ~begins)
    return np.asarray(times + _DAY * (wraps - np.maximum.accumulate(wraps * begins)))


def _distances(
    given: NDArray[np.float64], stops: NDArray[np.void], owner: Whole
) -> NDArray[np.float64]:
    """Rising over all calls: by the feed's figures where a trip has them all, or else straight."""
    lats, lons = stops["lat"].astype(float), stops["lon"].astype(float)
    straight = np.hypot(np.diff(lats), np.diff(lons) * np.cos(np.radians(lats[1:] / 1e7)))
    steps, is_within = np.diff(given), np.diff(owner) == 0
    lacks = np.bincount(owner[1:], is_within & ~(steps >= 0), owner[-1] + 1) > 0
    steps = np.where(lacks[owner[1:]], straight, steps) * is_within
    lengths = np.bincount(owner[1:], np.nan_to_num(steps), owner[-1] + 1)[owner[1:]]
    # Each trip counts about 1, so that no long one takes the precision of those after it.
    return np.append(0, np.cumsum(np.nan_to_num(steps) / np.maximum(lengths, 1e-9) + 1e-6))


def _interpolate(
    arrival: Whole, departure: Whole, known: Whole, along: NDArray[np.float64]
) -> None:
    blank = np.flatnonzero(arrival == MISSING)
    following = np.minimum(np.searchsorted(known, blank), len(known) - 1)
    before, after = known[following - 1], known[following]
    share = (along[blank] - along[before]) / np.maximum(along[after] - along[before], 1e-9)
    times = departure[before] + np.clip(share, 0, 1) * (arrival[after] - departure[before])
    arrival[blank] = departure[blank] = np.rint(times)
