"""The nearest few and a count for many points, by pandana on one thread."""

import json
import os
import sys
import time

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import pandana
import pandas as pd

request = json.load(sys.stdin)
given, seconds, k = np.load(request["arrays"]), request["seconds"], request["k"]
edges = (pd.Series(given[name]) for name in ("tails", "heads"))
times = pd.DataFrame({"time": given["times"]})
network = pandana.Network(*map(pd.Series, given["nodes"].T[::-1]), *edges, times, twoway=False)
homes, shops = ([*map(pd.Series, given[name].T[::-1])] for name in ("homes", "shops"))

began = time.perf_counter()
nodes = network.get_node_ids(*homes)
network.set_pois("shops", request["furthest"], k, *shops)
nearest = network.nearest_pois(request["furthest"], "shops", num_pois=k).loc[nodes]
network.set(network.get_node_ids(*shops))
counts = network.aggregate(seconds, type="count", decay="flat").loc[nodes]
took = time.perf_counter() - began
print(json.dumps([took, float(nearest[1].median()), float(counts.mean())]))
