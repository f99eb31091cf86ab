"""Places as people give them, one by one or as arrays, turned into messages."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from byway.v1.place_pb2 import Place, PlaceList
from byway_client.errors import InvalidQueryError, quoted
from byway_client.frames import Places, read_places, read_point
from byway_common.wire import count_places, framed


class HasGeometry(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


_Position: TypeAlias = int | np.integer[Any] | str | Sequence[float] | NDArray[Any] | HasGeometry


@dataclass(frozen=True)
class Heading:
    """A place, to be left or reached within 45° of `degrees` from north.

    Or a list of places, with one number for all, or one for each in which NaN is none.
    """

    place: _Position | ArrayLike
    degrees: ArrayLike


@dataclass(frozen=True)
class Category:
    """The graph's places of a category, as a list of places. Its bare name will do too."""

    name: str
    where: Mapping[str, str] | None = None
    ignore_case: bool = False


PlaceLike: TypeAlias = _Position | Heading
"""A node's id, an address, a latitude and a longitude, or a Shapely point."""

PlacesLike: TypeAlias = ArrayLike | Heading | Category | Sequence[PlaceLike]

_PLAIN = int, tuple, str


def place(given: PlaceLike | ArrayLike, field: str) -> Place:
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


def read_list(given: Any, field: str) -> tuple[Places, PlaceList]:
    """Any list of places, in or with `Heading`s: as it was read, and as a message."""
    if isinstance(given, str | Category):
        name, where, ignore_case = astuple(Category(given) if isinstance(given, str) else given)
        return Places(None), PlaceList(category=name, where=where, ignore_case=ignore_case)
    degrees: Any = None
    if isinstance(given, Heading):
        given, degrees = given.place, given.degrees
    elif isinstance(given, list | tuple) and Heading in map(type, given):
        headed = [each if isinstance(each, Heading) else Heading(each, np.nan) for each in given]
        given, degrees = [each.place for each in headed], [each.degrees for each in headed]
    places = read_places(given, field)
    return places, place_list(places.values, field, degrees)


def place_list(given: ArrayLike, field: str, degrees: ArrayLike | None = None) -> PlaceList:
    places = _positions(given, field)
    if degrees is not None:
        count = count_places(places)
        try:
            headings = np.broadcast_to(np.asarray(degrees, float), count)
        except (TypeError, ValueError):
            cause = f"give one number, or one for each of the {count} places"
            raise InvalidQueryError(cause, field=f"{field}.headings_degrees") from None
        if not np.isnan(headings).all():
            places.headings_degrees.extend(headings.tolist())
    return places


def _positions(given: ArrayLike, field: str) -> PlaceList:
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
        "give a list of node ids (whole numbers or text), of addresses, or of (lat, lon) pairs",
        field=field,
    )
