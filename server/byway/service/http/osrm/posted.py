"""A request that comes as a JSON object, turned into the texts that its URL would have."""

import json

from byway.engine.requests import require_small_json
from byway.errors import quoted
from byway.service.http.exchange import Request
from byway.service.http.osrm.asking import OsrmError

# The entries of any other list are for one coordinate each, or are coordinates.
_WITH_COMMAS = ("annotations", "exclude", "closed_edges")


def _spelled(value: object, separators: str) -> str:
    if isinstance(value, dict) or (isinstance(value, list) and not separators):
        raise ValueError
    if isinstance(value, list):
        return separators[0].join(_spelled(entry, separators[1:]) for entry in value)
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


def read_body(request: Request) -> str:
    """Adds its options to the request's arguments, and returns its coordinates."""
    require_small_json(request.body, request.engine.limits)
    try:
        members = json.loads(request.body)
    except (ValueError, RecursionError) as error:
        raise OsrmError("InvalidQuery", f"the body is not JSON: {error}") from None
    if not isinstance(members, dict) or "coordinates" not in members:
        raise OsrmError("InvalidQuery", "the body must be an object that has coordinates")
    arguments = {name: [*values] for name, values in request.arguments.items()}
    for name, value in members.items():
        try:
            text = _spelled(value, "," if name in _WITH_COMMAS else ";,")
            text.encode()
        except ValueError:
            raise OsrmError(
                "InvalidQuery", f"{quoted(name)} has a form that OSRM's lacks"
            ) from None
        if value not in (None, []) or name == "coordinates":
            arguments.setdefault(name, []).append(text)
    request.arguments = arguments
    return arguments.pop("coordinates")[-1]
