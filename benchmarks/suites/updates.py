"""New York's [live file](benchmarks-queries.md#live-costs) is replaced every second for two
minutes, while a caller asks without a pause. An answer is *mixed* if its 200 pairs are not all
those of one file.
"""

import itertools
import threading
import time

import numpy as np

import live
import new_york
from figures import megabytes
from harness import private_memory, require, serving
from new_york import listed, random_nodes

SOAK_SECONDS = 120


def run() -> list[str]:
    files, done = [live.traffic(seed)[0] for seed in range(4)], threading.Event()
    query = {"pairs": listed(random_nodes(200, 1), random_nodes(200, 2))}

    def feed() -> None:
        for text in itertools.cycle(files):
            if done.wait(1):
                return
            live.replace(text)

    live.replace(files[-1])
    with serving(new_york.located(), "--live", live.LIVE, one_core=False) as client:
        states = []
        for text in files:
            live.until_changed(client, query, text)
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
    _, second, _, last = (megabytes(np.median(part)) for part in np.array_split(memory, 4))
    return [
        f"{len(seen):,} answers showed {changes} updates, and none was lost or mixed. "
        f"The server held {second} in the second quarter and {last} in the last."
    ]
