"""The note with which netrel's own GraphML, graphs and frames say what in them is the user's data.

Without it, a column called "status" would be taken for a status when it is read again, text such as
"12" for a number, and the units and the traffic would have no place. The note is JSON text:

- "links" and "nodes" map each attribute that holds data to the name of its column;
- "mixed" lists ``[part, attribute]`` where numbers are written as text;
- "units" is `Network.units`, and "traffic" lists ``[u, v, amount]``, by the numbers of the nodes.
"""

import json
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

from netrel._base.containers import is_hashable
from netrel._base.text import unique_names
from netrel._io.columns.table import Column, Table
from netrel._io.draft import Draft
from netrel._network.columns import NetworkColumns

NOTE = "netrel_data"
"""The name of the note, among the attributes of a graph or a frame."""
# The writers, and NetworkX's own, use these attributes for the network itself.
_TAKEN_ON_LINKS = (
    "p",
    "q",
    "mttf",
    "mttr",
    "name",
    "directed",
    "source",
    "target",
    "key",
    "id",
    "self",
    "u_for_edge",
    "v_for_edge",
)
_TAKEN_ON_NODES = (
    *("label", "node", "id", "x", "y", "source"),
    *("reliability", "unreliability", "mttf", "mttr"),
)


def note_for(columns: NetworkColumns) -> dict[str, Any]:
    data, numbers = columns.data, columns.node_numbers
    return {
        "links": _attribute_names(data.links, _TAKEN_ON_LINKS),
        "nodes": _attribute_names(data.nodes, _TAKEN_ON_NODES),
        "mixed": [],
        "units": dict(data.units),
        "traffic": [[numbers[u], numbers[v], amount] for (u, v), amount in data.traffic.items()],
    }


def _attribute_names(names: Collection[str], taken: Iterable[str]) -> dict[str, str]:
    """Each column's name by its attribute, which is the same unless that is in use."""
    if not names:
        return {}
    titles = (
        f"data: {name}" if name in taken or name.startswith("netrel_") or not name.strip() else name
        for name in names
    )
    return dict(zip(unique_names(titles), names, strict=True))


def note_in(attributes: Mapping[Any, Any], warnings: list[str]) -> dict[str, Any] | None:
    """The note on the data among the own `attributes` of a graph or a frame, if it has one."""
    if NOTE not in attributes:
        return None
    try:
        note: dict[str, Any] = json.loads(attributes[NOTE])
    except (TypeError, ValueError, RecursionError):
        note = {}
    if _is_note(note):
        return note
    warnings.append(f"the attribute {NOTE!r} is damaged, so its units and traffic are lost")
    return None


def _is_note(note: Any) -> bool:
    match note:
        case {
            "links": dict(links),
            "nodes": dict(nodes),
            "mixed": list(),
            "units": dict(units),
            "traffic": list(traffic),
        }:
            texts = [*links.values(), *nodes.values(), *units.values()]
            are_triples = all(type(item) is list and len(item) == 3 for item in traffic)
            return are_triples and all(type(text) is str for text in texts)
    return False


def mark_data(table: Table, note: dict[str, Any], part: str) -> None:
    """Give the table's columns of data their own names, and take all meaning from those."""
    present = {column.title: column for column in table.columns}
    for attribute, name in note[part].items():
        # A graph has no trace of a column whose values are all missing.
        column = present.pop(attribute, None) or Column(attribute, {})
        column.make_plain_data()
        column.title, column.unit = name, note["units"].get(name)
        column.is_text = [part, attribute] in note["mixed"]
        present[attribute] = column
    table.columns = list(present.values())


def restore_traffic(draft: Draft, note: dict[str, Any], labels: Mapping[Any, Hashable]) -> None:
    """Put the note's traffic into the draft. `labels` gives the node that each end stands for."""
    lost = 0
    for *ends, amount in note["traffic"]:
        if all(is_hashable(end) and end in labels for end in ends):
            draft.add_traffic(labels[ends[0]], labels[ends[1]], amount)
        else:
            lost += 1
    if lost:
        draft.options.warnings.append(
            f"the traffic of {lost} pairs is left out, since their nodes are no longer there"
        )
