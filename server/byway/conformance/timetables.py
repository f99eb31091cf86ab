"""A random town with a timetable, and its journeys by trying every ride."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeAlias

from byway.building.builder import IndexOptions, build_graph
from byway.conformance.samples import Json
from byway.graph import Graph
from byway.importers.formats import read_network
from byway.importers.options import ImportOptions

Spot: TypeAlias = int | str
"""A node, or a stop."""
DATE = "2026-03-02"
NODES = 12
STATION, FAR_STOP = "station", "far"
_STEP = 30  # seconds, so that times often tie
_MODES = {"tram": 0, "bus": 3}


class Call(NamedTuple):
    stop: str
    arrival: int
    departure: int
    """Both in seconds since midnight."""
    may_board: bool
    may_alight: bool


class Trip(NamedTuple):
    mode: str
    calls: list[Call]


def _clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


@dataclass(frozen=True)
class Town:
    edges: list[tuple[int, int, int, bool]]
    """The two ends, the seconds, and whether it has the label `steps`."""
    stops: dict[str, int | None]
    """The node of each. The first two are the platforms of the station."""
    trips: dict[str, Trip]
    transfers: dict[tuple[str, str], float]

    @classmethod
    def at_random(cls, random: Random) -> "Town":
        """It has walks of no time, parallel edges, an island, overtaking trips and loops."""
        ends = [(n, (n + 1) % (NODES - 2)) for n in range(NODES - 2)] + [(NODES - 2, NODES - 1)]
        ends += [(random.randrange(NODES - 2), random.randrange(NODES - 2)) for _ in range(8)]
        edges = [
            (*pair, 2 * _STEP * random.randrange(8), not i or random.random() < 0.2)
            for i, pair in enumerate(ends)
        ]
        stops = {f"s{n}": random.randrange(NODES) for n in range(7)} | {FAR_STOP: None}
        trips: dict[str, Trip] = {}
        for _ in range(5):
            mode, served = (
                random.choice([*_MODES]),
                random.choices([*stops], k=random.randint(2, 5)),
            )
            rules = [(random.random() > 0.1, random.random() > 0.1) for _ in served]
            for _ in range(random.randint(1, 6)):
                steps = (_STEP * random.choice([0, 0, 1, 2, 4]) for _ in range(2 * len(served)))
                times = itertools.accumulate(steps, initial=8 * 3600 + _STEP * random.randrange(60))
                calls = [
                    Call(stop, next(times), next(times), *own)
                    for stop, own in zip(served, rules, strict=True)
                ]
                trips[f"t{len(trips)}"] = Trip(mode, calls)
        pairs = (
            (random.choice([*stops, STATION]), random.choice([*stops, STATION])) for _ in range(6)
        )
        return cls(
            edges, stops, trips, {pair: random.choice([0, 90, 400, math.inf]) for pair in pairs}
        )

    def platforms(self, stop: str) -> list[str]:
        return [*self.stops][:2] if stop == STATION else [stop]

    def build(self, folder: Path) -> Graph:
        def point(node: int | None) -> str:
            """On a circle, so that no edge runs over another node."""
            turn = 2 * math.pi * (node or 0) / NODES
            return "1,1" if node is None else f"{math.sin(turn) / 50:.6f},{math.cos(turn) / 50:.6f}"

        def write(name: str, header: str, rows: Iterable[object]) -> Path:
            (folder / name).write_text("\n".join([header, *map(str, rows), ""]))
            return folder / name

        (folder / "feed").mkdir()
        edges = write(
            "edges.csv",
            "source,target,time,labels",
            (f"{a},{b},{t},{'steps' * s}" for a, b, t, s in self.edges),
        )
        nodes = write(
            "nodes.csv", "node,lat,lon", (f"{node},{point(node)}" for node in range(NODES))
        )
        write("feed/agency.txt", "agency_name,agency_timezone", ["Lines,UTC"])
        write(
            "feed/calendar_dates.txt",
            "service_id,date,exception_type",
            [f"day,{DATE.replace('-', '')},1"],
        )
        write(
            "feed/routes.txt",
            "route_id,route_type",
            (f"{mode},{kind}" for mode, kind in _MODES.items()),
        )
        write(
            "feed/trips.txt",
            "route_id,service_id,trip_id",
            (f"{t.mode},day,{name}" for name, t in self.trips.items()),
        )
        inside = self.platforms(STATION)
        stops = [
            f"{stop},{point(node)},0,{STATION * (stop in inside)}"
            for stop, node in self.stops.items()
        ]
        write(
            "feed/stops.txt",
            "stop_id,stop_lat,stop_lon,location_type,parent_station",
            [*stops, f"{STATION},{point(0)},1,"],
        )
        write(
            "feed/stop_times.txt",
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type",
            (
                f"{name},{index},{stop},{_clock(arrival)},{_clock(departure)},{1 - on},{1 - off}"
                for name, trip in self.trips.items()
                for index, (stop, arrival, departure, on, off) in enumerate(trip.calls)
            ),
        )
        rules = (
            f"{a},{b},{'3,' if takes == math.inf else f'2,{takes}'}"
            for (a, b), takes in self.transfers.items()
        )
        write(
            "feed/transfers.txt", "from_stop_id,to_stop_id,transfer_type,min_transfer_time", rules
        )
        options = ImportOptions(costs=["time"], feeds=[folder / "feed"])
        build_graph(
            lambda: read_network([edges], nodes, (), options), folder / "town.byway", IndexOptions()
        )
        return Graph(folder / "town.byway")


class JourneyOracle:
    """Times are seconds since midnight."""

    def __init__(self, town: Town, query: Json) -> None:
        self.town, self._rules = town, query["transit"]
        avoids_steps = bool(query.get("restrictions"))
        self._walks = {
            (a, b): 0 if a == b else math.inf for a in range(NODES) for b in range(NODES)
        }
        for a, b, seconds, has_steps in town.edges:
            if not (has_steps and avoids_steps):
                self._walks[a, b] = min(self._walks[a, b], seconds)
        for via, a, b in itertools.product(range(NODES), repeat=3):
            self._walks[a, b] = min(self._walks[a, b], self._walks[a, via] + self._walks[via, b])
        self.rides = [
            (name, on.stop, on.departure, off.stop, off.arrival)
            for name, trip in town.trips.items()
            for on, off in itertools.combinations(trip.calls, 2)
            if on.may_board and off.may_alight and trip.mode in self._rules.get("modes", _MODES)
        ]
        self._reached = functools.cache(self._reach)

    def _walk(self, source: Spot, target: Spot, *, is_limited: bool = True) -> float:
        a, b = (
            self.town.stops[spot] if isinstance(spot, str) else spot for spot in (source, target)
        )
        seconds = (
            (0 if source == target else math.inf) if a is None or b is None else self._walks[a, b]
        )
        return (
            math.inf
            if is_limited and seconds > self._rules.get("max_walk_seconds", 1200)
            else seconds
        )

    def _change(self, source: str, target: str) -> float:
        inside = self.town.platforms(STATION)
        sides = ([stop, *[STATION] * (stop in inside)] for stop in (source, target))
        ruled = (
            self.town.transfers[a, b]
            for a, b in itertools.product(*sides)
            if (a, b) in self.town.transfers
        )
        return next(ruled, self._walk(source, target) + float(self._rules.get("change_seconds", 0)))

    def _reach(self, source: Spot, now: float) -> list[dict[str, float]]:
        """For 1, 2, ... rides: the earliest arrival at each stop."""
        ready, rounds = {stop: now + self._walk(source, stop) for stop in self.town.stops}, []
        for _ in range(self._rules.get("max_rides", 8)):
            reached = dict.fromkeys(ready, math.inf)
            for _, on, departure, off, arrival in self.rides:
                if ready[on] <= departure:
                    reached[off] = min(reached[off], arrival)
            rounds.append(reached)
            after = {
                to: min(at + self._change(stop, to) for stop, at in reached.items()) for to in ready
            }
            if all(ready[stop] <= after[stop] for stop in ready):
                break
            ready = {stop: min(ready[stop], after[stop]) for stop in ready}
        return rounds

    def ends(self, sources: Sequence[Spot], targets: Sequence[Spot], now: float) -> list[float]:
        """The earliest end with 0, 1, 2, ... rides, as far as more can help."""
        best: dict[int, float] = {}
        for source, target in itertools.product(sources, targets):
            rounds = self._reached(source, now) if now < math.inf else []
            rode = (
                min(at + self._walk(stop, target) for stop, at in own.items()) for own in rounds
            )
            for rides, end in enumerate(
                [now + self._walk(source, target, is_limited=False), *rode]
            ):
                best[rides] = min(best.get(rides, math.inf), end)
        return [*best.values()]
