"""The probability that each node is supplied."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._base.pickling import pickled_by_field
from netrel._network.core_graph import core_graph
from netrel._network.network import Network, as_network, columns_of
from netrel._network.question import Question
from netrel._network.wording import sources_wording, wording
from netrel._results.frames import data_frame
from netrel._results.masses import middles, value_columns, worst_first
from netrel._results.result import Result, bounded_result
from netrel._results.table import Table, Tabular
from netrel._runtime.limits import Limits
from netrel._runtime.pieces import core_pieces

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.network import NetworkLike
    from netrel._runtime.executors import Workers
    from netrel._runtime.progress import Progress


@pickled_by_field
class NodeResults(Tabular, Mapping[Hashable, Result[float]]):
    """The supply of each node, as a read-only mapping from its label to a `Result`.

    The nodes are in the network's order, and it prints the least reliable first. It comes from
    `per_node`; the constructor is not part of the interface.

    Examples
    --------
    >>> supply = per_node(Network([("a", "b"), ("b", "c")], p=0.5), ["a"])
    >>> supply["c"].reliability
    0.25
    >>> supply.to_numpy(failing=True).tolist()
    [0.0, 0.5, 0.75]
    """

    __slots__ = ("_masses", "_network", "_reason", "_sources", "_stats")

    def __init__(
        self,
        network: Network,
        sources: list[int],
        masses: Floats,
        stats: Mapping[str, int],
        reason: str = "",
    ) -> None:
        self._network, self._sources, self._masses = network, sources, masses
        self._stats, self._reason = stats, reason

    def __getitem__(self, label: Hashable) -> Result[float]:
        number = columns_of(self._network).node_numbers[label]
        words = wording(self._network, Question([number], self._sources, None))
        works, fails, undecided = self._masses[number].tolist()
        return bounded_result(works, fails, undecided, "sweep", self._stats, self._reason, words)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._network.nodes)

    def __len__(self) -> int:
        return len(self._masses)

    def to_numpy(self, *, failing: bool = False) -> Floats:
        """Give one value of every node as an array.

        Parameters
        ----------
        failing : bool, default False
            Whether to give the unreliabilities in place of the reliabilities.

        Returns
        -------
        ndarray
            A value for each node, in the network's order. One that is not exact is the middle of
            its bounds.
        """
        return middles(self._masses, failing)

    def to_pandas(self) -> pd.DataFrame:
        """Give all results as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each node, with its ``reliability``, its ``unreliability``, and the ``error``
            that either may have.
        """
        return data_frame(value_columns(self._masses), self._network.nodes, "node")

    def _table(self) -> Table:
        title = f"each node is reached from {sources_wording(self._network, self._sources)}"
        nodes = self._network.nodes
        return worst_first(title, ["node"], lambda row: [nodes[row]], self._masses)


@with_shared_docs
def per_node(
    network: NetworkLike,
    sources: Iterable[Hashable],
    *,
    time: float | None = None,
    rtol: float = 1e-9,
    executor: Workers | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> NodeResults:
    """Compute, for every node, the probability that some source reaches it.

    This is `reliability` with each node in turn as the only terminal, but all nodes share the same
    few sweeps.

    Parameters
    ----------
    %(network)
    sources : collection of node labels
        The nodes that supply the others. Any one of them will do for each node.
    %(time)
    rtol : float, default 1e-9
        How far apart the guaranteed bounds of each node may be, relative to the smaller of its two
        values. Cheap problems come out exact anyway, and 0 insists on that.
    %(executor for pieces, timeout, max_memory, threads, progress)

    Returns
    -------
    NodeResults
        A `Result` for every node, the sources too.

    Raises
    ------
    %(InputError)
    LimitError
        If the answer needs more time or memory than it may have, or trial passes show that it
        would. Its ``best`` is a `NodeResults` with the bounds that were reached.

    See Also
    --------
    pairwise : Do the same from each node in turn.
    reliability : Find the probability that all nodes are supplied at once.

    Notes
    -----
    The sweep of `reliability` [1]_ is recorded as a decision diagram, and one pass back over that
    gives every node's value. It costs several times as much as one value does, and far more on a
    wide network or with one-way links. On two-way links the sweep takes a width of at most 254. A
    large and wide network is split into narrow pieces instead. The most reliable nodes then take
    the longest, so ask for no more digits than you need.

    References
    ----------
    .. [1] G. Hardy, C. Lucet and N. Limnios, "K-terminal network reliability measures with binary
       decision diagrams", IEEE Transactions on Reliability 56(3), 506-515, 2007.

    Examples
    --------
    >>> print(per_node(Network([("a", "b"), ("b", "c")], p=0.9), ["a"]))
    each node is reached from 'a'
    node  reliability  unreliability
    c     0.81         0.19
    b     0.9          0.1
    a     1            0
    """
    network = as_network(network)
    supplies = [] if sources is None else columns_of(network).numbers_of(sources, "source")
    if not supplies:
        raise InputError("per_node needs sources: name at least one node that supplies the others")
    rtol = non_negative(rtol, "rtol")
    graph, everyone = core_graph(network, time), range(len(network.nodes))
    advice = f"raise {option('rtol')}, or use service, which spares the most reliable nodes"
    with Limits(timeout, max_memory, threads, progress, advice) as limits:
        try:
            pieces = core_pieces(executor, limits)
            found = _core.per_node(graph, supplies, everyone, rtol, pieces, limits.core)
        except _core.LimitReached as stop:
            kind, size, known = stop.args
            error = limits.error(kind, size, _progress_in_words(known[0], rtol))
            error.best = NodeResults(network, supplies, *known)
            raise error from None
    return NodeResults(network, supplies, *found)


def _progress_in_words(masses: Floats, rtol: float) -> str | None:
    """What is known at a limit, unless some node's turn had not come."""
    undecided = masses[:, 2]
    if undecided.max() == 1:
        return None
    settled = int((undecided <= rtol * masses[:, :2].min(axis=1)).sum())
    return (
        f"{settled:,} of {len(masses):,} nodes meet the tolerance, and the widest bounds are "
        f"{undecided.max():.1e} apart"
    )
