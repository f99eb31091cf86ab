"""Who a graph was built for: a driver, a cyclist or a walker; and how fast a query's is."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from byway.errors import InvalidQueryError
from byway.v1.query_pb2 import Speed

MODES = {
    "car": "driving",
    "driving": "driving",
    "bike": "cycling",
    "bicycle": "cycling",
    "cycling": "cycling",
    "foot": "walking",
    "walking": "walking",
}
"""By the names that people give to profiles."""

_USUAL_KMH = {
    "walking": 5.0,
    "cycling": 16.0,
}  # of the built-in profiles, for files that do not say
_MIN_FACTOR, _MAX_FACTOR, _MIN_KMH = 0.01, 100, 0.1


class Traveller(NamedTuple):
    mode: str
    """driving, cycling or walking."""
    vehicle: str = ""
    """The profile's most specific access key, such as motorcar or hgv; empty if unknown."""
    street_kmh: str = ""
    """The profile's speed on a residential street, as the file holds it; empty if unknown."""

    @property
    def usual_kmh(self) -> float:
        """On a level street; 0 for a driver, who has no one speed."""
        if self.mode not in _USUAL_KMH:
            return 0
        is_number = self.street_kmh.replace(".", "", 1).isdecimal()
        return (is_number and float(self.street_kmh)) or _USUAL_KMH[self.mode]


def read_speed(speed: Speed, traveller: Traveller) -> tuple[float, float]:
    """The factor and the top speed."""
    field, usual, factor = "factor", 1.0, speed.factor if speed.HasField("factor") else 1
    if speed.HasField("kmh"):
        if speed.HasField("factor"):
            raise InvalidQueryError("give either this or factor", field="speed.kmh")
        if not (usual := traveller.usual_kmh):
            cause = "the graph is not for walking or cycling; give max_kmh or a factor"
            raise InvalidQueryError(cause, field="speed.kmh")
        field, factor = "kmh", speed.kmh / usual
    if not _MIN_FACTOR <= factor <= _MAX_FACTOR:
        cause = f"{factor * usual:g} is not from {_MIN_FACTOR * usual:g} to {_MAX_FACTOR * usual:g}"
        raise InvalidQueryError(cause, field=f"speed.{field}")
    max_kmh = speed.max_kmh if speed.HasField("max_kmh") else math.inf
    if not max_kmh >= _MIN_KMH:
        raise InvalidQueryError(f"{max_kmh:g} is not {_MIN_KMH} or more", field="speed.max_kmh")
    return factor, max_kmh


def traveller_of_profile(vehicle_keys: Sequence[str], street_kmh: float) -> Traveller:
    mode = "driving"
    if "motor_vehicle" not in vehicle_keys:
        if "bicycle" in vehicle_keys:
            mode = "cycling"
        elif {"foot", "wheelchair"} & {*vehicle_keys}:
            mode = "walking"
    return Traveller(mode, "".join(vehicle_keys[:1]), f"{street_kmh:g}")


def inferred_traveller(graph_name: str, labels: Collection[str]) -> Traveller:
    """For a graph file that does not say. A map's labels show its profile; a table has none."""
    is_map = {"ferry", "destination_only"} <= {*labels}
    if not is_map:
        return Traveller(MODES.get(graph_name, "driving"))
    if "pushing" in labels:
        return Traveller("cycling")
    return Traveller("walking" if "steps" in labels else "driving")
