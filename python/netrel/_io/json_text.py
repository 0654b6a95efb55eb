"""JSON text, parsed strictly and to a bounded depth."""

import json
import re
from collections import Counter
from decimal import Decimal
from typing import Any

import numpy as np

from netrel._base.errors import InputError
from netrel._io.size_limits import check_depth

# This matches whole strings, whose brackets do not count, and all else that is not a bracket.
_ALL_BUT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)


def parsed_json(text: str) -> Any:
    """Parse JSON, with a `Decimal` for each number that is not an integer, to keep its digits."""
    # The parser recurses, so the depth is measured first: it is the peak of the running count of
    # open brackets.
    brackets = np.frombuffer(_ALL_BUT_BRACKETS.sub("", text).encode(), dtype=np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    check_depth(int(steps.cumsum(dtype=np.int32).max(initial=0)))
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_object_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("a number has too many digits") from None


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make a JSON object's dict. Left alone, `json` would drop all but the last of equal keys."""
    found = dict(pairs)
    if len(found) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"an object has the key {key!r} twice")
    return found


def items_of(document: dict[str, Any], key: str) -> list[tuple[str, Any]]:
    """The items of the array under `key`, if any, each with its place for error messages."""
    items = document.get(key)
    if not isinstance(items, list | None):
        raise InputError(f"{key} must be an array")
    return [(f"{key}[{position}]", item) for position, item in enumerate(items or ())]


def with_floats(value: Any) -> Any:
    """A parsed value with a float for each `Decimal`, also inside its arrays and objects."""
    if type(value) is dict:
        return dict(zip(value, map(with_floats, value.values()), strict=True))
    if type(value) in (list, tuple):
        return type(value)(map(with_floats, value))
    return float(value) if isinstance(value, Decimal) else value
