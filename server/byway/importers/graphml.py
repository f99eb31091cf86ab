"""GraphML, as OSMnx and NetworkX write it: read as an edge table and a node table."""

import dataclasses
import re
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

from byway.errors import FileError
from byway.importers import edge_shapes, node_table
from byway.importers.edge_table import read_edges
from byway.importers.files import XML_ERRORS, open_unpacked, refusing_damage
from byway.importers.geometry.crs import UnknownSystemError
from byway.importers.network import Network
from byway.importers.options import ImportOptions
from byway.importers.tables.frames import table_of_records
from byway.importers.tables.spelling import is_given
from byway_common.headers import COLUMNS

Records: TypeAlias = dict[str, list[dict[str, str]]]

# Where OSMnx has merged ways, it writes a Python list; its first entry stands for the edge.
_FIRST_OF_LIST = re.compile(r"""(?=.*\]\Z)\[(?:'(.*?)'|"(.*?)"|([^,]*))(?:, .*)?\]""")
# Its early versions wrote the coordinate system as a dictionary.
_OLD_CRS = re.compile(r"\{u?'init': u?'(\w+:\d+)'")


def read_graphml(source: Path | Any, options: ImportOptions) -> Network:
    """From a file, or from a NetworkX graph."""
    if isinstance(source, Path):
        name, records = str(source), _parse(source)
    else:
        name, records = "the graph", _of_networkx(source)
        options = options if source.is_directed() else dataclasses.replace(options, undirected=True)
    if not records["edge"]:
        raise FileError(f"{name}: empty: it has no edges")
    edges, nodes = (table_of_records(name, records[kind], kind) for kind in ("edge", "node"))
    edges.choices = nodes.choices = options.columns
    network = read_edges(edges, options, heeds_oneway=False)
    if "osmid" in edges.columns and {"x", "y"} <= nodes.columns.keys():
        network.units = {"length": "m", "travel_time": "s"}
    crs = next((graph.get("crs", "") for graph in records["graph"]), "") or options.crs
    options = dataclasses.replace(options, crs=old[1] if (old := _OLD_CRS.match(crs)) else crs)
    try:
        if len(nodes) and (positions := node_table.find_coordinates(nodes, options)):
            node_table.read_nodes(nodes, network, options, positions)
        geometry = network.points is not None and edge_shapes.find_geometry(edges)
        if geometry and not edge_shapes.EdgeLines(edges, geometry, options).add_to(network):
            options.note(f"{name}: its lines do not end at their nodes, so they are left out")
    except UnknownSystemError as error:
        has_points = network.points is not None
        options.note(f"{error}, so the graph has no {'bends' if has_points else 'coordinates'}")
    if network.points is None and len(nodes):
        network.add_nodes(nodes.ids("node")[0])
    edges.report(options)
    return network


def _of_networkx(graph: Any) -> Records:
    """As if it had been saved as GraphML, with what OSMnx puts in it."""

    def record(kind: str, data: dict[Any, Any], **ends: object) -> dict[str, str]:
        texts = {str(key).lower(): str(value) for key, value in data.items() if is_given(value)}
        return _record(kind, texts, {key: str(node) for key, node in ends.items()})

    if len({str(node).strip() for node in graph}) < len(graph):
        raise FileError("the graph: two of its nodes are written alike, as are 1 and '1'")
    return {
        "graph": [{"crs": str(graph.graph.get("crs", ""))}],
        "node": [record("node", data, id=node) for node, data in graph.nodes(data=True)],
        "edge": [record("edge", data, source=a, target=b) for a, b, data in graph.edges(data=True)],
    }


def _parse(path: Path) -> Records:
    names: dict[str | None, str] = {}
    defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
    records: Records = {kind: [] for kind in defaults}
    edge_ids = []
    are_directed = [True]  # of the graphs that are open, since they may nest
    with refusing_damage(path, *XML_ERRORS), open_unpacked(path) as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            kind = element.tag.rpartition("}")[2]
            if event == "start":
                if kind == "graph":
                    are_directed.append(element.get("edgedefault") != "undirected")
            elif kind == "key":
                key = element.get("id")
                names[key] = name = element.get("attr.name", key or "").lower()
                if default := element.findtext("{*}default"):
                    for owner, held in defaults.items():
                        if element.get("for", "all") in (owner, "all"):
                            held[name] = default
            elif kind == "hyperedge":
                raise FileError(f"{path}: it has a hyperedge, which is no road")
            elif kind in records:
                data = defaults[kind] | {
                    names.get(d.get("key"), ""): d.text or "" for d in element.iterfind("{*}data")
                }
                if kind == "graph":
                    are_directed.pop()
                elif kind == "edge":
                    edge_ids.append(element.get("id"))
                    data |= {} if are_directed[-1] else {"directed": "false"}
                records[kind].append(_record(kind, data, element.attrib))
                element.clear()
    # NetworkX numbers the edges between each two nodes from 0, and those are no ids.
    has_own = any(name in record for record in records["edge"] for name in COLUMNS["edges"]["id"])
    if not has_own and len({*filter(None, edge_ids)}) == len(edge_ids):
        for record, edge_id in zip(records["edge"], edge_ids, strict=True):
            record["id"] = edge_id
    return records


def _record(kind: str, data: dict[str, str], attributes: dict[str, str]) -> dict[str, str]:
    for key in data.keys() & {"osmid", "name"}:
        if first := _FIRST_OF_LIST.fullmatch(data[key]):
            data[key] = first[1] or first[2] or first[3] or ""
    if kind == "node":
        return data | {"node": attributes.get("id", "")}
    return data | {
        key: attributes[key] for key in ("source", "target", "directed") if key in attributes
    }
