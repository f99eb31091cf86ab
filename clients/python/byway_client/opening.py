"""The two ways to get a planner."""

import os
from collections.abc import Iterable, Iterator
from typing import Any, Self

from byway.v1.query_pb2 import Query
from byway_client.embedded import engine
from byway_client.transport import Transport
from byway_common.credentials import Credentials


class Opened:
    def __init__(self, transport: Transport) -> None:
        """Use `open` or `connect`."""
        self._transport = transport

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str],
        *,
        verify: bool = True,
        live: str | os.PathLike[str] | None = None,
        **limits: Any,
    ) -> Self:
        """A graph file, in this process. `limits` are flags of `byway serve`, as `max_stops`.

        `live` names a file of live costs, which is watched until the planner is closed.
        """
        return cls(engine("open").open_graph(path, verify, limits, live))

    @classmethod
    def connect(
        cls,
        address: str,
        *,
        token: str | None = None,
        tls: bool = False,
        authority: bytes | None = None,
        certificate: bytes | None = None,
        key: bytes | None = None,
    ) -> Self:
        """A server at HOST:PORT. Certificates, in PEM, turn TLS on; `tls` trusts the system's."""
        from byway_client.remote import Remote

        credentials = Credentials(certificate, key, authority, (token,) if token else ())
        return cls(Remote(address, credentials, tls=tls))

    def close(self) -> None:
        self._transport.close()


def only_queries(queries: Iterable[Query]) -> Iterator[Query]:
    for query in queries:
        if not isinstance(query, Query):
            raise TypeError(f"a {type(query).__name__} is not a query; use byway_client.queries")
        yield query
