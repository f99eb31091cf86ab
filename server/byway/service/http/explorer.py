"""The explorer's page, what it must know of a graph, and the roads that it draws."""

from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

from xstatic.pkg import leaflet

import byway.explorer
from byway._native import Box
from byway.calling.json_form import query_from_json, to_dict
from byway.engine.engine import Engine
from byway.errors import FileError, InvalidQueryError
from byway.explorer.example import example_query
from byway.graph import Graph
from byway.service.http.exchange import Reply, Request, as_json, refusal

_PAGE_SECONDS = 5
_MOST_SEGMENTS_PER_TILE = 60_000
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_FILES = {
    f"/{path.name}": path for path in Path(byway.explorer.__file__).with_name("static").iterdir()
}
_FILES |= {f"/leaflet{end}": Path(leaflet.BASE_DIR, f"leaflet{end}") for end in (".js", ".css")}
_FILES["/"] = _FILES["/index.html"]


def drawn_graph(engine: Engine) -> Graph:
    """The first that can be."""
    for graph in engine.graphs.values():
        if (box := graph._file.bounds()).south <= box.north:
            return graph
    raise FileError(f"{graph.name}: it has no coordinates to draw; build it with --nodes")


class Explorer:
    def __init__(self, tiles: str) -> None:
        self._tiles, parts = tiles, urlsplit(tiles)
        origin = f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}" if parts.netloc else ""
        self.content_policy = f"default-src 'self'; img-src data: {origin}".strip()

    def handler(self, path: str) -> Callable[[Request], Reply] | None:
        if file := _FILES.get(path):
            return lambda request: Reply(file.read_bytes(), f"{_TYPES[file.suffix]}; charset=utf-8")
        return {"/setup": self._setup, "/roads": _roads, "/health": _health}.get(path)

    def _setup(self, request: Request) -> Reply:
        engine, limits = request.engine, request.engine.limits
        try:
            graph = drawn_graph(engine)
        except FileError as error:
            return refusal(404, "InvalidUrl", str(error))
        box, described = graph._file.bounds(), to_dict(engine.describe())
        setup = {
            "graphs": [one for one in described["graphs"] if one["name"] == graph.name],
            "bounds": [degrees / 1e7 for degrees in (box.south, box.west, box.north, box.east)],
            "example": example_query(engine, graph),
            "tiles": self._tiles,
            "time_limit": min(_PAGE_SECONDS, limits.time_limit, limits.max_time_limit),
            "graph": graph.name if len(engine.graphs) > 1 else "",
        }
        return Reply(as_json(described | setup))


def _health(request: Request) -> Reply:
    return Reply(as_json({"code": "Ok"}))


def _roads(request: Request) -> Reply:
    """Five int32 for each piece of road: its two points, and whether the query may use it."""
    try:
        texts, query = request.arguments["box"][0].split(","), request.arguments["query"][0]
        south, west, north, east = (round(max(-180, min(180, float(text))) * 1e7) for text in texts)
    except (LookupError, ValueError):
        raise InvalidQueryError("give box=SOUTH,WEST,NORTH,EAST and a query") from None
    graph = drawn_graph(request.engine)
    view = graph.view("", query_from_json(query).restrictions)
    pieces = graph._file.pieces_within(view, Box(south, west, north, east), _MOST_SEGMENTS_PER_TILE)
    return Reply(pieces.tobytes(), "application/octet-stream")
