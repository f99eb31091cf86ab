"""The rows of a timetable in a graph file, as cpp/transit/network.hpp reads them."""

import numpy as np

MODES = (
    *("tram", "subway", "rail", "bus", "ferry"),
    *("cable_tram", "aerial_lift", "funicular", "trolleybus", "monorail"),
)
MAX_SECONDS = 7 * 86400
"""No time of a run lies further than this from the start of its service day."""


def _row(**types: str) -> np.dtype[np.void]:
    return np.dtype([(name, kind) for kind, names in types.items() for name in names.split()])


STOP = _row(i4="lat lon", u4="station name feed is_inaccessible")
CALL = _row(u4="stop", u2="may_board may_alight")
TIMES = _row(i4="arrival departure", u4="sequence")
TRIP = _row(u4="line pattern profile service headsign feed mode is_inaccessible shape")
RUN = _row(u4="trip", i4="start")
TRANSFER = _row(u4="source target", i4="seconds")
WEEK = _row(i4="first last weekdays")
"""Of a service: its first and last day since 1970, and a bit for each weekday from Monday on."""
EXCEPTION = _row(i4="service day runs")
