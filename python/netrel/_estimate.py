"""What sampling has shown, and how sure that is."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from numbers import Real
from statistics import NormalDist
from typing import Any, NamedTuple

from netrel._errors import InputError
from netrel._result import shown_range, shown_value

# An outcome that was never seen may still occur about three times; that is two of these.
_UNSEEN = 1.5
# With so many failures the count is as good as normal, and below this chance as good as Poisson.
_NORMAL_COUNT = 1e6
_POISSON_CHANCE = 1e-6


class Tally(NamedTuple):
    """Of what was sampled, which is the network without the factor that reductions took out."""

    works: float
    fails: float
    stderr: float
    samples: int
    observations: int
    """The independent estimates that the mean and its error come from."""
    surprise: float
    """About what one outcome too rare to have been seen would add to the mean."""
    is_binomial: bool

    def interval(self, confidence: float) -> tuple[float, float]:
        """For the smaller of the two values: Clopper and Pearson's, for as many independent trials
        as would give this error (Korn and Graubard's method)."""
        from scipy import special

        value, tail = min(self.works, self.fails), (1 - confidence) / 2
        if self.is_binomial:
            count = value * self.samples
            return _exact_interval(count, self.samples, tail, special)
        if self.observations < 2:
            return 0.0, 1.0
        if value == 0:
            return 0.0, min(-math.log(tail) * (self.surprise or 1 / self.observations), 1.0)
        widening = special.stdtrit(self.observations - 1, tail) / NormalDist().inv_cdf(tail)
        error = math.hypot(self.stderr * widening, _UNSEEN * self.surprise)
        if error <= 1e-100 * value:
            return value, value
        count = (1 - value) * (value / error) ** 2
        return _exact_interval(count, count / value, tail, special)


def _exact_interval(count: float, trials: float, tail: float, special: Any) -> tuple[float, float]:
    value = count / trials
    if count > _NORMAL_COUNT:
        half = -NormalDist().inv_cdf(tail) * value * math.sqrt((1 - value) / count)
        return value - half, value + half
    if (count + 1) / trials < _POISSON_CHANCE:
        low, high = (
            special.gammaincinv(count, tail) / trials,
            special.gammainccinv(count + 1, tail) / trials,
        )
    else:
        low = special.betaincinv(count, trials - count + 1, tail)
        high = special.betaincinv(count + 1, trials - count, 1 - tail)
    return min(float(low), value) if low > 0 else 0.0, max(float(high), value) if high < 1 else 1.0


@dataclass(frozen=True, slots=True)
class Estimate:
    """A Monte Carlo estimate. `float(estimate)` is the reliability.

    Estimates come from `simulate`; the constructor is not part of the interface.
    """

    reliability: float
    unreliability: float
    stderr: float
    """The standard error of both. It is zero if no failure was seen, unlike the intervals."""
    samples: int
    method: str
    converged: bool
    """False if the time ran out before `samples` or `rtol` was reached."""
    question: str
    _factor: tuple[float, float] = field(repr=False)
    _tally: Tally | None = field(repr=False)

    @property
    def exact(self) -> bool:
        """Whether the value was found with no sampling at all."""
        return self._tally is None

    @property
    def variance_ratio(self) -> float:
        """Crude sampling's variance over this method's, for one sample."""
        if self._tally is None:
            return math.inf
        if self._tally.is_binomial and self._factor[1] == 0:
            return 1.0
        if self.stderr == 0:
            return math.inf if self.reliability * self.unreliability else math.nan
        return self.reliability / self.stderr * self.unreliability / self.stderr / self.samples

    def reliability_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Low and high."""
        return self._intervals(confidence)[0]

    def unreliability_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Low and high."""
        return self._intervals(confidence)[1]

    def _intervals(self, confidence: float) -> tuple[tuple[float, float], tuple[float, float]]:
        if not isinstance(confidence, Real) or not 0 < float(confidence) < 1:
            raise InputError(
                f"confidence must be between 0 and 1, such as 0.95, not {confidence!r}"
            )
        p, q = self._factor
        if self._tally is None:
            return (p, p), (q, q)
        low, high = smaller = self._tally.interval(float(confidence))
        larger = 1 - high, 1 - low
        works, fails = (
            (smaller, larger) if self._tally.works < self._tally.fails else (larger, smaller)
        )
        return (p * works[0], p * works[1]), (
            min(q + p * fails[0], 1.0),
            min(q + p * fails[1], 1.0),
        )

    def _half_width(self) -> float:
        """At 95%, relative to the smaller value."""
        smaller = min(self.reliability, self.unreliability)
        low, high = self._intervals(0.95)[self.unreliability <= self.reliability]
        return (high - low) / 2 / smaller if smaller else math.inf if high else 0.0

    def __float__(self) -> float:
        return self.reliability

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))

    def __str__(self) -> str:
        p, q = self.reliability, self.unreliability
        if self.exact:
            values, how = [shown_value(p, q), shown_value(q, p)], "exact, with no sampling"
        else:
            works, fails = map(list, self._intervals(0.95))
            digits = (
                min(max(int(2 - math.log10(self._half_width() + 1e-12)), 2), 12) if p and q else 2
            )
            rounded = float(f"{min(p, q):.{digits}g}")
            p, q = (rounded, 1 - rounded) if p < q else (1 - rounded, rounded)
            values = [
                f"{shown_value(p, q)}, with 95% confidence {shown_range(works, fails)}",
                f"{shown_value(q, p)}, with 95% confidence {shown_range(fails, works)}",
            ]
            how = f"estimate from {self.samples:,} samples"
            how += "" if self.converged else ", short of its target"
        return (
            f"question       {self.question}\n"
            f"reliability    {values[0]}\n"
            f"unreliability  {values[1]}\n"
            f"method         {self.method} ({how})"
        )


def estimate_from(
    tally: Tally | None, factor: tuple[float, float], method: str, converged: bool, question: str
) -> Estimate:
    p, q = factor
    if tally is None:
        return Estimate(p, q, 0.0, 0, method, True, question, factor, None)
    values = p * tally.works, min(q + p * tally.fails, 1.0), p * tally.stderr
    return Estimate(*values, tally.samples, method, converged, question, factor, tally)
