"""The reliability of many pairs of nodes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.containers import is_collection
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import LimitError
from netrel._base.options import option
from netrel._base.pickling import pickled_by_field
from netrel._network.core_graph import core_graph
from netrel._network.network import Network, as_network, columns_of
from netrel._network.question import numbered_pairs, pair_question
from netrel._network.wording import wording
from netrel._results.frames import data_frame, label_index
from netrel._results.masses import middles, unknown_masses, value_columns, worst_first
from netrel._results.result import Result, bounded_result
from netrel._results.table import Table, Tabular
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import TaskRunner, Workers, check_executor

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

Pair: TypeAlias = tuple[Hashable, Hashable]
_Shared: TypeAlias = tuple[Network, float | None, float]
"""What all tasks need: the network, the time and the tolerance."""
_Row: TypeAlias = tuple[Floats, LimitError | None]
"""The masses of the pairs that share a first node, and the limit that cut them short, if any."""


@pickled_by_field
class PairResults(Tabular, Mapping[Pair, Result[float]]):
    """The reliability of each pair of nodes, as a read-only mapping from ``(u, v)`` to a `Result`.

    It prints the least reliable first. On two-way links ``(v, u)`` finds the same result as
    ``(u, v)``. If all pairs were asked for, ``(u, u)`` finds the node's own reliability, and
    iteration gives each pair of different nodes, once if the links are two-way. It comes from
    `pairwise`; the constructor is not part of the interface.

    Examples
    --------
    >>> pairs = pairwise(Network([("a", "b"), ("b", "c")], p=0.5))
    >>> list(pairs)
    [('a', 'b'), ('a', 'c'), ('b', 'c')]
    >>> pairs["c", "a"].reliability
    0.25
    """

    __slots__ = ("_masses", "_network", "_rows")

    def __init__(
        self, network: Network, rows: dict[tuple[int, int], int] | None, masses: Floats
    ) -> None:
        # `rows` gives the row of `masses` for each pair. Without it, `masses` is a full matrix.
        self._network, self._rows, self._masses = network, rows, masses

    def __getitem__(self, pair: Pair) -> Result[float]:
        network, columns = self._network, columns_of(self._network)
        try:
            u, v = (columns.node_numbers[label] for label in (pair if is_collection(pair) else ()))
            if self._rows is None:
                masses = self._masses[u, v]
            else:
                is_turned = (u, v) not in self._rows and not columns.one_way
                masses = self._masses[self._rows[(v, u) if is_turned else (u, v)]]
        except (KeyError, TypeError, ValueError):
            raise KeyError(pair) from None
        question = pair_question(u, v).rooted() if columns.one_way else pair_question(u, v)
        works, fails, undecided = masses.tolist()
        return bounded_result(works, fails, undecided, "sweep", {}, "", wording(network, question))

    def _store(self, first: int, seconds: Sequence[int], masses: Floats) -> None:
        """Fill in the pairs that share the `first` node."""
        if self._rows is not None:
            self._masses[[self._rows[first, second] for second in seconds]] = masses
            return
        self._masses[first, seconds] = masses
        if not columns_of(self._network).one_way:
            self._masses[seconds, first] = masses

    def _ends(self) -> Any:
        """Return the numbers of the pairs' first nodes, and those of their second nodes."""
        if self._rows is not None:
            return np.array(list(self._rows), dtype=np.intp).reshape(-1, 2).T
        if columns_of(self._network).one_way:
            return np.nonzero(~np.eye(len(self._masses), dtype=bool))
        return np.triu_indices(len(self._masses), 1)

    def __iter__(self) -> Iterator[Pair]:
        nodes = self._network.nodes
        return ((nodes[u], nodes[v]) for u, v in zip(*self._ends(), strict=True))

    def __len__(self) -> int:
        if self._rows is not None:
            return len(self._rows)
        count = math.perm if columns_of(self._network).one_way else math.comb
        return count(len(self._masses), 2)

    def to_numpy(self, *, failing: bool = False) -> Floats:
        """Give one value of every pair as an array.

        Parameters
        ----------
        failing : bool, default False
            Whether to give the unreliabilities in place of the reliabilities.

        Returns
        -------
        ndarray
            If all pairs were asked for, a matrix in node order, from row to column. Otherwise a
            value for each pair given, in their order. One that is not exact is the middle of its
            bounds.
        """
        return middles(self._masses, failing)

    def to_pandas(self) -> pd.DataFrame:
        """Give all results as a table.

        Returns
        -------
        pandas.DataFrame
            If all pairs were asked for, the matrix of reliabilities. Otherwise a row for each pair
            given, with ``from``, ``to``, ``reliability``, ``unreliability``, and the ``error``
            that either value may have.
        """
        if self._rows is None:
            frame = data_frame(self.to_numpy(), self._network.nodes, "from")
            frame.columns = label_index(self._network.nodes, "to")
            return frame
        ends = {"from": [u for u, _ in self], "to": [v for _, v in self]}
        return data_frame(ends | value_columns(self._masses), range(len(self)), "pair")

    def _table(self) -> Table:
        nodes, (first, second) = self._network.nodes, self._ends()
        masses = self._masses[first, second] if self._rows is None else self._masses
        title = "the first node reaches the second"
        return worst_first(
            title, ["from", "to"], lambda row: [nodes[first[row]], nodes[second[row]]], masses
        )


@with_shared_docs
def pairwise(
    network: NetworkLike,
    pairs: Iterable[Pair] | None = None,
    *,
    time: float | None = None,
    rtol: float = 1e-9,
    executor: Workers | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> PairResults:
    """Compute, for each pair of nodes ``(u, v)``, the probability that `u` reaches `v`.

    Parameters
    ----------
    %(network)
    pairs : collection of (node label, node label), optional
        The pairs to ask about. The default is all of them.
    %(time)
    rtol : float, default 1e-9
        How far apart the guaranteed bounds of each pair may be, relative to the smaller of its two
        values. Cheap problems come out exact anyway, and 0 insists on that.
    %(executor, timeout, max_memory, threads, progress)

    Returns
    -------
    PairResults
        A `Result` for each pair.

    Raises
    ------
    %(InputError)
    LimitError
        If the answer needs more time or memory than it may have, or trial passes show that it
        would. Its ``best`` is a `PairResults`, unless there was no room even for that. A pair whose
        turn had not come has the bounds 0 and 1 there.

    See Also
    --------
    per_node : Find the supply of every node from fixed sources.
    sdp_pairs : Derive a formula for each pair.

    Notes
    -----
    The pairs that share a first node cost one `per_node` together, so all pairs cost as many of
    those as there are nodes. An `executor` is given one first node in each task.

    Examples
    --------
    >>> pairwise(Network([("a", "b"), ("b", "c")], p=0.5)).to_numpy()
    array([[1.  , 0.5 , 0.25],
           [0.5 , 1.  , 0.5 ],
           [0.25, 0.5 , 1.  ]])
    """
    network = as_network(network)
    rtol = non_negative(rtol, "rtol")
    check_executor(executor)
    # A missing probability is reported here, and not from inside a worker.
    core_graph(network, time)
    count, is_two_way = len(network.nodes), not columns_of(network).one_way
    rows, targets = None, defaultdict[int, Any](list)
    if pairs is None:
        targets.update((u, range(u if is_two_way else 0, count)) for u in range(count))
    else:
        rows = {pair: row for row, pair in enumerate(numbered_pairs(network, pairs))}
        for u, v in rows:
            targets[u].append(v)
    shape = (count, count) if rows is None else (len(rows),)
    with CallBudget(timeout, max_memory, threads, progress, f"raise {option('rtol')}") as budget:
        size = math.prod(shape)
        budget.claim(size * unknown_masses(()).nbytes, f"a table of {size:,} pairs")
        results = PairResults(network, rows, unknown_masses(shape))
        runner = TaskRunner(executor, (network, time, rtol))
        try:
            _fill(results, runner, targets, budget)
        except LimitError as error:
            error.best = results
            raise
    return results


def _fill(
    results: PairResults,
    runner: TaskRunner[_Shared],
    targets: Mapping[int, Sequence[int]],
    budget: CallBudget,
) -> None:
    """Solve for one first node after another. `targets` holds the second nodes of each."""
    with _rows_from_each(runner, targets, budget) as found:
        for done, (task, (masses, error)) in enumerate(zip(targets.items(), found, strict=True), 1):
            results._store(*task, masses)
            if error is not None:
                raise error
            budget.report(done / len(targets))


def _rows_from_each(
    runner: TaskRunner[_Shared], targets: Mapping[int, Sequence[int]], budget: CallBudget
) -> AbstractContextManager[Iterator[_Row]]:
    if not runner.is_local:
        return runner.mapped(_row_from, targets.items(), budget)
    return nullcontext(
        _row_from(runner.shared, task, budget.part(done / len(targets), (done + 1) / len(targets)))
        for done, task in enumerate(targets.items())
    )


def _row_from(shared: _Shared, task: tuple[int, Sequence[int]], budget: CallBudget) -> _Row:
    """Solve for one first node. A limit is returned, so that the masses reach the caller too."""
    (network, time, rtol), (source, ends) = shared, task
    graph = core_graph(network, time)
    with budget.limits() as limits:
        try:
            return _core.per_node(graph, [source], ends, rtol, None, limits.core)[0], None
        except _core.LimitReached as stop:
            kind, size, (masses, *_) = stop.args
            return masses, limits.error(kind, size)
