"""The inside of a network: its nodes by number, and a column for each property of its links."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from netrel import _core
from netrel._base.checks import checked_flag
from netrel._base.containers import is_collection, is_hashable, listed, refuse_flags
from netrel._base.errors import InputError
from netrel._base.hints import suggestion
from netrel._base.options import either
from netrel._network.components import (
    ALL_KINDS,
    Kind,
    Link,
    Node,
    describe_component,
    describe_link,
    links_of_network,
)
from netrel._network.data import NO_DATA, NetworkData
from netrel._network.dependencies import NO_DEPENDENCIES, Dependencies, dependencies_of
from netrel._network.link_probabilities import LinkProbabilities, filled_in
from netrel._network.parse_links import parse_links
from netrel._network.parse_nodes import number_nodes
from netrel._network.positions import Positions, checked_positions
from netrel._network.rate_hints import missing_probability_advice
from netrel._probability.evaluation import ComponentProbabilities
from netrel._probability.values import Probability

_NO_LINKS: frozenset[int] = frozenset()


class NetworkColumns:
    """What a `Network` holds. Nothing but the cached graph changes once a network has them.

    Columns are stored rather than `Link` objects because they are far cheaper to make, and are what
    the core takes.

    A node's number is its position in `nodes`. A link goes by its position in `Network.links`, and
    a component by its position in `Network.components`, where the links come first. A link or an
    event that is `PERFECT` is no component, so the two positions may differ.
    """

    __slots__ = (
        "cached_graph",
        "data",
        "dependencies",
        "ends",
        "link_names",
        "link_probabilities",
        "node_numbers",
        "nodes",
        "one_way",
        "positions",
        "sources",
    )

    nodes: tuple[Hashable, ...]
    """The label of each node."""
    node_numbers: dict[Hashable, int]
    """The number of each label."""
    ends: memoryview
    """The numbers of u and v, for one link after another, packed as the core reads them."""
    link_names: dict[int, Hashable]
    """The names of the links that have one."""
    link_probabilities: LinkProbabilities
    one_way: frozenset[int]
    """The links that lead from u to v only."""
    dependencies: Dependencies
    sources: tuple[Hashable, ...]
    """The labels of the supply nodes."""
    positions: Positions
    data: NetworkData
    cached_graph: tuple[_core.Graph, bool] | None
    """What `core_graph` has built, and whether that graph holds at every age."""

    def __init__(
        self,
        links: Any,
        nodes: Any = None,
        events: Any = None,
        directed: bool = False,
        p: Any = None,
        q: Any = None,
        sources: Any = None,
        positions: Any = None,
    ) -> None:
        """Checks the arguments of `Network`, except for its data."""
        if directed is not False:
            directed = checked_flag(directed, "directed")
        has_fill = p is not None or q is not None
        labels, own, self.link_names, directions, needs = parse_links(links, directed, has_fill)
        self.node_numbers, self.ends, fallible = number_nodes(nodes, labels)
        self.nodes = tuple(self.node_numbers)
        link_count = len(labels) // 2
        self.one_way = _NO_LINKS
        if directions or directed:
            self.one_way = frozenset(
                link for link in range(link_count) if directions.get(link, directed)
            )
        self.dependencies = NO_DEPENDENCIES
        if needs or fallible or events is not None:
            self.dependencies = dependencies_of(needs, fallible, events, self.describe_link)
        self.link_probabilities = filled_in(
            own, p, q, link_count, self.describe_link, self.link_aliases
        )
        self.sources = ()
        # The default is the one empty tuple, which this test of identity skips at no cost.
        if sources is not None and sources is not self.sources:
            self.sources = tuple(self.nodes[node] for node in self.numbers_of(sources, "source"))
        self.positions = (
            {} if positions is None else checked_positions(positions, self.node_numbers)
        )
        self.data = NO_DATA
        self.cached_graph = None

    def link_count(self) -> int:
        return len(self.ends) // 2

    def failing_links(self) -> Sequence[int]:
        """The links that are components."""
        links = self.link_probabilities.components
        return range(self.link_count()) if links is None else links

    def component_count(self) -> int:
        nodes, events = self.dependencies.failing_nodes, self.dependencies.failing_events
        return len(self.failing_links()) + len(nodes) + len(events)

    def component_owners(self) -> list[tuple[Kind, int]]:
        """The kind of each component, and its position among the links, the nodes or the events."""
        nodes, events = self.dependencies.failing_nodes, self.dependencies.failing_events
        owners = zip(ALL_KINDS, (self.failing_links(), nodes, events), strict=True)
        return [(kind, position) for kind, positions in owners for position in positions]

    def numbers_of(self, given: Any, role: str) -> list[int]:
        """The numbers of the labels `given`, in order and without repeats.

        Errors call the labels by their `role`, such as "terminal".
        """
        if type(given) is list or type(given) is tuple:
            labels = given
        elif is_collection(given):
            labels = listed(given, f"{role}s")
            refuse_flags(given, f"{role}s", self.nodes)
        else:
            raise InputError(f"{role}s must be a collection of labels, such as [{given!r}, ...]")
        numbers = self.node_numbers
        try:
            return list(dict.fromkeys(map(numbers.__getitem__, labels)))
        except (KeyError, TypeError):
            unknown = next(
                label for label in labels if not is_hashable(label) or label not in numbers
            )
        if is_hashable(given) and given in numbers:
            raise InputError(
                f"{role}s must be a collection of labels, and {given!r} is a single label"
            )
        hint = suggestion(unknown, self.nodes, "nodes")
        raise InputError(f"the {role} {unknown!r} is not a node of the network{hint}")

    def labels_of(self, link: int) -> tuple[Hashable, Hashable]:
        return self.nodes[self.ends[2 * link]], self.nodes[self.ends[2 * link + 1]]

    def link_items(self) -> tuple[Link, ...]:
        """A new `Link` for each link. `Network.links` keeps them."""
        names, one_way, needs = self.link_names, self.one_way, self.dependencies.link_needs
        labels = list(map(self.nodes.__getitem__, self.ends))
        own = zip(labels[::2], labels[1::2], self.link_probabilities.as_given(), strict=True)
        return links_of_network(
            [
                {"u": u, "v": v, "p": p, "name": names.get(link)}
                | {"directed": link in one_way, "needs": needs.get(link)}
                for link, (u, v, p) in enumerate(own)
            ]
        )

    def node_items(self) -> list[Node]:
        """A `Node` for each node, whether or not it may fail."""
        fallible = self.dependencies.nodes
        return [fallible.get(number) or Node(label) for number, label in enumerate(self.nodes)]

    def event_probabilities(self) -> dict[Hashable, Probability | None]:
        return {event.name: event.p for event in self.dependencies.events}

    def given_probabilities(self) -> list[Probability | None]:
        """The `p` of each component, in a new list."""
        of_links = self.link_probabilities.as_given()
        if self.link_probabilities.components is not None:
            of_links = [of_links[link] for link in self.failing_links()]
        return of_links + [component.p for component in self.dependencies.components()]

    def has_any_probability(self) -> bool:
        return any(p is not None for p in self.given_probabilities())

    def probabilities(self, down: Iterable[int] = ()) -> ComponentProbabilities:
        """The probabilities of all components. Only those that are surely `down` may have none."""
        values = self.given_probabilities()
        for component in down:
            values[component] = 0.0
        return ComponentProbabilities(values, self.describe_component, self._advise)

    def _advise(self, component: int) -> str:
        if component >= len(self.failing_links()):
            return "give it one"
        advice = missing_probability_advice(self.data.links)
        if self.dependencies.components():
            advice += f"; if the links never fail, give {either('p=netrel.PERFECT', '--perfect')}"
        return advice

    def link_aliases(self) -> list[set[Hashable]]:
        """What the index of a Series may call each link: its name, or its ends."""
        aliases: list[set[Hashable]] = []
        for link in range(self.link_count()):
            ends = self.labels_of(link)
            reversed_ends = ends if link in self.one_way else ends[::-1]
            aliases.append({ends, reversed_ends, self.link_names.get(link, ends)})
        return aliases

    def describe_link(self, link: int) -> str:
        return describe_link(*self.labels_of(link), self.link_names.get(link))

    def describe_component(self, component: int) -> str:
        links = self.failing_links()
        if component < len(links):
            return self.describe_link(links[component])
        return describe_component(self.dependencies.components()[component - len(links)])
