"""Every pair of features, on every kind, is answered as the oracles say or is refused by name.

The manual's table says which. Turn costs and places in mid-segment come with half of the graphs.
"""

import dataclasses
import itertools
import json
import math
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.calling.json_form import query_from_json
from byway.conformance.checks import CHECKS
from byway.conformance.oracles import Oracle
from byway.conformance.queries import random_query, spelled
from byway.conformance.samples import COSTS, LABELS, random_sample
from support import ROOT, Built

FEATURES = ("restrictions", "closures", "preferences", "live", "clock", "heading", "steps")
FIELDS = {"preferences": "preferences", "clock": "depart_at", "steps": "steps"}


def documented():
    """The features that each kind takes."""
    text = (
        (ROOT / "docs/queries.md")
        .read_text()
        .partition("## What combines")[2]
        .partition("\n## ")[0]
    )
    rows = [line.split("|")[1:-1] for line in text.splitlines() if line.startswith("| `")]
    columns = [
        ("restrictions", "closures", "live"),
        ("preferences",),
        ("clock",),
        ("heading",),
        ("steps",),
    ]
    return {
        kind: {
            name
            for names, cell in zip(columns, cells, strict=True)
            if cell.strip()
            for name in names
        }
        for kinds, *cells in rows
        for kind in kinds.split("`")[1::2]
    }


def with_costs(sample, cost, value_of):
    edges = {
        number: dataclasses.replace(edge, costs=edge.costs | {cost: value_of(number, edge)})
        for number, edge in sample.edges.items()
    }
    return dataclasses.replace(sample, edges=edges)


class Preferring(Oracle):
    """It goes by weighted costs, and reports true totals."""

    def __init__(self, sample, query):
        def weighted(_, edge):
            factors = (query["preferences"].get(label, 1) for label in edge.labels)
            return edge.costs[query["cost"]] * math.prod(factors)

        super().__init__(with_costs(sample, query["cost"], weighted), query)
        self._totals = Oracle(sample, query)._totals

    def _length(self, *legs):
        return Oracle._totals(self, *legs)[self._cost]


def add_heading(random, sample, oracle, request):
    """To a start at a node that the query does not come back to on purpose."""
    place = request.get("start") or request["place"]
    start, search = place["node"], oracle._search
    stops = [*request.get("stops", ()), *filter(None, [request.get("stop")])]
    others = [*(p["node"] for p in [*request.get("via", ()), request.get("end", {"node": None})])]
    others += [
        *request.get("visit", {}).get("nodes", ()),
        *itertools.chain(*map(oracle.candidates, stops)),
    ]
    if (
        not sample.has_spots
        or not isinstance(start, int)
        or start in others
        or request.get("inbound")
    ):
        return
    place["heading_degrees"] = heading = random.randrange(360)

    def fits(step):
        (lat, lon), (to_lat, to_lon) = sample.point(step.tail), sample.point(step.head)
        bearing = math.degrees(
            math.atan2((to_lon - lon) * math.cos(math.radians(lat)), to_lat - lat)
        )
        return step.tail != step.head and abs((bearing - heading + 180) % 360 - 180) <= 45

    # The search tells the first step from later ones at that node by its having no arrival.
    search.turns = {(edge, start, None): {} for edge in sample.edges} | {**search.turns}
    onward = search.onward
    search.onward = lambda at, arrival: [
        step for step in onward(at, arrival) if at != start or arrival is not None or fits(step)
    ]


def check(random, planner, sample, live_sample, kind, features, taken):
    sample = live_sample if "live" in features else sample
    closed = random.sample([*sample.edges][1:], 2) if "closures" in features else []
    sample = dataclasses.replace(
        sample, edges={n: e for n, e in sample.edges.items() if n not in closed}
    )
    honours = {"via", "precedence", "budgets", "max_stretch", "totals"}
    query = random_query(random, sample, kind, honours)
    while ("restrictions" in query) != ("restrictions" in features):
        query = random_query(random, sample, kind, honours)
    request = query[kind]
    query |= {"ignore_live": "live" not in features, "steps": "steps" in features}
    if closed:
        query["restrictions"] = query.get("restrictions", {}) | {"closed_edges": closed}
    if "clock" in features:
        query |= {"cost": "time", "depart_at": "2026-03-02T12:00"}
        request |= {"inbound": False} if "inbound" in request else {}
    if "preferences" in features:
        query["preferences"] = {label: random.randint(2, 5) for label in random.sample(LABELS, 2)}
        request |= {"totals": []} if "totals" in request else {}
    oracle = (Preferring if "preferences" in features else Oracle)(sample, query)
    if "heading" in features & taken:
        add_heading(random, sample, oracle, request)

    answer = planner.engine.solve(query_from_json(text := json.dumps(spelled(query, sample))))
    refused = features - taken - {"heading"}  # a list has no field for one
    refused |= {"preferences", "clock"} if {"preferences", "clock"} <= features else set()
    if refused:
        assert answer.error.field in {FIELDS[name] for name in refused}, text
        return
    try:
        assert not answer.error.message
        if kind == "alternatives" and "heading_degrees" in request["start"]:
            # These may pass their start again, so only the first is checked, as a route.
            del answer.routes[1:]
            kind = "route"
        CHECKS[kind](oracle, kind, request, answer)
        for leg in (leg for route in answer.routes for leg in route.legs):
            assert bool(leg.steps) == query["steps"]
            for cost in COSTS * query["steps"]:
                assert sum(step.totals[cost] for step in leg.steps) == leg.totals[cost]
    except AssertionError as error:
        error.add_note(f"query: {text}\nanswer: {answer}\ngraph: {sample}")
        raise


@pytest.mark.parametrize("kind", CHECKS)
@settings(max_examples=settings().max_examples // 4)
@given(seed=st.integers(0, 2**32))
def test_every_pair_of_features(tmp_path_factory, kind, seed):
    random, folder, taken = Random(seed), tmp_path_factory.mktemp("sample"), documented()[kind]
    sample = random_sample(random, 7 if kind == "alternatives" else 12, is_plain=False)
    sample.build(folder)
    planner = Built(folder / "sample.byway")
    live = {number: 3 * random.randint(0, 30) for number in random.sample([*sample.edges], 3)}
    planner.go_live("edge,time\n" + "".join(f"{edge},{time}\n" for edge, time in live.items()))
    live_sample = with_costs(sample, "time", lambda n, edge: live.get(n, edge.costs["time"]))
    for features in [
        *itertools.combinations(FEATURES, 2),
        taken - {"clock"},
        taken - {"preferences"},
    ]:
        check(random, planner, sample, live_sample, kind, {*features}, taken)
