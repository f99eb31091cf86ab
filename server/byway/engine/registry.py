"""The installed solvers, and the choice among them."""

import importlib.metadata
import inspect
import logging
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from google.protobuf.message import Message

from byway.errors import InvalidQueryError, UnsupportedError, quoted, unknown
from byway.kinds import KINDS
from byway.kinds.base import Kind
from byway.plugin import Solver
from byway.v1.planner_pb2 import SolverInfo

ENTRY_POINT_GROUP = "byway.solvers"
_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}

Takers: TypeAlias = Mapping[str, Solver]
"""The solvers that may answer a query, by name."""

logger = logging.getLogger("byway")


class Registry:
    def __init__(self, extra: Mapping[str, Solver] | None = None) -> None:
        self.solvers: dict[str, Solver] = {}
        self.failures: list[str] = []
        self.messages: dict[str, type[Message]] = {}
        self._by_kind: dict[tuple[str, bool], dict[str, Solver]] = {}
        """By kind, and by whether the query has transit."""
        found = importlib.metadata.entry_points(group=ENTRY_POINT_GROUP)
        self.built_in = {e.name for e in found if e.module.startswith("byway_solvers.")}
        # Ours first, so that a plugin cannot take a built-in name.
        for entry in sorted(
            found, key=lambda e: (not e.module.startswith("byway_solvers."), e.name)
        ):
            try:
                self._add(entry.name, entry.load()())
            except (Exception, SystemExit) as error:
                failure = f"{entry.name} ({entry.value}): {type(error).__name__}: {error}"
                self.failures.append(failure)
                logger.warning("a solver failed to load: %s", failure)
        for name, solver in (extra or {}).items():
            self._add(name, solver)

    def _add(self, name: str, solver: Solver) -> None:
        if not isinstance(solver, Solver):
            raise TypeError("it is not a byway.plugin.Solver")
        if name in self.solvers:
            raise ValueError("another solver has this name")
        named = KINDS.keys() - {"custom"}
        if wrong := [kind for kind in solver.kinds if isinstance(kind, str) and kind not in named]:
            raise ValueError(f"there is no kind of query {wrong[0]!r}")
        if any(type(default) not in _TYPE_NAMES for default in solver.options.values()):
            raise TypeError("the default of an option is a bool, an int, a float or a str")
        for kind, kind_name in zip(solver.kinds, _kind_names(solver), strict=True):
            for has_transit in (True,) if "only_transit" in solver.honours else (True, False):
                self._by_kind.setdefault((kind_name, has_transit), {})[name] = solver
            if not isinstance(kind, str):
                self.messages[kind_name] = kind
        self.solvers[name] = solver

    def describe(self) -> Iterable[SolverInfo]:
        for name, solver in sorted(self.solvers.items()):
            summary = inspect.cleandoc(solver.__doc__ or "").partition("\n")[0]
            info = SolverInfo(name=name, summary=summary, kinds=_kind_names(solver))
            info.options.update(solver.options)
            yield info

    def takers(self, kind: str, named: str, has_transit: bool = False) -> Takers:
        """The solvers that may answer a kind: the one named, or else all that take it."""
        takers = self._by_kind.get((kind, has_transit))
        if (
            named
            and not has_transit
            and "only_transit" in getattr(self.solvers.get(named), "honours", ())
        ):
            raise InvalidQueryError(f"missing; {named} needs it", field="transit")
        if named and named not in self.solvers:
            raise unknown("solver", "solver", named, takers or self.solvers)
        if not takers:
            raise UnsupportedError(f"no installed solver takes {quoted(kind)} queries")
        if not named:
            return takers
        if named not in takers:
            others = ", ".join(takers)
            raise InvalidQueryError(
                f"{named} does not take {kind}; these do: {others}", field="solver"
            )
        return {named: takers[named]}


def _kind_names(solver: Solver) -> list[str]:
    return [kind if isinstance(kind, str) else kind.DESCRIPTOR.full_name for kind in solver.kinds]


def allow_bundles(takers: Takers) -> bool:
    """Whether one of these takes trips, and no other has to see each query to say if it suits."""
    others = [solver for solver in takers.values() if not takes_trips(solver)]
    return len(others) < len(takers) and all(
        type(solver).suitability is Solver.suitability for solver in others
    )


def takes_trips(solver: Solver) -> bool:
    """An inherited `solve_trips` does not count beside a `solve` of the solver's own."""
    defined = (vars(kind).keys() & {"solve", "solve_trips"} for kind in type(solver).__mro__)
    return "solve_trips" in next(filter(None, defined))


def choose(takers: Takers, problem: Kind) -> str:
    """Name the most suitable solver that honours the whole query, and fill in its options."""
    if problem.transit:
        takers = _honouring(takers, "transit", "transit")
    for field in problem.optional:
        if getattr(problem.request, field):
            takers = _honouring(takers, field, f"{problem.kind}.{field}")
    if problem.clock:
        field = "arrive_by" if problem.query.arrive_by else "depart_at"
        takers = _honouring(takers, field, field)
        if problem.clock.is_priced:
            takers = _honouring(takers, "priced_clock", field)
    if problem.battery:
        takers = _honouring(takers, "battery", "battery")
    if problem.kind in ("multi_cost", "pareto") and problem.query.preferences:
        takers = _honouring(takers, "preferences", "preferences")
    given = problem.query.options if problem.query.HasField("options") else None
    for option in given.fields if given else ():
        having = {name: solver for name, solver in takers.items() if option in solver.options}
        if not having:
            known = sorted({known for solver in takers.values() for known in solver.options})
            raise unknown("options", "option", option, known)
        takers = having

    best, highest = "", 0.0
    for name, solver in takers.items():
        suitability = solver.suitability(problem) if len(takers) > 1 else 0
        if not best or suitability > highest:
            best, highest = name, suitability
    problem.options = defaults = takers[best].options
    if given:
        read = {
            name: _read_option(name, given.fields[name], defaults[name]) for name in given.fields
        }
        problem.options = {**defaults, **read}
    return best


def _honouring(takers: Takers, name: str, field: str) -> Takers:
    if honouring := {key: solver for key, solver in takers.items() if name in solver.honours}:
        return honouring
    raise InvalidQueryError(f"{' and '.join(takers)} cannot honour it", field=field)


def _read_option(name: str, given: Any, default: object) -> object:
    wanted = type(default)
    form = given.WhichOneof("kind")
    if form == "number_value" and wanted is int and given.number_value.is_integer():
        return int(given.number_value)
    if form != {bool: "bool_value", float: "number_value", str: "string_value"}.get(wanted, ""):
        raise InvalidQueryError(f"it must be {_TYPE_NAMES[wanted]}", field=f"options.{name}")
    return getattr(given, form)
