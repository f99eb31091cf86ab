import enum
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Method: TypeAlias = Literal["ch", "ch-alt", "dijkstra"]

class Cancellation:
    def set(self) -> None: ...

class Budget:
    """What one query may spend. Native calls raise once it is spent; Python loops call `check`."""

    def __init__(
        self, seconds: float, memory_bytes: int = ..., cancellation: Cancellation | None = None
    ) -> None: ...
    @property
    def seconds_left(self) -> float: ...
    @property
    def memory_bytes(self) -> int: ...
    def check(self) -> None:
        """Raise TimeLimitError or CancelledError if the query must stop."""
    def share(self, fraction: float) -> Budget:
        """A budget that ends after this share of the time left."""
    def without_deadline(self) -> Budget:
        """For the short work that turns the best result so far into a route."""

class Site:
    """A place on the graph: a node, or a spot in mid-segment."""

    @property
    def node(self) -> int | None:
        """The node's index into `Graph.node_ids`; None between two nodes."""
    @property
    def heading(self) -> float | None:
        """In degrees from north, if it has one. Every method of a view heeds it."""

class Sites:
    """A packed sequence of sites."""

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int) -> Site: ...
    @overload
    def __getitem__(self, index: slice) -> Sites: ...

class Route:
    """A path in legs, one from each site to the next."""

    visits: list[tuple[int, int]]
    """The stop, and which of its candidates, at the end of each leg. Assign the whole list."""
    score: float | None
    """Reported as the route's cost, if set."""
    @property
    def cost(self) -> float: ...
    @property
    def totals(self) -> dict[str, float]: ...
    @property
    def arcs(self) -> NDArray[np.uint32]: ...

class Potential:
    def __call__(self, vertex: int, /) -> float:
        """The exact cost between the vertex and the goal. It is worked out when first asked for."""

class TooHeavyError(OverflowError): ...
class Closures: ...

class LiveState:
    """Its columns are those of LiveRows, in cpp/metric/live.hpp."""

    def __init__(
        self,
        file: GraphFile,
        edges: ArrayLike,
        sources: ArrayLike,
        targets: ArrayLike,
        is_closed: ArrayLike,
        values: Sequence[ArrayLike],
        paces: ArrayLike,
        timed: int | None,
        length: int | None,
    ) -> None: ...
    @property
    def fits(self) -> NDArray[np.uint8]: ...
    def prepare(self) -> None: ...

def find_closures(
    file: GraphFile,
    live: LiveState | None,
    edges: ArrayLike,
    areas: Sequence[ArrayLike],
    budget: Budget,
) -> Closures | None: ...
def time_customization(view: View) -> float: ...

class View:
    """One cost of a graph under one query's restrictions. Unreachable costs are infinite."""

    def __init__(
        self,
        file: GraphFile,
        cost: int,
        avoided: Sequence[int],
        vehicle: Sequence[float],
        live: LiveState | None = None,
        closures: Closures | None = None,
        factors: Sequence[float] = ...,
    ) -> None: ...
    @property
    def is_ready(self) -> bool:
        """Whether a lone route will use a hierarchy made for these very restrictions."""
    @property
    def is_live(self) -> bool:
        """Whether any cost differs from the file's, so that an index of one's own is stale."""
    @property
    def is_symmetric(self) -> bool:
        """Whether every trip is known to cost the same both ways."""
    def route(
        self,
        sites: Sequence[Site],
        budget: Budget,
        method: Method = "ch",
        *,
        continue_straight: bool = False,
    ) -> Route | None:
        """The cheapest route through the sites in order, if there is one."""
    def pairs(
        self,
        starts: Sites,
        ends: Sites,
        budget: Budget,
        method: Method = "ch",
        *,
        totals: Sequence[str] = (),
    ) -> NDArray[np.float64]: ...
    def matrix(
        self,
        starts: Sites,
        ends: Sites,
        budget: Budget,
        method: Method = "ch",
        *,
        totals: Sequence[str] = (),
    ) -> NDArray[np.float64]: ...
    def sweep(
        self,
        sources: Sites,
        costs: ArrayLike,
        targets: Sites,
        budget: Budget,
        *,
        backward: bool = False,
    ) -> NDArray[np.float64]:
        """For each target: the least of a source's cost plus the way from it (backward: to it)."""
    def potential(self, goal: Site, budget: Budget, *, backward: bool = False) -> Potential:
        """The cost from any vertex to the goal (backward: from the goal)."""
    def arc_costs(self) -> NDArray[np.float64]:
        """A new array, with infinity for each arc that the restrictions close."""
    def anchors(self, site: Site, *, backward: bool = False) -> list[tuple[int, float]]:
        """The vertices by which the site is left (backward: reached), with the cost in between."""
    def route_along(self, start: Site, arcs: Sequence[int], end: Site) -> Route:
        """A path of your own, from an anchor of the start to an anchor of the end."""
    def roads(self, budget: Budget) -> object:
        """For `byway::Roads::from` in C++."""

LONGEST_TRIP: int
"""Moments and lengths of time are in microseconds."""

_Source: TypeAlias = Callable[[int, int], list[tuple[int, int, int]]]

class Calendar:
    def __init__(self, source: _Source, /) -> None: ...

class OpeningHours:
    def __init__(self, calendars: list[Calendar | None], is_unreadable: list[bool]) -> None: ...

class Stay:
    def __init__(
        self,
        duration: int,
        windows: list[tuple[int, int]],
        hours: OpeningHours | None,
        budget: Budget,
    ) -> None: ...

class Clock:
    """A view from a query's departure on. Times are seconds since then; infinity is never."""

    def __init__(
        self,
        view: View,
        calendar: Calendar,
        moment: int,
        is_deadline: bool,
        stays: Sequence[Stay],
        spell: Callable[[int], str],
    ) -> None: ...
    def route(
        self,
        sites: Sequence[Site],
        budget: Budget,
        method: Method = "ch",
        *,
        continue_straight: bool = False,
        visits: Sequence[tuple[int, int]] = (),
    ) -> Route | None:
        """The one that ends first, making these stops at the sites after the first."""
    def pairs(
        self,
        starts: Sites,
        ends: Sites,
        budget: Budget,
        method: Method = "ch",
        *,
        after: float = 0,
        totals: Sequence[str] = (),
    ) -> NDArray[np.float64]:
        """How long each trip takes, if it leaves this long after the departure."""
    def matrix(
        self,
        starts: Sites,
        ends: Sites,
        budget: Budget,
        method: Method = "ch",
        *,
        after: float = 0,
        totals: Sequence[str] = (),
    ) -> NDArray[np.float64]: ...
    def cross(self, arc: int, after: float) -> float:
        """When its head is reached."""
    def leave(self, stop: int, candidate: int, after: float) -> float:
        """When a stop is over that is reached then."""

class SnapRole(enum.Enum):
    STOP = 0
    START = 1
    END = 2

class Snapped:
    sites: Sites | None
    """None if a point is refused, or the view has no road at all."""
    refused: int | None
    """The first point that is off the globe, or else beyond the radius."""
    metres: float | None
    """Of the latter, from the nearest road."""
    pieces: list[bytes]
    """Of an Answer."""

class Box:
    """In ten-millionths of a degree."""

    south: int
    west: int
    north: int
    east: int
    def __init__(self, south: int, west: int, north: int, east: int) -> None: ...

class ViewUsage:
    views: int
    made: int

class Instructions(enum.Enum):
    PLAIN = ...
    BASELINE = ...
    AVX2 = ...
    AVX512 = ...

class GraphFile:
    def __init__(self, path: bytes, opened: int | None, view_cache_bytes: int) -> None: ...
    @property
    def format_version(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def is_expanded(self) -> bool: ...
    def write_expanded(self, file: int) -> None: ...
    def verify(self) -> None: ...
    def has_section(self, name: str) -> bool: ...
    def section(self, name: str) -> NDArray[np.uint8]: ...
    def strings(self, name: str, first: int = 0, last: int = ...) -> list[str]: ...
    @property
    def counts(self) -> dict[str, Any]:
        """As fields of a GraphInfo."""
    @property
    def section_sizes(self) -> dict[str, int]: ...
    def cost_header(self, index: int) -> dict[str, Any]:
        """As fields of a CostInfo."""
    def find_node(self, number: int, heading: float | None) -> Site | None: ...
    def find_name(self, name: str, heading: float | None) -> Site | None: ...
    def find_nodes(self, numbers: NDArray[np.int64]) -> Sites: ...
    def find_names(self, names: list[str]) -> Sites: ...
    def gather(self, sites: Sequence[Site]) -> Sites: ...
    def place_sites(self, places: NDArray[np.uint32]) -> Sites: ...
    def places_of(self, sites: Sites) -> list[int]: ...
    def node_sites(self, nodes: ArrayLike) -> Sites: ...
    def lacks_small_cuts(self) -> bool: ...
    def bounds(self) -> Box: ...
    def snap(
        self,
        view: View,
        lats: Sequence[float],
        lons: Sequence[float],
        radius: float,
        budget: Budget,
        field: str,
        max_in_piece: int,
        heading: float | None,
        role: SnapRole,
    ) -> Snapped: ...
    def view_usage(self) -> ViewUsage: ...

class Trips:
    """Many routes, or many lone pairs, each with a view of its own."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> tuple[View, Site, Site]:
        """A trip's view, start and end."""
    def routes(self, budget: Budget, method: Method = "ch") -> list[Route | None]:
        """None where there is no route, or no time for it."""
    def costs(self, budget: Budget, method: Method = "ch") -> list[float | None]:
        """Infinity where there is no route; None where there is no time for it."""
    @property
    def _first(self) -> int: ...
    def _encode(
        self, results: list[Route | float | None], head: bytes, has_path: bool, max_bytes: int
    ) -> dict[int, bytes]: ...

class Bundle:
    first: int
    @property
    def restrictions(self) -> list[bytes]: ...
    def __len__(self) -> int: ...
    def trips(
        self, views: Sequence[View | None], snap_radius: float, first_number: int, budget: Budget
    ) -> list[Trips]: ...

class MessageSize:
    bytes: int
    messages: int
    texts: int
    is_whole: bool
    memory: int

class Schema:
    def __init__(self, types: Sequence[Mapping[int, int]]) -> None: ...
    def message_size(self, data: bytes, first: int, max_memory: int) -> MessageSize: ...

ALWAYS_UNPACKED: int
MAX_UNPACKING_RATIO: int
UNPACKS_TOO_FAR: str

loops: Any

def find_bundles(request: bytes) -> list[Bundle]: ...
def last_field(data: bytes, number: int) -> bytes: ...
def search_counts() -> dict[str, int]: ...
def core_count() -> int: ...
def keep_freed_memory() -> None: ...
def release_freed_memory() -> None: ...
def write_views(views: Sequence[View], path: bytes) -> None: ...
def adopt_views(file: GraphFile, opened: int) -> None: ...
def encode_route(
    route: Route, stops: Sequence[Sites], has_path: bool, has_steps: bool
) -> tuple[float, bytes]: ...
def coarser_polyline(text: str, /) -> str: ...
def json_table(cells: NDArray[np.float64]) -> bytes: ...

class RoadNear:
    lat: float
    lon: float
    metres: float
    street: str
    edge: str
    nodes: list[int]
    """On either side."""

def roads_near(view: View, lat: float, lon: float, radius: float, most: int) -> list[RoadNear]: ...
def street_points(
    file: GraphFile, streets: ArrayLike, lat: float, lon: float
) -> NDArray[np.int32]: ...
def pieces_within(view: View, box: Box, most: int) -> NDArray[np.int32]: ...
def map_tile(file: GraphFile, zoom: int, x: int, y: int) -> bytes: ...
def traffic_tile(view: View, zoom: int, x: int, y: int) -> bytes: ...
def find_blockers(view: View, route: Route, most: int) -> list[dict[str, Any]]:
    """Each as the fields of a Blocker."""

def available_instructions() -> list[Instructions]: ...
def use_instructions(chosen: Instructions) -> None: ...
def write_sections(path: bytes, sections: Mapping[str, NDArray[np.uint8]]) -> None: ...
def read_dimacs(
    paths: list[str], read_file: Callable[[str], bytes], costs: Sequence[str], undirected: bool
) -> dict[str, bytes]: ...
def read_dimacs_coordinates(text: bytes, name: str) -> dict[str, NDArray[Any]]:
    """The columns node, x and y."""
