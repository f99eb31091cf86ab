"""From a query's cost, restrictions, preferences and speed, by name, to a view."""

import collections
import functools
import math
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway._native import (
    Budget,
    GraphFile,
    LiveState,
    OwnSpeed,
    TooHeavyError,
    TransitNetwork,
    View,
    Walks,
    find_closures,
)
from byway.errors import InvalidQueryError, quoted, unknown
from byway.limits import Limits
from byway.v1.query_pb2 import Area, Restrictions

_MAX_FACTOR = 1e6
# Views with closures, preferences or a speed hold arrays as long as the graph.
_MAX_CHANGED_VIEWS = 8
_MAX_TABLES_OF_WALKS = 4


class EdgeIds:
    """Finds edges by their ids, which several may share."""

    def __init__(self, file: GraphFile) -> None:
        self._file = file

    @functools.cached_property
    def _sorted(self) -> tuple[NDArray[np.uint32], NDArray[Any]]:
        ids = read_ids(self._file, "edge.ids")
        order = np.argsort(ids, kind="stable").astype(np.uint32)
        return order, ids[order] if ids.dtype == np.int64 else ids[order].astype(object)

    def find(self, ids: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.uint32]]:
        """Each index into `ids` with each edge that has that id. 17 and "17" are the same."""
        order, known = self._sorted
        is_possible = np.ones(len(ids), dtype=bool)
        if known.dtype == object:
            ids = np.array([*map(str, ids.tolist())], object)
        elif ids.dtype != np.int64:
            numbers = [*map(_whole_number, ids.tolist())]
            is_possible = np.array([number is not None for number in numbers], dtype=bool)
            ids = np.array([number or 0 for number in numbers], np.int64)
        first = np.searchsorted(known, ids)
        counts = (np.searchsorted(known, ids, "right") - first) * is_possible
        index = np.repeat(np.arange(len(ids)), counts)
        return index, order[(first - np.cumsum(counts) + counts)[index] + np.arange(len(index))]


def _whole_number(text: str) -> int | None:
    is_plain = text.removeprefix("-").isdecimal() and len(text) < 21 and str(int(text)) == text
    return int(text) if is_plain and abs(int(text)) < 2**63 else None


def read_ids(file: GraphFile, name: str) -> NDArray[Any]:
    """The user's ids, as int64 or as text."""
    if file.has_section(f"{name}.numbers"):
        return file.section(f"{name}.numbers").view(np.int64)
    if file.has_section(f"{name}.text"):
        return np.array(file.strings(name), np.dtypes.StringDType())
    first, count = file.section(f"{name}.run").view(np.int64)
    return np.asarray(first + np.arange(count))


class Views:
    """The views of one graph under one live state, at one speed. Recent ones are cached."""

    def __init__(
        self,
        file: GraphFile,
        edges: EdgeIds,
        live: LiveState | None,
        speed: OwnSpeed | None = None,
    ) -> None:
        self._maker = maker = _ViewMaker(file, edges, live, speed)
        at_speed = functools.partial(_at_speed, file, edges, live)
        self.at_speed = functools.lru_cache(_MAX_CHANGED_VIEWS)(at_speed)
        """Takes a factor and a top speed."""
        self._plain = functools.lru_cache(256)(maker.from_bytes)
        self._changed: collections.OrderedDict[object, View] = collections.OrderedDict()
        self._walks: dict[tuple[View, float], Walks] = {}
        self._lock = threading.Lock()

    def get(
        self,
        cost: str,
        restrictions: Restrictions | None,
        preferences: Mapping[str, float] | None,
        budget: Budget | None,
    ) -> View:
        if restrictions is None and not preferences:
            return self._plain(cost, b"")
        restrictions = restrictions or Restrictions()
        written = restrictions.SerializeToString(deterministic=True)
        # A huge key is valid, by repeating a label, but not worth keeping long.
        if not preferences and not has_closures(restrictions) and len(written) < 4096:
            return self._plain(cost, written)
        key = cost, written, frozenset((preferences or {}).items())
        view = self._changed.get(key) or self._maker.make(cost, restrictions, preferences, budget)
        with self._lock:
            self._changed[key] = view
            self._changed.move_to_end(key)
            if len(self._changed) > _MAX_CHANGED_VIEWS:
                self._changed.popitem(last=False)
        return view

    def walks(self, network: TransitNetwork, view: View, seconds: float, budget: Budget) -> Walks:
        """Those between a timetable's stops, on one of these views."""
        found = self._walks.get((view, seconds)) or Walks(network, view, seconds, budget)
        with self._lock:
            self._walks.pop((view, seconds), None)
            self._walks[view, seconds] = found
            if len(self._walks) > _MAX_TABLES_OF_WALKS:
                del self._walks[next(iter(self._walks))]
        return found

    def of_plain_query(self, cost: str, restrictions: bytes) -> View | None:
        """None if `get` would refuse these."""
        try:
            return self._plain(cost, restrictions)
        except InvalidQueryError:
            return None


def _at_speed(
    file: GraphFile, edges: EdgeIds, live: LiveState | None, factor: float, max_kmh: float
) -> Views:
    try:
        return Views(file, edges, live, OwnSpeed(file, live, factor, max_kmh))
    except TooHeavyError as error:
        raise InvalidQueryError(str(error), field="speed") from None


def has_closures(restrictions: Restrictions) -> bool:
    return bool(
        restrictions.closed_edges or restrictions.avoid_areas or restrictions.closed_edge_names
    )


def require_few_closures(given: Restrictions, limits: Limits) -> None:
    if has_closures(given):
        edges = len(given.closed_edges) + len(given.closed_edge_names)
        limits.require("max_closed_edges", edges, "restrictions.closed_edges", "edges")
        corners = sum(len(area.lats) for area in given.avoid_areas)
        limits.require("max_area_corners", corners, "restrictions.avoid_areas", "corners")


class _ViewMaker:
    def __init__(
        self, file: GraphFile, edges: EdgeIds, live: LiveState | None, speed: OwnSpeed | None
    ) -> None:
        self._file, self._edges, self._live, self._speed = file, edges, live, speed
        self._costs, self._limits = file.strings("cost.names"), file.strings("limit.names")
        self._labels = {name: index for index, name in enumerate(file.strings("label.names"))}

    def from_bytes(self, cost: str, restrictions: bytes) -> View:
        return self.make(cost, Restrictions.FromString(restrictions), None, None)

    def make(
        self,
        cost: str,
        restrictions: Restrictions,
        preferences: Mapping[str, float] | None,
        budget: Budget | None,
    ) -> View:
        cost_index = self._cost(cost)
        avoided = [self._label(label, "restrictions.avoid") for label in restrictions.avoid]
        for name, figure in restrictions.vehicle.items():
            if name not in self._limits:
                raise unknown("restrictions.vehicle", "limit", name, self._limits)
            if not figure >= 0:
                cause = "not a number" if math.isnan(figure) else "negative"
                raise InvalidQueryError(
                    f"{figure:g} is {cause}", field=f"restrictions.vehicle.{name}"
                )
        closures = None
        if has_closures(restrictions):
            areas = [self._corners(area, i) for i, area in enumerate(restrictions.avoid_areas)]
            edges = self._closed_edges(restrictions)
            closures = find_closures(
                self._file, self._live, edges, areas, budget or Budget(math.inf)
            )
        try:
            return View(
                self._file,
                cost_index,
                avoided,
                [restrictions.vehicle.get(name, math.nan) for name in self._limits],
                self._live,
                closures,
                self._factors(preferences) if preferences else [],
                self._speed,
            )
        except TooHeavyError as error:
            raise InvalidQueryError(str(error), field="preferences") from None

    def _cost(self, name: str) -> int:
        if name and name not in self._costs:
            raise unknown("cost", "cost", name, self._costs)
        return self._costs.index(name) if name else 0

    def _label(self, name: str, field: str) -> int:
        if name not in self._labels:
            raise unknown(field, "label", name, self._labels)
        return self._labels[name]

    def _factors(self, preferences: Mapping[str, float]) -> list[float]:
        factors = [1.0] * len(self._labels)
        for label, factor in preferences.items():
            factors[self._label(label, "preferences")] = factor
            if not 1 <= factor <= _MAX_FACTOR:
                cause = f"{factor:g} is not a factor from 1 to {_MAX_FACTOR:,.0f}"
                raise InvalidQueryError(cause, field=f"preferences.{label}")
        return factors if max(factors) > 1 else []

    def _closed_edges(self, restrictions: Restrictions) -> NDArray[np.uint32]:
        found = [np.empty(0, np.uint32)]
        for field, kind in (("closed_edges", np.int64), ("closed_edge_names", object)):
            if given := getattr(restrictions, field):
                index, edges = self._edges.find(np.array(given, kind))
                for at in np.flatnonzero(np.bincount(index, minlength=len(given)) == 0).tolist():
                    name = quoted(given[at]) if kind is object else given[at]
                    cause = f"the graph has no edge {name}"
                    raise InvalidQueryError(cause, field=f"restrictions.{field}", index=at)
                found.append(edges)
        return np.unique(np.concatenate(found))

    def _corners(self, area: Area, index: int) -> NDArray[np.float64]:
        cause = ""
        if not self._file.has_section("node.points"):
            cause = "this graph has no coordinates"
        elif len(area.lats) != len(area.lons):
            cause = f"it has {len(area.lats)} lats and {len(area.lons)} lons"
        elif len(area.lats) < 3:
            cause = "it has fewer than three corners"
        elif not (np.abs(corners := np.array([area.lats, area.lons]).T) <= (90, 180)).all():
            cause = "it is not in degrees (lat ±90, lon ±180)"
        elif np.abs(corners[:, 1] - np.roll(corners[:, 1], 1)).max() > 180:
            cause = "a side spans over 180°; split an area that crosses the antimeridian"
        if cause:
            raise InvalidQueryError(cause, field="restrictions.avoid_areas", index=index)
        return corners
