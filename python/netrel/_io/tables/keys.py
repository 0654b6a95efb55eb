"""Cells as keys. They are compared as text, so that the cell 7 finds the bus 7."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeAlias
from unicodedata import normalize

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
    """The positions for a cell, which may be spelt in another way than its key.

    A table that has passed through floats has 7.0 for 7, and accents have two forms in Unicode.
    """
    key = key_of(cell)
    if key in index or not isinstance(key, str):
        return index.get(key)
    whole = _WHOLE_FLOAT.fullmatch(key)
    spellings = [whole[1]] if whole else [normalize("NFC", key), normalize("NFD", key)]
    return next(filter(None, map(index.get, spellings)), None)
