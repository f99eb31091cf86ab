"""The timetables of an open graph file: its stops by id and name, and what runs on which day."""

import functools
import zoneinfo
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway._native import NAMESAKE_METRES, GraphFile, Service, Site, TransitNetwork
from byway.errors import InvalidQueryError, quoted, unknown
from byway.transit import layout
from byway.v1.transit_pb2 import FeedInfo
from byway_common.geometry import metres_along
from byway_common.headers import plain

DAY = 86400
_EPOCH = date(1970, 1, 1)
_MAX_DAY = (date(9000, 1, 1) - _EPOCH).days
_MAX_LISTED = 5


class Change(NamedTuple):
    """A run's live state."""

    delays: Sequence[int]
    """Of the arrival and the departure at each call. A run that is cancelled has none."""
    is_skipped: Sequence[bool] = ()


Changes: TypeAlias = Mapping[tuple[int, int | None], Change]
"""By run and service day. Without a day, it holds on every one."""


def _spelled(day: int) -> str:
    return (_EPOCH + timedelta(min(day, _MAX_DAY))).isoformat()


class Timetable:
    """Days count from 1970, and moments here are whole seconds since then."""

    def __init__(self, file: GraphFile) -> None:
        self._file, self.network = file, TransitNetwork(file)
        self.stops, self.trips = self.rows("stops", layout.STOP), self.rows("trips", layout.TRIP)
        self.runs = self.rows("runs", layout.RUN)
        self._weeks = self.rows("service.weeks", layout.WEEK)
        self._exceptions = self.rows("service.exceptions", layout.EXCEPTION)
        self._dates = self.rows("feed.dates", np.int32).reshape(-1, 2).tolist()
        self._zones = [*map(zoneinfo.ZoneInfo, self.texts("feed.zones"))]
        ends = self.rows("profile.first", np.uint32)[1:][self.trips["profile"]] - 1
        self.lengths = self.rows("profile.times", layout.TIMES)["arrival"][ends]
        """Of each trip."""
        self._run_ends = self.runs["start"] + self.lengths[self.runs["trip"]]
        self._longest_day = max(int(self._run_ends.max(initial=0)), DAY)
        self._spans = [
            (
                self.start_of(first, feed),
                self.start_of(min(last, _MAX_DAY), feed) + self._longest_day,
            )
            for feed, (first, last) in enumerate(self._dates)
        ]

    def rows(self, name: str, kind: Any) -> NDArray[Any]:
        return np.asarray(self._file.section(f"transit.{name}").view(kind))

    def texts(self, name: str) -> list[str]:
        return self._file.strings(f"transit.{name}")

    def describe(self) -> Iterator[FeedInfo]:
        for feed, name in enumerate(self.texts("feed.names")):
            modes = np.unique(own := self.trips["mode"][self.trips["feed"] == feed])
            yield FeedInfo(
                name=name,
                first_date=_spelled(self._dates[feed][0]),
                last_date=_spelled(self._dates[feed][1]),
                stop_count=int((self.stops["feed"] == feed).sum()),
                trip_count=len(own),
                modes=[layout.MODES[mode] for mode in modes],
            )

    def require_covers(self, moment: float, field: str) -> None:
        if not any(first <= moment <= last for first, last in self._spans):
            feeds = (
                f"{one.name} from {one.first_date} to {one.last_date}" for one in self.describe()
            )
            raise InvalidQueryError(
                f"no timetable holds then; it covers {', and '.join(feeds)}", field=field
            )

    def start_of(self, day: int, feed: int) -> int:
        """Twelve hours before noon, which is not midnight when the clocks change."""
        noon = datetime.combine(_EPOCH + timedelta(day), time(12), self._zones[feed])
        return round(noon.astimezone(UTC).timestamp()) - DAY // 2

    def services_on(self, day: int) -> NDArray[np.bool_]:
        weeks, exceptions = self._weeks, self._exceptions[self._exceptions["day"] == day]
        runs = (
            (weeks["first"] <= day)
            & (day <= weeks["last"])
            & (weeks["weekdays"] >> (day + 3) % 7 & 1 > 0)
        )
        runs[exceptions["service"]] = exceptions["runs"]
        return np.asarray(runs)

    def service(
        self,
        changes: Changes,
        first: int,
        last: int,
        modes: Collection[int],
        is_for_wheelchair: bool,
    ) -> Service:
        """All that is on its way between two moments."""
        trips, of_runs = self.trips, self.runs["trip"]
        is_allowed = np.isin(trips["mode"], [*modes]) & ~(
            is_for_wheelchair & (trips["is_inaccessible"] > 0)
        )
        chosen, starts, changed = list[Any](), list[Any](), list[Any]()
        # A late run is still on its way.
        for day in range((first - self._longest_day) // DAY - 2, last // DAY + 2):
            start = np.array([self.start_of(day, feed) - first for feed in range(len(self._zones))])
            start = start[trips["feed"]][of_runs]
            is_running = (is_allowed & self.services_on(day)[trips["service"]])[of_runs]
            is_wanted = (start + self._run_ends >= 0) & (start + self.runs["start"] <= last - first)
            live = {
                run: one
                for (run, on), one in changes.items()
                if on in (day, None) and is_running[run]
            }
            is_wanted[[*live]] = [bool(change.delays) for change in live.values()]
            runs, before = np.flatnonzero(is_running & is_wanted), sum(map(len, chosen))
            changed += [
                (before + int(np.searchsorted(runs, run)), *one)
                for run, one in live.items()
                if one.delays
            ]
            chosen.append(runs)
            starts.append(start[runs])
        listed = np.concatenate(chosen), np.concatenate(starts)
        return Service(self.network, first * 10**6, *listed, changed, is_for_wheelchair)

    @functools.cached_property
    def _stop_ids(self) -> list[str]:
        return self.texts("stop.ids")

    @functools.cached_property
    def _stops_by_id(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        feeds = self.texts("feed.names")
        for stop, (own, feed) in enumerate(
            zip(self._stop_ids, self.stops["feed"].tolist(), strict=True)
        ):
            found.setdefault(own, []).append(stop)
            found.setdefault(f"{feeds[feed]}:{own}", []).append(stop)
        return found

    @functools.cached_property
    def _stops_by_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        names = [" ".join(plain(name).split()) for name in self.texts("stop.names")]
        for stop, name in enumerate(self.stops["name"].tolist()):
            found.setdefault(names[name], []).append(stop)
        return found

    def find(self, text: str, field: str) -> tuple[Site, bool]:
        """By its id, or else its name. The second result tells whether it is near a road."""
        if stops := self._stops_by_id.get(text):
            if not stops[1:]:
                return self.network.site(stops[0], False)
            cause = "is the id of stops in several feeds"
        elif stops := self._stops_by_name.get(" ".join(plain(text).split())):
            points = np.column_stack([self.stops[axis][stops] / 1e7 for axis in ("lat", "lon")])
            if all(metres_along(np.array([points[0], at]))[1] < NAMESAKE_METRES for at in points):
                return self.network.site(stops[0], True)
            cause = "is the name of stops that lie far apart"
        else:
            raise unknown(field, "stop", text, self.texts("stop.names"))
        feeds, shown = self.texts("feed.names"), self.stops[stops[:_MAX_LISTED]].tolist()
        listed = (
            f"{feeds[feed]}:{self._stop_ids[stop]} (at {lat / 1e7:.4f}, {lon / 1e7:.4f})"
            for stop, (lat, lon, _, _, feed, _) in zip(stops, shown, strict=False)
        )
        raise InvalidQueryError(
            f"{quoted(text)} {cause}; give one of {', '.join(listed)}", field=field
        )
