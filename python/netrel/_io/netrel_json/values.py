"""Labels and numbers in netrel JSON.

A tuple is an array. Any other type that JSON lacks is an object with one key, such as
``{"fraction": "1/3"}``.
"""

import math
import re
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from netrel._base.errors import InputError
from netrel._io.size_limits import MOST_LEVELS

# Python converts at most 4300 digits between text and int. A fraction's terms may have 4000, and a
# number of fewer than 13,000 bits stays within those.
_MOST_FRACTION_BITS = 13_000
_FRACTION = re.compile(r"(-?[0-9]{1,4000})/([1-9][0-9]{0,3999})")


def value_to_json(value: Any, depth: int = 0) -> Any:
    # NumPy counts a timedelta (kind "m") as a number, but it would lose its unit.
    if isinstance(value, np.bool_ | np.number | np.str_) and value.dtype.kind != "m":
        value = value.item()
    kind = type(value)
    if kind is float and math.isinf(value):
        return {"float": repr(value)}
    if value is None or kind in (str, int, bool) or (kind is float and not math.isnan(value)):
        return value
    if (
        kind is Fraction
        and max(abs(value.numerator), value.denominator).bit_length() < _MOST_FRACTION_BITS
    ):
        return {"fraction": f"{value.numerator}/{value.denominator}"}
    # A set takes two levels of JSON, and the document needs a few of its own.
    if kind in (tuple, frozenset) and depth < MOST_LEVELS // 3:
        items = [value_to_json(item, depth + 1) for item in value]
        return items if kind is tuple else {"set": sorted(items, key=repr)}
    raise InputError(
        f"JSON cannot hold this {kind.__name__}, only text, numbers, None, and tuples and "
        "frozensets of them"
    )


def datum_to_json(value: Any, depth: int = 0) -> Any:
    """A value of the user's data, which unlike a label may be a list, a dict or NaN."""
    if depth < MOST_LEVELS // 4:
        if type(value) in (list, tuple):
            items = [datum_to_json(item, depth + 1) for item in value]
            return items if type(value) is tuple else {"list": items}
        if type(value) is dict:
            return {"dict": [datum_to_json(item, depth + 1) for item in value.items()]}
    if isinstance(value, float) and math.isnan(value):
        return {"float": "nan"}
    return value_to_json(value, depth)


def datum_from_json(item: Any) -> Any:
    match item:
        case list():
            return tuple(map(datum_from_json, item))
        case {"list": list(items)} if len(item) == 1:
            return list(map(datum_from_json, items))
        case {"dict": list(pairs)} if len(item) == 1 and all(map(_is_pair, pairs)):
            return {value_from_json(key): datum_from_json(value) for key, value in pairs}
        case {"float": "nan"} if len(item) == 1:
            return math.nan
    return value_from_json(item)


def _is_pair(item: Any) -> bool:
    return isinstance(item, list) and len(item) == 2


def value_from_json(item: Any) -> Any:
    match item:
        case Decimal():
            return float(item)
        case list():
            return tuple(map(value_from_json, item))
        case None | str() | int():
            return item
        case {"float": "inf" | "-inf" as text} if len(item) == 1:
            return float(text)
        case {"fraction": str(text)} if len(item) == 1 and (parts := _FRACTION.fullmatch(text)):
            return Fraction(int(parts[1]), int(parts[2]))
        case {"set": list(items)} if len(item) == 1:
            return frozenset(map(value_from_json, items))
    raise InputError(f"{item!r:.80} is neither a label nor a number")


def float_from_json(item: Any) -> float:
    value = value_from_json(item)
    if type(value) is float or (type(value) in (int, Fraction) and abs(value) < 1e308):
        return float(value)
    raise InputError(f"{item!r:.80} is not a number")


def fields_of(
    item: Any, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Check that `item` is an object with the `required` keys and no unknown one, and return it.

    A misspelt key would otherwise silently change the network.
    """
    if not isinstance(item, dict):
        raise InputError(f"expected an object with {' and '.join(required)}, not {item!r:.80}")
    for key in item:
        if key not in required and key not in optional:
            raise InputError(
                f"unknown key {key!r}: choose from {', '.join([*required, *optional])}"
            )
    for key in required:
        if key not in item:
            raise InputError(f"the key {key!r} is missing")
    return item
