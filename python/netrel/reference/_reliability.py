"""The reference's entry point: check the input, then add up the cases of a method."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from netrel._errors import LimitError
from netrel._network import as_network
from netrel._options import check_method
from netrel._probability import float_pair, fraction_pair
from netrel._question import question_for
from netrel._result import Result, exact_result
from netrel.reference._methods import enumeration, factoring

if TYPE_CHECKING:
    from netrel._network import NetworkLike

_METHODS = {"enumerate": enumeration, "factoring": factoring}
_MOST_LINKS_TO_ENUMERATE = 25


def reliability(
    network: NetworkLike,
    terminals: Iterable[Hashable] | None = None,
    *,
    method: str = "factoring",
    exact: bool = False,
) -> Result[Any]:
    """The probability that working links connect all `terminals`, and that they do not.

    Args:
        network: A `Network`, or a NetworkX graph whose edges carry `p` or `q`.
        terminals: A collection of node labels. None means every node.
        method: "factoring", or "enumerate" for up to 25 links.
        exact: Compute in `Fraction`s. A float counts as the binary number that it is, so write
            `Fraction(9, 10)` for nine tenths.

    >>> from netrel import Network
    >>> triangle = Network([(0, 1), (1, 2), (2, 0)], p=Fraction(9, 10))
    >>> reliability(triangle, exact=True).reliability
    Fraction(243, 250)
    """
    network = as_network(network)
    question = question_for(network, terminals)
    check_method(method, _METHODS)
    network._require_probabilities()
    if method == "enumerate" and len(network.links) > _MOST_LINKS_TO_ENUMERATE:
        raise LimitError(
            f"{len(network.links)} links have too many states to enumerate (the most is "
            f"{_MOST_LINKS_TO_ENUMERATE} links); try method='factoring', or netrel.reliability"
        )
    number = {label: position for position, label in enumerate(network.nodes)}
    pair: Callable[[Any], tuple[Any, Any]] = fraction_pair if exact else float_pair
    links = [(frozenset([number[it.u], number[it.v]]), *pair(it.p)) for it in network.links]
    required = frozenset(question.terminals or number.values())

    one: Any = Fraction(1) if exact else 1.0
    total = {True: 0 * one, False: 0 * one}
    leaves = 0
    for works, chance in _METHODS[method](links, required, one):
        total[works] += chance
        leaves += 1
    # Rounding can take a sum of floats just past 1.
    working, failing = min(total[True], one), min(total[False], one)
    return exact_result(working, failing, method, {"leaves": leaves}, question.wording)
