"""The blocking planner, and the ways to open one, which the planner for asyncio shares."""

import os
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any, Self

from byway.v1.planner_pb2 import DescribeResponse
from byway.v1.query_pb2 import Query
from byway_client.batch import answer_in_order
from byway_client.embedded import engine
from byway_client.fleets import Plan
from byway_client.kinds import Kinds
from byway_client.result_shapes import ResultShape, streamed
from byway_client.results import Answer, Costs, Isochrone, Listing, Route
from byway_client.transport import CancelToken, Transport, solve_by_stream
from byway_common.credentials import Credentials


class BasePlanner:
    def __init__(self, transport: Transport) -> None:
        """Use `open` or `connect`."""
        self._transport = transport

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str],
        *,
        verify: bool = True,
        live: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
        **limits: Any,
    ) -> Self:
        """A graph file, in this process. `limits` are flags of `byway serve`, as `max_stops`.

        `live` names a file of live costs or trip updates, or several. Each is watched until the
        planner is closed.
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

    def _solve(self, query: Query, shape: ResultShape, token: CancelToken | None = None) -> Any:
        if shape.progress:
            return solve_by_stream(self._transport, query, token, shape.progress)
        return self._transport.solve(query, token)


def only_queries(queries: Iterable[Query]) -> Iterator[Query]:
    for query in queries:
        if not isinstance(query, Query):
            raise TypeError(f"a {type(query).__name__} is not a query; use byway_client.queries")
        yield query


class Planner(BasePlanner, Kinds[Route, list[Route], Costs, Answer, Isochrone, Listing, Plan]):
    """Any number of threads may share one."""

    def solve(self, query: Query) -> Answer:
        """A bad query raises its error; one with no route is an answer."""
        return self._ask(query, ResultShape())

    def stream(self, queries: Iterable[Query]) -> Generator[Answer, None, None]:
        """An answer for each query, bad ones too, in order. It reads only a few thousand ahead."""
        with closing(answer_in_order(self._transport, only_queries(queries))) as answers:
            yield from streamed(answers)

    def describe(self) -> DescribeResponse:
        """The graphs, with their costs, labels, limits and categories, and the solvers."""
        return self._transport.describe()

    def _ask(self, query: Query, shape: ResultShape) -> Any:
        return shape.of(self._solve(query, shape))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()
