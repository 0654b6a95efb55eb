"""The `links` and `nodes` arguments of a network, checked and turned into columns."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from netrel import _networkx
from netrel._components import Link, Node, describe
from netrel._errors import InputError
from netrel._needs import Need
from netrel._probability import Probability

_PLAIN_LABELS = {int, str, tuple}


class Columns(NamedTuple):
    ends: list[Hashable]
    """Two labels for each link."""
    probabilities: list[Probability | None] | None
    """None when no link has one."""
    names: dict[int, Hashable]
    directed: dict[int, bool]
    """For the links that say so themselves."""
    needs: dict[int, Need]


def is_collection(value: object) -> bool:
    """Text is iterable too, but whoever passes it does not mean its characters."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def columns_of(links: Any) -> Columns:
    rows = links if type(links) is list else _as_list(links)
    # The commonest form is taken apart without a Python loop.
    if set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) <= {2}:
        return Columns(list(chain.from_iterable(rows)), None, {}, {}, {})
    ends: list[Hashable] = []
    probabilities: list[Probability | None] = []
    names, directed, needs = {}, {}, {}
    for position, row in enumerate(rows):
        if type(row) is tuple and len(row) == 3 and type(row[2]) is float and 0 <= row[2] <= 1:
            u, v, p = row
        else:
            link = row if isinstance(row, Link) else _as_link(row, position)
            u, v, p = link.u, link.v, link.p
            if link.name is not None:
                names[position] = link.name
            if link.directed is not None:
                directed[position] = link.directed
            if link.needs is not None:
                needs[position] = link.needs
        ends += u, v
        probabilities.append(p)
    return Columns(ends, probabilities, names, directed, needs)


def _as_list(links: Any) -> list[Any]:
    _networkx.refuse_as_links(links)
    if not is_collection(links) or _has_values(links):
        raise InputError(
            f"links must be a collection of (u, v), (u, v, p) or Link items, not a {_kind(links)}"
        )
    return _array_rows(links) if isinstance(links, np.ndarray) else list(links)


def _has_values(collection: object) -> bool:
    """Whether iterating would lose something. NetworkX's views are sets as well as mappings."""
    return isinstance(collection, Mapping) and not isinstance(collection, Set)


def _kind(value: object) -> str:
    return type(value).__name__


def _array_rows(array: np.ndarray[Any, Any]) -> list[Any]:
    """An array has one type, so labels and probabilities get back the types that they had."""
    rows: list[Any] = array.tolist()
    if array.ndim == 2 and array.dtype.kind == "f":
        return [[int(x) if x.is_integer() else x for x in row[:2]] + row[2:] for row in rows]
    if array.ndim == 2 and array.dtype.kind == "U":
        return [row[:2] + [_number_or_text(x) for x in row[2:]] for row in rows]
    return rows


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _as_link(row: Any, position: int) -> Link:
    if isinstance(row, np.ndarray) and row.ndim == 1:
        (row,) = _array_rows(row[np.newaxis])
    # A set has no order, which is harmless for two ends alone.
    fields = tuple(row) if is_collection(row) and not isinstance(row, Mapping) else ()
    if len(fields) != 2 and (len(fields) != 3 or isinstance(row, Set)):
        raise InputError(f"links[{position}] must be (u, v), (u, v, p) or a Link, not {row!r}")
    return Link(*fields)


def number_nodes(
    nodes: Any, ends: list[Hashable]
) -> tuple[dict[Hashable, int], list[int], dict[int, Node]]:
    """The number of each label, `nodes` first; the numbers of `ends`; the nodes that may fail."""
    numbers: defaultdict[Hashable, int] = defaultdict(count().__next__)
    fallible: dict[int, Node] = {}
    for item in () if nodes is None else _node_items(nodes):
        if not is_hashable(item):
            raise InputError(f"the node {item!r} is not hashable, so it cannot be a label")
        number = numbers[item.label if isinstance(item, Node) else item]
        may_fail = isinstance(item, Node) and (item.p is not None or item.needs is not None)
        if may_fail and fallible.setdefault(number, item) != item:
            raise InputError(f"nodes holds both {fallible[number]!r} and {item!r}")
    try:
        numbered = list(map(numbers.__getitem__, ends))
    except TypeError:
        at = next(i for i, label in enumerate(ends) if not is_hashable(label))
        raise InputError(f"{_link_with_end(at, ends)}: labels must be hashable") from None
    numbers.default_factory = None
    for label in () if set(map(type, numbers)) <= _PLAIN_LABELS else numbers:
        # No NaN equals another, so each would silently become a node of its own.
        if isinstance(label, float) and label != label:
            places = (_link_with_end(i, ends) for i, x in enumerate(ends) if x is label)
            raise InputError(f"{next(places, 'nodes')}: nan is a missing value, not a label")
        if type(label) is Node:
            raise InputError(f"links join labels, such as {label.label!r}; {label!r} goes in nodes")
    return numbers, numbered, fallible


def _node_items(nodes: Any) -> Iterable[Any]:
    if not is_collection(nodes):
        raise InputError(
            "nodes must be a collection of labels or Node items, or map labels to probabilities, "
            f"and cannot be a {_kind(nodes)}"
        )
    if _has_values(nodes):
        return [Node(label, p) for label, p in nodes.items()]
    items: Iterable[Any] = nodes.tolist() if isinstance(nodes, np.ndarray) else nodes
    return items


def _link_with_end(position: int, ends: list[Hashable]) -> str:
    first = position - position % 2
    return describe(ends[first], ends[first + 1])


def is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
