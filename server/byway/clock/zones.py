"""A graph's local time. A *moment* is a count of microseconds since 1970."""

import contextlib
import functools
import importlib.resources
import re
import zoneinfo
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import SupportsFloat

from byway.errors import InvalidQueryError, quoted

_MICROSECOND = timedelta(microseconds=1)
_EPOCH = datetime(1970, 1, 1)
_DAY = timedelta(days=1) // _MICROSECOND
_YEARS = range(1972, 2200)
# These stand for another country's zone, whose clocks are the same.
_ALIASES_ABROAD = {"Iceland": "IS", "EST": "US", "Atlantic/Jan_Mayen": "SJ", "America/Virgin": "VI"}
_ALIASES_ABROAD |= {"Africa/Asmera": "ER", "Africa/Timbuktu": "ML", "America/Coral_Harbour": "CA"}
TIME_OF_DAY = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


@dataclass(frozen=True)
class Zone:
    """Without a name, its clocks never change."""

    name: str = ""
    centre: tuple[float, float] | None = None

    @classmethod
    def of(cls, name: str, centre: Iterable[SupportsFloat] | None) -> "Zone":
        """Without a name, that of the zone in which the centre, a latitude and longitude, lies."""
        if centre is None:
            return cls(name)
        lat, lon = map(float, centre)
        if not name:
            import tzfpy  # its outlines take a while to load

            name = tzfpy.get_tz(lon, lat)
        return cls(name if is_zone(name) else "", (lat, lon))

    @property
    def rules(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.name or "UTC")

    @property
    def country(self) -> str | None:
        """A zone such as CET or UTC spans many countries, so the map's middle decides."""
        countries = _countries_of_zones()
        return countries.get(self.name) or countries.get(Zone.of("", self.centre).name)

    def local(self, moment: int) -> datetime:
        return (_EPOCH + moment * _MICROSECOND).replace(tzinfo=UTC).astimezone(self.rules)

    def spell(self, moment: int) -> str:
        """Rounded up to the millisecond, so that a route is in time for its own arrival."""
        return _spelled(self.name, -(-moment // 1000) * 1000)

    def read(self, text: str, field: str, day: date | None = None) -> int:
        """A time alone is on that `day`, or else the next such time.

        Of an hour that comes twice, the first is meant.
        """
        if text == "now":
            return moment_of(datetime.now(UTC).replace(microsecond=0), timedelta())
        given = None
        if parts := TIME_OF_DAY.fullmatch(text):
            hours, minutes, seconds = (int(part or 0) for part in parts.groups())
            since_midnight = timedelta(hours=hours, minutes=minutes, seconds=seconds)
            now = datetime.now(self.rules).replace(tzinfo=None, second=0, microsecond=0)
            given = datetime.combine(day or now, time()) + since_midnight
            given += timedelta(days=not day and given < now)
        elif re.match(r"[\d-]{8,10}[T ]\d", text):
            with contextlib.suppress(ValueError):
                given = datetime.fromisoformat(text)
        if not given:
            cause = "is not a date and time, such as 2026-03-02T07:40:00 or 07:40"
        elif given.year not in _YEARS:
            cause = f"is not in the years {_YEARS[0]} to {_YEARS[-1]}"
        elif given.tzinfo and not self.name:
            cause = "has an offset, but the graph has no time zone; build it with --timezone"
        else:
            offset = given.utcoffset() if given.tzinfo else self.rules.utcoffset(given)
            moment = moment_of(given, offset or timedelta())
            if given.tzinfo or self.local(moment).replace(tzinfo=None) == given:
                return moment
            cause = f"does not exist in {self.name}: the clocks go forward then"
        raise InvalidQueryError(f"{quoted(text)} {cause}", field=field)

    def stretches(self, first: int, last: int) -> Iterator[tuple[datetime, datetime, timedelta]]:
        """The local times between two moments, cut where the clocks change; with their offsets."""
        while first < last:
            offset = self._offset(first)
            same = first
            while same < last and self._offset(other := min(same + _DAY, last)) == offset:
                same = other
            while other - same > 1:
                middle = (same + other) // 2
                same, other = (middle, other) if self._offset(middle) == offset else (same, middle)
            since, until = (_EPOCH + end * _MICROSECOND + offset for end in (first, other))
            yield since, until, offset
            first = other

    def _offset(self, moment: int) -> timedelta:
        return self.local(moment).utcoffset() or timedelta()


@functools.cache
def _countries_of_zones() -> dict[str, str]:
    """By the zones' names, and by aliases such as US/Eastern."""
    folder = importlib.resources.files("tzdata.zoneinfo")
    listed = re.findall(r"^(\w\w)\t\S+\t(\S+)", (folder / "zone.tab").read_text("utf-8"), re.M)
    countries = {zone: country for country, zone in listed}
    links = re.findall(r"^L (\S+) (\S+)", (folder / "tzdata.zi").read_text("utf-8"), re.M)
    aliases = {
        alias: countries[zone]
        for zone, alias in links
        if zone in countries and not re.fullmatch("[CEMW]ET", alias)
    }
    return aliases | _ALIASES_ABROAD | countries


def moment_of(local: datetime, offset: timedelta) -> int:
    return (local.replace(tzinfo=None) - offset - _EPOCH) // _MICROSECOND


def is_zone(name: str) -> bool:
    try:
        zoneinfo.ZoneInfo(name)
    except (ValueError, LookupError, OSError):
        return False
    return True


@functools.lru_cache(4096)  # timetables name the same minutes again and again
def _spelled(zone: str, moment: int) -> str:
    local = Zone(zone).local(moment)
    precision = "milliseconds" if local.microsecond else "seconds"
    return (local if zone else local.replace(tzinfo=None)).isoformat(timespec=precision)
