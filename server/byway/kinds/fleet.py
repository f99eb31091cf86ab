"""The kind `fleet`. Whichever solver made a plan, it is driven and checked before it is sent."""

from collections.abc import Iterable, Iterator, Sequence

from byway._native import encode_route
from byway.fleet.obstacles import Obstacles
from byway.fleet.parts import Assignment, Driven
from byway.fleet.reading import FleetReader
from byway.kinds.base import Kind, Piece
from byway.limits import Limits
from byway.plugin.solver import Plan, Result
from byway.v1.answer_pb2 import Answer, Unassigned


class Fleets(Kind):
    fills_its_time = True

    def read(self, limits: Limits) -> None:
        self.fleet = FleetReader(self, limits).read()

    def write(self, found: Result, head: Answer) -> Iterable[Piece]:
        if not isinstance(found, Plan) or found.routes:
            raise TypeError("a fleet needs a Plan, with assignments and no routes")
        plan = self._checked(found.assignments)
        if found.optimal:
            vehicles = (self.fleet.vehicles[driven.assignment.vehicle] for driven in plan)
            fixed = sum(vehicle.fixed_cost for vehicle in vehicles)
            head.lower_bound = fixed + sum(driven.cost for driven in plan)
        return self._pieces(plan)

    def _checked(self, assignments: Sequence[Assignment]) -> list[Driven]:
        fleet = self.fleet
        listed = sorted(
            Assignment(int(v), tuple(map(int, s)), a) for v, s, a in assignments if len(s)
        )
        used = [one.vehicle for one in listed]
        if len({*used}) < len(used) or not {*used} <= {*range(len(fleet.vehicles))}:
            raise ValueError("its plan uses a vehicle twice, or one that does not exist")
        served = [stop for one in listed for stop in one.stops if stop in fleet.job_of]
        if len({*served}) < len(served):
            raise ValueError("its plan makes a stop twice")
        plan = [*map(fleet.drive, listed)]
        for driven in (driven for driven in plan if driven.fault):
            where = "" if driven.culprit is None else f", at stop {driven.culprit}"
            who = f"vehicle {driven.assignment.vehicle}{where}"
            raise ValueError(f"its plan is not valid for {who}: {driven.fault}")
        return plan

    def _pieces(self, plan: Sequence[Driven]) -> Iterator[bytes]:
        for driven in plan:
            assert driven.route
            written = encode_route(driven.route, [], self.route_parts())
            piece = Answer.FromString(written[1])
            (route,) = piece.routes
            route.vehicle, route.load[:] = driven.assignment.vehicle, driven.loads[0]
            for visit, load in zip(route.visits, driven.loads[1:], strict=True):
                visit.load[:], visit.is_reload = load, visit.stop not in self.fleet.job_of
            yield piece.SerializeToString()
        for job, obstacle in Obstacles(self.fleet).of_jobs_left_out(plan):
            entry = Unassigned(stop=job.stops[0], reason=obstacle.reason, obstacle=obstacle.kind)
            yield Answer(unassigned=[entry]).SerializeToString()
