"""What the tags of a way or a node mean for one profile."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from byway.importers.network import Schedule
from byway.importers.osm.access import CLOSED, OPEN, Access, Tags, find_access
from byway.importers.osm.conditions import OLD_KEYS, SUFFIX, timed_variants
from byway.importers.osm.profile import Profile
from byway.importers.osm.qualifiers import Qualifiers
from byway.importers.osm.rules import Obstacle, Passage, Rule, scheduled
from byway.importers.osm.values import TOLERANCES, read_duration, read_limit, read_speed

STILL_OPEN = "closed"
"""Counted among the faults: a way that an old profile's `closed` does not close."""

_ONEWAY = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
    "reversible": (False, False),
}
_IMPLIED_MAXSPEED = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
_WALKING_SPEED = 5
# On a square that has one of these, `opening_hours` are those of its market or shop.
_BUSINESS_KEYS = ("amenity", "shop")


class TagReader:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.free = Rule(frozenset(), (math.inf,) * len(profile.limits))
        self.unreadable: Counter[str] = Counter()
        self.examples: dict[str, str] = {}
        self._qualifiers = Qualifiers(profile)
        self._faults: dict[str, str] = {}

        classes = profile.speeds, profile.speeds_by_permission, profile.pushing_speeds
        self.road_keys = {"highway", *profile.ferries.values}.union(*(c.values for c in classes))
        """A way that has none of these is no road."""
        self._limit_keys = {key for _, keys in profile.limits.values() for key in keys}
        rule_keys = {"access", *profile.vehicle, *self._limit_keys, *self._qualifiers.keys}
        self.node_keys = {"barrier", "highway", *profile.delays.values, *rule_keys} - {"width"}
        self.node_keys.update(profile.never_passed.values)
        """A node that has none of these is no obstacle."""
        of_nodes = profile.passable_barriers, profile.blocking, profile.beside_the_road
        self._restricting = [*profile.vehicle, "access"], profile.oneway, [*self._limit_keys]
        label_keys = {key for tag_set in profile.labels.values() for key in tag_set.keys}
        self.node_qualifiers = {"direction", "traffic_signals:direction", "opening_hours", "width"}
        self.node_qualifiers.update(OLD_KEYS, label_keys, *(tag_set.values for tag_set in of_nodes))
        keys = {*self.road_keys, *rule_keys, *profile.speed_caps.values}
        keys |= {"maxspeed", "maxspeed:advisory", *_IMPLIED_MAXSPEED, "duration", "foot", "bicycle"}
        keys.update(["junction", "driving_side", "opening_hours", *_BUSINESS_KEYS], profile.oneway)
        directions = profile.implied_oneway, profile.implied_reverse, profile.contraflow
        access = profile.closed, profile.meant_for_others, profile.never, profile.through_only
        keys.update(*(tag_set.values for tag_set in (*directions, *access, *profile.local_access)))
        timed = {*rule_keys, "maxspeed", "toll", *profile.oneway, *label_keys}
        keys |= {key + SUFFIX for key in timed if SUFFIX not in key} | {*OLD_KEYS, *label_keys}
        sides = "", ":forward", ":backward"
        by_vehicle = [f"maxspeed:{vehicle}" for vehicle in profile.vehicle]
        self._maxspeed_keys = [*by_vehicle, "maxspeed", *_IMPLIED_MAXSPEED]
        self.speed_limit_keys = [key + side for key in self._maxspeed_keys for side in sides]
        self.way_keys = {key + side for key in keys for side in sides}
        self.way_keys |= {key.replace(SUFFIX, side + SUFFIX) for key in keys for side in sides}

    def way(self, given: Tags) -> tuple[Passage | None, Passage | None, Tags]:
        """Along the way and against it, None where it is closed; and its unreadable tags."""
        self._faults = {}
        if not given.keys().isdisjoint(_BUSINESS_KEYS):
            given = _without(given, "opening_hours")
        plain = self._plain_way(given)
        time_conditions, variants = timed_variants(given, self._restricting, self._faults)
        states = [[None, None] if tags is None else self._plain_way(tags) for tags in variants]
        along, against = (
            _at_all_times(plain[side], time_conditions, [state[side] for state in states])
            for side in (0, 1)
        )
        return along, against, self._faults

    def node(self, given: Tags) -> tuple[Obstacle, Tags]:
        """With its unreadable tags."""
        self._faults = {}
        # The hours and width of any node but a gate, such as a crossing, are not the road's.
        is_barrier = given.get("barrier", "no") not in ("no", "kerb", "toll_booth")
        if not is_barrier and given.get("highway") != "elevator":
            given = _without(given, "opening_hours", "width")
        plain = self._plain_node(given)
        time_conditions, variants = timed_variants(given, self._restricting, self._faults)
        states = [(None if tags is None else self._plain_node(tags).rule, 1) for tags in variants]
        rule = scheduled(plain.rule, Schedule(time_conditions, tuple(states), is_gate=True))
        return plain._replace(rule=rule), self._faults

    def looks_open(self, tags: Tags) -> tuple[bool, bool]:
        """Along a way and against it, whether a driver takes it for a road, whatever it bans."""
        profile = self.profile
        if not profile.speeds.of(tags) or profile.never.matches(tags) or tags.get("area") == "yes":
            return False, False
        return self._directions(_without(tags, *profile.oneway[:-1]))

    def speed_limit(self, tags: Tags, side: str) -> float:
        """As it is posted for the vehicle, in km/h; NaN if it is not."""
        for key in self._maxspeed_keys:
            text = tags.get(key + side) or tags.get(key, "")
            if text and (key not in _IMPLIED_MAXSPEED or ":" in text):
                with contextlib.suppress(ValueError):
                    return read_speed(text) or math.nan
        return math.nan

    def _plain_way(self, given: Tags) -> list[Passage | None]:
        passages, judged = [], None
        for index, suffix in enumerate((":forward", ":backward")):
            directed = {k.replace(suffix, ""): v for k, v in given.items() if suffix in k}
            if directed != judged:  # most ways are the same in both directions
                tags, local = self._qualifiers.resolve({**given, **directed})
                allowed, judged = self._passage(tags, local), directed
            # A permission for the vehicle in one direction outweighs `oneway`.
            own = [key + suffix for key in self.profile.vehicle[:1]]
            passage = allowed
            if not passage or not (self._directions(tags)[index] or self._access(tags, own)):
                passage = self._pushed(tags, local, is_wrong_way=bool(passage))
            passages.append(passage)
        return passages

    def _plain_node(self, given: Tags) -> Obstacle:
        profile = self.profile
        tags, local = self._qualifiers.resolve(given)
        barrier = tags.get("barrier")
        if barrier in (None, "kerb") and profile.beside_the_road.matches(tags):
            access: Access | None = OPEN
        elif profile.never_passed.matches(tags):
            access = CLOSED
        elif not (access := self._access(tags, [*profile.vehicle, "access"])) and barrier:
            is_passable = profile.passable_barriers.matches(tags)
            access = OPEN if is_passable and not profile.blocking.matches(tags) else CLOSED
        # Labels such as `tunnel` are of ways, unless the node is there to mark them.
        is_marked = barrier or not self._limit_keys.isdisjoint(tags)
        rule = self._rule(tags if is_marked else {}, local if is_marked else {}, access or OPEN)
        has_signal = tags.get("highway") == "traffic_signals"
        faces = tags.get("traffic_signals:direction", tags.get("direction"))
        signals = has_signal and faces != "backward", has_signal and faces != "forward"
        seconds = min(profile.delays.of(tags), default=0)
        return Obstacle(None if access == CLOSED else rule, seconds, signals)

    def count(self, faults: Mapping[str, str], where: str) -> None:
        for key, value in faults.items():
            self.unreadable[key] += 1
            self.examples.setdefault(key, f"{value!r} on {where}")

    def _passage(self, tags: Tags, local: Tags) -> Passage | None:
        profile, highway = self.profile, tags.get("highway", "")
        is_ferry, listed = profile.ferries.matches(tags), profile.speeds.of(tags)
        speeds = listed or profile.speeds_by_permission.of(tags)
        speed = speeds[0] if speeds else profile.other_speed * bool(highway)
        if not (speed or is_ferry) or profile.never.matches(tags):
            return None
        is_implied = bool(listed)
        if is_ferry:
            # A ferry that admits walkers or bicycles, and leaves out motor vehicles, carries none.
            others = (self._access(tags, [key]) or CLOSED for key in ("foot", "bicycle"))
            is_implied = "motor_vehicle" not in profile.vehicle or {*others} == {CLOSED}
            is_implied |= tags.get("route") == "shuttle_train"  # which exists to carry them
        if not (access := self._access(tags, profile.vehicle)):
            access = self._access(tags, ["access"])
            is_explicit = access == OPEN and bool(profile.other_speed)
            is_explicit &= tags.get("access") == "yes" or not profile.meant_for_others.matches(tags)
            if profile.closed.matches(tags) or not (is_implied or is_explicit):
                return None
        if access == CLOSED:
            return None
        rule = self._rule(tags, local, access or OPEN, is_ferry)
        slopes = (
            limit
            for limit, (unit, _) in zip(rule.limits, profile.limits.values(), strict=True)
            if unit == "slope"
        )
        if -min(slopes, default=0) > profile.steepest:
            return None
        if profile.says_closed and (fitting := profile.closed.matching(tags)):
            self._faults[STILL_OPEN] = fitting[0]
        if is_ferry:
            seconds = self._read(tags, "duration", read_duration) or 0
            return Passage(rule, profile.ferry_speed, seconds, is_ferry=True)
        if posted := self._posted_speed(tags):
            speed = posted if profile.drives_at_maxspeed and speeds else min(speed, posted)
        most = _WALKING_SPEED if access and access.must_dismount else profile.top_speed
        return Passage(
            rule,
            min(speed, most, *profile.speed_caps.of(tags)),
            highway=highway,
            is_roundabout=tags.get("junction") == "roundabout",
            driving_side=tags.get("driving_side", ""),
            has_incline="incline" in self._limit_keys
            and any(map(str.isdigit, tags.get("incline", ""))),
        )

    def _pushed(self, tags: Tags, local: Tags, is_wrong_way: bool) -> Passage | None:
        """Where one may walk, and nothing bans the vehicle by name."""
        profile = self.profile
        if not (speeds := profile.pushing_speeds.of(tags)) or profile.never.matches(tags):
            return None
        access = self._access(tags, ["foot", "access"]) or OPEN
        own = tags.get(profile.vehicle[0]) if profile.vehicle else None
        if access.is_closed or own in ("no", "use_sidepath") or profile.closed.matches(tags):
            return None
        # People push up a one-way street to an address on it, and not as a short cut.
        access = access._replace(must_dismount=True, tier=max(access.tier, int(is_wrong_way)))
        return Passage(self._rule(tags, local, access), speeds[0])

    def _posted_speed(self, tags: Tags) -> float | None:
        """The share of it that is driven."""
        posted = [self._read(tags, key, read_speed) for key in ("maxspeed", "maxspeed:advisory")]
        for key in _IMPLIED_MAXSPEED:
            # They mostly name a source, such as `sign`, so it is no fault if they are no speed.
            if "maxspeed" not in tags and ":" in tags.get(key, ""):
                posted.append(self._read(tags, key, read_speed))
                self._faults.pop(key, None)
        return min(filter(None, posted), default=0) * self.profile.maxspeed_share

    def _access(self, tags: Tags, keys: Iterable[str]) -> Access | None:
        return find_access(tags, keys, self.profile, self._faults)

    def _directions(self, tags: Tags) -> tuple[bool, bool]:
        profile = self.profile
        key = next((key for key in profile.oneway if key in tags), None)
        if key and tags[key] not in _ONEWAY:
            self._faults[key] = tags[key]
        along, against = profile.implied_oneway.matches(tags), profile.implied_reverse.matches(tags)
        implied = not against, not along
        directions = _ONEWAY.get(tags[key], implied) if key else implied
        is_settled = key is not None and key == profile.oneway[0]
        if any(directions) and not is_settled and profile.contraflow.matches(tags):
            return True, True
        return directions

    def _rule(self, tags: Tags, local: Tags, access: Access, is_ferry: bool = False) -> Rule:
        profile = self.profile
        implied = {"ferry": is_ferry, "destination_only": access.is_for_some}
        implied["pushing"] = access.must_dismount and "pushing" in profile.labels
        tier = max(access.tier, profile.tier_of({k: v for k, v in tags.items() if k != "access"}))

        def rule_of(held: Tags) -> Rule:
            labels = {name for name, tag_set in profile.labels.items() if tag_set.matches(held)}
            labels.update(name for name, holds in implied.items() if holds)
            limits = (self._least(held, keys, unit) for unit, keys in profile.limits.values())
            return Rule(frozenset(labels), tuple(limits), tier)

        through = rule_of(tags)
        if local is tags and not profile.through_only.matches(tags):
            return through
        own = rule_of({k: v for k, v in local.items() if not profile.through_only.matches({k: v})})
        return through._replace(local=own if own != through and profile.local_access else None)

    def _least(self, tags: Tags, keys: list[str], unit: str) -> float:
        if tags.keys().isdisjoint(keys):
            return math.inf
        limits = (self._read(tags, key, lambda text: read_limit(text, unit)) for key in keys)
        found = [*filter(None, limits)]
        return min(found[:1] if unit in TOLERANCES else found, default=math.inf)

    def _read(self, tags: Tags, key: str, read: Callable[[str], float | None]) -> float | None:
        try:
            return read(tags[key]) if key in tags else None
        except ValueError:
            self._faults[key] = tags[key]
            return None


def _without(tags: Tags, *keys: str) -> Tags:
    return {key: value for key, value in tags.items() if key not in keys}


def _at_all_times(
    plain: Passage | None, time_conditions: tuple[str, ...], states: list[Passage | None]
) -> Passage | None:
    base = plain or max(filter(None, states), key=lambda state: state.speed, default=None)
    if not (base and time_conditions):
        return plain
    shares = [(state.rule, state.speed / base.speed) if state else (None, 1) for state in states]
    rule = scheduled(plain and plain.rule, Schedule(time_conditions, tuple(shares), is_gate=False))
    return rule and base._replace(rule=rule)
