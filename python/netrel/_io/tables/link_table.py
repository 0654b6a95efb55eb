"""Turning a table with a link in each row into a draft."""

from collections.abc import Hashable

from netrel._base.errors import InputError
from netrel._io.columns.cells import label_in
from netrel._io.columns.table import Column, Table
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.tables.header import end_columns
from netrel._io.tables.odd_rows import oddities
from netrel._io.tables.rows import Row, table_under

# These columns hold the position of each end in `Network.nodes`. They are written only where the
# links alone would give another order.
ORDER_TITLES = ["source_order", "target_order"]


def table_with_header(rows: list[Row], header_index: int, options: Options) -> tuple[Table, int]:
    """The table of links under the header, which is `rows[header_index]`, and their number."""
    ends = end_columns(rows[header_index].cells, options.ends)
    return table_under(rows, header_index, ends, options.warnings, "link")


def links_draft(tables: list[tuple[Table, int]], options: Options) -> Draft:
    """The links in one table after another. Each comes with the number of its rows."""
    options.refuse("label", "a link table")
    draft = Draft(options, [], listed_nodes=set())
    ranks: dict[Hashable, float] = {}
    for table, row_count in tables:
        table.make_plain_data(name for name in options.as_data if name not in (options.ends or ()))
        ends = [table.columns[i] for i in end_columns(table.meaningful_titles(), options.ends)]
        links = [_link_in(table, ends, row) for row in range(row_count)]
        # A column of nodes has no second meaning, even if it is called "id".
        table.columns = [column for column in table.columns if column not in ends]
        ranks = _node_ranks(table, links) | ranks
        options.warnings += oddities(table, links, options)
        start = len(draft.links)
        draft.link_tables.append(
            table.moved({row: [start + row] for row in range(row_count)}) if start else table
        )
        draft.links += links
    draft.nodes = sorted(ranks, key=ranks.__getitem__)
    return draft


def _link_in(table: Table, ends: list[Column], row: int) -> LinkDraft:
    for column in ends:
        if row not in column.cells:
            raise InputError(f"{table.place(row)}: no node in column {column.title!r}")
    return LinkDraft(table.value(ends[0], row, label_in), table.value(ends[1], row, label_in))


def _node_ranks(table: Table, links: list[LinkDraft]) -> dict[Hashable, float]:
    """The nodes' positions from the columns of `ORDER_TITLES`. A node without one goes last."""
    by_title = {column.title: column for column in table.columns}
    if not by_title.keys() >= set(ORDER_TITLES):
        return {}
    columns = [by_title[title] for title in ORDER_TITLES]
    table.columns = [column for column in table.columns if column not in columns]
    ranks: dict[Hashable, float] = {}
    for row, link in enumerate(links):
        for label, column in zip((link.u, link.v), columns, strict=True):
            text = str(column.cells.get(row))
            ranks.setdefault(label, float(text) if text.isdecimal() else float("inf"))
    return ranks
