"""A question compiled once, and then asked for any probabilities."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias, Unpack, overload

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError, LimitError
from netrel._base.pickling import Recipe, named_in_pickles, recipe
from netrel._compiled.batches import Batch, Given, batch_of
from netrel._compiled.precision import (
    smaller_value_in_words,
    warn_of_wide_gradients,
    warn_of_wide_values,
)
from netrel._network.core_graph import core_structure
from netrel._network.network import Network, as_network, columns_of
from netrel._network.question import Labels, Question, as_keywords, question_for
from netrel._network.wording import wording
from netrel._results.masses import bounds, middles
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import TaskRunner, Workers, check_executor

if TYPE_CHECKING:
    from netrel._compiled.signatures import AnyRows, Arrays, ManyRows, ModelOptions, Numbers, OneRow
    from netrel._network.components import Component
    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

Value: TypeAlias = Literal["reliability", "unreliability"]
Quantity: TypeAlias = Value | Literal["gradient", "bounds", "gradient_bounds"]
"""What the core finds for a row. A model that is not exact has only the last two."""

_EXACT_ADVICE = "pass rtol, as in rtol=1e-6, for a model that gives guaranteed bounds"
_THINNED_ADVICE = "raise rtol"

# A task for an executor visits about this many states of the diagram, over all its rows. Larger
# tasks cost less to send, and share the work less evenly.
_WORK_PER_TASK = 1 << 29
# Sending and reading one probability is reckoned as a visit to so many states.
_WORK_PER_COLUMN = 8
# The core evaluates several rows at once in vector registers, so a task has at least this many.
_MIN_ROWS_PER_TASK = 16


class Model:
    """The reliability of one question, as a function of the components' probabilities.

    A model comes from `compile`; the constructor is not part of the interface. It holds a decision
    diagram, so each evaluation is one pass over its states, with no search.

    Each method takes one probability for all components, a row with a column for each, or a batch
    of such rows as an array of any layout and real type. A row may also hold fractions, `Fails`,
    lifetimes and `Repairable` values.

    A model that was compiled with `rtol` may not be `exact`. It then gives guaranteed bounds at any
    row. Its values and derivatives are the middles of those, and come with a warning at rows where
    the bounds are too far apart.

    See Also
    --------
    compile : Make a model.

    Notes
    -----
    Threads may share a model. A pickle holds only the arguments of `compile`, which is run again
    when the pickle is loaded.

    Examples
    --------
    >>> import netrel
    >>> model = netrel.compile(netrel.Network([("a", "b"), ("b", "c")], p=0.5))
    >>> model.components
    (Link('a', 'b', 0.5), Link('b', 'c', 0.5))
    >>> model.reliability(), model.reliability([0.5, 0.25])
    (0.25, 0.125)
    >>> model.reliability([[0.5, 0.25], [1.0, 0.75]]).tolist()
    [0.125, 0.75]
    """

    __slots__ = ("_core", "_network", "_question", "_rtol", "_time")

    def __init__(
        self,
        network: Network,
        question: Question,
        core: _core.Model,
        rtol: float = 0.0,
        time: float | None = None,
    ) -> None:
        self._network, self._question, self._core = network, question, core
        self._rtol, self._time = rtol, time

    @property
    def network(self) -> Network:
        """The network that was compiled, whose probabilities are the default ones."""
        return self._network

    @property
    def components(self) -> tuple[Component, ...]:
        """The links, nodes and events that may fail, in the order of the columns."""
        return self._network.components

    @property
    def question(self) -> str:
        """In words, when the network works."""
        return wording(self._network, self._question)

    @property
    def exact(self) -> bool:
        """Whether floating-point rounding is the only error, at every row."""
        return self._core.is_exact()

    @property
    def rtol(self) -> float:
        """The tolerance that was given to `compile`, which the network's own row meets."""
        return self._rtol

    @property
    def stats(self) -> Mapping[str, int]:
        """Counts that describe the diagram.

        ``"states"`` is its size, to which the cost of a row is proportional. ``"width"`` is the
        most nodes that the frontier held.
        """
        return self._core.stats()

    @overload
    def reliability(self, p: ManyRows, **options: Unpack[ModelOptions]) -> Floats: ...
    @overload
    def reliability(self, *, q: ManyRows, **options: Unpack[ModelOptions]) -> Floats: ...
    @overload
    def reliability(
        self, p: OneRow | None = None, *, q: OneRow | None = None, **options: Unpack[ModelOptions]
    ) -> float: ...
    @overload
    def reliability(
        self, p: AnyRows | None = None, *, q: AnyRows | None = None, **options: Unpack[ModelOptions]
    ) -> float | Floats: ...
    @with_shared_docs
    def reliability(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        time: float | None = None,
        executor: Workers | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> float | Floats:
        """Return the probability that the network works.

        Parameters
        ----------
        %(rows, time, executor, timeout, max_memory, threads, progress)

        Returns
        -------
        float or numpy.ndarray
            A float for one row, and an array of shape ``(rows,)`` for a batch. Unless the
            model is `exact`, it is the middle of `reliability_bounds`.

        Raises
        ------
        %(InputError, LimitError)

        Warns
        -----
        UserWarning
            If the model is not exact, and at some row its bounds are further apart than `rtol`.

        Examples
        --------
        >>> import netrel
        >>> parallel = netrel.compile(netrel.Network([("a", "b"), ("a", "b")]))
        >>> parallel.reliability(0.5)
        0.75
        """
        if executor is None and time is timeout is max_memory is threads is progress is None:
            value = self._quick_value(p, q, is_failing=False)
            if value is not None:
                return value
        with CallBudget(timeout, max_memory, threads, progress) as budget:
            return self._values("reliability", self._batch(p, q, time), budget, executor)

    @overload
    def unreliability(self, p: ManyRows, **options: Unpack[ModelOptions]) -> Floats: ...
    @overload
    def unreliability(self, *, q: ManyRows, **options: Unpack[ModelOptions]) -> Floats: ...
    @overload
    def unreliability(
        self, p: OneRow | None = None, *, q: OneRow | None = None, **options: Unpack[ModelOptions]
    ) -> float: ...
    @overload
    def unreliability(
        self, p: AnyRows | None = None, *, q: AnyRows | None = None, **options: Unpack[ModelOptions]
    ) -> float | Floats: ...
    @with_shared_docs
    def unreliability(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        time: float | None = None,
        executor: Workers | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> float | Floats:
        """Return the probability that the network fails, at full relative precision.

        Parameters
        ----------
        %(rows, time, executor, timeout, max_memory, threads, progress)

        Returns
        -------
        float or numpy.ndarray
            A float for one row, and an array of shape ``(rows,)`` for a batch. It is summed on its
            own, and not subtracted from 1. Unless the model is `exact`, it is the middle of
            `unreliability_bounds`.

        Raises
        ------
        %(InputError, LimitError)

        Warns
        -----
        UserWarning
            If the model is not exact, and at some row its bounds are further apart than `rtol`.

        Examples
        --------
        >>> import netrel
        >>> parallel = netrel.compile(netrel.Network([("a", "b"), ("a", "b")]))
        >>> parallel.unreliability(q=1e-9)
        1e-18
        """
        if executor is None and time is timeout is max_memory is threads is progress is None:
            value = self._quick_value(p, q, is_failing=True)
            if value is not None:
                return value
        with CallBudget(timeout, max_memory, threads, progress) as budget:
            return self._values("unreliability", self._batch(p, q, time), budget, executor)

    @overload
    def reliability_bounds(self, p: ManyRows, **options: Unpack[ModelOptions]) -> Arrays: ...
    @overload
    def reliability_bounds(self, *, q: ManyRows, **options: Unpack[ModelOptions]) -> Arrays: ...
    @overload
    def reliability_bounds(
        self, p: OneRow | None = None, *, q: OneRow | None = None, **options: Unpack[ModelOptions]
    ) -> Numbers: ...
    @overload
    def reliability_bounds(
        self, p: AnyRows | None = None, *, q: AnyRows | None = None, **options: Unpack[ModelOptions]
    ) -> Numbers | Arrays: ...
    @with_shared_docs
    def reliability_bounds(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        time: float | None = None,
        executor: Workers | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Numbers | Arrays:
        """Return the least and the most that the reliability can be.

        The bounds are guaranteed at any row, up to rounding. They are equal if the model is exact.

        Parameters
        ----------
        %(rows, time, executor, timeout, max_memory, threads, progress)

        Returns
        -------
        low, high : float or numpy.ndarray
            Two floats for one row, and two arrays of shape ``(rows,)`` for a batch.

        Raises
        ------
        %(InputError, LimitError)

        Examples
        --------
        >>> import netrel
        >>> parallel = netrel.compile(netrel.Network([("a", "b"), ("a", "b")]))
        >>> parallel.reliability_bounds(0.5)
        (0.75, 0.75)
        """
        with CallBudget(timeout, max_memory, threads, progress) as budget:
            return self._bounds("reliability", self._batch(p, q, time), budget, executor)

    @overload
    def unreliability_bounds(self, p: ManyRows, **options: Unpack[ModelOptions]) -> Arrays: ...
    @overload
    def unreliability_bounds(self, *, q: ManyRows, **options: Unpack[ModelOptions]) -> Arrays: ...
    @overload
    def unreliability_bounds(
        self, p: OneRow | None = None, *, q: OneRow | None = None, **options: Unpack[ModelOptions]
    ) -> Numbers: ...
    @overload
    def unreliability_bounds(
        self, p: AnyRows | None = None, *, q: AnyRows | None = None, **options: Unpack[ModelOptions]
    ) -> Numbers | Arrays: ...
    @with_shared_docs
    def unreliability_bounds(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        time: float | None = None,
        executor: Workers | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Numbers | Arrays:
        """Return the least and the most that the unreliability can be.

        The bounds are guaranteed at any row, up to rounding. They are equal if the model is exact.

        Parameters
        ----------
        %(rows, time, executor, timeout, max_memory, threads, progress)

        Returns
        -------
        low, high : float or numpy.ndarray
            Two floats for one row, and two arrays of shape ``(rows,)`` for a batch.

        Raises
        ------
        %(InputError, LimitError)

        Examples
        --------
        >>> import netrel
        >>> parallel = netrel.compile(netrel.Network([("a", "b"), ("a", "b")]))
        >>> low, high = parallel.unreliability_bounds(q=[[0.5, 0.5], [0.5, 0.25]])
        >>> high.tolist()
        [0.25, 0.125]
        """
        with CallBudget(timeout, max_memory, threads, progress) as budget:
            return self._bounds("unreliability", self._batch(p, q, time), budget, executor)

    @with_shared_docs
    def gradient(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        time: float | None = None,
        executor: Workers | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Floats:
        """Return the derivative of the reliability by each component's `p`.

        This is Birnbaum's importance [1]_: the probability that the component decides whether the
        network works. The reliability is linear in each `p`, so the derivative times a change in
        one of them is the exact effect of that change.

        Parameters
        ----------
        %(rows, time, executor, timeout, max_memory, threads, progress)

        Returns
        -------
        numpy.ndarray
            The shape is ``(components,)`` for one row, and ``(rows, components)`` for a batch. The
            derivative is by `p` even if `q` was given. Unless the model is `exact`, it is the
            middle of `gradient_bounds`.

        Raises
        ------
        %(InputError, LimitError)

        Warns
        -----
        UserWarning
            If the model is not exact, and at some row the bounds on the value are further apart
            than `rtol`, or a derivative may be off by more than t times the largest one. Here t is
            the larger of `rtol` and 0.001.

        See Also
        --------
        importance : This and other measures, at the network's own probabilities.

        References
        ----------
        .. [1] Z. W. Birnbaum, "On the importance of different components in a multicomponent
           system", in Multivariate Analysis II, Academic Press, 581-592, 1969.

        Examples
        --------
        Each of two links in series matters just when the other works:

        >>> import netrel
        >>> series = netrel.compile(netrel.Network([("a", "b"), ("b", "c")]))
        >>> series.gradient([0.5, 0.25]).tolist()
        [0.25, 0.5]
        """
        with CallBudget(timeout, max_memory, threads, progress) as budget:
            batch = self._batch(p, q, time)
            if self.exact:
                gradients = self._evaluate("gradient", batch, budget, executor)
            else:
                found = self._evaluate("gradient_bounds", batch, budget, executor)
                masses, low, high = split_gradient_bounds(found)
                warn_of_wide_gradients(masses, low, high, self._rtol)
                gradients = (low + high) / 2
        return gradients[0] if batch.is_single else gradients

    @with_shared_docs
    def gradient_bounds(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        time: float | None = None,
        executor: Workers | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Arrays:
        """Return the least and the most that each entry of the `gradient` can be.

        The bounds are guaranteed at any row, up to rounding. They are equal if the model is exact.
        Otherwise they are at most as far apart as those on the value, divided by the smaller of the
        component's p and q. So little may be known of a component that is nearly certain.

        Parameters
        ----------
        %(rows, time, executor, timeout, max_memory, threads, progress)

        Returns
        -------
        low, high : numpy.ndarray
            Each has the shape ``(components,)`` for one row, and ``(rows, components)`` for a
            batch.

        Raises
        ------
        %(InputError, LimitError)

        Examples
        --------
        >>> import netrel
        >>> series = netrel.compile(netrel.Network([("a", "b"), ("b", "c")]))
        >>> low, high = series.gradient_bounds([0.5, 0.25])
        >>> low.tolist(), high.tolist()
        ([0.25, 0.5], [0.25, 0.5])
        """
        with CallBudget(timeout, max_memory, threads, progress) as budget:
            batch = self._batch(p, q, time)
            if self.exact:
                low = self._evaluate("gradient", batch, budget, executor)
                high = low.copy()
            else:
                found = self._evaluate("gradient_bounds", batch, budget, executor)
                _, low, high = split_gradient_bounds(found)
        return (low[0], high[0]) if batch.is_single else (low, high)

    def _batch(self, p: object, q: object, time: float | None) -> Batch:
        return batch_of(self._network, p, q, self._time if time is None else time)

    def _values(
        self, value: Value, batch: Batch, budget: CallBudget, executor: Workers | None
    ) -> float | Floats:
        if self.exact:
            values = self._evaluate(value, batch, budget, executor)
        else:
            masses = self._evaluate("bounds", batch, budget, executor)
            warn_of_wide_values(masses, self._rtol, f"{value}_bounds")
            values = middles(masses, failing=value == "unreliability")
        return float(values[0]) if batch.is_single else values

    def _bounds(
        self, value: Value, batch: Batch, budget: CallBudget, executor: Workers | None
    ) -> Numbers | Arrays:
        if self.exact:
            low = self._evaluate(value, batch, budget, executor)
            high = low.copy()
        else:
            masses = self._evaluate("bounds", batch, budget, executor)
            low, high = bounds(masses, failing=value == "unreliability")
        return (float(low[0]), float(high[0])) if batch.is_single else (low, high)

    def _quick_value(self, p: object, q: object, is_failing: bool) -> float | None:
        """The value of one plain row of floats on a small, exact model, and otherwise None.

        Such a call is often made in a loop, and setting up its limits would cost more than it does.
        """
        if q is None:
            return self._core.quick_value(p, False, is_failing)
        return self._core.quick_value(q, True, is_failing) if p is None else None

    def _evaluate(
        self, quantity: Quantity, batch: Batch, budget: CallBudget, executor: Workers | None = None
    ) -> Floats:
        """The `quantity` for each row of `batch`, computed here or on `executor`."""
        check_executor(executor)
        count, columns = batch.row_count(), columns_of(self._network).component_count()
        is_value = quantity in ("reliability", "unreliability")
        results = np.empty(count if is_value else (count, self._core.results_per_row(quantity)))
        if executor is None:
            batch.evaluate(partial(self._core.evaluate, quantity), results, budget)
            return results
        work_per_row = self.stats["states"] + _WORK_PER_COLUMN * columns + 1
        max_rows = max(_WORK_PER_TASK // work_per_row, _MIN_ROWS_PER_TASK)
        tasks = ((quantity, rows, given) for rows, given in batch.pieces(max_rows))
        with TaskRunner(executor, self).mapped(_evaluate_piece, tasks, budget) as pieces:
            for rows, values in pieces:
                results[rows] = values
                budget.report(rows.stop / count)
        return results

    def __reduce__(self) -> Recipe:
        # The pickle calls the public function, so that it outlives changes to the diagram.
        question = as_keywords(self._network, self._question)
        # An option that was not given is left out, so that a release without it opens the pickle.
        given = {"time": self._time, "rtol": self._rtol or None}
        options = {name: value for name, value in given.items() if value is not None}
        return recipe(compile, self._network, **question, **options, progress=False)

    def __repr__(self) -> str:
        count = columns_of(self._network).component_count()
        size = f"{count} components, {self.stats['states']} states"
        precision = "" if self.exact else f"; not exact, guaranteed bounds with rtol={self._rtol:g}"
        return f"<Model: {self.question}; {size}{precision}>"


def _evaluate_piece(
    model: Model, task: tuple[Quantity, slice, Given], budget: CallBudget
) -> tuple[slice, Floats]:
    """Do one task on an executor's worker."""
    quantity, rows, given = task
    # A worker compiles its own copy, and with less memory it may thin what the caller did not.
    if not model.exact and quantity not in ("bounds", "gradient_bounds"):
        raise LimitError(
            "the model is exact, but a worker's copy of it came out with only bounds; "
            "compile with rtol=0, or give the workers more memory, or pass no executor"
        )
    return rows, model._evaluate(quantity, Batch(*given, model.network, is_single=False), budget)


def split_gradient_bounds(found: Floats) -> tuple[Floats, Floats, Floats]:
    """The masses, and the lower and upper bounds, in the core's rows of "gradient_bounds"."""
    return found[:, :3], found[:, 3::2], found[:, 4::2]


def exact_model(
    network: Network, question: Question, budget: CallBudget, time: float | None = None
) -> Model:
    with budget.limits() as limits:
        core = _core.Model(core_structure(network), question, limits.core)
    return Model(network, question, core, time=time)


def thinned_model(
    question: Question, row: Batch, rtol: float, budget: CallBudget, earlier_nodes: int = 0
) -> tuple[Model | None, LimitError | None]:
    """A model that meets `rtol` at the one `row`, or else the best so far if any, and the error.

    The more `earlier_nodes` the caller's other models have had, the more is spent on being exact.
    """
    [(_, given)], graph = row.pieces(), core_structure(row.network)
    with budget.limits() as limits:
        try:
            core = _core.Model.thinned(graph, question, given, rtol, earlier_nodes, limits.core)
            return Model(row.network, question, core, rtol, row.time), None
        except _core.LimitReached as stop:
            kind, size, best_core = stop.args
    best = known = None
    if best_core is not None:
        best = Model(row.network, question, best_core, rtol, row.time)
        with suppress(LimitError):
            known = smaller_value_in_words(best._evaluate("bounds", row, budget.part(1, 1))[0])
    return best, limits.error(kind, size, known)


@named_in_pickles
@with_shared_docs
def compile(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    time: float | None = None,
    rtol: float = 0,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Model:
    """Record a question as a decision diagram that is valid for all probabilities.

    Compile once to evaluate the same question many times. An exact model needs no probabilities. A
    link that is later given ``p=0`` is as good as absent, so it also serves every sub-network. For
    a network that is too wide to be exact, `rtol` gives a model of guaranteed bounds.

    Parameters
    ----------
    %(network, terminals, sources, at_least)
    time : float, optional
        The age at which lifetimes are read for `rtol`, and by the model's methods unless they are
        given another. A `Repairable` component is in its steady state if no time is given.
    rtol : float, default 0
        How far apart the guaranteed bounds may be at the network's own probabilities, relative to
        the smaller of the reliability and the unreliability. At other rows they are as true, but
        may be further apart. Cheap problems come out exact anyway, and 0 insists on that.
    %(timeout, max_memory, threads, progress)

    Returns
    -------
    Model
        The reliability, the unreliability and the gradient, for any probabilities.

    Raises
    ------
    %(InputError, LimitError)

    See Also
    --------
    reliability : One value, with guaranteed bounds if the network is too wide to be exact.
    formula : An expression that a person can read.

    Notes
    -----
    An exact diagram records every state of an exact sweep [1]_, at 8 bytes each. Their number is
    linear in the length of the network and exponential in its width, of which about 13 is
    practical.

    With `rtol`, the states that are least likely at the network's own probabilities are dropped.
    The bounds mostly come closer at rows where failures are rarer, and part quickly where they are
    more common. So give the network the highest q that each component will have.

    References
    ----------
    .. [1] G. Hardy, C. Lucet and N. Limnios, "K-terminal network reliability measures with binary
       decision diagrams", IEEE Transactions on Reliability 56(3), 506-515, 2007.

    Examples
    --------
    >>> import netrel
    >>> model = netrel.compile(netrel.Network([("a", "b"), ("a", "b")]))
    >>> model.reliability([[0.5, 0.5], [0.9, 0.0]]).tolist()
    [0.75, 0.9]
    >>> model.unreliability(q=1e-9)
    1e-18

    A grid of 16 by 16 nodes is too wide to be exact:

    >>> across = [((x, y), (x + 1, y)) for x in range(15) for y in range(16)]
    >>> grid = netrel.Network(across + [(u[::-1], v[::-1]) for u, v in across], q=1e-3)
    >>> model = netrel.compile(grid, rtol=1e-6)
    >>> low, high = model.unreliability_bounds(q=5e-4)
    >>> model.exact, f"{low:.5g}", f"{high:.5g}"
    (False, '1.008e-06', '1.008e-06')
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    rtol = non_negative(rtol, "rtol")
    time = None if time is None else non_negative(time, "time")
    advice = _THINNED_ADVICE if rtol else _EXACT_ADVICE
    with CallBudget(timeout, max_memory, threads, progress, advice) as budget:
        if not rtol:
            return exact_model(network, question, budget, time)
        model, error = thinned_model(question, _own_row(network, time), rtol, budget)
        if error:
            # The traceback would keep the best model so far in memory.
            del model
            raise error
    assert model is not None
    return model


def _own_row(network: Network, time: float | None) -> Batch:
    try:
        return batch_of(network, None, None, time)._replace(time=time)
    except InputError as error:
        raise InputError(f"rtol applies at the network's own probabilities, but {error}") from None
