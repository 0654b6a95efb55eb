"""One question at a series of rows of probabilities, each answered within a tolerance.

Where an exact model is cheap, it answers all rows. A thinned model meets the tolerance at the row
for which it was compiled, and mostly also at rows whose components are more nearly certain. So the
row that is hardest by that measure comes first. Its model often settles all the others, and if it
is out of reach, no time has been spent on rows that are barely within reach. Once the next
model, or the earlier ones together, cost a good share of an exact one, the core compiles that.

After a limit, a bounded effort goes to the easy rows, so that the best answer so far is of use.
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

ADVICE = "raise rtol, or estimate it with simulate; rtol=0 can be faster on a narrow network"

# After a limit, each further model may take this many bytes, which is a few seconds' work. More
# would settle more rows, and delay the error.
_MEMORY_AFTER_LIMIT = 128 << 20
# Each of those is compiled at the hardest row whose bounds miss the tolerance by at most this
# factor. Shorter strides take more models, and longer ones may overshoot what is within reach.
_STRIDE = 1e6
# Compiling a model is taken to be this share of the progress that is left.
_COMPILE_SHARE = 0.5


class Series(NamedTuple):
    """Rows of probabilities that are made on demand, since together they may not fit in memory."""

    network: Network
    question: Question
    row_count: int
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
        count = series.row_count
        self._series, self._rtol = series, rtol
        self.masses = unknown_masses((count,))
        """For each row, the masses that work, fail and are undecided."""
        self.rates = np.tile([[0.0], [np.inf if series.failure_rate else 0.0]], count)
        """The lower bounds on the rates of failing, and the upper ones."""
        self.error: LimitError | None = None
        """The limit that was met, if any."""
        self._is_settled = np.zeros(count, np.bool_)
        self._earlier_nodes = 0
        try:
            if rtol:
                self._settle_all(budget)
            else:
                model = exact_model(series.network, series.question, budget.part(0, _COMPILE_SHARE))
                self._read_exact(model, budget.part(_COMPILE_SHARE, 1))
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
        down, on_rarer_side = self._expected_counts()
        open_rows = np.argsort(down, kind="stable")
        while len(open_rows):
            target = int(open_rows[on_rarer_side[open_rows].argmax()])
            error = self._settle(target, open_rows, budget)
            open_rows = open_rows[~self._is_settled[open_rows]]
            budget = budget.part(_COMPILE_SHARE, 1)
            if error:
                self.error = LimitError(f"{self._series.describe(target)}, {error}")
                easier_rows = open_rows[down[open_rows] < down[target]]
                self._settle_easy_rows(easier_rows, budget.with_memory_at_most(_MEMORY_AFTER_LIMIT))
                return

    def _settle_easy_rows(self, open_rows: RowNumbers, budget: CallBudget) -> None:
        """Settle `open_rows`, of which the most reliable is first, until a limit is met."""
        while len(open_rows):
            is_near = meets(self.masses[open_rows], _STRIDE * self._rtol)
            near_rows = open_rows[np.logical_and.accumulate(is_near)]
            target = int(near_rows[-1] if len(near_rows) else open_rows[0])
            if self._settle(target, open_rows, budget):
                return
            open_rows = open_rows[~self._is_settled[open_rows]]

    def _expected_counts(self) -> tuple[Floats, Floats]:
        """For each row, the mean number of components that are down, and on their rarer side."""
        down, on_rarer_side = np.zeros((2, self._series.row_count))
        for rows in self._pieces(np.arange(self._series.row_count)):
            p, q = self._series.probabilities(rows)
            down[rows], on_rarer_side[rows] = q.sum(axis=1), np.minimum(p, q).sum(axis=1)
        return down, on_rarer_side

    def _settle(self, target: int, open_rows: RowNumbers, budget: CallBudget) -> LimitError | None:
        """Compile a model at the row `target` and read it. Return any limit that stopped it."""
        series, compiling = self._series, budget.part(0, _COMPILE_SHARE)
        # An exact model can pay for itself only if it may spare more than one thinned one.
        earlier_nodes = self._earlier_nodes if len(open_rows) > 1 and not self.error else 0
        row = series.batch(np.array([target]))
        model, error = thinned_model(series.question, row, self._rtol, compiling, earlier_nodes)
        if model and model.exact:
            self._read_exact(model, budget.part(_COMPILE_SHARE, 1))
        elif model:
            self._earlier_nodes += model.stats["states"]
            reading = budget.part(_COMPILE_SHARE, _COMPILE_SHARE)
            try:
                self._read_thinned(model, open_rows, target, error is None, reading)
            except LimitError as later_error:
                return error or later_error
        return error

    def _read_exact(self, model: Model, budget: CallBudget) -> None:
        """Answer every row, also those that are settled, so that all are exact."""
        count = len(self.masses)
        for rows in self._pieces(np.arange(count)):
            batch, part = self._series.batch(rows), budget.part(rows[0] / count, rows[0] / count)
            works = model._evaluate("reliability", batch, part)
            fails = model._evaluate("unreliability", batch, part)
            self.masses[rows] = np.column_stack([works, fails, np.zeros(len(rows))])
            if failure_rate := self._series.failure_rate:
                self.rates[:, rows] = failure_rate(rows, model._evaluate("gradient", batch, part))
        self._is_settled[:] = True

    def _read_thinned(
        self,
        model: Model,
        open_rows: RowNumbers,
        target: int,
        is_finished: bool,
        budget: CallBudget,
    ) -> None:
        """Keep what `model` adds. If it `is_finished`, it meets the tolerance at its `target`."""
        for rows in self._pieces(open_rows):
            batch = self._series.batch(rows)
            masses = model._evaluate("bounds", batch, budget)
            # The core has the last word on that row, so a finished model settles at least one.
            is_settled = meets(masses, self._rtol) | ((rows == target) & is_finished)
            is_better = is_settled | (masses[:, 2] < self.masses[rows, 2])
            self.masses[rows[is_better]] = masses[is_better]
            self._is_settled[rows] = is_settled
            # A gradient is costly, so the rows that stay open get none, except for the target.
            is_wanted = is_settled | (is_better & (rows == target))
            if (failure_rate := self._series.failure_rate) and is_wanted.any():
                found = model._evaluate("gradient_bounds", batch.only(is_wanted), budget)
                _, *slopes = split_gradient_bounds(found)
                wanted = rows[is_wanted]
                self.rates[:, wanted] = [failure_rate(wanted, slope) for slope in slopes]

    def _pieces(self, rows: RowNumbers) -> Iterator[RowNumbers]:
        step = rows_per_piece(columns_of(self._series.network).component_count())
        return (rows[piece] for piece in slices(len(rows), step))
