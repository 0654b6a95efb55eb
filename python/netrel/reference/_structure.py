"""The definition of a working network, written for reading and not for speed."""

from collections.abc import Hashable, Iterable, Set

from netrel._network.components import Event, Link, Node
from netrel._network.conditions import Condition, Need
from netrel._network.network import Network, columns_of
from netrel._network.question import Question


class Structure:
    """The structure function: whether the network works, given which components are up.

    Components go by their positions in `network.components`.
    """

    def __init__(self, network: Network, question: Question) -> None:
        self.components = network.components
        self.link_count = sum(isinstance(component, Link) for component in self.components)
        self._nodes = {node.label: node for node in columns_of(network).node_items()}
        self._position = {component: i for i, component in enumerate(self.components)}
        # A link or an event has the position None if it is no component.
        self._events = {
            name: self._position.get(Event(name, p)) for name, p in network.events.items()
        }
        self._links = [(self._position.get(link), link) for link in network.links]
        self._sources = [network.nodes[source] for source in question.sources]
        self._terminals = [network.nodes[terminal] for terminal in question.terminals_in(network)]
        self._terminals_needed = question.at_least or len(self._terminals)

    def works(self, up: Set[int]) -> bool:
        """Whether the network works when just these components are up."""
        starts = [self._sources] if self._sources else self._possible_roots()
        return any(self._is_enough(self._reached_from(start, up)) for start in starts)

    def boundary_links(self, up: Set[int]) -> Iterable[int]:
        """The links that may fail, and have just one end among the nodes reached so far."""
        reached = self._reached_from(self._sources or self._terminals[:1], up)
        for position, link in self._links:
            if position is not None and (link.u in reached) != (link.v in reached):
                yield position

    def _possible_roots(self) -> list[list[Hashable]]:
        """The terminals from which to search when there are no sources, each in a list of its own.

        A connected group of k among n terminals leaves out n - k, so it holds one of the first n -
        k + 1. If all are needed, that is just the first.
        """
        count = len(self._terminals) - self._terminals_needed + 1
        return [[terminal] for terminal in self._terminals[:count]]

    def _is_enough(self, reached: set[Hashable]) -> bool:
        return sum(terminal in reached for terminal in self._terminals) >= self._terminals_needed

    def _reached_from(self, start: list[Hashable], up: Set[int]) -> set[Hashable]:
        alive = {label for label, node in self._nodes.items() if self._is_working(node, up)}
        successors: dict[Hashable, list[Hashable]] = {label: [] for label in self._nodes}
        for position, link in self._links:
            if (position is None or position in up) and self._holds(link.needs, up):
                successors[link.u].append(link.v)
                if not link.directed:
                    successors[link.v].append(link.u)
        reached: set[Hashable] = set()
        pending = list(start)
        while pending:
            node = pending.pop()
            if node in alive and node not in reached:
                reached.add(node)
                pending += successors[node]
        return reached

    def _is_working(self, item: Node, up: Set[int]) -> bool:
        return (item.p is None or self._position[item] in up) and self._holds(item.needs, up)

    def _holds(self, need: Need, up: Set[int]) -> bool:
        if isinstance(need, Condition):
            return sum(self._holds(part, up) for part in need.inputs) >= need.k
        return need is None or self._events[need] is None or self._events[need] in up
