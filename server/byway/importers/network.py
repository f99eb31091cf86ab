"""What every importer yields, and the builder receives."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Indexes: TypeAlias = NDArray[np.uint32]
Reals: TypeAlias = NDArray[np.float64]
Texts: TypeAlias = NDArray[Any]
Ids: TypeAlias = NDArray[Any]
"""Of int64, or of text."""
_Rule = TypeVar("_Rule")

TEXT = np.dtypes.StringDType()
MAX_COST = 1e15
MAX_HEIGHT = 9000  # metres, either way; files mark their voids with figures beyond it
NO_INDEX = np.iinfo(np.uint32).max
UNKNOWN_COORDINATE = np.iinfo(np.int32).min


class Schedule(NamedTuple, Generic[_Rule]):
    """What conditional tags make of a road, or with `is_gate` of the turn into it."""

    time_conditions: tuple[str, ...]
    states: tuple[tuple[_Rule, float], ...]
    """For each set of active conditions, as bits: a rule, and a share of the speed."""
    is_gate: bool


@dataclass
class Rules:
    """Combinations of labels and limits. Each array has one entry for each combination."""

    of_link: Indexes
    labels: dict[str, NDArray[np.bool_]]
    limits: dict[str, Reals]
    """Infinite where there is no limit. The values of a tolerance are negated."""
    access: Indexes | None = None
    """Rows of the combination that holds instead for trips that begin or end there, and a tier.
    Through roads have tier 0. A route may rise out of the others and then sink into them, once."""
    schedules: dict[int, tuple[Schedule[int], ...]] = field(default_factory=dict)
    """Of some combinations. They replace its labels and limits in a query with a clock."""
    dormant: Collection[int] = ()
    """The combinations that only such a query can use."""


@dataclass
class Patterns:
    """Each slows its links while some time conditions hold. Pattern 0 has no entries."""

    of_link: Indexes
    first: Indexes
    entries: NDArray[np.uint64]
    """The high half, rising, indexes `time_conditions`, and the low half `shares`."""
    time_conditions: list[str]
    shares: Reals


@dataclass
class Places:
    """Each lies at a point or on a node. The other is UNKNOWN_COORDINATE, or NO_INDEX."""

    categories: Texts
    ids: Texts
    names: Texts
    tags: list[str]
    """A JSON object each."""
    points: NDArray[np.int32]
    nodes: Indexes
    reach: float
    """A place that is further than this from any road, in metres, cannot be visited."""

    def without(self, others: "Places") -> "Places":
        """Those that have the category and the id of none of the others."""
        gone = {*zip(others.categories.tolist(), others.ids.tolist(), strict=True)}
        keys = zip(self.categories.tolist(), self.ids.tolist(), strict=True)
        kept = np.flatnonzero([key not in gone for key in keys])
        texts = self.categories[kept], self.ids[kept], self.names[kept]
        tags = [self.tags[index] for index in kept]
        return Places(*texts, tags, self.points[kept], self.nodes[kept], self.reach)


@dataclass
class Shapes:
    """The bends of edges, from the lower node to the higher. Shape 0 is a straight line."""

    of_edge: Indexes
    first: Indexes
    points: NDArray[np.int32]


@dataclass
class InnerNodes:
    """As `Shapes`, where the bends are nodes, and each link has its own."""

    of_link: Indexes
    first: Indexes
    nodes: Indexes
    fractions: NDArray[np.float32]
    """How much of its link lies before each; rising, between 0 and 1."""
    ends: Indexes
    """The lower and the higher node of each shape."""


@dataclass
class Relief:
    """The heights of each road, at equal steps from its lower node to its higher."""

    of_link: Indexes
    first: Indexes
    heights: Reals
    """NaN where unknown."""
    metres: Reals
    """The length of each road; 0 if it is unknown."""
    by_slope: dict[str, Reals] = field(default_factory=dict)
    """Of the costs that follow the slope: what a metre costs, at each of `slopes.PERCENTS`."""


@dataclass
class Signs:
    of_link: Indexes
    kinds: NDArray[np.uint8]
    """Rows of an importance, and of whether it is a link, a roundabout and a ferry."""
    refs: Sequence[str]
    destinations: Sequence[str]
    road_classes: Sequence[str]
    surfaces: Sequence[str]
    max_speeds: Sequence[float]
    """In km/h; NaN where the map does not say."""
    closed_exits: NDArray[np.int32]
    """Sorted rows of a roundabout's node, and a point on a closed road that leaves it there."""
    lanes: Sequence[str]
    """As the tag `turn:lanes` has them."""
    keeps_left: Sequence[bool]
    mini_roundabouts: Indexes
    """Their nodes, sorted."""


HOUSE = np.dtype(
    [("lat", "i4"), ("lon", "i4"), ("number", "u4"), ("postcode", "u4"), ("town", "u4")]
)


BACKDROP_KINDS = ("green", "water", "river", "railway")


class Backdrop(NamedTuple):
    kinds: NDArray[np.uint8]
    """Indexes into BACKDROP_KINDS."""
    shapes: Sequence[bytes]
    """As WKB, in degrees."""


class Houses(NamedTuple):
    streets: Sequence[str]
    first: Indexes
    """Of each street, the offsets into `rows`."""
    rows: NDArray[np.void]
    """Each a HOUSE, with indexes into `texts`, of which the first is empty."""
    texts: Sequence[str]


class Town(NamedTuple):
    rank: int
    """0 for a city; then a town, a village, a suburb, and anything smaller."""
    name: str
    point: tuple[int, int]


@dataclass
class Turns:
    """Each turn is two or more links in a row. Those that fit a route all apply to it."""

    first: Indexes
    links: Indexes
    is_forbidden: NDArray[np.bool_]
    costs: dict[str, Reals]
    """Only those that turns add to."""
    rules: Indexes | None = None
    """Of each turn, the combination in `Rules` that its last link then has."""


@dataclass
class Network:
    """A *link* is an edge, or its part between two junctions, in one direction."""

    node_ids: Ids
    """Sorted."""
    edge_ids: Ids
    tail: Indexes
    head: Indexes
    edge: Indexes
    """Of each link, the index into `edge_ids`."""
    costs: dict[str, Reals]
    rules: Rules | None = None
    units: dict[str, str] = field(default_factory=dict)
    """Of the costs whose names do not say them."""
    map_date: str = ""
    minor_costs: Collection[str] = ()
    """Those that are seldom minimised, and so get no stored hierarchy."""
    shared_costs: Collection[str] = ()
    """Those that were given for whole edges, and are shared out among inner nodes."""
    turns: Turns | None = None
    points: NDArray[np.int32] | None = None
    """Of each node: latitude and longitude, in ten-millionths of a degree."""
    heights: Reals | None = None
    """Of each node, if a table gives them; NaN where it does not."""
    relief: Relief | None = None
    streets: Texts | None = None
    """The name of each edge."""
    shapes: Shapes | InnerNodes | None = None
    places: list[Places] = field(default_factory=list)
    snap_penalties: dict[str, dict[str, int]] = field(default_factory=dict)
    """For `points` and `places`: how many metres further off a road with a label counts."""
    road_classes: tuple[list[str], Indexes] | None = None
    """On a map: their names, and that of each link."""
    signs: Signs | None = None
    towns: Sequence[Town] = ()
    houses: Houses | None = None
    backdrop: Backdrop | None = None
    patterns: Patterns | None = None
    timezone: str = ""
    traveller: Sequence[str] = ()
    """On a map: a `Traveller`."""
    transit: Mapping[str, NDArray[Any] | Sequence[str]] = field(default_factory=dict)
    """The sections of its timetables."""

    def find_nodes(self, ids: Ids) -> tuple[Indexes, NDArray[np.bool_]]:
        """The index of each id, and whether it was found at all."""
        return find_ids(self.node_ids, ids)

    def find_edges(self, ids: Ids) -> tuple[Indexes, NDArray[np.bool_]]:
        """Likewise. Of several edges that share an id, the first is found."""
        return find_ids(self.edge_ids, ids, is_sorted=False)

    def first_edges(self) -> Indexes:
        """Of each link, the first edge that has the id of its own."""
        return self.find_edges(self.edge_ids)[0][self.edge]

    def add_nodes(self, ids: Ids) -> None:
        old = self.node_ids
        kind = old.dtype if old.dtype == ids.dtype else TEXT
        self.node_ids = np.unique(np.concatenate([old.astype(kind), ids.astype(kind)]))
        moved_to, _ = self.find_nodes(old)
        if self.points is not None:
            points = np.full((len(self.node_ids), 2), UNKNOWN_COORDINATE, dtype=np.int32)
            points[moved_to], self.points = self.points, points
        if self.heights is not None:
            heights = np.full(len(self.node_ids), np.nan)
            heights[moved_to], self.heights = self.heights, heights
        self.tail, self.head = moved_to[self.tail], moved_to[self.head]

    def known_degrees(self, step: int = 1) -> Reals:
        """Rows of a latitude and a longitude, of every so many nodes."""
        points = np.empty((0, 2)) if self.points is None else self.points[::step]
        return np.asarray(points[points[:, 0] != UNKNOWN_COORDINATE] / 1e7)


def find_ids(known: Ids, ids: Ids, *, is_sorted: bool = True) -> tuple[Indexes, NDArray[np.bool_]]:
    """The first index of each id among those known, and whether it was found at all."""
    order = None
    if (known.dtype == TEXT) != (ids.dtype == TEXT):
        known, ids, is_sorted = known.astype(TEXT), ids.astype(TEXT), False
    if not is_sorted:
        order = np.argsort(known, kind="stable")
        known = known[order]
    if known.dtype == TEXT:
        known, ids = known.astype(object), ids.astype(object)
    at = np.minimum(np.searchsorted(known, ids), len(known) - 1)
    return (at if order is None else order[at]).astype(np.uint32), known[at] == ids


def offsets(sizes: NDArray[Any]) -> Indexes:
    return np.append(np.uint32(0), np.cumsum(sizes, dtype=np.uint32))


def runs(firsts: NDArray[Any], sizes: NDArray[Any]) -> Indexes:
    """One after another, the numbers from each first on, as many as its size says."""
    first = offsets(sizes)
    numbers = np.repeat(firsts.astype(np.uint32) - first[:-1], sizes)
    numbers += np.arange(first[-1], dtype=np.uint32)
    return numbers


def has_reverse(
    tails: Indexes, heads: Indexes, marks: NDArray[np.generic], is_candidate: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """For each row, whether a candidate with the same mark runs the other way."""
    mark = np.unique(marks, return_inverse=True)[1]
    lower, higher = np.minimum(tails, heads), np.maximum(tails, heads)
    ends = lower.astype(np.uint64) << 32 | higher.astype(np.uint64)
    road = np.unique(ends, return_inverse=True)[1] * len(mark) + mark
    runs = 2 * road + (tails > heads)
    return np.isin(runs ^ 1, runs[is_candidate])


def to_points(lats: Reals, lons: Reals) -> NDArray[np.int32]:
    """Degrees as stored; NaN is unknown."""
    scaled = np.rint(np.column_stack([lats, lons]) * 1e7)
    scaled[np.isnan(scaled).any(axis=1)] = UNKNOWN_COORDINATE
    return scaled.astype(np.int32)


def metres_between(a: NDArray[np.int32], b: NDArray[np.int32]) -> Reals:
    """Great-circle distances between stored points."""
    (lat_a, lon_a), (lat_b, lon_b) = np.radians(a.T / 1e7), np.radians(b.T / 1e7)
    chord = np.sin((lat_b - lat_a) / 2) ** 2
    chord += np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_b - lon_a) / 2) ** 2
    return np.asarray(2 * 6371008.8 * np.arcsin(np.sqrt(np.minimum(chord, 1))))
