"""Prepares a map for OSRM's server, and prints the command that starts it."""

import json
import sys
from pathlib import Path

from osrm_map import PACKAGE, prepare

request = json.load(sys.stdin)
if not (Path(request["folder"]) / "map.osrm.hsgr").exists():
    prepare(request["map"], Path(request["folder"]))
json.dump([str(PACKAGE / "bin/osrm-routed"), f"{request['folder']}/map.osrm"], sys.stdout)
