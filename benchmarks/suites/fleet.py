"""The published instances are four each from CVRPLIB's X set (Uchoa et al.), from Solomon, and from
Li and Lim, as complete graphs, with the distance as the cost. Li and Lim's best known plans have
the fewest vehicles, so a plan with more can beat them. Their distances and
Solomon's are rounded down to hundredths, which takes up to 0.07% off a plan.

On maps, jobs lie at random street points that can be reached and left. Each has a load of 1 to
5, lasts three minutes, and has a window of one hour between 07:00 and 12:00; on Porto, of two
hours between 07:00 and 16:00. The cost is the time on the road.

VROOM (pyvroom, exploration level 5) gets Byway's matrix, in whole seconds, and Byway then gets
the time that VROOM took. In the rush hour, from 07:00 to 09:00, main roads run at 30 to 60% of
their speed. VROOM's routes are then driven under that traffic, each from the departure that
VROOM gave it, and a window counts as missed if its stop is reached after it.
"""

import csv
import gzip
import re
import statistics
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

import portos
from byway.building.town import TOWN_SPEEDS
from byway.v1.answer_pb2 import Answer
from figures import Figures, duration
from harness import SCRATCH, Client, build, data, require, run_peer, serving

MIDNIGHT = datetime(2026, 3, 2)
HOUR, SERVICE, SCALE = 3600, 180, 100
FAMILIES = {"cvrplib": "CVRPLIB X", "solomon": "Solomon", "li-lim": "Li and Lim"}


def at(seconds: float) -> str:
    return (MIDNIGHT + timedelta(seconds=float(seconds))).isoformat()


def window(first: float, last: float) -> dict[str, str]:
    return {"earliest": at(first), "latest": at(last)}


def solve(client: Client, query: dict[str, Any]) -> tuple[float, Answer]:
    seconds, parts = client.time([query])
    return seconds, parts[0]


def instance(file: str, family: str) -> tuple[Any, dict[str, Any]]:
    """Its distances, and its query."""
    text = gzip.decompress(data(f"fleets/{file}").read_bytes()).decode()
    rows = [
        [*map(int, line.split())]
        for line in text.splitlines()
        if re.fullmatch(r"[\d\s-]*\d\s*", line)
    ]
    if family == "cvrplib":
        points = np.array([row[1:] for row in rows if len(row) == 3])
        loads = [row[1] for row in rows if len(row) == 2]
        jobs = [{"place": {"node": n}, "delivery": [load]} for n, load in enumerate(loads) if n]
        count, capacity = len(jobs), int(re.findall(r"CAPACITY\D*(\d+)", text)[0])
        own, shift, fleet = {}, {}, {"jobs": jobs}
    else:
        (count, capacity, *_), *rows = rows
        points = np.array([row[1:3] for row in rows]) * SCALE
        calls = [
            {
                "place": {"node": n},
                "duration_seconds": SCALE * stay,
                "windows": [window(SCALE * a, SCALE * b)],
            }
            for n, _, _, _, a, b, stay, *_ in rows
        ]
        own, shift = {"depart_at": at(0)}, {"shift": window(0, SCALE * rows[0][5])}
        fleet = {"jobs": [calls[row[0]] | {"delivery": [row[3]]} for row in rows[1:]]}
        if family == "li-lim":
            pickups = (row for row in rows if row[8])
            fleet = {
                "shipments": [
                    {"pickup": calls[r[0]], "delivery": calls[r[8]], "amount": [r[3]]}
                    for r in pickups
                ]
            }
    vehicle = {"start": {"node": 0}, "end": {"node": 0}, "capacity": [capacity]} | shift
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    rounded = np.rint(distances) if family == "cvrplib" else np.floor(distances)
    return rounded, {
        "fleet": fleet | {"vehicles": [vehicle] * count},
        "time_limit_seconds": 10,
    } | own


def excesses() -> Iterator[tuple[str, float]]:
    """A route is costed from stop to stop, as published, though it may pass other places."""
    for file, family, best in [*csv.reader(data("fleets/best_known.csv").open())][1:]:
        distances, query = instance(file, family)
        tails, heads = np.triu_indices(len(distances), 1)
        table = np.column_stack([tails, heads, *[distances[tails, heads]] * 2])
        header, path = "source,target,distance,time", SCRATCH / "instance.csv"
        np.savetxt(path, table, "%d", ",", header=header, comments="")
        built = build(
            file.partition(".")[0], path, "--undirected", "--cost=distance", "--cost=time"
        )
        with serving(built) as client:
            _, answer = solve(client, query)
        require(not answer.unassigned, "a plan that serves all")
        orders = ([0, *(r.nodes[v.position] for v in r.visits), 0] for r in answer.routes)
        cost = sum(distances[order[:-1], order[1:]].sum() for order in orders)
        yield family, cost / (1 if family == "cvrplib" else SCALE) / float(best) - 1


class Day:
    def __init__(self, source: str, jobs: int, vehicles: int, hours: int, last: int) -> None:
        chance = np.random.default_rng(1)
        points = portos.street_points(data(source))
        middle = points[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]
        points, depot = chance.choice(points, 2 * jobs), portos.listed([middle])
        with serving(with_rush_hour(source)) as client:
            ways = {"starts": depot, "ends": portos.listed(points)}
            there = client.costs({"matrix": ways})[1]
            back = client.costs({"matrix": {"starts": ways["ends"], "ends": depot}})[1]
        self.points = np.vstack([middle, points[np.isfinite(np.add(there, back))][:jobs]])
        self.loads = chance.integers(1, 6, jobs).tolist()
        opens = chance.integers(7 * 4, (last - hours) * 4 + 1, jobs) * 900
        self.windows = [[first, first + hours * HOUR] for first in opens.tolist()]
        self.vehicles, self.capacity = vehicles, round(3.6 * jobs / vehicles)
        self.shift = [6 * HOUR, (last + 2) * HOUR]

    def place(self, index: int) -> dict[str, Any]:
        return {"point": dict(zip(("lat", "lon"), self.points[index], strict=True))}

    def query(self, seconds: float, **flags: bool) -> dict[str, Any]:
        ends = dict.fromkeys(("start", "end"), self.place(0))
        vehicle = ends | {"capacity": [self.capacity], "shift": window(*self.shift)}
        jobs = [
            {
                "place": self.place(n),
                "delivery": [load],
                "windows": [window(*hours)],
                "duration_seconds": SERVICE,
            }
            for n, (load, hours) in enumerate(zip(self.loads, self.windows, strict=True), 1)
        ]
        fleet = {"vehicles": [vehicle] * self.vehicles, "jobs": jobs, "count_only_driving": True}
        return {
            "fleet": fleet | flags,
            "depart_at": at(self.shift[0]),
            "time_limit_seconds": seconds,
        }

    def for_vroom(self, matrix: Any) -> dict[str, Any]:
        vehicle = {"start_index": 0, "end_index": 0, "capacity": [self.capacity]}
        return {
            "vehicles": [
                vehicle | {"id": n, "time_window": self.shift} for n in range(self.vehicles)
            ],
            "jobs": [
                {
                    "id": n,
                    "location_index": n,
                    "delivery": [load],
                    "time_windows": [hours],
                    "service": SERVICE,
                }
                for n, (load, hours) in enumerate(zip(self.loads, self.windows, strict=True), 1)
            ],
            "matrices": {"car": {"durations": np.rint(matrix).astype(int).tolist()}},
        }

    def missed(self, client: Client, plan: list[tuple[float, list[int]]]) -> int:
        count = 0
        for now, order in plan:
            for here, there in zip([0, *order], order, strict=False):
                ends = {
                    "starts": portos.listed(self.points[[here]]),
                    "ends": portos.listed(self.points[[there]]),
                }
                now += client.costs({"pairs": ends, "depart_at": at(round(now, 3))})[1][0]
                count += now > self.windows[there - 1][1] + 0.01
                now = max(now, self.windows[there - 1][0]) + SERVICE
        return count


def with_rush_hour(source: str) -> Any:
    (speeds := SCRATCH / "rush-hour.csv").write_text(TOWN_SPEEDS)
    return build(f"{portos.name_of(data(source))}-rush-hour", data(source), "--speeds", speeds)


def in_heidelberg(figures: Figures) -> None:
    day = Day(source := "osm/heidelberg.osm.pbf", 200, 10, 1, 12)
    with serving(with_rush_hour(source)) as client:
        listed = portos.listed(day.points)
        matrix = np.reshape(
            client.costs({"matrix": {"starts": listed, "ends": listed}})[1], (201, 201)
        )
        request = {"problem": day.for_vroom(matrix), "seconds": 10}
        seconds, theirs = run_peer("vroom_peer.py", "pyvroom", request)
        _, ours = solve(client, day.query(seconds, ignore_rush_hours=True))
        require(not ours.unassigned and sum(len(order) for _, order in theirs) == 200, "all served")
        own = sum(route.cost for route in ours.routes)
        other = sum(matrix[[0, *order], [*order, 0]].sum() for _, order in theirs)
        work = f"the cost of 200 jobs on Heidelberg, each planned in {duration(seconds)}"
        figures.add(work, f"{own:,.0f} s", f"VROOM's plan costs {other:,.0f} s", own / other)

        _, rushed = solve(client, day.query(seconds))
        plan = [
            (
                (
                    datetime.fromisoformat(r.depart_at).replace(tzinfo=None) - MIDNIGHT
                ).total_seconds(),
                [v.stop + 1 for v in r.visits],
            )
            for r in rushed.routes
        ]
        missed = day.missed(client, plan) + len(rushed.unassigned)
        work = "the same in the rush hour: windows that are missed, or jobs left out"
        figures.add(work, str(missed), f"VROOM's plan misses {day.missed(client, theirs)}", missed)


def in_porto(figures: Figures) -> None:
    day = Day(portos.PORTO, 1000, 40, 2, 16)
    for work, is_steady in (("without rush hours", True), ("with the rush hour", False)):
        for limit in (1, 2, 3, 4, 6, 8, 10, 15, 30):
            with serving(with_rush_hour(portos.PORTO)) as client:
                seconds, answer = solve(client, day.query(limit, ignore_rush_hours=is_steady))
            if answer.routes and not answer.unassigned:
                break
        require(answer.routes and not answer.unassigned, "a plan that serves all")
        work = f"a first plan for 1,000 jobs and 40 vehicles on Porto, {work}, cold, in seconds"
        figures.add(
            work, duration(seconds), f"the least time limit that will do: {limit} s", seconds
        )


def run() -> list[str]:
    figures, found = Figures(), [*excesses()]
    for family, title in FAMILIES.items():
        own = [100 * excess for name, excess in found if name == family]
        work = f"{title}, in 10 s: mean excess over the best known, in percent"
        figures.add(
            work,
            f"{statistics.mean(own):.2f}%",
            f"the worst: {max(own):.2f}%",
            statistics.mean(own),
        )
    in_heidelberg(figures)
    in_porto(figures)
    return [str(figures)]
