"""Finding what a user means by an item: a component, a link's name, a pair of nodes or a label."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from netrel._base.containers import (
    has_values,
    is_collection,
    is_hashable,
    is_tabular,
    listed,
    refuse_flags,
)
from netrel._base.errors import InputError
from netrel._base.hints import near_miss
from netrel._network.components import ALL_KINDS, Event, Kind, Link, Node

if TYPE_CHECKING:
    from netrel._network.columns import NetworkColumns

_WAYS_TO_NAME = {
    "link": "link, link's name, pair of linked nodes",
    "node": "node",
    "event": "event",
}


class Found(NamedTuple):
    kind: Kind
    positions: list[int]
    """The positions of the links, the number of the node, or the position of the event."""


def positions_by_kind(places: Iterable[Found]) -> dict[Kind, list[int]]:
    """The positions of all links among the `places`, of all nodes, and of all events."""
    positions: dict[Kind, list[int]] = {kind: [] for kind in ALL_KINDS}
    for kind, own in places:
        positions[kind] += own
    return positions


def component_positions(columns: NetworkColumns, places: Iterable[Found]) -> list[int]:
    """The positions of the `places` in `Network.components`. What is no component has none."""
    named = {(kind, position) for kind, positions in places for position in positions}
    owners = columns.component_owners() if named else []
    return [component for component, owner in enumerate(owners) if owner in named]


class ItemFinder:
    """Looks items up in one network. Each index is built when it is first needed."""

    def __init__(self, columns: NetworkColumns) -> None:
        self._columns = columns

    def find(self, item: Any, where: str, kinds: tuple[Kind, ...]) -> Found:
        """What `item` stands for among these `kinds`. It must have exactly one meaning.

        Errors say `where` the item was given, as in "the group 'duct'".
        """
        meanings = self.meanings(item, kinds)
        if len(meanings) == 1:
            return meanings[0]
        if meanings:
            raise InputError(
                f"{item!r} in {where} has several meanings: "
                "give an item of network.links, or Node(label)"
            )
        if isinstance(item, Link) and "link" in kinds and (item.u, item.v) in self._pairs:
            raise InputError(
                f"{item!r} in {where} is no link of the network, whose links between those nodes "
                "differ from it: give its name, or an item of this network's links"
            )
        ways = " or ".join(", ".join(_WAYS_TO_NAME[kind] for kind in kinds).rsplit(", ", 1))
        known = [name for kind in kinds for name in self._by_name(kind)]
        raise InputError(f"{item!r} in {where} is no {ways} of the network{near_miss(item, known)}")

    def find_all(self, items: Any, where: str) -> list[Found]:
        """What each of the `items` that are out stands for. `where` is the argument's name."""
        if not is_collection(items):
            raise InputError(f"{where} must be a collection, such as [{items!r}]")
        if has_values(items):
            kind = type(items).__name__
            raise InputError(f"{where} must list what is out, and cannot be a {kind}")
        if type(items) is tuple and self.meanings(items, ALL_KINDS):
            raise InputError(
                f"{where} must be a collection, and {items!r} is one item: put it in a list"
            )
        labels = self._columns.nodes
        refuse_flags(items, where, labels)
        items = listed(items, where)
        if any(type(item) is bool for item in items) and bool not in map(type, labels):
            raise InputError(f"{where} holds True or False, but must list what is out")
        return [self.find(item, where, ALL_KINDS) for item in items]

    def meanings(self, item: Any, kinds: tuple[Kind, ...]) -> list[Found]:
        """Everything among these `kinds` that `item` could stand for."""
        found: list[tuple[Kind, list[int] | None]] = []
        if isinstance(item, Link):
            found = [("link", self._links.get(item))]
        elif isinstance(item, Node):
            found = [("node", self._nodes.get(item.label))]
        elif isinstance(item, Event):
            found = [("event", self._events.get(item.name))]
        else:
            is_row = isinstance(item, list) or (is_tabular(item) and is_collection(item))
            key = tuple(listed(item, "an item")) if is_row else item
            if is_hashable(key):
                found = [(kind, self._by_name(kind).get(key)) for kind in kinds]
                found += [("link", self._pairs.get(key))] if isinstance(key, tuple) else []
        return [Found(kind, positions) for kind, positions in found if positions and kind in kinds]

    def _by_name(self, kind: Kind) -> dict[Hashable, list[int]]:
        return self._names if kind == "link" else self._nodes if kind == "node" else self._events

    @cached_property
    def _links(self) -> dict[Hashable, list[int]]:
        return {link: [position] for position, link in enumerate(self._columns.link_items())}

    @cached_property
    def _nodes(self) -> dict[Hashable, list[int]]:
        return {label: [number] for label, number in self._columns.node_numbers.items()}

    @cached_property
    def _events(self) -> dict[Hashable, list[int]]:
        events = self._columns.dependencies.events
        return {event.name: [position] for position, event in enumerate(events)}

    @cached_property
    def _names(self) -> dict[Hashable, list[int]]:
        names = defaultdict(list)
        for position, name in self._columns.link_names.items():
            names[name].append(position)
        return dict(names)

    @cached_property
    def _pairs(self) -> dict[Hashable, list[int]]:
        pairs: dict[Hashable, list[int]] = defaultdict(list)
        for position in range(self._columns.link_count()):
            u, v = self._columns.labels_of(position)
            for pair in {(u, v), (v, u)}:
                pairs[pair].append(position)
        return dict(pairs)
