"""The heights along each road of a network."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.elevation import slopes
from byway.importers.elevation.rasters import cell_metres, ground_heights
from byway.importers.elevation.smoothing import smoothed
from byway.importers.network import (
    UNKNOWN_COORDINATE,
    Indexes,
    InnerNodes,
    Network,
    Reals,
    Relief,
    Shapes,
    metres_between,
    offsets,
    runs,
)
from byway.importers.options import ImportOptions

OFF_THE_GROUND = ("bridge", "tunnel", "ferry")
"""The labels of roads whose heights no raster has."""

_STEP_METRES = 10, 45  # the least and the most, between two samples
_MAX_STEPS = 4096
_MIN_SMOOTHING_METRES = 15
_TRUST_IN_A_VOID = 0.05


class RoadLines(NamedTuple):
    """Each road from its lower node to its higher. Links over the same line share one road."""

    of_link: Indexes
    ends: Indexes
    """A row of the lower nodes, and one of the higher."""
    first: Indexes
    points: NDArray[np.int32]
    along: Reals
    """For each point, the metres since the first of all."""

    @property
    def metres(self) -> Reals:
        return np.asarray(self.along[self.first[1:] - 1] - self.along[self.first[:-1]])


def road_lines(
    points: NDArray[np.int32],
    tail: Indexes,
    head: Indexes,
    shapes: Shapes | InnerNodes | None,
    edge: Indexes,
) -> RoadLines:
    shape, first_bend, bends = np.zeros(len(tail), np.uint32), np.zeros(2, np.uint32), points[:0]
    if isinstance(shapes, InnerNodes):
        shape, first_bend, bends = shapes.of_link, shapes.first, points[shapes.nodes]
    elif shapes:
        shape, first_bend, bends = shapes.of_edge[edge], shapes.first, shapes.points
    ends = np.array([np.minimum(tail, head), np.maximum(tail, head)])
    pair = np.unique(ends[0].astype(np.uint64) << 32 | ends[1], return_inverse=True)[1]
    _, links, of_link = np.unique(pair << 32 | shape, return_index=True, return_inverse=True)
    ends, shape = ends[:, links], shape[links]

    sizes = np.diff(first_bend)[shape]
    first = offsets(sizes + 2)
    line = np.empty((first[-1], 2), np.int32)
    line[first[:-1]], line[first[1:] - 1] = points[ends]
    line[runs(first[:-1] + 1, sizes)] = bends[runs(first_bend[shape], sizes)]
    steps = metres_between(line[:-1], line[1:])
    is_unknown = (points[ends][:, :, 0] == UNKNOWN_COORDINATE).any(axis=0)
    steps[np.repeat(is_unknown, sizes + 2)[1:]] = 0
    steps[first[1:-1] - 1] = 1  # so that no two roads share a figure
    return RoadLines(of_link.astype(np.uint32), ends, first, line, np.append(0, np.cumsum(steps)))


def relief_of_rasters(
    lines: RoadLines, is_off_the_ground: NDArray[np.bool_], options: ImportOptions
) -> Relief:
    """`is_off_the_ground` is of each link."""
    cell, metres = cell_metres(options.elevation), lines.metres
    is_level = np.bincount(lines.of_link, ~is_off_the_ground) == 0
    steps = np.ceil(metres / np.clip(cell / 2, *_STEP_METRES))
    steps = np.where(is_level, 1, np.clip(steps, 1, _MAX_STEPS)).astype(np.uint32)
    first, step = offsets(steps + 1), np.repeat(metres / steps, steps + 1)
    ends = np.array([first[:-1], first[1:] - 1])
    along = np.repeat(lines.along[lines.first[:-1]], steps + 1)
    along += step * runs(np.zeros(len(steps)), steps + 1)
    samples = np.column_stack([np.interp(along, lines.along, axis) for axis in lines.points.T])
    samples[ends] = lines.points[[lines.first[:-1], lines.first[1:] - 1]]
    samples[samples[:, 0] == UNKNOWN_COORDINATE] = np.nan

    # The roads that meet at a node share one spot there.
    spot, node_spot = np.arange(len(samples)), np.empty(lines.ends.max() + 1, np.intp)
    node_spot[lines.ends] = ends
    spot[ends] = node_spot[lines.ends]
    ground, is_void = ground_heights(options.elevation, samples / 1e7)
    share = step * np.repeat(~is_level, steps + 1)
    share[ends] /= 2
    trust = np.bincount(spot, share, len(spot)).astype(float)
    trust[is_void] *= _TRUST_IN_A_VOID
    ties = max(cell, _MIN_SMOOTHING_METRES) ** 2 / np.maximum(step[:-1], _STEP_METRES[0] / 2)
    ties[ends[1, :-1]] = 0
    heights = smoothed(ground, trust, spot, ties)[spot]
    _report_gaps(heights, samples, step, options)
    return Relief(lines.of_link, first, heights.astype(np.float32).astype(float), metres)


def _report_gaps(heights: Reals, samples: Reals, step: Reals, options: ImportOptions) -> None:
    if not (is_missed := np.isnan(heights) & ~np.isnan(samples[:, 0])).any():
        return
    south, west = samples[is_missed].min(axis=0) / 1e7
    north, east = samples[is_missed].max(axis=0) / 1e7
    where = f"between {south:.3f},{west:.3f} and {north:.3f},{east:.3f}"
    if np.isnan(heights).all():
        raise FileError(f"--elevation: no raster covers any of the roads, which lie {where}")
    share = step[is_missed].sum() / max(step.sum(), 1)
    options.note(
        f"--elevation: no raster covers {share:.1%} of the roads, {where}; "
        "they have no heights, and count as level"
    )


def add_heights(network: Network, options: ImportOptions) -> None:
    """For a network that is no map. Its costs stay as they are, and it gains `ascent`."""
    points = network.points
    if points is None:
        if options.elevation:
            raise FileError("--elevation: the graph has no coordinates; give them with --nodes")
        points = np.full((len(network.node_ids), 2), UNKNOWN_COORDINATE, np.int32)
    lines = road_lines(points, network.tail, network.head, network.shapes, network.edge)
    if network.heights is None:
        relief = relief_of_rasters(lines, _has_label(network, *OFF_THE_GROUND), options)
    else:
        heights = network.heights[lines.ends.T].ravel()
        relief = Relief(
            lines.of_link, offsets(np.full(len(heights) // 2, 2)), heights, lines.metres
        )
        if missing := np.isnan(network.heights).sum():
            options.note(
                f"{missing} of the graph's nodes have no height; their edges count as level"
            )
    network.relief = relief
    if "ascent" in network.costs:
        options.note("the cost ascent is the table's own, and does not come from the heights")
        return
    climbs = slopes.ascent(relief)[relief.of_link, (network.tail > network.head).astype(np.intp)]
    network.costs["ascent"] = climbs * ~_has_label(network, "ferry")
    network.units["ascent"], relief.by_slope["ascent"] = "m", slopes.CLIMB
    network.minor_costs = [*network.minor_costs, "ascent"]


def _has_label(network: Network, *labels: str) -> NDArray[np.bool_]:
    """Of each link, whether it has any of them."""
    has_any = np.zeros(len(network.tail), bool)
    for label, has_label in network.rules.labels.items() if network.rules else ():
        if label in labels and network.rules:
            has_any |= has_label[network.rules.of_link]
    return has_any
