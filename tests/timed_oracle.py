"""A random table with speeds, turns, hours and live values, and an oracle that steps through time.

Times are exact fractions of seconds since a Monday's midnight.
"""

import functools
import heapq
import itertools
import math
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

    def files(self):
        edges = [
            f"{i},{a},{b},{time},{'toll' * toll}" for i, (a, b, time, toll) in enumerate(self.edges)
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
            "content": "\n".join(["id,source,target,time,labels", *edges, "99,90,91,1,toll"]),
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
            for edge, (tail, head, _, is_toll) in enumerate(self.edges):
                turn = self.turns.get((came, edge), 0)
                is_open = edge not in self.closed and not (is_toll and self.avoids_tolls)
                if tail == node and turn is not None and is_open:
                    heapq.heappush(queue, (self.cross(edge, now + turn), head, edge))
        return math.inf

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
        for earliest, latest in stop["windows"] or [(0, math.inf)]:
            begin, hours = max(now, earliest), stop["hours"][candidate]
            while hours and begin < math.inf and not hours.holds(begin):
                begin += MINUTE - begin % MINUTE
            begins += [begin] * (begin <= latest)
        return min(begins) + stop["duration"]

    def end_of(self, start, stops, end, order):
        """In seconds from the departure, with the best candidates."""
        ends = []
        for chosen in itertools.product(*(range(len(stops[i]["nodes"])) for i in order)):
            now, at = self.departure, start
            for index, candidate in zip(order, chosen, strict=True):
                node = stops[index]["nodes"][candidate]
                now, at = self.leave(stops[index], candidate, self.arrival(at, node, now)), node
            ends.append(now if end is None else self.arrival(at, end, now))
        return float(min(ends) - self.departure)
