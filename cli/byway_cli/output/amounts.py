"""Costs in words, as a driver would say them."""

from collections.abc import Mapping

from byway.importers.units import METRES, SECONDS


def figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def amounts(totals: Mapping[str, float], units: Mapping[str, str]) -> str:
    return ", ".join(
        f"{name} {amount(total, units.get(name, ''))}" for name, total in sorted(totals.items())
    )


def amount(value: float, unit: str) -> str:
    if unit in ("m", "km"):  # miles stay miles
        metres = round(value * METRES[unit])
        return f"{metres} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
    if unit not in SECONDS:
        return f"{figure(value)} {unit}".strip()
    seconds = value * SECONDS[unit]
    if round(seconds) < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if hours else f"{seconds / 60:.1f} min"
