"""Searches in rounds, and holds the plan of each against the exact times.

A stop that turns out to be late is moved or dropped, so there is always a valid plan. The next
round starts from the whole plan again, with matrices for its times, and with that window tightened.

A round either *chooses* jobs, by their prizes, or *requires* them. Only the second can pass through
plans that break a rule, which is how the best ones are found. Rounds end after counts of
iterations, so the plan depends on the machine's speed only if the time limit is reached.
"""

import contextlib
import functools
import random
import time
from collections.abc import Sequence

from byway.errors import TimeLimitError
from byway.fleet.obstacles import Obstacles
from byway.fleet.parts import Job
from byway.plugin import Assignment, Driven, Plan, Problem
from byway_solvers.fleet.legs import Legs
from byway_solvers.fleet.mending import Mender
from byway_solvers.fleet.model import Model, Units, Window
from byway_solvers.fleet.search import Search

_FEW_JOBS = 25  # up to which a fresh start is worth more than a longer search
_SHARE_FOR_THE_ANSWER = 0.03


class Rounds:
    def __init__(self, problem: Problem, seed: int, effort: float) -> None:
        self._problem, self._fleet, self._seed = problem, problem.fleet, seed
        self._reserve = _SHARE_FOR_THE_ANSWER * problem.budget.seconds_left
        self._mender = Mender(self._fleet, lambda: problem.budget.seconds_left > self._reserve / 2)
        obstacles = Obstacles(self._fleet)
        self._jobs = [job for job in self._fleet.jobs if self._may_fit(job)]
        # One that cannot be served alone may yet be after another, where a turn is then free.
        self._hopeful = [job for job in self._jobs if not obstacles.of_job_alone(job)]
        self._patience = effort * min(max(100 * len(self._jobs), 1000), 10_000)
        """Iterations without a better plan, after which the search ends."""
        self._best: list[Driven] = []
        self._best_rank = self._rank([])
        self._round, self._was_feasible = 0, True
        self._driving_seconds = 0.0005 * len(self._jobs)

    def run(self) -> Plan:
        cause = "it stopped when it no longer improved"
        try:
            if self._jobs:
                self._search()
        except TimeLimitError:
            if not self._round:
                raise
            cause = "the time limit was reached"
        plan = [self._mender.with_best_departure(driven).assignment for driven in self._best]
        return Plan(optimal=False, reason=f"the method is heuristic, and {cause}", assignments=plan)

    def _may_fit(self, job: Job) -> bool:
        fleet = self._fleet
        return (
            not job.off_road
            and all(fleet.stops[stop].windows for stop in job.stops)
            and any(
                job.skills <= one.skills and one.holds(job.delivery) and one.holds(job.pickup)
                for one in fleet.vehicles
            )
        )

    def _served(self, plan: Sequence[Driven]) -> list[Job]:
        made = {stop for driven in plan for stop in driven.assignment.stops}
        return [job for job in self._jobs if job.stops[0] in made]

    def _rank(self, plan: Sequence[Driven]) -> tuple[int, int, float]:
        served, vehicles = self._served(plan), self._fleet.vehicles
        cost = sum(one.cost + vehicles[one.assignment.vehicle].fixed_cost for one in plan)
        return -sum(job.priority for job in served), -len(served), cost

    def _search(self) -> None:
        fleet, legs, margins = self._fleet, Legs(self._problem), self._mender.margins
        units, idle = Units(fleet, legs, self._jobs), 0
        latest: list[Assignment] | None = []
        begins: dict[int, float] = {}
        while not self._round or idle < self._patience:
            if self._round and self._is_out_of_time():
                raise TimeLimitError
            required = self._required()
            jobs, chooses = required or self._jobs, not required
            model = Model(fleet, legs, units, jobs, self._windows, margins, chooses=chooses)
            search = Search(model.data, (self._seed + self._round) % 2**32, units.max_penalty)
            latest = self._with_more_trips(latest, required)
            start = None if latest is None else model.solution(latest, begins)
            found = search.run(start, chooses, functools.partial(self._is_over, model, chooses))
            latest, self._was_feasible = model.plan(found, begins), found.is_feasible()

            began = time.monotonic()
            legs.follow(plan := self._mender.mend(latest, legs))
            self._driving_seconds = time.monotonic() - began
            self._round, idle = self._round + 1, idle + search.iterations + 1
            if (rank := self._rank(plan)) < self._best_rank:
                self._best, self._best_rank, idle = plan, rank, search.idle
            elif len(self._jobs) <= _FEW_JOBS and self._round % 2:
                latest, begins = None, self._any_begins()
            elif fleet.is_steady or not self._was_feasible:
                latest = [driven.assignment for driven in self._best]
            fleet.forget(but=[driven.assignment for driven in self._best])

    def _chance(self, *about: object) -> random.Random:
        return random.Random(str((self._seed, self._round, *about)))

    def _any_begins(self) -> dict[int, float]:
        stops, chance = enumerate(self._fleet.stops), self._chance()
        return {number: chance.choice(stop.windows)[0] for number, stop in stops if stop.windows}

    def _with_more_trips(
        self, plan: list[Assignment] | None, required: Sequence[Job]
    ) -> list[Assignment] | None:
        """PyVRP merges trips, but seldom opens one. So each job that is missing gets its own."""
        vehicles, chance = self._fleet.vehicles, self._chance("trips")
        able = [number for number, one in enumerate(vehicles) if one.reloads and one.max_reloads]
        if not (able and required) or (plan is None and chance.random() < 0.3):
            return plan
        routes = {number: [*stops] for number, stops, _ in plan or ()}
        made = {stop for stops in routes.values() for stop in stops}
        for job in chance.sample(required, len(required)):
            if job.stops[0] not in made:
                vehicle = vehicles[number := chance.choice(able)]
                stops = routes.setdefault(number, [])
                may_reload = (
                    stops and sum(map(vehicle.reloads.__contains__, stops)) < vehicle.max_reloads
                )
                reload = [chance.choice(vehicle.reloads)] if may_reload else []
                is_first = chance.random() < 0.5
                stops[:] = (
                    [*job.stops, *reload, *stops] if is_first else [*stops, *reload, *job.stops]
                )
        return [Assignment(number, tuple(stops)) for number, stops in routes.items()]

    def _required(self) -> list[Job]:
        """None, for a round that chooses. While jobs are left out, every third one does."""
        served = self._served(self._best)
        if not self._round or (len(served) < len(self._jobs) and self._round % 3 == 0):
            return []
        wanted = sorted({*served, *self._hopeful})
        may_try = self._round % 3 == 1 or self._was_feasible
        return wanted if may_try and self._could_carry(wanted) else served

    def _could_carry(self, jobs: Sequence[Job]) -> bool:
        vehicles = self._fleet.vehicles
        rooms = map(sum, zip(*(one.capacity for one in vehicles), strict=True))
        loads = map(sum, zip(*(job.delivery for job in jobs if not job.stops[1:]), strict=True))
        is_within = (load <= room for load, room in zip(loads, rooms, strict=False))
        return any(one.reloads for one in vehicles) or all(is_within)

    def _is_out_of_time(self) -> bool:
        with contextlib.suppress(TimeLimitError):
            self._problem.budget.check()
        drives = 1.5 if self._fleet.is_steady else 3
        return self._problem.budget.seconds_left < self._reserve + drives * self._driving_seconds

    def _is_over(self, model: Model, chooses: bool, search: Search) -> bool:
        best, count = search.best, len(self._jobs)
        served = best.num_clients() + best.num_shipments() if best.is_feasible() else 0
        _, unserved, cost = self._best_rank
        if self._fleet.is_steady:
            unserved, cost = min((unserved, cost), (-served, model.cost_of(best)))
        self._fleet.report(-unserved, cost)
        if self._is_out_of_time() or search.idle >= self._patience:
            return True
        if not self._round and served >= len(self._hopeful):
            return True
        if not self._fleet.is_steady:
            return bool(search.iterations >= min(max(50, count // 4) * 2**self._round, 10 * count))
        is_promising = served and not chooses and count > _FEW_JOBS
        return search.idle >= (300 if is_promising else 10) * count + 30

    def _windows(self, stop: int) -> Sequence[Window]:
        """Tightened. An end of a shipment gets one: mostly the one in use, or else any."""
        job, margin = self._fleet.job_of[stop], self._mender.margins[stop]
        windows = [(a, max(a, b - margin)) for a, b in self._fleet.stops[stop].windows]
        if not (job.stops[1:] and windows[1:]):
            return windows
        for driven in self._best if self._round % 6 else ():
            if stop in (stops := driven.assignment.stops):
                begin = driven.times[stops.index(stop)][1]
                return [window for window in windows if window[0] <= begin + 1e-6][-1:]
        return [self._chance(stop).choice(windows)]
