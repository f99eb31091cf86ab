"""An open graph file, and the user's names for what it holds."""

import functools
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from byway._native import GraphFile, Sites, View
from byway.errors import InvalidQueryError, unknown
from byway.limits import Limits
from byway.v1.planner_pb2 import CostInfo, GraphInfo
from byway.v1.query_pb2 import Restrictions


class Graph:
    """A mapped graph file. It never changes, so any number of threads may share it."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        verify: bool = True,
        view_cache_bytes: int = Limits().view_cache << 20,
    ) -> None:
        self._file = file = GraphFile(os.fsencode(path), view_cache_bytes)
        if verify:
            file.verify()
        self.name = os.fsencode(Path(path).stem).decode(errors="replace")
        self.costs = tuple(file.strings("cost.names"))
        self.labels = tuple(file.strings("label.names"))
        self.limits = tuple(file.strings("limit.names"))
        first = file.section("category.first").view(np.uint32).tolist()
        self._places = {
            name: range(first[index], first[index + 1])
            for index, name in enumerate(file.strings("category.names"))
        }
        self.has_coordinates = file.has_section("node.points")
        # Closures over the file, not methods, so that no cycle delays unmapping it after a reload.
        self._view = functools.lru_cache(256)(
            functools.partial(_make_view, file, self.costs, self.labels, self.limits)
        )
        self._select = functools.lru_cache(256)(functools.partial(_select_places, file))

    def view(self, cost: str = "", restrictions: Restrictions | None = None) -> View:
        """The graph under one cost (default: the first) and these restrictions."""
        key = b"" if restrictions is None else restrictions.SerializeToString(deterministic=True)
        # A huge key is valid, by repeating a label, but not worth keeping.
        return (self._view if len(key) < 4096 else self._view.__wrapped__)(cost, key)

    def category(self, name: str, where: Mapping[str, str], field: str = "category") -> Sites:
        """The places of a category whose attributes match `where`."""
        if name not in self._places:
            raise unknown(field, "category", name, self._places)
        return self._select(self._places[name], tuple(sorted(where.items())))

    def describe(self) -> GraphInfo:
        file = self._file
        nodes, edges, vertices, arcs = file.counts()
        headers = map(file.cost_header, range(len(self.costs)))
        indexes = {
            "hierarchy": "index.0.plain.header",
            "restricted": "index.0.restricted.header",
            "partition": "index.partition.cell",
        }
        return GraphInfo(
            name=self.name,
            format_version=file.format_version,
            file_bytes=file.size,
            node_count=nodes,
            edge_count=edges,
            vertex_count=vertices,
            arc_count=arcs,
            costs=[
                CostInfo(name=name, resolution=resolution, rounded=rounded)
                for name, (resolution, rounded) in zip(self.costs, headers, strict=True)
            ],
            labels=self.labels,
            limits=self.limits,
            categories={name: len(places) for name, places in self._places.items()},
            has_coordinates=self.has_coordinates,
            has_text_ids=file.has_section("node.ids.text"),
            indexes=[name for name, section in indexes.items() if file.has_section(section)],
            slow_restrictions=file.has_section("arc.class")
            and not file.has_section(indexes["restricted"]),
        )


def _make_view(
    file: GraphFile,
    costs: tuple[str, ...],
    labels: tuple[str, ...],
    limits: tuple[str, ...],
    cost: str,
    serialized_restrictions: bytes,
) -> View:
    restrictions = Restrictions.FromString(serialized_restrictions)
    if cost and cost not in costs:
        raise unknown("cost", "cost", cost, costs)
    label_indexes = {label: index for index, label in enumerate(labels)}
    for label in restrictions.avoid:
        if label not in label_indexes:
            raise unknown("restrictions.avoid", "label", label, labels)
    for name, figure in restrictions.vehicle.items():
        if name not in limits:
            raise unknown("restrictions.vehicle", "limit", name, limits)
        if not figure >= 0:
            cause = "not a number" if math.isnan(figure) else "negative"
            raise InvalidQueryError(f"restrictions.vehicle.{name}: {figure:g} is {cause}")
    return View(
        file,
        costs.index(cost) if cost else 0,
        [label_indexes[label] for label in restrictions.avoid],
        [restrictions.vehicle.get(name, 0) for name in limits],
    )


def _select_places(file: GraphFile, places: range, where: tuple[tuple[str, str], ...]) -> Sites:
    chosen = np.arange(places.start, places.stop, dtype=np.uint32)
    if where:
        tags = map(json.loads, file.strings("place.tags", places.start, places.stop))
        # A table's column names were read in lower case.
        matches = [
            all(held.get(key, held.get(key.lower())) == value for key, value in where)
            for held in tags
        ]
        chosen = chosen[np.array(matches, dtype=bool)]
    return file.place_sites(chosen)
