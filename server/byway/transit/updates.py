"""Reads GTFS-Realtime trip updates: delays, skipped stops and cancellations."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError
from google.transit.gtfs_realtime_pb2 import FeedHeader, FeedMessage, TripDescriptor, TripUpdate

from byway.errors import FileError
from byway.importers.gtfs.calendars import day_of
from byway.importers.gtfs.feed import seconds_of
from byway.transit import layout
from byway.transit.timetable import DAY, Change, Timetable

MAX_BYTES = 256 << 20
_Call = TripUpdate.StopTimeUpdate
_GONE = TripDescriptor.CANCELED, TripDescriptor.DELETED
_KEPT = TripDescriptor.SCHEDULED, TripDescriptor.UNSCHEDULED


class TripUpdates:
    def __init__(self, name: str, content: bytes, timetable: Timetable) -> None:
        if len(content) > MAX_BYTES:
            raise FileError(f"{name}: its trip updates are larger than {MAX_BYTES >> 20} MiB")
        try:
            message = FeedMessage.FromString(content)
        except DecodeError:
            raise FileError(f"{name}: cut off, or not valid GTFS-Realtime") from None
        if message.header.incrementality == FeedHeader.DIFFERENTIAL:
            raise FileError(f"{name}: it is DIFFERENTIAL, and a live file must be the whole truth")
        self._timetable, self._now = timetable, message.header.timestamp
        self._services_on = functools.lru_cache(16)(timetable.services_on)
        self._stop_ids = timetable.texts("stop.ids")
        self._trips: dict[str, list[int]] = {}
        for trip, own in enumerate(timetable.texts("trip.ids")):
            self._trips.setdefault(own, []).append(trip)
        self._first_run = np.searchsorted(
            timetable.runs["trip"], np.arange(len(timetable.trips) + 1)
        )

        self.changes: dict[tuple[int, int | None], Change] = {}
        entities = (one for one in message.entity if one.HasField("trip_update"))
        updates = [one.trip_update for one in entities if not one.is_deleted]
        self.count, self.unmatched = len(updates), list[str]()
        for update in updates:
            self.changes |= (found := dict(self._changes(update)))
            self.unmatched += [] if found else [str(update.trip.trip_id)]

    def _changes(self, update: Any) -> Iterator[tuple[tuple[int, int | None], Change]]:
        timetable, named = self._timetable, update.trip
        is_known = named.schedule_relationship in (*_GONE, *_KEPT)
        for trip in self._trips.get(named.trip_id, ()) if is_known else ():
            runs = [*range(*self._first_run[trip : trip + 2])]
            if runs[1:]:  # one of a frequency
                leaves = seconds_of(str(named.start_time))
                runs = [run for run in runs if timetable.runs["start"][run] == leaves]
            for run, day in [(one, on) for one in runs for on in self._days(update, trip, one)]:
                if named.schedule_relationship in _GONE:
                    yield (run, day), Change(())
                elif change := self._change(update, trip, run, day):
                    yield (run, day), change

    def _days(self, update: Any, trip: int, run: int) -> list[int | None]:
        """The service day that is meant: that named, or else that of the nearest such run."""
        timetable, own = self._timetable, self._timetable.trips[trip]
        events = (
            event for call in update.stop_time_update for event in (call.arrival, call.departure)
        )
        moment = next((event.time for event in events if event.time), update.timestamp or self._now)
        if not (update.trip.start_date or moment):
            return [None]
        days = (
            [day_of(str(update.trip.start_date))]
            if update.trip.start_date
            else range(moment // DAY - 2, moment // DAY + 2)
        )
        middle = int(timetable.runs["start"][run]) + int(timetable.lengths[trip]) // 2
        running = [
            day for day in days if 0 <= day < 10**6 and self._services_on(day)[own["service"]]
        ]
        running.sort(key=lambda day: abs(timetable.start_of(day, own["feed"]) + middle - moment))
        return [*running[:1]]

    def _list(self, name: str, what: str, kind: Any, index: int) -> Any:
        first, last = self._timetable.rows(f"{name}.first", np.uint32)[index : index + 2]
        return self._timetable.rows(f"{name}.{what}", kind)[first:last]

    def _change(self, update: Any, trip: int, run: int, day: int | None) -> Change | None:
        """A delay holds from its call on, until another is given."""
        timetable, own = self._timetable, self._timetable.trips[trip]
        times = self._list("profile", "times", layout.TIMES, own["profile"]).tolist()
        stops = self._list("pattern", "calls", layout.CALL, own["pattern"])["stop"].tolist()
        sequences, ids = [call[2] for call in times], [self._stop_ids[stop] for stop in stops]
        planned = [seconds for call in times for seconds in call[:2]]
        leaves = timetable.start_of(day or 0, own["feed"]) + int(timetable.runs["start"][run])
        given: dict[int, int] = {0: update.delay} if update.HasField("delay") else {}
        is_skipped, position = [False] * len(stops), -1
        for call in update.stop_time_update:
            if call.HasField("stop_sequence") and call.stop_sequence in sequences:
                position = sequences.index(call.stop_sequence)
            elif call.stop_id in ids[position + 1 :]:
                position = ids.index(call.stop_id, position + 1)
            else:
                continue
            is_skipped[position] = call.schedule_relationship == _Call.SKIPPED
            for at, event in enumerate((call.arrival, call.departure), 2 * position):
                if call.schedule_relationship == _Call.NO_DATA:
                    given[at] = 0
                elif not is_skipped[position] and (event.time or event.HasField("delay")):
                    given[at] = event.time - leaves - planned[at] if event.time else event.delay
        if (update.stop_time_update and position < 0) or any(abs(d) > DAY for d in given.values()):
            return None
        for at in [at for at in given if at % 2 and at - 1 not in given]:
            given[at - 1] = given[at]  # a vehicle that leaves late is taken to have come late
        live, delay = [], 0
        for at, seconds in enumerate(planned):
            live.append(seconds + (delay := given.get(at, delay)))
        # A run that is early was so before; and no call comes before the one before it.
        known = min(given, default=0)
        live[:known] = [min(seconds, live[known]) for seconds in live[:known]]
        rising = itertools.accumulate(live, max)
        return Change([a - b for a, b in zip(rising, planned, strict=True)], is_skipped)
