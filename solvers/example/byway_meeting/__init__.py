"""The best meeting point for several people: an example of a plugin with a query of its own."""

from typing import Any

import grpc
import numpy as np

from byway.errors import InvalidQueryError
from byway.plugin import NoRoute, Problem, Solution, Solver

_messages: Any = grpc.protos("byway_meeting/meeting.proto")
MeetingQuery, Meeting = _messages.MeetingQuery, _messages.Meeting


class MeetingPoint(Solver):
    """The place at which the last of several people arrives soonest."""

    kinds = (MeetingQuery,)

    def solve(self, problem: Problem) -> Solution | NoRoute:
        request, graph, view, budget = problem.request, problem.graph, problem.view, problem.budget
        if not request.people:
            raise InvalidQueryError("give at least one", field="custom.people")
        people = [problem.site(p, f"custom.people[{i}]") for i, p in enumerate(request.people)]
        if request.HasField("at"):
            places = problem.candidates(request.at, "custom.at")
        else:
            places = graph.node_sites(np.arange(len(graph.node_ids)))

        # The view applies the query's cost and restrictions; the budget ends it when time is up.
        costs = view.matrix(problem.gather(people), places, budget)
        totals = costs.sum(axis=0)
        if np.isinf(totals).all():
            return NoRoute("no place can be reached by everyone")
        best = int((totals if request.least_total else costs.max(axis=0)).argmin())

        problem.stops = [places]  # so that the answer can name the place of a visit
        routes = []
        for person in people:
            route = view.route([person, places[best]], budget)
            assert route
            route.visits = [(0, best)]
            routes.append(route)
        return Solution(routes, custom=Meeting(costs=costs[:, best]))
