"""Reads a network that is not from OpenStreetMap: DIMACS, GraphML, edges or lines."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from byway.errors import FileError
from byway.importers import edge_shapes
from byway.importers.detection import detect_format
from byway.importers.dimacs import read_coordinates_file, read_dimacs
from byway.importers.edge_table import EDGES, has_ends, read_edges, usual_costs
from byway.importers.graphml import read_graphml
from byway.importers.lines import read_lines
from byway.importers.network import Network
from byway.importers.node_table import NODES, read_nodes
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.reading import read_table
from byway.importers.tables.table import Table


def read_other_format(
    kind: str, sources: Sequence[Any], nodes: Path | Table | None, options: ImportOptions
) -> Network:
    source = sources[0]
    if kind == "dimacs":
        if isinstance(nodes, Path) and detect_format(nodes) == "dimacs":
            sources, nodes = [*sources, nodes], None
        return _with_nodes(read_dimacs(sources, options), nodes, options)
    if kind == "graphml":
        return _with_nodes(read_graphml(source, options), nodes, options)

    table = read_table(source, EDGES, options)
    may_have_ends = kind != "geojson" or "source" in options.columns.names
    if has_ends(table, must_be_whole=kind == "layer") and may_have_ends:
        if network := _read_edge_table(table, nodes, options, is_layer=kind == "layer"):
            return network
        options.note(f"{table.name}: its lines do not meet as their ids say; positions count")
    table.geometry = edge_shapes.find_geometry(table)
    if not table.geometry:
        return read_edges(table, options)  # which says what is missing
    if nodes is not None:
        raise FileError("--nodes: a map has coordinates of its own")
    return read_lines(table, options)


def _with_nodes(network: Network, nodes: Path | Table | None, options: ImportOptions) -> Network:
    if nodes is not None:
        if isinstance(nodes, Path) and detect_format(nodes) == "dimacs":
            nodes = read_coordinates_file(nodes, options)
        read_nodes(table := read_table(nodes, NODES, options), network, options)
        table.report(options)
    return network


def _read_edge_table(
    table: Table, nodes: Path | Table | None, options: ImportOptions, *, is_layer: bool
) -> Network | None:
    """None for a layer whose `from` and `to` are not nodes, but perhaps cross streets."""
    table = dataclasses.replace(table, columns={**table.columns}, used={})  # it may be read again
    lines = None
    try:
        if geometry := edge_shapes.find_geometry(table):
            lines = edge_shapes.EdgeLines(table, geometry, options)
    except FileError as error:
        if options.crs:
            raise
        options.note(f"{error}. The geometry is left out")
    costs = [*map(column_name, options.costs)] or usual_costs(table) or ["distance"] * is_layer
    is_measured = lines and "distance" in costs and "distance" not in table.columns
    if lines and is_measured:
        from byway.importers.tables.column import column_of  # Arrow is slow to load

        table.refuse("", np.isnan(metres := lines.metres()), "is not a line")
        table.columns["distance"] = column_of(metres)
    network = _with_nodes(read_edges(table, options), nodes, options)
    if lines and not lines.add_to(network):
        if is_layer:
            return None
        options.note(f"{table.name}: its lines do not end at their nodes, so they are left out")
    table.report(options)
    return dataclasses.replace(network, units={"distance": "m"} if is_measured else {})
