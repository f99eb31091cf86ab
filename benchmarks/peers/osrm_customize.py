"""Times OSRM's step that applies new speeds. JSON in, seconds out."""

import json
import statistics
import sys
import time
from pathlib import Path

from osrm_map import extract, run_tool

request = json.load(sys.stdin)
extract(request["map"], folder := Path(request["folder"]))
run_tool(folder, "partition", "map.osrm")
seconds = []
for _ in range(3):
    began = time.perf_counter()
    run_tool(folder, "customize", "map.osrm", "--segment-speed-file", request["speeds"])
    seconds.append(time.perf_counter() - began)
json.dump(statistics.median(seconds), sys.stdout)
