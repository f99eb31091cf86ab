"""A query as its solver receives it, with its places found on the graph."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from byway._native import Budget, Clock, Site, Sites, SnapRole, View
from byway.errors import InvalidQueryError, quoted
from byway.graph import Graph
from byway.limits import MAX_PART_BYTES
from byway.v1.place_pb2 import Place, PlaceList, Stop
from byway.v1.query_pb2 import Query
from byway_common.wire import count_places

Option: TypeAlias = bool | int | float | str

DEFAULT_SNAP_RADIUS_METERS = 5000.0
_MAX_SNAPS_IN_PIECE = MAX_PART_BYTES // 24 - 100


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

    start: Site
    end: Site | None = None
    via: Sequence[Site] = ()
    starts: Sites
    ends: Sites
    stops: Sequence[Sites] = ()
    """The candidates of each stop; in a `tour`, each place to visit is a stop with one."""
    precedence: Sequence[tuple[int, int]] = ()
    options: Mapping[str, Any] = {}
    """All the solver's options, with their defaults filled in."""

    def __init__(
        self, query: Query, kind: str, request: Any, graph: Graph, view: View, budget: Budget
    ) -> None:
        self.query, self.kind, self.request = query, kind, request
        self.graph, self.view, self.budget = graph, view, budget
        self._snaps: list[bytes] = []

    def site(self, place: Place, field: str) -> Site:
        """Find a place. `field` names it in errors, and in the answer if it is snapped."""
        return self._site(place, field, SnapRole.STOP)

    def sites(self, places: PlaceList, field: str) -> Sites:
        """Find a list of places."""
        return self._sites(places, field, SnapRole.STOP)

    def _site(self, place: Place, field: str, role: SnapRole) -> Site:
        form, heading = place.WhichOneof("form"), None
        if place.HasField("heading_degrees"):
            heading = self._read_heading(place.heading_degrees, f"{field}.heading_degrees")
        if form == "node":
            site = self.graph._file.find_node(place.node, heading)
        elif form == "name":
            site = self.graph._file.find_name(place.name, heading)
        elif form == "point":
            point = place.point
            if not (point.HasField("lat") and point.HasField("lon")):
                raise InvalidQueryError("give both lat and lon", field=f"{field}.point")
            headings = () if heading is None else (heading,)
            return self._snap((point.lat,), (point.lon,), field, False, role, headings)[0]
        else:
            raise InvalidQueryError("missing; give a node, a name or a point", field=field)
        if site is None:
            name = place.node if form == "node" else quoted(place.name)
            raise InvalidQueryError(f"the graph has no node {name}", field=field)
        return site

    def _sites(self, places: PlaceList, field: str, role: SnapRole) -> Sites:
        if bool(places.nodes) + bool(places.names) + bool(places.lats or places.lons) > 1:
            raise InvalidQueryError("give only one of nodes, names, or lats and lons", field=field)
        if len(places.lats) != len(places.lons):
            counts = f"{len(places.lats)} lats and {len(places.lons)} lons"
            raise InvalidQueryError(f"it has {counts}", field=field)
        count, name = count_places(places), f"{field}.headings_degrees"
        if len(places.headings_degrees) not in (0, count):
            cause = f"there are {len(places.headings_degrees)} for {count} places"
            raise InvalidQueryError(cause, field=name)
        headings = [
            degrees if math.isnan(degrees) else self._read_heading(degrees, f"{name}[{index}]")
            for index, degrees in enumerate(places.headings_degrees)
        ]
        if places.lats:
            return self._snap(places.lats, places.lons, field, True, role, headings)
        file = self.graph._file
        try:
            if places.names:
                sites = file.find_names(list(places.names))
            else:
                sites = file.find_nodes(np.asarray(places.nodes, dtype=np.int64))
        except KeyError as error:
            (index,) = error.args
            node = quoted(places.names[index]) if places.names else places.nodes[index]
            raise InvalidQueryError(
                f"the graph has no node {node}", field=field, index=index
            ) from None
        return file.with_headings(sites, headings) if headings else sites

    def candidates(self, stop: Stop, field: str) -> Sites:
        """Find the places at which a stop can be made. There are none if `where` matches none."""
        if stop.WhichOneof("candidates") == "category":
            return self.graph.category(stop.category, stop.where, f"{field}.category")
        if stop.where:
            raise InvalidQueryError(
                "it narrows a category, and this stop has none", field=f"{field}.where"
            )
        sites = self.sites(stop.places, f"{field}.places")
        if not sites:
            raise InvalidQueryError("give a category, or places that are not empty", field=field)
        return sites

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
        headings: Sequence[float],
    ) -> Sites:
        if not self.graph.has_coordinates:
            raise InvalidQueryError(
                "this graph has no coordinates; give a node instead", field=field
            )
        radius = self.query.snap_radius_meters or DEFAULT_SNAP_RADIUS_METERS
        snap = self.graph._file.snap
        setting = radius, self.budget, field, _MAX_SNAPS_IN_PIECE
        sites, pieces, index, metres = snap(self.view, lats, lons, *setting, headings, role)
        if sites is not None:
            self._snaps += pieces
            return sites
        assert index is not None
        heading = [degrees for degrees in headings[index : index + 1] if not math.isnan(degrees)]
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
        if snap(self.view, [lons[index]], [lats[index]], *setting, heading, role)[0]:
            cause += "; are latitude and longitude swapped?"
        raise InvalidQueryError(f"the point {lats[index]}, {lons[index]} {cause}", field=name)
