"""Cells as keys. They are compared as text, so that the cell 7 finds the bus 7."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeAlias

from netrel._base.containers import is_hashable
from netrel._io.columns.cells import Numeral
from netrel._io.inspection import text_of_label

Index: TypeAlias = dict[Hashable, list[int]]
"""The positions of the links or nodes that have each key."""
Targets: TypeAlias = dict[int, list[int]]
"""The positions of the links or nodes that each row is about."""

_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0+")


def key_of(cell: object) -> Hashable:
    label = cell.shown if isinstance(cell, Numeral) else cell
    return text_of_label(label) if is_hashable(label) else None


def index_of(values: Iterable[object]) -> Index:
    positions = defaultdict(list)
    for position, value in enumerate(values):
        if value is not None:
            positions[key_of(value)].append(position)
    return dict(positions)


def look_up(cell: object, index: Index) -> list[int] | None:
    """The positions for a cell. A table that has passed through floats spells 7 as 7.0."""
    key = key_of(cell)
    whole = _WHOLE_FLOAT.fullmatch(str(key))
    return index.get(key) or (index.get(whole[1]) if whole else None)
