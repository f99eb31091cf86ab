"""A random graph on which any features can be turned on, and a random query with its oracle."""

import copy
import dataclasses
import itertools
import json
import math
import tempfile
from pathlib import Path

from byway.calling.json_form import query_from_json
from byway.conformance.checks import CHECKS
from byway.conformance.oracles import Oracle
from byway.conformance.queries import random_query, spelled
from byway.conformance.samples import COSTS, LABELS, Spot, random_sample
from byway.conformance.turn_search import passed_by
from byway.conformance.walks import legs_of
from byway.engine.registry import Registry
from support import Built

CLOCKS = {"depart_at", "arrive_by"}
# Roads are slow from Monday to Friday, and no trip leaves those days.
WEDNESDAY = "2026-03-04T12:00"
HONOURS = {"via", "precedence", "budgets", "max_stretch", "totals"}
SOLVERS = Registry().solvers


class World:
    """One sample, built with its turn rules and without. It has slow roads and a live file."""

    def __init__(self, random, max_nodes):
        while True:
            self.sample = sample = random_sample(random, max_nodes, is_plain=False)
            if sample.turns:
                break
        edges = [*sample.edges]
        self.slow = random.sample(edges, len(edges) // 2)
        self.shut, *changed = random.sample(edges, 1 + len(edges) // 3)
        self.live = {edge: 3 * random.randint(0, 30) for edge in changed}
        self.with_turns = self._built(sample)
        self.without_turns = self._built(dataclasses.replace(sample, turns={}))

    def _built(self, sample):
        with tempfile.TemporaryDirectory() as folder:
            speeds = Path(folder, "speeds.csv")
            speeds.write_text("edge,when,share\n" + "".join(f"{e},Mo-Fr,0.5\n" for e in self.slow))
            sample.build(Path(folder), speeds)
            planner = Built(Path(folder, "sample.byway"))
        times = "".join(f"{edge},{time},\n" for edge, time in self.live.items())
        planner.go_live(f"edge,time,closed\n{times}{self.shut},,true\n")
        return planner

    def under(self, features, closed):
        """A plain sample with the roads, times and turns that the features leave."""

        def time_of(number, edge):
            if "live" in features and number in self.live:
                return self.live[number]
            return edge.costs["time"] * (2 if features & CLOCKS and number in self.slow else 1)

        closed = [*closed, self.shut] if "live" in features else closed
        edges = {n: edge for n, edge in self.sample.edges.items() if n not in closed}
        turns = self.sample.turns if "turns" in features else {}
        return with_costs(
            dataclasses.replace(self.sample, edges=edges, turns=turns), "time", time_of
        )


class Case:
    """A query with just these features. A `heading` needs coordinates, and so does `match`."""

    def __init__(self, random, world, kind, features, solver=""):
        self.world, self.kind, self.features = world, kind, features
        honours = HONOURS.intersection(SOLVERS[solver].honours) if solver else HONOURS
        self.closures, closed = random_closures(random, world.sample)
        self.sample = world.under(features, closed if "closures" in features else [])
        for _ in range(1000):
            self.query = random_query(random, self.sample, kind, honours) | {"solver": solver}
            self.request = self.query[kind]
            if self._suits():
                break
        if features & CLOCKS:
            self.query["cost"] = "time"
        self.preferences = {label: random.randint(2, 5) for label in random.sample(LABELS, 2)}
        preferences = self.preferences if "preferences" in features else {}
        if preferences and "totals" in self.request:
            # The oracle for a table's totals knows no weights; test_reach.py holds them to routes.
            self.request["totals"] = []
        if preferences and kind == "multi_cost":  # a budget is a true total
            self.request.get("budgets", {}).pop(self.query["cost"], None)
        unslowed = world.under(features - CLOCKS, closed if "closures" in features else [])
        self.oracle = Preferring(self.sample, unslowed, self.query, preferences)
        self.heading = None
        if "heading" in features and self._may_have_a_heading():
            self.heading = random.randrange(360)
            require_heading(self.oracle, self._start_node, self.heading)
        if kind == "match":
            # Half of the drivers heed nothing.
            heedless = Oracle(dataclasses.replace(world.sample, turns={}), {})
            self.request = random_trace(random, random.choice([self.oracle, heedless]))

    @property
    def _start(self):
        return next(name for name in ("start", "place", "starts", "places") if name in self.request)

    @property
    def _start_node(self):
        given = self.request[self._start]
        return given["node"] if "node" in given else next(iter(given["nodes"]), None)

    def _suits(self):
        is_inbound = self.request.get("inbound")
        return (
            ("restrictions" in self.query) == ("restrictions" in self.features)
            and {True: "depart_at", False: "arrive_by"}.get(is_inbound) not in self.features
            and ("heading" not in self.features or self._may_have_a_heading())
        )

    def _may_have_a_heading(self):
        """Whether it starts at a node that it does not come back to on purpose."""
        request = self.request
        stops = [*request.get("stops", ()), *filter(None, [request.get("stop")])]
        others = [p["node"] for p in [*request.get("via", ()), request.get("end", {"node": None})]]
        others += request.get("visit", {}).get("nodes", ())
        others += itertools.chain(*map(Oracle(self.sample, {}).candidates, stops))
        start = self._start_node
        is_named = all(isinstance(at, int) for at in request[self._start].get("nodes", [start]))
        return start is not None and is_named and start not in others and not request.get("inbound")

    def asked(self, features):
        """The query as JSON, with these of its features."""
        query = spelled(self.query | {self.kind: self.request}, self.world.sample)
        restrictions = query.get("restrictions", {}) if "restrictions" in features else {}
        query["restrictions"] = restrictions | (self.closures if "closures" in features else {})
        query |= {"ignore_live": "live" not in features, "steps": "steps" in features}
        query |= dict.fromkeys(features & CLOCKS, WEDNESDAY)
        if "preferences" in features:
            query["preferences"] = self.preferences
        if "heading" in features and self.heading is not None:
            start, nodes = query[self.kind][self._start], self.request[self._start].get("nodes")
            if nodes:
                start["headings_degrees"] = [
                    self.heading if n == nodes[0] else "NaN" for n in nodes
                ]
            else:
                start["heading_degrees"] = self.heading
        return json.dumps(query)

    def answer(self, features):
        planner = self.world.with_turns if "turns" in features else self.world.without_turns
        return planner.engine.solve(query_from_json(self.asked(features)))

    def check(self, answer):
        kind, has_steps = self.kind, "steps" in self.features
        try:
            assert not answer.error.message
            if kind == "alternatives" and self.heading is not None:
                # These may pass their start again, so only the first is checked, as a route.
                del answer.routes[1:]
                kind = "route"
            for leg in (leg for route in answer.routes for leg in route.legs):
                assert bool(leg.steps) == has_steps
                for cost in COSTS * has_steps:
                    assert sum(step.totals[cost] for step in leg.steps) == leg.totals[cost]
            oracle = self.oracle
            if kind in ("multi_cost", "pareto"):
                oracle = oracle.with_weighted_totals(self.request, answer)
            CHECKS.get(kind, check_match)(oracle, kind, self.request, answer)
        except AssertionError as error:
            error.add_note(f"features: {self.features}\nquery: {self.asked(self.features)}")
            error.add_note(f"answer: {answer}\ngraph: {self.sample}")
            raise


def with_costs(sample, cost, value_of):
    edges = {
        number: dataclasses.replace(edge, costs=edge.costs | {cost: value_of(number, edge)})
        for number, edge in sample.edges.items()
    }
    return dataclasses.replace(sample, edges=edges)


class Preferring(Oracle):
    """It goes by weighted costs, and reports true totals. Weights apply to costs not slowed."""

    def __init__(self, sample, unslowed, query, preferences):
        def weighing(base):
            def weighted(number, edge):
                factor = math.prod(preferences.get(label, 1) for label in edge.labels)
                return edge.costs[cost] + (factor - 1) * unslowed.edges[number].costs[cost]

            return with_costs(base, cost, weighted)

        cost = query.get("cost", COSTS[0])
        super().__init__(weighing(sample), query)
        self._totals = Oracle(sample, query)._totals
        self.similarity = Oracle(weighing(unslowed), query).similarity

    def _length(self, *legs):
        return Oracle._totals(self, *legs)[self._cost]

    def with_weighted_totals(self, request, answer):
        """Checks the true totals, and puts in their place those that scores and fronts go by."""
        for route in answer.routes:
            (walk,) = legs_of(self, route, [request["start"]["node"], request["end"]["node"]])
            for holder in (route, *route.legs):
                holder.totals[self._cost] = self._length(walk)
        plain = copy.copy(self)
        del plain._totals
        return plain


def random_closures(random, sample):
    """The fields of `restrictions`, and the edges that they close."""
    closed = random.sample([*sample.edges], 2)
    fields = {"closed_edges": [*closed]}
    if sample.has_spots:
        road = random.choice([edge.spots() for edge in sample.edges.values() if edge.spots()])
        lat, lon = sample.point(road[0]._replace(thirds=1.4))
        lats, lons = [lat - 1e-5, lat - 1e-5, lat + 1e-5], [lon - 1e-5, lon + 1e-5, lon]
        fields["avoid_areas"] = [{"lats": lats, "lons": lons}]
        closed += [number for number, edge in sample.edges.items() if road[0] in edge.spots()]
    return fields, closed


def require_heading(oracle, start, heading):
    sample, search = oracle._sample, oracle._search

    def fits(step):
        (lat, lon), (to_lat, to_lon) = sample.point(step.tail), sample.point(step.head)
        east = (to_lon - lon) * math.cos(math.radians(lat))
        bearing = math.degrees(math.atan2(east, to_lat - lat))
        return step.tail != step.head and abs((bearing - heading + 180) % 360 - 180) <= 45

    # The search tells the first step from later ones at that node by its having no arrival.
    search.turns = {(edge, start, None): {} for edge in sample.edges} | {**search.turns}
    search._ruled_arrivals |= {(edge, start) for edge in sample.edges}
    onward = search.onward
    search.onward = lambda at, arrival: [
        step for step in onward(at, arrival) if at != start or arrival is not None or fits(step)
    ]


def random_trace(random, oracle):
    """A noiseless one along any simple path, with a fix at each node and each spot."""
    sample = oracle._sample
    for _ in range(20):
        start, end = (sample.random_place(random, sample.open_spots({})) for _ in range(2))
        if start != end and (walks := [*oracle.simple_paths(start, end)]):
            walk = random.choice(walks)
            break
    else:
        return {"points": {"lats": [0, 0], "lons": [0, 0]}}
    fixes = [start]
    for step in walk.steps:
        tail = sample.point(step.tail)
        fixes += sorted(passed_by(step), key=lambda spot: math.dist(sample.point(spot), tail))
        fixes.append(step.head)
    lats, lons = zip(*map(sample.point, fixes), strict=True)
    return {"points": {"lats": lats, "lons": lons}}


def check_match(oracle, kind, request, answer):
    """Routes are legal and have the right totals. A trace that may be driven is found whole."""
    sample = oracle._sample
    places = {sample.point(at): at for at in [*sample.nodes, *spots_of(sample.nodes)]}
    fixes = [places.get(point) for point in zip(*request["points"].values(), strict=True)]
    found = []
    for index, route in enumerate(answer.routes):
        own = [fix for fix, part in zip(fixes, answer.match.routes, strict=True) if part == index]
        assert {*route.edges} <= {step.edge for step in oracle.steps}
        # To explain a trace that may not be driven, a route may turn round, or stand still.
        if len(route.legs) == 1 and route.edges:
            found += legs_of(oracle, route, [own[0], own[-1]])
            assert route.cost == oracle._length(found[-1])
    driven = (fixes[0], *(fix for fix in fixes[1:-1] if not isinstance(fix, Spot)), fixes[-1])
    if None not in fixes and driven in {w.nodes for w in oracle.simple_paths(fixes[0], fixes[-1])}:
        # A loop has no length, so no trace tells whether it was driven.
        assert [tuple(at for at, _ in itertools.groupby(w.nodes)) for w in found] == [driven]
        assert {*answer.match.routes} == {0}


def spots_of(nodes):
    return [Spot(*ends, thirds) for ends in itertools.combinations(nodes, 2) for thirds in (1, 2)]
