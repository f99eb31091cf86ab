"""Random queries with `transit`, and the checks of their answers."""

import itertools
import json
import math
import tempfile
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from random import Random

from byway.calling.json_form import query_from_json, to_json
from byway.conformance.samples import Json
from byway.conformance.timetables import DATE, NODES, STATION, JourneyOracle, Spot, Town
from byway.conformance.walks import require
from byway.engine.engine import Engine
from byway.engine.registry import Registry
from byway.features import FEATURES
from byway.v1.answer_pb2 import STATUS_ERROR, STATUS_OPTIMAL, Answer

_MIDNIGHT = datetime.fromisoformat(DATE).replace(tzinfo=UTC).timestamp()
_KINDS_WITH_STOPS = ("sequence", "errands", "tour")
_STEP = 30  # every time is a multiple of it
_QUERIES_PER_KIND = 3


def _spelled(seconds: float) -> str:
    return datetime.fromtimestamp(_MIDNIGHT + seconds, UTC).isoformat()


def _seconds(text: str) -> float:
    return datetime.fromisoformat(text).timestamp() - _MIDNIGHT


def _random_query(random: Random, town: Town, kind: str, honours: Collection[str]) -> Json:
    def places(count: int) -> Json:
        if random.random() < 0.5:
            return {"nodes": random.sample(range(NODES), count)}
        return {"stops": random.sample([*town.stops, STATION], count)}

    def place() -> Json:
        ((form, (value,)),) = places(1).items()
        return {form[:-1]: value}

    def stop() -> Json:
        opens = 8 * 3600 + _STEP * random.randrange(60)
        windows = [{"earliest": _spelled(opens), "latest": _spelled(opens + 900)}]
        stay = {
            "duration_seconds": random.choice([0, 60]),
            "windows": windows * (random.random() < 0.3),
        }
        return {"places": {"nodes": random.sample(range(NODES), 2)}} | stay

    rules = {"max_rides": [0, 1, 2, 2], "max_walk_seconds": [0, 120, 300], "change_seconds": [60]}
    transit: Json = {
        name: random.choice(own) for name, own in rules.items() if random.random() < 0.5
    }
    transit |= {"modes": ["bus"]} if random.random() < 0.2 else {}
    if kind in ("pairs", "matrix", "access") and random.random() < 0.5:
        transit |= {
            "departure_window_minutes": random.randint(1, 12),
            "percentile": random.randint(1, 100),
        }
    is_backward = "arrive_by" in honours and kind != "pareto" and random.random() < 0.4
    ends, inbound = {"start": place(), "end": place()}, {"inbound": is_backward}
    open_ends = ends if random.random() < 0.7 else {"start": place()}
    totals = {"totals": ["rides"] * ("totals" in honours and not is_backward)}
    requests: dict[str, Json] = {
        "route": ends,
        "pareto": ends,
        "pairs": {"starts": places(3), "ends": places(3)} | totals,
        "matrix": {"starts": places(2), "ends": places(3)} | totals,
        "isochrone": {"places": places(2), "budgets": [600]} | inbound,
        "nearest": {"place": place(), "stop": stop(), "k": 2} | inbound,
        "access": {"places": places(2), "stop": stop(), "k": 2, "budgets": [600]} | inbound,
        **{name: open_ends | {"stops": [stop(), stop()]} for name in ("sequence", "errands")},
        "tour": open_ends | {"visit": {"nodes": random.sample(range(NODES), 3)}},
    }
    moment = _spelled(8 * 3600 + _STEP * (random.randrange(40) + 30 * is_backward))
    query = {
        "arrive_by" if is_backward else "depart_at": moment,
        "transit": transit,
        kind: requests[kind],
    }
    return query | ({"restrictions": {"avoid": ["steps"]}} if random.random() < 0.3 else {})


class _Check:
    def __init__(self, town: Town, query: Json, kind: str, answer: Answer) -> None:
        self._oracle, self._kind, self._answer = JourneyOracle(town, query), kind, answer
        self._request, self._rules = query[kind], query["transit"]
        self._is_backward = "arrive_by" in query
        self._moment = _seconds(query.get("arrive_by") or query["depart_at"])

    def _places(self, given: Json) -> list[Sequence[Spot]]:
        listed = given.get("nodes") or given.get("stops") or given.values()
        return [
            self._oracle.town.platforms(one) if isinstance(one, str) else [one] for one in listed
        ]

    def _cost(self, end_from: Callable[[float], float], moment: float) -> float:
        """`end_from` gives the end of the best route that leaves at a time."""
        if not self._is_backward:
            return end_from(moment) - moment
        early, late = -400, 1  # steps from the deadline
        while late - early > 1:
            middle = (early + late) // 2
            early, late = (
                (middle, late) if end_from(moment + _STEP * middle) <= moment else (early, middle)
            )
        return -_STEP * early if end_from(moment + _STEP * early) <= moment else math.inf

    def _cell(
        self, start: Sequence[Spot], end: Sequence[Spot], stop: Json | None = None
    ) -> tuple[float, float]:
        """Its cost and its rides. The stop is made at the candidate, which inbound is the start."""

        def end_from(now: float) -> float:
            if self._is_backward:
                return min(self._oracle.ends(start, end, _left(stop or {}, now)))
            return _left(stop or {}, min(self._oracle.ends(start, end, now)))

        samples = []
        for minute in range(self._rules.get("departure_window_minutes", 1)):
            moment = self._moment + (-60 if self._is_backward else 60) * minute
            ends = self._oracle.ends(start, end, moment)
            cost = self._cost(end_from, moment)
            samples.append((cost, ends.index(min(ends)) if cost < math.inf else cost))
        rank: int = math.ceil(self._rules.get("percentile", 50) * len(samples) / 100)
        return sorted(samples)[rank - 1]

    def _between(
        self, place: Sequence[Spot], other: Sequence[Spot], stop: Json | None = None
    ) -> float:
        """From the place, or inbound to it."""
        start, end = (other, place) if self._is_backward else (place, other)
        return self._cell(start, end, stop)[0]

    def _to_candidates(self, place: Sequence[Spot]) -> list[float]:
        stop = self._request["stop"]
        return sorted(self._between(place, own, stop) for own in self._places(stop["places"]))

    def _end_of_outing(self, now: float) -> float:
        request, best = self._request, math.inf
        stops = request.get("stops") or [
            {"places": {"node": n}} for n in request.get("visit", {}).get("nodes", ())
        ]
        for order in [stops] if self._kind == "sequence" else itertools.permutations(stops):
            for spots in itertools.product(*(self._places(stop["places"]) for stop in order)):
                (here,), time = self._places(request["start"]), now
                for stop, there in zip(order, spots, strict=True):
                    here, time = there, _left(stop, min(self._oracle.ends(here, there, time)))
                for end in self._places(request.get("end", {})):
                    time = min(self._oracle.ends(here, end, time))
                best = min(best, time)
        return best

    def _require(self, got: Iterable[object], wanted: Iterable[object]) -> None:
        got, wanted = [*got], [*wanted]
        require(got == wanted, f"it gives {got}, and the oracle {wanted}")

    def run(self) -> None:
        answer, request, kind = self._answer, self._request, self._kind
        require(answer.status != STATUS_ERROR, answer.error.message)
        for ride in (ride for route in answer.routes for ride in route.rides):
            own = (
                ride.trip,
                ride.from_stop,
                _seconds(ride.depart_at),
                ride.to_stop,
                _seconds(ride.arrive_at),
            )
            require(own in self._oracle.rides, f"the timetable has no ride {own}")
        if kind in ("pairs", "matrix"):
            starts, ends = self._places(request["starts"]), self._places(request["ends"])
            pairs = (
                zip(starts, ends, strict=True)
                if kind == "pairs"
                else itertools.product(starts, ends)
            )
            costs, rides = zip(*itertools.starmap(self._cell, pairs), strict=True)
            self._require(answer.table.costs, costs)
            self._require(answer.table.totals["rides"].costs, rides if request["totals"] else ())
        elif kind == "access":
            rows = map(self._to_candidates, self._places(request["places"]))
            self._require(
                answer.table.costs, (c for row in rows for c in (*row, sum(c <= 600 for c in row)))
            )
        elif kind == "isochrone":
            spots = [*itertools.chain(*self._places(request["places"]))]
            reached = ((node, self._between(spots, [node])) for node in range(NODES))
            found = sorted(zip(answer.isochrone.nodes, answer.isochrone.costs, strict=True))
            self._require(found, (entry for entry in reached if entry[1] <= 600))
        else:
            self._check_routes()

    def _check_routes(self) -> None:
        request, kind, routes = self._request, self._kind, self._answer.routes
        got = [
            self._moment - _seconds(r.depart_at) if self._is_backward else r.cost for r in routes
        ]
        if kind == "nearest":
            costs = self._to_candidates(*self._places(request["place"]))
            return self._require(got, (cost for cost in costs if cost < math.inf))
        if kind != "pareto":
            cost = self._cost(self._end_of_outing, self._moment)
            is_modest = routes and self._answer.status != STATUS_OPTIMAL and got[0] >= cost
            self._require(got, got if is_modest else [cost] * (cost < math.inf))
        for route in routes[:1] if self._answer.status == STATUS_OPTIMAL else ():
            departure = _seconds(route.depart_at)
            self._require([route.cost], [self._end_of_outing(departure) - departure])
        if kind not in _KINDS_WITH_STOPS:
            (start,), (end,) = self._places(request["start"]), self._places(request["end"])
            ends = self._oracle.ends(start, end, _seconds(routes[0].depart_at)) if routes else []
            front = [
                rides for rides, own in enumerate(ends) if own < min(ends[:rides], default=math.inf)
            ]
            self._require(
                (len(route.rides) for route in routes),
                front[::-1][: None if kind == "pareto" else 1],
            )
        return None


def _left(stop: Json, now: float) -> float:
    spans = [[*map(_seconds, window.values())] for window in stop.get("windows", ())] or [
        [0, math.inf]
    ]
    begins = (max(now, first) for first, last in spans if now <= last)
    return min(begins, default=math.inf) + float(stop.get("duration_seconds", 0))


def check_journeys(name: str, registry: Registry, random: Random, options: Json) -> None:
    town, solver = Town.at_random(random), registry.solvers[name]
    with tempfile.TemporaryDirectory() as folder:
        engine = Engine([town.build(Path(folder))], registry=registry)
    for kind in [
        k for k in solver.kinds if isinstance(k, str) and "transit" in FEATURES[k]
    ] * _QUERIES_PER_KIND:
        fields = _random_query(random, town, kind, solver.honours)
        answer = engine.solve(
            query_from_json(json.dumps(fields | {"solver": name, "options": options}))
        )
        try:
            _Check(town, fields, kind, answer).run()
        except AssertionError as error:
            error.add_note(f"query: {json.dumps(fields)}\nanswer: {to_json(answer)}\ntown: {town}")
            raise
