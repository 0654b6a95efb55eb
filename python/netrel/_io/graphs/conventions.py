"""What the graphs of OSMnx, WNTR and topohub mean, beyond what their edges and attributes say."""

from collections.abc import Hashable, Mapping
from typing import Any

from netrel._io.columns.cells import WORDS_FOR_NO, word_in
from netrel._io.columns.table import Column
from netrel._io.draft import Draft

WNTR_LINK_TYPES = {"Pipe", "Pump", "Valve"}


def follow_conventions(
    draft: Draft, attributes: Mapping[Any, Any], labels: Mapping[Any, Hashable], keys: list[Any]
) -> None:
    """Apply the conventions of the program that made a graph, if its attributes show which.

    `attributes` are the graph's own, `labels` has the label of each id, and `keys` tell the
    parallel edges apart.
    """
    table = draft.link_tables[0]
    columns = {column.title: column for column in table.columns if not column.is_plain_data}
    if "osmid" in columns and "oneway" in columns:
        _follow_osmnx(draft, columns)
    types = columns["type"].cells.values() if "type" in columns else ()
    if len(types) == len(draft.links) > 0 and WNTR_LINK_TYPES.issuperset(map(str, types)):
        _follow_wntr(draft, columns["type"], keys)
    if "dist" in columns and ("ecmp_fwd" in columns or "stats" in attributes):
        # topohub gives its distances in km.
        columns["dist"].set_unit("km")
    if isinstance(demands := attributes.get("demands"), dict):
        _read_demands(draft, demands, labels)


def _follow_osmnx(draft: Draft, columns: dict[str, Column]) -> None:
    """OSMnx gives lengths in metres, and keeps a two-way street as two arcs of the same ways."""
    if "length" in columns:
        columns["length"].set_unit("m")
    # Many pieces of a street have its name, as they should.
    draft.may_repeat_names = True
    if draft.link_tables[0].holds_only_data:
        return
    # Its undirected graphs keep the way in which a street leads in the attribute "from".
    for row, cell in columns["from"].cells.items() if "from" in columns else ():
        link = draft.links[row]
        if not link.directed and str(cell) == str(link.v):
            link.u, link.v = link.v, link.u
    lengths = columns["length"].cells if "length" in columns else {}
    for row, cell in columns["oneway"].cells.items():
        if draft.links[row].directed and word_in(cell) in WORDS_FOR_NO:
            # A street of several ways lists their ids, in any order. Its two lengths are sums in
            # opposite orders, so their last digits may differ.
            ways = str(columns["osmid"].cells.get(row)).strip("[]()").replace(" ", "").split(",")
            draft.arc_keys[row] = frozenset(ways), _rounded(lengths.get(row))


def _rounded(length: Any) -> float | None:
    try:
        return float(f"{float(length):.9g}")
    except (TypeError, ValueError, OverflowError):
        return None


def _follow_wntr(draft: Draft, types: Column, keys: list[Any]) -> None:
    """WNTR's graph is directed as its links were drawn, but only a pump surely passes one way."""
    if not any(link.directed for link in draft.links):
        return
    are_names = all(isinstance(key, str) for key in keys) and len(set(keys)) == len(keys)
    for row, link in enumerate(draft.links):
        link.directed = link.directed and types.cells[row] == "Pump"
        if link.name is None and are_names:
            link.name = keys[row]
    if draft.options.directed is None:
        draft.options.warnings.append(
            "this is a graph of WNTR's, so its pipes and valves are read as two-way; only the "
            "model itself or its .inp file shows the sources, and the valves that pass one way"
        )


def _read_demands(draft: Draft, demands: dict[Any, Any], labels: Mapping[Any, Hashable]) -> None:
    """topohub nests the traffic by the ids of its two nodes, which JSON turns into text."""
    by_text = {str(node): label for node, label in labels.items()}
    rows = [(str(u), row) for u, row in demands.items() if isinstance(row, dict)]
    ends = [(u, str(v)) for u, row in rows for v in row]
    if len(rows) < len(demands) or not all(u in by_text and v in by_text for u, v in ends):
        if rows:
            draft.options.warnings.append(
                "the graph's demands are not between its nodes, so they are not read as traffic"
            )
        return
    for u, row in rows:
        for v, amount in row.items():
            draft.add_traffic(by_text[u], by_text[str(v)], amount)
