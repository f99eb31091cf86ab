"""A model, and matrices of points, by ferrobus on one thread."""

import contextlib
import datetime
import json
import os
import statistics
import sys
import time

os.environ["RAYON_NUM_THREADS"] = "1"

import ferrobus

request, builds, matrices = json.load(sys.stdin), [], []
day = datetime.date.fromisoformat(request["date"])
for _ in range(3):
    began = time.perf_counter()
    model = ferrobus.create_transit_model(request["map"], [request["feed"]], day)
    builds.append(time.perf_counter() - began)
for points, departure in request["matrices"]:
    began = time.perf_counter()
    joined = []
    for lat, lon in points:
        with contextlib.suppress(ValueError):
            joined.append(ferrobus.create_transit_point(lat, lon, model))
    cells = ferrobus.travel_time_matrix(model, joined, departure, request["changes"])
    matrices.append(time.perf_counter() - began)
print(json.dumps([statistics.median(builds), statistics.mean(matrices), cells]))
