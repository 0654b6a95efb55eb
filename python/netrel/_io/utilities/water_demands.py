"""The mean demand of a water network's junctions."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

# A sum that is below this share of its terms' sizes is rounding error. Taking it for 0 keeps
# demands that cancel, such as 0.3 - 0.1 - 0.2, from making their junction a source.
_ROUNDING_SHARE = 1e-12


class Demand(NamedTuple):
    """One category of a junction's demand, which at any time is `base` times a pattern's factor."""

    base: Any
    pattern: str | None
    """None stands for the default pattern."""


class DemandModel:
    """The patterns and options that turn base demands into mean demands.

    Numbers are floats. Anything else in their place is a fault of the input, which costs the
    network its column of demands but does not keep it from being read.
    """

    def __init__(
        self, patterns: dict[str, list[Any]], default_pattern: str | None, multiplier: Any
    ) -> None:
        self._faults: list[str] = []
        self._default_pattern = default_pattern
        # A default pattern need not exist, and the demands that follow it are then constant.
        self._mean_factors: dict[str | None, float | None] = {default_pattern: 1.0}
        for name, factors in patterns.items():
            self._mean_factors[name] = _mean_factor(factors)
        self._multiplier = multiplier
        if type(multiplier) is not float or multiplier < 0:
            self._faults.append(f"the demand multiplier {multiplier!r} is not a number from 0 up")

    def mean(self, junction: str, demands: Sequence[Demand]) -> float:
        """The sum of the demands, each averaged over one whole cycle of its pattern.

        The multiplier is not applied yet. After a fault the result serves only by its sign, for
        which a demand without a usable pattern counts as constant.
        """
        terms = []
        for base, pattern in demands:
            if type(base) is not float:
                self._faults.append(f"the demand {base!r} of {junction!r} is not a number")
            elif base:
                terms.append(base * self._factor(junction, pattern or self._default_pattern))
        return _net_sum(terms)

    def column(self, means: list[float], warnings: list[str]) -> list[Any]:
        """What each node draws, given its `mean`. After a fault there is a warning instead."""
        if self._faults:
            warnings.append(f"{self._faults[0]}, so the column 'demand' is left out")
            return []
        return [mean * self._multiplier if mean > 0 else 0.0 for mean in means]

    def _factor(self, junction: str, pattern: str | None) -> float:
        factor = self._mean_factors.get(pattern)
        if factor is None:
            is_defined = pattern in self._mean_factors
            fault = "holds a value that is not a number" if is_defined else "is not defined"
            self._faults.append(f"the pattern {pattern!r} of {junction!r} {fault}")
            return 1.0
        return factor


def finite_or_text(value: Any) -> float | str:
    """The value as a float if it is or spells a finite number, and otherwise as text."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return str(value)
    return number if math.isfinite(number) else str(value)


def _mean_factor(factors: list[Any]) -> float | None:
    if any(type(factor) is not float for factor in factors):
        return None
    return _net_sum(factors) / len(factors) if factors else 1.0


def _net_sum(terms: list[float]) -> float:
    total = sum(terms, 0.0)
    return 0.0 if abs(total) < _ROUNDING_SHARE * sum(map(abs, terms)) else total
