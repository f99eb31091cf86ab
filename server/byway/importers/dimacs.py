"""DIMACS files, through the native builder's own parser."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from byway import _native
from byway.importers.decoding import read_utf8
from byway.importers.network import Ids, Network
from byway.importers.options import ImportOptions
from byway.importers.tables.frames import typed_table
from byway.importers.tables.table import Table


def read_dimacs(paths: Sequence[Path], options: ImportOptions) -> Network:
    names = [str(path).encode(errors="replace").decode() for path in paths]

    def text_of(name: str) -> bytes:
        return read_utf8(paths[names.index(name)], options.encoding, options.note)[0]

    sections = _native.read_dimacs(names, text_of, options.costs, options.undirected)

    def ids(name: str) -> Ids:
        if f"{name}.numbers" in sections:
            return np.frombuffer(sections[f"{name}.numbers"], np.int64)
        first, count = np.frombuffer(sections[f"{name}.run"], np.int64)
        return np.arange(int(count)) + int(first)

    tail, head, edge = (
        np.frombuffer(sections[f"source.{n}"], np.uint32) for n in ("tail", "head", "edge")
    )
    costs = {
        name: np.frombuffer(sections[f"source.cost.{index}"], np.float64)
        for index, name in enumerate(options.costs or ["cost"])
    }
    network = Network(ids("node.ids"), ids("edge.ids"), tail, head, edge, costs)
    if "node.points" in sections:
        network.points = np.frombuffer(sections["node.points"], np.int32).reshape(-1, 2)
    return network


def read_coordinates_file(path: Path, options: ImportOptions) -> Table:
    """A .co file as a node table, for a network in another format."""
    text, _ = read_utf8(path, options.encoding, options.note)
    read = _native.read_dimacs_coordinates(text, ascii(str(path))[1:-1])
    columns = {"id": read["node"], "x": read["x"] / 1e6, "y": read["y"] / 1e6}
    return typed_table(str(path), columns.items(), range(1, len(read["node"]) + 1), "entry")
