"""The network: labelled nodes, and links with probabilities."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias

from netrel._base.containers import is_graph
from netrel._base.errors import InputError
from netrel._base.pickling import Recipe, named_in_pickles, recipe
from netrel._network.columns import NetworkColumns
from netrel._network.components import Component, Link, describe_component
from netrel._network.link_probabilities import names_and_fill
from netrel._network.parse_data import updated_data
from netrel._probability.values import Probability

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from numpy.typing import NDArray

    NetworkLike: TypeAlias = "Network | nx.Graph[Any]"

    class SparseMatrix(Protocol):
        """One of SciPy's sparse arrays or matrices."""

        def tocoo(self) -> object: ...


@named_in_pickles
class Network:
    """Nodes joined by links, any of which may fail.

    Whatever can fail is a component: a link, a node that has been given a probability, or an event.
    Components are up or down independently of one another. Failures that go together are described
    by an event, such as a shared duct, that several links or nodes need.

    Wherever a probability goes, it may be a number (the probability p of working), a `Fraction`, a
    `Fails`, a `Repairable`, or a SciPy distribution of the lifetime. It may also be left out, as
    long as no call needs it.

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

    __slots__ = ("_columns", "_links")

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

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        *,
        p: Probability | str | None = None,
        q: float | Fraction | str | None = None,
    ) -> Self:
        """Convert a NetworkX graph of any of the four classes.

        Each edge becomes a link. Its probability comes from the edge attribute ``p`` or ``q``, and
        its name from ``name``. The edges of a directed graph are one-way, unless they carry
        ``directed=False``. The nodes never fail, and the sources are those that `to_networkx` has
        marked.

        Parameters
        ----------
        graph : networkx.Graph
            A ``Graph``, ``DiGraph``, ``MultiGraph`` or ``MultiDiGraph``.
        p : probability or str, optional
            The probability of working for the edges that have none; or the name of the attribute
            that holds it.
        q : float, Fraction or str, optional
            Like `p`, but the probability of failing. Give at most one of the two.

        Returns
        -------
        Network
            Its nodes and links are in the graph's order.

        Raises
        ------
        InputError
            If no edge has the attribute named, or an edge's probability is wrong.

        See Also
        --------
        to_networkx : The opposite conversion.

        Examples
        --------
        >>> import networkx as nx
        >>> graph = nx.Graph([("a", "b", {"uptime": 0.99})])
        >>> Network.from_networkx(graph, p="uptime").links
        (Link('a', 'b', 0.99),)
        """
        from netrel._io.interop.networkx_graphs import links_of, sources_of

        p_name, q_name, fill = names_and_fill(p, q)
        links = links_of(graph, p_name, q_name)
        return cls(links, nodes=graph.nodes, sources=sources_of(graph), **fill)

    @classmethod
    def from_pandas(
        cls,
        frame: pd.DataFrame,
        *,
        p: Probability | str | None = None,
        q: float | Fraction | str | None = None,
        directed: bool | None = None,
        ends: tuple[Hashable, Hashable] | None = None,
        mttf: str | None = None,
        mttr: str | None = None,
        percent: bool | None = None,
        decimal: str | None = None,
        events: Mapping[Any, Probability] | Probability | None = None,
    ) -> Self:
        """Convert a pandas data frame that has a link in each row.

        The columns are recognised by their usual names, such as ``from``, ``to`` and
        ``availability``, just as in a link table that `read` opens.

        Parameters
        ----------
        frame : pandas.DataFrame
            The links. Its index is not read.
        p : probability or str, optional
            The probability of working for the links that have none; or the name of the column that
            holds it, where that is not a usual one.
        q : float, Fraction or str, optional
            Like `p`, but the probability of failing. Give at most one of the two.
        directed : bool, optional
            True makes all links one-way and False makes all two-way, whatever the frame says.
        ends : pair of column names, optional
            The two columns that hold a link's nodes.
        mttf : str, optional
            The name of the column with the mean times to failure. With the mean times to repair,
            they make each link a `Repairable`.
        mttr : str, optional
            The name of the column with the mean times to repair.
        percent : bool, optional
            Whether probabilities without a % sign are percentages. By default they are if the name
            of their column has that sign.
        decimal : {".", ","}, optional
            The decimal sign. It is needed only for an ambiguous mean time in text, such as "8,760".
        events : mapping or probability, optional
            The probability that each shared-risk group in the frame is up: a mapping from their
            names, or one value for all.

        Returns
        -------
        Network
            Its links are in the order of the rows. Unlike those of a file, its labels keep their
            types.

        Raises
        ------
        InputError
            If a column or a cell is wrong or ambiguous. The message names it.

        See Also
        --------
        read : Read a link table from a file.

        Examples
        --------
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"from": [1, 2], "to": [2, 3], "availability": [0.99, None]})
        >>> Network.from_pandas(frame, p=0.9).links
        (Link(1, 2, 0.99), Link(2, 3, 0.9))
        """
        from netrel._io.interop.data_frames import frame_draft

        columns = {"ends": ends, "mttf": mttf, "mttr": mttr, "events": events}
        draft = frame_draft(frame, p, q, directed, percent=percent, decimal=decimal, **columns)
        return draft.built(cls)

    @classmethod
    def from_matrix(
        cls,
        matrix: Sequence[Iterable[Probability]] | NDArray[Any] | pd.DataFrame | SparseMatrix,
        *,
        nodes: Iterable[Hashable] | None = None,
        directed: bool | None = None,
        p: Probability | None = None,
        q: float | Fraction | None = None,
    ) -> Self:
        """Convert a square connection matrix.

        Each entry that is not zero is a link from its row to its column. If all of them are 1, the
        links take `p` or `q`; otherwise the entries are the probabilities of working. The diagonal
        may hold 0 or 1, and makes no link.

        Parameters
        ----------
        matrix : array_like, pandas.DataFrame or SciPy sparse array
            The entries. A masked one is no link.
        nodes : iterable, optional
            The label or `Node` of each row. The default is a frame's own labels, or 0, 1, 2, ...
        directed : bool, optional
            True makes each entry a one-way link. False makes a two-way link of each entry and its
            mirror image, one of which may be 0. By default the matrix must be symmetric, and its
            links are two-way.
        p : probability, optional
            The probability that each link works, for a matrix of zeros and ones.
        q : float or Fraction, optional
            Like `p`, but the probability of failing. Give at most one of the two.

        Returns
        -------
        Network
            Its links are ordered by row and then by column.

        Raises
        ------
        InputError
            If the matrix is not square, an entry is no probability, or the two entries of a two-way
            link differ.

        Examples
        --------
        >>> Network.from_matrix([[0, 0.9], [0.9, 0]], nodes=["a", "b"]).links
        (Link('a', 'b', 0.9),)
        >>> Network.from_matrix([[0, 1], [0, 0]], directed=True, p=0.5).links
        (Link(0, 1, 0.5, directed=True),)
        """
        from netrel._io.interop.matrices import matrix_draft

        return matrix_draft(matrix, nodes, directed, p, q).built(cls)

    def to_networkx(self) -> nx.MultiGraph[Any]:
        """Convert the network to a NetworkX multigraph, with an edge for each link.

        Returns
        -------
        networkx.MultiGraph
            Its edges carry ``p`` or ``q``, whichever was given, and any ``name``. If some link is
            one-way it is a ``MultiDiGraph``, whose two-way edges carry ``directed=False``. Each
            source has its position in ``.sources`` as the node attribute ``netrel_source``.

        Raises
        ------
        InputError
            If the network has events or nodes that may fail, since the graph would lose them, or a
            node labelled None, which NetworkX forbids.

        See Also
        --------
        from_networkx : The opposite conversion.

        Examples
        --------
        >>> list(Network([("a", "b")], q=1e-6).to_networkx().edges(data=True))
        [('a', 'b', {'q': 1e-06})]
        """
        from netrel._io.interop.networkx_graphs import multigraph

        dependencies = self._columns.dependencies
        fallible: list[Component] = [*dependencies.nodes.values(), *dependencies.events]
        if fallible:
            raise InputError(
                f"{describe_component(fallible[0])} may fail, which a NetworkX graph would not "
                "tell netrel; build the graph from .nodes and .links if that does not matter"
            )
        return multigraph(self.nodes, self.links, self.sources)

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
        return MappingProxyType(
            {event.name: event.p for event in self._columns.dependencies.events}
        )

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
        every array of results by component.
        """
        return (*self.links, *self._columns.dependencies.components())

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
        fallible = self._columns.dependencies.nodes
        nodes = [fallible.get(number, label) for number, label in enumerate(self.nodes)]
        return recipe(
            type(self),
            self.links,
            nodes=nodes,
            events=dict(self.events),
            sources=self.sources,
            positions=self._columns.positions or None,
            **self._columns.data.for_pickle(),
        )

    def __repr__(self) -> str:
        columns = self._columns
        counts = {"nodes": len(columns.nodes), "links": columns.link_count()}
        more = {
            "one-way": len(columns.one_way),
            "failing nodes": len(columns.dependencies.nodes),
            "events": len(columns.dependencies.events),
            "sources": len(columns.sources),
        }
        counts |= {what: count for what, count in more.items() if count}
        return f"<Network: {', '.join(f'{count} {what}' for what, count in counts.items())}>"


def columns_of(network: Network) -> NetworkColumns:
    """The columns of a network. This is the one way for the rest of netrel to see inside it."""
    return network._columns


def as_network(network: NetworkLike) -> Network:
    """The `network` argument of a public call, converted if it is a NetworkX graph."""
    if isinstance(network, Network):
        return network
    if is_graph(network):
        return Network.from_networkx(network)
    raise InputError(
        f"network must be a netrel.Network or a NetworkX graph, not a {type(network).__name__}"
    )
