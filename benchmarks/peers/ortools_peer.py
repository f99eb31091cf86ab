"""Times OR-Tools' default search on ready matrices. JSON in and out."""

import json
import math
import statistics
import sys
import time

from ortools.constraint_solver import pywrapcp

seconds, costs = [], []
for cells in json.load(sys.stdin):
    size = math.isqrt(len(cells))
    matrix = [[int(cost) for cost in cells[i : i + size]] for i in range(0, len(cells), size)]
    began = time.perf_counter()
    manager = pywrapcp.RoutingIndexManager(size, 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix))
    costs.append(
        model.SolveWithParameters(pywrapcp.DefaultRoutingSearchParameters()).ObjectiveValue()
    )
    seconds.append(time.perf_counter() - began)
json.dump({"seconds": statistics.fmean(seconds), "costs": costs}, sys.stdout)
