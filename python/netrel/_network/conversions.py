"""The methods of `Network` that convert it from and to the objects of other libraries.

`_io` does their work. It is a later layer, so each method imports its module when it is called.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self

from netrel._base.docstrings import with_shared_docs
from netrel._network.columns import NetworkColumns
from netrel._probability.values import Probability

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from numpy.typing import NDArray

    from netrel._io.draft import TableSource

    class SparseMatrix(Protocol):
        """One of SciPy's sparse arrays or matrices."""

        def tocoo(self) -> object: ...


class Conversions:
    """A base of `Network`."""

    __slots__ = ()
    _columns: NetworkColumns

    @classmethod
    @with_shared_docs
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        *,
        p: Probability | str | None = None,
        q: float | Fraction | str | None = None,
        length_unit: str | None = None,
    ) -> Self:
        """Convert a NetworkX graph of any of the four classes.

        Each edge becomes a link. Its probability comes from the edge attribute ``p`` or ``q``, and
        its name from ``name``. The edges of a directed graph are one-way, unless they carry
        ``directed=False``. The nodes never fail, and the sources are those that `to_networkx` has
        marked. The other attributes are kept as data, and as positions.

        Parameters
        ----------
        graph : networkx.Graph
            A ``Graph``, ``DiGraph``, ``MultiGraph`` or ``MultiDiGraph``.
        p : probability or str, optional
            The probability of working for the edges that have none; or the name of the attribute
            that holds it.
        q : float, Fraction or str, optional
            Like `p`, but the probability of failing. Give at most one of the two.
        %(length_unit)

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
        >>> from netrel import Network
        >>> import networkx as nx
        >>> graph = nx.Graph([("a", "b", {"uptime": 0.99})])
        >>> Network.from_networkx(graph, p="uptime").links
        (Link('a', 'b', 0.99),)
        """
        from netrel._io.interop.converting import from_networkx

        return from_networkx(cls, graph, p, q, length_unit=length_unit)

    @classmethod
    def _from_bare_graph(cls, graph: nx.Graph[Any]) -> Self:
        from netrel._io.interop.converting import from_bare_graph

        return from_bare_graph(cls, graph)

    @classmethod
    @with_shared_docs
    def from_pandas(
        cls,
        frame: pd.DataFrame,
        *,
        p: Probability | str | None = None,
        q: float | Fraction | str | None = None,
        directed: bool | None = None,
        ends: tuple[Hashable, Hashable] | None = None,
        mttf: str | None = None,
        mttr: float | str | None = None,
        percent: bool | None = None,
        decimal: str | None = None,
        events: Mapping[Any, Probability] | Probability | None = None,
        link_table: TableSource | None = None,
        node_table: TableSource | None = None,
        length_unit: str | None = None,
        as_data: str | Iterable[str] | None = None,
        merge_opposite: bool | None = None,
    ) -> Self:
        """Convert a pandas data frame that has a link in each row.

        The columns are recognised by their usual names, such as ``from``, ``to`` and
        ``availability``, just as in a link table that `read` opens. The others are kept as data.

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
        mttr : float or str, optional
            The name of the column with the mean times to repair, or the
            hours of every repair.
        percent : bool, optional
            Whether probabilities without a % sign are percentages. By default they are if the name
            of their column has that sign.
        decimal : {".", ","}, optional
            The decimal sign. It is needed only for an ambiguous number in text, such as "8,760".
        events : mapping or probability, optional
            The probability that each shared-risk group in the frame is up: a mapping from their
            names, or one value for all.
        %(link_table, node_table, length_unit, as_data, merge_opposite)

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
        >>> from netrel import Network
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"from": [1, 2], "to": [2, 3], "availability": [0.99, None]})
        >>> Network.from_pandas(frame, p=0.9).links
        (Link(1, 2, 0.99), Link(2, 3, 0.9))
        """
        from netrel._io.interop.converting import from_pandas

        return from_pandas(
            cls,
            frame,
            p,
            q,
            directed=directed,
            ends=ends,
            mttf=mttf,
            mttr=mttr,
            percent=percent,
            decimal=decimal,
            events=events,
            link_table=link_table,
            node_table=node_table,
            length_unit=length_unit,
            as_data=as_data,
            merge_opposite=merge_opposite,
        )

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
        >>> from netrel import Network
        >>> Network.from_matrix([[0, 0.9], [0.9, 0]], nodes=["a", "b"]).links
        (Link('a', 'b', 0.9),)
        >>> Network.from_matrix([[0, 1], [0, 0]], directed=True, p=0.5).links
        (Link(0, 1, 0.5, directed=True),)
        """
        from netrel._io.interop.converting import from_matrix

        return from_matrix(cls, matrix, nodes, directed, p, q)

    @classmethod
    def from_pandapower(
        cls,
        net: Mapping[str, Any],
        *,
        p: Probability | str | None = None,
        q: float | Fraction | str | None = None,
    ) -> Self:
        """Convert a pandapower net, as `read` does with its JSON.

        Parameters
        ----------
        net : pandapower.pandapowerNet
            Its buses in service are the nodes. Its lines, transformers and switches between buses
            are the links, with names such as "line 3".
        p : probability or str, optional
            The probability of working for the links that have none; or the name of a column that
            you have added to the net's tables.
        q : float, Fraction or str, optional
            Like `p`, but the probability of failing. Give at most one of the two.

        Returns
        -------
        Network
            Its sources are the buses of external grids and generators, and its data has the
            lengths, loads and switches. A link behind an open switch is kept, as a ``standby``.

        Raises
        ------
        InputError
            If this is no net, or an element of it is wrong. The message names it.

        See Also
        --------
        read : Read a net that pandapower has saved as JSON or as a workbook.
        """
        from netrel._io.interop.converting import from_pandapower

        return from_pandapower(cls, net, p, q)

    @classmethod
    def from_wntr(
        cls, model: object, *, p: Probability | None = None, q: float | Fraction | None = None
    ) -> Self:
        """Convert a WNTR model, as `read` does with its EPANET file.

        Parameters
        ----------
        model : wntr.network.WaterNetworkModel
            Its junctions, reservoirs and tanks are the nodes, and its pipes, pumps and valves the
            links.
        p : probability, optional
            The probability that each link works.
        q : float or Fraction, optional
            Like `p`, but the probability of failing. Give at most one of the two.

        Returns
        -------
        Network
            Its sources are the reservoirs, tanks and wells, and its data has the lengths,
            diameters and mean demands.

        Raises
        ------
        InputError
            If this is no such model, or an element of it is wrong. The message names it.

        See Also
        --------
        with_switches : Add WNTR's layer of isolation valves.
        """
        from netrel._io.interop.converting import from_wntr

        return from_wntr(cls, model, p, q)

    def to_networkx(self) -> nx.MultiGraph[Any]:
        """Convert the network to a NetworkX multigraph, with an edge for each link.

        Returns
        -------
        networkx.MultiGraph
            Its edges carry ``p`` or ``q``, whichever was given, and any ``name``. If some link is
            one-way it is a ``MultiDiGraph``, whose two-way edges carry ``directed=False``. Each
            source has its position in ``.sources`` as the node attribute ``netrel_source``.
            Data and positions are attributes too, and the graph's ``netrel_data`` holds the units
            and the traffic.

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
        >>> from netrel import Network
        >>> list(Network([("a", "b")], q=1e-6).to_networkx().edges(data=True))
        [('a', 'b', {'q': 1e-06})]
        """
        from netrel._io.interop.networkx_graphs import multigraph

        return multigraph(self._columns)

    def to_pandas(self, on: Literal["links", "nodes"] = "links") -> pd.DataFrame:
        """Convert the links, or the nodes, to a pandas data frame with a row for each.

        Parameters
        ----------
        on : {"links", "nodes"}, default "links"
            Which of the two tables to make.

        Returns
        -------
        pandas.DataFrame
            The ends or the labels, the probabilities, and the data. `from_pandas` takes the first
            frame, and the second as its `node_table`. The units and the traffic are in ``attrs``.

        Raises
        ------
        InputError
            If the network has events, since the frame would lose them.

        See Also
        --------
        from_pandas : The opposite conversion.

        Examples
        --------
        >>> from netrel import Network
        >>> Network([("a", "b", 0.9)], link_data={"length": [12]}).to_pandas()
          source target    p  length
        0      a      b  0.9    12.0
        """
        from netrel._io.interop.data_frames import frame_of

        return frame_of(self._columns, on)
