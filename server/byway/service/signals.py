"""Turns signals into a queue, so that a main loop handles them one at a time."""

import queue
import signal


def signal_queue() -> "queue.SimpleQueue[int]":
    """SIGHUP asks for a reload; SIGTERM and SIGINT for a stop."""
    signals: queue.SimpleQueue[int] = queue.SimpleQueue()
    for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda number, frame: signals.put(number))
    return signals


def next_signal(signals: "queue.SimpleQueue[int]", seconds: float = 0.1) -> int | None:
    """All that have come count as one: a stop if there is any, or else one reload.

    Waits briefly only: a signal that lands on another thread does not wake this one.
    """
    try:
        number = signals.get(timeout=seconds)
    except queue.Empty:
        return None
    while number == signal.SIGHUP and not signals.empty():
        number = signals.get()
    return number
