"""The generic vehicles. Their figures are round ones, typical of each class in mild weather."""

from typing import NamedTuple

from byway.v1.battery_pb2 import Battery

_STOP_SECONDS = 180
_TAPER = {0: 1, 0.5: 0.75, 0.7: 0.5, 0.8: 0.3, 0.9: 0.15}
"""From each share of the capacity on: the share of the peak power."""


class Vehicle(NamedTuple):
    capacity_kwh: float
    mass_kg: float
    peak_kw: float
    ac_kw: float
    kwh_per_km: dict[float, float]
    """By km/h."""

    def battery(self, capacity_kwh: float) -> Battery:
        """The curve is stretched to this capacity."""
        return Battery(
            capacity_kwh=capacity_kwh,
            mass_kg=self.mass_kg,
            stop_seconds=_STOP_SECONDS,
            consumption=[{"kmh": kmh, "kwh_per_km": kwh} for kmh, kwh in self.kwh_per_km.items()],
            curve=[
                {"from_kwh": capacity_kwh * level, "kw": self.peak_kw * share}
                for level, share in _TAPER.items()
            ],
            plugs={"type1": self.ac_kw, "type2": self.ac_kw}
            | dict.fromkeys(["type1_combo", "type2_combo"], self.peak_kw),
        )


VEHICLES = {
    "small-car": Vehicle(40, 1500, 50, 7.4, {30: 0.11, 50: 0.115, 90: 0.145, 130: 0.22}),
    "family-car": Vehicle(60, 1900, 130, 11, {30: 0.125, 50: 0.13, 90: 0.165, 130: 0.245}),
    "large-car": Vehicle(90, 2400, 200, 11, {30: 0.155, 50: 0.16, 90: 0.195, 130: 0.28}),
    "van": Vehicle(70, 2900, 100, 11, {30: 0.19, 50: 0.2, 90: 0.29, 120: 0.42}),
    "truck": Vehicle(500, 30_000, 350, 22, {30: 1, 50: 0.95, 85: 1.15}),
}
