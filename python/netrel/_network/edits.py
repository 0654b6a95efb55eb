"""Edits of a network. Each takes its columns and returns new ones, and `editing` documents them."""

from collections.abc import Hashable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any

from netrel._base.containers import (
    as_dict,
    is_collection,
    is_default_index,
    is_frame,
    is_series,
    listed,
)
from netrel._base.errors import InputError
from netrel._network.columns import NetworkColumns
from netrel._network.components import ALL_KINDS, Kind, Link, Node
from netrel._network.conditions import Condition, Need, k_of, with_events
from netrel._network.data import NetworkData, as_column, selected, values_of
from netrel._network.items import ItemFinder, positions_by_kind
from netrel._network.link_probabilities import LinkProbabilities
from netrel._network.parse_data import updated_data
from netrel._probability.values import Probability, checked

OPPOSITE_PLACES = {"from": "to", "to": "from", "both": "both"}
"""Where on a link a breaker or a switch may sit, and what that is with the ends exchanged."""


def with_data(columns: NetworkColumns, data: NetworkData) -> NetworkColumns:
    edited = copy(columns)
    edited.data = data
    return edited


def with_probabilities(columns: NetworkColumns, probabilities: Any) -> NetworkColumns:
    if is_series(probabilities) and len(probabilities) and is_default_index(probabilities.index):
        raise InputError("probabilities is a Series that only counts its rows: index it by items")
    if (given := as_dict(probabilities, "probabilities")) is None:
        kind = type(probabilities).__name__
        raise InputError(f"probabilities must map items to their values, and cannot be a {kind}")
    finder = ItemFinder(columns)
    changes: dict[Kind, dict[int, Probability | None]] = {kind: {} for kind in ALL_KINDS}
    for item, p in given.items():
        kind, positions = finder.find(item, "probabilities", ALL_KINDS)
        changes[kind] |= dict.fromkeys(positions, None if p is None else checked(p, f"{item!r}: p"))
    return with_probabilities_at(columns, changes)


def with_probabilities_at(
    columns: NetworkColumns, changes: Mapping[Kind, Mapping[int, Probability | None]]
) -> NetworkColumns:
    """Set checked probabilities, which are given by the kind and the position of their owners."""
    on_links, on_nodes, on_events = (changes.get(kind, {}) for kind in ALL_KINDS)
    if on_nodes or on_events:
        nodes = columns.node_items()
        for number, p in on_nodes.items():
            nodes[number] = replace(nodes[number], p=p)
        events = {
            event.name: on_events.get(position, event.p)
            for position, event in enumerate(columns.dependencies.events)
        }
        columns = rebuilt(columns, columns.link_items(), nodes, events)
    values = list(columns.link_probabilities.as_given())
    for position, p in on_links.items():
        values[position] = p
    edited = copy(columns)
    edited.link_probabilities, edited.cached_graph = LinkProbabilities.of(values), None
    return edited


def rebuilt(
    columns: NetworkColumns,
    links: Iterable[Link],
    nodes: list[Node],
    events: Mapping[Hashable, Probability | None],
) -> NetworkColumns:
    """New columns of these parts, with the sources and positions of the nodes that remain.

    The data is taken over as it is, so a caller who adds or removes anything must replace it.
    """
    labels = {node.label for node in nodes}
    sources = [label for label in columns.sources if label in labels]
    positions = {label: point for label, point in columns.positions.items() if label in labels}
    edited = NetworkColumns(
        list(links), nodes, events or None, sources=sources, positions=positions
    )
    edited.data = columns.data
    return edited


def with_needs_on(
    columns: NetworkColumns,
    events: Mapping[Hashable, Probability | None],
    needed: Mapping[tuple[Kind, int], Iterable[Hashable]],
) -> NetworkColumns:
    """Add `events`. Each key of `needed` is a link, a node or an old event that needs some of them.

    An event needs nothing itself, so whatever needs it takes that over.
    """
    extended: dict[Need, Need] = {None: None}
    for position, need in enumerate(columns.dependencies.conditions):
        if isinstance(need, Condition):
            extended[need] = k_of(need.k, *(extended[part] for part in need.inputs))
        else:
            extended[need] = with_events(need, needed.get(("event", position), ()))

    def needs(item: Link | Node, kind: Kind, position: int) -> Need:
        return with_events(extended[item.needs], needed.get((kind, position), ()))

    links, nodes = enumerate(columns.link_items()), enumerate(columns.node_items())
    return rebuilt(
        columns,
        [replace(link, needs=needs(link, "link", position)) for position, link in links],
        [replace(node, needs=needs(node, "node", number)) for number, node in nodes],
        {**columns.event_probabilities(), **events},
    )


def with_links(columns: NetworkColumns, links: Any, data: Any) -> NetworkColumns:
    events = columns.event_probabilities()
    added = NetworkColumns(links, events=events)
    added.data = updated_data(added, data, None, None, None)
    edited = rebuilt(
        columns, columns.link_items() + added.link_items(), columns.node_items(), events
    )
    new_nodes = [None] * (len(edited.nodes) - len(columns.nodes))
    old, new = columns.data, added.data
    edited.data = old._replace(
        links={
            name: as_column(_link_values(columns, name) + _link_values(added, name))
            for name in old.links | new.links
        },
        nodes={name: as_column(values_of(old.nodes[name]) + new_nodes) for name in old.nodes},
        units=new.units | old.units,
    )
    return edited


def _link_values(columns: NetworkColumns, name: str) -> list[Any]:
    """The values of a link column, which are all missing if there is no such column."""
    column = columns.data.links.get(name)
    return [None] * columns.link_count() if column is None else values_of(column)


def without(columns: NetworkColumns, items: Any) -> NetworkColumns:
    found = positions_by_kind(ItemFinder(columns).find_all(items, "items"))
    out = {kind: set(positions) for kind, positions in found.items()}

    needs = needs_that_can_hold(columns, out["event"])
    nodes = {
        number: node if node.needs is None else replace(node, needs=needs[node.needs])
        for number, node in enumerate(columns.node_items())
        if number not in out["node"] and node.needs in needs
    }
    labels = {node.label for node in nodes.values()}
    links = {
        position: link if link.needs is None else replace(link, needs=needs[link.needs])
        for position, link in enumerate(columns.link_items())
        if position not in out["link"] and link.needs in needs and {link.u, link.v} <= labels
    }
    events = {name: p for name, p in columns.event_probabilities().items() if name in needs}
    edited, data = rebuilt(columns, links.values(), list(nodes.values()), events), columns.data
    edited.data = data._replace(
        links=selected(data.links, list(links)),
        nodes=selected(data.nodes, list(nodes)),
        traffic={pair: amount for pair, amount in data.traffic.items() if labels.issuperset(pair)},
    )
    return edited


def needs_that_can_hold(columns: NetworkColumns, events_down: set[int]) -> dict[Need, Need]:
    """What each need comes to when these events are down. One that can no longer hold is absent.

    An input that never holds counts nothing towards a condition's k, so it is simply left out.
    Conditions are listed after their inputs, so one pass settles all.
    """
    remaining: dict[Need, Need] = {None: None}
    for position, need in enumerate(columns.dependencies.conditions):
        if isinstance(need, Condition):
            inputs = [remaining[part] for part in need.inputs if part in remaining]
            if len(inputs) >= need.k:
                remaining[need] = k_of(need.k, *inputs)
        elif position not in events_down:
            remaining[need] = need
    return remaining


def with_switches(columns: NetworkColumns, pairs: Any) -> NetworkColumns:
    finder, places = ItemFinder(columns), _link_values(columns, "switch")
    for item, node in _switch_pairs(pairs):
        (number,) = columns.numbers_of([node], "switch's node")
        for link in finder.find(item, "pairs", ("link",)).positions:
            places[link] = _with_switch_at(columns, link, number, places[link])
    return with_data(columns, updated_data(columns, {"switch": places}, None, None, None))


def _switch_pairs(pairs: Any) -> list[list[Any]]:
    if is_frame(pairs):
        if not {"link", "node"} <= set(pairs.columns):
            raise InputError("a DataFrame of switches must have the columns 'link' and 'node'")
        pairs = zip(pairs["link"].tolist(), pairs["node"].tolist(), strict=True)
    if not is_collection(pairs):
        raise InputError(f"pairs must be a collection of (link, node) items, not {pairs!r}")
    found = []
    for pair in pairs.items() if isinstance(pairs, Mapping) else pairs:
        found.append(listed(pair, "a pair") if is_collection(pair) else [])
        if len(found[-1]) != 2:
            raise InputError(f"pairs must hold (link, node) items, and {pair!r} is not one")
    return found


def _with_switch_at(columns: NetworkColumns, link: int, node: int, place: object) -> str:
    """Where a link has switches once it gets one at `node`, beside those at its `place`."""
    u, v = columns.ends[2 * link : 2 * link + 2]
    if node not in (u, v):
        raise InputError(
            f"a switch at {columns.nodes[node]!r} is at neither end of "
            f"{columns.describe_link(link)}"
        )
    if place is not None and not (isinstance(place, str) and place in OPPOSITE_PLACES):
        raise InputError(
            f"the switch of {columns.describe_link(link)} is {place!r}, not 'from', 'to' or 'both'"
        )
    new = "both" if u == v else "from" if node == u else "to"
    return new if place in (None, new) else "both"
