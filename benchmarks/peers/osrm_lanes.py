"""The lanes of OSRM's steps on some trips. JSON in and out."""

import itertools
import json
import sys

import osrm

request = json.load(sys.stdin)
router, found = osrm.OSRM(request["map"]), []
for trip in request["trips"]:
    asked = osrm.RouteParameters(coordinates=[(lon, lat) for lat, lon in trip], steps=True)
    try:
        steps = router.Route(asked)["routes"][0]["legs"][0]["steps"]
    except RuntimeError:
        steps = []
    found.append([])
    for step, following in itertools.pairwise(steps):
        if "lanes" in (at := step["intersections"][0]):
            lanes = [([*lane["indications"]], lane["valid"]) for lane in at["lanes"]]
            bearings = [at["bearings"][int(at[end])] for end in ("in", "out")]
            found[-1].append(
                [[*at["location"]], bearings, lanes, [*following["maneuver"]["location"]]]
            )
json.dump(found, sys.stdout)
