"""The days on which a feed's services run."""

import contextlib
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.gtfs.feed import BROKEN, Feed, Rows, whole_number
from byway.transit.layout import EXCEPTION, WEEK

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_ADDED, _REMOVED = 1, 2


class Services(NamedTuple):
    ids: dict[str, int]
    weeks: NDArray[np.void]
    exceptions: NDArray[np.void]

    def span(self, used: NDArray[np.uint32]) -> tuple[int, int] | None:
        """The first and the last day of these services."""
        weeks, added = self.weeks[np.unique(used)], self.exceptions[self.exceptions["runs"] > 0]
        weeks = weeks[(weeks["weekdays"] > 0) & (weeks["first"] <= weeks["last"])]
        days = np.concatenate(
            [weeks["first"], weeks["last"], added["day"][np.isin(added["service"], used)]]
        )
        return (int(days.min()), int(days.max())) if len(days) else None


def day_of(text: str) -> int:
    """Since 1970."""
    with contextlib.suppress(ValueError):
        return max((date.fromisoformat(text) - date(1970, 1, 1)).days, 0)
    return BROKEN


def _days(rows: Rows, column: str) -> NDArray[np.int64]:
    rows.skip((days := rows.read(column, day_of)) == BROKEN, column, "is not a date like 20260302")
    return days


def read_services(feed: Feed) -> Services:
    weekly = feed.rows(
        "calendar.txt", f"service_id {_WEEKDAYS} start_date end_date", is_required=False
    )
    dated = feed.rows("calendar_dates.txt", "service_id date exception_type", is_required=False)
    if not len(weekly) and not len(dated):
        raise FileError(
            f"{feed.path}: calendar.txt and calendar_dates.txt are both missing, or empty"
        )
    weekdays = np.zeros(len(weekly), np.int64)
    for bit, column in enumerate(_WEEKDAYS.split()):
        runs = weekly.read(column, whole_number)
        weekly.skip((runs == BROKEN) | (runs > 1), column, "is neither 0 nor 1")
        weekdays |= (runs == 1) << bit
    ends = _days(weekly, "start_date"), _days(weekly, "end_date")
    ids = weekly.ids("service_id")
    regular = np.rec.fromarrays([*map(weekly.sound, (*ends, weekdays))], WEEK)

    kinds, days = dated.read("exception_type", whole_number), _days(dated, "date")
    dated.skip((kinds != _ADDED) & (kinds != _REMOVED), "exception_type", "is neither 1 nor 2")
    services = dated.read(
        "service_id", lambda text: ids.setdefault(text, len(ids)) if len(dated) else 0
    )
    weeks = np.zeros(len(ids), WEEK)
    weeks[: len(regular)] = regular
    exceptions = np.rec.fromarrays(
        [*map(dated.sound, (services, days, kinds == _ADDED))], EXCEPTION
    )
    return Services(ids, weeks, exceptions)
