"""The turns of a map: which are forbidden, which pass a barrier, and how long each takes."""

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Indexes, Reals, Turns
from byway.importers.osm.extract import Extract
from byway.importers.osm.profile import Profile
from byway.importers.osm.rules import Obstacle, Rule
from byway.importers.osm.streets import StreetMap
from byway.importers.turns import LinkPath, escapes, joined, turns_of_pairs, turns_of_paths

_LINKS_AT_ONCE = 1 << 17
_DORMANT_TIER = 99  # deeper than any of a profile's


class MapTurns:
    """`rules` starts as that of each passage, and gains those of links beyond barriers."""

    def __init__(
        self, streets: StreetMap, extract: Extract, profile: Profile, keeps_left: NDArray[np.bool_]
    ) -> None:
        self._streets, self._profile, self._keeps_left = streets, profile, keeps_left
        self._bearings = streets.bearings(streets.end_node, streets.link_toward)
        self.rules = [passage.rule for passage in streets.passages]
        self._joined_rules: dict[Rule, int] = {}

        numbers = {Obstacle(self.rules[0]): 0}
        self._obstacle = np.zeros(len(streets.node_ids), np.uint32)
        nodes = streets.find_nodes([*extract.obstacles])
        met = (extract.obstacles[node] for node in streets.node_ids[nodes].tolist())
        self._obstacle[nodes] = [numbers.setdefault(obstacle, len(numbers)) for obstacle in met]
        self._obstacles = [*numbers]
        self._has_signal = np.array([obstacle.has_signal for obstacle in self._obstacles])
        self._delay = np.array([obstacle.seconds for obstacle in self._obstacles])
        gates = (obstacle.rule for obstacle in self._obstacles)
        self._is_gate = np.array([not rule or rule.tier > 0 or rule.is_dormant for rule in gates])
        self._tier = np.array([_DORMANT_TIER if r.is_dormant else r.tier for r in self.rules])
        self._is_ferry = np.array([passage.is_ferry for passage in streets.passages])

        costs = profile.turns
        classes = [costs.roads.get(passage.highway, costs.usual) for passage in streets.passages]
        self._precedence, self._turning_round = np.array(classes, np.float32).T
        self._foremost = np.zeros(len(streets.node_ids), np.float32)
        for ends in streets.end_node.reshape(-1, 2).T:
            np.maximum.at(self._foremost, ends.repeat(2), self._precedence[streets.link_passage])

    def all(self, restricted: list[tuple[LinkPath, Rule | None]]) -> Turns:
        passage = self._streets.link_passage
        gates: dict[LinkPath, list[Rule | None]] = {}
        for given, gate in restricted:
            for path in (given, *escapes(given, lambda link: [link ^ 1] * bool(passage[link ^ 1]))):
                gates.setdefault(path, []).append(gate)
        paths = sorted(gates)
        numbers = np.array([self._after_path(path, gates) for path in paths], int)
        is_forbidden, last_links = numbers < 0, [path[-1] for path in paths]
        parts = [turns_of_paths(paths, is_forbidden, {})]
        rules = [np.where(is_forbidden, passage[last_links], numbers).astype(np.uint32)]
        links = np.flatnonzero(passage).astype(np.uint32)
        for first in range(0, len(links), _LINKS_AT_ONCE):
            part, rule = self._after(links[first : first + _LINKS_AT_ONCE])
            parts.append(part)
            rules.append(rule)
        turns = joined(parts)
        turns.rules = np.concatenate(rules)
        return turns

    def _after_path(self, path: LinkPath, gates: dict[LinkPath, list[Rule | None]]) -> int:
        """The rule of its last link, which takes in those of all shorter turns; -1 if forbidden."""
        streets, (into, out) = self._streets, path[-2:]
        met = [gate for first in range(len(path) - 1) for gate in gates.get(path[first:], ())]
        if streets.link_toward[out] != streets.link_toward[into ^ 1]:
            met.append(self._obstacles[self._obstacle[streets.end_node[out]]].rule)
        number = int(streets.link_passage[out])
        for gate in met:
            if (number := self._beyond(gate, number)) < 0:
                break
        return number

    def _after(self, links: Indexes) -> tuple[Turns, Indexes]:
        """The turns from these links that are not free, and the rule of each."""
        streets = self._streets
        index, out = streets.ends.match(streets.end_node[links ^ 1])
        is_open = streets.link_passage[out] > 0
        into, out = links[index[is_open]], out[is_open]
        node = streets.end_node[out]
        ways_met = streets.ends.counts(node)
        is_back = streets.link_toward[out] == streets.link_toward[into ^ 1]
        obstacle = self._obstacle[node]
        is_forbidden = is_back & (ways_met == 2) & (not self._profile.turns_round_in_mid_street)
        back = np.flatnonzero(is_forbidden)
        is_forbidden[back] = ~self._ends_for_some(into[back]) & ~self._is_gate[obstacle[back]]

        rule = streets.link_passage[out]
        passing = np.flatnonzero((obstacle > 0) & ~is_back)
        keys = obstacle[passing].astype(np.int64) << 32 | rule[passing]
        cases, case = np.unique(keys, return_inverse=True)
        rules = [self._beyond(self._obstacles[c >> 32].rule, c % 2**32) for c in cases.tolist()]
        beyond = np.array(rules, int)[case]
        is_forbidden[passing[beyond < 0]] = True
        rule[passing[beyond >= 0]] = beyond[beyond >= 0]

        seconds = np.where(is_forbidden, 0, self._seconds(into, out, is_back, ways_met > 2))
        kept = is_forbidden | (seconds > 0) | (rule != streets.link_passage[out])
        turns = turns_of_pairs(into[kept], out[kept], is_forbidden[kept], {"time": seconds[kept]})
        return turns, rule[kept]

    def _ends_for_some(self, links: Indexes) -> NDArray[np.bool_]:
        """Whether a road that is more local than each, or dormant, meets it at its head."""
        streets = self._streets
        index, other = streets.ends.match(streets.end_node[links ^ 1])
        passage = streets.link_passage
        is_deeper = self._tier[passage[other]] > self._tier[passage[links[index]]]
        return np.bincount(index[is_deeper], minlength=len(links)) > 0

    def _beyond(self, barrier: Rule | None, passage: int) -> int:
        """The rule of a link that is entered through an obstacle; -1 if that is closed."""
        if barrier is None:
            return -1
        if (rule := self.rules[passage].joined(barrier)) == self.rules[passage]:
            return passage
        if rule not in self._joined_rules:
            self._joined_rules[rule] = len(self.rules)
            self.rules.append(rule)
        return self._joined_rules[rule]

    def _seconds(
        self, into: Indexes, out: Indexes, is_back: NDArray[np.bool_], is_fork: NDArray[np.bool_]
    ) -> Reals:
        streets, costs = self._streets, self._profile.turns
        node, passage = streets.end_node[out], streets.link_passage[into]
        rightward = np.nan_to_num((self._bearings[out] - self._bearings[into ^ 1]) % 360 - 180)
        across = np.where(self._keeps_left[into >> 1], rightward, -rightward)
        by_angle = np.where(
            across > 0,
            np.interp(across, costs.angles, costs.across_traffic),
            np.interp(-across, costs.angles, costs.with_traffic),
        )
        giving_way = self._foremost[node] - self._precedence[passage]
        obstacle = self._obstacle[node]
        has_signal = self._has_signal[obstacle, into & 1]
        is_boarding = self._is_ferry[streets.link_passage[out]] & ~self._is_ferry[passage]
        seconds = (by_angle + giving_way * ~has_signal) * is_fork + self._delay[obstacle]
        seconds += is_boarding * self._profile.boarding_seconds
        seconds = np.where(is_back, self._turning_round[passage], seconds)
        return np.asarray(np.round(seconds + has_signal * self._profile.signal_seconds, 1))
