"""GraphML, as OSMnx and NetworkX write it: read as an edge table and a node table."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from byway.errors import FileError
from byway.importers import node_table
from byway.importers.edge_table import read_edges
from byway.importers.files import open_unpacked
from byway.importers.network import Network, Shapes, to_points
from byway.importers.options import ImportOptions
from byway.importers.table import Table, table_of_records

# Where OSMnx has merged ways, it writes a Python list; its first entry stands for the edge.
_FIRST_OF_LIST = re.compile(r"""\[(?:'(.*?)'|"(.*?)"|([^,]*))(?:, .*)?\]""")


def read_graphml(path: Path, options: ImportOptions) -> Network:
    records, is_undirected = _parse(path)
    if not records["edge"]:
        raise FileError(f"{path}: empty: it has no edges")
    edges = table_of_records(str(path), records["edge"], "edge")
    network = read_edges(
        edges, dataclasses.replace(options, undirected=options.undirected or is_undirected)
    )
    options.note(edges.summary())

    nodes = table_of_records(str(path), records["node"], "node")
    crs = next((graph.get("crs", "") for graph in records["graph"]), "")
    is_projected = bool(crs) and not re.search(r"4326|4269|CRS84|longlat|latlong", crs, re.I)
    if is_projected and "lat" not in nodes.columns:
        options.note(f"{path}: its crs is projected, so the graph has no coordinates")
    elif nodes.columns.keys() & {*node_table.LAT, *node_table.Y}:
        node_table.read_nodes(nodes, network, options)
    if network.points is None and records["node"]:
        node_table.add_nodes(network, nodes.ids("node")[0])
    if network.points is not None and not is_projected and "geometry" in edges.columns:
        network.shapes = _read_shapes(edges, network)
    return network


def _parse(path: Path) -> tuple[dict[str, list[dict[str, str]]], bool]:
    names: dict[str | None, str] = {}
    defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
    records: dict[str, list[dict[str, str]]] = {kind: [] for kind in defaults}
    is_undirected = False
    try:
        with open_unpacked(path) as file:
            for _, element in ElementTree.iterparse(file):
                kind = element.tag.rpartition("}")[2]
                if kind == "key":
                    names[element.get("id")] = name = element.get(
                        "attr.name", element.get("id", "")
                    ).lower()
                    if default := element.findtext("{*}default"):
                        defaults.get(element.get("for", ""), {})[name] = default
                elif kind in records:
                    data = {
                        names.get(d.get("key"), ""): d.text or ""
                        for d in element.iterfind("{*}data")
                    }
                    records[kind].append(_record(kind, defaults[kind] | data, element.attrib))
                    is_undirected = element.get("edgedefault") == "undirected"
                    element.clear()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise FileError(f"{path}: damaged or cut off: {error}") from None
    return records, is_undirected


def _record(kind: str, data: dict[str, str], attributes: dict[str, str]) -> dict[str, str]:
    for key in data.keys() & {"osmid", "name"}:
        if first := _FIRST_OF_LIST.fullmatch(data[key]):
            data[key] = first[1] or first[2] or first[3] or ""
    if kind == "node":
        return data | {"node": attributes.get("id", "")}
    return data | {
        key: attributes[key] for key in ("source", "target", "directed") if key in attributes
    }


def _read_shapes(edges: Table, network: Network) -> Shapes:
    """The two directions of a street share one shape, and so one segment to snap to."""
    assert network.points is not None
    sources, targets = (network.find_nodes(ids)[0] for ids in edges.ids("source", "target"))
    numbers: dict[bytes, int] = {b"": 0}
    of_edge = []
    for row, text in enumerate(edges.columns["geometry"].tolist()):
        try:
            pairs: Sequence[list[str]] = [
                pair.split()[:2] for pair in re.findall(r"[^(),]+(?=[,)])", text)
            ]
            lons, lats = np.array(pairs, dtype=np.float64).reshape(-1, 2).T
        except ValueError:
            raise edges.fault(row, "geometry", "is not a LINESTRING") from None
        if not ((np.abs(lats) <= 90) & (np.abs(lons) <= 180)).all():
            raise edges.fault(row, "geometry", "is not in degrees")
        line = to_points(lats, lons)
        lower = network.points[min(sources[row], targets[row])].astype(np.int64)
        if len(line) and np.abs(line[0] - lower).sum() > np.abs(line[-1] - lower).sum():
            line = line[::-1]
        of_edge.append(numbers.setdefault(line[1:-1].tobytes(), len(numbers)))
    return Shapes(
        np.array(of_edge, np.uint32),
        np.cumsum([0, *(len(bends) // 8 for bends in numbers)], dtype=np.uint32),
        np.frombuffer(b"".join(numbers), np.int32),
    )
