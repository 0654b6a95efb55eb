"""The network: labelled nodes, and links with probabilities."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from netrel._base.containers import is_graph
from netrel._base.errors import InputError
from netrel._base.pickling import Recipe, is_for_workers, named_in_pickles, recipe
from netrel._network.columns import NetworkColumns
from netrel._network.components import Component, Link
from netrel._network.conversions import Conversions
from netrel._network.data import NO_DATA
from netrel._network.editing import Editing
from netrel._network.edits import with_data
from netrel._network.parse_data import updated_data
from netrel._probability.values import Probability

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from numpy.typing import NDArray

    NetworkLike: TypeAlias = "Network | nx.Graph[Any]"


@named_in_pickles
class Network(Conversions, Editing):
    """Nodes joined by links, any of which may fail.

    Whatever can fail is a component: a link, a node that has been given a probability, or an event.
    Components are up or down independently of one another. Failures that go together are described
    by an event, such as a shared duct, that several links or nodes need.

    Wherever a probability goes, it may be a number (the probability p of working), a `Fraction`, a
    `Fails`, a `Repairable`, or a SciPy distribution of the lifetime. It may also be left out, as
    long as no call needs it. What is `PERFECT` never fails, and is no component.

    A network is immutable and hashable, and can be compared and pickled. Equality ignores its
    positions, data, traffic and units.

    Parameters
    ----------
    links : iterable or numpy.ndarray
        ``(u, v)``, ``(u, v, p)`` or `Link` items, or an array of such rows. The labels u and v are
        anything hashable. Parallel links are separate components, and loops change nothing.
    nodes : iterable or mapping, optional
        Labels or `Node` items, or a mapping from labels to probabilities. They come first in
        ``.nodes``, and need have no link. A node never fails unless it is told to here.
    events : mapping, optional
        The probability that each event is up, by its name. Links and nodes refer to these names in
        their ``needs``.
    directed : bool, default False
        Whether links are one-way, from u to v. A `Link` may say otherwise for itself. A two-way
        link is one component, so its two directions fail together.
    p : probability or iterable of probabilities, optional
        The probability of working for the links that have none: one value, or one for each link in
        order.
    q : float, Fraction or iterable of them, optional
        Like `p`, but the probability of failing, which keeps the digits of a small value. Give at
        most one of the two.
    sources : iterable of node labels, optional
        The supply nodes, kept as ``.sources``. A question uses them only if it is given
        ``sources=network.sources``.
    positions : mapping, optional
        The ``(x, y)`` of nodes by their labels, for pictures.
    link_data : mapping or pandas.DataFrame, optional
        Columns of your own data, such as ``length`` in km, by their names. A column has a value for
        each link in order, or maps links' names or pairs of nodes to values.
    node_data : mapping or pandas.DataFrame, optional
        Columns for the nodes, such as ``demand``. Each is in the order of ``.nodes``, or maps
        labels to values.
    traffic : mapping, optional
        The amount that flows between each pair of nodes ``(u, v)``.
    units : mapping of str to str, optional
        The unit of each column that has one, as text.

    Raises
    ------
    InputError
        If an argument is wrong or ambiguous. The message names the link, node or event at fault.

    See Also
    --------
    read : Read a network from a file.
    Network.from_networkx, Network.from_pandas, Network.from_matrix : Convert other objects.
    Network.with_rates, Network.with_links, Network.without : Make an edited copy.
    with_shared_risks : Add events for groups of links and nodes that fail together.

    Examples
    --------
    >>> network = Network([("a", "b"), ("b", "c", 0.8)], q=1e-6)
    >>> network.links
    (Link('a', 'b', Fails(1e-06)), Link('b', 'c', 0.8))

    Two parallel links run through one duct, and the node "b" may fail too:

    >>> from netrel import Link, reliability
    >>> cable = Link("a", "b", 0.9, needs="duct")
    >>> network = Network([cable, cable], nodes={"b": 0.5}, events={"duct": 0.8})
    >>> round(reliability(network).reliability, 12)  # (1 - 0.1**2) * 0.5 * 0.8
    0.396
    """

    __slots__ = ("_columns", "_components", "_links")

    def __init__(
        self,
        links: Iterable[Link | Sequence[Any]] | NDArray[Any],
        *,
        nodes: Iterable[Hashable] | Mapping[Any, Probability | None] | None = None,
        events: Mapping[Any, Probability | None] | None = None,
        directed: bool = False,
        p: Probability | Iterable[Probability | None] | None = None,
        q: float | Fraction | Iterable[float | Fraction | None] | None = None,
        sources: Iterable[Hashable] | None = (),
        positions: Mapping[Any, Iterable[float]] | None = None,
        link_data: Mapping[str, Any] | pd.DataFrame | None = None,
        node_data: Mapping[str, Any] | pd.DataFrame | None = None,
        traffic: Mapping[Any, float] | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        columns = NetworkColumns(links, nodes, events, directed, p, q, sources, positions)
        if not (link_data is None and node_data is None and traffic is None and units is None):
            columns.data = updated_data(columns, link_data, node_data, traffic, units)
        self._columns = columns
        # A large network is often solved without anyone asking for its `Link` objects.
        self._links: tuple[Link, ...] | None = None
        self._components: tuple[Component, ...] | None = None

    def _with_columns(self, columns: NetworkColumns) -> Self:
        edited = object.__new__(type(self))
        edited._columns, edited._links, edited._components = columns, None, None
        if hasattr(self, "__dict__"):
            # These are the attributes of a subclass.
            vars(edited).update(vars(self))
        return edited

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels of the nodes: those given as `nodes`, then the others in the links' order."""
        return self._columns.nodes

    @property
    def links(self) -> tuple[Link, ...]:
        """The links, in the order given.

        No two are equal, not even identical parallel ones, so they can be the keys of a mapping.
        """
        if self._links is None:
            self._links = self._columns.link_items()
        return self._links

    @property
    def events(self) -> Mapping[Hashable, Probability | None]:
        """The probability that each event is up, by its name."""
        return MappingProxyType(self._columns.event_probabilities())

    @property
    def sources(self) -> tuple[Hashable, ...]:
        """The labels of the supply nodes. A question uses them only if they are passed to it."""
        return self._columns.sources

    @property
    def positions(self) -> Mapping[Hashable, tuple[float, float]]:
        """The `(x, y)` of each node that has a position, by its label."""
        return MappingProxyType(self._columns.positions)

    @property
    def link_data(self) -> Mapping[str, NDArray[Any]]:
        """Each column of data on the links, by its name, as a read-only array in their order.

        It holds floats with NaN for what is missing, or else objects with None.
        """
        return MappingProxyType(self._columns.data.links)

    @property
    def node_data(self) -> Mapping[str, NDArray[Any]]:
        """Each column of data on the nodes, like `link_data`, in the order of `nodes`."""
        return MappingProxyType(self._columns.data.nodes)

    @property
    def traffic(self) -> Mapping[tuple[Hashable, Hashable], float]:
        """The amount that flows from one node to another, by the pair of their labels."""
        return MappingProxyType(self._columns.data.traffic)

    @property
    def units(self) -> Mapping[str, str]:
        """The unit of each column that has a known one, by the column's name."""
        return MappingProxyType(self._columns.data.units)

    @property
    def components(self) -> tuple[Component, ...]:
        """Everything that can fail: the links, the nodes that have a probability, then the events.

        This is the order of the columns in every array of probabilities, and of the entries in
        every array of results by component. What is `PERFECT` is left out.
        """
        if self._components is None:
            columns = self._columns
            failing = columns.link_probabilities.components
            links = self.links if failing is None else (self.links[link] for link in failing)
            self._components = (*links, *columns.dependencies.components())
        return self._components

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        ours, theirs = (
            (
                columns.nodes,
                columns.sources,
                columns.dependencies.nodes,
                columns.dependencies.events,
            )
            for columns in (self._columns, other._columns)
        )
        return ours == theirs and self.links == other.links

    def __hash__(self) -> int:
        return hash((self._columns.nodes, tuple(self._columns.ends)))

    def __reduce__(self) -> Recipe:
        # A pickle calls the public constructor, so that it outlives changes to the columns.
        data = self._columns.data
        if any(data) and not is_for_workers.get():
            # The data is added afterwards, since a subclass's constructor may not take it.
            bare = self._with_columns(with_data(self._columns, NO_DATA))
            return recipe(network_with_data, bare, **data.for_pickle())
        fallible = self._columns.dependencies.nodes
        nodes = [fallible.get(number, label) for number, label in enumerate(self.nodes)]
        return recipe(
            type(self),
            self.links,
            nodes=nodes,
            events=dict(self.events),
            sources=self.sources,
            positions=self._columns.positions or None,
        )

    def __repr__(self) -> str:
        columns = self._columns
        counts = {"nodes": len(columns.nodes), "links": columns.link_count()}
        more = {
            "one-way": len(columns.one_way),
            "perfect": columns.link_count() - len(columns.failing_links()),
            "failing nodes": len(columns.dependencies.nodes),
            "events": len(columns.dependencies.events),
            "sources": len(columns.sources),
        }
        counts |= {what: count for what, count in more.items() if count}
        return f"<Network: {', '.join(f'{count} {what}' for what, count in counts.items())}>"


def columns_of(network: Network) -> NetworkColumns:
    """The columns of a network. This is the one way for the rest of netrel to see inside it."""
    return network._columns


def with_columns(network: Network, columns: NetworkColumns) -> Network:
    """A network of the same class, with the `columns` that an edit has made."""
    return network._with_columns(columns)


@named_in_pickles
def network_with_data(
    network: Network, links: Any, nodes: Any, traffic: Any, units: Any
) -> Network:
    """Give a network its data, just after it has been made and before anyone else has seen it."""
    columns = network._columns
    columns.data = updated_data(columns, links, nodes, traffic, units)
    return network


def as_network(network: NetworkLike, *, with_attributes: bool = False) -> Network:
    """The `network` argument of a public call, converted if it is a NetworkX graph.

    Most calls use no data or positions, and taking those from a graph would double their time.
    """
    if isinstance(network, Network):
        return network
    if is_graph(network):
        return (
            Network.from_networkx(network) if with_attributes else Network._from_bare_graph(network)
        )
    raise InputError(
        f"network must be a netrel.Network or a NetworkX graph, not a {type(network).__name__}"
    )
