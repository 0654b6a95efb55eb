"""The zones into which breakers and switches cut a network."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from netrel import _core
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._base.pickling import pickled_by_field
from netrel._network.components import Link, short_names
from netrel._network.items import ItemFinder
from netrel._network.network import Network, as_network, columns_of
from netrel._results.frames import data_frame
from netrel._results.table import Table, Tabular
from netrel._studies.protection import Protection

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.network import NetworkLike


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Zone:
    """Links and nodes that go out of service together. In a water network it is a valve segment.

    It is an item of `Zones`; the constructor is not part of the interface.

    Attributes
    ----------
    links : tuple of Link
        Its links, in the network's order.
    nodes : tuple
        The labels of its nodes, in the network's order.
    devices : tuple of (Link, node label)
        Where to open a switch or close a valve to isolate it: on that link, next to that node.

    Examples
    --------
    >>> main = Network([("a", "b"), ("b", "c")]).with_switches([(("b", "c"), "b")])
    >>> zones(main)[0].nodes
    ('a', 'b')
    """

    links: tuple[Link, ...]
    nodes: tuple[Hashable, ...]
    devices: tuple[tuple[Link, Hashable], ...]


@pickled_by_field
class Zones(Tabular, Sequence[Zone]):
    """A read-only sequence of `Zone`, in which each link and each node occurs once.

    They are in the order of their first links, and those that are a bare node come last. It prints
    the largest first. It comes from `zones`; the constructor is not part of the interface.

    Examples
    --------
    >>> len(zones(Network([("a", "b"), ("b", "c")]).with_switches([(("b", "c"), "b")])))
    2
    """

    def __init__(self, network: Network, of_links: list[int], of_nodes: list[int]) -> None:
        self._network, self._of_links, self._of_nodes = network, of_links, of_nodes

    @cached_property
    def _zones(self) -> list[Zone]:
        network, numbers = self._network, columns_of(self._network).node_numbers
        count = max(self._of_links + self._of_nodes, default=-1) + 1
        parts: list[tuple[list[Any], ...]] = [([], [], []) for _ in range(count)]
        for label, zone in zip(network.nodes, self._of_nodes, strict=True):
            parts[zone][1].append(label)
        for link, zone in zip(network.links, self._of_links, strict=True):
            parts[zone][0].append(link)
            # A device with the same zone on both sides isolates nothing.
            for end in dict.fromkeys([link.u, link.v]):
                if (beyond := self._of_nodes[numbers[end]]) != zone:
                    parts[zone][2].append((link, end))
                    parts[beyond][2].append((link, end))
        return [Zone(tuple(links), tuple(nodes), tuple(devices)) for links, nodes, devices in parts]

    @cached_property
    def _finder(self) -> ItemFinder:
        return ItemFinder(columns_of(self._network))

    def __len__(self) -> int:
        return len(self._zones)

    @overload
    def __getitem__(self, index: int) -> Zone: ...
    @overload
    def __getitem__(self, index: slice) -> list[Zone]: ...
    def __getitem__(self, index: int | slice) -> Zone | list[Zone]:
        return self._zones[index]

    def of(self, item: Any) -> Zone:
        """Find the zone that a fault of a link or a node takes out.

        Parameters
        ----------
        item : Link, link's name, pair of nodes or node label
            The link or the node.

        Returns
        -------
        Zone
            The one that holds it.

        Raises
        ------
        InputError
            If the item is unknown, or is a pair of nodes whose links lie in several zones.
        """
        kind, positions = self._finder.find(item, "Zones.of", ("link", "node"))
        numbers = {(self._of_links if kind == "link" else self._of_nodes)[i] for i in positions}
        if len(numbers) > 1:
            raise InputError(f"the links of {item!r} lie in {len(numbers)} zones: name one of them")
        return self._zones[numbers.pop()]

    def to_pandas(self) -> pd.DataFrame:
        """Give all zones as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each, with tuples of its ``links``, ``nodes`` and ``devices``. Links go by
            their names in other tables.
        """
        links = self._network.links
        names = dict(zip(links, short_names(links), strict=True))
        columns = {
            "links": [tuple(names[link] for link in zone.links) for zone in self],
            "nodes": [zone.nodes for zone in self],
            "devices": [tuple((names[link], at) for link, at in zone.devices) for zone in self],
        }
        return data_frame(columns, range(len(self)), "zone")

    def _table(self) -> Table:
        def row(number: int) -> list[object]:
            zone = self._zones[number]
            member = short_names(zone.links[:1])[0] if zone.links else f"node {zone.nodes[0]}"
            return [number, len(zone.links), len(zone.nodes), len(zone.devices), member]

        sizes = [len(zone.links) + len(zone.nodes) for zone in self]
        rows = map(row, sorted(range(len(self)), key=lambda number: -sizes[number]))
        header = ["zone", "links", "nodes", "devices", "such as"]
        return Table("The zones that a fault takes out", header, rows, len(self))


@with_shared_docs
def zones(network: NetworkLike) -> Zones:
    """Find the zones between a network's breakers and switches, and what isolates each.

    A fault takes its whole zone out of service until the repair. The devices are those of the link
    columns ``breaker``, which stands for fuses too, and ``switch``, which stands for isolation
    valves too. A standby link is a zone by itself. So is each link and each node of a network that
    has no device.

    Parameters
    ----------
    %(network)

    Returns
    -------
    Zones
        The links, nodes and devices of each zone.

    Raises
    ------
    %(InputError)

    See Also
    --------
    Network.with_switches : Add switches or valves to a network.
    outages : Find who is cut off when a zone is out.

    Examples
    --------
    >>> main = Network([Link("a", "b", name="P1"), Link("b", "c", name="P2")])
    >>> burst = zones(main.with_switches([("P1", "a"), ("P2", "c")])).of("P1")
    >>> [(pipe.name, node) for pipe, node in burst.devices]
    [('P1', 'a'), ('P2', 'c')]
    """
    network = as_network(network, with_attributes=True)
    return Zones(network, *_core.zones(Protection(network).plant()))
