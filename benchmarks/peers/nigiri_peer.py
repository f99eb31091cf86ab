"""Journeys from stop to stop by pynigiri. Times are minutes since 1970."""

import json
import sys
import time

import pynigiri

request = json.load(sys.stdin)
config = pynigiri.LoaderConfig()
if not request["walks"]:
    config.link_stop_distance = 0
source = pynigiri.TimetableSource("feed", request["feed"], config)
timetable = pynigiri.load_timetable([source], *request["dates"])


def query(start: str, end: str, departure: int) -> pynigiri.Query:
    made = pynigiri.Query()
    made.start_time, made.max_transfers = departure, request["changes"]
    made.start = [pynigiri.Offset(timetable.find_location(start), 0, 0)]
    made.destination = [pynigiri.Offset(timetable.find_location(end), 0, 0)]
    made.start_match_mode = made.dest_match_mode = pynigiri.LocationMatchMode.EXACT
    return made


queries = [query(*trip) for trip in request["trips"]]
began = time.perf_counter()
found = [pynigiri.route(timetable, one) for one in queries]
took = (time.perf_counter() - began) / len(queries)
earliest = [min((one.legs[-1].arr_time for one in own), default=None) for own in found]
print(json.dumps([took, earliest]))
