"""The answers of several solvers to the same queries, as tables."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from byway.v1.answer_pb2 import Answer, Status
from byway_cli.output.notes import for_terminal
from byway_cli.output.table_formats import OutputTable

# No single number ranks two answers of these kinds.
_UNRANKED_KINDS = ("pareto", "match")


class Run(NamedTuple):
    """One query under one solver. A figure that does not apply is NaN."""

    query: str
    kind: str
    solver: str
    status: str
    found: float
    cost: float
    excess_percent: float
    solving_seconds: float
    error: str
    counts: Mapping[str, int]


def _found_and_cost(kind: str, answer: Answer) -> tuple[float, float]:
    """How many routes, cells or nodes an answer has (or its prize), and their summed cost."""
    listed = answer.table.costs or answer.isochrone.costs or [route.cost for route in answer.routes]
    costs = (costs := np.array(listed, float))[np.isfinite(costs)]
    found = answer.prize if kind == "orienteering" else len(costs)
    return float(found), float(costs.sum()) if len(costs) else math.nan


def runs_of(query: str, kind: str, answers: Mapping[str, Answer]) -> Iterator[Run]:
    """The best answer finds the most, then costs the least. One that finds less has no excess."""
    outcomes = {solver: _found_and_cost(kind, answer) for solver, answer in answers.items()}
    ranked = [(-found, cost) for found, cost in outcomes.values() if not math.isnan(cost)]
    most, least = min(ranked, default=(math.nan, math.nan))
    for solver, answer in answers.items():
        (found, cost), excess = outcomes[solver], math.nan
        if found == -most and kind not in _UNRANKED_KINDS and not math.isnan(cost):
            excess = 0.0 if cost == least else 100 * (cost / least - 1) if least else math.inf
        status = Status.Name(answer.status).removeprefix("STATUS_").lower()
        effort = answer.statistics
        seconds = effort.solving_seconds if answer.HasField("statistics") else math.nan
        error, counts = answer.error.message, dict(effort.counts)
        yield Run(query, kind, solver, status, found, cost, excess, seconds, error, counts)


def runs_table(runs: Sequence[Run]) -> OutputTable:
    names = sorted({name for run in runs for name in run.counts})
    rows = [(*run[:-1], *(run.counts.get(name, math.nan) for name in names)) for run in runs]
    return OutputTable([*Run._fields[:-1], *names], len(rows), [[*zip(*rows, strict=True)]])


def summary(runs: Sequence[Run]) -> str:
    """A row for each kind and solver, with the means of the queries that have each figure."""

    def mean(values: Iterator[float], form: str) -> str:
        known = [value for value in values if not math.isnan(value)]
        return form.format(statistics.fmean(known)) if known else "-"

    names = sorted({name for run in runs for name in run.counts})
    groups = defaultdict[tuple[str, str], list[Run]](list)
    for run in runs:
        groups[run.kind or "-", run.solver or "-"].append(run)
    rows = [["kind", "solver", "status", "cost", "excess", "ms", *names]]
    for key, group in groups.items():
        statuses = Counter(run.status for run in group)
        cells = [
            ", ".join(f"{count} {status}" for status, count in statuses.most_common()),
            mean((run.cost for run in group), "{:,.3f}"),
            mean((run.excess_percent for run in group), "{:.2f}%"),
            mean((1000 * run.solving_seconds for run in group), "{:,.3f}"),
            *(mean((run.counts.get(name, math.nan) for run in group), "{:,.0f}") for name in names),
        ]
        rows.append([*key, *cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    line = "  ".join(f"{{:{'<' if at < 3 else '>'}{width}}}" for at, width in enumerate(widths))
    return "".join(for_terminal(line.format(*row)) + "\n" for row in rows)
