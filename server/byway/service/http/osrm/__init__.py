"""OSRM's HTTP API, version 1, as a translation to Byway's queries. See docs/osrm.md."""

import re

from byway.errors import BusyError, BywayError, InvalidQueryError, LimitError, quoted
from byway.service.http.exchange import Reply, Request, refusal, status_of
from byway.service.http.osrm.asking import OsrmError, OsrmRequest
from byway.service.http.osrm.posted import read_body
from byway.service.http.osrm.services import SERVICES

_CODES = {
    401: "Unauthenticated",
    429: "TooManyRequests",
    499: "Cancelled",
    503: "Unavailable",
    504: "Timeout",
}
_PLAIN_ROUTE = re.compile(
    r"/route/v1/\w{1,99}/[-\d.,]{1,99};[-\d.,]{1,99}\?"
    r"(?:(?:steps|overview|geometries)=\w{1,10}+&?|(?:alternatives|annotations)=false&?){0,5}"
)


def takes_a_body(path: str) -> bool:
    """It does if the path has no coordinates."""
    return path.count("/") == 3 and path.split("/")[1] in SERVICES


def is_quick(request: Request, query_string: str) -> bool:
    """Whether it is one search of a stored hierarchy, which ends before a thread could begin it."""
    if not _PLAIN_ROUTE.fullmatch(f"{request.path}?{query_string}"):
        return False
    engine = request.engine
    return engine.registry.takers("route", "").keys() <= engine.registry.built_in and all(
        "time" in graph.costs and graph.view("time")._is_stored for graph in engine.graphs.values()
    )


def handle(request: Request) -> Reply:
    parts = request.path.removesuffix(".json").split("/", 4)[1:]
    if request.body and len(parts) == 3:
        parts.append(read_body(request) or " ")
    if len(parts) < 4 or not all(parts):
        return refusal(404, "InvalidUrl", "give /SERVICE/v1/PROFILE/LON,LAT;LON,LAT")
    name, version, profile, coordinates = parts
    if name not in SERVICES:
        raise OsrmError("InvalidService", f"{quoted(name)} is none of {', '.join(SERVICES)}")
    if version != "v1":
        raise OsrmError("InvalidVersion", "there is only v1")
    return Reply(SERVICES[name](OsrmRequest(request, profile, coordinates)))


def refuse(error: BywayError) -> Reply:
    if isinstance(error, OsrmError):
        return refusal(400, error.name, error.cause)
    if isinstance(error, InvalidQueryError):
        return refusal(400, "InvalidValue", str(error))
    if isinstance(error, LimitError) and not isinstance(error, BusyError):
        return refusal(400, "TooBig", str(error))
    return refusal(status_of(error), _CODES.get(status_of(error), "InternalError"), str(error))
