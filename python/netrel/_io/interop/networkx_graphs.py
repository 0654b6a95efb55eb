"""Conversion from and to NetworkX, which is imported only when a graph is asked for."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from netrel._base.containers import frozen, is_graph, is_hashable
from netrel._base.errors import InputError
from netrel._io.columns.table import Table, columns_from
from netrel._io.data_note import NOTE, mark_data, note_for, note_in
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.graphs.conventions import WNTR_LINK_TYPES, follow_conventions
from netrel._io.graphs.own_attributes import (
    FIRST_END,
    SOURCE_RANK,
    has_devices,
    node_numbers,
    read_own_attributes,
)
from netrel._network.columns import NetworkColumns
from netrel._network.components import Component, describe_component, describe_link
from netrel._network.data import Column, values_of
from netrel._probability.values import (
    PERFECT,
    Constant,
    Fails,
    Probability,
    checked,
    float_pair,
    is_perfect,
)

if TYPE_CHECKING:
    import networkx as nx

# An edge's p and q may miss a sum of 1 by this much, which allows for rounding but not for a typo.
_SUM_TOLERANCE = 1e-12


def networkx_draft(graph: nx.Graph[Any], options: Options) -> Draft:
    """The graph's nodes and edges. Only the attributes that netrel itself writes mean anything."""
    if not is_graph(graph):
        raise InputError(f"expected a NetworkX graph, not a {type(graph).__name__}")
    names = _probability_names([data for _, _, data in graph.edges(data=True)], options)
    draft = Draft(
        options, links_of(graph, *names), list(graph), is_inspected=False, is_fill_expected=False
    )
    used = {*names, "name", "directed"}
    has_attributes = any(not used.issuperset(data) for _, _, data in graph.edges(data=True))
    if has_attributes or graph.graph or any(graph.nodes.values()):
        _add_attributes(draft, graph, used)
    return draft


def links_of(graph: nx.Graph[Any], p_name: object, q_name: object) -> list[LinkDraft]:
    is_directed, links = graph.is_directed(), []
    for u, v, data in graph.edges(data=True):
        try:
            probability = _probability(data, p_name, q_name)
        except InputError as error:
            raise InputError(f"{describe_link(u, v, data.get('name'))}: {error}") from None
        # In a directed graph, an edge is one-way unless its attribute "directed" says otherwise.
        directed = is_directed and data.get("directed")
        directed = True if directed is None else directed
        links.append(LinkDraft(u, v, probability, frozen(data.get("name")), directed))
    return links


def has_own_conventions(graph: nx.Graph[Any]) -> bool:
    """Whether a graph marks sources, or may be one of WNTR's, whose directions mean little."""
    if "sources" in graph.graph or any(SOURCE_RANK in data for data in graph.nodes.values()):
        return True
    return graph.is_directed() and all(
        str(data.get("type")) in WNTR_LINK_TYPES for _, _, data in graph.edges(data=True)
    )


def _probability_names(edges: list[dict[Any, Any]], options: Options) -> tuple[Any, Any]:
    """The attributes with p and with q: the one that the user names, or else "p" and "q"."""
    named = options.q if options.p is None else options.p
    if named is None:
        return "p", "q"
    if edges and not any(named in data for data in edges):
        present = sorted({repr(key) for data in edges for key in data})
        raise InputError(
            f"no edge has the attribute {named!r}; the edges have {', '.join(present) or 'none'}"
        )
    names, options.p, options.q = (options.p, options.q), None, None
    return names


def _add_attributes(draft: Draft, graph: nx.Graph[Any], used: set[Any]) -> None:
    of_edges = columns_from((data for _, _, data in graph.edges(data=True)))
    of_nodes = columns_from(graph.nodes.values())
    for column in of_edges:
        column.is_used = column.title in used
    links = Table(of_edges, lambda row: f"edge {row}", "edge attribute", holds_only_data=True)
    nodes = Table(of_nodes, lambda row: f"node {row}", "node attribute", holds_only_data=True)
    draft.link_tables, draft.node_tables = [links], [nodes]
    if note := note_in(graph.graph, draft.options.warnings):
        mark_data(links, note, "links")
        mark_data(nodes, note, "nodes")
    read_own_attributes(draft, nodes, note)
    # Earlier releases kept a tuple of nodes here. Any other value is the user's own, such as where
    # the data came from.
    kept = graph.graph.get("sources")
    if type(kept) is tuple and is_hashable(kept) and all(node in graph for node in kept):
        draft.sources = draft.sources or list(kept)
    keys = [edge[2] if len(edge) > 2 else None for edge in graph.edges]
    follow_conventions(draft, graph.graph, {node: node for node in graph}, keys)


def _probability(data: Mapping[Any, Any], p_name: object, q_name: object) -> Probability | None:
    """An edge's probability. If it has both p and q, they must agree."""
    p, q = data.get(p_name), data.get(q_name)
    if (is_perfect(p) and q is None) or (p is None and is_perfect(q)):
        return PERFECT
    working = None if p is None else checked(p, "p")
    failing = None if q is None else Fails(q)
    if working is None or failing is None:
        return failing or working
    if not isinstance(working, Constant) or not math.isclose(
        float_pair(working)[0] + failing.q, 1, rel_tol=_SUM_TOLERANCE
    ):
        raise InputError(f"p={p} and q={q} do not add up to 1; choose one with p='p' or q='q'")
    # The smaller of the two has the more digits.
    return failing if failing.q < 0.5 else working


def multigraph(columns: NetworkColumns) -> nx.MultiGraph[Any]:
    """The network as a NetworkX multigraph, which is directed if any link is one-way.

    A two-way link in a directed graph stays one edge, marked ``directed=False``, because two edges
    would fail independently.
    """
    import networkx as nx

    fallible: list[Component] = [*columns.dependencies.nodes.values(), *columns.dependencies.events]
    if fallible:
        raise InputError(
            f"{describe_component(fallible[0])} may fail, which a NetworkX graph would not "
            "tell netrel; build the graph from .nodes and .links if that does not matter"
        )
    if None in columns.node_numbers:
        raise InputError("the node None cannot be converted: NetworkX forbids that label")
    graph: nx.MultiGraph[Any] = nx.MultiDiGraph() if columns.one_way else nx.MultiGraph()
    note, own_numbers = note_for(columns), node_numbers(columns)
    if any(columns.data):
        graph.graph[NOTE] = json.dumps(note)
    rows = _rows_of(columns.data.nodes, note["nodes"], len(columns.nodes))
    for label, data in zip(columns.nodes, rows, strict=True):
        data.update(zip("xy", columns.positions.get(label, ()), strict=False))
        data |= {attribute: numbers.get(label) for attribute, numbers in own_numbers.items()}
        graph.add_node(label)
        graph.nodes[label].update(_without_gaps(data))
    marks_first_ends = not columns.one_way and has_devices(columns)
    rows = _rows_of(columns.data.links, note["links"], columns.link_count())
    for link, data in zip(columns.link_items(), rows, strict=True):
        own: dict[str, Any] = {"q": link.p.q} if isinstance(link.p, Fails) else {"p": link.p}
        own["name"] = link.name
        own["directed"] = False if columns.one_way and not link.directed else None
        if marks_first_ends:
            own[FIRST_END] = columns.node_numbers[link.u]
        graph.add_edge(link.u, link.v, **_without_gaps(own | data))
    return graph


def _rows_of(data: dict[str, Column], names: dict[str, str], count: int) -> list[dict[str, Any]]:
    values = {attribute: values_of(data[name]) for attribute, name in names.items()}
    return [{attribute: values[attribute][row] for attribute in values} for row in range(count)]


def _without_gaps(attributes: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if value is not None}
