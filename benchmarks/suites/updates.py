"""Eight Portos get new speeds for a random tenth of their street segments, from one file in OSRM's
form. Byway's time runs from replacing the file to the first changed answer, for the costs of a
running server; OSRM's is `osrm-customize` alone, without loading the result. Both use all cores.

The soak replaces New York's live file every second for ten minutes, while a caller asks without a
pause. An answer is *mixed* if its 200 pairs are not all those of one file.
"""

import itertools
import os
import statistics
import threading
import time

import numpy as np
import osmium

import portos
from harness import SCRATCH, Targets, build, private_memory, require, run_peer, serving
from new_york import listed, random_nodes
from suites.traffic import LIVE, located, replace, traffic, until_changed

TITLE = "Live updates at length"
SOAK_SECONDS = 600


def speed_files(count: int) -> list[bytes]:
    streets = osmium.filter.TagFilter(*(("highway", kind) for kind in portos.STREETS))
    ways = osmium.FileProcessor(str(portos.tiled(8)), osmium.osm.WAY).with_filter(streets)
    pairs = np.array([p for way in ways for p in itertools.pairwise(n.ref for n in way.nodes)])
    chance = np.random.default_rng(1)
    chosen = (chance.choice(pairs, len(pairs) // 10, replace=False) for _ in range(count))
    return [
        "".join(f"{a},{b},{chance.integers(5, 60)}\n" for a, b in rows.tolist()).encode()
        for rows in chosen
    ]


def eight_portos(targets: Targets) -> str:
    first, *others = speed_files(6)
    replace(LIVE, first)
    request = {"map": str(portos.tiled(8)), "folder": str(SCRATCH / "osrm-8"), "speeds": str(LIVE)}
    python = os.environ.get("PEER_PYTHON", "python3.12")
    theirs = run_peer("osrm_customize.py", "osrm-bindings", request, python)
    points = np.random.default_rng(1).choice(portos.street_points(portos.tiled(8)), (2, 5)).tolist()
    probe = {"pairs": dict(zip(("starts", "ends"), map(portos.listed, points), strict=True))}
    with serving(build("porto-8", portos.tiled(8)), "--live", LIVE, one_core=False) as client:
        ours = statistics.median(until_changed(client, probe, text) for text in others)
    targets.time("an update on eight Portos", ours, theirs, "OSRM", 1)
    return f"A file for eight Portos has {len(first.splitlines()):,} rows."


def soak() -> str:
    files, done = [traffic(seed)[0] for seed in range(4)], threading.Event()
    query = {"pairs": listed(random_nodes(200, 1), random_nodes(200, 2))}

    def feed() -> None:
        for text in itertools.cycle(files):
            if done.wait(1):
                return
            replace(LIVE, text)

    replace(LIVE, files[-1])
    with serving(located(), "--live", LIVE, one_core=False) as client:
        states = []
        for text in files:
            until_changed(client, query, text)
            states.append(client.costs(query)[1])
        (feeder := threading.Thread(target=feed)).start()
        seen, memory, end = [], [], time.monotonic() + SOAK_SECONDS
        try:
            while time.monotonic() < end:
                answers = [[*answer.table.costs] for answer in client.time([query] * 20)[1]]
                require(len(answers) == 20, "an answer was lost")
                require(all(costs in states for costs in answers), "an answer is mixed")
                seen += map(states.index, answers)
                memory.append(private_memory(client.pid))
        finally:
            done.set()
            feeder.join()
    changes = sum(after == (before + 1) % len(files) for before, after in itertools.pairwise(seen))
    _, second, _, last = (np.median(part) / 1e6 for part in np.array_split(memory, 4))
    return (
        f"In the soak, {len(seen):,} answers showed {changes} updates, and none was lost or mixed. "
        f"The server held {second:.0f} MB in the second quarter and {last:.0f} MB in the last."
    )


def run() -> list[str]:
    rows = eight_portos(targets := Targets())
    return [str(targets), rows, soak()]
