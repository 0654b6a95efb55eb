"""Matching the rows of a table with links by the two nodes that each row names."""

from collections import defaultdict
from collections.abc import Hashable

from netrel._base.errors import InputError
from netrel._base.hints import near_miss
from netrel._io.columns.table import Column, Table
from netrel._io.draft import Draft
from netrel._io.tables.header import find_end_columns
from netrel._io.tables.keys import Index, Targets, index_of, key_of, look_up


def columns_of_ends(table: Table, draft: Draft) -> list[Column]:
    """The two columns with ends, by the user's `ends` if the table has those, or else none."""
    titles, ends = table.meaningful_titles(), draft.options.ends
    has_own_ends = ends is not None and all(map(table.all_called, ends))
    found = find_end_columns(titles, ends if has_own_ends else None)
    return [table.columns[position] for position in found or ()]


def _nodes_in_row(table: Table, ends: list[Column], row: int, labels: Index) -> tuple[int, int]:
    """The numbers that `labels` gives to a row's two ends."""
    numbers = []
    for column in ends:
        cell = column.cells.get(row)
        if cell is None or (found := look_up(cell, labels)) is None:
            raise InputError(
                f"{table.place(row)}: {cell or ''!r} in the column {column.title!r} is no node of "
                f"the network{near_miss(cell, labels)}"
            )
        numbers.append(found[0])
    return numbers[0], numbers[1]


def _numbered_ends(draft: Draft) -> tuple[Index, list[tuple[int, int]]]:
    """An index of the labels of the links' ends, and each link's two numbers in it."""
    labels = index_of(end for link in draft.links for end in (link.u, link.v))
    numbers = [(labels[key_of(link.u)][0], labels[key_of(link.v)][0]) for link in draft.links]
    return labels, numbers


def targets_by_ends(
    table: Table,
    ends: list[Column],
    row_count: int,
    draft: Draft,
    circuits: tuple[Column, Index] | None,
) -> Targets:
    """Match rows by their ends, in either order unless the network has one-way links in both.

    `circuits` is a column that tells parallel links apart, and the links with each of its values.
    Without one, a row stands for all parallel links, or as many rows as links for one each.
    """
    labels, numbers = _numbered_ends(draft)
    circuit_of = (
        {link: key for key, links in circuits[1].items() for link in links} if circuits else {}
    )
    links: dict[Hashable, list[int]] = defaultdict(list)
    rows: dict[Hashable, list[int]] = defaultdict(list)
    for link, (u, v) in enumerate(numbers):
        for circuit in {None, circuit_of.get(link)}:
            links[frozenset((u, v)), circuit].append(link)
            if draft.links[link].directed:
                links[(u, v), circuit].append(link)
    pairs = [_nodes_in_row(table, ends, row, labels) for row in range(row_count)]
    for row, pair in enumerate(pairs):
        cell = circuits[0].cells.get(row) if circuits else None
        circuit = None if cell is None else key_of(cell)
        key = (pair, circuit) if (pair, circuit) in links else (frozenset(pair), circuit)
        if key not in links:
            u, v = (column.cells[row] for column in ends)
            which = f" with the {circuits[0].title} {cell!r}" if circuits and circuit else ""
            raise InputError(f"{table.place(row)}: no link{which} joins {u!r} and {v!r}")
        rows[key].append(row)
    targets = {}
    for group, own_rows in rows.items():
        between = links[group]
        if len(own_rows) == 1:
            targets[own_rows[0]] = between
            continue
        if len(own_rows) != len(between):
            raise InputError(
                f"{table.place(own_rows[-1])}: {len(own_rows)} rows are about the {len(between)} "
                "links between these nodes; give one row for all, or one for each"
            )
        # Rows go to the links in order, but to those with their own order of ends if all can.
        if sorted(pairs[row] for row in own_rows) == sorted(numbers[link] for link in between):
            own_rows.sort(key=pairs.__getitem__)
            between.sort(key=numbers.__getitem__)
        targets |= {row: [link] for row, link in zip(own_rows, between, strict=True)}
    return targets


def reversed_links_of(table: Table, ends: list[Column], targets: Targets, draft: Draft) -> set[int]:
    """The links whose row has their ends the other way round. Other ends are an error."""
    labels, numbers = _numbered_ends(draft)
    reversed_links = set()
    for row, links in targets.items():
        pair = _nodes_in_row(table, ends, row, labels)
        for link in links:
            if set(numbers[link]) != set(pair):
                own = draft.links[link]
                raise InputError(
                    f"{table.place(row)}: the link {own.name!r} joins {own.u!r} and {own.v!r}, "
                    "and not the nodes in this row"
                )
            if numbers[link] != pair:
                reversed_links.add(link)
    return reversed_links
