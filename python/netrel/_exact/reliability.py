"""The probability that a network works."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from netrel import _core
from netrel._base.checks import check_choice, non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError, LimitError
from netrel._base.options import option
from netrel._exact.memo import Memo
from netrel._network.core_graph import core_graph
from netrel._network.network import as_network
from netrel._network.obstacles import WhyZero
from netrel._network.question import Labels, question_for
from netrel._network.wording import wording
from netrel._results.digits import shown_bounds
from netrel._results.result import Result, bounded_result
from netrel._runtime.limits import Limits
from netrel._runtime.pieces import core_pieces

if TYPE_CHECKING:
    from netrel._network.network import NetworkLike
    from netrel._runtime.executors import Workers
    from netrel._runtime.progress import Progress

_METHODS = ("auto", "sweep", "factoring", "sdp", "enumerate")
_STRATEGIES = ("most-shared", "multi-pivot")
# A smaller tolerance than this is lost in rounding, so there is no use in advising it.
_LEAST_ADVISED_RTOL = 1e-15


@with_shared_docs
def reliability(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    time: float | None = None,
    method: str = "auto",
    rtol: float = 1e-9,
    memo: Memo | None = None,
    strategy: str | None = None,
    executor: Workers | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Result[float]:
    """Compute the probabilities that a network connects what it must, and that it does not.

    Each link, failing node and event is up or down at random, independently of the others. Without
    `sources` the network works when its terminals are connected with one another. With them, it
    works when each terminal is reached from some source. The answer is exact where that is cheap,
    and otherwise has guaranteed bounds.

    Parameters
    ----------
    %(network, terminals, sources, at_least, time)
    method : {"auto", "sweep", "factoring", "sdp", "enumerate"}, default "auto"
        The engine. "auto" reduces the network, and gives each block that is left to the sweep or,
        if it is small and dense, to a recurrence over subsets. A large and wide block is first
        split into narrow pieces. "sweep" does neither. The last three are always exact and far
        slower, and serve as cross-checks.
    %(rtol)
    memo : Memo, optional
        For factoring, a store that carries solved blocks from call to call.
    strategy : {"most-shared", "multi-pivot"}, optional
        For factoring with shared events: whether to reduce after each event is decided, which is
        the default, or only after all of them are.
    %(executor for pieces, timeout, max_memory, threads, progress)

    Returns
    -------
    Result
        Both probabilities with their bounds, and which engine ran and why.

    Raises
    ------
    %(InputError)
    LimitError
        If the answer needs more time or memory than it may have, or trial passes show that it
        would. Its ``best`` is a `Result` with the bounds that were reached.

    See Also
    --------
    service : Find how much demand is lost, and by whom.
    compile : Answer one question for many sets of probabilities.
    per_node : Find the supply of every node at once.
    simulate : Estimate a value that the bounds cannot reach.

    Notes
    -----
    The sweep decides the components one by one, and merges the cases that leave the same
    connections among the nodes in hand [1]_. Its cost is linear in the network's length and
    exponential in its width. On a wide network it drops the least likely cases, and their
    probability is the distance between the bounds. Other threads run meanwhile, and Ctrl-C stops
    the call.

    References
    ----------
    .. [1] G. Hardy, C. Lucet and N. Limnios, "K-terminal network reliability measures with binary
       decision diagrams", IEEE Transactions on Reliability 56(3), 506-515, 2007.

    Examples
    --------
    >>> from netrel import Network
    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")], q=1e-9)
    >>> print(reliability(ring, ["a", "b"]))
    question       'a' and 'b' are connected
    reliability    1 - 2e-18
    unreliability  1.999999999e-18
    method         sweep (exact)
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    engine = _engine(method, memo, strategy)
    rtol = non_negative(rtol, "rtol")
    words = wording(network, question)
    graph, store = core_graph(network, time), None if memo is None else memo._core
    with Limits(timeout, max_memory, threads, progress) as limits:
        try:
            pieces = core_pieces(executor, limits)
            answer = _core.solve(graph, question, engine, rtol, store, pieces, limits.core)
        except _core.LimitReached as stop:
            kind, size, *_ = stop.args
            known: _core._Answer = stop.args[2]
            best = bounded_result(*known, words)
            raise _limit_error(*limits.explain(kind, size), best, method) from None
    result = bounded_result(*answer, words)
    if result.reliability == 0:
        return replace(result, _why_zero=WhyZero(network, question, time))
    return result


def _engine(method: str, memo: object, strategy: str | None) -> str:
    """Check that the options suit the method, and return the core's name for it."""
    check_choice(method, _METHODS, "method")
    if method != "factoring":
        if memo is not None or strategy is not None:
            name = "strategy" if memo is None else "memo"
            raise InputError(f"{name} applies to method='factoring' only, not to {method!r}")
        return method
    if memo is not None and not isinstance(memo, Memo):
        raise InputError(f"memo must be a netrel.Memo, not a {type(memo).__name__}")
    if strategy is None:
        return _STRATEGIES[0]
    check_choice(strategy, _STRATEGIES, "strategy")
    return strategy


def _limit_error(cause: str, remedy: str, best: Result[float], method: str) -> LimitError:
    """Add what is known of the smaller value to the `cause`, and advice to the `remedy`."""
    name, (low, high) = "unreliability", best.unreliability_bounds
    if best.reliability_bounds[1] < high:
        name, (low, high) = "reliability", best.reliability_bounds
    if best.stats["width"] and not best.exact:
        cause += f" (the frontier has {best.stats['width']} nodes)"
    if "paths" in best.stats:
        cause += f"; it had {best.stats['paths']:,} paths and {best.stats['terms']:,} terms"
    advice = [] if method in ("auto", "sweep") else [f"use {option('method', 'auto')}"]
    if best.exact:
        cause += f"; the sweep gives the {name} as {low:.12g}"
    else:
        cause += f"; the {name} is {shown_bounds(low, high)}"
        if high - low < low:
            within_reach = 10.0 ** math.ceil(
                math.log10(max((high - low) / low, _LEAST_ADVISED_RTOL))
            )
            advice.append(f"ask for {option('rtol', within_reach)}, which is within reach")
        else:
            advice.append("estimate it with simulate")
    error = LimitError(f"{cause}; {', or '.join(filter(None, [*advice, remedy]))}")
    error.best = best
    return error
