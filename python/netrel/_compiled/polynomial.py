"""The reliability when all components have one probability."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import comb
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from netrel._base.containers import is_collection, number_array, refuse_masked, scalar
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._base.pickling import pickled_by_field
from netrel._compiled.counting import ADVICE, working_counts
from netrel._network.link_probabilities import refuse_both
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels, question_for
from netrel._network.wording import wording
from netrel._probability.values import PERFECT, Fails, Perfect, checked_number, fraction_pair
from netrel._results.frames import data_frame
from netrel._results.table import Table, Tabular
from netrel._runtime.budget import CallBudget

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False)
class Polynomial(Tabular):
    """The reliability polynomial: the reliability when every component has the same probability.

    For n components it is ``R(p) = sum(counts[i] * p**i * (1 - p)**(n - i))``. Call it to evaluate
    it. It comes from `polynomial`; the constructor is not part of the interface.

    Attributes
    ----------
    counts : tuple of int
        For i from 0 to n, the number of ways in which the network works with exactly i components
        up. The counts are exact, however large.
    question : str
        In words, when the network works.

    Examples
    --------
    A triangle stays connected unless two of its links are down:

    >>> from netrel import Network, polynomial
    >>> triangle = polynomial(Network([("a", "b"), ("b", "c"), ("c", "a")]))
    >>> triangle
    all nodes are connected
    components down  working states  failing states
    0                1               0
    1                3               0
    2                0               3
    3                0               1
    >>> triangle(0.5)
    0.5
    """

    counts: tuple[int, ...]
    question: str

    @property
    def coefficients(self) -> tuple[int, ...]:
        """The coefficients of 1, p, p², ... in R(p), as exact integers."""
        # This is Horner's rule: step i multiplies the sum by 1 - p, and adds counts[i] p^i.
        partial_sum: list[int] = []
        for count in self.counts:
            with_count, times_p = [*partial_sum, count], [0, *partial_sum]
            partial_sum = [left - right for left, right in zip(with_count, times_p, strict=True)]
        return tuple(partial_sum)

    @property
    def signature(self) -> tuple[Fraction, ...]:
        """The system signature [1]_, as exact fractions.

        If the components fail one by one in a random order, entry i is the probability that the
        network fails at failure number i + 1. The entries sum to 1, unless the network always works
        or never does.

        References
        ----------
        .. [1] F. J. Samaniego, System Signatures and Their Applications in Engineering Reliability,
           Springer, 2007.
        """
        n = len(self.counts) - 1
        # The probability that the network still works after 0, 1, ... n failures.
        survival = [Fraction(self.counts[up], comb(n, up)) for up in range(n, -1, -1)]
        return tuple(before - after for before, after in pairwise(survival))

    @overload
    def __call__(self, p: Fraction) -> Fraction: ...
    @overload
    def __call__(self, *, q: Fraction) -> Fraction: ...
    @overload
    def __call__(self, p: float | None = None, *, q: float | None = None) -> float: ...
    @overload
    def __call__(self, p: Fails | Perfect) -> float | Fraction: ...
    @overload
    def __call__(
        self, p: Iterable[object] | None = None, *, q: Iterable[object] | None = None
    ) -> NDArray[Any]: ...
    def __call__(self, p: object = None, *, q: object = None) -> float | Fraction | NDArray[Any]:
        """Return the reliability when every component has the given probability.

        Parameters
        ----------
        p : float, Fraction, Fails or array_like, optional
            The probability that each component works, or several to evaluate one by one.
        q : float, Fraction or array_like, optional
            The probability that each component fails. Give either this or `p`.

        Returns
        -------
        float, Fraction or numpy.ndarray
            The exact value for a `Fraction`, the nearest float to it for a float, and an array of
            the same shape for an array.

        Raises
        ------
        InputError
            If a value is not from 0 to 1, or if both or neither of `p` and `q` are given.
        """
        return self._evaluate(p, q, is_failing=False)

    @overload
    def unreliability(self, p: Fraction) -> Fraction: ...
    @overload
    def unreliability(self, *, q: Fraction) -> Fraction: ...
    @overload
    def unreliability(self, p: float | None = None, *, q: float | None = None) -> float: ...
    @overload
    def unreliability(self, p: Fails | Perfect) -> float | Fraction: ...
    @overload
    def unreliability(
        self, p: Iterable[object] | None = None, *, q: Iterable[object] | None = None
    ) -> NDArray[Any]: ...
    def unreliability(
        self, p: object = None, *, q: object = None
    ) -> float | Fraction | NDArray[Any]:
        """Return the probability that the network fails, at full relative precision.

        Parameters
        ----------
        p : float, Fraction, Fails or array_like, optional
            The probability that each component works, or several to evaluate one by one.
        q : float, Fraction or array_like, optional
            The probability that each component fails. Give either this or `p`.

        Returns
        -------
        float, Fraction or numpy.ndarray
            The exact value for a `Fraction`, the nearest float to it for a float, and an array of
            the same shape for an array.

        Raises
        ------
        InputError
            If a value is not from 0 to 1, or if both or neither of `p` and `q` are given.
        """
        return self._evaluate(p, q, is_failing=True)

    def _evaluate(self, p: Any, q: Any, is_failing: bool) -> float | Fraction | NDArray[Any]:
        refuse_both(p, q)
        form, given = ("q", q) if p is None else ("p", p)
        if given is None:
            raise InputError("give the probability of all components as p or q")
        if is_collection(given):
            array = number_array(given, form)
            refuse_masked(array, form)
            if any(map(is_collection, array.flat)):
                raise InputError(f"the rows of {form} must be of one length")
            items = array.ravel().tolist()
            pairs = ((item, None) if q is None else (None, item) for item in items)
            return np.array([self._evaluate(p, q, is_failing) for p, q in pairs]).reshape(
                array.shape
            )
        given = Fails(given) if p is None and given is not PERFECT else scalar(given, "p")
        value = given if isinstance(given, Fails | Perfect) else checked_number(given, "p")
        # Even a float is a fraction, so the sum is taken exactly and rounded once. With p = a / d
        # and q = b / d, it is Σ counts[i] a^i b^(n - i) over d^n, by Horner's rule in b.
        up, down = fraction_pair(value)
        total, power = 0, 1
        for count in self.counts:
            total, power = total * down.numerator + count * power, power * up.numerator
        scale = up.denominator ** (len(self.counts) - 1)
        total = scale - total if is_failing else total
        is_exact = isinstance(value.q if isinstance(value, Fails) else value, Fraction)
        return Fraction(total, scale) if is_exact else total / scale

    def to_numpy(self) -> NDArray[np.object_]:
        """Return the counts as an array.

        Returns
        -------
        numpy.ndarray
            The entries of `counts`, as Python integers, since they may not fit 64 bits.
        """
        return np.array(self.counts, dtype=object)

    def to_pandas(self) -> pd.DataFrame:
        """Return the counts and the coefficients as a data frame, which needs pandas.

        Returns
        -------
        pandas.DataFrame
            The columns ``count`` and ``coefficient``. Row i has the count for i components up, and
            the coefficient of the i-th power of p.
        """
        columns = {
            "count": self.to_numpy(),
            "coefficient": np.array(self.coefficients, dtype=object),
        }
        return data_frame(columns, range(len(self.counts)), "up")

    def _table(self) -> Table:
        n = len(self.counts) - 1
        header = ["components down", "working states", "failing states"]
        # States with few components down come first, since they decide a reliable network's value.
        rows = (
            [down, working, comb(n, down) - working]
            for down, working in enumerate(reversed(self.counts))
        )
        return Table(self.question, header, rows, n + 1)


@with_shared_docs
def polynomial(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Polynomial:
    """Compute the reliability polynomial, by counting the working states exactly.

    It gives the reliability when every component, whether a link, a node or an event, has the same
    probability. The network's own probabilities are not used, and it need have none.

    Parameters
    ----------
    %(network, terminals, sources, at_least)
    %(timeout, max_memory, threads, progress)

    Returns
    -------
    Polynomial
        The counts, the coefficients and the system signature. It can be called as a function of p.

    Raises
    ------
    %(InputError, LimitError)

    See Also
    --------
    survival_signature : The same with a probability for each of a few types of component.
    compile : The reliability as a function of a probability for each component.

    Notes
    -----
    With n components, the compiled model is evaluated at n + 1 points modulo each of about n / 26
    primes, eight at a time, and the counts are rebuilt from their remainders. So the cost is that
    of `compile`, and about n² / 200 evaluations.

    Examples
    --------
    >>> from fractions import Fraction
    >>> from netrel import Network, polynomial
    >>> triangle = polynomial(Network([("a", "b"), ("b", "c"), ("c", "a")]))
    >>> triangle.counts, triangle.coefficients
    ((0, 0, 3, 1), (0, 0, 3, -2))
    >>> triangle(Fraction(1, 3))
    Fraction(7, 27)
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    one_type = [0] * columns_of(network).component_count()
    with CallBudget(timeout, max_memory, threads, progress, ADVICE) as budget:
        counts = working_counts(network, question, one_type, budget)
    return Polynomial(counts, wording(network, question))
