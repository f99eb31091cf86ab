"""Answers a stream of queries as they finish, in bounded memory.

One thread answers quick queries fastest, since they hardly leave the interpreter. More join in only
when queries take long enough to run side by side, or when the threads at work are all held up by
slow ones. Quick kinds have threads of their own, so they never wait behind a search. So have the
kinds that fill their time limit, but no more of those run than there are cores.
"""

import threading
import time
from collections import deque
from collections.abc import Collection, Generator, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from byway._native import core_count
from byway.engine.engine import Call, Engine
from byway.engine.requests import Bundled, Job, pieces
from byway.errors import BywayError, UnavailableError
from byway.kinds import KINDS
from byway.limits import MAX_PART_BYTES
from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import SolveStreamResponse
from byway.v1.query_pb2 import Query
from byway_common.wire import field_header

_TICK_SECONDS = 0.005
_QUICK_QUERIES_PER_TICK = 20
_MAX_THREADS = 16
_MAX_WAITING_QUERIES = 2000
_MAX_WAITING_BYTES = 16 << 20
_MAX_UNSENT_BYTES = 8 << 20


class Slot(Protocol):
    """Told when a stream has work in progress, and when it has none."""

    def work(self, request_bytes: int) -> None: ...
    def rest(self) -> None: ...


@dataclass
class _Lane:
    max_threads: int = _MAX_THREADS
    waiting: deque[tuple[int, Job, int]] = field(default_factory=deque)
    """Each with its first query's number, and the size of its piece if it is the last of that."""
    began: dict[object, float] = field(default_factory=dict)
    """When each thread took its query."""
    wanted_threads: int = 1
    finished: int = 0


def _query_count(job: Job) -> int:
    return len(job.queries) if isinstance(job, Bundled) else 1


class Stream:
    def __init__(self, engine: Engine, call: Call, slot: Slot | None = None) -> None:
        self._engine, self._call, self._slot = engine, call, slot
        self._lock = threading.Lock()
        self._can_send = threading.Condition(self._lock)
        self._has_room = threading.Condition(self._lock)
        self._lanes = slow, quick, filling = _Lane(), _Lane(), _Lane(core_count())
        self._lane_of = {
            name: quick if kind.is_quick else filling if kind.fills_its_time else slow
            for name, kind in KINDS.items()
        }
        call.send = self._send_now
        self._unsent: deque[bytes] = deque()
        self._unsent_bytes = self._waiting_bytes = self._waiting_queries = 0
        self._is_reading = True
        self._holds_request = self._is_closed = False
        self._failure: BaseException | None = None

    def replies(self, requests: Iterable[bytes]) -> Generator[bytes, None, None]:
        """SolveStream, with its messages serialised."""
        threading.Thread(target=self._read, args=(requests,), daemon=True).start()
        try:
            while parts := self._next_reply():
                number = SolveStreamResponse.ANSWERS_FIELD_NUMBER
                yield b"".join(
                    [x for part in parts for x in (field_header(number, len(part)), part)]
                )
            if self._failure:
                raise self._failure
        finally:
            self.close()

    def close(self, failure: BywayError | None = None) -> None:
        self._call.cancellation.set()
        with self._lock:
            self._failure = self._failure or failure
            self._is_closed = True
            self._has_room.notify_all()
            self._can_send.notify()

    def _send_now(self, part: bytes) -> None:
        with self._lock:
            self._unsent.append(part)
            self._unsent_bytes += len(part)

    def _is_busy(self) -> bool:
        return any(lane.began for lane in self._lanes)

    def _next_reply(self) -> list[bytes]:
        with self._lock:
            while not self._is_closed:
                if self._is_busy() and self._unsent_bytes < MAX_PART_BYTES // 4:
                    if not self._can_send.wait(_TICK_SECONDS):
                        self._adjust_threads()
                elif not self._unsent:
                    if not self._is_reading:
                        break
                    if self._slot and not self._holds_request:
                        self._slot.rest()
                    self._can_send.wait()
                    continue
                if self._unsent:
                    return self._take_unsent()
        return []

    def _take_unsent(self) -> list[bytes]:
        parts = [self._unsent.popleft()]
        size = len(parts[0])
        while self._unsent and size + len(self._unsent[0]) + 5 * len(parts) <= MAX_PART_BYTES:
            parts.append(self._unsent.popleft())
            size += len(parts[-1])
        self._unsent_bytes -= size
        self._has_room.notify_all()
        return parts

    def _adjust_threads(self) -> None:
        now = time.monotonic()
        for lane in self._lanes:
            # The patience grows with the threads, so a batch of middling queries does not fill up.
            patience = _TICK_SECONDS * len(lane.began) ** 2
            held_up = sum(now - began > patience for began in lane.began.values())
            side_by_side = core_count() if lane.finished < _QUICK_QUERIES_PER_TICK else 1
            lane.wanted_threads = max(side_by_side, min(held_up + 1, lane.max_threads))
            lane.finished = 0
            self._start_threads(lane)

    def _start_threads(self, lane: _Lane) -> None:
        for _ in range(min(lane.wanted_threads - len(lane.began), len(lane.waiting))):
            token = object()
            try:
                threading.Thread(target=self._work, args=(lane, token), daemon=True).start()
            except RuntimeError:
                if lane.began:
                    return
                raise UnavailableError("the machine has no thread to spare") from None
            lane.began[token] = time.monotonic()

    def _read(self, requests: Iterable[bytes]) -> None:
        number = 1
        try:
            for request in requests:
                with self._lock:
                    self._holds_request = True
                if self._slot:
                    self._slot.work(len(request))
                for jobs, size in pieces(request, self._engine.limits):
                    with self._lock:
                        number = self._enqueue(jobs, number, size)
                        self._has_room.wait_for(self._can_read)
                        if self._is_closed:
                            return
                del request  # or an idle stream would keep its last
                with self._lock:
                    self._holds_request = False
                    if not self._is_busy():
                        self._can_send.notify()
        except BaseException as error:
            self._failure = self._failure or error
        finally:
            with self._lock:
                self._is_reading = False
                self._can_send.notify()

    def _enqueue(self, jobs: Sequence[Job], number: int, size: int) -> int:
        """Returns the number of the next query."""
        for count, job in enumerate(jobs, 1):
            kind = job.WhichOneof("kind") if isinstance(job, Query) else None
            lane = self._lane_of[kind] if kind else self._lanes[isinstance(job, Bundled)]
            lane.waiting.append((number, job, size * (count == len(jobs))))
            number += _query_count(job)
            self._waiting_queries += _query_count(job)
        self._waiting_bytes += size if jobs else 0
        was_busy = self._is_busy()
        for lane in self._lanes:
            self._start_threads(lane)
        if not was_busy:
            self._can_send.notify()
        return number

    def _can_read(self) -> bool:
        return self._is_closed or (
            self._waiting_queries < _MAX_WAITING_QUERIES
            and self._waiting_bytes < _MAX_WAITING_BYTES
        )

    def _work(self, lane: _Lane, token: object) -> None:
        try:
            self._answer_waiting(lane, token)
        except BaseException as error:
            self.close(BywayError(f"the stream failed: {type(error).__name__}"))
            raise

    def _parts(self, lane: _Lane, job: Job, number: int) -> Iterable[Collection[bytes]]:
        """The serialised parts of a job's answers, in groups that are sent together."""
        if isinstance(job, Query):
            return zip(self._engine.parts(job, self._call, str(number)))
        if isinstance(job, Answer):
            job.id = job.id or str(number)
            return [[job.SerializeToString()]]
        answers = self._engine.answer_bundle(job, self._call, number)
        if len(answers) < len(job.queries):
            left = [
                (number + i, query, 0) for i, query in enumerate(job.queries) if i not in answers
            ]
            with self._lock:
                lane.waiting.extendleft(reversed(left))
                self._waiting_queries += len(left)
        return [answers.values()]

    def _answer_waiting(self, lane: _Lane, token: object) -> None:
        while True:
            with self._lock:
                if not lane.waiting or self._is_closed or len(lane.began) > lane.wanted_threads:
                    del lane.began[token]
                    self._can_send.notify()
                    self._has_room.notify_all()
                    return
                number, job, size = lane.waiting.popleft()
                self._waiting_queries -= _query_count(job)
                self._waiting_bytes -= size
                lane.began[token] = time.monotonic()
                lane.finished += 1
            for parts in self._parts(lane, job, number):
                with self._lock:
                    self._unsent += parts
                    self._unsent_bytes += sum(map(len, parts))
                    if self._unsent_bytes < MAX_PART_BYTES // 4:
                        continue
                    self._can_send.notify()
                    while self._unsent_bytes > _MAX_UNSENT_BYTES and not self._is_closed:
                        self._has_room.wait()
                    if self._is_closed:
                        break
