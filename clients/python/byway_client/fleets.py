"""A fleet's vehicles and jobs, from data frames or from mappings; and its plan, as tables."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, cast

from byway_client.arguments import each, listed, read_window
from byway_client.arrays import PlaceLike, place
from byway_client.errors import InvalidQueryError, quoted
from byway_client.frames import read_places
from byway_client.results import Answer, Route
from byway_common.fleet_columns import Fields, Figure, JobColumns, VehicleColumns


class _Frame:
    """A data frame as `Cells`."""

    def __init__(self, frame: Any, field: str) -> None:
        self._frame, self._field = frame, field
        self._titles = {" ".join(str(title).lower().split()): title for title in frame.columns}
        self._cells = {
            key: frame[title].astype(object).where(frame[title].notna(), "").tolist()
            for key, title in self._titles.items()
        }
        self._used: set[str] = set()

    def __len__(self) -> int:
        return len(self._frame)

    def unused(self) -> list[str]:
        return [column for column in self._titles if column not in self._used]

    def take(self, role: str, names: Iterable[str]) -> str | None:
        found = next((name for name in names if name in self.unused()), None)
        self._used.add(found or "")
        return found

    def title(self, column: str) -> str:
        return str(self._titles[column])

    def cell(self, row: int, column: str) -> str:
        value = self._cells[column][row]
        if isinstance(value, timedelta):
            return str(timedelta(seconds=round(value.total_seconds())))
        if isinstance(value, list | tuple | set):
            return ",".join(map(str, value))
        return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()

    def numbers(self, column: str, *, optional: bool = False) -> list[float]:
        values = []
        for row in range(len(self)):
            try:
                values.append(float(self.cell(row, column) or math.nan))
            except ValueError:
                raise self.fault(row, column, "is not a number") from None
        return values

    def fault(self, row: int, column: str, cause: str) -> InvalidQueryError:
        cause = f"{self.title(column)}: {quoted(self.cell(row, column))} {cause}"
        return InvalidQueryError(cause, field=self._field, index=row)

    def error(self, cause: str) -> InvalidQueryError:
        return InvalidQueryError(cause, field=self._field)


def _message(given: Any, path: str) -> Any:
    """A mapping has the schema's fields, with places, times and loads as Python has them."""
    if not isinstance(given, Mapping) or "lat" in given:
        return given if hasattr(given, "DESCRIPTOR") else {"place": place(cast(Any, given), path)}
    fields = {name: value for name, value in given.items() if value is not None}
    for name, value in fields.items():
        inner = f"{path}.{name}"
        if name in ("place", "start", "end"):
            fields[name] = place(value, inner)
        elif name == "depots":
            fields[name] = each(value, inner, place)
        elif name == "reload" or (name in ("pickup", "delivery") and "shipments" in path):
            fields[name] = {} if value is True else _message(value, inner)
        elif name in ("capacity", "delivery", "pickup", "amount"):
            fields[name] = [value] if isinstance(value, numbers.Real) else value
        elif name == "windows":
            fields[name] = each(value, inner, read_window)
        elif name == "shift":
            fields[name] = read_window(value, inner)
        elif name == "skills":
            fields[name] = listed(value)
    return fields


def _typed_place(text: str) -> dict[str, Any]:
    if point := re.fullmatch(r"\(?(-?[\d.]+), ?(-?[\d.]+)\)?", text):
        return {"point": {"lat": float(point[1]), "lon": float(point[2])}}
    return {"name": text}


@dataclass(frozen=True)
class FleetInput:
    fields: Fields
    vehicle_names: Sequence[Any]
    jobs: Any
    """The data frame, if it was one."""

    @classmethod
    def read(
        cls, vehicles: Any, jobs: Any, shipments: Any, depot: PlaceLike | None
    ) -> "FleetInput":
        columns = None
        if hasattr(vehicles, "columns"):
            columns = VehicleColumns(_Frame(vehicles, "fleet.vehicles"))
            rows = [*columns.read(_typed_place)]
            names, fleet = [name for _, name, _ in rows], [dict(fields) for _, _, fields in rows]
        else:
            fleet = each(vehicles, "fleet.vehicles", _message)
            names = [*range(len(fleet))]
        for vehicle in (vehicle for vehicle in fleet if isinstance(vehicle, dict)):
            if depot is not None and not vehicle.get("start"):
                vehicle["start"] = place(depot, "depot")
            if depot is not None or columns:
                vehicle.setdefault("end", vehicle.get("start"))
        fields = {"vehicles": fleet, "shipments": each(shipments, "fleet.shipments", _message)}
        if not hasattr(jobs, "columns"):
            return cls(fields | {"jobs": each(jobs, "fleet.jobs", _message)}, names, None)
        figures = columns.figures if columns else _figures_of(fleet)
        own = JobColumns(_Frame(jobs, "fleet.jobs"), figures).jobs(range(len(jobs)))
        places = each(read_places(jobs, "fleet.jobs").values, "fleet.jobs", place)
        fields["jobs"] = [job | {"place": at} for job, at in zip(own, places, strict=True)]
        return cls(fields, names, jobs)


def _figures_of(vehicles: Sequence[Any]) -> list[Figure]:
    first = vehicles[0] if vehicles else {}
    count = len(first.get("capacity", ()) if isinstance(first, dict) else first.capacity)
    if count > 1:
        cause = "with jobs as a data frame, give several figures as a data frame too"
        raise InvalidQueryError(cause, field="fleet.vehicles")
    return [Figure("capacity", frozenset())] * count


def _moment(text: str) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


@dataclass(frozen=True, repr=False)
class Plan:
    """Its tables are data frames if the jobs were one, and else lists of dicts."""

    answer: Answer
    _input: FleetInput

    @property
    def routes(self) -> list[Route]:
        """Of the vehicles that are used. `route.message.vehicle` tells whose each is."""
        return self.answer.routes

    @property
    def cost(self) -> float:
        """With the fixed costs."""
        used = (self._input.fields["vehicles"][route.message.vehicle] for route in self.routes)
        fixed = (one.get("fixed_cost") if isinstance(one, dict) else one.fixed_cost for one in used)
        return sum(route.cost for route in self.routes) + sum(filter(None, fixed))

    @property
    def summary(self) -> Any:
        """A row for each vehicle that is used."""
        return self._table(
            {
                "vehicle": self._input.vehicle_names[route.message.vehicle],
                "stops": sum(not visit.is_reload for visit in route.visits),
                "depart_at": route.depart_at,
                "arrive_at": route.arrive_at,
                **route.totals,
            }
            for route in self.routes
        )

    @property
    def stops(self) -> Any:
        """A row for each stop, in the order made, with the totals on arrival."""
        return self._with_jobs(
            {
                "vehicle": self._input.vehicle_names[route.message.vehicle],
                "order": order,
                "stop": visit.stop,
                "is_reload": visit.is_reload,
                "arrive_at": _moment(visit.arrive_at),
                "wait_seconds": visit.wait_seconds,
                "leave_at": _moment(visit.leave_at),
                "load": visit.load[0] if len(visit.load) == 1 else tuple(visit.load),
                **dict(sorted(visit.totals.items())),
            }
            for route in self.routes
            for order, visit in enumerate(route.visits, 1)
        )

    @property
    def unassigned(self) -> Any:
        """A row for each job or shipment that is left out, with its reason."""
        entries = self.answer.message.unassigned
        rows = ({"stop": entry.stop, "reason": entry.reason} for entry in entries)
        return self._with_jobs(rows, ["stop", "reason"])

    def _table(self, rows: Iterable[Fields], titles: Sequence[str] = ()) -> Any:
        if self._input.jobs is None:
            return [*rows]
        import pandas

        return pandas.DataFrame([*rows] or None, columns=titles or None)

    def _with_jobs(self, rows: Iterable[Fields], titles: Sequence[str] = ()) -> Any:
        """Each job's own columns follow, with its index if that has a name."""
        table, jobs = self._table(rows, titles), self._input.jobs
        if jobs is None or "stop" not in table:
            return table
        own = jobs.reset_index(drop=not any(jobs.index.names))
        own = own.rename(columns={title: f"{title}_" for title in table.columns})
        return table.join(own, on="stop")

    def __repr__(self) -> str:
        left = len(self.answer.message.unassigned)
        return f"Plan(cost={self.cost}, {len(self.routes)} routes, {left} unassigned)"
