"""An open graph file, and the user's names for what it holds."""

import collections
import copy
import functools
import json
import math
import os
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from byway import chargers
from byway._native import Budget, GraphFile, LiveState, Service, Sites, View
from byway.clock.calendars import Calendars
from byway.errors import InvalidQueryError, unknown
from byway.limits import Limits
from byway.snapshots import Snapshot
from byway.transit.timetable import Changes, Timetable
from byway.travellers import Traveller, inferred_traveller, read_speed
from byway.v1.planner_pb2 import CostInfo, GraphInfo, LiveInfo
from byway.v1.query_pb2 import Restrictions, Speed
from byway.views import EdgeIds, Views, read_ids

if TYPE_CHECKING:
    from byway.gazetteer.addresses import Addresses

_OF_MAPS = ("max_speed", "road_class", "surface")


class Arrays(NamedTuple):
    """Read-only views of the mapping. Searches run on vertices and arcs; a node is several vertices
    where turns are restricted.
    """

    first_out: NDArray[np.uint32]
    """The arcs that leave vertex v are those from `first_out[v]` up to `first_out[v + 1]`."""
    first_in: NDArray[np.uint32]
    in_arcs: NDArray[np.uint32]
    """Those that enter it are `in_arcs[first_in[v] : first_in[v + 1]]`."""
    tail: NDArray[np.uint32]
    head: NDArray[np.uint32]
    vertex_node: NDArray[np.uint32]
    points: NDArray[np.int32] | None
    """Each node's latitude and longitude, in ten-millionths of a degree; -2**31 if unknown."""


@dataclass(frozen=True)
class Live:
    """One state of a live file."""

    state: LiveState | None
    written_at: float
    rows: int = 0
    unmatched_rows: int = 0
    unmatched_note: str = ""
    fault: str = ""
    """Why a newer file was refused."""
    last_line: bytes = b""
    """Of a text file, with its line break if it has one. It helps to tell a cut-off successor."""
    trips: Changes | None = None
    """If it is a file of trip updates."""


def _describe(files: Collection[Live]) -> LiveInfo:
    return LiveInfo(
        age_seconds=max(0, time.time() - min(live.written_at for live in files)),
        rows=sum(live.rows for live in files),
        unmatched_rows=sum(live.unmatched_rows for live in files),
        error="; ".join(live.fault for live in files if live.fault),
    )


def _addresses(file: GraphFile) -> "Addresses":
    from byway.gazetteer.addresses import Addresses  # its fuzzy matching is slow to load
    from byway.gazetteer.index import Gazetteer

    return Addresses(Gazetteer(file))


class Graph:
    """A mapped graph file, under one live state and at one speed. It never changes."""

    name: str
    costs: tuple[str, ...]
    units: tuple[str, ...]
    """Of each cost; empty if unknown."""
    labels: tuple[str, ...]
    limits: tuple[str, ...]
    has_coordinates: bool
    has_timetable: bool
    details: tuple[str, ...]
    """What a route can tell of its stretches, beside each label."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        verify: bool = True,
        view_cache_bytes: int = Limits().view_cache << 20,
    ) -> None:
        opened = path.copy.fileno() if isinstance(path, Snapshot) else None
        self._file = file = GraphFile(os.fsencode(path), opened, view_cache_bytes)
        if verify:
            file.verify()
        self.name = os.fsencode(Path(path).stem).decode(errors="replace")
        self.costs = tuple(file.strings("cost.names"))
        self.units = tuple(file.strings("cost.units") or [""] * len(self.costs))
        self.labels = tuple(file.strings("label.names"))
        self.limits = tuple(file.strings("limit.names"))
        first = file.section("category.first").view(np.uint32).tolist()
        self._places = {
            name: range(first[index], first[index + 1])
            for index, name in enumerate(file.strings("category.names"))
        }
        self.has_coordinates = file.has_section("node.points")
        mode, vehicle, kmh = [*file.strings("profile.traveller"), "", "", ""][:3]
        self._traveller = Traveller(mode, vehicle, kmh)
        if not mode:
            self._traveller = inferred_traveller(self.name, self.labels)
        self._has_heights = file.has_section("relief.heights")
        has_detail = {
            **dict.fromkeys(_OF_MAPS, file.has_section("sign.max_speeds")),
            "speed": self._has_cost("time", "s") and self._has_cost("distance", "m"),
            "slope": self._has_heights and self.has_coordinates,
            "labels": bool(self.labels),
        }
        self.details = tuple(name for name, is_known in has_detail.items() if is_known)
        self.has_timetable = file.has_section("transit.stops")
        self._timetable = functools.cache(functools.partial(Timetable, file))
        self._names_are_addresses = (
            self.has_coordinates
            and file.has_section("edge.street")
            and not file.has_section("node.ids.text")
        )
        self._addresses = functools.cache(functools.partial(_addresses, file))
        self._services = self._planned_services = _services(self._timetable, {})
        self._edges, self._live_state = EdgeIds(file), cast(LiveState | None, None)
        self._live: Mapping[Path, Live] = {}
        """The state of each live file."""
        self._views = self._usual_views = self._views_of_file = Views(file, self._edges, None)
        # Not a method, so that no cycle delays unmapping the file after a reload.
        self._select = functools.lru_cache(256)(functools.partial(_select_places, file))
        powers = functools.partial(chargers.powers, file, self._traveller.mode == "driving")
        self._charger_powers = functools.lru_cache(64)(powers)
        self._calendars = functools.cache(functools.partial(Calendars, file))

    def view(
        self,
        cost: str = "",
        restrictions: Restrictions | None = None,
        preferences: Mapping[str, float] | None = None,
        budget: Budget | None = None,
    ) -> View:
        """The graph under one cost (default: the first), these restrictions and the live state."""
        return self._views.get(cost, restrictions, preferences, budget)

    def at_speed(self, speed: Speed) -> "Graph":
        """The same graph and live state, for a traveller with this speed instead."""
        factor, max_kmh = read_speed(speed, self._traveller)
        self._require_costs("speed", time="s", distance="m")
        other = copy.copy(self)
        is_usual = factor == 1 and max_kmh == math.inf
        other._views = (
            self._usual_views if is_usual else self._usual_views.at_speed(factor, max_kmh)
        )
        return other

    def _has_cost(self, name: str, unit: str) -> bool:
        return name in self.costs and self.units[self.costs.index(name)] in ("", unit)

    def _require_costs(self, field: str, **units: str) -> None:
        for name, unit in units.items():
            if not self._has_cost(name, unit):
                cause = f"it needs a cost called {name}, in {unit}; the graph has "
                raise InvalidQueryError(cause + ", ".join(self.costs), field=field)

    def _under(self, live: Mapping[Path, Live]) -> "Graph":
        """At the usual speed. Indexes stay, unless what they depend on has changed."""
        other = copy.copy(self)
        other._live = live
        other._live_state = state = next((one.state for one in live.values() if one.state), None)
        if not state:
            other._usual_views = self._views_of_file
        elif state is not self._live_state:
            other._usual_views = Views(self._file, self._edges, state)
        other._views = other._usual_views
        trips, before = (
            [one.trips for one in own.values() if one.trips] for own in (live, self._live)
        )
        if not trips:
            other._services = self._planned_services
        elif [*map(id, trips)] != [*map(id, before)]:
            changes = {run: change for own in trips for run, change in own.items()}
            other._services = _services(self._timetable, changes)
        return other

    def category(
        self,
        name: str,
        where: Mapping[str, str],
        field: str = "category",
        *,
        ignore_case: bool = False,
        walk_to_road_kmh: float = 0,
    ) -> Sites:
        """The places of a category whose attributes match `where`."""
        if name not in self._places:
            raise unknown(field, "category", name, self._places)
        conditions = tuple(sorted(where.items()))
        sites = self._select(self._places[name], conditions, ignore_case, walk_to_road_kmh)
        for key in () if sites else where:
            self._require_attribute(key, field.removesuffix("category") + "where")
        return sites

    def attributes(self, sites: Sites) -> list[dict[str, str]]:
        """Of each place of a category; none for other sites."""
        return [*map(json.loads, self._texts("place.tags", sites))]

    def _texts(self, section: str, sites: Sites) -> list[str]:
        places = self._file.places_of(sites)
        texts = self._file.strings(
            section, first := min(places, default=0), max(places, default=0) + 1
        )
        return [texts[place - first] for place in places]

    def _require_attribute(self, key: str, field: str) -> None:
        if key not in self._attributes and key.lower() not in self._attributes:
            raise unknown(field, "attribute", key, self._attributes)

    @property
    def usual_trade_offs(self) -> list[str]:
        """The costs of a `pareto` query that names none: all but the one that heights gave."""
        return [
            name
            for index, name in enumerate(self.costs)
            if name != "ascent" or not self._file.has_section(f"cost.{index}.by_slope")
        ] or ["ascent"]

    @functools.cached_property
    def _attributes(self) -> list[str]:
        """The keys that any place has, the most common first."""
        keys = (key for tags in self._file.strings("place.tags") for key in json.loads(tags))
        return [key for key, _ in collections.Counter(keys).most_common()]

    def node_sites(self, nodes: ArrayLike) -> Sites:
        """By their indexes into `node_ids`."""
        return self._file.node_sites(nodes)

    @functools.cached_property
    def node_ids(self) -> NDArray[Any]:
        """The user's ids, sorted: int64 or text."""
        return _frozen(read_ids(self._file, "node.ids"))

    @functools.cached_property
    def arrays(self) -> Arrays:
        file = self._file
        first_out, first_in, in_arcs, tail, head = (
            file.section(name).view(np.uint32)
            for name in (
                "vertex.first_out",
                "vertex.first_in",
                "arc.by_head",
                "arc.tail",
                "arc.head",
            )
        )
        if file.has_section("vertex.node"):
            nodes = file.section("vertex.node").view(np.uint32)
        else:
            nodes = _frozen(np.arange(len(first_out) - 1, dtype=np.uint32))
        points = None
        if self.has_coordinates:
            points = file.section("node.points").view(np.int32).reshape(-1, 2)
        return Arrays(first_out, first_in, in_arcs, tail, head, nodes, points)

    def describe(self) -> GraphInfo:
        file = self._file
        indexes = {"restricted": "index.0.restricted.header", "partition": "index.partition.cell"}
        indexes["labels"] = next((n for n in file.section_sizes if n.endswith(".hubs")), "")
        outermost = file.section("index.boxes").view(np.int32)[-4:] / 1e7
        return GraphInfo(
            name=self.name,
            format_version=file.format_version,
            file_bytes=file.size,
            **file.counts,
            costs=[
                CostInfo(name=name, unit=self.units[index], **file.cost_header(index))
                for index, name in enumerate(self.costs)
            ],
            bounds=dict(zip(("south", "west", "north", "east"), outermost, strict=False)) or None,
            labels=self.labels,
            limits=self.limits,
            categories={name: len(places) for name, places in self._places.items()},
            has_coordinates=self.has_coordinates,
            has_text_ids=file.has_section("node.ids.text"),
            indexes=["hierarchy", *(name for name, at in indexes.items() if file.has_section(at))],
            slow_restrictions=file.has_section("arc.class")
            and file.has_section("index.0.plain.header")
            and not file.has_section(indexes["restricted"]),
            live=_describe(self._live.values()) if self._live else None,
            slow_changes=file.lacks_small_cuts(),
            map_date="".join(file.strings("map.date")),
            timezone="".join(file.strings("clock.zone")),
            has_schedules=file.has_section("when.texts.text"),
            has_heights=self._has_heights,
            details=self.details,
            usual_kmh=self._traveller.usual_kmh,
            feeds=self._timetable().describe() if self.has_timetable else (),
        )


def _services(timetable: Callable[[], Timetable], changes: Changes) -> Callable[..., Service]:
    """`Timetable.service` under one live state. The last few are kept."""
    return functools.lru_cache(4)(lambda *wanted: timetable().service(changes, *wanted))


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


def attribute_of(attributes: Mapping[str, str], key: str) -> str | None:
    """A table's column names were read in lower case."""
    return attributes.get(key, attributes.get(key.lower()))


def _select_places(
    file: GraphFile,
    places: range,
    where: tuple[tuple[str, str], ...],
    ignore_case: bool,
    walk_kmh: float,
) -> Sites:
    def fits(held: str | None, wanted: str) -> bool:
        return held.casefold() == wanted.casefold() if held and ignore_case else held == wanted

    chosen = np.arange(places.start, places.stop, dtype=np.uint32)
    if where:
        tags = map(json.loads, file.strings("place.tags", places.start, places.stop))
        matches = [
            all(fits(attribute_of(held, key), value) for key, value in where) for held in tags
        ]
        chosen = chosen[np.array(matches, dtype=bool)]
    return file.place_sites(chosen, walk_kmh)
