"""A random table with speeds, turns, hours and live values, and an oracle that steps through time.

Times are exact fractions of seconds since a Monday's midnight.
"""

import functools
import heapq
import itertools
import math
import operator
from datetime import datetime, timedelta
from fractions import Fraction

MONDAY = datetime(2026, 3, 2)
DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]
MINUTE, DAY = 60, 1440
NODES = 7


def spelled(seconds):
    return (MONDAY + timedelta(seconds=int(seconds))).isoformat()


class When:
    """Some minutes from a time on, every day or on one."""

    def __init__(self, random, around):
        begin = (around // MINUTE + random.randint(-10, 25)) % (7 * DAY)
        self.period = random.choice([DAY, 7 * DAY])
        self.begin, self.length = begin, random.randint(1, 20)
        first, last = (divmod(m % DAY, 60) for m in (begin, begin + self.length))
        self.text = "{:02}:{:02}-{:02}:{:02}".format(*first, *(last if any(last) else (24, 0)))
        self.text = f"{DAYS[begin // DAY]} " * (self.period > DAY) + self.text

    def holds(self, now):
        return (now // MINUTE - self.begin) % self.period < self.length


class TimedTown:
    def __init__(self, random):
        # Shortly before a midnight, or the week's end, or at noon.
        self.departure = MINUTE * random.choice(
            [DAY - 5, 7 * DAY - 5, DAY // 2]
        ) + random.randrange(60)
        ends = [(n, (n + 1) % NODES) for n in range(NODES - 1)]
        ends += [tuple(random.sample(range(NODES), 2)) for _ in range(random.randint(3, 12))]
        self.edges = [
            (*pair, random.choice([0, 60, 60, 95, 240]), random.random() < 0.3) for pair in ends
        ]
        edges = range(len(self.edges))
        self.speeds = [
            (
                random.choice([*edges, "toll"]),
                When(random, self.departure),
                Fraction(random.choice([0, 1, 2, 3]), 4),
            )
            for _ in range(random.choice([0, 3, 12]))
        ]
        meeting = [(a, b) for a in edges for b in edges if self.edges[a][1] == self.edges[b][0]]
        self.turns = {pair: random.choice([None, 30]) for pair in meeting if random.random() < 0.2}
        self.live = {
            edge: random.choice([10, 500]) for edge in random.sample(edges, random.choice([0, 2]))
        }
        self.closed = random.sample(edges, random.choice([0, 1]))
        self.avoids_tolls = random.random() < 0.3
        self.lengths = [random.choice([0, 1, 1, 5, 20]) for _ in edges]

    def files(self):
        edges = [
            f"{i},{a},{b},{time},{self.lengths[i]},{'toll' * toll}"
            for i, (a, b, time, toll) in enumerate(self.edges)
        ]
        speeds = [
            f"{'' if key == 'toll' else key},{'toll' * (key == 'toll')},{when.text},{float(share)}"
            for key, when, share in self.speeds
        ]
        turns = [
            f"{a},{b},{'true,' if time is None else f',{time}'}"
            for (a, b), time in self.turns.items()
        ]
        return {
            "content": "\n".join(
                ["id,source,target,time,length,labels", *edges, "99,90,91,1,1,toll"]
            ),
            "speeds": "\n".join(["edge,label,when,share", *speeds]) if speeds else None,
            "turns": "\n".join(["from_edge,to_edge,forbidden,time", *turns]) if turns else None,
        }

    def settings(self):
        restrictions = {"closed_edges": self.closed, "avoid": ["toll"] * self.avoids_tolls}
        return {"depart_at": spelled(self.departure), "restrictions": restrictions}

    def cross(self, edge, now):
        _, _, left, is_toll = self.edges[edge]
        if edge in self.live:
            return now + self.live[edge]
        rows = [row for row in self.speeds if row[0] == edge or (is_toll and row[0] == "toll")]
        while left:
            share = min((share for _, when, share in rows if when.holds(now)), default=1)
            step = MINUTE - now % MINUTE
            step = min(step, left / Fraction(share)) if share else step
            now, left = now + step, left - share * step
        return now

    @functools.cache  # noqa: B019
    def arrival(self, start, end, now):
        queue, seen = [(now, start, -1)] * (now < math.inf), set()
        while queue:
            now, node, came = heapq.heappop(queue)
            if node == end:
                return now
            if came in seen:
                continue
            seen.add(came)
            for edge, head, turn in self.onward(node, came):
                heapq.heappush(queue, (self.cross(edge, now + turn), head, edge))
        return math.inf

    def onward(self, node, came):
        for edge, (tail, head, _, is_toll) in enumerate(self.edges):
            turn = self.turns.get((came, edge), 0)
            is_open = edge not in self.closed and not (is_toll and self.avoids_tolls)
            if tail == node and turn is not None and is_open:
                yield edge, head, turn

    def front(self, start, end, labels):
        """A label is the moment, the length, and the usual time and the length of the tolls."""
        queue, kept = sorted((label, start, -1) for label in labels), {}
        while queue:
            label, node, came = heapq.heappop(queue)
            known = kept.setdefault((node, came), [])
            if label[0] == math.inf or any(all(map(operator.le, old, label)) for old in known):
                continue
            known.append(label)
            for edge, head, turn in self.onward(node, came):
                (*_, time, is_toll), length = self.edges[edge], self.lengths[edge]
                added = length, is_toll * self.live.get(edge, time), is_toll * length
                further = self.cross(edge, label[0] + turn), *map(operator.add, label[1:], added)
                heapq.heappush(queue, (further, head, edge))
        return {label for (node, _), known in kept.items() if node == end for label in known}

    def fronts_through(self, start, stops, end, order):
        """All that matter of the labels with which a route can end."""
        at = {start: {(self.departure, 0, 0, 0)}}
        for stop in (stops[index] for index in order):
            before, at = at, {}
            for (candidate, node), (old, labels) in itertools.product(
                enumerate(stop["nodes"]), before.items()
            ):
                reached = self.front(old, node, labels)
                left = {(self.leave(stop, candidate, now), *rest) for now, *rest in reached}
                at.setdefault(node, set()).update(left)
        ended = (self.front(node, node if end is None else end, at[node]) for node in at)
        return set().union(*ended)

    def figures(self, label, cost, factor):
        """The true totals, and those with the preference for tolls in the query's cost."""
        totals = {"time": float(label[0] - self.departure), "length": label[1]}
        return totals, totals | {cost: totals[cost] + (factor - 1) * label[2 + (cost != "time")]}

    def stop(self, random, count):
        begins = [
            self.departure + random.randrange(1500) for _ in range(random.choice([0, 0, 1, 2]))
        ]
        return {
            "nodes": random.choices(range(NODES), k=count),
            "duration": random.choice([0, 45]),
            "windows": [(begin, begin + random.randrange(900)) for begin in begins],
            "hours": [
                When(random, self.departure) if random.random() < 0.2 else None
                for _ in range(count)
            ],
            "prize": random.randint(1, 3),
        }

    def leave(self, stop, candidate, now):
        begins = [math.inf]
        for earliest, latest in stop["windows"] or [(-math.inf, math.inf)]:
            begin, hours = max(now, earliest), stop["hours"][candidate]
            if hours and begin < math.inf and not hours.holds(begin):
                begin += (hours.begin * MINUTE - begin) % (hours.period * MINUTE)
            begins += [begin] * (begin <= latest)
        return min(begins) + stop["duration"]

    def end_of(self, start, stops, end, order, departure=None):
        """In seconds from the departure, with the best candidates."""
        ends, departure = [], departure or self.departure
        for chosen in itertools.product(*(range(len(stops[i]["nodes"])) for i in order)):
            now, at = departure, start
            for index, candidate in zip(order, chosen, strict=True):
                node = stops[index]["nodes"][candidate]
                now, at = self.leave(stops[index], candidate, self.arrival(at, node, now)), node
            ends.append(now if end is None else self.arrival(at, end, now))
        return float(min(ends) - departure)
