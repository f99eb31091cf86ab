"""Calls an engine in this process. It is a `Transport`, as the client defines one."""

import os
import threading
import weakref
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from pathlib import Path

from byway.engine.engine import Call, Engine
from byway.engine.stream import Stream
from byway.graph import Graph
from byway.kinds import is_quick
from byway.limits import Limits
from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import DescribeResponse, SolveStreamResponse
from byway.v1.query_pb2 import Query
from byway.views import has_closures
from byway_common.forks import ForkSafePool

_MAX_BRIEF_BYTES = 1000


class Local:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._solving_thread = ForkSafePool(1)  # the caller's program may fork
        self.stop_watching: Callable[[], object] = lambda: None

    def solve(self, query: Query, cancel_token: Future[None] | None = None) -> Answer:
        call = Call()
        if cancel_token:
            cancel_token.add_done_callback(lambda _: call.cancellation.set())
        if _ends_promptly(query) or threading.current_thread() is not threading.main_thread():
            return self.engine.solve(query, call)
        # The main thread must not be inside a native search when Ctrl-C comes.
        try:
            return self._solving_thread.submit(self.engine.solve, query, call).result()
        finally:
            call.cancellation.set()

    def stream(
        self, requests: Iterator[bytes], cancel_token: Future[None] | None = None
    ) -> Generator[SolveStreamResponse, None, None]:
        stream = Stream(self.engine, Call())
        if cancel_token:
            cancel_token.add_done_callback(lambda _: stream.close())
        with closing(stream.replies(requests)) as replies:
            yield from map(SolveStreamResponse.FromString, replies)

    def require_reachable(self) -> None:
        pass

    def describe(self) -> DescribeResponse:
        return self.engine.describe()

    def close(self) -> None:
        """A graph is unmapped when the last reference to it goes."""
        self.stop_watching()
        self._solving_thread.shutdown(wait=False)


def open_local(
    path: str | os.PathLike[str],
    verify: bool,
    limits: Limits,
    live: Sequence[str | os.PathLike[str]] = (),
    *,
    watches: bool = False,
    note: Callable[[str], None] = lambda text: None,
) -> Local:
    graph = Graph(path, verify=verify, view_cache_bytes=limits.view_cache << 20)
    if not live:
        return Local(Engine([graph], limits))
    from byway.live import updates
    from byway.live.feed import Feed

    feeds = [Feed(Path(path)) for path in live]
    graph = updates.updated(graph, *(feed.first() for feed in feeds))
    for text in filter(None, map(updates.remark, graph._live.values())):
        note(text)
    local = Local(engine := Engine([graph], limits))
    if watches:
        done = updates.watch(feeds, graph, lambda newer: engine.replace_graphs([newer]))
        local.stop_watching = weakref.finalize(local, done.set)
    return local


def _ends_promptly(query: Query) -> bool:
    """Whether it is a few searches of a stored hierarchy, and so over before Ctrl-C matters."""
    if not is_quick(query) or query.solver or query.ByteSize() > _MAX_BRIEF_BYTES:
        return False
    is_timed = query.depart_at or query.arrive_by
    is_closed = query.HasField("restrictions") and has_closures(query.restrictions)
    return not (is_timed or is_closed or query.preferences)
