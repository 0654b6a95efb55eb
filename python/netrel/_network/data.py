"""The user's data on a network: columns for its links and its nodes, its traffic, and their units.

Its values are checked only by the call that uses them.
"""

from __future__ import annotations

import math
import pickle
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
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
ASSUMED = " (assumed)"
"""What follows such a unit if the file named none. Using those lengths draws a warning."""
ASSUMED_KM = STANDARD_UNITS["length"] + ASSUMED
DEVICES = ("breaker", "switch")
"""The link columns that say "from", "to" or "both", and so depend on the order of the ends."""
MEAN_TIMES = "mttf, mttr"
"""The key in `units` for the mean times of a file that gives both in another unit than hours."""

# A float holds every whole number up to this exactly. A larger one is likely to be an id.
MOST_EXACT_INTEGER = 2**53
_PLAIN_TYPES = {float, int, str, bool, type(None)}


class NetworkData(NamedTuple):
    links: dict[str, Column]
    nodes: dict[str, Column]
    traffic: dict[tuple[Any, Any], float]
    units: dict[str, str]

    def for_pickle(self) -> dict[str, Any]:
        """The fields by their names, with lists for arrays, which any release of NumPy can open."""
        links, nodes = (
            {name: column.tolist() for name, column in columns.items() if _pickles(name, column)}
            for columns in (self.links, self.nodes)
        )
        return self._asdict() | {"links": links, "nodes": nodes}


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
    if is_whole(value) and abs(int(value)) > MOST_EXACT_INTEGER:
        return int(value)
    with suppress(OverflowError):
        return float(value) if is_real(value) or isinstance(value, Decimal) else value
    return value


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
    except Exception as error:
        # An object that does not pickle may raise any exception.
        warn(f"the data {name!r} cannot be pickled, so it is dropped ({error})")
        return False
    return True


def amount_in(value: object) -> float | None:
    """The value as a float if it is a finite number that is 0 or more, and otherwise None."""
    stored = _stored(value)
    if type(stored) is int and stored <= sys.float_info.max:
        stored = float(stored)
    return stored if type(stored) is float and 0 <= stored < math.inf else None
