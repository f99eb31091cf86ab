"""The explorer's page, and what it asks of a graph beside queries."""

import functools
import json
import math
import re
import weakref
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import byway.explorer
from byway import _native
from byway.battery.vehicles import VEHICLES
from byway.bulk.places import area_of
from byway.calling.json_form import query_from_json, to_dict
from byway.engine.engine import Engine
from byway.errors import FileError, InvalidQueryError
from byway.explorer.dropped import Wanted, on_graph
from byway.explorer.example import example_query
from byway.explorer.search import Search
from byway.features import FEATURES
from byway.graph import Graph
from byway.service.http.exchange import Reply, Request, as_json, refusal
from byway.service.http.reader_process import read_in_subprocess
from byway.v1.query_pb2 import Query
from byway_common.fleet_columns import Figure

_PAGE_SECONDS = 5
_MAX_ROADS = 60_000
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_FOLDERS = [
    Path(byway.explorer.__file__).with_name("static"),
    Path(_native.__file__).with_name("maplibre"),
]
FILES = {f"/{path.name}": path for folder in _FOLDERS for path in folder.iterdir()}
FILES["/"] = FILES["/index.html"]
_TILE = re.compile(r"/(tiles|traffic)/(\d\d?)/(\d{1,7})/(\d{1,7})", re.ASCII)
_searches = weakref.WeakKeyDictionary[_native.GraphFile, Search]()
_backdrops = weakref.WeakKeyDictionary[_native.GraphFile, Any]()


def drawn_graph(engine: Engine) -> Graph:
    """The first graph that has coordinates to draw."""
    for graph in engine.graphs.values():
        if (box := graph._file.bounds()).south <= box.north:
            return graph
    raise FileError(f"{graph.name}: it has no coordinates to draw; build it with --nodes")


def content_policy(tiles: str) -> str:
    parts = urlsplit(tiles)
    online = f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}" if parts.netloc else ""
    return (
        f"default-src 'self'; worker-src blob:; img-src data: blob: {online};"
        f" connect-src 'self' {online}"
    ).strip()


def handle(request: Request) -> Reply | None:
    """None if the path is not the explorer's."""
    if file := FILES.get(request.path):
        return _file(file)
    if not (answer := _tile if _TILE.fullmatch(request.path) else _HANDLERS.get(request.path)):
        return None
    try:
        graph = drawn_graph(request.engine)
    except FileError as error:
        return refusal(404, "InvalidUrl", str(error))
    return answer(request, graph)


def _setup(request: Request, graph: Graph) -> Reply:
    engine, limits = request.engine, request.engine.limits
    box, described = graph._file.bounds(), to_dict(engine.describe())
    example, cost = example_query(engine, graph)
    setup = {
        "graphs": [one for one in described["graphs"] if one["name"] == graph.name],
        "bounds": [degrees / 1e7 for degrees in (box.south, box.west, box.north, box.east)],
        "example": example,
        "example_cost": cost,
        "is_map": "destination_only" in graph.labels,  # every profile gives it
        "features": {kind: sorted(features) for kind, features in FEATURES.items()},
        "batteries": [*VEHICLES],
        "files": request.options.files,
        "port": request.options.listen.rpartition(":")[2],
        "credit": request.options.credit,
        "tiles": request.options.tiles,
        "time_limit": min(_PAGE_SECONDS, limits.time_limit, limits.max_time_limit),
        "graph": graph.name if len(engine.graphs) > 1 else "",
    }
    return Reply(as_json(described | setup))


def _search_of(graph: Graph) -> Search:
    if graph._file not in _searches:
        _searches[graph._file] = Search(graph)
    return _searches[graph._file]


def _search(request: Request, graph: Graph) -> Reply:
    text = request.argument("text")[:200]
    found = _search_of(graph).suggest(graph._addresses(), text, *_position(request))
    return Reply(as_json({"found": found}))


def _hours(request: Request, graph: Graph) -> Reply:
    places = request.arguments.get("place", [])
    return Reply(as_json({"hours": _search_of(graph).opening_hours(graph, places)}))


@functools.cache
def _file(path: Path) -> Reply:
    return Reply(path.read_bytes(), f"{_TYPES[path.suffix]}; charset=utf-8")


def _number(request: Request, name: str, most: float) -> float:
    try:
        if abs(value := float(request.argument(name))) <= most:
            return value
    except ValueError:
        pass
    raise InvalidQueryError(f"give a number within ±{most:g}", field=name)


def _position(request: Request) -> tuple[float, float]:
    return _number(request, "lat", 90), _number(request, "lon", 180)


def _view(request: Request, graph: Graph) -> _native.View:
    query = query_from_json(request.argument("query") or "{}")
    graph = graph._under({}) if query.ignore_live else graph
    budget = request.budget(_PAGE_SECONDS)
    return request.engine.view(graph, Query(restrictions=query.restrictions), "route", budget)


def _tile(request: Request, graph: Graph) -> Reply:
    _, layers, *numbers = request.path.split("/")
    zoom, x, y = map(int, numbers)
    if zoom > 22 or max(x, y) >> zoom:
        return refusal(404, "InvalidUrl", "there is no such tile")
    if layers == "tiles":
        tile = _native.map_tile(graph._file, zoom, x, y)
    else:
        tile = _native.traffic_tile(_view(request, graph), zoom, x, y)
    return Reply(tile, "application/vnd.mapbox-vector-tile")


def _road(request: Request, graph: Graph) -> Reply:
    """The nearest, open or not; nothing if there is none within the radius."""
    view, radius = graph._under({}).view(), _number(request, "radius", math.inf)
    near = _native.roads_near(view, *_position(request), radius, 1)
    return Reply(as_json({"edge": near[0].edge, "street": near[0].street} if near else {}))


def _read(request: Request, graph: Graph) -> Reply:
    try:
        listed = json.loads(request.argument("figures") or "null")
        figures = listed and [
            Figure(str(column), frozenset(map(str, words))) for column, words in listed
        ]
    except (ValueError, TypeError, RecursionError):
        raise InvalidQueryError("give those of a table of vehicles", field="figures") from None
    wanted = Wanted(request.argument("trace") == "true", figures, area_of(graph.describe()))
    read = read_in_subprocess(request.argument("name"), request.body, wanted, request.budget())
    return Reply(as_json(on_graph(json.loads(read), graph)))


def _live(request: Request, graph: Graph) -> Reply:
    """`written` is of each file, and the same in every worker."""
    written = [live.written_at for live in graph._live.values()]
    return Reply(as_json({"written": written, **to_dict(graph.describe().live)}))


def _backdrop(request: Request, graph: Graph) -> Reply:
    from byway.explorer.backdrop import Backdrop  # Shapely is slow to load

    if graph._file not in _backdrops:
        _backdrops[graph._file] = Backdrop(graph._file)
    box = [_number(request, side, 1000) for side in ("west", "south", "east", "north")]
    return Reply(_backdrops[graph._file].within(box))


def _roads(request: Request, graph: Graph) -> Reply:
    """Five int32 for each piece of road: its two points, and whether the query may use it.

    The page draws tiles instead, but this is released.
    """
    try:
        texts = request.argument("box").split(",")
        south, west, north, east = (round(max(-180, min(180, float(text))) * 1e7) for text in texts)
    except ValueError:
        raise InvalidQueryError("give box=SOUTH,WEST,NORTH,EAST and a query") from None
    box = _native.Box(south, west, north, east)
    pieces = _native.pieces_within(_view(request, graph), box, _MAX_ROADS)
    return Reply(pieces.tobytes(), "application/octet-stream")


_HANDLERS = {
    "/setup": _setup,
    "/search": _search,
    "/hours": _hours,
    "/road": _road,
    "/roads": _roads,
    "/read": _read,
    "/live": _live,
    "/backdrop": _backdrop,
}
