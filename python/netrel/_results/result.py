"""The answer to a question."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Generic, TypeVar

from netrel._base.pickling import pickled_by_field
from netrel._results.digits import shown_range, shown_value
from netrel._results.summary import Summarised

Number = TypeVar("Number", float, Fraction)


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Result(Summarised, Generic[Number]):
    """The probabilities that a network works and that it fails.

    Each is computed on its own and keeps its full relative precision, so an unreliability of 1e-30
    is as good as one of 0.1. ``float(result)`` is the reliability. Results come from `reliability`
    and its kin; the constructor is not part of the interface.

    Attributes
    ----------
    reliability : float or Fraction
        The probability that the network works. Unless `exact`, it is the middle of its bounds.
    unreliability : float or Fraction
        The probability that it fails, likewise.
    reliability_bounds : tuple of two numbers
        The least and the most that the reliability can be, up to rounding. They are guaranteed,
        and are equal if the result is exact.
    unreliability_bounds : tuple of two numbers
        The least and the most that the unreliability can be.
    exact : bool
        Whether floating-point rounding is the only error.
    method : str
        What ran: "sweep", "subsets", "sweep+subsets", "factoring", "sdp" or "enumerate". A network
        that the reductions solve on their own counts as swept.
    stats : mapping of str to int
        What that took. All methods count ``states``. The sweep adds ``width``, the ``blocks`` and
        ``links`` that the reductions left, ``passes`` and ``subsets``; factoring adds ``leaves``
        and ``memo_hits``; and "sdp" adds ``paths`` and ``terms``. For a network that was split,
        they are those of its pieces.
    question : str
        In words, when the network works.
    reason : str
        In words, which engines ran and why each was chosen. It is for people, and its wording may
        change. It is empty in the results of `pairwise` and of `netrel.reference`.

    Examples
    --------
    >>> from netrel import Network, reliability
    >>> result = reliability(Network([("a", "b"), ("a", "b")], q=1e-20))
    >>> result.reliability, result.unreliability, result.exact
    (1.0, 1e-40, True)
    >>> result.reason
    'reductions, because they left nothing to solve'
    """

    reliability: Number
    unreliability: Number
    reliability_bounds: tuple[Number, Number] = field(repr=False)
    unreliability_bounds: tuple[Number, Number] = field(repr=False)
    exact: bool
    method: str
    stats: Mapping[str, int] = field(repr=False, compare=False)
    question: str
    reason: str = field(default="", repr=False, compare=False)
    _why_zero: object = field(default="", repr=False, compare=False)

    @property
    def why_zero(self) -> str:
        """Why the reliability is exactly 0, with the nodes that are never reached; or else ""."""
        return str(self._why_zero)

    def __float__(self) -> float:
        return float(self.reliability)

    def _facts(self) -> dict[str, str]:
        if self.exact:
            p, q = float(self.reliability), float(self.unreliability)
            reliability, unreliability = shown_value(p, q), shown_value(q, p)
        else:
            works = [float(bound) for bound in self.reliability_bounds]
            fails = [float(bound) for bound in self.unreliability_bounds]
            reliability, unreliability = shown_range(works, fails), shown_range(fails, works)
        return {
            "question": self.question,
            "reliability": reliability,
            "unreliability": unreliability,
            "method": f"{self.method} ({'exact' if self.exact else 'guaranteed bounds'})",
        } | ({"why 0": self.why_zero} if self._why_zero else {})


def exact_result(
    works: Number,
    fails: Number,
    method: str,
    stats: Mapping[str, int],
    question: str,
    reason: str = "",
) -> Result[Number]:
    bounds = (works, works), (fails, fails)
    return Result(works, fails, *bounds, True, method, stats, question, reason)


def bounded_result(
    works: float,
    fails: float,
    undecided: float,
    method: str,
    stats: Mapping[str, int],
    reason: str,
    question: str,
) -> Result[float]:
    """Make a result from the masses that are known to work, known to fail, and undecided.

    All arguments but the last are in the order in which the core returns them.
    """
    if not undecided:
        return exact_result(works, fails, method, stats, question, reason)
    p_bounds, q_bounds = ((low, min(low + undecided, 1.0)) for low in (works, fails))
    p, q = ((low + high) / 2 for low, high in (p_bounds, q_bounds))
    return Result(p, q, p_bounds, q_bounds, False, method, stats, question, reason)
