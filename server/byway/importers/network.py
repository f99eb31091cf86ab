"""What every importer yields, and the builder receives."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Indexes: TypeAlias = NDArray[np.uint32]
Reals: TypeAlias = NDArray[np.float64]
Texts: TypeAlias = NDArray[Any]
Ids: TypeAlias = NDArray[Any]
"""Of int64, or of text."""

TEXT = np.dtypes.StringDType()
MOST_COST = 1e15
UNKNOWN_COORDINATE = np.iinfo(np.int32).min


@dataclass
class Rules:
    """Combinations of labels and limits. Each array has one entry for each combination."""

    of_arc: Indexes
    labels: dict[str, NDArray[np.bool_]]
    limits: dict[str, Reals]
    """Infinite where there is no limit."""


@dataclass
class Places:
    categories: Texts
    ids: Texts
    names: Texts
    tags: list[str]
    """A JSON object each."""
    nodes: Indexes | None = None
    points: NDArray[np.int32] | None = None
    reach: float = np.inf
    """A place that is further than this from any road, in metres, cannot be visited."""


@dataclass
class Shapes:
    """The bends of edges, from the lower node to the higher. Shape 0 is a straight line."""

    of_edge: Indexes
    first: Indexes
    points: NDArray[np.int32]


@dataclass
class Network:
    node_ids: Ids
    """Sorted."""
    edge_ids: Ids
    tail: Indexes
    head: Indexes
    edge: Indexes
    """Of each arc, the index into `edge_ids`."""
    costs: dict[str, Reals]
    rules: Rules | None = None
    units: dict[str, str] = field(default_factory=dict)
    """Of the costs whose names do not say them."""
    first_vertex: Indexes | None = None
    """Of each node, where turns split nodes; `tail` and `head` are then vertices."""
    points: NDArray[np.int32] | None = None
    """Of each node: latitude and longitude, in ten-millionths of a degree."""
    streets: Texts | None = None
    """The name of each edge."""
    shapes: Shapes | None = None
    places: list[Places] = field(default_factory=list)

    def find_nodes(self, ids: Ids) -> tuple[Indexes, NDArray[np.bool_]]:
        """The index of each id, and whether it was found at all."""
        known = self.node_ids
        order = None
        if (known.dtype == TEXT) != (ids.dtype == TEXT):
            known, ids = known.astype(TEXT), ids.astype(TEXT)
            order = np.argsort(known, kind="stable")
            known = known[order]
        if known.dtype == TEXT:
            known, ids = known.astype(object), ids.astype(object)
        at = np.minimum(np.searchsorted(known, ids), len(known) - 1)
        return (at if order is None else order[at]).astype(np.uint32), known[at] == ids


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
