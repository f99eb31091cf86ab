"""New York is that of [the clock](#the-clock), in seconds and metres, between random nodes. The
vehicle uses 0.13 kWh a kilometre up to 50 km/h, and 0.24 at 120. It charges at 100 kW up to 60%,
at 60 kW up to 80%, and then at 25 kW, after two minutes for the stop. It starts full. The chargers
are 1,000 random nodes.

On eight Portos, trips join random streets of opposite corners, some 400 km apart. Each Porto has
40 chargers at random street points, of 22, 50 and 150 kW. The battery has to last the motorway from
one city to the next, and keeps 10% in reserve.
"""

import statistics
from typing import Any

import numpy as np

import new_york
import portos
from byway.v1.answer_pb2 import STATUS_OPTIMAL
from figures import Figures, duration
from harness import SCRATCH, Client, build, data, require, serving
from new_york import random_ends
from suites.clock import slowed

TILES = 8


def battery(capacity: float, category: str, **more: float) -> dict[str, Any]:
    steps = {0: 100, 0.6: 60, 0.8: 25}
    return {
        "capacity_kwh": capacity,
        "consumption": [{"kmh": 50, "kwh_per_km": 0.13}, {"kmh": 120, "kwh_per_km": 0.24}],
        "curve": [{"from_kwh": capacity * share, "kw": kw} for share, kw in steps.items()],
        "stop_seconds": 120,
        "chargers": {"category": category},
        **more,
    }


def charges_of(answers: list[Any]) -> str:
    counts = [len(answer.routes[0].charges) for answer in answers if answer.routes]
    return f"{statistics.mean(counts):.1f} charges on average"


def in_new_york(client: Client, figures: Figures) -> None:
    def measure(work: str, seed: int, count: int, own: dict[str, Any]) -> list[Any]:
        queries = [{"route": ends, "battery": own} for ends in random_ends(count, seed)]
        seconds, answers = client.time(queries)
        work = f"{work}; {charges_of(answers)}" if own["capacity_kwh"] < 50 else work
        figures.time(work, seconds, new_york.one_dijkstra(), "Dijkstra")
        return answers

    answers = measure("a trip that needs no charge", 1, 1000, battery(100, "g1000-1"))
    require(not any(answer.routes[0].charges for answer in answers), "no charge")
    answers = measure("a 5 kWh battery, proven best", 2, 100, battery(5, "g1000-1"))
    require(all(answer.status == STATUS_OPTIMAL for answer in answers), "a proof")
    measure("the same, with an `epsilon` of 0.05", 3, 100, battery(5, "g1000-1", epsilon=0.05))


def across_portos(figures: Figures) -> None:
    chance, places = np.random.default_rng(1), SCRATCH / "chargers.csv"
    points = portos.random_points(TILES, chance, 40 * TILES)
    rows = np.column_stack([points, chance.choice([22, 50, 150], len(points))])
    header = "category,lat,lon,power_kw"
    np.savetxt(places, rows, "charger,%.7f,%.7f,%d", header=header, comments="")
    built = build("portos-chargers", portos.tiled(TILES), "--places", places)
    ends = chance.choice(portos.street_points(data(portos.PORTO)), (10, 2))
    own = battery(26, "charger", reserve_percent=10, start_percent=50)
    queries = [{"route": portos.trip(start, end - (1, 3)), "battery": own} for start, end in ends]
    with serving(built) as client:
        seconds, answers = client.each(queries)
    require(all(answer.status == STATUS_OPTIMAL for answer in answers), "a proof")
    work = f"across eight Portos, proven best, in seconds; {charges_of(answers)}"
    mean = statistics.mean(seconds)
    figures.add(work, duration(mean), f"the slowest: {duration(max(seconds))}", mean)


def run() -> list[str]:
    figures = Figures()
    with serving(slowed()) as client:
        in_new_york(client, figures)
    across_portos(figures)
    return [str(figures)]
