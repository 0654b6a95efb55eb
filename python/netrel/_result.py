"""The answer to a question."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Generic, TypeVar

Number = TypeVar("Number", float, Fraction)


@dataclass(frozen=True, slots=True)
class Result(Generic[Number]):
    """The chances that a network works and that it fails, each at full relative precision.

    `float(result)` is the reliability. Results come from `reliability`; the constructor is not
    part of the interface.
    """

    reliability: Number
    unreliability: Number
    reliability_bounds: tuple[Number, Number] = field(repr=False)
    """Low and high. They are equal when the result is exact."""
    unreliability_bounds: tuple[Number, Number] = field(repr=False)
    exact: bool
    """Whether floating-point rounding is the only error."""
    method: str
    stats: Mapping[str, int] = field(repr=False, compare=False)
    """What the method did; the keys depend on the method."""
    question: str
    """In words, when the network works."""

    def __float__(self) -> float:
        return float(self.reliability)

    def __str__(self) -> str:
        reliability, unreliability = float(self.reliability), float(self.unreliability)
        return (
            f"question       {self.question}\n"
            f"reliability    {_shown(reliability, unreliability)}\n"
            f"unreliability  {_shown(unreliability, reliability)}\n"
            f"method         {self.method} ({'exact' if self.exact else 'not exact'})"
        )


def exact_result(
    works: Number, fails: Number, method: str, stats: Mapping[str, int], question: str
) -> Result[Number]:
    return Result(works, fails, (works, works), (fails, fails), True, method, stats, question)


def _shown(value: float, complement: float) -> str:
    """Twelve digits, but never a bare 1 for something that is not certain."""
    text = f"{value:.12g}"
    return f"1 - {complement:.3g}" if text == "1" and complement > 0 else text
