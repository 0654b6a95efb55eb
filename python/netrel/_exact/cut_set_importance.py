"""Which components matter most, by the minimal cuts that hold them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import LimitError
from netrel._base.options import option
from netrel._base.pickling import pickled_by_field
from netrel._exact.importance import importance_within
from netrel._exact.minimal_sets import checked_size
from netrel._network.components import short_names
from netrel._network.core_graph import core_structure
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels, question_for
from netrel._results.frames import data_frame
from netrel._results.result import Result
from netrel._results.table import Table, Tabular
from netrel._runtime.budget import CallBudget

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.components import Component
    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

_MEASURES = ("cut_share", "rare_event", "diagnosis", "cuts")
# The share of the progress bar that the network's own value takes. The cuts are the larger part.
_VALUE_SHARE = 0.1


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False, eq=False)
class CutSetImportance(Tabular):
    """How much each component matters, by the measures that go by the name Fussell-Vesely.

    Each measure is an array in the order of `components`. A cut is *down* when all its members are.
    The table prints ranked. It comes from `cut_set_importance`; the constructor is not part of the
    interface.

    Attributes
    ----------
    components : tuple of Link, Node and Event
        The network's components.
    result : Result
        The network's own value.
    cut_share : ndarray
        The chance that a minimal cut with the component is down, given that the network has failed.
        With `max_size` it is a lower bound.
    rare_event : ndarray
        The sum of the chances of the cuts with the component, over that of all cuts. Fault-tree
        tools often give this approximation to `cut_share`.
    diagnosis : ndarray
        The chance that the component is down, given that the network has failed. It is never less
        than the true `cut_share`, and does not depend on `max_size`.
    cuts : ndarray of int
        How many of the cuts hold the component.
    cut_count : int
        How many cuts there are.
    max_size : int or None
        The size above which cuts were left out, or None if there was no such limit.

    Notes
    -----
    The ``criticality`` of `importance` counts only the failures that repairing the component would
    end, so it is never more than the true `cut_share`. The two agree when failures are rare. Where
    the network cannot fail, `cut_share` and `rare_event` are 0.

    Examples
    --------
    >>> from netrel import Network
    >>> table = cut_set_importance(Network([("a", "b", 0.5), ("b", "c", 0.75)]))
    >>> table.cut_share.tolist()
    [0.8, 0.4]
    """

    components: tuple[Component, ...]
    result: Result[float]
    cut_share: Floats
    rare_event: Floats
    diagnosis: Floats
    cuts: NDArray[np.int64]
    cut_count: int
    max_size: int | None

    @property
    def exact(self) -> bool:
        """Whether rounding is the only error of `cut_share` and `diagnosis`."""
        return self.result.exact and self.max_size is None

    def ranking(self) -> list[int]:
        """Rank the components by `cut_share`, and equal ones by `diagnosis`.

        Returns
        -------
        list of int
            Their positions in `components`, the most important first.
        """
        positions: list[int] = np.lexsort(-_rounded([self.diagnosis, self.cut_share])).tolist()
        return positions

    def __len__(self) -> int:
        return len(self.components)

    def to_numpy(self) -> Floats:
        """Give all measures as one array.

        Returns
        -------
        ndarray
            A row for each component. The columns are `cut_share`, `rare_event`, `diagnosis` and
            `cuts`.
        """
        return np.column_stack([getattr(self, measure) for measure in _MEASURES])

    def to_pandas(self) -> pd.DataFrame:
        """Give all measures as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each component, in their order, and a column for each measure.
        """
        columns = {measure: getattr(self, measure) for measure in _MEASURES}
        return data_frame(columns, short_names(self.components), "component")

    def _table(self) -> Table:
        labels = short_names(self.components)
        rows = (
            [labels[row], *(getattr(self, measure)[row] for measure in _MEASURES)]
            for row in self.ranking()
        )
        title = f"{self.result.question}: unreliability {self.result.unreliability:.6g}"
        caveats = [] if self.result.exact else ["the unreliability is right to rtol"]
        if self.max_size is not None:
            caveats.append(
                f"cuts of more than {self.max_size} are left out, so cut_share is a lower bound"
            )
        note = f"not exact: {'; '.join(caveats)}" if caveats else ""
        return Table(title, ["component", *_MEASURES], rows, len(self), note)


@with_shared_docs
def cut_set_importance(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    max_size: int | None = None,
    time: float | None = None,
    rtol: float = 1e-9,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> CutSetImportance:
    """Compute the share of the network's failures in which each component's minimal cuts are down.

    This is the Fussell-Vesely importance by cut sets, as risk analysts know it from fault trees. It
    differs from the ``criticality`` of `importance`, which goes by that name too.

    Parameters
    ----------
    %(network, terminals, sources, at_least)
    max_size : int, optional
        Leave out the cuts with more components than this. The default is to take all, whose number
        grows exponentially with the network.
    %(time, rtol, timeout, max_memory, threads, progress)

    Returns
    -------
    CutSetImportance
        The exact share for each component, and the two figures that other tools give for it.

    Raises
    ------
    %(InputError, LimitError)

    See Also
    --------
    importance : Measures that need no cuts, and so serve far larger networks.
    minimal_cuts : List the cuts themselves.

    Examples
    --------
    >>> from netrel import Network
    >>> cut_set_importance(Network([("a", "b", 0.9), ("a", "b", 0.8), ("b", "c", 0.99)]))
    all nodes are connected: unreliability 0.0298
    component  cut_share  rare_event  diagnosis  cuts
    a - b #2   0.671141   0.666667    0.731544   1
    a - b      0.671141   0.666667    0.697987   1
    b - c      0.33557    0.333333    0.33557    1
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    size, rtol = checked_size(max_size), non_negative(rtol, "rtol")
    if size is not None and size >= columns_of(network).component_count():
        size = None
    p, q = columns_of(network).probabilities().at(time)
    advice = f"{'set' if size is None else 'lower'} {option('max_size')}, or use importance"
    with CallBudget(timeout, max_memory, threads, progress, advice) as budget:
        # The cuts come first, since they are the likelier to meet a limit.
        with budget.limits(0, 1 - _VALUE_SHARE) as limits:
            chances, structure = list(zip(p, q, strict=True)), core_structure(network)
            found = _core.cut_importance(structure, question.rooted(), chances, size, limits.core)
        try:
            limits = budget.limits(1 - _VALUE_SHARE, 1)
            table = importance_within(network, question, time, rtol, None, limits)
        except LimitError as error:
            error.best = None
            raise
    return CutSetImportance(
        components=network.components,
        result=table.result,
        cut_share=_shares(found["unions"], table.result.unreliability),
        rare_event=_shares(found["sums"], found["total"]),
        # The component is down in a failure by chance, or else because it makes the difference.
        diagnosis=np.minimum(q + table.criticality * p, 1.0),
        cuts=found["counts"].astype(np.int64),
        cut_count=found["cut_count"],
        max_size=size,
    )


def _rounded(rows: list[Floats]) -> Floats:
    """The values to ten digits, so that rounding errors do not decide between like components."""
    fractions, exponents = np.frexp(rows)
    rounded: Floats = np.ldexp(fractions.round(10), exponents)
    return rounded


def _shares(parts: Floats, whole: float) -> Floats:
    return np.minimum(parts / whole, 1.0) if whole else np.zeros_like(parts)
