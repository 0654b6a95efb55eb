"""A table of switches or valves, each with its link and the node next to which it sits."""

from collections.abc import Hashable, Iterable
from typing import Any

from netrel._base.errors import InputError, warn
from netrel._base.hints import near_miss
from netrel._io.columns.cells import label_in
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import Options
from netrel._io.inspection import text_of_label
from netrel._io.tables.side_tables import side_table
from netrel._network.columns import NetworkColumns

_LINK_TITLES = ("link", "pipe", "line", "branch", "link id", "pipe id", "link name")
_NODE_TITLES = ("node", "junction", "bus", "node id", "junction id", "node name")


def valves_in(path: str, columns: NetworkColumns, encoding: str | None) -> list[tuple[Any, Any]]:
    """The (link's name, node) pairs in a file, such as WNTR's valve layer saved as CSV."""
    options = Options(encoding=encoding)
    table, row_count = side_table(path, "valves", options)
    links = _found(table, _LINK_TITLES, columns.link_names.values(), row_count)
    nodes = _found(table, _NODE_TITLES, columns.nodes, row_count)
    for warning in options.warnings:
        warn(warning)
    return list(zip(links, nodes, strict=True))


def _found(
    table: Table, titles: tuple[str, ...], known: Iterable[Hashable], row_count: int
) -> list[Hashable]:
    """What each row names in the column with the first of these `titles` that the table has."""
    column: Column | None = next(filter(None, map(table.called, titles)), None)
    if column is None:
        raise InputError(
            f"{table.name}: no column is called {titles[0]!r}; there are {quoted(table.columns)}"
        )
    by_text, found = {text_of_label(label): label for label in known}, []
    for row in range(row_count):
        text = text_of_label(table.value(column, row, label_in)) if row in column.cells else ""
        if text not in by_text:
            hint = near_miss(text, by_text)
            raise InputError(f"{table.place(row)}: {text!r} is no {titles[0]} of the network{hint}")
        found.append(by_text[text])
    return found
