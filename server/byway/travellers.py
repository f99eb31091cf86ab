"""Who a graph was built for: a driver, a cyclist or a walker."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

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


class Traveller(NamedTuple):
    mode: str
    """driving, cycling or walking."""
    vehicle: str = ""
    """The profile's most specific access key, such as motorcar or hgv; empty if unknown."""


def traveller_of_profile(vehicle_keys: Sequence[str]) -> Traveller:
    mode = "driving"
    if "motor_vehicle" not in vehicle_keys:
        if "bicycle" in vehicle_keys:
            mode = "cycling"
        elif {"foot", "wheelchair"} & {*vehicle_keys}:
            mode = "walking"
    return Traveller(mode, *vehicle_keys[:1])


def inferred_traveller(graph_name: str, labels: Collection[str]) -> Traveller:
    """For a graph file that does not say. A map's labels show its profile; a table has none."""
    is_map = {"ferry", "destination_only"} <= {*labels}
    if not is_map:
        return Traveller(MODES.get(graph_name, "driving"))
    if "pushing" in labels:
        return Traveller("cycling")
    return Traveller("walking" if "steps" in labels else "driving")
