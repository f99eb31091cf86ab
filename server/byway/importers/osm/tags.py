"""What the tags of a way or a node mean for one profile."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from byway.importers.osm.profile import Profile
from byway.importers.osm.values import read_duration, read_limit, read_speed

Tags: TypeAlias = Mapping[str, str]
Access: TypeAlias = Literal["open", "dismount", "destination", "closed"]
_Value = TypeVar("_Value")

# In the order in which one of several values wins.
_ACCESS: dict[Access, set[str]] = {
    "open": {
        "yes",
        "permissive",
        "designated",
        "official",
        "public",
        "discouraged",
        "optional_sidepath",
    },
    "dismount": {"dismount"},
    "destination": {"destination", "customers"},
    "closed": {
        *("no", "private", "permit", "residents", "restricted", "delivery", "agricultural"),
        *("forestry", "military", "emergency", "psv", "bus", "taxi", "use_sidepath"),
    },
}
_ONEWAY = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
    "reversible": (False, False),
}
_WALKING_SPEED = 5


class Rule(NamedTuple):
    labels: frozenset[str]
    limits: tuple[float, ...]
    """In the order of the profile's."""

    def joined(self, other: "Rule") -> "Rule":
        return Rule(self.labels | other.labels, tuple(map(min, self.limits, other.limits)))


class Passage(NamedTuple):
    """How a way is travelled in one direction."""

    rule: Rule
    speed: float
    seconds: float = 0
    """For the whole way, if it has a `duration`."""
    highway: str = ""
    is_roundabout: bool = False
    driving_side: str = ""


class TagReader:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.free = Rule(frozenset(), (math.inf,) * len(profile.limits))
        self.unreadable: Counter[str] = Counter()
        self.examples: dict[str, str] = {}
        tag_sets = [
            profile.implied_oneway,
            profile.contraflow,
            profile.closed,
            *profile.labels.values(),
        ]
        self.limit_keys = [key for _, keys in profile.limits.values() for key in keys]
        keys = {"highway", "route", "access", "maxspeed", "duration", "foot", "bicycle"}
        keys |= {"junction", "driving_side"}
        keys.update(profile.vehicle, profile.oneway, self.limit_keys, *(s.values for s in tag_sets))
        self.way_keys = {key + suffix for key in keys for suffix in ("", ":forward", ":backward")}
        self._faults: dict[str, str] = {}

    def way(self, given: Tags) -> tuple[Passage | None, Passage | None, Tags]:
        """Along the way and against it, None where it is closed; and its unreadable tags."""
        self._faults = {}
        passages = []
        for index, suffix in enumerate((":forward", ":backward")):
            tags = {**given} | {
                k.removesuffix(suffix): v for k, v in given.items() if k.endswith(suffix)
            }
            passage = self._passage(tags)
            # A permission for the vehicle in one direction outweighs `oneway`.
            own = [key + suffix for key in self.profile.vehicle[:1]]
            is_open = passage and (self._directions(tags)[index] or self._access(tags, own))
            passages.append(passage if is_open else None)
        return passages[0], passages[1], self._faults

    def node(self, number: int, tags: Tags) -> Rule | None:
        """What passing through a node takes; None if it is blocked."""
        self._faults = {}
        access = (
            self._access(tags, [*self.profile.vehicle, "access"]) if "barrier" in tags else "open"
        )
        if access is None:
            is_passable = (
                self.profile.passable_barriers.matches(tags) and tags.get("locked") != "yes"
            )
            access = "open" if is_passable else "closed"
        rule = self._rule(tags, access)
        self.count(self._faults, f"node {number}")
        return None if access == "closed" else rule

    def count(self, faults: Mapping[str, str], where: str) -> None:
        for key, value in faults.items():
            self.unreadable[key] += 1
            self.examples.setdefault(key, f"{value!r} on {where}")

    def _passage(self, tags: Tags) -> Passage | None:
        profile, highway = self.profile, tags.get("highway", "")
        is_ferry = tags.get("route") == "ferry"
        speed = profile.speeds.get(highway) or profile.speeds_by_permission.get(highway, 0)
        if not speed and not is_ferry:
            return None
        own = self._access(tags, profile.vehicle)
        if is_ferry:
            # A ferry that says who may board, and leaves out motor vehicles, carries none.
            needs_permission = "motor_vehicle" in profile.vehicle and (
                "foot" in tags or "bicycle" in tags
            )
        else:
            needs_permission = highway not in profile.speeds or profile.closed.matches(tags)
        access = own or ("closed" if needs_permission else self._access(tags, ["access"]) or "open")
        if access == "closed":
            return None
        rule = self._rule(tags, access, is_ferry)
        if is_ferry:
            return Passage(
                rule, profile.ferry_speed, self._read(tags, "duration", read_duration) or 0
            )
        if posted := self._read(tags, "maxspeed", read_speed):
            speed = posted if profile.drives_at_maxspeed else min(speed, posted)
        return Passage(
            rule,
            min(speed, _WALKING_SPEED if access == "dismount" else profile.top_speed),
            highway=highway,
            is_roundabout=tags.get("junction") == "roundabout",
            driving_side=tags.get("driving_side", ""),
        )

    def _access(self, tags: Tags, keys: Iterable[str]) -> Access | None:
        """By the first of the keys that says anything. A value that is not understood closes."""
        for key in keys:
            if tags.get(key, "unknown") != "unknown":
                values = {value.strip() for value in tags[key].lower().split(";")}
                found = next((access for access, known in _ACCESS.items() if values & known), None)
                if not found:
                    self._faults[key] = tags[key]
                return found or "closed"
        return None

    def _directions(self, tags: Tags) -> tuple[bool, bool]:
        profile = self.profile
        key = next((key for key in profile.oneway if key in tags), None)
        if key and tags[key] not in _ONEWAY:
            self._faults[key] = tags[key]
        implied = (True, not profile.implied_oneway.matches(tags))
        directions = _ONEWAY.get(tags[key], implied) if key else implied
        is_settled = key is not None and key == profile.oneway[0]
        if any(directions) and not is_settled and profile.contraflow.matches(tags):
            return True, True
        return directions

    def _rule(self, tags: Tags, access: Access, is_ferry: bool = False) -> Rule:
        labels = {name for name, tag_set in self.profile.labels.items() if tag_set.matches(tags)}
        labels |= {"ferry"} if is_ferry else set()
        labels |= {"destination_only"} if access == "destination" else set()
        limits = (
            min(
                (
                    self._read(tags, key, functools.partial(read_limit, unit=unit)) or math.inf
                    for key in keys
                ),
                default=math.inf,
            )
            for unit, keys in self.profile.limits.values()
        )
        return Rule(frozenset(labels), tuple(limits))

    def _read(self, tags: Tags, key: str, read: Callable[[str], _Value]) -> _Value | None:
        try:
            return read(tags[key]) if key in tags else None
        except ValueError:
            self._faults[key] = tags[key]
            return None
