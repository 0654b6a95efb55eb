"""The network: labelled nodes, and links with probabilities."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from netrel import _core, _networkx
from netrel._errors import InputError
from netrel._link import Link, describe, told_apart
from netrel._link_probabilities import filled_in, names_and_fill
from netrel._probability import Probability
from netrel._rows import columns_of, number_nodes

if TYPE_CHECKING:
    import networkx as nx
    from numpy.typing import NDArray

    NetworkLike: TypeAlias = "Network | nx.Graph[Any]"


class Network:
    """Nodes joined by two-way links that fail independently. Immutable, comparable, picklable.

    Args:
        links: `(u, v)`, `(u, v, p)` or `Link` items, or a NumPy array of such rows. Labels are
            any hashable. Parallel links are separate components, and loops change nothing.
        nodes: Labels to put first in `.nodes`. This is how to add a node that has no link.
        p: The chance of working, for links that have none: one value, or one for each link.
        q: The same as a chance of failing, which keeps the digits of a small value.

    >>> network = Network([("a", "b"), ("b", "c", 0.8)], q=1e-6)
    >>> network.links
    (Link('a', 'b', Fails(1e-06)), Link('b', 'c', 0.8))
    """

    __slots__ = ("_ends", "_graph", "_links", "_names", "_nodes", "_numbers", "_probabilities")

    def __init__(
        self,
        links: Iterable[Link | Sequence[Any]] | NDArray[Any],
        *,
        nodes: Iterable[Hashable] | None = None,
        p: Probability | Iterable[Probability | None] | None = None,
        q: float | Fraction | Iterable[float | Fraction | None] | None = None,
    ) -> None:
        labels, own, self._names = columns_of(links)
        self._numbers, self._ends = number_nodes(nodes, labels)
        self._nodes = tuple(self._numbers)
        self._probabilities = filled_in(own, p, q, len(labels) // 2, self._describe_link)
        # Each is built when it is first needed.
        self._links: tuple[Link, ...] | None = None
        self._graph: _core.Graph | None = None

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        *,
        p: Probability | str | None = None,
        q: float | Fraction | str | None = None,
    ) -> Self:
        """The network of a `Graph` or a `MultiGraph`.

        Probabilities come from the edge attributes `p` or `q`, and names from `name`. As an
        argument, `p` or `q` names another attribute, or is a number for the edges that have none.
        """
        p_name, q_name, fill = names_and_fill(p, q)
        return cls(_networkx.links_of(graph, p_name, q_name), nodes=graph.nodes, **fill)

    def to_networkx(self) -> nx.MultiGraph[Any]:
        """A `MultiGraph` whose edges carry `p` or `q`, whichever was given, and `name`."""
        return _networkx.multigraph(self._nodes, self.links)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels: those given as `nodes`, then the others as the links bring them."""
        return self._nodes

    @property
    def links(self) -> tuple[Link, ...]:
        """The links in the order given. No two are equal, not even identical parallel ones."""
        if self._links is None:
            self._links = told_apart(
                Link(*self._labels_of(position), p, name=self._names.get(position))
                for position, p in enumerate(self._probabilities.as_given())
            )
        return self._links

    @property
    def components(self) -> tuple[Link, ...]:
        """Everything that can fail, as distinct hashable objects."""
        return self.links

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        return self._nodes == other._nodes and self.links == other.links

    def __hash__(self) -> int:
        return hash((self._nodes, tuple(self._ends)))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the public constructor, so that a pickle outlives changes to the inside.
        return partial(type(self), nodes=self._nodes), (self.links,)

    def __repr__(self) -> str:
        return f"<Network: {len(self._nodes)} nodes, {len(self._ends) // 2} links>"

    def _labels_of(self, position: int) -> tuple[Hashable, Hashable]:
        return self._nodes[self._ends[2 * position]], self._nodes[self._ends[2 * position + 1]]

    def _describe_link(self, position: int) -> str:
        return describe(*self._labels_of(position), self._names.get(position))

    def _require_probabilities(self) -> None:
        missing = self._probabilities.first_missing()
        if missing is not None:
            raise InputError(
                f"{self._describe_link(missing)} has no probability: "
                "give it one, or set p or q for all links that have none"
            )

    def _core_graph(self) -> _core.Graph:
        if self._graph is None:
            self._require_probabilities()
            p, q = self._probabilities.as_arrays()
            self._graph = _core.Graph(len(self._nodes), self._ends, p, q)
        return self._graph


def as_network(network: NetworkLike) -> Network:
    if isinstance(network, Network):
        return network
    if _networkx.is_graph(network):
        return Network.from_networkx(network)
    raise InputError(
        f"network must be a netrel.Network or a NetworkX graph, not a {type(network).__name__}"
    )
