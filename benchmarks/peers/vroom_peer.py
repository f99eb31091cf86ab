"""VROOM's plan for a request that brings its own matrix, on one thread, in a given time."""

import json
import sys
import tempfile
import time
from datetime import timedelta

import vroom

request = json.load(sys.stdin)
with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
    json.dump(request["problem"], file)
    file.flush()
    problem = vroom.Input.from_json(file.name)
began = time.perf_counter()
limit = timedelta(seconds=request["seconds"])
routes = problem.solve(exploration_level=5, nb_threads=1, timeout=limit).routes
took = time.perf_counter() - began
plan = [
    [int(steps.arrival.iloc[0]), [int(job) for job in steps[steps.type == "job"].id]]
    for _, steps in routes.groupby("vehicle_id")
]
print(json.dumps([took, plan]))
