"""A table of switches or valves, each with its link and the node next to which it sits."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from netrel._base.errors import InputError, warn
from netrel._base.hints import near_miss
from netrel._io.columns.cells import label_in
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import Options
from netrel._io.inspection import text_of_label
from netrel._io.tables.side_tables import side_table
from netrel._network.columns import NetworkColumns
from netrel._network.components import describe_link

_LINK_TITLES = ("link", "pipe", "line", "branch", "link id", "pipe id", "link name")
_NODE_TITLES = ("node", "junction", "bus", "node id", "junction id", "node name")
_ID_TITLES = ("valve id", "switch id", "id", "valve", "switch", "name")


class Valve(NamedTuple):
    link: Hashable
    """The name of its link."""
    node: Hashable
    id: str
    """What the table calls it, or "" if it has no such column."""


def valves_in(path: str, columns: NetworkColumns, encoding: str | None) -> list[Valve]:
    """The valves in a file, such as WNTR's valve layer saved as CSV."""
    options = Options(encoding=encoding)
    table, row_count = side_table(path, "valves", options)
    links = _found(table, _LINK_TITLES, columns.link_names.values(), row_count)
    nodes = _found(table, _NODE_TITLES, columns.nodes, row_count)
    ends = {name: columns.labels_of(link) for link, name in columns.link_names.items()}
    for row, (link, node) in enumerate(zip(links, nodes, strict=True)):
        if node not in ends[link]:
            raise InputError(
                f"{table.place(row)}: {node!r} is at neither end of "
                f"{describe_link(*ends[link], link)}"
            )
    for warning in options.warnings:
        warn(warning)
    column = _first_called(table, _ID_TITLES)
    ids = [_text(table, column, row) if column else "" for row in range(row_count)]
    return list(map(Valve, links, nodes, ids))


def _first_called(table: Table, titles: tuple[str, ...]) -> Column | None:
    return next(filter(None, map(table.called, titles)), None)


def _text(table: Table, column: Column, row: int) -> str:
    return text_of_label(table.value(column, row, label_in)) if row in column.cells else ""


def _found(
    table: Table, titles: tuple[str, ...], known: Iterable[Hashable], row_count: int
) -> list[Hashable]:
    """What each row names in the column with the first of these `titles` that the table has."""
    column = _first_called(table, titles)
    if column is None:
        raise InputError(
            f"{table.name}: no column is called {titles[0]!r}; there are {quoted(table.columns)}"
        )
    by_text, found = {text_of_label(label): label for label in known}, []
    for row in range(row_count):
        text = _text(table, column, row)
        if text not in by_text:
            hint = near_miss(text, by_text)
            raise InputError(f"{table.place(row)}: {text!r} is no {titles[0]} of the network{hint}")
        found.append(by_text[text])
    return found
