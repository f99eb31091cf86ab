"""Streams any number of queries, and yields one whole answer for each, in their order."""

import collections
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing

from google.protobuf.message import EncodeError

from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import SolveStreamRequest
from byway.v1.query_pb2 import Query
from byway_client.errors import BusyError, InvalidQueryError, LimitError, UnavailableError
from byway_client.transport import CancelToken, Transport
from byway_common.wire import count_places, error_answer, framed, join_parts

_MAX_QUERIES_PER_MESSAGE = 1000
_MAX_BYTES_PER_MESSAGE = 1 << 20  # the least that --max-message can be
_MAX_QUERIES_IN_FLIGHT = 4000
_MAX_BYTES_IN_FLIGHT = 64 << 20
_RETRY_PAUSES = (0.1, 0.2, 0.5, 1, 2, 3, 3, 5, 5, 5, 5)


def answer_in_order(
    transport: Transport, items: Iterable[Query | Answer], cancel_token: CancelToken | None = None
) -> Generator[Answer, None, None]:
    """An item that is already an answer, such as the error for a bad line, is yielded in place.

    Only a bounded window of queries is read ahead. If the stream breaks, the unanswered ones are
    sent again.
    """
    return _Batch(transport, cancel_token).run(items)


class _Item:
    """Queries travel under their numbers, since the user's ids need not be unique.

    An item that is already an answer is sent as an empty query. The server's refusal of that
    wakes the receiver, which then yields the ready answer.
    """

    def __init__(self, number: int, given: Query | Answer) -> None:
        self.number = number
        self.id = given.id or str(number)
        self.ready = given if isinstance(given, Answer) else None
        self.answer: Answer | None = None
        try:
            written = b"" if self.ready else given.SerializeToString()
        except EncodeError:
            too_large = InvalidQueryError("the query is too deep or too large to be sent")
            written, self.ready = b"", error_answer("", too_large)
        # This replaces the user's id, since protobuf keeps the last value of a field.
        written += framed(Query.ID_FIELD_NUMBER, b"%d" % number)
        self.request = framed(SolveStreamRequest.QUERIES_FIELD_NUMBER, written)
        self.size = len(self.request)
        if isinstance(given, Query) and given.HasField("matrix"):  # its answer dwarfs the query
            cells = count_places(given.matrix.starts) * count_places(given.matrix.ends)
            self.size += 8 * cells * (1 + len(given.matrix.totals))


class _Batch:
    def __init__(self, transport: Transport, cancel_token: CancelToken | None) -> None:
        self._transport, self._cancel_token = transport, cancel_token
        self._changed = threading.Condition()
        self._in_flight: collections.deque[_Item] = collections.deque()
        self._unsent: collections.deque[_Item] = collections.deque()
        self._bytes_in_flight = 0
        self._attempt = 0
        self._is_reading = True
        self._is_closed = False
        self._failure: BaseException | None = None

    def run(self, items: Iterable[Query | Answer]) -> Generator[Answer, None, None]:
        self._transport.require_reachable()
        threading.Thread(target=self._read, args=(items,), daemon=True).start()
        pauses = iter(_RETRY_PAUSES)
        try:
            while True:
                try:
                    for answer in self._run_stream():
                        pauses = iter(_RETRY_PAUSES)
                        yield answer
                    break
                except (UnavailableError, BusyError):
                    pause = next(pauses, None)
                    if pause is None or (self._cancel_token and self._cancel_token.done()):
                        raise
                    time.sleep(pause)
                except LimitError as error:
                    self._refuse_largest(error)
                    yield from self._take_answered()
        finally:
            with self._changed:
                self._is_closed = True
                self._changed.notify_all()
        if self._failure:
            raise self._failure

    def _run_stream(self) -> Iterator[Answer]:
        """One stream, from the first unanswered query on."""
        with self._changed:
            self._attempt += 1
            self._unsent = collections.deque(item for item in self._in_flight if not item.answer)
            self._changed.notify_all()
        parts: dict[str, list[Answer]] = {}
        requests = self._requests(self._attempt)
        with closing(self._transport.stream(requests, self._cancel_token)) as replies:
            for reply in replies:
                for part in reply.answers:
                    parts.setdefault(part.id, []).append(part)
                    if not part.partial:
                        item = self._in_flight[int(part.id) - self._in_flight[0].number]
                        whole = join_parts(parts.pop(part.id))
                        item.answer = item.ready or whole
                        item.answer.id = item.id
                yield from self._take_answered()
        if self._in_flight or self._is_reading:
            raise UnavailableError("the server ended the stream before it had answered")

    def _refuse_largest(self, error: LimitError) -> None:
        """gRPC ends a stream at a message that is too large. No larger one would pass either."""
        with self._changed:
            unanswered = [item for item in self._in_flight if not item.answer]
        largest = max(unanswered, key=lambda item: len(item.request), default=None)
        if not largest or len(largest.request) <= _MAX_BYTES_PER_MESSAGE:
            raise error
        largest.answer = error_answer(largest.id, error)

    def _take_answered(self) -> list[Answer]:
        answers = []
        with self._changed:
            while self._in_flight and (answer := self._in_flight[0].answer):
                self._bytes_in_flight -= self._in_flight.popleft().size
                answers.append(answer)
            self._changed.notify_all()
        return answers

    def _read(self, items: Iterable[Query | Answer]) -> None:
        def has_room() -> bool:
            count, size = len(self._in_flight), self._bytes_in_flight
            return self._is_closed or (
                count < _MAX_QUERIES_IN_FLIGHT and size < _MAX_BYTES_IN_FLIGHT
            )

        try:
            for number, given in enumerate(items, 1):
                item = _Item(number, given)
                with self._changed:
                    self._in_flight.append(item)
                    self._unsent.append(item)
                    self._bytes_in_flight += item.size
                    if len(self._unsent) == 1:
                        self._changed.notify_all()
                    self._changed.wait_for(has_room)
                    if self._is_closed:
                        return
        except BaseException as error:
            self._failure = error
        finally:
            with self._changed:
                self._is_reading = False
                self._changed.notify_all()

    def _requests(self, attempt: int) -> Iterator[bytes]:
        """Whatever has been read goes at once, so a slow source gets prompt answers."""

        def is_over() -> bool:
            return self._is_closed or self._attempt != attempt

        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._unsent or not self._is_reading or is_over())
                if is_over() or not self._unsent:
                    return
                taken = [self._unsent.popleft()]
                size = taken[0].size
                while self._unsent and len(taken) < _MAX_QUERIES_PER_MESSAGE:
                    if (size := size + self._unsent[0].size) > _MAX_BYTES_PER_MESSAGE:
                        break
                    taken.append(self._unsent.popleft())
            yield b"".join([item.request for item in taken])
