"""The attributes with which netrel keeps a network's sources and data in a graph or a frame.

GraphML holds only numbers and text. So whatever refers to nodes is a number on the nodes
themselves, which also survives their being renamed.
"""

import re
from collections.abc import Hashable, Mapping
from typing import Any

from netrel._base.containers import is_missing, is_real
from netrel._io.columns.table import Table
from netrel._io.data_note import restore_traffic
from netrel._io.draft import Draft
from netrel._network.columns import NetworkColumns
from netrel._network.data import DEVICES

SOURCE_RANK = "netrel_source"
"""The node attribute with a node's position in `Network.sources`."""
NODE_NUMBER = "netrel_node"
"""The node attribute with the number by which the traffic and `FIRST_END` refer to a node."""
FIRST_END = "netrel_from"
"""The edge attribute with the node that "from" means, since an undirected graph forgets that."""


def has_devices(columns: NetworkColumns) -> bool:
    """Whether some column says "from" or "to" of the links, so that they need a `FIRST_END`."""
    return not columns.data.links.keys().isdisjoint(DEVICES)


def node_numbers(columns: NetworkColumns) -> dict[str, Mapping[Hashable, int]]:
    """The values of netrel's own node attributes, by the attribute and then by the label."""
    has_references = columns.data.traffic or has_devices(columns)
    return {
        SOURCE_RANK: {label: rank for rank, label in enumerate(columns.sources)},
        NODE_NUMBER: columns.node_numbers if has_references else {},
    }


def read_own_attributes(draft: Draft, table: Table, note: dict[str, Any] | None) -> None:
    """Take the sources, the units and the traffic out of a `table` of the draft's nodes."""
    labels = draft.labels()
    ranks = _taken_numbers(table, SOURCE_RANK)
    draft.sources = [labels[row] for row in sorted(ranks, key=ranks.__getitem__)]
    numbers = _taken_numbers(table, NODE_NUMBER)
    number_of = {labels[row]: number for row, number in numbers.items()}
    for row, first_end in _taken_numbers(draft.link_tables[0], FIRST_END).items():
        link = draft.links[row]
        if not link.directed and number_of.get(link.v) == first_end:
            link.u, link.v = link.v, link.u
    if note is not None:
        draft.restore_units(note["units"])
        by_number = {number: labels[row] for row, number in numbers.items()}
        # The union of two graphs has each number twice, and the note of only one.
        restore_traffic(draft, note, by_number if len(by_number) == len(numbers) else {})


def _taken_numbers(table: Table, title: str) -> dict[int, Any]:
    numbers = {}
    for column in table.columns:
        if column.title == title and not column.is_plain_data:
            column.is_used = True
            for row, cell in column.cells.items():
                # Other programs may save a number as a float, or as text.
                is_text = isinstance(cell, str) and re.fullmatch(r"[0-9]+(\.0)?", cell)
                if is_text or (is_real(cell) and not is_missing(cell)):
                    numbers[row] = float(cell) if is_text else cell
    return numbers
