"""The `nodes` argument of a network, and the numbering of all labels.

`nodes` either lists labels or maps them to probabilities.
"""

from collections.abc import Collection, Hashable
from itertools import chain
from typing import Any

import numpy as np

from netrel import _core
from netrel._base.containers import (
    as_dict,
    has_gap,
    has_values,
    index_holds_labels,
    is_collection,
    is_default_index,
    is_hashable,
    is_missing,
    is_series,
    is_tabular,
    is_view_of_pairs,
    python_values,
    refuse_flags,
    view_name,
)
from netrel._base.errors import InputError
from netrel._network.components import Node, describe_link
from netrel._probability.values import is_probability

# A label of these types cannot be or hold a missing value, so it needs no check.
_PLAIN_LABELS = {int, str, np.int64, np.str_}


def number_nodes(
    nodes: Any, ends: list[Hashable]
) -> tuple[dict[Hashable, int], memoryview, dict[int, Node]]:
    """Numbers the labels in `nodes`, and then the new ones among the links' `ends`.

    The result is the number of each label, the number of each of `ends`, and the nodes that may
    fail, by their numbers.
    """
    numbers: dict[Hashable, int] = {}
    fallible: dict[int, Node] = {}
    for item in () if nodes is None else node_items(nodes, ends):
        if not is_hashable(item):
            raise InputError(f"the node {item!r} is not hashable, so it cannot be a label")
        number = numbers.setdefault(item.label if isinstance(item, Node) else item, len(numbers))
        may_fail = isinstance(item, Node) and (item.p is not None or item.needs is not None)
        if may_fail and fallible.setdefault(number, item) != item:
            raise InputError(f"nodes holds both {fallible[number]!r} and {item!r}")
    try:
        packed, are_new_labels_plain = _core.number_labels(ends, numbers)
    except TypeError:
        position = next(i for i, label in enumerate(ends) if not is_hashable(label))
        raise InputError(f"{_link_with_end(position, ends)}: labels must be hashable") from None
    if nodes is not None or not are_new_labels_plain:
        _check_labels(numbers, ends)
    return numbers, memoryview(packed).cast("Q"), fallible


def _check_labels(labels: Collection[Any], ends: list[Hashable]) -> None:
    """Refuses missing values as labels, and a `Node` as the end of a link."""
    kinds = set(map(type, labels))
    if kinds <= _PLAIN_LABELS:
        return
    # The nodes of a grid are tuples of plain labels, which need no Python loop either.
    if kinds == {tuple} and _PLAIN_LABELS.issuperset(map(type, chain.from_iterable(labels))):
        return
    for label in labels:
        if type(label) not in _PLAIN_LABELS and has_gap(label):
            places = (_link_with_end(i, ends) for i, x in enumerate(ends) if x is label)
            fault = f"{label} {'is' if is_missing(label) else 'holds'} a missing value, not a label"
            raise InputError(f"{next(places, 'nodes')}: {fault}")
        if type(label) is Node:
            raise InputError(f"links join labels, such as {label.label!r}; {label!r} goes in nodes")


def _link_with_end(position: int, ends: list[Hashable]) -> str:
    """How error messages name the link that has `ends[position]` as an end."""
    first = position - position % 2
    return describe_link(ends[first], ends[first + 1])


def node_items(nodes: Any, ends: Collection[Hashable]) -> list[Any]:
    """The `nodes` argument as a list of labels and `Node` items.

    Some collections could list labels or map them to probabilities. The links' `ends` show which is
    meant.
    """
    items = nodes if type(nodes) is list else _items(nodes, ends)
    if items and type(items[0]) is tuple and _are_pairs_with_probabilities(items, ends):
        raise InputError(
            f"{items[0]!r} in nodes would be a label: pass dict(nodes) if it is a node and its "
            "probability, or Node(label) if it is not"
        )
    return items


def _items(nodes: Any, ends: Collection[Hashable]) -> list[Any]:
    if not is_collection(nodes):
        raise InputError(
            "nodes must be a collection of labels or Node items, or map labels to probabilities, "
            f"and cannot be a {type(nodes).__name__}"
        )
    if view_name(nodes).endswith("DegreeView"):
        raise InputError("a view of degrees is not a list of nodes: pass graph.nodes")
    items = python_values(nodes, "nodes")
    if (
        has_values(nodes)
        or (is_view_of_pairs(nodes) and _hashable_set(ends).isdisjoint(_hashable_set(items)))
        or (is_series(nodes) and _maps_labels(nodes.index, items, _hashable_set(ends)))
    ):
        return [Node(label, p) for label, p in (as_dict(nodes, "nodes") or {}).items()]
    if ends:
        refuse_flags(nodes, "nodes", ends)
    if is_tabular(nodes) and any(item is None for item in items):
        raise InputError("nodes has a gap, and a missing value is not a label")
    return items


def _maps_labels(index: Any, values: list[Any], ends: set[Hashable]) -> bool:
    """Whether a Series maps the labels in its index to probabilities, rather than listing labels.

    Both are common, and the type does not tell them apart, so the evidence is whether the values
    can be probabilities, and whether the index or the values name the links' `ends`. With links
    among "a", "b" and "c", `Series({"b": 0.5})` is a mapping and `Series(["c", "z"])` is a list.
    With links among 0, 1 and 2, `Series([0.9, 0.8, 0.7])` looks like a mapping, but its index may
    be mere row numbers, so it is refused.
    """
    keys, labels = index.tolist(), _hashable_set(values)
    # A Series that repeats its index lists labels. The two are compared as text, because
    # `pandas.NA` has no truth value.
    if list(map(str, keys)) == list(map(str, values)) or any(
        type(value) is Node for value in labels
    ):
        return False
    index_names_ends, values_miss_ends = (
        not ends.isdisjoint(_hashable_set(keys)),
        ends.isdisjoint(labels),
    )
    are_probabilities = all(map(is_probability, labels))
    # Whole numbers are as likely to be labels as to be probabilities or percentages.
    fractions = {value for value in labels if _is_fraction(value)}
    if fractions:
        is_mapping = ends.isdisjoint(fractions) and (index_names_ends or are_probabilities)
    elif (
        are_probabilities
        and len(labels) == len(values)
        and all(type(value) is int for value in values)
    ):
        is_mapping = index_names_ends and not is_default_index(index)
    elif are_probabilities:
        is_mapping = index_names_ends or (values_miss_ends and index_holds_labels(index))
    else:
        # These are no probabilities, but an error says so better than new nodes would.
        is_mapping = index_names_ends and values_miss_ends and index_holds_labels(index)
    if is_mapping and not (index_holds_labels(index) and (fractions or values_miss_ends)):
        raise InputError(
            "nodes is a Series that may hold labels or probabilities: pass nodes.to_dict() if its "
            "index holds the labels, or nodes.tolist() if its values are the labels"
        )
    return is_mapping


def _is_fraction(value: Any) -> bool:
    """Whether it is a number between whole ones, or stands for one as a lifetime does."""
    return value % 1 > 0 if type(value) is float else is_probability(value) and value not in (0, 1)


def _are_pairs_with_probabilities(items: list[Any], ends: Collection[Hashable]) -> bool:
    """Whether the items are `(label, p)` pairs, as from `zip`, rather than tuples as labels."""
    if not all(type(item) is tuple and len(item) == 2 and is_hashable(item[0]) for item in items):
        return False
    if all(type(item[1]) is int for item in items) or not any(
        is_probability(item[1]) for item in items
    ):
        return False
    labels = _hashable_set(ends)
    return labels.isdisjoint(_hashable_set(items)) and any(item[0] in labels for item in items)


def _hashable_set(values: Collection[Any]) -> set[Hashable]:
    """The values that are hashable. The others are refused later, where their place is known."""
    return set(filter(is_hashable, values))
