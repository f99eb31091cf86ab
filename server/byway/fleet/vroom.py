"""VROOM's request and reply, as a translation to the kind `fleet`. See docs/fleets.md."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from byway._native import LONGEST_TRIP, osrm_route
from byway.clock.zones import Zone
from byway.errors import BywayError, InvalidQueryError, LimitError, quoted
from byway.travellers import MODES
from byway.v1.answer_pb2 import Answer, Route
from byway.v1.planner_pb2 import GraphInfo
from byway.v1.query_pb2 import Query

MAX_REQUEST_BYTES = 16 << 20
_SECONDS_TO_SOLVE = 50  # so that the reply comes within a minute
_HORIZON = LONGEST_TRIP // 10**6
_ANY_MOMENT = datetime(2026, 1, 5, tzinfo=UTC)
_MAX_NUMBER = 2**64

_UNSUPPORTED = {
    "matrices": "Byway works out its own travel times; give each task a location",
    "matrix": "Byway works out its own travel times; give each task a location",
    "breaks": "Byway plans no breaks",
    "steps": "Byway does not start from a given plan",
    "c": "Byway has no plan mode",
    "max_distance": "Byway limits only the cost, which here is max_travel_time",
    "per_km": "the cost is the seconds on the road",
    "per_task_hour": "the cost is the seconds on the road",
    "setup_per_type": "a task takes as long for every vehicle",
    "service_per_type": "a task takes as long for every vehicle",
}


class _Object:
    """One of the request's JSON objects. As in VROOM, a key that means nothing is passed over."""

    def __init__(self, given: Any, path: str) -> None:
        self._path = path
        if not isinstance(given, dict):
            raise InvalidQueryError("it must be an object", field=path or "the request")
        self.given = {key: value for key, value in given.items() if value is not None}
        for key in self.given.keys() & _UNSUPPORTED.keys():
            if self.given[key] or (key == "max_distance" and self.given[key] == 0):
                raise self.error(key, f"it is not supported: {_UNSUPPORTED[key]}")

    def error(self, key: str, cause: str) -> InvalidQueryError:
        return InvalidQueryError(cause, field=f"{self._path}.{key}".lstrip("."))

    def inner(self, key: str) -> "_Object":
        return _Object(self.given.get(key, {}), f"{self._path}.{key}".lstrip("."))

    def objects(self, key: str) -> list["_Object"]:
        return [_Object(one, f"{key}[{index}]") for index, one in enumerate(self._list(key))]

    def number(self, key: str, default: Any = None, most: float = _MAX_NUMBER) -> Any:
        return self._checked(self.given[key], key, 0, most) if key in self.given else default

    def numbers(self, key: str) -> list[Any]:
        return [self._checked(value, key, 0) for value in self._list(key)]

    def pair(self, key: str, given: Any, least: float = 0) -> tuple[Any, Any]:
        if not (isinstance(given, list) and len(given) == 2):
            raise self.error(key, "it must be a list of two numbers")
        return self._checked(given[0], key, least), self._checked(given[1], key, least)

    def location(self, key: str) -> dict[str, Any]:
        lon, lat = self.pair(key, self.given.get(key), -_MAX_NUMBER)
        return {"point": {"lat": lat, "lon": lon}}

    def windows(self) -> list[tuple[Any, Any]]:
        key = "time_window" if "time_window" in self.given else "time_windows"
        given = [self.given[key]] if key == "time_window" else self._list(key)
        windows = [self.pair(key, window) for window in given]
        if any(first > last for first, last in windows):
            raise self.error(key, "it ends before it begins")
        return windows

    def _list(self, key: str) -> list[Any]:
        if not isinstance(given := self.given.get(key, []), list):
            raise self.error(key, "it must be a list")
        return given

    def _checked(self, value: Any, key: str, least: float, most: float = _MAX_NUMBER) -> Any:
        if type(value) not in (int, float) or not least <= value <= most:
            kind = "a number" + " that is not negative" * (least == 0)
            kind += f", up to {most:g}" * (most < _MAX_NUMBER)
            raise self.error(key, f"{quoted(str(value))} is not {kind}")
        return value


class _Task(NamedTuple):
    kind: str
    own: _Object
    whole: _Object
    """The shipment, or the job itself."""

    def described(self) -> dict[str, Any]:
        kept = ("id", "location", "description")
        return {"type": self.kind} | {k: self.own.given[k] for k in kept if k in self.own.given}


def _require_ids(objects: Sequence[_Object]) -> None:
    seen = set()
    for one in objects:
        if type(own := one.number("id")) is not int or own in seen:
            raise one.error("id", f"{own} is given twice" if own in seen else "give a whole number")
        seen.add(own)


class VroomRequest:
    def __init__(self, text: str | bytes, graphs: Sequence[GraphInfo], moment: str = "") -> None:
        """The request's times count from `moment`. Without one, there are no rush hours."""
        if len(text) > MAX_REQUEST_BYTES:
            raise LimitError(f"the request is past {MAX_REQUEST_BYTES >> 20} MiB")
        try:
            request = _Object(json.loads(text), "")
        except (ValueError, RecursionError) as error:
            raise InvalidQueryError(f"not JSON that can be read: {str(error)[:200]}") from None
        options = request.inner("options")
        self.has_geometry = bool(options.given.get("g"))
        self._vehicles, self._jobs = request.objects("vehicles"), request.objects("jobs")
        self._shipments = request.objects("shipments")
        self._tasks = [_Task("job", job, job) for job in self._jobs]
        for shipment in self._shipments:
            self._tasks += (
                _Task(end, shipment.inner(end), shipment) for end in ("pickup", "delivery")
            )
        if not (self._vehicles and self._tasks):
            raise request.error("jobs" if self._vehicles else "vehicles", "give one or more")
        for kind in ("job", "pickup", "delivery"):
            _require_ids([task.own for task in self._tasks if task.kind == kind])
        _require_ids(self._vehicles)
        graph = self._graph(graphs)
        moment = moment or str(options.given.get("depart_at", ""))
        self._set_clock(Zone(graph.timezone), moment)
        fleet = self._fleet() | {"count_only_driving": True, "ignore_rush_hours": not moment}
        self.query = Query(graph=graph.name, cost="time", depart_at=self._spelled(0), fleet=fleet)
        self._seconds = options.number("l") or math.inf
        self.query.options["effort"] = 1

    def limit_time(self, seconds: float) -> None:
        self.query.time_limit_seconds = min(self._seconds, seconds, _SECONDS_TO_SOLVE)

    def _graph(self, graphs: Sequence[GraphInfo]) -> GraphInfo:
        first, *others = self._vehicles
        profile = str(first.given.get("profile", "car"))
        for other in (one for one in others if str(one.given.get("profile", "car")) != profile):
            raise other.error("profile", "it is not supported: all vehicles use one graph")
        fitting = [graph for graph in graphs if graph.name == profile]
        if len(graphs) == 1 and "profile" not in first.given:
            return graphs[0]
        if (
            not fitting
            and (mode := MODES.get(profile.removesuffix("-car").partition("-")[0]))
            and "hgv" not in profile
        ):
            fitting = [graph for graph in graphs if _mode_of(graph) == mode]
        if len(fitting) != 1:
            names = ", ".join(graph.name for graph in graphs)
            raise first.error(
                "profile", f"{quoted(profile)} fits no one graph; name one of {names}"
            )
        return fitting[0]

    def _set_clock(self, zone: Zone, moment: str) -> None:
        """The query departs at the request's time `_first`, which is the moment `_departure`."""
        starts = [min(vehicle.windows(), default=(0, 0))[0] for vehicle in self._vehicles]
        opens = [window[0] for task in self._tasks for window in task.own.windows()]
        # Beside Unix times, a vehicle with no window cannot wait since 1970.
        is_far = max(opens + starts) - min(starts) >= _HORIZON
        self._first = min(starts)
        if is_far:
            self._first = max(min(time for time in opens + starts if time) - 86400, self._first)
        self._is_zoned, self._departure = bool(zone.name), _ANY_MOMENT
        if moment:
            origin = 0 if moment == "unix" else zone.read(moment, "depart_at") / 1e6
            if not 1e8 < origin + self._first < 7e9:
                raise InvalidQueryError(
                    "the times that count from it are not in this age", field="depart_at"
                )
            self._departure = datetime.fromtimestamp(origin + self._first, UTC)

    def _spelled(self, seconds: float) -> str:
        moment = self._departure + timedelta(seconds=seconds)
        return (moment if self._is_zoned else moment.replace(tzinfo=None)).isoformat()

    def _windows(self, given: _Object) -> Iterator[dict[str, str]]:
        for first, last in given.windows():
            if first - self._first >= _HORIZON:
                raise given.error(
                    "time_windows", f"it begins over {_HORIZON // 86400} days after the first"
                )
            ends = (min(max(time - self._first, -1), _HORIZON) for time in (first, last))
            yield dict(zip(("earliest", "latest"), map(self._spelled, ends), strict=True))

    def _fleet(self) -> dict[str, Any]:
        places = [(task.own, "location") for task in self._tasks]
        places += [(one, "start") for one in self._vehicles if "start" in one.given]
        counts = Counter(str(one.location(key)) for one, key in places)
        calls = []
        for own in (task.own for task in self._tasks):
            if own.number("setup") and counts[str(own.location("location"))] > 1:
                raise own.error("setup", "it is not supported at a location that is used twice")
            seconds = own.number("setup", 0) + own.number("service", 0)
            windows = [*self._windows(own)]
            calls.append(
                {"place": own.location("location"), "duration_seconds": seconds, "windows": windows}
            )

        def shared(whole: _Object) -> dict[str, Any]:
            skills = [*map(str, whole.numbers("skills"))]
            return {"skills": skills, "priority": int(whole.number("priority", 0, 100))}

        jobs = [
            call | shared(job) | {"delivery": self._delivery(job), "pickup": job.numbers("pickup")}
            for job, call in zip(self._jobs, calls, strict=False)
        ]
        ends = iter(calls[len(jobs) :])
        shipments = [
            shared(one)
            | {"pickup": next(ends), "delivery": next(ends), "amount": one.numbers("amount")}
            for one in self._shipments
        ]
        vehicles = [*map(self._vehicle, self._vehicles)]
        self._figures = len(vehicles[0]["capacity"])
        self._limit_tasks(vehicles, jobs)
        return {"vehicles": vehicles, "jobs": jobs, "shipments": shipments}

    @staticmethod
    def _delivery(job: _Object) -> list[Any]:
        """`amount` is its older name."""
        return job.numbers("delivery" if job.given.keys() & {"delivery", "pickup"} else "amount")

    def _vehicle(self, given: _Object) -> dict[str, Any]:
        costs = given.inner("costs")
        if costs.number("per_hour", 3600) != 3600:
            raise costs.error("per_hour", f"it is not supported: {_UNSUPPORTED['per_km']}")
        factor = given.number("speed_factor", 1, 5)
        return {
            **{end: given.location(end) for end in ("start", "end") if end in given.given},
            "capacity": given.numbers("capacity"),
            "skills": [*map(str, given.numbers("skills"))],
            "fixed_cost": costs.number("fixed", 0),
            "shift": next(self._windows(given), None),
            "speed": None if factor == 1 else {"factor": factor},
            "max_cost": given.number("max_travel_time"),
        }

    def _limit_tasks(self, vehicles: list[dict[str, Any]], jobs: list[dict[str, Any]]) -> None:
        """`max_tasks` is one more figure of the load, of which each job takes one."""
        if not (limited := [one for one in self._vehicles if "max_tasks" in one.given]):
            return
        if self._shipments:
            raise limited[0].error("max_tasks", "it is not supported together with shipments")
        for fields, given in zip(vehicles, self._vehicles, strict=True):
            fields["capacity"].append(given.number("max_tasks", math.inf))
        for job in jobs:
            job["delivery"] = [*(job["delivery"] or [0] * self._figures), 1]
            job["pickup"] = job["pickup"] and [*job["pickup"], 0]

    def reply(self, answer: Answer) -> dict[str, Any]:
        routes = [*map(self._route, answer.routes)]
        unassigned = [
            self._tasks[stop].described() | {"reason": entry.reason}
            for entry in answer.unassigned
            for stop in range(entry.stop, entry.stop + 1 + (entry.stop >= len(self._jobs)))
        ]
        summed = ["cost", "setup", "service", "duration", "waiting_time", "priority"]
        summed += ["distance"] * self.has_geometry
        summary: dict[str, Any] = {key: sum(route[key] for route in routes) for key in summed}
        for key in ("delivery", "pickup") if self._figures else ():
            summary[key] = self._sum(route[key] for route in routes)
        summary |= {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
        return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}

    def _sum(self, loads: Iterator[Sequence[float]]) -> list[float]:
        totals = map(sum, zip([0] * self._figures, *filter(None, loads), strict=False))
        return [int(total) if total == int(total) else total for total in totals]

    def _route(self, route: Route) -> dict[str, Any]:
        vehicle, tasks = self._vehicles[route.vehicle], [self._tasks[v.stop] for v in route.visits]
        left = datetime.fromisoformat(route.depart_at)
        origin = (
            self._first
            + (left.replace(tzinfo=left.tzinfo or UTC) - self._departure).total_seconds()
        )
        steps: list[dict[str, Any]] = []

        def add(step: dict[str, Any], totals: Any, load: Sequence[float], wait: float = 0) -> None:
            arrival = origin + totals.get("time", 0)
            step = {"setup": 0, "service": 0} | step | {"arrival": round(arrival), "duration": 0}
            step |= {"waiting_time": round(arrival + wait) - round(arrival), "violations": []}
            for last in steps[-1:]:
                stood = last["waiting_time"] + last["setup"] + last["service"]
                step["duration"] = last["duration"] + step["arrival"] - last["arrival"] - stood
            step |= {"load": self._sum(iter([load]))} if self._figures else {}
            step |= {"distance": round(totals.get("distance", 0))} if self.has_geometry else {}
            steps.append(step)

        start = vehicle.given.get("start") or tasks[0].own.given["location"]
        add({"type": "start", "location": start}, {}, route.load)
        for task, visit in zip(tasks, route.visits, strict=True):
            own = task.described() | {key: task.own.number(key, 0) for key in ("setup", "service")}
            add(own | {"job": own["id"]}, visit.totals, visit.load, visit.wait_seconds)
        end = vehicle.given.get("end") or tasks[-1].own.given["location"]
        add({"type": "end", "location": end}, route.totals, route.visits[-1].load)

        driving = steps[-1]["duration"]
        written = {"vehicle": vehicle.given["id"], "duration": driving, "violations": []}
        written |= {key: vehicle.given[key] for key in ("description",) if key in vehicle.given}
        written["cost"] = driving + vehicle.inner("costs").number("fixed", 0)
        written |= {
            key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")
        }
        written["priority"] = sum(task.whole.number("priority", 0) for task in tasks)
        if self._figures:
            written["delivery"] = self._sum(
                self._delivery(t.whole) if t.kind == "job" else t.whole.numbers("amount")
                for t in tasks
                if t.kind != "pickup"
            )
            written["pickup"] = self._sum(
                t.whole.numbers("pickup" if t.kind == "job" else "amount")
                for t in tasks
                if t.kind != "delivery"
            )
        if self.has_geometry:
            line = osrm_route(route.SerializeToString(), "driving", "polyline", "full", [])
            written |= {"distance": steps[-1]["distance"], "geometry": json.loads(line)["geometry"]}
        return written | {"steps": steps}


def _mode_of(graph: GraphInfo) -> str:
    return "cycling" if graph.usual_kmh > 8 else "walking" if graph.usual_kmh else "driving"


def refusal(error: BywayError) -> dict[str, Any]:
    """VROOM's code is 2 for a bad request, and 1 for a fault of its own."""
    is_callers = isinstance(error, InvalidQueryError | LimitError) or error.code == 9
    return {"code": 2 if is_callers else 1, "error": str(error).removeprefix("fleet.")}
