"""Threads for a planner, which may be used again in the child of a fork."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

_T = TypeVar("_T")


class ForkSafePool(ThreadPoolExecutor):
    """Gives each process its own threads. A plain pool would wait for those of the parent."""

    def __init__(self, size: int) -> None:
        self._pool_of = functools.cache(lambda pid: ThreadPoolExecutor(size))

    def submit(self, work: Callable[..., _T], /, *args: Any, **named: Any) -> Future[_T]:
        return self._pool_of(os.getpid()).submit(work, *args, **named)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool_of(os.getpid()).shutdown(wait, cancel_futures=cancel_futures)
