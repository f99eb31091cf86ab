"""Times Valhalla's isochrones, in an environment of its own. JSON in, seconds out."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import valhalla

request = json.load(sys.stdin)
tiles = Path(request["folder"], "tiles")
tiles.mkdir(parents=True, exist_ok=True)
config = valhalla.get_config(tile_dir=tiles, tile_extract="")
config["mjolnir"].setdefault("logging", {})["type"] = ""
(settings := tiles.with_name("valhalla.json")).write_text(json.dumps(config))
builder = Path(valhalla.__file__).with_name("bin") / "valhalla_build_tiles"
command = [builder, "-c", settings, request["map"]]
subprocess.run(command, check=True, capture_output=True)

actor, seconds = valhalla.Actor(str(settings)), []
for lat, lon in request["points"]:
    contours = [{"time": budget / 60} for budget in request["budgets"]]
    asked = {"locations": [{"lat": lat, "lon": lon}], "costing": "auto", "contours": contours}
    began = time.perf_counter()
    actor.isochrone(json.dumps(asked | {"polygons": True}))
    seconds.append(time.perf_counter() - began)
print("\n", statistics.fmean(seconds[1:]))
