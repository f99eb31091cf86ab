"""The trams and buses of Rhine-Neckar: 2,057 stops and 20,636 trips, on a Tuesday. Points lie on
streets within about 200 m of a stop, and journeys leave from 07:00 to 18:00. All may take eight
rides and walk for 20 minutes at a time. The walks between stops are found on a server's first
query, which has a row of its own. Every other query is new to the server.

ferrobus joins a point to its ten nearest stops, where Byway joins it to all within a walk. Its time
includes that, and it leaves out the few points that it cannot snap. Both peers run in the
caller's process, while Byway's times include the round trip. Its journeys come with their rides,
and with the totals of their walks.

The ten copies lie a degree apart. A train runs through the main station of each every half hour,
and a journey goes from any stop of one copy to any of another.
"""

import itertools
import shutil
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import portos
from byway.v1.answer_pb2 import Answer
from figures import Figures, table
from harness import (
    BYWAY,
    SCRATCH,
    Client,
    build,
    data,
    in_turn,
    measured,
    on_one_core,
    require,
    run_peer,
    serving,
)

MAP, FEED = "transit/rnv.osm.pbf", "transit/rnv.zip"
MIDNIGHT = datetime(2016, 11, 8, tzinfo=ZoneInfo("Europe/Berlin"))
MAIN_STATION, CHANGES, COPIES = "241705", 7, 10
OUTCOMES = ("the same arrival", "Byway's is earlier", "pynigiri's is earlier")
AGREEMENT = """\
The two have different rules. pynigiri drops the seconds of a timetable, allows two minutes for a
change, and walks only between stops within 100 m, in a straight line. Byway walks for up to 20
minutes on the streets, but this map has only those for cars, and some stops lie beyond it. For the
second row, the feed has whole minutes and one stop for each name, nobody walks, and both allow two
minutes. The journeys that only pynigiri then finds take over 24 hours, which is Byway's limit."""
Trip = tuple[str, str, datetime]


def unpacked() -> Path:
    with zipfile.ZipFile(data(FEED)) as archive:
        archive.extractall(SCRATCH / "rnv")
    return SCRATCH / "rnv"


def read(feed: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(feed / f"{name}.txt", dtype=str)


def copied(feed: Path) -> Path:
    folder, shifts = SCRATCH / "rnv-copies", portos.shifts(COPIES)
    folder.mkdir(exist_ok=True)
    files = {path.stem: read(feed, path.stem) for path in feed.glob("*.txt")}

    def copy(rows: pd.DataFrame, number: int) -> pd.DataFrame:
        ids = {name: f"{number}-" + rows[name] for name in ("stop_id", "trip_id") if name in rows}
        moved = zip(("stop_lat", "stop_lon"), shifts[number], strict=True)
        return rows.assign(**ids, **{n: rows[n].astype(float) - by for n, by in moved if n in rows})

    trips, calls = [], []
    for way, first in itertools.product((1, -1), range(0, 24 * 60, 30)):
        trips.append(files["trips"].iloc[0].to_dict() | {"trip_id": f"train {way} {first}"})
        for index, number in enumerate(range(COPIES)[::way]):
            time = "{}:{:02}:00".format(*divmod(first + 20 * index, 60))
            at = {"stop_id": f"{number}-{MAIN_STATION}", "stop_sequence": index}
            calls.append(
                {"trip_id": trips[-1]["trip_id"], "arrival_time": time, "departure_time": time} | at
            )
    for name, added in {"stops": [], "trips": trips, "stop_times": calls}.items():
        copies = [copy(files[name], number) for number in range(COPIES)]
        files[name] = pd.concat([*copies, pd.DataFrame(added)])
    for name, rows in files.items():
        rows.to_csv(folder / f"{name}.txt", index=False)
    return folder


def random_trips(stops: list[str], count: int, seed: int) -> list[Trip]:
    chance = np.random.default_rng(seed)
    minutes = chance.integers(7 * 60, 18 * 60, count).tolist()
    ends = (chance.choice(stops, 2, replace=False).tolist() for _ in minutes)
    return [
        (a, b, MIDNIGHT + timedelta(minutes=m)) for (a, b), m in zip(ends, minutes, strict=True)
    ]


def journeys(client: Client, trips: list[Trip], **rules: int) -> tuple[float, list[Answer]]:
    return client.time(
        {
            "route": {"start": {"stop": start}, "end": {"stop": end}},
            "depart_at": departure.isoformat(),
            "transit": rules,
        }
        for start, end, departure in trips
    )


def nigiri(feed: Path, trips: list[Trip], *, walks: bool) -> Any:
    dates = [f"{MIDNIGHT + timedelta(days=days):%F}" for days in (-1, 3)]
    minutes = [(start, end, int(at.timestamp()) // 60) for start, end, at in trips]
    request = {"feed": str(feed), "dates": dates, "changes": CHANGES, "trips": minutes}
    return run_peer("nigiri_peer.py", "pynigiri", request | {"walks": walks})


def compared(answers: list[Answer], minutes: list[int | None]) -> list[int]:
    """How many have each of the outcomes."""
    ends = (answer.routes[0].arrive_at if answer.routes else None for answer in answers)
    ours = np.array([datetime.fromisoformat(end).timestamp() if end else np.inf for end in ends])
    theirs = np.array([60 * (minute or np.inf) for minute in minutes])
    return [sum(ours == theirs), sum(ours < theirs), sum(ours > theirs)]


def same_rules(feed: Path) -> list[object]:
    """Namesakes become one stop. The map is one of another continent, so that nobody walks."""
    shutil.copytree(feed, merged := SCRATCH / "rnv-merged", dirs_exist_ok=True)
    stops, calls = read(feed, "stops"), read(feed, "stop_times")
    kept = dict(
        zip(stops["stop_id"], stops.groupby("stop_name")["stop_id"].transform("first"), strict=True)
    )
    calls["stop_id"] = calls["stop_id"].map(kept)
    for column in ("arrival_time", "departure_time"):
        calls[column] = calls[column].str[:-2] + "00"
    calls.to_csv(merged / "stop_times.txt", index=False)
    trips = random_trips(sorted({*calls["stop_id"]}), 2000, 5)
    built = build("rnv-merged", data("transit/spo.osm.pbf"), "--profile", "foot", "--gtfs", merged)
    with serving(built) as client:
        answers = journeys(client, trips, change_seconds=120)[1]
    found = nigiri(merged, trips, walks=False)[1]
    for (*_, departure), answer, end in zip(trips, answers, found, strict=True):
        is_beyond = not answer.routes and (end or np.inf) > departure.timestamp() / 60 + 24 * 60
        require(is_beyond or compared([answer], [end])[0], "the same rules give the same arrival")
    return ["both by the same rules", *compared(answers, found)]


def matrices(client: Client, figures: Figures, feed: Path, stops: pd.DataFrame) -> float:
    """Returns how long ferrobus takes to build."""
    chance, streets = np.random.default_rng(1), portos.street_points(data(MAP))
    away = KDTree(stops[["stop_lat", "stop_lon"]].to_numpy(float)).query(streets)[0]
    near = streets[away < 0.002]

    def draw() -> list[tuple[Any, int]]:
        return [(chance.choice(near, 240).tolist(), 3600 * hour) for hour in range(8, 14)]

    def ask(drawn: list[tuple[Any, int]], **rules: int) -> tuple[float, list[Answer]]:
        return client.time(
            {
                "matrix": {"starts": portos.listed(points), "ends": portos.listed(points)},
                "depart_at": (MIDNIGHT + timedelta(seconds=seconds)).isoformat(),
                "transit": rules,
            }
            for points, seconds in drawn
        )

    ours, answers = ask(drawn := draw())
    window = ask(draw(), departure_window_minutes=60)[0]
    request = {"map": str(data(MAP)), "feed": str(feed), "date": f"{MIDNIGHT:%F}"}
    building, theirs, cells = run_peer(
        "ferrobus_peer.py", "ferrobus", request | {"changes": CHANGES, "matrices": drawn}
    )
    medians = np.median(answers[-1].table.costs), np.nanmedian(np.array(cells, float))
    require(0.8 < medians[0] / medians[1] < 1.2, f"the median cells are alike: {medians}")
    figures.time("`matrix`, 240 x 240 points", ours, theirs, "ferrobus")
    figures.time("the same over a window of 60 minutes", window, ours, "one departure")
    return float(building)


def run() -> list[str]:
    figures, feed, words = Figures(), unpacked(), (data(MAP), "--profile", "foot")
    stops = read(feed, "stops")
    served = sorted({*read(feed, "stop_times")["stop_id"]})
    with serving(build("rnv", *words, "--gtfs", feed)) as client:
        first = journeys(client, random_trips(served, 1, 1))[0]
        one, answers = journeys(client, trips := random_trips(served, 2000, 2))
        figures.time("a server's first journey", first, one, "a later one")
        building = matrices(client, figures, feed, stops)
    theirs, found = nigiri(feed, trips, walks=True)
    figures.time("`route` from stop to stop", one, theirs, "pynigiri")

    def seconds(*more: object) -> float:
        return measured(BYWAY, "build", "-q", *words, *more, "-o", SCRATCH / "timed.byway").seconds

    with on_one_core():
        with_feed, without = in_turn(3, lambda: seconds("--gtfs", feed), seconds)
    figures.time("what the feed adds to the build", with_feed - without, building, "ferrobus")

    larger = build("rnv-copies", portos.tiled(COPIES, MAP), *words[1:], "--gtfs", copied(feed))
    everywhere = [f"{number}-{stop}" for number in range(COPIES) for stop in served]
    with serving(larger) as client:
        journeys(client, random_trips(everywhere, 1, 3))
        ten, across = journeys(client, random_trips(everywhere, 500, 4))
    require(sum(bool(answer.routes) for answer in across) > 350, "the copies are joined")
    figures.time("`route` across ten copies", ten, one, "one copy")
    rows = [["each by its own rules", *compared(answers, found)], same_rules(feed)]
    return [str(figures), AGREEMENT, table(["journeys", *OUTCOMES], rows)]
