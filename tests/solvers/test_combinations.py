"""Every pair of features, on every kind, is answered as the oracles say or is refused by name.

The manual's table says which.
"""

import contextlib
import functools
import itertools
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.errors import InvalidQueryError
from byway.features import FEATURES
from byway.kinds import KINDS
from combinations import CLOCKS, SOLVERS, Case, World
from support import ROOT

COLUMNS = [
    {"restrictions", "closures", "live", "turns"},
    {"preferences"},
    {"depart_at"},
    {"arrive_by"},
    {"heading"},
    {"steps"},
]
ALL_FEATURES = sorted(set().union(*COLUMNS))
CLASHES = [{"preferences", "arrive_by"}, CLOCKS]
APART = [{"arrive_by"}, {"preferences", "depart_at"}]
SMALL_KINDS = ("alternatives", "match")
every_kind = pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"custom", "places", "fleet"}))


@functools.cache
def taken_by(kind):
    """The features that the manual gives it."""
    text = (ROOT / "docs/queries.md").read_text().partition("## What combines")[2]
    row = next(line for line in text.splitlines() if line.startswith("|") and f"`{kind}`" in line)
    cells = row.split("|")[2:-1]
    taken = [names for names, cell in zip(COLUMNS, cells, strict=True) if "yes" in cell]
    return set().union(*taken)


def refused_of(kind, features):
    """Each has the name of its field."""
    return (features - taken_by(kind)).union(*(both for both in CLASHES if both <= features))


def can_be_checked(kind, features):
    """The oracle knows only headings in which a place is left."""
    return not (kind in ("isochrone", "nearest", "access") and {"heading", "arrive_by"} <= features)


def pairs_for(kind):
    """A trace has no heading."""
    features = [name for name in ALL_FEATURES if name != "heading" or name in taken_by(kind)]
    pairs = map(frozenset, itertools.combinations(features, 2))
    return [pair for pair in pairs if can_be_checked(kind, pair)]


@functools.lru_cache(maxsize=200)
def world_of(seed, is_small):
    return World(Random(seed), 7 if is_small else 12)


def cases(seed, kind, combinations, solver=""):
    """Those that this seed's graph allows. It is small where an oracle lists every path."""
    random, world = Random(seed), world_of(seed, kind in SMALL_KINDS)
    for features in combinations:
        features = features if can_be_checked(kind, features) else features - {"heading"}
        if world.sample.has_spots or not (kind == "match" or "heading" in features):
            yield Case(random, world, kind, features, solver)


def check_or_refused(case, refused):
    answer = case.answer(case.features)
    if not refused:
        case.check(answer)
        return
    assert answer.error.code == InvalidQueryError.code, case.features
    assert answer.error.field in refused
    assert answer.error.message.startswith(f"{answer.error.field}: ")


def check_every_pair_and_all_at_once(kind, seed):
    """Returns how many cases the seed's graph allowed."""
    all_at_once = [taken_by(kind) - names for names in APART]
    allowed = [*cases(seed, kind, pairs_for(kind) + all_at_once)]
    for case in allowed:
        check_or_refused(case, refused_of(kind, case.features))
    return len(allowed)


@every_kind
def test_every_pair_of_features_on_one_graph(kind):
    seed = next(s for s in range(100) if world_of(s, kind in SMALL_KINDS).sample.has_spots)
    assert check_every_pair_and_all_at_once(kind, seed) > len(pairs_for(kind))


@pytest.mark.slow
@every_kind
@settings(max_examples=settings().max_examples // 5)
@given(seed=st.integers(0, 2**32))
def test_every_pair_of_features_on_random_graphs(kind, seed):
    check_every_pair_and_all_at_once(kind, seed)


@every_kind
def test_the_table_of_features_is_the_manuals(kind):
    always = COLUMNS[0]
    assert (
        FEATURES[kind]
        - {"stays", "leave_late", "details", "walk_to_road_kmh", "battery", "transit"}
        - {"language", "intersections", "segments", "side"}
        == taken_by(kind) - always
    )
    for part in ("details", "language", "intersections", "segments"):
        assert (part in FEATURES[kind]) == ("steps" in FEATURES[kind])
    assert ("walk_to_road_kmh" in FEATURES[kind]) == ("heading" in FEATURES[kind])


@pytest.mark.slow
@every_kind
@settings(max_examples=settings().max_examples // 8)
@given(seed=st.integers(0, 2**32))
def test_a_named_solver_takes_the_same_or_refuses_by_name(kind, seed):
    random = Random(seed)
    most = frozenset(name for name in sorted(taken_by(kind)) if random.random() < 0.7)
    combinations = dict.fromkeys(most - names for names in APART)
    for name in (name for name, solver in SOLVERS.items() if kind in solver.kinds):
        for case in () if name == "raptor" else cases(seed, kind, combinations, name):
            refused = case.features & CLOCKS - {*SOLVERS[name].honours}
            if name.startswith("timed-") and not case.features & CLOCKS:
                refused = {"depart_at"}
            if name == "partition-index":
                refused |= case.features & {"preferences"} | (
                    {"solver"} if "live" in case.features else set()
                )
            check_or_refused(case, refused)


@pytest.mark.slow
@every_kind
@pytest.mark.slow
def test_the_checks_notice_if_either_of_a_pair_is_ignored(kind):
    unnoticed = {pair: {*pair} for pair in pairs_for(kind) if not refused_of(kind, pair)}
    for seed in range(200):
        for case in cases(seed, kind, [pair for pair, left in unnoticed.items() if left]):
            case.check(case.answer(case.features))
            for feature in sorted(unnoticed[case.features]):
                answer = case.answer(case.features - {feature})
                assert not answer.error.message
                with contextlib.suppress(AssertionError):
                    case.check(answer)
                    continue
                unnoticed[case.features].remove(feature)
        if not any(unnoticed.values()):
            break
    assert {pair: left for pair, left in unnoticed.items() if left} == {}


@pytest.mark.parametrize(
    "query",
    [
        {"isochrone": {"places": {"nodes": [1]}, "budgets": [9], "inbound": True}},
        {"nearest": {"place": {"node": 1}, "stop": {"category": "atm"}, "inbound": True}},
    ],
)
def test_inbound_refuses_a_departure(city, query):
    assert city.ask(**query, depart_at="2026-03-02T12:00")["error"]["field"] == "depart_at"
