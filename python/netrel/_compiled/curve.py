"""The reliability and the hazard rate of a network as it ages."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.containers import number_array, refuse_masked
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._base.pickling import pickled_by_field
from netrel._compiled.series import ADVICE, Answers, RowNumbers, Series
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels, question_for
from netrel._network.wording import wording
from netrel._results.digits import shown_value
from netrel._results.frames import data_frame
from netrel._results.masses import bounds, middles
from netrel._results.table import CELL_DIGITS, Table, Tabular
from netrel._runtime.budget import CallBudget

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

# A hazard rate whose product with the age is below this may be reported as zero. A lower limit
# would give NaN for more of the rates that really are zero.
_NEGLIGIBLE_HAZARD_TIMES_AGE = 1e-6
_MEASURES = ("reliability", "unreliability", "hazard")
_ACCURACY = "the guaranteed bounds are each probability +/- error, and hazard +/- hazard_error"


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Curve(Tabular):
    """The reliability and the hazard rate of a network at several times.

    It comes from `curve`; the constructor is not part of the interface.

    Each value lies within guaranteed bounds, up to rounding, which are equal if the curve is
    `exact`. Otherwise the two probabilities are the middles of their bounds.

    Attributes
    ----------
    times : numpy.ndarray
        The ages, in the order given. The other arrays have an entry for each.
    reliability : numpy.ndarray
        The probability R(t) that the network works.
    unreliability : numpy.ndarray
        The probability that it does not, at full relative precision.
    hazard : numpy.ndarray
        The failure rate given survival so far, -R'(t) / R(t). It is NaN where R is zero, where R'
        is too small for a float, where a lifetime has no density, and where it has no upper bound.
    question : str
        In words, when the network works.

    Examples
    --------
    The rates of links in series add up:

    >>> from scipy import stats
    >>> from netrel import Network, curve
    >>> chain = Network([("a", "b"), ("b", "c")], p=stats.expon(scale=10))
    >>> curve(chain, times=[1, 5]).hazard.round(12).tolist()
    [0.2, 0.2]
    """

    times: Floats
    reliability: Floats
    unreliability: Floats
    hazard: Floats
    question: str
    _masses: Floats | None = None
    """For each time, the masses that work, fail and are undecided; None if the curve is exact."""
    _hazard_bounds: tuple[Floats, Floats] | None = None

    @property
    def exact(self) -> bool:
        """Whether floating-point rounding is the only error, at every time."""
        return self._masses is None

    @property
    def reliability_bounds(self) -> tuple[Floats, Floats]:
        """The least that the reliability can be at each time, and the most."""
        return _twice(self.reliability) if self._masses is None else bounds(self._masses, False)

    @property
    def unreliability_bounds(self) -> tuple[Floats, Floats]:
        """The least that the unreliability can be at each time, and the most."""
        return _twice(self.unreliability) if self._masses is None else bounds(self._masses, True)

    @property
    def hazard_bounds(self) -> tuple[Floats, Floats]:
        """The least that the hazard can be at each time, and the most; NaN where it is NaN."""
        return self._hazard_bounds or _twice(self.hazard)

    def to_numpy(self) -> Floats:
        """Return the curve as one array.

        Returns
        -------
        numpy.ndarray
            A row for each time, with the time, the reliability, the unreliability and the hazard.
        """
        return np.column_stack([self.times, self.reliability, self.unreliability, self.hazard])

    def to_pandas(self) -> pd.DataFrame:
        """Return the curve as a data frame, which needs pandas.

        Returns
        -------
        pandas.DataFrame
            The columns ``reliability``, ``unreliability`` and ``hazard``, indexed by time. Unless
            the curve is exact, their bounds follow as ``reliability_low``, ``reliability_high`` and
            so on.
        """
        return data_frame(self._values_and_bounds(), self.times.tolist(), "time")

    def _values_and_bounds(self) -> dict[str, Floats]:
        columns = {name: getattr(self, name) for name in _MEASURES}
        for name in () if self.exact else _MEASURES:
            columns[f"{name}_low"], columns[f"{name}_high"] = getattr(self, f"{name}_bounds")
        return columns

    def _table(self) -> Table:
        errors = {}
        if self._masses is not None:
            low, high = self.hazard_bounds
            with np.errstate(invalid="ignore"):
                hazard_error = np.maximum(self.hazard - low, high - self.hazard)
            errors = {"error": self._masses[:, 2] / 2, "hazard_error": hazard_error}
        rows = (
            [time, shown_value(p, q, CELL_DIGITS), shown_value(q, p, CELL_DIGITS), *others]
            for time, p, q, *others in np.column_stack([self.to_numpy(), *errors.values()])
        )
        note = "" if self.exact else f"not exact: {_ACCURACY}"
        return Table(self.question, ["time", *_MEASURES, *errors], rows, len(self.times), note)


def _twice(values: Floats) -> tuple[Floats, Floats]:
    return values.copy(), values.copy()


@with_shared_docs
def curve(
    network: NetworkLike,
    terminals: Labels = None,
    times: ArrayLike | Iterable[float] | None = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    rtol: float = 1e-9,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Curve:
    """Compute the reliability and the hazard rate as the components age.

    A component with a lifetime distribution works until that age, and one with a plain probability
    keeps it at every age. With `Repairable` components, the reliability is the probability of
    working at that time, whether or not the network has failed before.

    Parameters
    ----------
    %(network, terminals)
    times : array_like
        The ages at which to evaluate the network, each 0 or more. They must be given.
    %(sources, at_least, rtol)
    %(timeout, max_memory, threads, progress)

    Returns
    -------
    Curve
        The reliability, the unreliability and the hazard rate at each of `times`. On a network
        that is too wide to be exact cheaply, each has guaranteed bounds.

    Raises
    ------
    %(InputError)
    LimitError
        If the answer needs more time or memory than it may have, or trial passes show that it
        would, as on a wide network at an age when links often fail. Its ``best`` is None, or a
        `Curve` with true bounds at all times, which meet `rtol` where that is cheap.

    See Also
    --------
    mttf : The area under the curve.
    reliability : The value at one time, at less cost.

    Notes
    -----
    The cost is that of `compile`, and three evaluations of the model for each time. The hazard
    comes from the model's gradient and the lifetimes' densities, not from differences of the curve.

    A wide network takes one or more thinned models, so that the two probabilities meet `rtol` at
    every time. The bounds on the hazard are typically a few times as far apart.

    Examples
    --------
    >>> from scipy import stats
    >>> from netrel import Network, curve
    >>> pair = Network([("a", "b"), ("a", "b")], p=stats.expon(scale=10))
    >>> curve(pair, times=[0, 10])
    all nodes are connected
    time  reliability  unreliability  hazard
    0     1            0              0
    10    0.600424     0.399576       0.07746
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    ages, probabilities = checked_times(times), columns_of(network).probabilities()
    rtol = non_negative(rtol, "rtol")

    def failure_density(rows: RowNumbers, gradient: Floats) -> Floats:
        # By the chain rule, -dR/dt is the sum over the components of ∂R/∂p times -dp/dt.
        density = np.zeros(len(rows))
        with np.errstate(invalid="ignore"):
            for positions, decline in probabilities.declines(ages[rows]):
                density += gradient[:, positions].sum(axis=1) * decline
        return density

    series = Series(
        network,
        question,
        row_count=len(ages),
        probabilities=lambda rows: probabilities.over(ages[rows]),
        describe=lambda row: f"at time {ages[row]:g}",
        failure_rate=failure_density,
    )
    with CallBudget(timeout, max_memory, threads, progress, ADVICE) as budget:
        answers = Answers(series, rtol, budget)
        return answers.concluded(_curve_of(ages, answers, wording(network, question)))


def _curve_of(ages: Floats, answers: Answers, question: str) -> Curve:
    masses, (least_density, most_density) = answers.masses, answers.rates
    works, fails = middles(masses, False), middles(masses, True)
    if answers.exact:
        return Curve(ages, works, fails, _hazard(ages, works, least_density), question)
    least_works, most_works = bounds(masses, False)
    # A hazard that has no upper bound has no middle either.
    is_open = (least_works == 0) | (np.isinf(most_density) & np.isfinite(least_density))
    hazard = _hazard(ages, works, np.where(is_open, np.nan, (least_density + most_density) / 2))
    with np.errstate(all="ignore"):
        low, high = least_density / most_works, most_density / least_works
    low[np.isnan(hazard)] = high[np.isnan(hazard)] = np.nan
    return Curve(ages, works, fails, hazard, question, masses, (low, high))


def _hazard(ages: Floats, reliability: Floats, failure_density: Floats) -> Floats:
    """The hazard rate -R' / R, or NaN where floats cannot tell it.

    A density below the least normal float may be a true zero, or may have underflowed. All that is
    known is that the hazard is below that float over R, and the quotient is kept only if this bound
    is negligible. For example, R = 1 / t² at t = 1e120 is 1e-240, and its density of 2e-360
    underflows. The quotient would be 0, but the hazard is 2 / t.
    """
    min_float = sys.float_info.min
    with np.errstate(all="ignore"):
        could_matter = reliability * _NEGLIGIBLE_HAZARD_TIMES_AGE < min_float * ages
        is_unknown = (failure_density < min_float) & could_matter & np.isfinite(ages)
        return np.where((reliability > 0) & ~is_unknown, failure_density / reliability, np.nan)


def checked_times(times: object) -> Floats:
    if times is None:
        raise InputError("curve needs times: pass the ages to read, as in times=[1, 2, 5]")
    given = number_array(times, "times")
    refuse_masked(given, "times")
    try:
        ages = np.array(given, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        # The next check refuses this shape, with the message that fits here too.
        ages = np.empty((0, 0))
    if ages.ndim != 1 or isinstance(times, str):
        raise InputError(f"times must be a sequence of numbers, not {times!r}")
    if not np.all(ages >= 0):
        raise InputError(f"times must be 0 or more, not {ages[~(ages >= 0)][0]}")
    return ages
