"""The reliability when the components are of a few types."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from math import comb, prod
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from netrel._base.arrays import Floats
from netrel._base.containers import as_dict, is_collection
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError, LimitError
from netrel._base.hints import suggestion
from netrel._base.pickling import pickled_by_field
from netrel._compiled.component_types import component_types, in_order
from netrel._compiled.counting import ADVICE, working_counts
from netrel._compiled.curve import checked_times
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels, question_for
from netrel._network.wording import wording
from netrel._probability.evaluation import ComponentProbabilities
from netrel._probability.values import Probability, checked
from netrel._results.frames import label_index, pandas
from netrel._results.table import MAX_SHOWN_ROWS, Table, Tabular
from netrel._runtime.budget import CallBudget

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

# No machine holds a table with more counts than this, so it is refused without asking.
_MOST_COUNTS = 10**9
# A count and its remainders take about this many bytes, and one more for each component.
_BYTES_PER_COUNT = 100


@pickled_by_field
@dataclass(frozen=True, repr=False, eq=False)
class SurvivalSignature(Tabular):
    """The chance that the network works, given how many components of each type are up.

    It holds all that the structure has to say, so the reliability follows from it for any
    probabilities of the types. Call it to get that. It comes from `survival_signature`; the
    constructor is not part of the interface.

    Attributes
    ----------
    types : tuple
        The types, sorted. Each has an axis of `counts` and of `values`.
    sizes : tuple of int
        How many components each type has.
    counts : ndarray of int
        ``counts[i, j]`` is the number of ways in which the network works with exactly i components
        of the first type up and j of the second. These are Python's integers, and so are exact.
    question : str
        In words, when the network works.

    Examples
    --------
    Either of two pumps feeds one valve:

    >>> from netrel import Network
    >>> plant = Network([("in", "a"), ("in", "a"), ("a", "out")])
    >>> signature = survival_signature(plant, ["in", "out"], types=["pump", "pump", "valve"])
    >>> signature.counts.tolist()
    [[0, 0], [0, 2], [0, 1]]
    >>> signature({"pump": 0.5, "valve": 0.75})
    0.5625
    """

    types: tuple[Hashable, ...]
    sizes: tuple[int, ...]
    counts: NDArray[np.object_]
    question: str

    @property
    def values(self) -> Floats:
        """The `counts` as shares of all states with so many of each type up."""
        return self._working_shares.copy()

    @cached_property
    def _working_shares(self) -> Floats:
        return np.array(self.counts / self._state_counts(), dtype=float)

    @cached_property
    def _failing_shares(self) -> Floats:
        states = self._state_counts()
        return np.array((states - self.counts) / states, dtype=float)

    def _state_counts(self) -> NDArray[np.object_]:
        rows = (np.array([comb(size, up) for up in range(size + 1)], object) for size in self.sizes)
        return reduce(np.multiply.outer, rows, np.array(1, object))

    @overload
    def __call__(
        self, probabilities: Mapping[Any, Probability], *, time: float | None = None
    ) -> float: ...
    @overload
    def __call__(
        self, probabilities: Mapping[Any, Probability], *, time: Iterable[float]
    ) -> Floats: ...
    def __call__(self, probabilities: Any, *, time: Any = None) -> float | Floats:
        """Return the reliability when each component has the probability of its type.

        Parameters
        ----------
        probabilities : mapping
            For each type, the probability that a component of it works: a number, a `Fails`, a
            `Repairable` or a lifetime.
        time : float or array_like, optional
            The age at which lifetimes are read, or several ages.

        Returns
        -------
        float or numpy.ndarray
            The reliability, or an array with one for each age.

        Raises
        ------
        InputError
            If a type is missing or unknown, a probability is wrong, or a lifetime has no `time`.
        """
        return self._mean(self._working_shares, probabilities, time)

    @overload
    def unreliability(
        self, probabilities: Mapping[Any, Probability], *, time: float | None = None
    ) -> float: ...
    @overload
    def unreliability(
        self, probabilities: Mapping[Any, Probability], *, time: Iterable[float]
    ) -> Floats: ...
    def unreliability(self, probabilities: Any, *, time: Any = None) -> float | Floats:
        """Return the probability that the network fails, at full relative precision.

        Parameters
        ----------
        probabilities : mapping
            For each type, the probability that a component of it works. ``Fails(q)`` keeps the
            digits of a small q.
        time : float or array_like, optional
            The age at which lifetimes are read, or several ages.

        Returns
        -------
        float or numpy.ndarray
            The unreliability, or an array with one for each age.

        Raises
        ------
        InputError
            If a type is missing or unknown, a probability is wrong, or a lifetime has no `time`.
        """
        return self._mean(self._failing_shares, probabilities, time)

    def _mean(self, shares: Floats, probabilities: Any, time: Any) -> float | Floats:
        """The mean of the `shares` over how many of each type are up. No term is negative."""
        chances, is_many = self._chances(probabilities), is_collection(time)
        p, q = chances.over(checked_times(time)) if is_many else np.array(chances.at(time))[:, None]
        means = np.broadcast_to(shares, (len(p), *shares.shape))
        for axis, size in enumerate(self.sizes):
            means = np.einsum("ti,ti...->t...", _binomial(size, p[:, axis], q[:, axis]), means)
        means = np.minimum(means, 1.0)
        return means if is_many else float(means[0])

    def _chances(self, probabilities: Any) -> ComponentProbabilities:
        if (given := as_dict(probabilities, "probabilities")) is None:
            kind = type(probabilities).__name__
            raise InputError(f"probabilities must map each type to one, and cannot be a {kind}")
        for unknown in (name for name in given if name not in self.types):
            hint = suggestion(unknown, self.types, "types")
            raise InputError(f"{unknown!r} is not a type of the signature{hint}")
        names = [f"the type {name!r}" for name in self.types]
        values = [
            None if given.get(own) is None else checked(given[own], f"{name}: p")
            for own, name in zip(self.types, names, strict=True)
        ]
        return ComponentProbabilities(values, names.__getitem__)

    def to_numpy(self) -> Floats:
        """Return the signature as an array.

        Returns
        -------
        numpy.ndarray
            The same as `values`.
        """
        return self.values

    def to_pandas(self) -> pd.DataFrame:
        """Return the signature as a data frame, which needs pandas.

        Returns
        -------
        pandas.DataFrame
            The columns ``count`` and ``value``. The index has a level for each type, which says how
            many of it are up.
        """
        columns = {"count": self.counts.ravel(), "value": self.values.ravel()}
        levels = [
            label_index(range(size + 1), own)
            for own, size in zip(self.types, self.sizes, strict=True)
        ]
        index = pandas().MultiIndex.from_product(levels) if levels else None
        frame: pd.DataFrame = pandas().DataFrame(columns, index=index)
        return frame

    def _table(self) -> Table:
        header = [f"{own} up (of {size})" for own, size in zip(self.types, self.sizes, strict=True)]
        # States with few components down come first, since they decide a reliable network's value.
        up = np.indices(self.counts.shape).reshape(len(self.sizes), self.counts.size)[:, ::-1]
        shown = up.T[np.argsort(-up.sum(axis=0), kind="stable")[:MAX_SHOWN_ROWS]].tolist()
        rows = (
            [*cell, (count := self.counts[tuple(cell)]), count / prod(map(comb, self.sizes, cell))]
            for cell in shown
        )
        header += ["working states", "chance of working"]
        return Table(self.question, header, rows, self.counts.size)


def _binomial(size: int, p: Floats, q: Floats) -> Floats:
    """The chance that 0, 1, ... of `size` components are up, in a row for each p and its q.

    Components are added one at a time, so nothing overflows and nothing is subtracted.
    """
    chances = np.zeros((len(p), size + 1))
    chances[:, 0] = 1
    for count in range(1, size + 1):
        one_more = chances[:, :count] * p[:, None]
        chances[:, :count] *= q[:, None]
        chances[:, 1 : count + 1] += one_more
    return chances


@with_shared_docs
def survival_signature(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    types: Iterable[Hashable] | Mapping[Any, Hashable] | str,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> SurvivalSignature:
    """Compute the survival signature, by counting the working states exactly.

    Components of one type are taken to be equally likely to fail. The signature [1]_ is the chance
    that the network works, given how many of each type are up. Links, nodes and events may all have
    types. The network's own probabilities are not used.

    Parameters
    ----------
    %(network, terminals, sources, at_least)
    types : sequence, mapping or str
        The type of each component, which is anything hashable. Give them in the order of
        ``network.components``, or map components, links' names, pairs of nodes, labels or events'
        names to them, or name a column of the link and node data.
    %(timeout, max_memory, threads, progress)

    Returns
    -------
    SurvivalSignature
        The counts and their shares. It can be called with a probability for each type.

    Raises
    ------
    %(InputError, LimitError)

    See Also
    --------
    polynomial : The same for one type.
    compile : The reliability as a function of a probability for each component.
    netrel.plot.survival_signature : Draw it.

    Notes
    -----
    The table has a count for each combination of numbers up, so its size is the product of the
    types' sizes, each plus one. Each count costs an evaluation of the compiled model for every 200
    components or part of that.

    References
    ----------
    .. [1] F. P. A. Coolen and T. Coolen-Maturi, "Generalizing the signature to systems with
       multiple types of components", in Complex Systems and Dependability, Springer, 2013.

    Examples
    --------
    >>> from netrel import Network
    >>> plant = Network([("in", "a"), ("in", "a"), ("a", "out")])
    >>> survival_signature(plant, ["in", "out"], types={("in", "a"): "pump", ("a", "out"): "valve"})
    'in' and 'out' are connected
    pump up (of 2)  valve up (of 1)  working states  chance of working
    2               1                1               1
    2               0                0               0
    1               1                2               1
    1               0                0               0
    0               1                0               0
    0               0                0               0
    """
    network = as_network(network, with_attributes=isinstance(types, str))
    question = question_for(network, terminals, sources, at_least)
    of_components = component_types(columns_of(network), types)
    distinct, tally = in_order(of_components), Counter(of_components)
    axes, sizes = {own: axis for axis, own in enumerate(distinct)}, [tally[own] for own in distinct]
    shape = [size + 1 for size in sizes]
    if prod(shape) > _MOST_COUNTS:
        raise LimitError(
            f"{len(distinct)} types make a table of more than {_MOST_COUNTS:,} counts; use fewer "
            "types, or use compile, which takes a probability for each component"
        )
    with CallBudget(timeout, max_memory, threads, progress, ADVICE) as budget:
        size = prod(shape) * (_BYTES_PER_COUNT + len(of_components))
        budget.claim(size, f"a table of {prod(shape):,} counts")
        counts = working_counts(network, question, [axes[own] for own in of_components], budget)
    table = np.array(counts, dtype=object).reshape(shape)
    return SurvivalSignature(distinct, tuple(sizes), table, wording(network, question))
