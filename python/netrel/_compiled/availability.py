"""The steady state of a network whose components are repaired."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._base.options import either
from netrel._base.pickling import pickled_by_field
from netrel._compiled.series import ADVICE, Answers, RowNumbers, Series
from netrel._network.core_graph import core_graph, core_structure
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels, question_for
from netrel._network.wording import wording
from netrel._probability.evaluation import ComponentProbabilities
from netrel._probability.lifetimes import Repairable
from netrel._results.digits import shown_bounds, shown_range, shown_value
from netrel._results.frames import data_frame
from netrel._results.masses import bounds, middles
from netrel._results.table import Table, Tabular
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import Workers, check_executor
from netrel._runtime.pieces import core_pieces

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

MEASURES = ("availability", "unavailability", "frequency", "mean_up_time", "mean_down_time")


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False)
class Availability(Tabular):
    """The steady state of a network whose components are repaired independently.

    It comes from `availability`; the constructor is not part of the interface. Times are in the
    unit of the components' ``mttf`` and ``mttr``.

    Each measure lies within guaranteed bounds, up to rounding, which are equal if it is `exact`.
    Otherwise the first three are the middles of their bounds, and the mean times follow from them.

    Attributes
    ----------
    availability : float
        The share of the time for which the network works, in the long run.
    unavailability : float
        The share for which it does not, at full relative precision.
    frequency : float
        The mean number of failures of the network in a unit of time.
    mean_up_time : float
        The mean time from a repair of the network to its next failure. It is ``inf`` if the
        network always works, and 0 if it never does.
    mean_down_time : float
        The mean length of an outage. It is 0 if the network always works, and ``inf`` if it never
        does.
    question : str
        In words, when the network works.

    Examples
    --------
    >>> from netrel import Network, Repairable, availability
    >>> availability(Network([("a", "b")], p=Repairable(mttf=9, mttr=1)))
    all nodes are connected
    measure         value
    availability    0.9
    unavailability  0.1
    frequency       0.1
    mean_up_time    9
    mean_down_time  1
    """

    availability: float
    unavailability: float
    frequency: float
    mean_up_time: float
    mean_down_time: float
    question: str
    _bounds: tuple[tuple[float, float], ...] | None = None
    """The bounds on each of the measures, or None if they are exact."""

    @property
    def exact(self) -> bool:
        """Whether floating-point rounding is the only error of every measure."""
        return self._bounds is None

    @property
    def availability_bounds(self) -> tuple[float, float]:
        """The least and the most that the availability can be."""
        return self._bounds_of("availability")

    @property
    def unavailability_bounds(self) -> tuple[float, float]:
        """The least and the most that the unavailability can be."""
        return self._bounds_of("unavailability")

    @property
    def frequency_bounds(self) -> tuple[float, float]:
        """The least and the most that the frequency can be."""
        return self._bounds_of("frequency")

    @property
    def mean_up_time_bounds(self) -> tuple[float, float]:
        """The least and the most that the mean up time can be."""
        return self._bounds_of("mean_up_time")

    @property
    def mean_down_time_bounds(self) -> tuple[float, float]:
        """The least and the most that the mean down time can be."""
        return self._bounds_of("mean_down_time")

    def _bounds_of(self, measure: str) -> tuple[float, float]:
        value: float = getattr(self, measure)
        return (value, value) if self._bounds is None else self._bounds[MEASURES.index(measure)]

    def to_numpy(self) -> Floats:
        """Return the five measures as an array.

        Returns
        -------
        numpy.ndarray
            The availability, the unavailability, the frequency, the mean up time and the mean down
            time, in that order.
        """
        return np.array([getattr(self, measure) for measure in MEASURES])

    def to_pandas(self) -> pd.DataFrame:
        """Return the five measures as a data frame, which needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each measure, under the name of its attribute, and the column ``value``.
            Unless the measures are exact, their bounds follow as ``low`` and ``high``.
        """
        columns = {"value": self.to_numpy()}
        if self._bounds is not None:
            columns["low"], columns["high"] = np.array(self._bounds).T
        return data_frame(columns, list(MEASURES), "measure")

    def _table(self) -> Table:
        if self.exact:
            texts = {measure: f"{getattr(self, measure):.12g}" for measure in MEASURES}
            texts["availability"] = shown_value(self.availability, self.unavailability)
            texts["unavailability"] = shown_value(self.unavailability, self.availability)
        else:
            texts = {measure: shown_bounds(*self._bounds_of(measure)) for measure in MEASURES}
            up, down = list(self.availability_bounds), list(self.unavailability_bounds)
            texts["availability"] = shown_range(up, down)
            texts["unavailability"] = shown_range(down, up)
        note = "" if self.exact else "not exact: these are guaranteed bounds"
        return Table(self.question, ["measure", "value"], texts.items(), len(texts), note)


@with_shared_docs
def availability(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    rtol: float = 1e-9,
    executor: Workers | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Availability:
    """Compute how much of the time a repaired network works, and how often it fails.

    Each component fails and is repaired independently of the others, and must be `Repairable`. One
    that always works, or never does, may instead have the probability 1 or 0.

    Parameters
    ----------
    %(network, terminals, sources, at_least, rtol)
    %(executor for pieces, timeout, max_memory, threads, progress)

    Returns
    -------
    Availability
        The long-run availability, the frequency of failures, and the mean up and down times.
        On a network that is too wide to be exact cheaply, each has guaranteed bounds.

    Raises
    ------
    %(InputError)
    LimitError
        If the answer needs more time or memory than it may have, or trial passes show that it
        would. Its ``best`` is an `Availability` with the bounds that were reached, or None.

    See Also
    --------
    curve : The availability at given times, from a start with every component up.
    mttf : The mean time to failure if nothing is repaired.
    reliability : The availability alone, at less cost.

    Notes
    -----
    The availability is the reliability at ``p = mttf / (mttf + mttr)``. The frequency is the sum,
    over the components, of Birnbaum's importance divided by ``mttf + mttr``. The cost is about that
    of `importance`.

    `rtol` applies to the availability and the unavailability. The bounds on the other measures
    come from those on Birnbaum's importance, and are typically a few times as far apart, or some
    twenty times on a network that is so wide that it is split.

    Examples
    --------
    An outage of two parallel links ends with the first of two repairs:

    >>> from netrel import Network, Repairable, availability
    >>> pair = Network([("a", "b"), ("a", "b")], p=Repairable(mttf=999, mttr=1))
    >>> round(availability(pair).mean_down_time, 12)
    0.5
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    rtol, probabilities = non_negative(rtol, "rtol"), columns_of(network).probabilities()
    # The mean time from one failure of a component to its next, or NaN if it has no rates.
    cycle_times = np.full(columns_of(network).component_count(), np.nan)
    for value, positions in probabilities.ageing:
        if not isinstance(value, Repairable):
            raise InputError(_not_repairable_message(probabilities, positions[0]))
        cycle_times[positions] = value.mttf + value.mttr
    p, q = (np.array([column]) for column in probabilities.at(None))
    has_no_rates = np.isnan(cycle_times) & (p[0] > 0) & (q[0] > 0)
    if has_no_rates.any():
        raise InputError(_not_repairable_message(probabilities, int(has_no_rates.argmax())))

    def frequency(_: RowNumbers, birnbaum: Floats) -> Floats:
        # A component fails once in each of its cycles. The network fails with it if it is critical
        # just then, and the probability of that is its Birnbaum importance.
        return np.array([np.nansum(birnbaum[0] / cycle_times)])

    steady_state = Series(
        network, question, 1, lambda _: (p, q), lambda _: "in the long run", frequency
    )
    check_executor(executor)
    with CallBudget(timeout, max_memory, threads, progress, ADVICE) as budget:
        words = wording(network, question)
        if rtol and (split := _by_splitting(steady_state, rtol, executor, budget, words)):
            return split
        answers = Answers(steady_state, rtol, budget)
        found = _all_measures(answers.masses[0], answers.rates[:, 0], answers.exact, words)
        return answers.concluded(found)


def _by_splitting(
    steady_state: Series, rtol: float, executor: Workers | None, budget: CallBudget, words: str
) -> Availability | None:
    """The answer for a network that is so wide that the core splits it, and None for any other."""
    network, question, *_, frequency = steady_state
    assert frequency is not None

    def from_importances(found: _core._Measures) -> Availability:
        birnbaum, error = found["birnbaum"], found["up_error"] + found["down_error"]
        both = [(birnbaum - error).clip(0), birnbaum + error]
        frequencies = np.concatenate([frequency(np.array([0]), it[np.newaxis]) for it in both])
        return _all_measures(np.array(found["value"][:3]), frequencies, False, words)

    graphs, limits = (core_structure(network), core_graph(network, None)), budget.limits()
    pieces = core_pieces(executor, limits)
    try:
        found = _core.importance(*graphs, question, rtol, True, pieces, limits.core)
    except _core.LimitReached as stop:
        kind, size, known = stop.args
        error = limits.error(kind, size)
        error.best = known and from_importances(known)
        raise error from None
    return None if found is None else from_importances(found)


def _all_measures(masses: Floats, frequencies: Floats, exact: bool, question: str) -> Availability:
    """`frequencies` holds the least and the most that the frequency can be."""
    up, down = (float(middles(masses, failing)) for failing in (False, True))
    least_frequency, most_frequency = frequencies.tolist()
    frequency = (least_frequency + most_frequency) / 2 if most_frequency < math.inf else math.nan
    values = up, down, frequency, _mean_stay(up, frequency), _mean_stay(down, frequency)
    if exact:
        return Availability(*values, question)
    shares = [
        (float(low), float(high)) for low, high in (bounds(masses, False), bounds(masses, True))
    ]
    stays = [
        (_mean_stay(low, most_frequency), _mean_stay(high, least_frequency)) for low, high in shares
    ]
    return Availability(*values, question, (*shares, (least_frequency, most_frequency), *stays))


def _mean_stay(probability: float, frequency: float) -> float:
    """The mean length of a stay in a state that has this probability and is entered so often."""
    if frequency:
        return probability / frequency
    return math.inf if probability else 0.0


def _not_repairable_message(probabilities: ComponentProbabilities, position: int) -> str:
    remedy = either("give it Repairable(mttf, mttr)", "give --rate and --mttr")
    return (
        f"{probabilities.describe(position)} has no rates of failure and repair, which the "
        f"frequency of failures needs: {remedy}, or use reliability"
    )
