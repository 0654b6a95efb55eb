"""Which components matter most."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.options import option
from netrel._base.pickling import pickled_by_field
from netrel._exact.ratios import Bounded, share, worth
from netrel._network.components import short_names
from netrel._network.core_graph import core_graph, core_structure
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels, Question, question_for
from netrel._network.wording import wording
from netrel._results.frames import data_frame
from netrel._results.result import Result, bounded_result
from netrel._results.table import Table, Tabular
from netrel._runtime.limits import Limits
from netrel._runtime.pieces import core_pieces

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.components import Component
    from netrel._network.network import Network, NetworkLike
    from netrel._runtime.executors import Workers
    from netrel._runtime.progress import Progress

MEASURES = ("birnbaum", "criticality", "improvement", "raw", "rrw", "structural")
# A ratio is given if it is right to this, or to `rtol` if that is larger. It is enough for ranking,
# and the default `rtol` then fills in `raw` for all components with q above about 1e-6.
_RATIO_TOLERANCE = 1e-3
ACCURACY = (
    "birnbaum is within birnbaum_error of the truth; the ratios are right to 0.1% or to rtol, "
    "and unknown where that takes a lower rtol"
)


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Importance(Tabular):
    """How much each component matters, by six measures.

    Each measure is an array in the order of `components`. Below, U is the unreliability, and U↑
    and U↓ are U with the component surely up and surely down. The table prints ranked. It comes
    from `importance`; the constructor is not part of the interface.

    Attributes
    ----------
    components : tuple of Link, Node and Event
        The network's components.
    result : Result
        The network's own value.
    birnbaum : ndarray
        U↓ - U↑, which is also the derivative of the reliability by the component's ``p``.
    improvement : ndarray
        U - U↑, the unreliability that would go if the component never failed.
    criticality : ndarray
        (U - U↑) / U, the share of the unreliability that would go. Risk analysts call it
        Fussell-Vesely, as they do the measures of `cut_set_importance`.
    raw : ndarray
        U↓ / U, the risk achievement worth.
    rrw : ndarray
        U / U↑, the risk reduction worth.
    structural : ndarray
        Birnbaum's measure with every ``p`` at a half, so that it depends on the layout alone. It
        is NaN unless the table is exact.
    birnbaum_error : ndarray
        The most that `birnbaum` may be off by, beside rounding. It is zero if the table is exact.

    Notes
    -----
    A ratio to zero is ``inf``. Where the network cannot fail either way, a component changes
    nothing: its criticality is 0 and its worths are 1.

    In a table that is not exact, `birnbaum` is right to `birnbaum_error`, and `improvement` to the
    component's q times that. With t the larger of ``rtol`` and 0.001, `raw` and `rrw` are right to
    t times their value, and `criticality` to t. Where the bounds cannot show that, they are NaN.

    Examples
    --------
    >>> from netrel import Network
    >>> table = importance(Network([("a", "b", 0.75), ("b", "c", 0.5)]))
    >>> table.birnbaum.tolist()
    [0.5, 0.75]
    >>> table.ranking()
    [1, 0]
    """

    components: tuple[Component, ...]
    result: Result[float]
    birnbaum: Floats
    improvement: Floats
    criticality: Floats
    raw: Floats
    rrw: Floats
    structural: Floats
    birnbaum_error: Floats

    @property
    def exact(self) -> bool:
        """Whether floating-point rounding is the only error of every measure."""
        return self.result.exact

    def ranking(self) -> list[int]:
        """Rank the components by criticality, and equal ones by Birnbaum's measure.

        Returns
        -------
        list of int
            Their positions in `components`, the most critical first.
        """
        positions: list[int] = np.lexsort((-self.birnbaum, -self.criticality)).tolist()
        return positions

    def __len__(self) -> int:
        return len(self.components)

    def to_numpy(self) -> Floats:
        """Give all measures as one array.

        Returns
        -------
        ndarray
            A row for each component. The columns are `birnbaum`, `criticality`, `improvement`,
            `raw`, `rrw` and `structural`.
        """
        return np.column_stack([getattr(self, measure) for measure in MEASURES])

    def to_pandas(self) -> pd.DataFrame:
        """Give all measures as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each component, in their order, and a column for each measure. A table that
            is not exact also has `birnbaum_error`.
        """
        names = MEASURES if self.exact else (*MEASURES, "birnbaum_error")
        columns = {name: getattr(self, name) for name in names}
        return data_frame(columns, short_names(self.components), "component")

    def _table(self) -> Table:
        names = ["criticality", "birnbaum", "raw", "rrw"]
        names += ["structural" if self.exact else "birnbaum_error"]
        labels = short_names(self.components)
        rows = (
            [labels[row], *(getattr(self, name)[row] for name in names)] for row in self.ranking()
        )
        title = f"{self.result.question}: unreliability {self.result.unreliability:.6g}"
        note = "" if self.exact else f"not exact: {ACCURACY}"
        return Table(title, ["component", *names], rows, len(self), note)


@with_shared_docs
def importance(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    time: float | None = None,
    rtol: float = 1e-9,
    executor: Workers | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Importance:
    """Compute how much each link, failing node and event matters to the network's working.

    Every measure compares the unreliability with the component surely up and surely down.

    Parameters
    ----------
    %(network, terminals, sources, at_least, time)
    rtol : float, default 1e-9
        On a network that is too wide to be exact cheaply, the network's value is within this, as
        for `reliability`. So, absolutely, is the criticality of any component with ``q <= p``.
        `Importance` gives the errors of the other measures. 0 insists on an exact table.
    %(executor for pieces, timeout, max_memory, threads, progress)

    Returns
    -------
    Importance
        Six measures for each component.

    Raises
    ------
    %(InputError)
    LimitError
        If the answer needs more time or memory than it may have, or trial passes show that it
        would. Its ``best`` is an `Importance` with the errors that were reached, or None unless
        every block of the network had had a first pass.

    See Also
    --------
    service : Rank the components by the demand that their faults lose.
    Model.gradient : Find Birnbaum's measure for many sets of probabilities.
    cut_set_importance : Rank the components by the minimal cuts that hold them.
    minimal_cuts : List the components that stop the network by failing together.

    Notes
    -----
    The sweep of `reliability` is recorded as a decision diagram. One pass down that and one up give
    Birnbaum's measure [1]_ for all components at once, and the other measures follow from it.

    References
    ----------
    .. [1] Z. W. Birnbaum, "On the importance of different components in a multicomponent system",
       in P. R. Krishnaiah (ed.), Multivariate Analysis II, Academic Press, 581-592, 1969.

    Examples
    --------
    >>> from netrel import Network
    >>> print(importance(Network([("a", "b", 0.9), ("a", "b", 0.8), ("b", "c", 0.99)])))
    all nodes are connected: unreliability 0.0298
    component  criticality  birnbaum  raw      rrw   structural
    a - b      0.66443      0.198     6.97987  2.98  0.25
    a - b #2   0.66443      0.099     3.65772  2.98  0.25
    b - c      0.328859     0.98      33.557   1.49  0.75
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    rtol = non_negative(rtol, "rtol")
    limits = Limits(timeout, max_memory, threads, progress, f"raise {option('rtol')}")
    return importance_within(network, question, time, rtol, executor, limits)


def importance_within(
    network: Network,
    question: Question,
    time: float | None,
    rtol: float,
    executor: Workers | None,
    limits: Limits,
) -> Importance:
    """Does what `importance` does, given checked arguments."""
    graphs = core_structure(network), core_graph(network, time)
    words, tolerance = wording(network, question), max(rtol, _RATIO_TOLERANCE)
    with limits:
        try:
            pieces = core_pieces(executor, limits)
            found = _core.importance(*graphs, question, rtol, False, pieces, limits.core)
        except _core.LimitReached as stop:
            kind, size, known = stop.args
            error = limits.error(kind, size)
            if known is not None:
                error.best = _all_measures(network, time, known, words, tolerance)
            raise error from None
    assert found is not None
    return _all_measures(network, time, found, words, tolerance)


def _all_measures(
    network: Network, time: float | None, found: _core._Measures, words: str, tolerance: float
) -> Importance:
    """Derive the measures from what the core has `found`. The ratios are right to `tolerance`."""
    result, undecided = bounded_result(*found["value"], words), found["value"][2]
    birnbaum, structural = found["birnbaum"], found["structural"]
    birnbaum_error = found["up_error"] + found["down_error"]
    q = np.array(columns_of(network).probabilities().at(time)[1])
    whole = Bounded(np.full_like(q, result.unreliability), np.full_like(q, undecided / 2))
    if_up = Bounded(found["if_up"], found["up_error"])
    if_down = Bounded(if_up.value + birnbaum, found["down_error"])
    # U - U↑ is q times Birnbaum's measure, which spares a subtraction.
    improvement = Bounded(q * birnbaum, q * birnbaum_error)
    return Importance(
        components=network.components,
        result=result,
        birnbaum=birnbaum,
        improvement=improvement.value,
        criticality=share(improvement, whole, tolerance),
        raw=worth(if_down, whole, tolerance),
        rrw=worth(whole, if_up, tolerance),
        structural=np.full_like(birnbaum, np.nan) if structural is None else structural,
        birnbaum_error=birnbaum_error,
    )
