"""The server's log, as lines of text or of JSON. It never holds a query's content."""

import json
import logging
import traceback
from datetime import UTC, datetime

logger = logging.getLogger("byway")


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, message = record.levelname.lower(), record.getMessage()
        # An exception's message may quote the query, so only the caller gets it.
        kind, _, frames = record.exc_info or (None, None, None)
        trace = "".join(traceback.format_tb(frames)) + kind.__name__ if kind else ""
        if self._as_json:
            fields = {"time": time, "level": level, "process": record.process, "message": message}
            return json.dumps(fields | ({"exception": trace} if trace else {}))
        # Escaped and indented, so that no text of a user's can pass for a line of its own.
        lines = [f"{time} {level}: {message}", *(f"    {line}" for line in trace.splitlines())]
        return "\n".join(
            "".join(c if c.isprintable() else repr(c)[1:-1] for c in line) for line in lines
        )


def start_logging(as_json: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_json))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
