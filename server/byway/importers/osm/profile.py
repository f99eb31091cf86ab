"""A profile: what a kind of vehicle may use, and how fast. The data is in profiles/."""

import functools
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from byway.errors import FileError
from byway.importers.decoding import read_text
from byway.importers.osm.values import TOLERANCES

_BUILT_IN = Path(__file__).with_name("profiles")
_MAX_TIERS = 8
_MAX_SNAP_PENALTY_METRES = 50

_MOTORING = ("turns", "speed_caps", "delays", "never", "maxspeed_share", "local_access", "ferries")


class TagSet:
    """Tags written as `key=value`, `key=one|other` or `key=*`, each with a figure."""

    def __init__(
        self, patterns: Iterable[tuple[str, float]], unless: "TagSet | None" = None
    ) -> None:
        self._unless = unless
        self.values: dict[str, dict[str, float]] = {}
        for pattern, figure in patterns:
            key, _, values = pattern.partition("=")
            if not values:
                raise ValueError(f"{pattern!r} is not key=value")
            self.values.setdefault(key, {}).update(dict.fromkeys(values.split("|"), figure))

    def of(self, tags: Mapping[str, str]) -> list[float]:
        """The figures of those that match, in the order in which their keys first appear."""
        return [
            figures[tags[key] if tags[key] in figures else "*"]
            for key, figures in self.values.items()
            if key in tags and (tags[key] in figures or ("*" in figures and tags[key] != "no"))
        ]

    def matches(self, tags: Mapping[str, str]) -> bool:
        if self.values.keys().isdisjoint(tags) or not self.of(tags):
            return False
        return not (self._unless and self._unless.matches(tags))

    def matching(self, tags: Mapping[str, str]) -> list[str]:
        return [
            f"{key}={tags[key]}" for key in self.values if key in tags and self.of({key: tags[key]})
        ]

    @property
    def keys(self) -> list[str]:
        return [*self.values, *(self._unless.values if self._unless else ())]


def _tags(patterns: Any) -> TagSet:
    return TagSet((pattern, 1) for pattern in _texts(patterns))


def _label(value: Any) -> TagSet:
    if not isinstance(value, dict):
        return _tags(value)
    _require_keys(value, "tags", "unless")
    return TagSet(((text, 1) for text in _texts(value.get("tags"))), _tags(value.get("unless", [])))


def _figures(table: Any, least: float = 0.1) -> TagSet:
    """A bare word is a value of `highway`."""
    return TagSet((k if "=" in k else f"highway={k}", _amount(v, least)) for k, v in table.items())


def _texts(value: Any) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(text, str) for text in value):
        raise ValueError("it must be a list of texts")
    return value


def _truth(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("it must be true or false")
    return value


def _amount(value: Any, least: float = 0) -> float:
    if type(value) not in (int, float) or not least <= value < 1e6:
        raise ValueError(f"{value!r} is not a number from {least} up")
    return float(value)


_speed = functools.partial(_amount, least=0.1)


def _share(value: Any) -> float:
    if (share := _amount(value, 0.1)) > 2:
        raise ValueError(f"{value!r} is not a share, such as 0.8")
    return share


def _tiers(value: Any) -> list[TagSet]:
    if not isinstance(value, list) or len(value) > _MAX_TIERS:
        raise ValueError(f"it must be a list of up to {_MAX_TIERS} lists of tags")
    return [*map(_tags, value)]


def _snap_penalty(value: Any) -> int:
    if _amount(value) > _MAX_SNAP_PENALTY_METRES:
        raise ValueError(f"{value!r} is more than {_MAX_SNAP_PENALTY_METRES} metres")
    return round(_amount(value))


def _limit(value: Any) -> tuple[str, list[str]]:
    if value.get("unit") not in ("metres", "tonnes", *TOLERANCES):
        raise ValueError("each limit needs the unit metres or tonnes, or slope or kerb")
    return value["unit"], _texts(value.get("keys"))


def _table_of(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda table: {name: read(value) for name, value in table.items()}


def _side(value: Any) -> str:
    if value not in ("auto", "left", "right"):
        raise ValueError("it must be auto, left or right")
    return str(value)


class TurnCosts:
    """In seconds. What the table leaves out is free."""

    def __init__(self, table: Mapping[str, Any]) -> None:
        _require_keys(table, "angles", "with_traffic", "across_traffic", "turning_round", "roads")
        self.angles = _amounts(table, "angles", [0])
        if self.angles != sorted({*self.angles}) or not 0 < len(self.angles) <= 181:
            raise ValueError("angles must rise")
        free = [0] * len(self.angles)
        self.with_traffic = _amounts(table, "with_traffic", free)
        self.across_traffic = _amounts(table, "across_traffic", free)
        if not len(self.with_traffic) == len(self.across_traffic) == len(free):
            raise ValueError("with_traffic and across_traffic need one figure for each angle")
        self.usual = 0.0, _amount(table.get("turning_round", 0))
        """A road's precedence, and the time to turn round on it, unless `roads` has others."""
        self.roads = _table_of(self._read_road)(table.get("roads", {}))

    def _read_road(self, road: Mapping[str, Any]) -> tuple[float, float]:
        _require_keys(road, "precedence", "turning_round")
        turning_round = road.get("turning_round", self.usual[1])
        return _amount(road.get("precedence", 0)), _amount(turning_round)


def _require_keys(table: Mapping[str, Any], *known: str) -> None:
    for key in sorted(table.keys() - known):
        raise ValueError(f"{key} is unknown; it takes {', '.join(known)}")


def _amounts(table: Mapping[str, Any], key: str, otherwise: list[int]) -> list[float]:
    if not isinstance(values := table.get(key, otherwise), list):
        raise ValueError(f"{key} must be a list of numbers")
    return [*map(_amount, values)]


@dataclass(frozen=True)
class Profile:
    """Each setting with the function that reads and checks it, and its default if it has one."""

    vehicle: Annotated[list[str], _texts]
    oneway: Annotated[list[str], _texts]
    implied_oneway: Annotated[TagSet, _tags]
    contraflow: Annotated[TagSet, _tags]
    obeys_turn_restrictions: Annotated[bool, _truth]
    turns_round_in_mid_street: Annotated[bool, _truth]
    closed: Annotated[TagSet, _tags]
    passable_barriers: Annotated[TagSet, _tags]
    drives_at_maxspeed: Annotated[bool, _truth]
    top_speed: Annotated[float, _speed]
    ferry_speed: Annotated[float, _speed]
    signal_seconds: Annotated[float, _amount]
    speeds: Annotated[TagSet, _figures]
    speeds_by_permission: Annotated[TagSet, _figures]
    labels: Annotated[dict[str, TagSet], _table_of(_label)]
    limits: Annotated[dict[str, tuple[str, list[str]]], _table_of(_limit)]
    driving_side: Annotated[str, _side, "auto"]
    turns: Annotated[TurnCosts, TurnCosts, {}]
    implied_reverse: Annotated[TagSet, _tags, []]
    meant_for_others: Annotated[TagSet, _tags, []]
    never: Annotated[TagSet, _tags, []]
    never_passed: Annotated[TagSet, _tags, []]
    steepest: Annotated[float, _amount, 999_999]
    says_closed: Annotated[bool, _truth, False]
    local_access: Annotated[list[TagSet], _tiers, []]
    through_only: Annotated[TagSet, _tags, []]
    ferries: Annotated[TagSet, _tags, ["route=ferry"]]
    blocking: Annotated[TagSet, _tags, ["locked=yes"]]
    beside_the_road: Annotated[TagSet, _tags, ["highway=crossing"]]
    maxspeed_share: Annotated[float, _share, 1]
    other_speed: Annotated[float, lambda value: 0 if value == 0 else _speed(value), 0]
    boarding_seconds: Annotated[float, _amount, 0]
    pushing_speeds: Annotated[TagSet, _figures, {}]
    speed_caps: Annotated[TagSet, _figures, {}]
    delays: Annotated[TagSet, lambda table: _figures(table, least=0), {}]
    shunned_by_points: Annotated[dict[str, int], _table_of(_snap_penalty), {}]
    shunned_by_places: Annotated[dict[str, int], _table_of(_snap_penalty), {}]

    @property
    def street_speed(self) -> float:
        return min([self.top_speed, *self.speeds.of({"highway": "residential"})])

    def tier_of(self, tags: Mapping[str, str]) -> int:
        """The last tier of `local_access` that matches, from 1; or 0."""
        tiers = enumerate(self.local_access, 1)
        return max((tier for tier, tag_set in tiers if tag_set.matches(tags)), default=0)


_SETTINGS = {key: kind.__metadata__ for key, kind in Profile.__annotations__.items()}
_DEFAULTS = {key: about[1] for key, about in _SETTINGS.items() if about[1:]}


def load_profile(name: str) -> Profile:
    """A built-in profile by its name, or a .toml file."""
    settings = _DEFAULTS | _read_settings(name)
    for key in sorted(settings.keys() ^ _SETTINGS.keys()):
        cause = "unknown" if key in settings else "missing"
        raise FileError(f"{name}: the setting {key} is {cause}")
    for key, (read, *_) in _SETTINGS.items():
        try:
            settings[key] = read(settings[key])
        except ValueError as error:
            raise FileError(f"{name}: {key}: {error}") from None
        except AttributeError:
            raise FileError(f"{name}: {key}: a table is expected") from None
    for key in ("shunned_by_points", "shunned_by_places"):
        for label in sorted(settings[key].keys() - {*settings["labels"], "ferry"}):
            raise FileError(f"{name}: {key}: there is no label {label!r}")
    return Profile(**settings)


def _read_settings(name: str, heir: str = "") -> dict[str, Any]:
    """Only a built-in profile can have an `heir`, which is based on it."""
    built_in = {path.stem: path for path in sorted(_BUILT_IN.glob("*.toml"))}
    if name not in built_in and (heir or not Path(name).is_file()):
        cause = f"unknown profile {name!r}; give {', '.join(built_in)}"
        raise FileError(f"{heir}: based_on: {cause}" if heir else f"{cause} or a .toml file")
    try:
        settings = tomllib.loads(read_text(built_in.get(name, Path(name))))
    except tomllib.TOMLDecodeError as error:
        raise FileError(f"{name}: {error}") from None
    # `closed` is the older name, and promises more than it does.
    if "closed" in settings:
        settings["says_closed"] = True
    elif "closed_unless_allowed" in settings:
        settings["closed"] = settings.pop("closed_unless_allowed")
    if "based_on" in settings:
        settings = _inherited(_read_settings(str(settings.pop("based_on")), heir=name), settings)
    try:
        settings["never"] = _texts(settings.get("never", [])) + _texts(
            settings.pop("keeps_off", [])
        )
    except ValueError as error:
        raise FileError(f"{name}: never and keeps_off: {error}") from None
    return settings


def _inherited(base: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    # A walker that is based on the car does not turn, slow down or keep out of driveways like one.
    vehicle = settings.get("vehicle", base["vehicle"])
    if "motor_vehicle" in base["vehicle"] and "motor_vehicle" not in str(vehicle):
        base |= {key: _DEFAULTS[key] for key in _MOTORING}
    # These tables add to the base's; every other setting replaces it.
    for key in ("labels", "limits", "turns", "speed_caps", "delays"):
        if isinstance(settings.get(key), dict):
            settings[key] = base.get(key, {}) | settings[key]
    return base | settings
