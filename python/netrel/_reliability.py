"""The probability that a network works."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

from netrel import _core, _options
from netrel._errors import LimitError
from netrel._network import as_network
from netrel._question import question_for
from netrel._result import Result, exact_result

if TYPE_CHECKING:
    from netrel._network import NetworkLike

_METHODS = ("auto", "sweep")


def reliability(
    network: NetworkLike,
    terminals: Iterable[Hashable] | None = None,
    *,
    method: str = "auto",
    rtol: float = 1e-9,
    timeout: float | None = None,
    max_memory: int | None = None,
) -> Result[float]:
    """The probability that working links connect all `terminals`, and that they do not.

    Args:
        network: A `Network`, or a NetworkX graph whose edges carry `p` or `q`.
        terminals: A collection of node labels. None means every node.
        method: "auto" or "sweep". Both reduce the network and sweep what is left.
        rtol: The relative error to allow, where 0 insists on the exact value. The sweep is
            exact, so it meets any tolerance.
        timeout: Seconds after which to give up.
        max_memory: Bytes that the states may take. The default is half of what is free.

    Raises:
        InputError: A terminal is unknown, a link has no probability, or an option is wrong.
        LimitError: The answer needs more time or memory than it may have.

    The cost is linear in the network's length and exponential in its width. Other threads run
    meanwhile, and Ctrl-C stops the call.

    >>> from netrel import Network
    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")], q=1e-9)
    >>> print(reliability(ring, ["a", "b"]))
    question       'a' and 'b' are connected
    reliability    1 - 2e-18
    unreliability  1.999999999e-18
    method         sweep (exact)
    """
    network = as_network(network)
    question = question_for(network, terminals)
    _options.check_method(method, _METHODS)
    _options.non_negative(rtol, "rtol")
    seconds, memory = _options.limits(timeout, max_memory)
    try:
        works, fails, stats = network._core_graph().solve(question.terminals, seconds, memory)
    except _core.LimitReached as stop:
        raise LimitError(_limit_message(seconds, *stop.args)) from None
    return exact_result(works, fails, "sweep", stats, question.wording)


def _limit_message(timeout: float | None, kind: str, size: int, stats: Mapping[str, int]) -> str:
    width = stats["width"]
    simplify = (
        "narrow the network by leaving out remote links (which can only lower the reliability)"
    )
    if kind == "width":
        return (
            f"the network is too wide for an exact answer: the best order found keeps {width} "
            f"nodes on the frontier, and the sweep holds at most {size}; {simplify}"
        )
    if kind == "time":
        cause, option = f"no answer within the timeout of {timeout:g} s", "timeout"
    else:
        cause = f"the answer needs more than {_readable_size(size)}"
        option = "max_memory if the machine has more"
    if width:
        cause += f" (the frontier has {width} nodes, and each one more roughly quadruples the cost)"
    return f"{cause}; raise {option}, or {simplify}"


def _readable_size(size: int) -> str:
    return f"{size:,} bytes" if size < 10 << 20 else f"{size >> 20:,} MiB"
