"""Times one of Valhalla's actions, by car. JSON in and out."""

import json
import sys
import time

import valhalla

request = json.load(sys.stdin)
act = getattr(valhalla.Actor(request["settings"]), request["action"])
warm_up, queries = (
    [json.dumps(query | {"costing": "auto"}) for query in request[name]]
    for name in ("warm_up", "queries")
)


def ask(query: str) -> str:
    try:
        return str(act(query))
    except RuntimeError:  # no route
        return "null"


for query in warm_up:
    ask(query)
began = time.perf_counter()
answers = [*map(ask, queries)]
seconds = (time.perf_counter() - began) / len(queries)
print("\n", json.dumps([seconds, [*map(json.loads, answers)]]))
