"""Drawing numbered chunks of samples, here or on an executor, and adding them up in one order.

A chunk follows from the seed and its own number, wherever it is drawn. Chunks are added up in
rounds whose limits do not depend on the workers either. So no executor changes a bit of the result.
"""

from __future__ import annotations

import math
import threading
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.errors import InputError, LimitError
from netrel._base.options import option
from netrel._network.core_graph import core_graph
from netrel._network.network import Network
from netrel._network.question import Question
from netrel._network.wording import wording
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import TaskRunner
from netrel._sampling.estimate import Estimate, estimate_from
from netrel._sampling.intervals import Tally

# The core describes each chunk by a row with these columns, and a run's total is such a row too.
# - WORKS and FAILS are the means of the observations, each weighted by its samples.
# - A spread is the weighted sum of squared deviations from that mean. The total holds its root
#   instead, since the square of a tiny probability underflows.
# - UNSEEN_BOUND is `Tally.unseen_bound` times the samples, which does not change as chunks add up.
# - WORK is a rough count of nanoseconds that does not depend on the machine.
_COLUMN_COUNT = 8
SAMPLES, OBSERVATIONS, WORKS, WORKS_SPREAD, FAILS, FAILS_SPREAD, UNSEEN_BOUND, WORK = range(
    _COLUMN_COUNT
)

# The core's name for crude sampling of the reduced network, which "auto" uses.
REDUCED_CRUDE = "reduced"
_BINOMIAL_METHODS = ("crude", REDUCED_CRUDE, "lazy", "paths")

# Chunks are added up in rounds of at most this many. Longer rounds leave threads idle less often,
# and hold more rows in memory.
_CHUNKS_PER_ROUND = 2048
# An executor gets a round in tasks of this many chunks. Larger tasks cost less to send, and share
# the work less evenly.
_CHUNKS_PER_TASK = 32
# Below this mean, the squares of deviations come near the least normal float, 2e-308.
_MIN_MEAN_TO_SQUARE = 1e-140
# A single observation shows no spread, so it gets the largest that a value from 0 to 1 can have.
_MAX_STDERR = 0.5

_OTHER_METHODS_ADVICE = (
    "use 'auto', 'crude' or 'sweep', or any other method but 'permutation' and 'paths'"
)


class Samplers:
    """The core's samplers for one question. Each process prepares a sampler once, on first use."""

    def __init__(self, network: Network, question: Question, time: float | None) -> None:
        self.network, self.question, self.time = network, question, time
        self._prepared: dict[tuple[str, int], _core.Sampler] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        # The core's samplers and the lock do not pickle, so a worker makes its own.
        return Samplers, (self.network, self.question, self.time)

    def get(self, method: str, seed: int, budget: CallBudget) -> _core.Sampler:
        with self._lock:
            if (method, seed) not in self._prepared:
                self._prepared[method, seed] = self._prepare(method, seed, budget)
            return self._prepared[method, seed]

    def _prepare(self, method: str, seed: int, budget: CallBudget) -> _core.Sampler:
        graph = core_graph(self.network, self.time)
        with budget.limits(0, 0) as limits:
            try:
                return _core.Sampler(graph, self.question, method, seed, limits.core)
            except _core.LimitReached as stop:
                raise _unsupported_method_error(*stop.args[:2]) or stop from None


class Job(NamedTuple):
    """What all the runs of one call share: the question, where to draw, and the limits."""

    runner: TaskRunner[Samplers]
    budget: CallBudget


class Chunks(NamedTuple):
    """A task for a worker: consecutive chunks of these `sizes`, from the number `first` on."""

    method: str
    seed: int
    first: int
    sizes: list[int]


def _unsupported_method_error(kind: str, size: int) -> Exception | None:
    """The error for a method that cannot serve the network, or None for an ordinary limit."""
    if kind == "plain":
        return InputError(
            f"{option('method', 'permutation')} serves only two-way links that fail "
            f"independently, between nodes that never fail; {_OTHER_METHODS_ADVICE}"
        )
    if kind == "paths":
        return LimitError(
            f"there are over {size:,} minimal paths, too many for {option('method', 'paths')}; "
            f"{_OTHER_METHODS_ADVICE}"
        )
    return None


def _draw(samplers: Samplers, task: Chunks, budget: CallBudget) -> Floats:
    """Draw the chunks of a task, and return the rows of those that were done in time."""
    method, seed, first, sizes = task
    try:
        sampler = samplers.get(method, seed, budget)
        with budget.limits() as limits:
            return sampler.run(first, sizes, limits.core)
    except LimitError:
        if budget.is_out_of_time():
            return np.empty((0, _COLUMN_COUNT))
        raise


class Run:
    """The running total of the samples that one method has drawn from one seed."""

    def __init__(self, job: Job, method: str, seed: int) -> None:
        self.job, self.method, self._seed = job, method, seed
        samplers = job.runner.shared
        sampler = samplers.get(method, seed, job.budget)
        self._question_text = wording(samplers.network, samplers.question)
        self.factor = sampler.factor()
        """The (p, q) of what was solved exactly. The network works if that and the rest both do."""
        self.chunk_size = sampler.chunk_size() or 0
        """The samples that suit a chunk, or 0 if the factor is the whole answer."""
        self._next_chunk = 0
        self.total: Floats = np.zeros(_COLUMN_COUNT)
        """The row of all chunks so far. It is replaced and never changed, so it can be put back."""
        self.is_out_of_time = False

    @property
    def samples(self) -> int:
        return int(self.total[SAMPLES])

    @property
    def observations(self) -> int:
        return int(self.total[OBSERVATIONS])

    @property
    def work(self) -> float:
        """What the samples in the total cost, in rough nanoseconds."""
        return float(self.total[WORK])

    def is_exact(self) -> bool:
        """Whether the value is known exactly, so that more samples would add nothing."""
        dropped_no_state = (
            self.method == "sweep" and self.samples > 0 and self.total[UNSEEN_BOUND] == 0
        )
        return not self.chunk_size or bool(dropped_no_state)

    def forget(self) -> None:
        """Discard the total. Chunk numbers go on, so later samples are independent of it."""
        self.total = np.zeros(_COLUMN_COUNT)

    def raise_unseen_bound(self, unseen_bound: float) -> None:
        """Make the intervals allow for an unseen outcome that would add so much to the mean."""
        self.total = self.total.copy()
        self.total[UNSEEN_BOUND] = max(self.total[UNSEEN_BOUND], unseen_bound * self.samples)

    def draw(
        self,
        samples: int,
        progress_span: tuple[float, float] = (0, 0),
        chunk_size: int | None = None,
    ) -> None:
        """Add so many samples, or as many as there is time for.

        `progress_span` is the share of the whole call that is done before and after.
        """
        chunk_size = chunk_size or self.chunk_size
        per_round = chunk_size * _CHUNKS_PER_ROUND
        for done in range(0, samples, per_round):
            if self.is_out_of_time:
                return
            whole_chunks, rest = divmod(min(per_round, samples - done), chunk_size)
            sizes = [chunk_size] * whole_chunks + [rest] * (rest > 0)
            budget = self.job.budget.part(*progress_span).part(
                done / samples, min((done + per_round) / samples, 1)
            )
            rows = self._draw_round(sizes, budget)
            self._next_chunk += len(sizes)
            self.is_out_of_time = len(rows) < len(sizes)
            self.total = _pooled(np.vstack([self.total, _with_root_spreads(rows)]))

    def _draw_round(self, sizes: list[int], budget: CallBudget) -> Floats:
        """The rows of the next chunks, up to the first that was not done in time."""
        runner, first = self.job.runner, self._next_chunk
        task_from = partial(Chunks, self.method, self._seed)
        if runner.is_local or len(sizes) == 1:
            return _draw(runner.shared, task_from(first, sizes), budget)
        # Sweeps are few and long, so each is a task of its own.
        per_task = 1 if self.method == "sweep" else _CHUNKS_PER_TASK
        starts, finished = range(0, len(sizes), per_task), [np.empty((0, _COLUMN_COUNT))]
        tasks = (task_from(first + start, sizes[start : start + per_task]) for start in starts)
        try:
            with runner.mapped(_draw, tasks, budget) as results:
                for start, rows in zip(starts, results, strict=True):
                    finished.append(rows)
                    budget.report(min((start + per_task) / len(sizes), 1))
                    if len(rows) < len(sizes[start : start + per_task]):
                        break
        except LimitError:
            if not budget.is_out_of_time():
                raise
        return np.vstack(finished)

    def estimate(self) -> Estimate:
        """The estimate from the total so far."""
        samples, observations, works, works_spread, fails, fails_spread, unseen_bound, _ = (
            self.total.tolist()
        )
        name = "crude" if self.method == REDUCED_CRUDE else self.method
        p, q = self.factor
        if not self.chunk_size:
            return estimate_from(None, self.factor, name, True, self._question_text)
        # The larger value is rebuilt from the smaller, which has the more digits.
        smaller = min(max(min(works, fails), 0.0), 1.0)
        spread = works_spread if works < fails else fails_spread
        works, fails = (smaller, 1 - smaller) if works < fails else (1 - smaller, smaller)
        if self.is_exact():
            return estimate_from(None, (p * works, q + p * fails), name, True, self._question_text)
        # spread² / (observations - 1) estimates the variance of one sample.
        has_spread = observations > 1
        tally = Tally(
            works=works,
            fails=fails,
            stderr=spread / math.sqrt((observations - 1) * samples) if has_spread else _MAX_STDERR,
            samples=int(samples),
            observations=int(observations),
            unseen_bound=unseen_bound / samples,
            is_binomial=self.method in _BINOMIAL_METHODS,
        )
        return estimate_from(tally, self.factor, name, not self.is_out_of_time, self._question_text)


def _with_root_spreads(rows: Floats) -> Floats:
    """The core's rows, with each spread replaced by its root.

    A chunk whose squares may have underflowed counts as one observation, with no spread within. The
    error then comes from the differences between chunks, which `_pooled` never squares.
    """
    rooted, spreads = rows.copy(), [WORKS_SPREAD, FAILS_SPREAD]
    smaller = rows[:, [WORKS, FAILS]].min(axis=1)
    is_tiny = (smaller > 0) & (smaller < _MIN_MEAN_TO_SQUARE)
    rooted[:, spreads] = np.where(is_tiny[:, None], 0, np.sqrt(rows[:, spreads]))
    rooted[is_tiny, OBSERVATIONS] = 1
    return rooted


def _pooled(rows: Floats) -> Floats:
    """One row for all the observations in `rows`.

    The squared spread about the common mean is the sum of those within the rows, plus each row's
    samples times the squared distance of its mean from the common one. `math.hypot` adds those
    squares without underflow. The sums are exactly rounded, so they do not depend on the processor.
    """
    total = np.array([math.fsum(column) for column in rows.T.tolist()])
    total[UNSEEN_BOUND] = rows[:, UNSEEN_BOUND].max()
    for mean, spread in ((WORKS, WORKS_SPREAD), (FAILS, FAILS_SPREAD)):
        total[mean] = math.fsum(rows[:, SAMPLES] * rows[:, mean]) / (total[SAMPLES] or 1)
        between = np.sqrt(rows[:, SAMPLES]) * (rows[:, mean] - total[mean])
        total[spread] = math.hypot(*rows[:, spread].tolist(), *between.tolist())
    return total
