"""The plugs and the power of chargers, from OpenStreetMap's tags or a table's columns."""

import json
import math
import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from byway._native import GraphFile, Sites
from byway.errors import InvalidQueryError, quoted

CATEGORY = "charging_station"

_PRIVATE = {"private", "no", "permit", "employees", "residents", "delivery", "emergency"}
_OUTPUTS = ("charging_station:output", "socket:output", "output", "maxpower", "max_power", "power")
_DIRECT_CURRENT = re.compile("combo|chademo|supercharger|nacs|mcs|chaoji|gb_dc")
_HOUSEHOLD = re.compile("schuko|type[ce-l]$|bs1363|sev1011|nema_5|as3112|cee_blue|domestic")
_ASSUMED_KW, _ASSUMED_DC_KW, _ASSUMED_HOUSEHOLD_KW = 11, 50, 2.3
_MOST_AC_KW, _USUAL_AC_KW = 43, 22
_KW_IN = {"": 1, "k": 1, "m": 1000}
_AMOUNT = re.compile(r"(?<![\d.,])(\d{1,7}+(?:[.,]\d++)?+) ?+([a-z\u00d7*]{0,5}+)")


def read_kw(text: str) -> float | None:
    """The highest power in a text such as `22 kW`, `3,7kW;11kW`, `2x50 kVA` or `22000`."""
    powers = []
    for number, unit in _AMOUNT.findall(text.lower()):
        prefix = re.fullmatch("([km]?)(?:wh?|va|watts?)?", unit)
        if prefix:
            kw = float(number.replace(",", ".")) * _KW_IN[prefix[1]]
            # No charger has 1,000 kW and omits its unit, nor has any under 100 W.
            powers.append(kw / 1000 if not prefix[1] and kw >= (100 if unit else 1000) else kw)
    return max(powers, default=None)


def is_private(tags: Mapping[str, str]) -> bool:
    return tags.get("access") in _PRIVATE


def attributes_of(tags: Mapping[str, str]) -> dict[str, str]:
    """What a map's charger gains beside its tags."""
    general = next(filter(None, (read_kw(tags.get(key, "")) for key in _OUTPUTS)), None)
    sockets = {key.split(":")[1] for key in tags if key.startswith("socket:")}
    powers: dict[str, tuple[float, bool]] = {}
    for socket in sorted(sockets - {"output", "unknown", "current", "voltage", ""}):
        if tags.get(f"socket:{socket}") in ("no", "0"):
            continue
        own = (read_kw(tags.get(f"socket:{socket}:{key}", "")) for key in ("output", "power"))
        kw = next(filter(None, own), None) or _share_of(general, socket)
        plug = socket.removesuffix("_cable")
        powers[plug] = max((kw or _assumed_kw(socket), not kw), powers.get(plug, (0, False)))
    general = general or read_kw(tags.get("socket:unknown:output", ""))
    most, is_assumed = max(powers.values(), default=(general or _ASSUMED_KW, not general))
    added = {"power_kw": f"{most:g}"} | ({"power_assumed": "yes"} if is_assumed else {})
    for plug, (kw, _) in powers.items():
        added |= {f"plug:{plug}": "yes", f"power_kw:{plug}": f"{kw:g}"}
    return added


def _assumed_kw(socket: str) -> float:
    if _DIRECT_CURRENT.search(socket):
        return _ASSUMED_DC_KW
    return _ASSUMED_HOUSEHOLD_KW if _HOUSEHOLD.search(socket) else _ASSUMED_KW


def _share_of(station_kw: float | None, socket: str) -> float | None:
    if not station_kw or _DIRECT_CURRENT.search(socket):
        return station_kw
    return min(station_kw, _ASSUMED_HOUSEHOLD_KW if _HOUSEHOLD.search(socket) else _USUAL_AC_KW)


def powers(
    file: GraphFile, is_driven: bool, sites: Sites, plugs: frozenset[tuple[str, float]]
) -> NDArray[np.float64]:
    """The most kW that a vehicle with these plugs gets at each; without any, whatever it offers."""
    if not (places := file.places_of(sites)):
        return np.full(len(sites), math.inf)
    first, taken, found = min(places), dict(plugs), []
    texts = file.strings("place.tags", first, max(places) + 1)
    for place in places:
        tags = json.loads(texts[place - first])
        if tags.get("amenity") == CATEGORY and "power_kw" not in tags:  # from an older release
            tags |= {"power_kw": "0"} if is_private(tags) else attributes_of(tags)
        is_barred = is_driven and tags.get("motorcar", tags.get("motor_vehicle")) == "no"
        try:
            found.append(0 if is_barred else _power(tags, taken))
        except ValueError as error:
            name = quoted(file.strings("place.ids", place, place + 1)[0])
            raise InvalidQueryError(f"place {name} has {error}", field="battery.chargers") from None
    return np.array(found, np.float64)


def _power(tags: Mapping[str, str], taken: Mapping[str, float]) -> float:
    def kw_of(key: str, default: float) -> float:
        if key not in tags:
            return default
        if tags[key].startswith("-") or (kw := _plain_kw(tags[key])) is None:
            raise ValueError(f"the {key} {quoted(tags[key])}, which is no power")
        return kw if kw >= 1e-3 else 0

    most = kw_of("power_kw", math.inf)
    offered = [key[5:] for key, value in tags.items() if key[:5] == "plug:" and value != "no"]
    if taken and offered:
        own = (min(most, kw_of(f"power_kw:{plug}", most), taken.get(plug, 0)) for plug in offered)
        return max(own)
    is_ac = most <= _MOST_AC_KW
    return min(most, taken.get("type2") or taken.get("type1") or math.inf) if is_ac else most


def _plain_kw(text: str) -> float | None:
    """The column's name gives the unit of a bare number."""
    try:
        return None if math.isnan(kw := float(text)) else kw
    except ValueError:
        return read_kw(f"{text} kW" if text[-1:].isdigit() else text)
