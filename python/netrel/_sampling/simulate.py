"""Monte Carlo estimates of the probability that a network works."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from netrel._base.checks import check_choice, non_negative, whole_number
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError, LimitError
from netrel._base.options import option
from netrel._network.core_graph import core_graph
from netrel._network.network import as_network
from netrel._network.obstacles import WhyZero
from netrel._network.question import Labels, question_for
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import TaskRunner, Workers, check_executor
from netrel._sampling.estimate import Estimate
from netrel._sampling.method_choice import choose_run
from netrel._sampling.run import Job, Run, Samplers
from netrel._sampling.stopping import draw_count, draw_until

if TYPE_CHECKING:
    from numpy.random import BitGenerator, Generator, SeedSequence
    from numpy.typing import NDArray

    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

    SeedLike: TypeAlias = (
        int
        | np.integer[Any]
        | Sequence[int]
        | NDArray[np.integer[Any]]
        | SeedSequence
        | BitGenerator
        | Generator
    )

METHODS = (
    "auto",
    "crude",
    "lazy",
    "paths",
    "antithetic",
    "control",
    "stepwise",
    "antithetic+control",
    "antithetic+stepwise",
    "permutation",
    "sweep",
)
_DEFAULT_RTOL = 0.01
# If the time runs out before any sample, so many crude trials are drawn rather than return nothing.
# The core takes that many at a time, so fewer would be no quicker.
_FALLBACK_TRIALS = 512
# One seed for each of the three pilots of "auto", and one for the fallback.
_SEEDS_PER_CALL = 4


@with_shared_docs
def simulate(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    time: float | None = None,
    method: str = "auto",
    samples: int | None = None,
    rtol: float | None = None,
    rng: SeedLike | None = None,
    executor: Workers | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Estimate:
    """Estimate the reliability by Monte Carlo sampling.

    Sampling serves networks that are too wide for `reliability`. The answer comes with a confidence
    interval instead of guaranteed bounds. A network that cannot fail, cannot work, or is solved
    along the way gets its exact value.

    Parameters
    ----------
    %(network, terminals, sources, at_least, time)
    method : str, default "auto"
        How to sample.

        - ``"auto"`` reduces the network, and lets short pilot runs choose among the next three.
        - ``"crude"`` draws every component and searches the network.
        - ``"sweep"`` is the sweep of `reliability`, but drops light states at random and reweights
          the others [1]_. It suits rare failures, at widths up to a few hundred.
        - ``"permutation"`` draws the order in which links come up, and computes the probability
          given that order [2]_. It suits rare failures at any width, but needs two-way links that
          fail independently, and nodes that never fail.
        - ``"lazy"`` draws a component only when the search meets it, and ``"paths"`` tests a list
          of the minimal paths [3]_.
        - ``"antithetic"`` pairs each trial with its mirror image. ``"control"`` takes all the
          components' states as control variates, and ``"stepwise"`` those that pass an F-test.
          ``"antithetic+control"`` and ``"antithetic+stepwise"`` combine these [3]_.
    samples : int, optional
        A fixed number of samples to draw, instead of `rtol`. Antithetic samples are rounded up to
        pairs. For ``"sweep"`` it is the capacity, the states kept at each level, summed over twelve
        or more sweeps, and at least 24.
    rtol : float, optional
        Sample until the 95% interval's half-width is at most this, relative to the smaller of the
        reliability and the unreliability. With neither `samples` nor `rtol`, it is 0.01.
    rng : int or numpy.random.Generator, optional
        A seed, or anything else that `numpy.random.default_rng` takes. The same seed gives the same
        estimate on any number of threads or workers, unless the time runs out.
    %(executor)
    timeout : float, optional
        The seconds after which to return the estimate so far, with a warning.
    %(max_memory, threads, progress)

    Returns
    -------
    Estimate
        The reliability and the unreliability, with their confidence intervals.

    Raises
    ------
    %(InputError)
    LimitError
        If the method needs more memory than it may have, if ``"paths"`` meets over a million
        minimal paths, or if every value of ``"permutation"`` underflows, so that `rtol` is out of
        reach.

    Warns
    -----
    RuntimeWarning
        If the time ran out first. The estimate's ``converged`` is then False.

    See Also
    --------
    reliability : The exact value, or guaranteed bounds.

    Notes
    -----
    For an unreliability U, crude sampling needs about 4 / (U rtol²) trials, so it is of little use
    below 1e-6. Antithetic and control variates at most about halve that number.

    References
    ----------
    .. [1] P. Fearnhead and P. Clifford, "On-line inference for hidden Markov models via particle
       filters", Journal of the Royal Statistical Society B 65(4), 887-899, 2003.
    .. [2] T. Elperin, I. Gertsbakh and M. Lomonosov, "Estimation of network reliability using graph
       evolution models", IEEE Transactions on Reliability 40(5), 572-581, 1991.
    .. [3] K.-J. Ha and W. K. Kim, "An Application of Variance Reduction Technique for Stochastic
       Network Reliability Evaluation".

    Examples
    --------
    The exact reliability of this ring is 0.972:

    >>> from netrel import Network, simulate
    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")], p=0.9)
    >>> estimate = simulate(ring, method="crude", samples=10**6, rng=1)
    >>> low, high = estimate.reliability_interval(0.999)
    >>> low < 0.972 < high < low + 0.002
    True
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    check_choice(method, METHODS, "method")
    samples, tolerance = checked_effort(samples, rtol)
    check_executor(executor)
    # A missing probability is reported here, even if the time runs out before a sampler is made.
    core_graph(network, time)
    seeds = _seeds(generator_of(rng))
    with CallBudget(
        timeout, max_memory, threads, progress, f"use {option('method', 'crude')}"
    ) as budget:
        samplers = Samplers(network, question, time)
        job = Job(TaskRunner(executor, samplers), budget)
        run = _sample(job, method, seeds, samples, tolerance)
        if run is None or not (run.samples or run.is_exact()):
            no_timeout = CallBudget(None, max_memory, threads, False)
            run = Run(Job(TaskRunner(None, samplers), no_timeout), "crude", next(seeds))
            run.draw(_FALLBACK_TRIALS if run.chunk_size else 0, chunk_size=_FALLBACK_TRIALS)
            run.is_out_of_time = True
    estimate = run.estimate()
    if estimate.exact and estimate.reliability == 0:
        estimate = replace(estimate, _why_zero=WhyZero(network, question, time))
    if not estimate.converged:
        target = option("rtol", tolerance) if samples is None else f"{samples:,} samples"
        warnings.warn(
            f"the timeout of {timeout:g} s came before {target}; "
            f"this estimate has {estimate.samples:,} samples",
            RuntimeWarning,
            stacklevel=2,
        )
    return estimate


def _sample(
    job: Job, method: str, seeds: Iterator[int], samples: int | None, rtol: float
) -> Run | None:
    """The finished run of `method`, or None if the time ran out before it was ready to draw."""
    try:
        if method == "auto":
            run = choose_run(job, seeds, samples, rtol)
        else:
            run = Run(job, method, next(seeds))
    except LimitError:
        if job.budget.is_out_of_time():
            return None
        raise
    if run.is_exact() or run.is_out_of_time:
        return run
    if samples is None:
        draw_until(run, rtol)
    else:
        draw_count(run, samples)
    return run


def checked_effort(samples: object, rtol: object) -> tuple[int | None, float]:
    """The number of samples, or None if `rtol` decides it, and the tolerance to aim for."""
    if samples is not None and rtol is not None:
        raise InputError("give samples (a fixed effort) or rtol (an accuracy), not both")
    if samples is None:
        tolerance = _DEFAULT_RTOL if rtol is None else non_negative(rtol, "rtol")
        if tolerance == 0:
            raise InputError(
                f"{option('rtol')} must be above 0 for sampling; reliability gives exact values"
            )
        return None, tolerance
    if isinstance(samples, float) and samples.is_integer():
        samples = int(samples)
    return whole_number(samples, "samples", 1), _DEFAULT_RTOL


def generator_of(rng: Any) -> np.random.Generator:
    """NumPy's generator for the `rng` argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise InputError(f"rng must be a seed or a NumPy generator, not {rng!r}: {error}") from None


def _seeds(generator: np.random.Generator) -> Iterator[int]:
    """The seeds of a call's runs. The caller's generator advances alike for every method."""
    seeds: list[int] = generator.integers(1 << 64, size=_SEEDS_PER_CALL, dtype=np.uint64).tolist()
    return iter(seeds)
