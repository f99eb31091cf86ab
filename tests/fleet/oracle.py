"""Random small fleets, and their best plans by trying every one. Times are whole seconds."""

import functools
import itertools
import math
from datetime import datetime, timedelta

MORNING = datetime(2026, 3, 2, 8)
NODES = 9


def at(seconds):
    return (MORNING + timedelta(seconds=seconds)).isoformat()


def seconds_of(text):
    return (datetime.fromisoformat(text) - MORNING).total_seconds()


def random_roads(random):
    """With zero costs, ties, parallel edges, and an island in the last node."""
    ends = [(n, (n + 1) % (NODES - 1)) for n in range(NODES - 1)] + [(NODES - 1, NODES - 1)]
    ends += [(random.randrange(NODES - 1), random.randrange(NODES - 1)) for _ in range(12)]
    return [
        (a, b, 60 * random.randrange(6), random.randrange(6), index == 9 or random.random() < 0.2)
        for index, (a, b) in enumerate(ends)
    ]


def table_of(roads):
    rows = (f"{a},{b},{time},{fee},{'toll' * toll}\n" for a, b, time, fee, toll in roads)
    return "source,target,time,fee,labels\n" + "".join(rows)


def random_fleet(random, is_timed):
    def sometimes(chance=0.3):
        return random.random() < chance

    def window(longest):
        begin = 60 * random.randrange(30)
        return {"earliest": at(begin), "latest": at(begin + 60 * random.randrange(longest))}

    def call():
        fields = {"place": {"node": random.randrange(NODES)}}
        if is_timed:
            fields["duration_seconds"] = 60 * random.randrange(3)
            fields["windows"] = [window(15) for _ in range(random.choice([0, 1, 1, 2]))]
        return fields

    def needs():
        return {"skills": ["cold"] * sometimes(0.2), "priority": 3 * sometimes(0.1)}

    def vehicle():
        fields = {"capacity": [random.randint(3, 8)], "skills": ["cold"] * sometimes(0.6)}
        fields["fixed_cost"] = random.choice([0, 0, 5, 200])
        for end in random.choice([["start"], ["end"], *[["start", "end"]] * 4]):
            fields[end] = {"node": random.randrange(2)}
        if sometimes():
            fields["restrictions"] = {"avoid": ["toll"]}
        if sometimes():
            fields["reload"] = {"depots": [{"node": 0}], "max_count": 1}
            fields["reload"]["duration_seconds"] = 120 * is_timed
        if sometimes(0.15):
            fields["max_cost"] = random.choice([8, 900])
        if is_timed and sometimes():
            fields["shift"] = window(60)
        if is_timed and sometimes():
            fields["max_working_seconds"] = 60 * random.randint(5, 25)
        return fields

    shipments = [
        {"pickup": call(), "delivery": call(), "amount": [random.randrange(5)]} | needs()
        for _ in range(sometimes())
    ]
    jobs = [
        call() | needs() | {"delivery": [random.randrange(6)], "pickup": [2 * sometimes()]}
        for _ in range(5 - 2 * len(shipments))
    ]
    return {"vehicles": [vehicle(), vehicle()], "jobs": jobs, "shipments": shipments}


class Oracle:
    """With a clock, the cost is time; without, it is the fee. None stands for a reload."""

    def __init__(self, roads, fleet, is_timed):
        self.roads, self.fleet, self.is_timed = roads, fleet, is_timed
        self.wholes = [*fleet["jobs"], *(s for s in fleet["shipments"] for _ in range(2))]
        ends = (one[end] for one in fleet["shipments"] for end in ("pickup", "delivery"))
        self.calls = [*fleet["jobs"], *ends]
        self.costs = functools.cache(self.costs)

    def costs(self, avoids_toll):
        """By Floyd and Warshall."""
        pairs = itertools.product(range(NODES), repeat=2)
        table = {(a, b): 0 if a == b else math.inf for a, b in pairs}
        for a, b, time, fee, toll in self.roads:
            if not (toll and avoids_toll):
                table[a, b] = min(table[a, b], time if self.is_timed else fee)
        for via, a, b in itertools.product(range(NODES), repeat=3):
            table[a, b] = min(table[a, b], table[a, via] + table[via, b])
        return table

    def can_carry(self, vehicle, order):
        jobs, loads, aboard = len(self.fleet["jobs"]), [], 0
        for is_reload, trip in itertools.groupby(order, lambda stop: stop is None):
            trip = [] if is_reload else [*trip]
            loads.append(aboard + sum(self.calls[s]["delivery"][0] for s in trip if s < jobs))
            for stop in trip:
                whole = self.wholes[stop]
                if stop < jobs:
                    change = whole["pickup"][0] - whole["delivery"][0]
                else:
                    aboard += (change := whole["amount"][0] * (-1 if stop > jobs else 1))
                loads.append(loads[-1] + change)
        return max(loads) <= vehicle["capacity"][0]

    def cost_of(self, vehicle, order):
        """Infinite if the order breaks a rule."""
        made, jobs = [stop for stop in order if stop is not None], len(self.fleet["jobs"])
        if [stop for stop in made if stop >= jobs] not in ([], [jobs, jobs + 1]):
            return math.inf
        has_skills = all({*self.wholes[s]["skills"]} <= {*vehicle["skills"]} for s in made)
        if not (has_skills and self.can_carry(vehicle, order)):
            return math.inf
        reload = {"place": {"node": 0}} | vehicle.get("reload", {})
        calls = [reload if stop is None else self.calls[stop] for stop in order]
        calls += [{"place": vehicle["end"]}] if "end" in vehicle else []
        nodes = [
            place["node"]
            for place in (vehicle.get("start", calls[0]["place"]), *(c["place"] for c in calls))
        ]
        legs = [self.costs("restrictions" in vehicle)[leg] for leg in itertools.pairwise(nodes)]
        cost = self.shortest_day(vehicle, calls, legs) if self.is_timed else sum(legs)
        return cost if cost <= vehicle.get("max_cost", math.inf) else math.inf

    def shortest_day(self, vehicle, calls, legs):
        def spans(windows):
            return [[*map(seconds_of, window.values())] for window in windows] or [(0, 1e9)]

        ((first, last),) = spans([vehicle["shift"]] if "shift" in vehicle else [])
        stays = [(spans(c.get("windows", [])), c.get("duration_seconds", 0)) for c in calls]
        best = math.inf
        for departure in range(int(first), 3600, 60):
            now = departure
            for leg, (windows, duration) in zip(legs, stays, strict=True):
                begins = (max(now + leg, a) for a, b in windows if now + leg <= b)
                now = min(begins, default=math.inf) + duration
            if now > last:
                break
            best = min(best, now - departure)
        return best if best <= vehicle.get("max_working_seconds", math.inf) else math.inf

    def best_by_stops(self, vehicle):
        best = {frozenset(): 0}
        for count in range(1, len(self.calls) + 1):
            for order in itertools.permutations(range(len(self.calls)), count):
                cuts = range(1, count) if "reload" in vehicle else ()
                # PyVRP keeps no shipment aboard over a reload.
                cuts = [
                    c for c in cuts if sum(s >= len(self.fleet["jobs"]) for s in order[:c]) != 1
                ]
                for tried in (order, *((*order[:cut], None, *order[cut:]) for cut in cuts)):
                    cost = self.cost_of(vehicle, tried) + vehicle["fixed_cost"]
                    if cost < best.get(frozenset(order), math.inf):
                        best[frozenset(order)] = cost
        return best

    def rank(self, stops, cost):
        served = [self.wholes[stop] for stop in stops if stop <= len(self.fleet["jobs"])]
        return -sum(whole["priority"] for whole in served), -len(served), cost

    def best_rank(self):
        first, second = (self.best_by_stops(one).items() for one in self.fleet["vehicles"])
        pairs = itertools.product(first, second)
        return min(self.rank(a | b, x + y) for (a, x), (b, y) in pairs if not a & b)
