"""Which devices a network really has, and which of them isolate a fault.

A zone also ends where there is no device: at a standby link, and everywhere in a network that names
none. Nobody must be sent to operate those, so the map and the command both tell them apart.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple, TypeAlias

from netrel._network.components import Link, Node
from netrel._network.data import DEVICES, values_of
from netrel._network.edits import needs_that_can_hold
from netrel._network.items import Found, positions_by_kind
from netrel._network.network import Network, columns_of
from netrel._studies.zones import Zone, Zones

Place: TypeAlias = tuple[Link, Hashable]
"""A link, and the node at one of its ends."""


class Isolation(NamedTuple):
    """The zones that some faults take out, what is in them, and the places where they end."""

    zones: list[Zone]
    links: list[Link]
    nodes: list[Hashable]
    border: list[Place]


def isolation_of(network: Network, zones: Zones, out: list[Found]) -> Isolation:
    """What must be isolated for the items that are `out`, and for all that needs such an event."""
    columns, positions = columns_of(network), positions_by_kind(out)
    can_hold = needs_that_can_hold(columns, set(positions["event"]))
    parts: list[Link | Node] = [*network.links, *columns.node_items()]
    named = {*positions["link"], *(len(network.links) + node for node in positions["node"])}
    faulty = [part for at, part in enumerate(parts) if at in named or part.needs not in can_hold]
    hit = list(dict.fromkeys(map(zones.of, faulty)))
    # A device borders on two zones. If both are out, it comes up twice and may stay as it is.
    borders = Counter(place for zone in hit for place in zone.devices)
    return Isolation(
        hit,
        [link for zone in hit for link in zone.links],
        [node for zone in hit for node in zone.nodes],
        [place for place, count in borders.items() if count == 1],
    )


def real_devices(network: Network, kinds: Iterable[str] = DEVICES) -> set[Place]:
    """Where the network's own columns put a device of these `kinds`. A study has checked them."""
    return {
        (link, node)
        for kind in kinds
        for link, place in _column(network, kind)
        for end, node in (("from", link.u), ("to", link.v))
        if place in (end, "both")
    }


def standby_links(network: Network) -> list[Link]:
    # A plain map has not checked this column, which may hold anything.
    flags = _column(network, "standby")
    return [link for link, flag in flags if isinstance(flag, int | float) and flag == 1]


def _column(network: Network, name: str) -> Iterable[tuple[Link, object]]:
    data = columns_of(network).data.links
    return zip(network.links, values_of(data[name]), strict=True) if name in data else ()
