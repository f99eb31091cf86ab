"""Line layers. Each line is an edge; they are joined wherever they share a position."""

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.edge_attributes import is_open, read_costs, read_oneway, read_rules
from byway.importers.geometry.crs import UnknownSystemError, are_in_range, fit_degrees, to_degrees
from byway.importers.geometry.shapes import Geometry
from byway.importers.network import Indexes, Network, Reals, has_reverse, metres_between, to_points
from byway.importers.options import ImportOptions, column_name
from byway.importers.roads import Roads
from byway.importers.tables.table import Table
from byway_common.headers import COLUMNS

_NAMES = COLUMNS["edges"]


def read_lines(table: Table, options: ImportOptions) -> Network:
    table, lines = _only_lines(table, options)
    as_one_number = np.ascontiguousarray(lines.positions).view(np.complex128)[:, 0]
    _, examples, distinct = np.unique(as_one_number, return_index=True, return_inverse=True)
    # Nodes are numbered in order of first appearance.
    node = np.argsort(np.argsort(examples))[distinct].astype(np.uint32)
    is_joined = np.ones(len(node), dtype=bool)
    is_joined[lines.firsts + lines.sizes - 1] = False
    points = None
    if (degrees := _in_degrees(table, lines, options)) is not None:
        along = to_points(degrees[:, 1], degrees[:, 0])
        points = along[np.sort(examples)]
        steps = metres_between(along[:-1], along[1:])
    else:
        steps = np.linalg.norm(np.diff(lines.positions, axis=0), axis=1)
    roads = Roads(node, is_joined[:-1], steps)
    row = np.repeat(lines.rows, lines.sizes)[roads.first]

    lengths = np.round(roads.lengths, 3 if points is None else 2)
    costs, given = _road_costs(table, row, lengths, options)
    directions = _directions(table, lines, node, options)
    forward, backward = (np.flatnonzero(way[row] & is_open(costs)) for way in directions)
    road = np.concatenate([forward, backward])
    if not len(road):
        raise table.error("every line is closed, by its cost or its direction")
    edge = row[road].astype(np.uint32)
    id_names = _NAMES["line id"] + _NAMES["id"]
    whole = [name for name in id_names if name in table.columns and all(table[name])]
    id_column, street = table.take("id", whole), table.take("street", _NAMES["street"])
    network = Network(
        node_ids=np.arange(1, len(examples) + 1),
        edge_ids=table.ids(id_column)[0] if id_column else np.arange(1, len(table) + 1),
        tail=node[np.concatenate([roads.first[forward], roads.last[backward]])],
        head=node[np.concatenate([roads.last[forward], roads.first[backward]])],
        edge=edge,
        costs={name: values[road] for name, values in costs.items()},
        shared_costs=given,
        rules=read_rules(table, edge),
        units={"distance": "m"} if "distance" not in given and points is not None else {},
        shapes=roads.inner_nodes(road),
        points=points,
        streets=table[street] if street else None,
    )
    table.report(options)
    return network


def _only_lines(table: Table, options: ImportOptions) -> tuple[Table, Geometry]:
    assert table.geometry
    for row in table.geometry.unreadable:
        raise FileError(f"{table.where(row)}: not a line of two or more positions")
    table.geometry = table.geometry.parts(table.geometry.sizes > 1)
    has_line = np.bincount(table.geometry.rows, minlength=len(table)) > 0
    if not has_line.any():
        raise table.error("empty: it has no LineString features")
    if others := (~has_line).sum():
        options.note(f"{table.name}: {others} features are not lines, and are left out")
    table = table.rows(has_line)
    assert table.geometry
    return table, table.geometry


def _in_degrees(table: Table, lines: Geometry, options: ImportOptions) -> Reals | None:
    loss = "so distances are in its own units and there are no coordinates"
    try:
        found = to_degrees(lines.positions, lines.crs, table.name, options)
    except UnknownSystemError as error:
        if options.crs or fit_degrees(lines.positions):
            raise
        options.note(f"{error}, {loss}")
        return None
    if found.are_projected:
        options.note(f"{table.name}: projected, {loss}; to have them, give its --crs")
        return None
    for row in np.repeat(lines.rows, lines.sizes)[~are_in_range(found.values)]:
        raise table.fault(row, "", "is not in degrees, as that of the others is")
    return found.values


def _directions(
    table: Table, lines: Geometry, node: Indexes, options: ImportOptions
) -> NDArray[np.bool_]:
    if options.undirected or (oneway := read_oneway(table, options)) is None:
        return np.ones((2, len(table)), dtype=bool)
    # OSMnx writes a two-way road once for each direction.
    is_single = np.bincount(lines.rows)[lines.rows] == 1
    is_two_way = (oneway[0] & oneway[1])[lines.rows] & is_single
    tails, heads = node[lines.firsts], node[lines.firsts + lines.sizes - 1]
    course = np.add.reduceat(node.astype(np.uint64) ** 3, lines.firsts)  # alike in both directions
    oneway[1, lines.rows[is_two_way & has_reverse(tails, heads, course, is_two_way)]] = False
    return oneway


def _road_costs(
    table: Table, row: np.ndarray, lengths: Reals, options: ImportOptions
) -> tuple[dict[str, Reals], list[str]]:
    """A line's cost is shared among its roads by their lengths. `distance` can be measured.

    Also returns which costs were given.
    """
    names = [*map(column_name, options.costs)] or ["distance"]
    given = [n for n in names if options.costs and (n != "distance" or n in table.columns)]
    of_lines, against = read_costs(table, given) if given else ({}, {})
    if against:
        raise table.error("reverse costs need source and target columns; use `oneway`")
    weights = lengths + 1e-9
    share = weights / np.bincount(row, weights)[row]
    costs = {name: of_lines[name][row] * share if name in given else lengths for name in names}
    return costs, given
