"""The user's data on a network: columns for its links and its nodes, its traffic, and their units.

Data changes no answer by itself, and its values are checked only by the call that uses them.
"""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netrel._base.containers import is_missing, is_real, is_whole
from netrel._base.errors import warn

Column: TypeAlias = NDArray[Any]
"""A read-only array of floats with NaN for what is missing, or of objects with None."""

STANDARD_UNITS = {"length": "km", "diameter": "mm"}
"""The link columns whose unit is fixed."""
ASSUMED_KM = "km (assumed)"
"""The unit of the lengths from a file that names none. Using them draws a warning."""
TIME = "time"
"""The key in `units` for mean times that a file gives in another unit than hours."""

# A float holds every whole number up to this exactly. A larger one is likely to be an id.
_MOST_EXACT_INTEGER = 2**53
_PLAIN_TYPES = {float, int, str, bool, type(None)}


class NetworkData(NamedTuple):
    links: dict[str, Column]
    nodes: dict[str, Column]
    traffic: dict[tuple[Any, Any], float]
    units: dict[str, str]

    def keywords(self) -> dict[str, Any]:
        """The arguments of `Network` that give this data, without the empty ones."""
        parts = zip(("link_data", "node_data", "traffic", "units"), self, strict=True)
        return {keyword: part for keyword, part in parts if part}

    def for_pickle(self) -> dict[str, Any]:
        """The `keywords`, with lists for arrays, which any release of NumPy can open."""
        links, nodes = (
            {name: column.tolist() for name, column in columns.items() if _pickles(name, column)}
            for columns in (self.links, self.nodes)
        )
        return NetworkData(links, nodes, self.traffic, self.units).keywords()


NO_DATA = NetworkData({}, {}, {}, {})
"""What most networks have. They share this one object, so that making them stays cheap."""


def as_column(values: Sequence[Any] | NDArray[Any]) -> Column:
    """The values as floats if all are numbers or missing, and otherwise as objects."""
    if type(values) is np.ndarray and values.dtype.kind == "f":
        column = values.astype(np.float64)
    else:
        items = values.tolist() if isinstance(values, np.ndarray) else values
        kinds = set(map(type, items))
        if not kinds <= {float, type(None)} and not kinds <= {str, bool, type(None)}:
            items = list(map(_stored, items))
            kinds = set(map(type, items))
        is_numeric = kinds <= {float, type(None)}
        column = np.array(items, float) if is_numeric else np.fromiter(items, object, len(items))
    column.setflags(write=False)
    return column


def _stored(value: Any) -> Any:
    """A value as a column holds it: a number as a float, and any kind of gap as None."""
    if is_missing(value):
        return None
    if isinstance(value, np.bool_ | np.str_):
        return value.item()
    if is_whole(value) and abs(int(value)) > _MOST_EXACT_INTEGER:
        return int(value)
    return float(value) if is_real(value) or isinstance(value, Decimal) else value


def values_of(column: Column) -> list[Any]:
    """The values of a column, with None for what is missing."""
    values: list[Any] = column.tolist()
    if column.dtype == object:
        return values
    return [None if math.isnan(value) else value for value in values]


def overlaid(old: Iterable[Any], new: Iterable[Any]) -> list[Any]:
    """The `new` values, with the `old` ones wherever those are None."""
    return [below if above is None else above for below, above in zip(old, new, strict=True)]


def selected(columns: dict[str, Column], positions: list[int]) -> dict[str, Column]:
    """The rows of the columns at these positions."""
    return {name: as_column(column[positions]) for name, column in columns.items()}


def _pickles(name: str, column: Column) -> bool:
    """Whether a column can be pickled. A graph's attributes may be anything, even functions."""
    if column.dtype != object or _PLAIN_TYPES.issuperset(map(type, column)):
        return True
    try:
        pickle.dumps(column.tolist())
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        warn(f"the data {name!r} cannot be pickled, so it is dropped ({error})")
        return False
    return True
