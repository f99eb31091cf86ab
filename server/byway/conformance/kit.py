"""Builds a random graph, puts random queries to a solver through the engine, and checks them."""

import copy
import json
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from random import Random
from typing import Any

from google.protobuf.message import Message

from byway.calling.json_form import query_from_json, to_json
from byway.conformance.checks import CHECKS
from byway.conformance.journeys import check_journeys
from byway.conformance.oracles import Oracle
from byway.conformance.queries import random_query, spelled
from byway.conformance.samples import Json, random_sample
from byway.conformance.walks import require
from byway.engine.engine import Engine
from byway.engine.registry import Registry
from byway.plugin import Solver
from byway.v1.answer_pb2 import STATUS_ERROR, STATUS_FEASIBLE, STATUS_OPTIMAL, Answer

_QUERIES_PER_KIND = 6
_NOT_OPTIMAL = (
    "The answer is valid, but it is marked optimal and is not the best. A result is optimal=True "
    "by default, so a heuristic must return it with optimal=False."
)


def check_solver(
    solver: Solver | str,
    random: Random | int,
    *,
    options: Mapping[str, Any] | None = None,
    custom: Callable[[Random, Oracle], tuple[Message, Callable[[Answer], None]]] | None = None,
    dead_ends: bool = False,
) -> None:
    """Raise AssertionError, with the graph and the query, at the first wrong answer.

    `solver` is an instance, or the name of an installed one. `random` is a generator or a seed.
    For a custom kind, `custom` returns a random request and a function that checks its answer.
    `dead_ends` adds the queries in which a place can be reached only by turning at a stop.
    """
    random = Random(random) if isinstance(random, int) else random
    name = solver if isinstance(solver, str) else "under-test"
    registry = Registry({} if isinstance(solver, str) else {name: solver})
    kinds, honours = registry.solvers[name].kinds, set(registry.solvers[name].honours)
    require("match" not in kinds, "the kit has no oracle for match, whose answers are guesses")
    if "transit" in honours:
        check_journeys(name, registry, random, dict(options or {}))
    if "only_transit" in honours:
        return
    # Every path is listed for alternatives. A custom check is not told of turns or of spots.
    sample = random_sample(random, 7 if "alternatives" in kinds else 20, is_plain=bool(custom))
    with tempfile.TemporaryDirectory() as folder:
        engine = Engine([sample.build(Path(folder))], registry=registry)
    for kind in list(kinds) * _QUERIES_PER_KIND:
        fields = random_query(random, sample, kind if isinstance(kind, str) else "route", honours)
        chosen = {"solver": name, "options": options or {}}
        query = query_from_json(json.dumps(spelled(fields, sample) | chosen))
        oracle = Oracle(sample, fields)
        if not dead_ends and kind in fields and oracle._needs_a_stop(fields[kind]):
            continue
        if not isinstance(kind, str):
            require(custom, "a custom kind needs the argument `custom`")
            assert custom
            request, check_custom = custom(random, oracle)
            query.custom.Pack(request)
        answer = engine.solve(query)
        # A solver may heed epsilon for one of its kinds and refuse it for another; or need a clock.
        if answer.error.field == f"{kind}.epsilon" or (
            answer.error.field == "depart_at" and not query.depart_at
        ):
            continue
        try:
            require(answer.status != STATUS_ERROR, answer.error.message)
            if isinstance(kind, str):
                _check(oracle, kind, fields[kind], answer)
            else:
                check_custom(answer)
        except AssertionError as error:
            error.add_note(f"query: {to_json(query)}\nanswer: {to_json(answer)}\ngraph: {sample}")
            raise


def _check(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    """Explains the default of `optimal`, if that claim is all that is wrong with the answer."""
    try:
        CHECKS[kind](oracle, kind, request, answer)
    except AssertionError as error:
        if answer.status != STATUS_OPTIMAL:
            raise
        modest = copy.copy(answer)
        modest.status, modest.lower_bound = STATUS_FEASIBLE, 0
        CHECKS[kind](oracle, kind, request, modest)
        raise AssertionError(f"{error}. {_NOT_OPTIMAL}") from None
