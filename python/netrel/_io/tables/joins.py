"""Joining a table of the user's to the links or the nodes of a draft.

A key is the column, or the two columns, whose cells say what each row is about.
"""

from typing import Any, NamedTuple

from netrel._base.errors import InputError
from netrel._base.hints import near_miss
from netrel._base.options import option
from netrel._io.columns.cells import label_in
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import Draft
from netrel._io.tables.joins_by_ends import columns_of_ends, reversed_links_of, targets_by_ends
from netrel._io.tables.keys import Index, Targets, index_of, key_of, look_up
from netrel._io.tables.side_tables import side_table
from netrel._network.data import as_column, values_of
from netrel._network.meanings import Meaning, is_title_of_key, normalised

# A column with any other meaning holds values, even if those happen to be labels too.
_MEANINGS_OF_KEYS = (None, Meaning.NAME)
_MEANINGS_OF_CLASSES = (*_MEANINGS_OF_KEYS, Meaning.KIND, Meaning.TYPE, Meaning.DIAMETER)
_CIRCUIT_TITLES = ("ckt", "circuit", "circuitid", "key", "uid", "id")


class _Key(NamedTuple):
    column: Column
    positions: Index
    noun: str
    """What a cell must be, such as "link's name"."""


def joined_to_links(source: Any, draft: Draft) -> Table:
    """The user's table, with a row for each link. It joins by name, by ends or by a column."""
    table, row_count = side_table(source, "link_table", draft.options)
    names = index_of(link.name for link in draft.links)
    named = [_Key(column, names, "link's name") for column in _key_columns(table, names)]
    titled = [key for key in named if is_title_of_key(key.column.title, "links")]
    ends = columns_of_ends(table, draft)
    if titled and (not ends or len(titled[0].column.cells) == row_count):
        targets = _targets(table, _only(titled, table, row_count), row_count)
        table.reversed_rows = reversed_links_of(table, ends, targets, draft) if ends else set()
    elif ends:
        circuits = (
            (key.column, key.positions)
            for key in _shared_columns(table, draft.link_data, draft.link_tables)
            if normalised(key.column.title) in _CIRCUIT_TITLES
        )
        targets = targets_by_ends(table, ends, row_count, draft, next(circuits, None))
        table.reversed_rows = reversed_links_of(table, ends, targets, draft)
    else:
        keys = _shared_columns(table, draft.link_data, draft.link_tables) or named
        if not keys:
            raise InputError(
                f"{table.name}: none of {quoted(table.columns)} holds the links' names or ends, "
                "or is a column that the links have"
            )
        targets = _targets(table, _only(keys, table, row_count), row_count)
    table.columns = [column for column in table.columns if column not in ends]
    return table.moved(targets)


def joined_to_nodes(source: Any, draft: Draft) -> Table:
    """The user's table, with a row for each node. It joins by label, or else by a column."""
    table, row_count = side_table(source, "node_table", draft.options)
    labels = index_of(draft.labels())
    keys = [_Key(column, labels, "node") for column in _key_columns(table, labels)]
    # The likeliest key must not give way, for one misspelt label, to a column that fits by chance.
    titled = [key for key in keys if is_title_of_key(key.column.title, "nodes")]
    candidates = [
        key
        for key in keys
        if key in titled
        or (key.column is table.columns[0] and key.column.title and not titled)
        or (_is_complete(key, row_count) and (key.column.title or not titled))
    ]
    distinct = {tuple(map(key_of, key.column.cells.values())): key for key in reversed(candidates)}
    if len(distinct) > 1:
        raise _several_keys(table, candidates)
    keys = (
        [*distinct.values()] or _shared_columns(table, draft.node_data, draft.node_tables) or keys
    )
    if not keys:
        raise InputError(
            f"{table.name}: none of {quoted(table.columns)} holds labels of nodes such as "
            f"{draft.labels()[0]!r}, or is a column that the nodes have"
        )
    targets = _targets(table, _only(keys, table, row_count), row_count)
    if draft.listed_nodes is not None:
        all_labels = draft.labels()
        draft.listed_nodes |= {all_labels[node] for nodes in targets.values() for node in nodes}
    return table.moved(targets)


def _key_columns(table: Table, index: Index) -> list[Column]:
    """The columns in which some cell is in the `index`."""
    return [
        column
        for column in table.columns
        if column.meaning in _MEANINGS_OF_KEYS
        and not column.is_plain_data
        and any(look_up(cell, index) for cell in column.cells.values())
    ]


def _is_complete(key: _Key, row_count: int) -> bool:
    """Whether every row matches something, and no two rows match the same."""
    found = [look_up(cell, key.positions) for cell in key.column.cells.values()]
    return len({positions[0] for positions in found if positions}) == row_count


def _shared_columns(table: Table, data: dict[str, Any], own_tables: list[Table]) -> list[_Key]:
    """The keys among the columns that the links or the nodes have too, under the same title."""
    own: dict[str, Column | Any] = {
        normalised(column.title): column for other in own_tables for column in other.columns
    }
    own |= {normalised(name): values for name, values in data.items()}
    keys = []
    for column in table.columns:
        values = own.get(normalised(column.title)) if column.title else None
        if (
            values is not None
            and column.meaning in _MEANINGS_OF_CLASSES
            and not column.is_plain_data
        ):
            if isinstance(values, Column):
                cells = [values.cells.get(row) for row in range(max(values.cells, default=-1) + 1)]
            else:
                cells = values_of(as_column(values))
            keys.append(_Key(column, index_of(cells), f"value of the column {column.title!r}"))
    return keys


def _only(keys: list[_Key], table: Table, row_count: int) -> _Key:
    """The one key that fits all rows, or else the first, whose misfit is then reported."""
    complete = [key for key in keys if _is_complete(key, row_count)]
    if len(complete) > 1:
        raise _several_keys(table, complete)
    return (complete or keys)[0]


def _several_keys(table: Table, keys: list[_Key]) -> InputError:
    return InputError(
        f"{table.name}: {quoted(key.column for key in keys)} could each say what a row is about; "
        f"set {option('as_data')} to all but the one that does"
    )


def _targets(table: Table, key: _Key, row_count: int) -> Targets:
    """Match each row by one key, which is then no longer among the table's columns."""
    if not is_title_of_key(key.column.title, "nodes") and key.column.title in key.positions:
        raise InputError(f"{table.name}: {key.column.title!r} is a {key.noun}; add a row of titles")
    targets, first_rows = {}, dict[int, int]()
    for row in range(row_count):
        if row not in key.column.cells:
            raise InputError(f"{table.place(row)}: the column {key.column.title!r} is empty")
        cell = table.value(key.column, row, label_in)
        if (positions := look_up(cell, key.positions)) is None:
            hint = near_miss(cell, key.positions)
            raise InputError(f"{table.place(row)}: {cell!r} is no {key.noun} of the network{hint}")
        if first_rows.setdefault(positions[0], row) != row:
            raise InputError(f"{table.place(row)}: {cell!r} has a row already")
        targets[row] = positions
    table.columns.remove(key.column)
    return targets
