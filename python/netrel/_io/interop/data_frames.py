"""Link tables and node tables as pandas data frames. pandas is imported only to make a frame."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from netrel._base.checks import check_choice
from netrel._base.containers import (
    check_order,
    index_holds_labels,
    is_default_index,
    is_frame,
    is_missing,
    is_series,
)
from netrel._base.errors import InputError
from netrel._io.columns.table import Column, Table
from netrel._io.data_note import NOTE, mark_data, note_for, note_in
from netrel._io.draft import Draft, Options
from netrel._io.graphs.own_attributes import (
    NODE_NUMBER,
    SOURCE_RANK,
    node_numbers,
    read_own_attributes,
)
from netrel._io.probability_fields import NODE_TITLES, probability_fields
from netrel._io.tables.link_table import links_draft
from netrel._network.columns import NetworkColumns
from netrel._network.components import describe_component
from netrel._network.meanings import is_title_of_key, likeliest_end_names

if TYPE_CHECKING:
    import pandas as pd

_LABELS_TITLE = "node"


def frame_draft(frame: Any, options: Options) -> Draft:
    """The links in a data frame's rows."""
    if not is_frame(frame):
        raise InputError(f"expected a pandas DataFrame, not a {type(frame).__name__}")
    for form, fill in options.fill.items():
        if is_series(fill):
            # The index of a Series refers to the frame's rows, so it must not order them
            # differently.
            if not fill.index.equals(frame.index):
                check_order(fill.index, form, [{label} for label in frame.index])
            options.fill[form] = fill.tolist()
    draft = links_draft([(frame_table(frame, "links"), len(frame))], options)
    nodes: Any = options.node_table
    note = note_in(frame.attrs, options.warnings)
    if is_frame(nodes) and NOTE in nodes.attrs and _LABELS_TITLE in nodes:
        # netrel's own table of nodes keeps their order, and those that have no link.
        draft.nodes = nodes[_LABELS_TITLE].tolist()
        own = [title for title in (SOURCE_RANK, NODE_NUMBER) if title in nodes]
        read_own_attributes(draft, frame_table(nodes[own], "nodes"), note)
        options.node_table = nodes.drop(columns=own)
    elif note is not None:
        draft.restore_units(note["units"])
        if note["traffic"]:
            options.warnings.append(
                "the traffic is left out; pass to_pandas('nodes') as node_table"
            )
    return draft


def frame_table(frame: Any, part: str, *, with_index: bool = False) -> Table:
    """The table of a frame about "links" or "nodes". `with_index` lets its index be a key."""
    labels = frame.index.tolist()
    named_columns = [(str(title), values) for title, values in frame.items()]
    if with_index and _index_may_hold_keys(frame, part):
        titles = {title for title, _ in named_columns}
        levels = [
            (title if isinstance(title, str) else "", frame.index.get_level_values(level))
            for level, title in enumerate(frame.index.names)
        ]
        named_columns = [level for level in levels if level[0] not in titles] + named_columns
    # The frame is read by columns, because a row of integers and floats would become all floats.
    columns = [Column(title, _cells(values)) for title, values in named_columns]
    table = Table(columns, lambda row: f"row {labels[row]!r}")
    if note := note_in(frame.attrs, []):
        present = {attribute: name for attribute, name in note[part].items() if attribute in frame}
        mark_data(table, note | {part: present}, part)
    return table


def _index_may_hold_keys(frame: Any, part: str) -> bool:
    """Whether to read a frame's index. Unnamed whole numbers count only if no title is a key's."""
    if index_holds_labels(frame.index):
        return True
    titles = list(map(str, frame.columns))
    has_key = likeliest_end_names(titles) or any(is_title_of_key(title, part) for title in titles)
    return not has_key and (part == "nodes" or not is_default_index(frame.index))


def _cells(values: Any) -> dict[int, Any]:
    pairs = enumerate(zip(values.tolist(), values.isna(), strict=True))
    return {row: value for row, (value, is_gap) in pairs if not is_gap and not _is_blank(value)}


def _is_blank(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    # `isna` misses a masked value. Plain numbers are common, and need no such test.
    return type(value) is not float and type(value) is not int and is_missing(value)


def frame_of(columns: NetworkColumns, part: str) -> pd.DataFrame:
    """A frame with a row for each of the network's "links", or each of its "nodes"."""
    import pandas as pd

    check_choice(part, ("links", "nodes"), "on")
    if events := columns.dependencies.events:
        raise InputError(
            f"a frame cannot hold {describe_component(events[0])}; "
            "build one from .links and .link_data if that does not matter"
        )
    rows = _link_rows(columns) if part == "links" else _node_rows(columns)
    keys = ["source", "target"] if part == "links" else [_LABELS_TITLE]
    titles = dict.fromkeys([*keys, *(key for row in rows for key in row if row[key] is not None)])
    series = {}
    for title in titles:
        values = [row.get(title) for row in rows]
        # Left alone, pandas would turn the labels 1 and 2.5, or 1 and a gap, into floats.
        kinds = set(map(type, values))
        is_plain = len(kinds) == 1 or kinds <= {float, type(None)}
        series[title] = pd.Series(values, dtype=None if is_plain else object)
    note, data = note_for(columns), getattr(columns.data, part)
    frame = pd.DataFrame(series | {title: data[name] for title, name in note[part].items()})
    # pandas copies `attrs` in every operation, which is cheap only for text.
    frame.attrs[NOTE] = json.dumps(note)
    return frame


def _link_rows(columns: NetworkColumns) -> list[dict[str, Any]]:
    return [
        {
            "source": link.u,
            "target": link.v,
            **probability_fields(link.p),
            "name": link.name,
            "directed": link.directed if columns.one_way else None,
        }
        for link in columns.link_items()
    ]


def _node_rows(columns: NetworkColumns) -> list[dict[str, Any]]:
    sources, own_numbers = set(columns.sources), node_numbers(columns)
    if len(sources) < 2:
        del own_numbers[SOURCE_RANK]
    return [
        {
            _LABELS_TITLE: node.label,
            **{NODE_TITLES.get(key, key): p for key, p in probability_fields(node.p).items()},
            "source": node.label in sources if sources else None,
            **dict(zip("xy", columns.positions.get(node.label, ()), strict=False)),
            **{title: numbers.get(node.label) for title, numbers in own_numbers.items()},
        }
        for node in columns.node_items()
    ]
