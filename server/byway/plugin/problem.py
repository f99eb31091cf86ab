"""A query as its solver receives it, with its places found on the graph."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway._native import Battery, Budget, Clock, Doors, Site, Sites, SnapRole, Transit, View
from byway.errors import InvalidQueryError, quoted, unknown
from byway.fleet.driving import Fleet
from byway.graph import Graph
from byway.limits import MAX_PART_BYTES
from byway.v1.answer_pb2 import Answer, ListedPlace, Progress
from byway.v1.place_pb2 import Place, PlaceList, Side, Stop
from byway.v1.query_pb2 import PlacesQuery, Query
from byway_common.wire import count_places, framed

Option: TypeAlias = bool | int | float | str

DEFAULT_SNAP_RADIUS_METERS = 5000.0
_MAX_SNAPS_IN_PIECE = MAX_PART_BYTES // 24 - 100


class OffRoadError(InvalidQueryError):
    """A point lies beyond the snap radius."""


class _Doors(NamedTuple):
    """How some places meet the road. Each list is empty, or has an entry for each place."""

    headings: Sequence[float] = ()
    tolerances: Sequence[float] = ()
    sides: Sequence[int] = ()
    streets: Sequence[int] = ()


class Problem:
    """Each kind is a subclass. Of the places below, those that it lacks keep their defaults."""

    query: Query
    kind: str
    request: Any
    """The message of the kind, such as `query.route`, or the unpacked `custom` message."""
    graph: Graph
    view: View
    budget: Budget
    clock: Clock | None = None
    """The view from `depart_at` on, or back from `arrive_by`, for a solver that honours that."""
    battery: Battery | None = None
    """For a solver that honours `battery`."""
    transit: Transit | None = None
    """For a solver that honours `transit`."""
    fleet: Fleet
    """In a `fleet`."""
    _solve_without_battery: "Callable[[Problem], Any]"
    _report: Callable[[Progress], None]

    start: Site
    end: Site | None = None
    via: Sequence[Site] = ()
    starts: Sites
    ends: Sites
    stops: Sequence[Sites] = ()
    """The candidates of each stop; in a `tour`, each place to visit is a stop with one."""
    amounts: NDArray[np.float64]
    """In `access`: what each candidate counts for."""
    precedence: Sequence[tuple[int, int]] = ()
    options: Mapping[str, Any] = {}
    """All the solver's options, with their defaults filled in."""

    def __init__(
        self, query: Query, kind: str, request: Any, graph: Graph, view: View, budget: Budget
    ) -> None:
        self.query, self.kind, self.request = query, kind, request
        self.graph, self.view, self.budget = graph, view, budget
        self._snaps: list[bytes] = []
        """Pieces of the answer that say what its places were taken for."""

    def site(self, place: Place, field: str) -> Site:
        """Find a place. `field` names it in errors, and in the answer if it is snapped."""
        return self._site(place, field, SnapRole.STOP)

    def sites(self, places: PlaceList, field: str) -> Sites:
        """Find a list of places."""
        return self._sites(places, field, SnapRole.STOP)

    def _site(self, place: Place, field: str, role: SnapRole, view: View | None = None) -> Site:
        form, value = self._form_of(place)
        doors = self._doors_of(place, field, form)
        if form == "point":
            if not (value.HasField("lat") and value.HasField("lon")):
                raise InvalidQueryError("give both lat and lon", field=f"{field}.point")
            return self._snap((value.lat,), (value.lon,), field, False, role, doors, view)[0]
        if form == "address":
            return self._addresses([value], field, False, role, doors, view)[0]
        if not form:
            cause = "missing; give a node, a name, a point, an address or a stop"
            raise InvalidQueryError(cause, field=field)
        file = self.graph._file
        find = {"node": file.find_node, "name": file.find_name}.get(form)
        if (site := find(value) if find else self._stop(value, field)) is None:  # type: ignore[operator]
            name = value if form == "node" else quoted(value)
            raise InvalidQueryError(f"the graph has no node {name}", field=field)
        return file.with_headings(self.gather([site]), Doors(*doors))[0] if doors.headings else site

    def _form_of(self, place: Place) -> tuple[str, Any]:
        form = place.WhichOneof("form") or ""
        return (
            self._meaning(place.name) if form == "name" else (form, form and getattr(place, form))
        )

    def _meaning(self, name: str) -> tuple[str, str]:
        """A name that no node has may stand for a stop or an address."""
        graph = self.graph
        if graph._file.find_name(name) is None:
            form, colon, text = name.partition(":")
            if colon and (form == "address" or (form == "stop" and graph.has_timetable)):
                return form, text
            if graph._names_are_addresses and any(map(str.isalpha, name)):
                return "address", name
        return "name", name

    def _doors_of(self, place: Place, field: str, form: str) -> _Doors:
        headings, tolerances = [], []
        if place.HasField("heading_degrees"):
            headings = [self._read_heading(place.heading_degrees, f"{field}.heading_degrees")]
        if place.HasField("heading_tolerance_degrees"):
            tolerances = [place.heading_tolerance_degrees]
            _check_tolerances(tolerances, headings, f"{field}.heading_tolerance_degrees")
        sides = [place.side] * bool(place.side)
        return _Doors(headings, tolerances, self._sides(sides, 1, form, f"{field}.side"))

    def _sides(self, given: Sequence[int], count: int, form: str, field: str) -> Sequence[int]:
        if not given and not self.query.side:
            return ()
        has_sides = form in ("point", "address")
        if any(given) and not has_sides:
            raise InvalidQueryError("it is for a point or an address", field=field)
        if len(given) not in (0, count):
            raise InvalidQueryError(f"there are {len(given)} for {count} places", field=field)
        for side in {*given, self.query.side} - {*Side.values()}:
            raise unknown(field if side in given else "side", "value", str(side), Side.keys())
        return [side or self.query.side for side in given or [0] * count * has_sides]

    def _stop(self, text: str, field: str) -> Site:
        if not self.graph.has_timetable:
            raise InvalidQueryError("the graph has no timetable; build it with --gtfs", field=field)
        site, has_road = self.graph._timetable().find(text, field)
        if not (has_road or self.query.HasField("transit")):
            raise InvalidQueryError(f"the stop {quoted(text)} is far from every road", field=field)
        return site

    def _addresses(
        self,
        texts: Sequence[str],
        field: str,
        is_list: bool,
        role: SnapRole,
        doors: _Doors,
        view: View | None = None,
    ) -> Sites:
        if not self.graph.has_coordinates:
            raise InvalidQueryError(
                "this graph has no coordinates, and so no addresses", field=field
            )
        addresses, lats, lons, streets = self.graph._addresses(), [], [], []
        for index, text in enumerate(texts):
            self.budget.check()
            found = addresses.find(text, field, index if is_list else None)
            self._snaps.append(found.written(text, field, index if is_list else None))
            lats.append(found.spot.lat)
            lons.append(found.spot.lon)
            streets.append(found.street)
        return self._snap(lats, lons, field, is_list, role, doors._replace(streets=streets), view)

    def _each_site(self, places: Iterable[Place], field: str, role: SnapRole) -> Sites:
        sites = []
        for index, place in enumerate(places):
            self.budget.check()
            sites.append(self._site(place, f"{field}[{index}]", role))
        return self.gather(sites)

    def _sites(self, places: PlaceList, field: str, role: SnapRole) -> Sites:
        points, addresses = places.lats or places.lons, places.addresses
        forms = places.nodes, places.names, points, places.category, places.stops, addresses
        if sum(map(bool, forms)) > 1:
            cause = (
                "give only one of nodes, names, stops, addresses, or lats and lons, or a category"
            )
            raise InvalidQueryError(cause, field=field)
        _refuse_stray_where(places, field)
        if len(places.lats) != len(places.lons):
            counts = f"{len(places.lats)} lats and {len(places.lons)} lons"
            raise InvalidQueryError(f"it has {counts}", field=field)
        count, name = self._count(places, field), f"{field}.headings_degrees"
        if len(places.headings_degrees) not in (0, count):
            cause = f"there are {len(places.headings_degrees)} for {count} places"
            raise InvalidQueryError(cause, field=name)
        headings = [
            degrees if math.isnan(degrees) else self._read_heading(degrees, f"{name}[{index}]")
            for index, degrees in enumerate(places.headings_degrees)
        ]
        if tolerances := places.heading_tolerances_degrees:
            _check_tolerances(tolerances, headings, f"{field}.heading_tolerances_degrees")

        def doors(form: str) -> _Doors:
            sides = self._sides(places.sides, count, form, f"{field}.sides")
            return _Doors(headings, tolerances, sides)

        if points:
            return self._snap(places.lats, places.lons, field, True, role, doors("point"))
        if addresses:
            return self._addresses(addresses, field, True, role, doors("address"))
        file = self.graph._file
        try:
            if places.category:
                sites = self._category(places, field)
                self._snaps += self._listing(sites, field)
            elif places.stops:
                sites = self._each_site((Place(stop=one) for one in places.stops), field, role)
            elif places.names:
                sites = file.find_names(list(places.names))
            else:
                sites = file.find_nodes(np.asarray(places.nodes, dtype=np.int64))
        except KeyError as error:
            (index,) = error.args
            if not places.names or self._meaning(places.names[index])[0] == "name":
                node = quoted(places.names[index]) if places.names else places.nodes[index]
                cause = f"the graph has no node {node}"
                raise InvalidQueryError(cause, field=field, index=index) from None
            meanings, texts = zip(*map(self._meaning, places.names), strict=True)
            if {*meanings} == {"address"}:
                return self._addresses(texts, field, True, role, doors("address"))
            sites = self._each_site((Place(name=one) for one in places.names), field, role)
        own = doors("node")
        return file.with_headings(sites, Doors(*own)) if headings else sites

    def candidates(self, stop: Stop, field: str) -> Sites:
        """Find the places at which a stop can be made. There are none if `where` matches none."""
        if stop.WhichOneof("candidates") == "category":
            return self._category(stop, field)
        _refuse_stray_where(stop, field)
        sites = self.sites(stop.places, f"{field}.places")
        if not sites and not stop.places.category:
            raise InvalidQueryError("give a category, or places that are not empty", field=field)
        return sites

    def _category(self, given: Stop | PlaceList | PlacesQuery, field: str) -> Sites:
        return self.graph.category(
            given.category,
            given.where,
            f"{field}.category",
            ignore_case=given.ignore_case,
            walk_to_road_kmh=self.query.walk_to_road_kmh,
        )

    def _count(self, places: PlaceList, field: str) -> int:
        return len(self._category(places, field)) if places.category else count_places(places)

    def _listing(self, sites: Sites, field: str, has_attributes: bool = False) -> Iterator[bytes]:
        """The places of a category, as entries of `Answer.places`."""
        graph = self.graph
        attributes = graph.attributes(sites) if has_attributes else [{}] * len(sites)
        texts = graph._texts("place.ids", sites), graph._texts("place.names", sites)
        points = map(graph._file.place_point, graph._file.places_of(sites))
        for place_id, name, point, own in zip(*texts, points, attributes, strict=True):
            self.budget.check()
            at = point and {"lat": point[0], "lon": point[1]}
            place = ListedPlace(field=field, id=place_id, name=name, point=at, attributes=own)
            yield framed(Answer.PLACES_FIELD_NUMBER, place.SerializeToString())

    def gather(self, sites: Sequence[Site]) -> Sites:
        """Pack sites for the bulk methods of a view."""
        return self.graph._file.gather(sites)

    def _read_heading(self, degrees: float, field: str) -> float:
        if not 0 <= degrees <= 360:
            raise InvalidQueryError(f"{degrees:g} is not from 0 to 360", field=field)
        if not self.graph.has_coordinates:
            raise InvalidQueryError("this graph has no coordinates", field=field)
        return degrees % 360

    def _snap(
        self,
        lats: Sequence[float],
        lons: Sequence[float],
        field: str,
        is_list: bool,
        role: SnapRole,
        doors: _Doors,
        view: View | None = None,
    ) -> Sites:
        view = view or self.view
        if not self.graph.has_coordinates:
            raise InvalidQueryError(
                "this graph has no coordinates; give a node instead", field=field
            )
        radius = self.query.snap_radius_meters or DEFAULT_SNAP_RADIUS_METERS
        snap, walk_kmh = self.graph._file.snap, self.query.walk_to_road_kmh
        setting = radius, self.budget, field, _MAX_SNAPS_IN_PIECE
        sites, pieces, index, metres = snap(
            view, lats, lons, *setting, Doors(*doors), role, walk_kmh
        )
        if sites is not None:
            self._snaps += pieces
            return sites
        assert index is not None
        heading = [
            degrees for degrees in doors.headings[index : index + 1] if not math.isnan(degrees)
        ]
        name = f"{field}[{index}]" if is_list else field
        if metres == math.inf:
            lack = "runs in its heading" if heading else "has coordinates"
            cause = f"no road that the query may use {lack}"
            raise InvalidQueryError(cause, field=name if heading else field)
        cause = "is not in degrees (lat ±90, lon ±180)"
        if metres is not None:
            cause = f"is {metres:.0f} m from the nearest usable road"
            cause += " in its heading" if heading else ""
            cause += f", beyond snap_radius_meters ({radius:g})"
        if snap(view, [lons[index]], [lats[index]], *setting, Doors(*_Doors(heading)), role)[0]:
            cause += "; are latitude and longitude swapped?"
        error = InvalidQueryError if metres is None else OffRoadError
        raise error(f"the point {lats[index]}, {lons[index]} {cause}", field=name)


def _check_tolerances(tolerances: Sequence[float], headings: Sequence[float], field: str) -> None:
    if len(tolerances) != len(headings):
        raise InvalidQueryError("give one for each heading", field=field)
    for degrees in (degrees for degrees in tolerances if not 0 <= degrees <= 180):
        raise InvalidQueryError(f"{degrees:g} is not from 0 to 180", field=field)


def _refuse_stray_where(given: Stop | PlaceList, field: str) -> None:
    if not given.category and (given.where or given.ignore_case):
        what, name = (
            "stop" if isinstance(given, Stop) else "list",
            "where" if given.where else "ignore_case",
        )
        cause = f"it narrows a category, and this {what} has none"
        raise InvalidQueryError(cause, field=f"{field}.{name}")
