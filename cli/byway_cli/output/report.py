"""An answer of routes, with what it takes to name their legs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from byway.v1.answer_pb2 import Answer, Charge, Leg, Route, Visit
from byway.v1.planner_pb2 import GraphInfo
from byway.v1.query_pb2 import Query
from byway_cli.output.table_formats import Style

TIMES = ("arrive_at", "wait_seconds", "leave_at")


class Driver(NamedTuple):
    """The names of a vehicle, and of where it starts and ends."""

    name: str
    start: str
    end: str


class LeftOut(NamedTuple):
    name: str
    reason: str
    cells: Mapping[str, Any]


@dataclass(frozen=True)
class Report:
    query: Query
    answer: Answer
    units: Mapping[str, str]
    start: str = ""
    end: str = ""
    """The names of the two ends, if they have any."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """Headers to write in place of the usual ones."""
    style: Style = field(default_factory=Style)
    own_cells: Mapping[int | str, Mapping[str, Any]] = field(default_factory=dict)
    """From a table of places, by visit, or for start and end: the row's own columns."""
    vehicles: Sequence[Driver] = ()
    """In a fleet, by their index."""
    names: Mapping[int, str] = field(default_factory=dict)
    """In a fleet: of each stop."""
    load_titles: Sequence[str] = ()
    unread: Sequence[LeftOut] = ()
    """The rows of a table that are no place on the graph."""

    def driver(self, route: Route) -> Driver:
        return self.vehicles[route.vehicle] if self.vehicles else Driver("", self.start, self.end)

    def left_out(self) -> list[LeftOut]:
        return [
            *(
                LeftOut(self.names[entry.stop], entry.reason, self.own_cells.get(entry.stop, {}))
                for entry in self.answer.unassigned
            ),
            *self.unread,
        ]

    def with_own_cells(self, place: int | str, properties: dict[str, Any]) -> dict[str, Any]:
        """A column that has the name of a property keeps its cells under another."""
        for title, cell in self.own_cells.get(place, {}).items():
            if title != "name" or cell != properties["name"]:
                properties[
                    f"{title}_"
                    if title in ("name", "stop", "vehicle", *TIMES, *self.answer.routes[0].totals)
                    else title
                ] = cell
        return properties


def units_of(graph: GraphInfo) -> dict[str, str]:
    return {cost.name: cost.unit for cost in graph.costs}


def visit_name(query: Query, visit: Visit) -> str:
    kind = query.WhichOneof("kind") or ""
    if kind == "fleet":
        return visit.place_name
    if kind in ("route", "tour"):
        return visit.place_name or f"{'via' if kind == 'route' else 'visit'} {visit.stop}"
    stop = query.nearest.stop if kind == "nearest" else getattr(query, kind).stops[visit.stop]
    if not stop.category:
        return f"stop {visit.stop}, place {visit.candidate}"
    return f"{stop.category}: {visit.place_name or visit.place_id}"


def charger_name(charge: Charge) -> str:
    at = charge.at
    return at.place_name or f"charger {at.place_id or at.candidate}"


def legs(report: Report, route: Route) -> Iterator[tuple[str, Visit | None, Leg]]:
    """Each leg, with what it leads to."""
    end = report.driver(route).end or "end"
    for index, leg in enumerate(route.legs):
        visit = route.visits[index] if index < len(route.visits) else None
        yield visit_name(report.query, visit) if visit else end, visit, leg
