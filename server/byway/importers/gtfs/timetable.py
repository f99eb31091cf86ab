"""Joins any number of feeds into the one timetable of a graph file."""

import itertools
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.clock.zones import is_zone
from byway.errors import FileError
from byway.importers.gtfs.calendars import read_services
from byway.importers.gtfs.feed import MISSING, Feed, seconds_of, whole_number
from byway.importers.gtfs.stop_times import Calls, read_calls
from byway.importers.gtfs.stops import read_stops, read_transfers
from byway.importers.network import NO_INDEX, TEXT, Network, Places, offsets
from byway.importers.options import ImportOptions
from byway.transit.layout import MAX_SECONDS, MODES, RUN, TRIP

_MAX_RUNS = 50_000_000
_REACH_METRES = 500
# An extended type that is not listed counts as its hundred.
_MODE_OF_TYPE = dict(zip((0, 1, 2, 3, 4, 5, 6, 7, 11, 12), MODES, strict=True))
_MODE_OF_TYPE |= dict.fromkeys((100, 300), "rail") | dict.fromkeys((400, 500, 600), "subway")
_MODE_OF_TYPE |= dict.fromkeys((200, 700, 1500, 1600, 1700), "bus")
_MODE_OF_TYPE |= dict.fromkeys((1000, 1200), "ferry") | dict.fromkeys((1100, 1300), "aerial_lift")
_MODE_OF_TYPE |= {
    405: "monorail",
    800: "trolleybus",
    900: "tram",
    1400: "funicular",
    1701: "cable_tram",
}


def _mode_of(text: str) -> int:
    kind = whole_number(text)
    name = _MODE_OF_TYPE.get(kind) or (kind >= 100 and _MODE_OF_TYPE.get(kind // 100 * 100))
    return MODES.index(name) if name else MISSING


class _Timetable:
    def __init__(self) -> None:
        self.texts: defaultdict[str, list[str]] = defaultdict(list)
        self.arrays: defaultdict[str, list[NDArray[Any]]] = defaultdict(list)
        """Both by the name of their section."""
        self._numbers: defaultdict[str, dict[Any, int]] = defaultdict(dict)

    def _count(self, name: str) -> int:
        return sum(map(len, self.arrays[name]))

    def _number(self, name: str, values: Iterable[Any]) -> list[int]:
        """Equal ones share an entry."""
        known = self._numbers[name]
        return [known.setdefault(value, len(known)) for value in values]

    def add(self, feed: Feed) -> None:
        agencies = self._add_agencies(feed)
        first_stop, stops = self._count("stops"), read_stops(feed)
        transfers = read_transfers(feed, stops)
        first_line, (lines, modes) = len(self.texts["line.names"]), self._add_lines(feed, agencies)
        first_service, services = self._count("service.weeks"), read_services(feed)

        rows = feed.rows("trips.txt", "route_id service_id trip_id")
        line, service = rows.refer("route_id", lines), rows.refer("service_id", services.ids)
        ids = rows.ids("trip_id")
        calls = read_calls(feed, ids, stops)
        kept = np.flatnonzero(rows.is_sound)[calls.trips]
        names, signs, shapes = map(rows.texts, ("trip_id", "trip_headsign", "shape_id"))
        ends = calls.calls["stop"][calls.first[1:] - 1].tolist()
        trips = np.zeros(len(kept), TRIP)
        trips["headsign"] = self._number(
            "headsigns",
            (signs[row] or stops.names[end] for row, end in zip(kept.tolist(), ends, strict=True)),
        )
        trips["shape"] = self._add_shapes(feed, [shapes[row] for row in kept.tolist()])
        trips["line"], trips["mode"] = first_line + line[kept], modes[line[kept]]
        trips["is_inaccessible"] = rows.read("wheelchair_accessible", whole_number)[kept] == 2
        trips["service"], trips["feed"] = first_service + service[kept], self._count("feed.dates")
        calls.calls["stop"] += first_stop
        for name, values in (("pattern", calls.calls), ("profile", calls.times)):
            whole, bounds = values.tobytes(), (calls.first * values.itemsize).tolist()
            trips[name] = self._number(name, (whole[a:b] for a, b in itertools.pairwise(bounds)))
        own_ids = [names[row] for row in kept.tolist()]
        self._add_runs(feed, calls, ids)
        if not (span := services.span(service[kept].astype(np.uint32))):
            raise FileError(f"{feed.path}: by its calendars, no trip runs on any day")

        stops.rows["name"] = self._number("stop.names", stops.names)
        stops.rows["feed"] = self._count("feed.dates")
        stops.rows["station"][stops.rows["station"] != NO_INDEX] += first_stop
        transfers["source"] += first_stop
        transfers["target"] += first_stop
        services.exceptions["service"] += first_service
        added: dict[str, Any] = {"stops": stops.rows, "transfers": transfers, "trips": trips}
        added |= {"service.weeks": services.weeks, "service.exceptions": services.exceptions}
        for name, array in (added | {"feed.dates": np.array([span], np.int32)}).items():
            self.arrays[name].append(array)
        self.texts["stop.ids"] += stops.ids
        self.texts["stop.platforms"] += stops.platforms
        self.texts["trip.ids"] += own_ids
        dates = " to ".join(str(np.datetime64(day, "D")) for day in span)
        feed.options.inform(f"{feed.path}: {len(stops.ids):,} stops, {len(trips):,} trips, {dates}")

    def _add_agencies(self, feed: Feed) -> dict[str, str]:
        rows = feed.rows("agency.txt", "agency_timezone")
        zones = rows.texts("agency_timezone")
        rows.table.refuse("agency_timezone", ~np.array([*map(is_zone, zones)]), "is no time zone")
        self.texts["feed.zones"].append(zones[0])
        stem, names = feed.path.resolve().name.removesuffix(".zip"), self.texts["feed.names"]
        names.append(stem if stem not in names else f"{stem}-{len(names) + 1}")
        return dict(zip(rows.texts("agency_id"), rows.texts("agency_name"), strict=True))

    def _add_lines(self, feed: Feed, agencies: dict[str, str]) -> tuple[dict[str, int], Any]:
        rows = feed.rows("routes.txt", "route_id route_type")
        rows.skip(
            (modes := rows.read("route_type", _mode_of)) == MISSING, "route_type", "is unknown"
        )
        ids, usual = rows.ids("route_id"), next(iter(agencies.values()))
        names = zip(
            *map(rows.texts, ("route_short_name", "route_long_name", "route_id")), strict=True
        )
        self.texts["line.names"] += rows.sound([short or long or own for short, long, own in names])
        self.texts["line.colors"] += rows.sound(rows.texts("route_color"))
        self.texts["line.agencies"] += [
            agencies.get(one, usual) for one in rows.sound(rows.texts("agency_id"))
        ]
        return ids, rows.sound(modes)

    def _add_shapes(self, feed: Feed, wanted: Sequence[str]) -> list[int]:
        """The number of each trip's shape. Only those that are used are kept."""
        columns = "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence"
        rows, first = (
            feed.rows("shapes.txt", columns, is_required=False),
            self._count("shape.sizes"),
        )
        used = {name: index for index, name in enumerate(dict.fromkeys(wanted))}
        shape = rows.read("shape_id", lambda text: used.get(text, MISSING))
        rows.is_sound &= shape != MISSING
        lats, lons, order = map(rows.numbers, columns.split()[1:])
        is_point = (np.abs(lats) <= 90) & (np.abs(lons) <= 180) & ~np.isnan(order)
        rows.skip(~is_point, "shape_pt_lat", "is not a position with its number", "rows")
        kept = np.flatnonzero(rows.is_sound)
        kept = kept[np.lexsort((order[kept], shape[kept]))]
        points = np.rint(np.column_stack([lats[kept], lons[kept]]) * 1e7).astype(np.int32)
        self.arrays["shape.points"].append(points)
        self.arrays["shape.sizes"].append(np.bincount(shape[kept], minlength=len(used)))
        return [first + used[name] for name in wanted]

    def _add_runs(self, feed: Feed, calls: Calls, ids: dict[str, int]) -> None:
        columns = "trip_id start_time end_time headway_secs"
        rows, numbers = (
            feed.rows("frequencies.txt", columns, is_required=False),
            np.full(len(ids) + 1, MISSING),
        )
        numbers[calls.trips] = np.arange(len(calls.trips))
        trip = numbers[rows.read("trip_id", lambda text: ids.get(text, MISSING))]
        rows.skip(trip == MISSING, "trip_id", "is unknown, or was skipped", "rows")
        is_single = ~np.isin(np.arange(len(calls.trips)), trip)
        first, last = (rows.read(f"{end}_time", seconds_of) for end in ("start", "end"))
        for column, times in ("start_time", first), ("end_time", last):
            rows.skip(
                (times < 0) | (times > MAX_SECONDS), column, "is not a time like 07:40:00", "rows"
            )
        headway = rows.read("headway_secs", whole_number)
        rows.skip(headway <= 0, "headway_secs", "is not a whole number above 0", "rows")
        trip, first, last, headway = map(rows.sound, (trip, first, last, headway))
        counts = np.maximum(-((first - last) // headway), 0)
        if self._count("runs") + counts.sum() > _MAX_RUNS:
            raise rows.table.error(f"it makes over {_MAX_RUNS:,} departures")
        steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        trips = np.append(np.flatnonzero(is_single), trip.repeat(counts)) + self._count("trips")
        starts = np.append(
            calls.starts[is_single], first.repeat(counts) + steps * headway.repeat(counts)
        )
        self.arrays["runs"].append(np.unique(np.rec.fromarrays([trips, starts], RUN)))

    def sections(self) -> dict[str, NDArray[Any] | Sequence[str]]:
        found: dict[str, Any] = {name: np.concatenate(own) for name, own in self.arrays.items()}
        found |= self.texts | {"modes": MODES, "shape.first": offsets(found.pop("shape.sizes"))}
        found |= {name: [*self._numbers[name]] for name in ("stop.names", "headsigns")}
        for name, what, size in ("pattern", "calls", 8), ("profile", "times", 12):
            lists = self._numbers[name]
            found[f"{name}.first"] = offsets(np.array([len(one) // size for one in lists]))
            found[f"{name}.{what}"] = np.frombuffer(b"".join(lists), np.uint8)
        return found


def add_timetables(network: Network, paths: Sequence[Path], options: ImportOptions) -> None:
    if network.points is None:
        raise FileError(f"{paths[0]}: a timetable needs a graph with coordinates; give --nodes")
    if "time" not in network.costs:
        raise FileError(f"{paths[0]}: a timetable needs a cost called time, for the walks")
    if network.traveller[:1] == ("driving",) and not options.profile:
        options.note("the walks will be drives, on a map for cars; build with --profile foot")
    timetable = _Timetable()
    for path in dict.fromkeys(paths):
        timetable.add(Feed(path, options))
    network.transit = sections = timetable.sections()
    network.timezone = options.timezone or timetable.texts["feed.zones"][0]
    network.places.append(_as_places(sections, network, options))


def _as_places(sections: Any, network: Network, options: ImportOptions) -> Places:
    """The stations and lone stops on the map, as the category `transit_stop`."""
    stops, degrees = sections["stops"], network.known_degrees() * 1e7
    points = np.column_stack([stops["lat"], stops["lon"]])
    is_inside = ((degrees.min(axis=0) <= points) & (points <= degrees.max(axis=0))).all(axis=1)
    for feed, name in enumerate(sections["feed.names"]):
        if not is_inside[stops["feed"] == feed].any():
            options.note(f"{name}: none of its stops lies on the map")
    kept = np.flatnonzero(is_inside & (stops["station"] == NO_INDEX)).tolist()
    ids = [sections["stop.ids"][stop] for stop in kept]
    names = [sections["stop.names"][name] for name in stops["name"][kept].tolist()]
    feeds = (sections["feed.names"][feed] for feed in stops["feed"][kept].tolist())
    tags = [
        json.dumps({"name": name, "feed": feed}) for name, feed in zip(names, feeds, strict=True)
    ]
    texts = (np.array(own, TEXT) for own in (["transit_stop"] * len(kept), ids, names))
    return Places(
        next(texts),
        next(texts),
        next(texts),
        tags,
        points[kept],
        np.full(len(kept), NO_INDEX, np.uint32),
        _REACH_METRES,
    )
