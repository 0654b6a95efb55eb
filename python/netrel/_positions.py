"""Where nodes are drawn."""

from collections.abc import Hashable, Mapping, Set
from contextlib import suppress
from math import isfinite
from numbers import Real
from typing import Any, TypeAlias

from netrel._errors import InputError
from netrel._hints import suggestion
from netrel._rows import is_collection

Positions: TypeAlias = dict[Hashable, tuple[float, float]]


def checked_positions(given: Any, nodes: Mapping[Hashable, int]) -> Positions:
    if not isinstance(given, Mapping):
        kind = type(given).__name__
        raise InputError(f"positions must map labels to (x, y), and cannot be a {kind}")
    for label in given:
        if label not in nodes:
            hint = suggestion(label, nodes, "nodes")
            raise InputError(f"{label!r} in positions is not a node of the network{hint}")
    return {label: _point(given[label], label) for label in nodes if label in given}


def _point(given: Any, label: Hashable) -> tuple[float, float]:
    is_ordered = is_collection(given) and not isinstance(given, Mapping | Set)
    point = tuple(given) if is_ordered else ()
    with suppress(OverflowError):
        if len(point) == 2 and all(isinstance(it, Real) and isfinite(it) for it in point):
            return float(point[0]), float(point[1])
    raise InputError(f"the position of {label!r} must be two finite numbers, not {given!r}")
