"""What heights do to a map: its climbs, its times, and the slopes that a wheelchair meets."""

import math

import numpy as np

from byway.importers.elevation import slopes
from byway.importers.elevation.relief import OFF_THE_GROUND, relief_of_rasters, road_lines
from byway.importers.network import Indexes, Reals, Relief
from byway.importers.options import ImportOptions
from byway.importers.osm.profile import Profile
from byway.importers.osm.rules import Rule
from byway.importers.osm.streets import StreetMap
from byway.travellers import Traveller


class Hills:
    """Its arrays have an entry for each link of the street map, closed ones too."""

    def __init__(self, streets: StreetMap, options: ImportOptions) -> None:
        self._streets = streets
        roads = np.arange(len(streets.road_way), dtype=np.uint32)
        tail, head = streets.end_node.reshape(-1, 2).T
        lines = road_lines(streets.points, tail, head, streets.roads.inner_nodes(roads), roads)
        is_off = np.array([not p.rule.labels.isdisjoint(OFF_THE_GROUND) for p in streets.passages])
        of_road = is_off[streets.link_passage].reshape(-1, 2).any(axis=1)
        self._relief = relief_of_rasters(lines, of_road, options)
        self._road = self._relief.of_link.repeat(2)
        self._is_back = np.column_stack([tail > head, head > tail]).ravel().astype(np.uint32)
        self._is_ferry = np.array([p.is_ferry for p in streets.passages])[streets.link_passage]

    def limit_slopes(self, profile: Profile) -> int:
        """Gives each road its steepest slope, unless its tags do. Returns how many it closes."""
        streets = self._streets
        is_slope = [unit == "slope" for unit, _ in profile.limits.values()]
        if not any(is_slope):
            return 0
        percent = np.rint(slopes.steepest(self._relief)[self._road]).clip(0, 100).astype(np.int64)
        is_settled = np.array([p.is_ferry or p.has_incline for p in streets.passages])
        links = np.flatnonzero(
            (percent > 0) & (streets.link_passage > 0) & ~is_settled[streets.link_passage]
        )
        keys = percent[links] << 32 | streets.link_passage[links]
        cases, case = np.unique(keys, return_inverse=True)
        numbers = []
        for slope, number in (divmod(key, 2**32) for key in cases.tolist()):
            numbers.append(len(streets.passages) if slope <= profile.steepest else 0)
            passage = streets.passages[number]
            limits = tuple(-slope if is_own else math.inf for is_own in is_slope)
            streets.passages.append(
                passage._replace(rule=passage.rule.joined(Rule(frozenset(), limits)))
            )
        streets.link_passage[links] = np.array(numbers, np.uint32)[case]
        return len(np.unique(links[streets.link_passage[links] == 0] >> 1))

    def ascent(self) -> Reals:
        climbs = slopes.ascent(self._relief)[self._road, self._is_back]
        return np.asarray(np.round(climbs, 2) * ~self._is_ferry)

    def time_factors(self, traveller: Traveller) -> Reals:
        if not traveller.usual_kmh:
            return np.ones(len(self._road))
        kmh = np.array([p.speed for p in self._streets.passages])[self._streets.link_passage]
        links = self._road, self._is_back, kmh
        factors = slopes.time_factors(self._relief, traveller.mode, traveller.usual_kmh, *links)
        return np.where(self._is_ferry, 1, factors)

    def relief(self, links: Indexes, traveller: Traveller) -> Relief:
        whole, by_slope = self._relief, {"ascent": slopes.CLIMB}
        if traveller.usual_kmh:
            by_slope["time"] = slopes.paces(traveller.mode, traveller.usual_kmh)
        return Relief(self._road[links], whole.first, whole.heights, whole.metres, by_slope)
