"""What holds for a caller by any protocol: tokens, limits on load, and stopping."""

import hmac
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from byway.engine.engine import Engine
from byway.errors import BywayError, UnauthenticatedError
from byway.service.admission import Admission, Ticket
from byway.service.resources import max_connections
from byway_common.credentials import Credentials


@dataclass(frozen=True)
class ServerOptions:
    listen: str
    max_calls: int = 128
    max_idle_streams: int = 2000
    max_message: int = 256
    """MiB."""
    credentials: Credentials = field(default_factory=Credentials)
    shares_port: bool = False
    http: str = ""
    origins: Sequence[str] = ()
    """Of the other sites whose pages may ask over HTTP."""
    tiles: str = ""
    """The URL of online tiles for the explorer."""
    credit: str = ""
    """For the map's data."""
    files: Sequence[str] = ()
    """For the explorer's copies of a query, without gRPC: the graph file, and its live files."""


class Service:
    def __init__(self, engine: Engine, options: ServerOptions) -> None:
        self.engine = engine
        ports = 2 if options.listen and options.http else 1
        self.max_connections = max_connections() // ports
        """For each of gRPC and HTTP."""
        self.admission = Admission(
            options.max_calls,
            options.max_idle_streams,
            options.max_message << 20,
            self.max_connections,
        )
        self._tokens = [token.encode() for token in options.credentials.tokens]

    def authenticate(self, authorization: Callable[[], str]) -> None:
        """`authorization` gives the call's header of that name, if a token is needed."""
        if self._tokens:
            scheme, _, given = authorization().encode(errors="replace").partition(b" ")
            is_known = any(hmac.compare_digest(given, token) for token in self._tokens)
            if scheme.lower() != b"bearer" or not is_known:
                raise UnauthenticatedError("the bearer token is missing or wrong")

    def ticket(self, close: Callable[[BywayError], object]) -> Ticket:
        return Ticket(self.admission, close)
