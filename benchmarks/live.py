"""The live file that the suites replace, and what they put in it for New York."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

import new_york
from harness import SCRATCH, Client, require

LIVE = SCRATCH / "live.csv"


def traffic(seed: int) -> tuple[bytes, NDArray[np.uint32]]:
    """A live file, and the times of all arcs under it."""
    chance, times = np.random.default_rng(seed), new_york.arcs()[2].copy()
    edges = chance.choice(len(times), len(times) // 10, replace=False)
    times[edges] = times[edges] * chance.uniform(0.5, 4, len(edges)) + 1
    rows = "".join(f"{edge + 1},{times[edge]}\n" for edge in edges.tolist())
    return f"edge,time\n{rows}".encode(), times


def replace(content: bytes) -> None:
    (draft := LIVE.with_suffix(".new")).write_bytes(content)
    draft.replace(LIVE)


def until_changed(client: Client, query: dict[str, Any], content: bytes) -> float:
    """From replacing the file to the first answer that differs."""
    before, began = client.costs(query)[1], time.perf_counter()
    replace(content)
    while client.costs(query)[1] == before:
        require(time.perf_counter() - began < 60, "a live file changed no answer")
        time.sleep(0.01)
    return time.perf_counter() - began
