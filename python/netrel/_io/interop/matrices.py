"""Connection matrices, dense or sparse."""

from collections.abc import Hashable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np

from netrel._base.containers import (
    check_order,
    frozen,
    is_collection,
    is_frame,
    is_hashable,
    is_missing,
    is_series,
    number_array,
)
from netrel._base.errors import InputError
from netrel._io.draft import Draft, LinkDraft, Options, located
from netrel._network.components import Node
from netrel._network.parse_nodes import node_items
from netrel._probability.values import checked, identity

_Entries: TypeAlias = dict[tuple[int, int], Any]
"""The values that are not zero, by row and column."""


def matrix_draft(matrix: Any, nodes: Any, directed: object, p: object, q: object) -> Draft:
    """A link for each entry off the diagonal that is not zero.

    If all those entries are 1, they only say where the links are. Otherwise they are the links'
    probabilities of working.
    """
    options = Options.checked(p, q, directed=directed)
    options.refuse("p q", "a matrix")
    if is_frame(matrix):
        if list(map(frozen, matrix.index)) != list(map(frozen, matrix.columns)):
            raise InputError("the rows and the columns must have the same labels in the same order")
        nodes = matrix.index if nodes is None else nodes
    size, entries = _entries(matrix)
    items = list(range(size)) if nodes is None else _node_items(nodes, size)
    if is_series(nodes) and is_frame(matrix):
        check_order(nodes.index, "nodes", [{label} for label in matrix.index])
    elif is_series(nodes):
        check_order(nodes.index, "nodes", [{number} for number in range(size)])
    labels = [item.label if isinstance(item, Node) else item for item in items]
    for (row, column), value in entries.items():
        with located(f"row {row}, column {column}"):
            entries[row, column] = _checked_entry(value, is_diagonal=row == column)
    # Some textbooks put 1 on the diagonal, because a node reaches itself. That is not a loop.
    entries = {at: value for at, value in sorted(entries.items()) if at[0] != at[1]}
    if not options.directed:
        entries = _two_way(entries, must_mirror=options.directed is None)
    has_probabilities = any(value != 1 for value in entries.values())
    links = [
        LinkDraft(labels[row], labels[column], value if has_probabilities else None)
        for (row, column), value in entries.items()
    ]
    return Draft(options, links, items, is_inspected=False)


def _entries(matrix: Any) -> tuple[int, _Entries]:
    """The number of rows, and the entries that are not zero."""
    is_sparse = hasattr(matrix, "tocoo")
    array: Any = matrix.tocoo(copy=True) if is_sparse else number_array(matrix, "the matrix")
    if len(array.shape) != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"a connection matrix must be square, not of shape {array.shape}")
    if is_sparse:
        array.sum_duplicates()
        array.eliminate_zeros()
        rows, columns, values = array.row, array.col, array.data
    else:
        # As in `scipy.sparse.csgraph`, what is masked is no link.
        array = np.ma.filled(array, 0)
        if array.dtype == object and any(map(is_missing, array.flat)):
            raise InputError(
                "every entry of the matrix must be a number, and 0 where there is no link"
            )
        rows, columns = np.nonzero(array != 0)
        values = array[rows, columns]
    places = zip(rows.tolist(), columns.tolist(), strict=True)
    return array.shape[0], dict(zip(places, values.tolist(), strict=True))


def _node_items(nodes: Any, size: int) -> list[Hashable]:
    if not is_collection(nodes) or isinstance(nodes, Mapping | Set):
        raise InputError(f"nodes must list the labels in order, and cannot be {nodes!r}")
    items: list[Hashable] = node_items(nodes, ())
    labels = {item.label if isinstance(item, Node) else item for item in items if is_hashable(item)}
    if not len(items) == len(labels) == size:
        raise InputError(f"nodes must be {size} different labels, one for each row")
    return items


def _checked_entry(value: Any, *, is_diagonal: bool) -> Any:
    if value == 1:
        return 1.0
    if is_diagonal:
        raise InputError(
            f"the diagonal must hold 0 or 1, not {value!r}; "
            "give a node its probability with Node(label, p) in nodes"
        )
    try:
        return checked(value, "an entry")
    except InputError as error:
        raise InputError(f"{error}; if the entries are weights, pass matrix != 0") from None


def _two_way(entries: _Entries, *, must_mirror: bool) -> _Entries:
    """Merge each entry with its mirror image into one link, above the diagonal.

    The two must be equal, but one of them may be zero unless `must_mirror` is set.
    """
    links: _Entries = {}
    for (row, column), value in entries.items():
        mirror = entries.get((column, row), 0 if must_mirror else value)
        if identity(mirror) != identity(value):
            either = ", or directed=False if either entry makes a two-way link" * (mirror == 0)
            raise InputError(
                f"row {row}, column {column} holds {value!r}, but its mirror {mirror!r}; "
                f"set directed=True for one-way links{either}"
            )
        links[min(row, column), max(row, column)] = value
    return dict(sorted(links.items()))
