"""Places from pandas, GeoPandas and Shapely, none of which is imported until it is met."""

import gc
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from byway_client.errors import InvalidQueryError, quoted
from byway_common import headers


class Places(NamedTuple):
    values: Any
    """Node ids, or rows of a latitude and a longitude."""
    index: Any = None
    """The frame's own."""
    names: Any = None
    """What to call each place: the index, unless that only counts rows and a column names them."""
    is_array: bool = True
    """Whether NumPy alone could have read the input."""


def read_point(given: Any, field: str) -> Any:
    """A Shapely point or a frame's row as a node or two numbers; all else as it is."""
    if (shape := getattr(given, "__geo_interface__", None)) and not hasattr(given, "iloc"):
        shape = shape.get("geometry") or shape
        if shape.get("type") != "Point" or not len(shape["coordinates"]):
            raise InvalidQueryError(f"{quoted(str(given))} is not a point", field=field)
        x, y = shape["coordinates"][:2]
        return _unprojected(given, x, y) if abs(x) > 180 or abs(y) > 90 else (y, x)
    if hasattr(given, "columns") or hasattr(given, "crs"):
        if len(given) != 1:
            raise InvalidQueryError(f"it has {len(given)} places; give one", field=field)
        return read_places(given, field).values[0]
    if hasattr(given, "keys"):
        for title in given.keys():  # noqa: SIM118 (a row iterates over its values)
            if hasattr(given[title], "__geo_interface__"):
                return read_point(given[title], field)
        if columns := _place_columns(given, field):
            return [given[title] for title in columns] if columns[1:] else given[columns[0]]
        if parts := _address_columns(given):
            return headers.joined_address({role: _text(given[t]) for role, t in parts.items()})
    return given


def _unprojected(point: Any, x: float, y: float) -> tuple[float, float]:
    """A frame's row has lost its coordinate system, but the frame still holds that very point.

    Without such a frame it stays as it is, for the engine to refuse.
    """
    if not (geopandas := sys.modules.get("geopandas.array")):
        return y, x
    for held in gc.get_objects():
        is_column = type(held) is geopandas.GeometryArray
        if is_column and held.crs and id(point) in map(id, np.asarray(held)):
            (found,) = geopandas.from_shapely([point], held.crs).to_crs(4326)
            return found.y, found.x
    return y, x


def read_places(given: Any, field: str) -> Places:
    if not hasattr(given, "iloc"):
        if isinstance(given, list | tuple | np.ndarray) and _holds_shapes(given):
            return Places(_points(given, field))
        return Places(given)
    names = given.index
    if hasattr(given, "columns") and names.name is None and names.dtype.kind in "iu":
        titles = {str(title): title for title in given.columns}
        for title in headers.name_columns(titles)[:1]:
            names = given.set_index(titles[title]).index
    if hasattr(given, "crs"):
        shapes = given.geometry.to_crs(4326) if given.crs else given.geometry
        if (shapes.geom_type == "Point").all():
            return Places(np.column_stack([shapes.y, shapes.x]), given.index, names, False)
        return Places(_points(shapes, field), given.index, names, False)
    if not hasattr(given, "columns"):
        is_array = not _holds_shapes(given.to_numpy())
        return Places(given if is_array else _points(given, field), given.index, names, is_array)
    columns = _place_columns(given, field)
    if not columns and (parts := _address_columns(given)):
        rows = zip(*(map(_text, given[title]) for title in parts.values()), strict=True)
        texts = [headers.joined_address(dict(zip(parts, row, strict=True))) for row in rows]
        return Places(texts, given.index, names, False)
    is_array = given.shape[1] == 2 and all(dtype.kind in "iuf" for dtype in given.dtypes)
    if not columns and not is_array:
        raise InvalidQueryError(
            f"give columns called lat and lon, node or address; it has {_listed(given.columns)}",
            field=field,
        )
    values = given[columns[0] if len(columns) == 1 else columns or given.columns]
    return Places(values.to_numpy(), given.index, names, is_array)


def _holds_shapes(values: Any) -> bool:
    return getattr(values, "ndim", 1) == 1 and any(
        hasattr(first, "__geo_interface__") for first in values[:1]
    )


def _points(shapes: Any, field: str) -> NDArray[np.float64]:
    rows = [read_point(shape, f"{field}[{i}]") for i, shape in enumerate(shapes)]
    for index, row in enumerate(rows):
        if np.shape(row) != (2,):
            raise InvalidQueryError(f"{quoted(str(row))} is not a point", field=field, index=index)
    return np.array(rows)


def _listed(titles: Any) -> str:
    return ", ".join(quoted(str(title)) for title in list(titles)[:30])


def _place_columns(given: Mapping[Any, Any], field: str) -> list[Any]:
    titles = {str(title): title for title in given.keys()}  # noqa: SIM118
    for title in titles:
        if headers.is_node(title):
            return [titles[title]]
    pairs = headers.coordinate_columns(titles)
    if pairs[1:] and pairs[0].rank == pairs[1].rank:
        raise InvalidQueryError(
            f"it has several positions; select the two columns from {_listed(titles)}", field=field
        )
    return [titles[pairs[0].lat], titles[pairs[0].lon]] if pairs else []


def _address_columns(given: Mapping[Any, Any]) -> dict[str, Any]:
    titles = {str(title): title for title in given.keys()}  # noqa: SIM118
    return {role: titles[title] for role, title in headers.address_columns(titles).items()}


def _text(cell: Any) -> str:
    """A column of numbers holds floats once one is missing."""
    text = str(cell).removesuffix(".0")
    return "" if text in ("nan", "None", "<NA>") else text


class LabelledArray(NDArray[np.float64]):
    """An array of costs that also has pandas' labels, for input that is both."""

    _labelled: Any = None

    @classmethod
    def of(cls, labelled: Any) -> Self:
        array = labelled.to_numpy(copy=True).view(cls)
        array._labelled = labelled.__class__(array.view(np.ndarray), *labelled.axes, copy=False)
        return array  # type: ignore[no-any-return]

    def to_pandas(self) -> Any:
        if self._labelled is None:
            raise AttributeError("a part or a copy has no labels; call to_pandas() first")
        return self._labelled

    loc = property(lambda self: self.to_pandas().loc)
    index = property(lambda self: self.to_pandas().index)
    columns = property(lambda self: self.to_pandas().columns)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array.view(np.ndarray)


def labelled(costs: NDArray[np.float64], starts: Places, ends: Places) -> Any:
    """Pairs keep the frame's index, so that they can be assigned to it as a column."""
    sides = [side for side in (starts, ends) if side.index is not None]
    if not sides:
        return costs
    import pandas

    if costs.ndim == 1:
        table = pandas.Series(costs, sides[0].index, name="cost")
    else:
        table = pandas.DataFrame(costs, starts.names, ends.names)
    return LabelledArray.of(table) if all(side.is_array for side in sides) else table
