"""The definition of what a fault takes out and whom that cuts off, written for reading."""

from collections.abc import Hashable, Iterable, Set
from typing import Any, TypeAlias

from netrel._base.containers import is_collection, listed
from netrel._base.errors import InputError
from netrel._network.components import ALL_KINDS, Component, Event, Link, Node, describe_component
from netrel._network.conditions import Condition, Need
from netrel._network.data import values_of
from netrel._network.items import ItemFinder
from netrel._network.network import Network, columns_of
from netrel.reference._consumers import Consumer

End: TypeAlias = tuple[int, str]
"""A link, and "from" or "to" for one of its ends."""

_SIDES = {"from": ["from"], "to": ["to"], "both": ["from", "to"]}


class Faults:
    """Which consumers are not served while some components are down.

    Links, nodes and events go by their positions in `items`, and consumers by theirs in the list.
    What is no component is an item all the same, since it can be in a zone or be out. The items of
    `out` are down in every state.
    """

    def __init__(self, network: Network, consumers: list[Consumer], out: Any = None) -> None:
        self._links, self._consumers = network.links, consumers
        nodes = columns_of(network).node_items()
        self._links_and_nodes: list[Link | Node] = [*network.links, *nodes]
        events = [Event(name, p) for name, p in network.events.items()]
        self.items: list[Component] = [*self._links_and_nodes, *events]
        self._nodes = {label: i for i, label in enumerate(network.nodes, len(self._links))}
        self._events = {event.name: i for i, event in enumerate(events, len(self._links_and_nodes))}
        self.out = set() if out is None else self._named_by(out, network)
        self.breakers, self.switches = _devices(network, "breaker"), _devices(network, "switch")
        self.standby = _standby_links(network)
        self.zones = self._zones_between(self.breakers | self.switches, self.standby)
        """The zones between devices of either kind."""

    def unserved_until_repair(self, down: Set[int]) -> set[int]:
        """Stage 2: each fault takes out its zone, and the standby links are in use."""
        return self._unserved(self._taken_out(self.zones, down))

    def unserved_only_while_switching(self, component: int, down: Set[int]) -> set[int]:
        """Stage 1: who is cut off when `component` fails, and is served again after switching.

        The faults of those that are `down` already have been isolated, so no new fault spreads
        through their zones.
        """
        idle = self._taken_out(self.zones, down) | self.standby
        breaker_zones = self._zones_between(self.breakers or self.switches, idle)
        tripped = self._taken_out(breaker_zones, down | {component})
        interrupted = self._unserved(idle | tripped) - self._unserved(idle)
        return interrupted - self.unserved_until_repair(down | {component})

    def _zones_between(self, devices: Set[End], apart: Set[int]) -> list[set[int]]:
        """Group the links and nodes that touch with no device between them.

        Those `apart` stay alone. So do all if there is no device, since the network then says
        nothing of its protection.
        """
        zones = [{item} for item in range(len(self._links_and_nodes))]
        for link, ends in enumerate(self._links if devices else ()):
            for side, node in (("from", self._nodes[ends.u]), ("to", self._nodes[ends.v])):
                if (link, side) not in devices and link not in apart and node not in apart:
                    joined = {item for zone in zones if zone & {link, node} for item in zone}
                    zones = [*(zone for zone in zones if not zone & joined), joined]
        return zones

    def _taken_out(self, zones: list[set[int]], down: Set[int]) -> set[int]:
        """The links and nodes of every zone that has a fault."""
        down = down | self.out
        faulty = {
            position
            for position, item in enumerate(self._links_and_nodes)
            if position in down or not self._holds(item.needs, down)
        }
        return {item for zone in zones if zone & faulty for item in zone}

    def _holds(self, need: Need, down: Set[int]) -> bool:
        if isinstance(need, Condition):
            return sum(self._holds(part, down) for part in need.inputs) >= need.k
        return need is None or self._events[need] not in down

    def _unserved(self, dead: Set[int]) -> set[int]:
        """The consumers that are cut off without the `dead` links and nodes."""
        successors: dict[Hashable, list[Hashable]] = {
            label: [] for label, node in self._nodes.items() if node not in dead
        }
        for position, link in enumerate(self._links):
            if position not in dead and link.u in successors and link.v in successors:
                successors[link.u].append(link.v)
                if not link.directed:
                    successors[link.v].append(link.u)
        starts = {consumer.origins for consumer in self._consumers}
        reached = {origins: _reached_from(origins, successors) for origins in starts}
        return {
            position
            for position, consumer in enumerate(self._consumers)
            if consumer.target not in reached[consumer.origins]
        }

    def _named_by(self, out: Any, network: Network) -> set[int]:
        if not is_collection(out):
            raise InputError(f"out must be a collection of items, such as [{out!r}]")
        finder = ItemFinder(columns_of(network))
        first = {"link": 0, "node": len(self._links), "event": len(self._links_and_nodes)}
        found = (finder.find(item, "out", ALL_KINDS) for item in listed(out, "out"))
        return {first[kind] + position for kind, positions in found for position in positions}


def _reached_from(
    origins: Iterable[Hashable], successors: dict[Hashable, list[Hashable]]
) -> set[Hashable]:
    """The nodes to which a path leads. Only the nodes that work are keys of `successors`."""
    reached: set[Hashable] = set()
    pending = [origin for origin in origins if origin in successors]
    while pending:
        node = pending.pop()
        if node not in reached:
            reached.add(node)
            pending += successors[node]
    return reached


def _devices(network: Network, kind: str) -> set[End]:
    """The ends at which there is a device of the `kind` "breaker" or "switch"."""
    places = _link_column(network, kind, list(_SIDES))
    return {(link, side) for link, place in places.items() for side in _SIDES[place]}


def _standby_links(network: Network) -> set[int]:
    flags = _link_column(network, "standby", [True, False])
    return {link for link, is_standby in flags.items() if is_standby}


def _link_column(network: Network, name: str, choices: list[Any]) -> dict[int, Any]:
    """The values that the links have in the column `name`, which must be among the `choices`."""
    values = values_of(network.link_data[name]) if name in network.link_data else []
    given = {link: value for link, value in enumerate(values) if value is not None}
    for link, value in given.items():
        if value not in choices:
            raise InputError(
                f"the {name} of {describe_component(network.links[link])} is {value!r}, and must "
                f"be one of {', '.join(map(repr, choices))}"
            )
    return given
