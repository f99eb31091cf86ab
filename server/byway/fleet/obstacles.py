"""Why a job is left out of a plan, in words that a dispatcher can act on."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway._native import View
from byway.errors import quoted
from byway.fleet.driving import Fleet
from byway.fleet.parts import Driven, Job, Vehicle
from byway.v1 import answer_pb2


class Obstacle(NamedTuple):
    kind: answer_pb2.Obstacle
    reason: str
    seconds: float = 0
    """How far off it is. Of the vehicles, the one that comes closest speaks for all."""


def _figures(load: Sequence[float]) -> str:
    return " and ".join(f"{figure:g}" for figure in load)


class Obstacles:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._budget = fleet, fleet._budget.without_deadline()
        self._costs = functools.cache(self._costs)  # type: ignore[method-assign]

    def of_job_alone(self, job: Job) -> Obstacle | None:
        """What keeps every vehicle from serving it, with nothing else to do."""
        if job.off_road:
            return Obstacle(answer_pb2.OBSTACLE_UNREACHABLE, f"unreachable: {job.off_road}")
        vehicles = dict.fromkeys(self._fleet.vehicles)
        if not (skilled := [vehicle for vehicle in vehicles if job.skills <= vehicle.skills]):
            lacking = job.skills.difference(*(vehicle.skills for vehicle in vehicles)) or job.skills
            names = " and ".join(map(quoted, sorted(lacking)[:5]))
            return Obstacle(answer_pb2.OBSTACLE_SKILLS, f"no vehicle has the skills {names}")
        load = np.maximum(job.delivery, job.pickup).tolist()
        if not (strong := [vehicle for vehicle in skilled if vehicle.holds(load)]):
            largest = max(vehicle.capacity for vehicle in skilled)
            which = "any vehicle" + " with its skills" * (len(skilled) < len(vehicles))
            reason = f"too heavy for {which}: it is {_figures(load)}, and the largest holds "
            return Obstacle(answer_pb2.OBSTACLE_TOO_HEAVY, reason + _figures(largest))
        found = []
        for vehicle in strong:
            if not (obstacle := self._on_the_way(vehicle, job)):
                return None
            found.append(obstacle)
        return min(found, key=lambda obstacle: obstacle.seconds)

    def of_jobs_left_out(self, plan: Sequence[Driven]) -> Iterator[tuple[Job, Obstacle]]:
        fleet = self._fleet
        made = {stop for driven in plan for stop in driven.assignment.stops}
        loads = {driven.assignment.vehicle: driven.loads for driven in plan}

        def has_room(number: int, job: Job) -> bool:
            vehicle, own = fleet.vehicles[number], loads.get(number)
            if own is None or (vehicle.reloads and vehicle.max_reloads):
                return vehicle.holds(job.delivery) and vehicle.holds(job.pickup)
            first, last = (np.min(own, axis=0),) * 2 if job.stops[1:] else (own[0], own[-1])
            return vehicle.holds(
                [*np.maximum(np.add(first, job.delivery), np.add(last, job.pickup))]
            )

        for job in (job for job in fleet.jobs if job.stops[0] not in made):
            self._budget.check()
            able = (
                number
                for number, vehicle in enumerate(fleet.vehicles)
                if job.skills <= vehicle.skills and not self._on_the_way(vehicle, job)
            )
            if obstacle := self.of_job_alone(job):
                yield job, obstacle
            elif any(has_room(number, job) for number in able):
                what = "time" if fleet._timing else "way"
                reason = f"no {what} left: it could be served alone, but not beside the other jobs"
                yield job, Obstacle(answer_pb2.OBSTACLE_NO_TIME, reason)
            else:
                reason = "no room left: the vehicles that could serve it are full"
                yield job, Obstacle(answer_pb2.OBSTACLE_NO_ROOM, reason)

    def _costs(
        self, view: View, site: int, is_inbound: bool, after: float | None = None
    ) -> NDArray[np.float64]:
        """Between one site and all."""
        fleet, timing = self._fleet, self._fleet._timing
        roads = timing.clock(view, after, ()) if timing and after is not None else view
        one, others = fleet.sites[site : site + 1], fleet.sites
        return roads.matrix(*((others, one) if is_inbound else (one, others)), self._budget).ravel()

    def _legs(self, view: View, vehicle: Vehicle, job: Job, after: float | None) -> list[float]:
        """To each stop, and to the end. Under a clock, all but the first are estimates."""
        first, last, sites = job.stops[0], job.stops[-1], self._fleet.sites
        start, end = vehicle.start, vehicle.end
        legs = [0.0 if start is None else self._costs(view, start, False, after)[first]]
        if job.stops[1:]:
            legs += [*view.pairs(sites[first : first + 1], sites[last : last + 1], self._budget)]
        legs.append(0.0 if end is None else self._costs(view, end, True)[last])
        # A road that opens only at times is in no view. If it leads there, it may lead away.
        return [
            legs[0],
            *(
                0.0 if math.isinf(leg) and self._is_hidden(view, vehicle, first) else leg
                for leg in legs[1:]
            ),
        ]

    def _is_hidden(self, view: View, vehicle: Vehicle, stop: int) -> bool:
        return vehicle.start is not None and math.isinf(
            self._costs(view, vehicle.start, False)[stop]
        )

    def _on_the_way(self, vehicle: Vehicle, job: Job) -> Obstacle | None:
        fleet, timing = self._fleet, self._fleet._timing
        after = None if fleet.is_steady else vehicle.earliest
        legs = self._legs(vehicle.time_view or vehicle.view, vehicle, job, after)
        if math.isinf(sum(legs)):
            where = "get there" if math.isinf(legs[0]) else "get on from there"
            reason = (
                f"unreachable: no vehicle that could carry it can {where} on the roads it may use"
            )
            return Obstacle(answer_pb2.OBSTACLE_UNREACHABLE, reason, math.inf)
        too_far = functools.partial(Obstacle, answer_pb2.OBSTACLE_TOO_FAR)
        if vehicle.max_cost < math.inf:
            cost = sum(self._legs(vehicle.view, vehicle, job, None))
            if vehicle.max_cost < cost < math.inf:
                reason = f"too far: alone it costs {cost:g}, and max_cost is {vehicle.max_cost:g}"
                return too_far(reason, cost - vehicle.max_cost)
        if not timing:
            return None

        def spelled(seconds: float) -> str:
            return timing.spell(timing.departure + math.ceil(seconds) * 10**6)[:19].replace(
                "T", " "
            )

        now = vehicle.earliest
        for stop, leg in zip((fleet.stops[stop] for stop in job.stops), legs, strict=False):
            now += leg
            begins = [max(now, earliest) for earliest, latest in stop.windows if now <= latest]
            if not begins:
                closes = max((latest for _, latest in stop.windows), default=0)
                reason = f"no time: the earliest arrival is {spelled(now)}, after its last window"
                return too_far(reason, now - closes)
            now = begins[0] + stop.duration
        if (now := now + legs[-1]) > vehicle.latest:
            reason = f"no time: alone it keeps a vehicle until {spelled(now)}, after its shift"
            return too_far(reason, now - vehicle.latest)
        working = sum(legs) + sum(fleet.stops[stop].duration for stop in job.stops)
        if working > vehicle.max_working:
            reason = f"no time: alone it takes {working / 60:,.0f} minutes, past the working time"
            return too_far(reason, working - vehicle.max_working)
        return None
