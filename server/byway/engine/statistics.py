"""Measures a solver's time and search counts, for a query that sets `statistics`."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from byway._native import search_counts
from byway.errors import LimitError
from byway.plugin import NoRoute, Problem, Solution, Solver
from byway.plugin.solver import Result
from byway.v1.answer_pb2 import Answer, Statistics

_MAX_BYTES = 64 << 10
_T = TypeVar("_T")


class Meter:
    """Measures one query."""

    def __init__(self) -> None:
        self._seconds = 0.0
        self._counts = Counter[str]()

    def solve(self, solver: Solver, problem: Problem) -> Result | NoRoute:
        found = self._measure(lambda: solver.solve(problem))
        if isinstance(found, Solution) and found.table is not None:
            found.table = self._measure_each(iter(found.table))  # a generator solves as it is read
        return found

    def append_to(self, parts: Iterable[bytes], own_counts: Mapping[str, int]) -> Iterator[bytes]:
        """The parts of an answer, with the statistics in the last, when all the work is done."""
        last = next(parts := iter(parts))
        for part in parts:
            yield last
            last = part
        self._counts.update(own_counts)
        statistics = Statistics(solving_seconds=self._seconds, counts=self._counts)
        if statistics.ByteSize() > _MAX_BYTES:
            raise LimitError(f"the solver's counts take over {_MAX_BYTES >> 10} KiB")
        yield last + Answer(statistics=statistics).SerializeToString()

    def _measure(self, work: Callable[[], _T]) -> _T:
        """The counts belong to a thread, so each piece of work is measured where it runs."""
        self._counts.subtract(search_counts())
        began = time.perf_counter()
        result = work()
        self._seconds += time.perf_counter() - began
        self._counts.update(search_counts())
        return result

    def _measure_each(self, blocks: Iterator[_T]) -> Iterator[_T]:
        while (block := self._measure(lambda: next(blocks, None))) is not None:
            yield block
