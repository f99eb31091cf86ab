"""What a way or a node demands of those who pass, at all times or at some."""

import math
from typing import NamedTuple

from byway.importers.network import Schedule

SOMETIMES_CLOSED = "sometimes_closed"


class Rule(NamedTuple):
    labels: frozenset[str]
    limits: tuple[float, ...]
    """In the order of the profile's."""
    tier: int = 0
    """Of `local_access`, from 1."""
    local: "Rule | None" = None
    """What holds for local traffic, if that is less."""
    schedules: tuple["Schedule[Rule]", ...] = ()
    is_dormant: bool = False
    """Whether the plain tags close it."""

    def joined(self, other: "Rule") -> "Rule":
        local = None
        if self.local or other.local:
            local = (self.local or self).joined(other.local or other)
        limits = tuple(map(min, self.limits, other.limits))
        schedules: tuple[Schedule[Rule], ...] = ()
        if self.schedules or other.schedules:
            schedules = tuple(dict.fromkeys([*self._at_any_time(), *other._at_any_time()]))
        tier, is_dormant = max(self.tier, other.tier), self.is_dormant or other.is_dormant
        return Rule(self.labels | other.labels, limits, tier, local, schedules, is_dormant)

    def _at_any_time(self) -> tuple["Schedule[Rule]", ...]:
        if self.schedules or not (self.labels or min(self.limits, default=math.inf) < math.inf):
            return self.schedules
        return (Schedule((), ((Rule(self.labels, self.limits), 1),), is_gate=True),)


def scheduled(plain: Rule | None, given: Schedule[Rule | None]) -> Rule | None:
    """One rule for all times. A state that is more local than the rest closes it to others."""
    time_conditions, states, is_gate = given
    opened = [rule for rule, _ in states if rule]
    if all(state == (plain, 1) for state in states) or not (plain or opened):
        return plain
    base = plain or min(opened, key=lambda rule: rule.tier)

    def variant(own: Rule, rules: list[Rule | None]) -> Rule:
        mark = {SOMETIMES_CLOSED} if None in rules or not plain else set()
        listed = tuple(
            (Rule((rule or own).labels | mark, (rule or own).limits), share if rule else 0)
            for rule, (_, share) in zip(rules, states, strict=True)
        )
        schedule = Schedule(time_conditions, listed, is_gate)
        return Rule(own.labels | mark, own.limits, base.tier, None, (schedule,), not plain)

    tier = base.tier
    through = variant(base, [rule if rule and rule.tier <= tier else None for rule, _ in states])
    local = variant(base.local or base, [rule and (rule.local or rule) for rule, _ in states])
    return through if local == through else through._replace(local=local)


class Passage(NamedTuple):
    """How a way is travelled in one direction."""

    rule: Rule
    speed: float
    seconds: float = 0
    """For the whole way, if it has a `duration`."""
    highway: str = ""
    is_roundabout: bool = False
    driving_side: str = ""
    is_ferry: bool = False
    has_incline: bool = False
    """Whether its tags give its slope as a figure."""


class Obstacle(NamedTuple):
    """What passing through a node takes."""

    rule: Rule | None
    """None if it is blocked."""
    seconds: float = 0
    has_signal: tuple[bool, bool] = (False, False)
    """For traffic along its way, and against it."""
