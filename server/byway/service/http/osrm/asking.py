"""A request's coordinates and options, and what all services do with them."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.errors import BywayError, InvalidQueryError, quoted
from byway.graph import Graph
from byway.service.http.exchange import Request
from byway.travellers import MODES
from byway.v1.answer_pb2 import Answer, Route
from byway.v1.place_pb2 import SIDE_CURB, SIDE_OPPOSITE, SIDE_UNSPECIFIED
from byway.v1.query_pb2 import Query
from byway_common.geometry import positions

_SIDES = {"unrestricted": SIDE_UNSPECIFIED, "curb": SIDE_CURB, "opposite": SIDE_OPPOSITE}
# Every repeat is possessive: a pattern that backtracks would hold up all callers while it does.
_NUMBER = r"-?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+"
_SPACE_BEFORE_OFFSET = re.compile(r"^([\d-]{8,10}[T ]\d[\d:.,]*+) (?=\d)")


class OsrmError(BywayError):
    def __init__(self, name: str, cause: str) -> None:
        super().__init__(cause)
        self.name = name


def read_coordinates(text: str) -> NDArray[np.float64]:
    """Rows of a latitude and a longitude."""
    encoded = re.fullmatch(r"polyline(6?)\(((?:[_-~]{0,6}+[?-^][_-~]{0,6}+[?-^])++)\)", text)
    if encoded:
        points = positions(Route(geometry=encoded[2])) * (1 if encoded[1] else 10)
    elif re.fullmatch(rf"(?:{_NUMBER},{_NUMBER};)++", text + ";", re.ASCII):
        points = np.array([*map(float, re.split("[,;]", text))]).reshape(-1, 2)[:, ::-1]
    else:
        raise OsrmError("InvalidUrl", f"{quoted(text)} is not LON,LAT;LON,LAT or polyline(...)")
    if not (np.abs(points) <= (90, 180)).all():
        raise OsrmError("InvalidValue", "Invalid coordinate value.")
    return points


class OsrmRequest:
    """Each option is taken once. One that is left over is refused."""

    def __init__(self, request: Request, profile: str, coordinates: str) -> None:
        self._request = request
        self._left = {name: [*values] for name, values in request.arguments.items()}
        self.graph = graph = _graph_for(profile, request.engine.graphs)
        self.mode = graph._traveller.mode
        if not _is_routable(graph):
            raise OsrmError(
                "NotImplemented", f"{graph.name} needs coordinates, and the costs time and distance"
            )
        self.points = read_coordinates(coordinates)
        self.radii = self.each(
            "radiuses", lambda text: math.inf if text == "unlimited" else float(text)
        )
        self.headings = self.each("bearings", _heading)
        self.sides = self.each("approaches", _SIDES.__getitem__)
        self.take("hints")
        self.flag("generate_hints")
        self.choice("snapping", "default")
        self.has_waypoints = not self.flag("skip_waypoints")
        self.query = self._settings()

    def take(self, name: str) -> str | None:
        if len(values := self._left.pop(name, [])) > 1:
            raise OsrmError("InvalidQuery", f"{name} is given twice")
        return values[0] if values else None

    def read(self, name: str, convert: Callable[[str], Any], default: Any = None) -> Any:
        if (text := self.take(name)) is None:
            return default
        try:
            return convert(text)
        except (ValueError, OverflowError, KeyError):
            raise OsrmError(
                "InvalidOptions", f"{name}: Byway cannot honour {quoted(text)}"
            ) from None

    def choice(self, name: str, *choices: str) -> str:
        """The first is the default."""
        if name not in self._left:
            return choices[0]
        return choices[int(self.read(name, lambda text: choices.index(text.lower())))]

    def flag(self, name: str) -> bool:
        return self.choice(name, "false", "true") == "true"

    def each(self, name: str, convert: Callable[[str], Any]) -> list[Any]:
        """One for each coordinate; None where there is none."""
        values = self.read(name, lambda text: [convert(t) if t else None for t in text.split(";")])
        if values and len(values) != len(self.points):
            raise OsrmError(
                "InvalidOptions",
                f"Number of elements in {name} does not match number of coordinates",
            )
        return values or [None] * len(self.points)

    def refuse_headings(self) -> None:
        for name in ["bearings"] * any(self.headings) + ["approaches"] * any(self.sides):
            cause = f"{name}: Byway honours them for routes, tables and trips"
            raise OsrmError("InvalidOptions", cause)

    def place(self, index: int) -> dict[str, Any]:
        lat, lon = self.points[index].tolist()
        place = {"point": {"lat": lat, "lon": lon}, "side": self.sides[index]}
        if heading := self.headings[index]:
            place["heading_degrees"], place["heading_tolerance_degrees"] = heading
        return place

    def places(self, indexes: Sequence[int]) -> dict[str, Any]:
        lats, lons = self.points[[*indexes]].T.tolist()
        places = {"lats": lats, "lons": lons}
        if any(self.headings):
            headings = np.reshape([self.headings[i] or (math.nan, 0) for i in indexes], (-1, 2))
            places["headings_degrees"], places["heading_tolerances_degrees"] = headings.T.tolist()
        if any(self.sides):
            places["sides"] = [self.sides[index] or SIDE_UNSPECIFIED for index in indexes]
        return places

    def solve(
        self, fields: dict[str, Any], indexes: dict[str, Sequence[int]]
    ) -> tuple[Answer, list[Any]]:
        """The answer, and each coordinate's snapped position and distance.

        `indexes` says which of the coordinates each field of the query holds.
        """
        for name in self._left:
            raise OsrmError("InvalidQuery", f"{quoted(name)} is no option that Byway has here")
        self.query.MergeFrom(Query(**fields))
        try:
            answer = self._request.solve(self.query)
        except InvalidQueryError as error:
            if error.field in indexes:
                raise _no_segment(indexes[error.field][error.index or 0]) from None
            raise
        snapped: list[Any] = [None] * len(self.points)
        left = {field: iter(own) for field, own in indexes.items()}  # a long list comes in pieces
        for snaps in answer.snaps:
            columns = snaps.lats, snaps.lons, snaps.distances_meters, left[snaps.field]
            for *spot, index in zip(*columns, strict=False):
                snapped[index] = spot
        for index, (spot, radius) in enumerate(zip(snapped, self.radii, strict=True)):
            if spot and radius is not None and not spot[2] <= radius:
                raise _no_segment(index)
        return answer, snapped

    def _settings(self) -> Query:
        query = Query(graph=self.graph.name, cost="time", snap_radius_meters=math.inf)
        query.depart_at = self.read("depart_at", with_plus, "")
        query.arrive_by = self.read("arrive_by", with_plus, "")
        query.ignore_live = self.flag("ignore_live")
        if labels := self.take("exclude"):
            query.restrictions.avoid.extend([] if labels == "none" else labels.split(","))
        for name in self._left.keys() & self.graph.limits:
            query.restrictions.vehicle[name] = self.read(name, float)
        if edges := self.take("closed_edges"):
            query.restrictions.closed_edge_names.extend(edges.split(","))
        for text in self._left.pop("avoid_area", ()):
            lats, lons = read_coordinates(text).T.tolist()
            query.restrictions.avoid_areas.add(lats=lats, lons=lons)
        return query


def _is_routable(graph: Graph) -> bool:
    return graph.has_coordinates and {"time", "distance"} <= {*graph.costs}


def _graph_for(profile: str, graphs: Mapping[str, Graph]) -> Graph:
    """The graph of that name, or the only graph; or else the one built for such a traveller."""
    if profile in graphs or len(graphs) == 1:
        return graphs.get(profile) or next(iter(graphs.values()))
    mode = MODES.get(profile)
    fitting = [g for g in graphs.values() if g._traveller.mode == mode and _is_routable(g)]
    # Trucks drive too. Where a file does not say which it is for, its name may.
    fitting = [graph for graph in fitting if graph._traveller.vehicle == "motorcar"] or fitting
    fitting = [graph for graph in fitting if MODES.get(graph.name) == mode] or fitting
    if len(fitting) == 1:
        return fitting[0]
    cause = f"is none of {', '.join(graphs)}"
    if fitting:
        cause = f"fits several graphs; give one of {', '.join(graph.name for graph in fitting)}"
    raise OsrmError("InvalidUrl", f"the profile {quoted(profile)} {cause}")


def with_plus(time: str) -> str:
    """In a URL a bare + stands for a space, but before an offset such as +01:00 it means itself."""
    return _SPACE_BEFORE_OFFSET.sub(r"\1+", time)


def _heading(text: str) -> tuple[int, float] | None:
    degrees, within = map(int, text.split(","))
    if not (0 <= degrees <= 360 and 0 <= within <= 180):
        raise ValueError
    # Half a degree more, since OSRM rounds the bearings of its roads.
    return (degrees, within + 0.5) if within < 180 else None


def _no_segment(index: int) -> OsrmError:
    """Clients read the number from this very text."""
    return OsrmError("NoSegment", f"Could not find a matching segment for coordinate {index}")
