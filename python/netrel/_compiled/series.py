"""One question at a series of rows of probabilities, each answered within a tolerance.

Where an exact model is cheap, it answers all rows. A thinned model meets the tolerance only near
the row for which it was compiled, and mostly where failures are rarer than there. So the rows are
taken from the most reliable on. Each model is compiled some way ahead of the rows that are settled,
and settles all at which it meets the tolerance. The cost rises steeply along the series, so the
last model accounts for most of it, and a limit finds the easier rows already answered. Where
the models have come to cost a good share of an exact one, the core compiles that instead.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from netrel._base.arrays import Floats, rows_per_piece, slices
from netrel._base.errors import LimitError
from netrel._compiled.batches import Batch
from netrel._compiled.model import Model, exact_model, split_gradient_bounds, thinned_model
from netrel._compiled.precision import meets
from netrel._network.network import Network, columns_of
from netrel._network.question import Question
from netrel._results.masses import unknown_masses
from netrel._runtime.budget import CallBudget

RowNumbers: TypeAlias = NDArray[np.intp]
_Result = TypeVar("_Result")

ADVICE = "raise rtol, or estimate it with simulate"

# The next model is compiled at the furthest row whose bounds miss the tolerance by at most this
# factor. Shorter strides take more models, and longer ones settle fewer rows before a limit.
_STRIDE = 1e6
# Compiling a model is taken to be this share of the progress that is left.
_COMPILE_SHARE = 0.5


class Series(NamedTuple):
    """Rows of probabilities that are made on demand, since together they may not fit in memory."""

    network: Network
    question: Question
    order: RowNumbers
    """The numbers of all rows, the most reliable first."""
    probabilities: Callable[[RowNumbers], tuple[Floats, Floats]]
    """The p and the q of some rows."""
    describe: Callable[[int], str]
    """The words that place a row in an error message, such as "at time 5"."""
    failure_rate: Callable[[RowNumbers, Floats], Floats] | None = None
    """The network's rate of failing at some rows, given its gradients there. It must not fall as a
    derivative rises, so that their bounds give its bounds."""

    def batch(self, rows: RowNumbers) -> Batch:
        return Batch(*self.probabilities(rows), self.network, is_single=False)


class Answers:
    """What is known of each row of a series. It is true also if a limit has stopped the work."""

    def __init__(self, series: Series, rtol: float, budget: CallBudget) -> None:
        count = len(series.order)
        self._series, self._rtol = series, rtol
        self.masses = unknown_masses((count,))
        """For each row, the masses that work, fail and are undecided."""
        self.rates = np.tile([[0.0], [np.inf if series.failure_rate else 0.0]], count)
        """The lower bounds on the rates of failing, and the upper ones."""
        self.error: LimitError | None = None
        """The limit that was met, if any."""
        self._is_settled = np.zeros(count, np.bool_)
        try:
            self._settle_all(budget)
        except LimitError as error:
            self.error = self.error or error

    @property
    def exact(self) -> bool:
        """Whether nothing is left open at any row."""
        least, most = self.rates
        return not self.masses[:, 2].any() and np.array_equal(least, most, equal_nan=True)

    def is_empty(self) -> bool:
        """Whether nothing is known of any row."""
        return bool((self.masses[:, 2] == 1).all())

    def concluded(self, result: _Result) -> _Result:
        """Return the `result` that was made of these answers, or raise the error with it."""
        if self.error is None:
            return result
        if not self.is_empty():
            self.error.best = result  # type: ignore[assignment]
        raise self.error

    def _settle_all(self, budget: CallBudget) -> None:
        series, earlier_nodes = self._series, 0
        while not self._is_settled.all() and not self.error:
            compiling, budget = budget.part(0, _COMPILE_SHARE), budget.part(_COMPILE_SHARE, 1)
            open_rows = series.order[~self._is_settled[series.order]]
            target = self._next_target(open_rows)
            # An exact model can pay for itself only if it spares more than one thinned one.
            is_last = target == open_rows[-1]
            model = self._compile(target, 0 if is_last else earlier_nodes, compiling)
            if model and model.exact:
                self._read_exact(model, budget)
            elif model:
                self._read_thinned(model, open_rows, target, budget.part(0, 0))
                earlier_nodes += model.stats["states"]
            # The next model may need the memory.
            del model

    def _next_target(self, open_rows: RowNumbers) -> int:
        if not self._rtol:
            return int(open_rows[0])
        is_near = meets(self.masses[open_rows], _STRIDE * self._rtol)
        near_rows = open_rows[np.logical_and.accumulate(is_near)]
        return int(near_rows[-1] if len(near_rows) else open_rows[0])

    def _compile(self, target: int, earlier_nodes: int, budget: CallBudget) -> Model | None:
        """A model for the row `target`. After a limit it is the best so far, if there is one."""
        series = self._series
        if not self._rtol:
            return exact_model(series.network, series.question, budget)
        row = series.batch(np.array([target]))
        model, error = thinned_model(series.question, row, self._rtol, budget, earlier_nodes)
        if error:
            self.error = LimitError(f"{series.describe(target)}, {error}")
        return model

    def _read_exact(self, model: Model, budget: CallBudget) -> None:
        """Answer every row, also those that are settled, so that all are exact."""
        count = len(self.masses)
        for rows, batch in self._batches(np.arange(count)):
            part = budget.part(rows[0] / count, rows[0] / count)
            works = model._evaluate("reliability", batch, part)
            fails = model._evaluate("unreliability", batch, part)
            self.masses[rows] = np.column_stack([works, fails, np.zeros(len(rows))])
            if failure_rate := self._series.failure_rate:
                self.rates[:, rows] = failure_rate(rows, model._evaluate("gradient", batch, part))
        self._is_settled[:] = True

    def _read_thinned(
        self, model: Model, open_rows: RowNumbers, target: int, budget: CallBudget
    ) -> None:
        for rows, batch in self._batches(open_rows):
            masses = model._evaluate("bounds", batch, budget)
            # The core has the last word on its own row, so each model settles at least that one.
            is_settled = meets(masses, self._rtol) | ((rows == target) & (self.error is None))
            is_better = is_settled | (masses[:, 2] < self.masses[rows, 2])
            self.masses[rows[is_better]] = masses[is_better]
            self._is_settled[rows] = is_settled
            # A gradient is costly, so it waits for the last model that will be read at its row. It
            # is skipped where not even the first digit of the value is known.
            is_last = is_settled | (meets(masses, 1.0) & (self.error is not None))
            if (failure_rate := self._series.failure_rate) and is_last.any():
                found = model._evaluate("gradient_bounds", batch.only(is_last), budget)
                _, *slopes = split_gradient_bounds(found)
                self.rates[:, rows[is_last]] = [failure_rate(rows[is_last], end) for end in slopes]

    def _batches(self, rows: RowNumbers) -> Iterator[tuple[RowNumbers, Batch]]:
        step = rows_per_piece(columns_of(self._series.network).component_count())
        for piece in slices(len(rows), step):
            yield rows[piece], self._series.batch(rows[piece])
