"""Places as people give them, one by one or as arrays, turned into messages."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from byway.v1.place_pb2 import Place, PlaceList
from byway_client.errors import InvalidQueryError, quoted
from byway_client.frames import read_point
from byway_common.wire import framed


class HasGeometry(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


_Position: TypeAlias = int | np.integer[Any] | str | Sequence[float] | NDArray[Any] | HasGeometry


@dataclass(frozen=True)
class Heading:
    """A start, `via` or end, to be left or reached within 45° of `degrees` from north."""

    place: _Position
    degrees: float


PlaceLike: TypeAlias = _Position | Heading
"""A node's id, as a number or as text; a latitude and a longitude; or a Shapely point."""


_PLAIN = int, tuple, str


def place(given: PlaceLike, field: str) -> Place:
    if isinstance(given, Heading):
        if not isinstance(given.degrees, numbers.Real):
            cause = f"{quoted(str(given.degrees))} is not a number"
            raise InvalidQueryError(cause, field=f"{field}.heading_degrees")
        headed = place(given.place, field)
        headed.heading_degrees = float(given.degrees)
        return headed
    try:
        found: Any = given if isinstance(given, _PLAIN) else read_point(given, field)
        if isinstance(found, str):
            return Place(name=found)
        if not isinstance(found, tuple) and isinstance(found, numbers.Integral):
            return Place(node=int(found))
        lat, lon = found
        return Place(point={"lat": lat, "lon": lon})
    except (TypeError, ValueError):
        wanted = "a node's id, or a latitude and a longitude"
        raise InvalidQueryError(f"{quoted(str(given))} is not {wanted}", field=field) from None


def place_list(given: ArrayLike, field: str) -> PlaceList:
    """Arrays are copied in whole, which is twenty times as fast as entry by entry."""
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype == object and values.ndim:
        values = np.asarray(values.tolist()) if len({*map(type, values.flat)}) == 1 else values
    kind = values.dtype.kind
    if values.ndim and not len(values):
        return PlaceList()
    if values.ndim == 1 and kind in "UT":
        return PlaceList(names=values.tolist())
    if values.ndim == 1 and kind in "iu" and values.max() < 2**63:
        nodes = values.astype("<i8").tobytes()
        return PlaceList.FromString(framed(PlaceList.NODES_FIELD_NUMBER, nodes))
    if values.shape[1:] == (2,) and kind in "iuf":
        lats, lons = (axis.tobytes() for axis in values.astype("<f8").T)
        return PlaceList.FromString(
            framed(PlaceList.LATS_FIELD_NUMBER, lats) + framed(PlaceList.LONS_FIELD_NUMBER, lons)
        )
    raise InvalidQueryError(
        "give a list of node ids (whole numbers or text), or of (lat, lon) pairs", field=field
    )
