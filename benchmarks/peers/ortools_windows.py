"""OR-Tools' guided local search for the round trip that ends first. JSON in and out."""

import json
import sys

from ortools.constraint_solver import pywrapcp, routing_enums_pb2


def solve(matrix: list[list[int]], windows: list[list[int]], seconds: float) -> int | None:
    manager = pywrapcp.RoutingIndexManager(len(matrix), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(legs := model.RegisterTransitMatrix(matrix))
    model.AddDimension(legs, 10**9, 10**9, True, "time")
    clock = model.GetDimensionOrDie("time")
    clock.SetGlobalSpanCostCoefficient(10)
    for stop, window in enumerate(windows, 1):
        clock.CumulVar(manager.NodeToIndex(stop)).SetRange(*window)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    )
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(round(1000 * seconds))
    found = model.SolveWithParameters(settings)
    return found.Min(clock.CumulVar(model.End(0))) if found else None


json.dump([solve(**request) for request in json.load(sys.stdin)], sys.stdout)
