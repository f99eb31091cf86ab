"""Costs in words, as a driver would say them."""

from collections.abc import Mapping

_SECONDS = {"s": 1, "min": 60, "h": 3600}
_METRES = {"m": 1, "km": 1000}


def figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def amounts(totals: Mapping[str, float], units: Mapping[str, str]) -> str:
    return ", ".join(
        f"{name} {amount(total, units.get(name, ''))}" for name, total in sorted(totals.items())
    )


def amount(value: float, unit: str) -> str:
    if unit in _METRES:
        metres = round(value * _METRES[unit])
        return f"{metres} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
    if unit not in _SECONDS:
        return f"{figure(value)} {unit}".strip()
    seconds = value * _SECONDS[unit]
    if round(seconds) < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if hours else f"{seconds / 60:.1f} min"
