"""The `links` argument of a network, checked and turned into columns."""

from collections.abc import Hashable, KeysView, Mapping, Set
from typing import Any, TypeAlias

import numpy as np

from netrel import _core
from netrel._base.containers import (
    has_values,
    is_collection,
    is_frame,
    is_graph,
    is_tabular,
    is_whole,
    python_values,
    view_name,
)
from netrel._base.errors import InputError, warn
from netrel._network.components import Link, LinkDraft
from netrel._network.conditions import Need
from netrel._probability.values import Probability, is_probability

_PLAIN_ROWS = {tuple, list}
_ONE_WAY_VIEWS = ("OutEdge", "InEdge", "OutMultiEdge", "InMultiEdge")

ParsedLinks: TypeAlias = tuple[
    list[Hashable],
    list[Probability | None] | None,
    dict[int, Hashable],
    dict[int, bool],
    dict[int, Need],
]
"""The columns of the links. This is a plain tuple because a named one is slower to make.

It holds the labels of u and v for one link after another; each link's probability, or None if all
are bare pairs; and then the names, the directions and the needs of the links that have them, by
position.
"""


def parse_links(links: Any, directed: bool, has_fill: bool) -> ParsedLinks:
    """Takes the links apart into columns.

    `directed` is the default for links, and `has_fill` says whether `p` or `q` was given.
    """
    rows = links if type(links) is list else _as_list(links, directed)
    # The commonest form is taken apart without a Python loop.
    if (labels := _core.flatten_pairs(rows)) is not None:
        return labels, None, {}, {}, {}
    ends: list[Hashable] = []
    probabilities: list[Probability | None] = []
    names, directions, needs = {}, {}, {}
    possible_key_count = 0
    for position, row in enumerate(rows):
        if type(row) is tuple and len(row) == 3 and type(row[2]) is float and 0 <= row[2] <= 1:
            u, v, p = row
        else:
            link = row
            if type(row) is LinkDraft:
                link = row if row.is_plain() else row.checked()
            elif not isinstance(row, Link):
                fields = _fields(row, position, directed)
                possible_key_count += has_fill and len(fields) == 3 and is_whole(fields[2])
                link = Link(*fields)
            u, v, p = link.u, link.v, link.p
            if link.name is not None:
                names[position] = link.name
            if link.directed is not None:
                directions[position] = link.directed
            if link.needs is not None:
                needs[position] = link.needs
        ends += u, v
        probabilities.append(p)
    # A multigraph's edges are (u, v, key), and their keys 0 and 1 would pass for probabilities.
    if possible_key_count == len(rows):
        warn(
            "every link ends in 0 or 1, which is read as its probability, so p or q is unused; "
            "if these are a multigraph's keys, leave them out or use Network.from_networkx(graph)"
        )
    return ends, probabilities, names, directions, needs


def _as_list(links: Any, directed: bool) -> list[Any]:
    """The rows of any collection of links. One whose rows would be misread is refused."""
    if type(links) is tuple:
        return list(links)
    if type(links) is np.ndarray and links.ndim == 2:
        return _table_rows(links)
    kind, view = type(links).__name__, view_name(links)
    if is_frame(links):
        raise InputError(f"a {kind} is not a list of links: use Network.from_pandas(frame)")
    # A graph yields its nodes, and a multigraph's edges may end in a key that would pass for p.
    has_keys = "Multi" in view and getattr(links, "keys", False)
    if is_graph(links) or has_keys or (view and "Edge" not in view):
        raise InputError(
            f"this {kind}{' with keys' if has_keys else ''} is not a list of links: "
            "use Network.from_networkx(graph)"
        )
    if not is_collection(links) or has_values(links):
        raise InputError(
            f"links must be a collection of (u, v), (u, v, p) or Link items, not a {kind}"
        )
    if not directed and view.startswith(_ONE_WAY_VIEWS):
        warn(
            "the edges of a directed graph are read as two-way links: pass directed=True, "
            "or list(edges) if that is meant"
        )
    rows = _table_rows(links) if is_tabular(links) and hasattr(links, "dtype") else list(links)
    if rows and all(map(_is_pair_with_probability, rows)):
        raise InputError(f"{rows[0]!r} would join a pair to a number: pass (u, v, p) items")
    return rows


def _is_pair_with_probability(row: Any) -> bool:
    """Whether a row is `((u, v), p)`, like an item of a mapping from links to probabilities."""
    is_keyed = type(row) is tuple and len(row) == 2 and type(row[0]) is tuple
    return is_keyed and len(row[0]) > 1 and type(row[1]) is not int and is_probability(row[1])


def _table_rows(table: Any, first: int = 0) -> list[Any]:
    """The rows of an array or of a column, the first of which is `links[first]`."""
    _refuse_index(getattr(table.dtype, "names", None), "frame.to_records(index=False)")
    rows, kind = python_values(table, "links"), table.dtype.kind
    if type(table) is not np.ndarray or kind not in "iufU":
        for position, row in enumerate(rows, first):
            if type(row) in _PLAIN_ROWS:
                _refuse_none(row, position)
    # An array has one type, so labels and probabilities get back the types that they had.
    if table.ndim == 2 and kind == "f":
        return [[int(x) if x.is_integer() else x for x in row[:2]] + row[2:] for row in rows]
    if table.ndim == 2 and kind == "U":
        return [row[:2] + [x and _number_or_text(x) for x in row[2:]] for row in rows]
    return rows


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _fields(row: Any, position: int, directed: bool) -> tuple[Any, ...]:
    """The `(u, v)` or `(u, v, p)` in a row of any type, which is `links[position]`."""
    if isinstance(row, np.ndarray) and row.ndim == 1:
        (row,) = _table_rows(row[np.newaxis], position)
    fields: tuple[Any, ...] = ()
    if type(row) in _PLAIN_ROWS:
        fields = tuple(row)
    elif is_collection(row) and not isinstance(row, Mapping) and not is_frame(row):
        fields = tuple(row)
        if is_tabular(row):
            _refuse_index(getattr(row, "_fields", None), "frame.itertuples(index=False)")
            _refuse_none(fields, position)
        # A set has no order, which is harmless for the two ends of a two-way link alone.
        if isinstance(row, Set) and (len(row) > 2 or (directed and not isinstance(row, KeysView))):
            fields = ()
    if len(fields) not in (2, 3):
        raise InputError(f"links[{position}] must be (u, v), (u, v, p) or a Link, not {row!r}")
    if len(fields) == 3 and type(fields[2]) is dict:
        raise InputError(f"links[{position}] ends in attributes: use Network.from_networkx(graph)")
    return fields


def _refuse_index(field_names: tuple[str, ...] | None, remedy: str) -> None:
    """Refuses rows whose first field is a frame's index, which would pass for the node u."""
    if field_names and len(field_names) > 2 and field_names[0] in ("Index", "index"):
        raise InputError(f"the links begin with a frame's index, which is no node: use {remedy}")


def _refuse_none(row: Any, position: int) -> None:
    """Refuses None as an end in a row from a table, where it marks a gap and is no label."""
    if any(end is None for end in row[:2]):
        raise InputError(f"links[{position}] has a gap, and a missing value is not a label")
