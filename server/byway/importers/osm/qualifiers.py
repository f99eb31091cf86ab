"""Tags that qualify others, folded into the plain ones: by vehicle, size and purpose."""

import re
from collections.abc import Iterator

from byway.importers.osm.access import Tags, find_access
from byway.importers.osm.conditions import clauses
from byway.importers.osm.profile import Profile
from byway.importers.osm.values import read_limit

_BY_VEHICLE = ("toll", "maxspeed")
_PURPOSES = ("destination", "delivery")
_SIZE = re.compile(r"([a-z]+) ?([<>]=?) ?(.+)")


def _clauses(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each value of a conditional tag, with the conditions of which any makes it hold."""
    for value, condition in clauses(text):
        yield value, [part.strip() for part in re.split("[;,](?!\\d)", condition)]


class Qualifiers:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._units = {key: unit for unit, keys in profile.limits.values() for key in keys}
        # As `maxweight:hgv` is a limit whatever the profile's vehicle, so is `hgv:conditional`.
        self._others = sorted({key.partition(":")[2] for key in self._units} - {""})
        self._own = [*profile.vehicle, "access"]
        self.keys = {"hov:lanes", *(f"{k}:{v}" for k in _BY_VEHICLE for v in profile.vehicle)}
        self.keys |= {f"{key}:conditional" for key in (*self._own, *self._others, *self._units)}
        self.keys |= {f"{key}:{purpose}" for key in self._units for purpose in _PURPOSES}

    def resolve(self, given: Tags) -> tuple[Tags, Tags]:
        """The tags as they hold for through traffic, and for local traffic."""
        if self.keys.isdisjoint(given):
            return given, given
        through = {**given}
        for key in _BY_VEHICLE:
            for vehicle in reversed(self._profile.vehicle):
                if f"{key}:{vehicle}" in given:
                    through[key] = given[f"{key}:{vehicle}"]
        if {*given.get("hov:lanes", "").split("|")} == {"designated"}:
            through["hov"] = "designated"
        local = {**through}
        for key in self._units:
            exceptions = [given[f"{key}:{p}"] for p in _PURPOSES if f"{key}:{p}" in given]
            for value, conditions in _clauses(given.get(f"{key}:conditional", "")):
                exceptions += [value] * (not {*conditions}.isdisjoint(_PURPOSES))
            if exceptions and key in local:
                local[key] = exceptions[-1]
        for key in self._own:
            self._apply_conditions(key, "", through, local)
            if key in given:
                break
        for key in self._others:
            if key not in self._own:
                self._apply_conditions(key, f":{key}", through, local)
        return through, local

    def _apply_conditions(
        self, key: str, suffix: str, through: dict[str, str], local: dict[str, str]
    ) -> None:
        plain = find_access(through, [key], self._profile, {})
        is_closed = bool(plain and plain.is_closed)
        for value, conditions in _clauses(through.get(f"{key}:conditional", "")):
            if not (access := find_access({key: value}, [key], self._profile, {})):
                continue
            is_open = not access.is_closed and not access.is_for_some
            for condition in conditions:
                if condition in _PURPOSES and is_closed and not access.is_closed:
                    through[key] = local[key] = condition
                limit = self._limit(condition, suffix, "<" if is_open else ">")
                if not limit or (is_open and not is_closed):
                    continue
                for tags in (through, local)[: 1 if access.is_for_some else 2]:
                    tags[limit[0]] = ";".join(filter(None, [tags.get(limit[0]), limit[1]]))
                    if is_open:
                        tags[key] = value

    def _limit(self, condition: str, suffix: str, sign: str) -> tuple[str, str] | None:
        """The tag that says the same, if the condition is on one size alone."""
        if not (size := _SIZE.fullmatch(condition)) or size[2][0] != sign:
            return None
        key = f"max{size[1].removeprefix('max')}{suffix}"
        try:
            most = read_limit(size[3], self._units[key])
        except (KeyError, ValueError):
            return None
        return key, f"{most - 1e-6 * (size[2] in ('<', '>=')):.6f}"
