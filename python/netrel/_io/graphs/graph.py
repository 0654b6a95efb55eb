"""What GML, GraphML and node-link JSON share: nodes and edges with named attributes."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from netrel._base.containers import is_hashable
from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.columns.cells import Numeral
from netrel._io.columns.table import Column, Table, columns_from, no_such_column
from netrel._io.data_note import mark_data, note_in
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.graphs.conventions import follow_conventions
from netrel._io.graphs.own_attributes import read_own_attributes


@dataclass
class Vertex:
    """A node as the file has it. `place` says where, for messages."""

    place: str
    id: Hashable
    attributes: dict[str, Any] = field(default_factory=dict)
    is_group: bool = False
    """Whether it is a box that an editor draws around other nodes."""


@dataclass
class Edge:
    """A link as the file has it, between the ids of two vertices."""

    place: str
    source: Hashable
    target: Hashable
    directed: bool
    attributes: dict[str, Any] = field(default_factory=dict)
    key: Hashable = None
    """What tells it from its parallel edges."""
    arrowheads: tuple[bool, bool] | None = None
    """Whether an editor has drawn one at its source and at its target."""


def graph_draft(
    vertices: list[Vertex],
    edges: list[Edge],
    attributes: dict[str, Any],
    options: Options,
    *,
    label: str | None,
) -> Draft:
    """Interpret the vertices, the edges and the own `attributes` of a graph as a network.

    `label` is the attribute that names nodes in this format, unless the options name another.
    """
    if options.link_table is None:
        options.refuse("ends", "a graph file")
    if not vertices and not edges:
        raise InputError("the graph has no nodes")
    vertices = _without_group_boxes(vertices, edges, options)
    link_table, node_table = _table(edges, "edge attribute"), _table(vertices, "node attribute")
    if note := note_in(attributes, options.warnings):
        mark_data(link_table, note, "links")
        mark_data(node_table, note, "nodes")
    labels = _labels(vertices, _label_column(node_table, options.label, label))
    links = []
    for edge in edges:
        for end in (edge.source, edge.target):
            if not is_hashable(end) or end not in labels:
                raise InputError(
                    f"{edge.place}: an edge ends at {end!r}, which is the id of no node"
                )
        links.append(LinkDraft(labels[edge.source], labels[edge.target], directed=edge.directed))
    draft = Draft(options, links, list(labels.values()))
    draft.link_tables, draft.node_tables = [link_table], [node_table]
    read_own_attributes(draft, node_table, note)
    _follow_arrowheads(draft, edges)
    follow_conventions(draft, attributes, labels, [edge.key for edge in edges])
    return draft


def _table(owners: list[Vertex] | list[Edge], noun: str) -> Table:
    places = [owner.place for owner in owners]
    return Table(columns_from(owner.attributes for owner in owners), places.__getitem__, noun)


def _without_group_boxes(
    vertices: list[Vertex], edges: list[Edge], options: Options
) -> list[Vertex]:
    """Leave out each box that has no edge, which would count as a node that is always cut off."""
    ends = {end for edge in edges for end in (edge.source, edge.target) if is_hashable(end)}
    kept = [vertex for vertex in vertices if not vertex.is_group or vertex.id in ends]
    if left_out := len(vertices) - len(kept):
        options.warnings.append(f"{left_out} of the nodes only group others, and are left out")
    return kept


def _label_column(table: Table, chosen: str | None, usual: str | None) -> Column | None:
    """The attribute that is `chosen` to name the nodes, or else the `usual` one, if any."""
    if chosen is None:
        matches = [
            column
            for column in table.columns
            if column.title.casefold() == usual and not column.is_plain_data
        ]
        return min(matches, key=lambda column: column.title != usual, default=None)
    if chosen == "id":
        return None
    if (column := table.called(chosen)) is None:
        raise no_such_column(chosen, table.noun, table.columns)
    return column


def _labels(vertices: list[Vertex], column: Column | None) -> dict[Hashable, Hashable]:
    """The label for each id.

    Nodes that share a name must not merge, so each becomes "name#id". One without a name keeps its
    id.
    """
    names = (
        [None] * len(vertices) if column is None else map(column.cells.get, range(len(vertices)))
    )
    named = [
        (vertex, str(name) if isinstance(name, Numeral) else name)
        for vertex, name in zip(vertices, names, strict=True)
    ]
    for vertex, name in named:
        if not is_hashable((vertex.id, name)):
            raise InputError(f"{vertex.place}: a node's id and label must be text or numbers")
    counts = Counter(vertex.id if name is None else name for vertex, name in named)
    labels: dict[Hashable, Hashable] = {}
    taken = set()
    for vertex, name in named:
        if vertex.id in labels:
            raise InputError(f"{vertex.place}: two nodes have the id {vertex.id!r}")
        label = vertex.id if name is None else name if counts[name] == 1 else f"{name}#{vertex.id}"
        if label in taken:
            raise InputError(
                f"{vertex.place}: two nodes would be called {label!r}; set {option('label', 'id')}"
            )
        labels[vertex.id] = label
        taken.add(label)
    if column is not None:
        column.is_used = True
    return labels


def _follow_arrowheads(draft: Draft, edges: list[Edge]) -> None:
    """The editor yEd calls every graph directed, so only the drawing shows what was meant."""
    changed = 0
    for row, edge in enumerate(edges):
        if edge.directed and edge.arrowheads not in (None, (False, True)):
            changed += 1
            if edge.arrowheads == (True, False):
                draft.backward_links.add(row)
            else:
                draft.links[row].directed = False
    if changed and draft.options.directed is None:
        draft.options.warnings.append(
            f"the graph is directed, but {changed} of its edges have no arrowhead, two, or one at "
            f"the source, and are read as they are drawn; set {option('directed', True)} if not"
        )
