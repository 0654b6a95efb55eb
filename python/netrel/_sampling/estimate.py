"""What sampling has shown, and basis sure that is."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from netrel._base.containers import is_real
from netrel._base.errors import InputError
from netrel._base.pickling import pickled_by_field
from netrel._results.digits import shown_range, shown_value
from netrel._results.summary import Summarised
from netrel._sampling.intervals import Tally

# A printed estimate has two digits more than its relative half-width makes sure, up to this many.
_MAX_SHOWN_DIGITS = 12


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Estimate(Summarised):
    """A Monte Carlo estimate of the reliability, with its confidence intervals.

    Estimates come from `simulate`; the constructor is not part of the interface.
    ``float(estimate)`` is the reliability.

    Attributes
    ----------
    reliability : float
        The estimated probability that the network works.
    unreliability : float
        The estimated probability that it fails. The smaller of the two keeps all its digits.
    stderr : float
        The standard error of both. It shows only what was seen, and is zero if no trial failed, so
        judge an estimate by its intervals.
    samples : int
        The number of samples in the estimate, without any pilots that were discarded. It is 0 if
        the value is `exact`.
    method : str
        The method that was used, which is never ``"auto"``.
    converged : bool
        False if the time ran out before `samples` or `rtol` was reached.
    question : str
        In words, when the network works.

    See Also
    --------
    Result : An exact value, or guaranteed bounds.

    Notes
    -----
    The methods ``"crude"``, ``"lazy"`` and ``"paths"`` get Clopper and Pearson's interval [1]_,
    which for a fixed number of samples holds the truth at least as often as it says. The others get
    that interval for as many independent trials as would give their error [2]_, with an allowance
    for outcomes too rare to have been seen. Their coverage is approximate, and so is that of a run
    that stops at `rtol`.

    References
    ----------
    .. [1] C. J. Clopper and E. S. Pearson, "The use of confidence or fiducial limits illustrated in
       the case of the binomial", Biometrika 26(4), 404-413, 1934.
    .. [2] E. L. Korn and B. I. Graubard, "Confidence intervals for proportions with small expected
       number of positive counts estimated from survey data", Survey Methodology 24(2), 193-201,
       1998.

    Examples
    --------
    A run that sees no failure has no standard error, but its interval is honest:

    >>> from netrel import Network, simulate
    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")], q=1e-9)
    >>> estimate = simulate(ring, method="crude", samples=1000, rng=1)
    >>> estimate.unreliability, estimate.stderr
    (0.0, 0.0)
    >>> [round(end, 5) for end in estimate.unreliability_interval()]
    [0.0, 0.00368]
    """

    reliability: float
    unreliability: float
    stderr: float
    samples: int
    method: str
    converged: bool
    question: str
    _factor: tuple[float, float] = field(repr=False)
    """The (p, q) of what was solved exactly. With R and U those of the sampled rest, the
    reliability is p R and the unreliability is q + p U."""
    _tally: Tally | None = field(repr=False)
    """The statistics of the sampled rest, or None if the factor is the whole answer."""
    _why_zero: object = field(default="", repr=False, compare=False)

    @property
    def why_zero(self) -> str:
        """Why the reliability is exactly 0, with the nodes that are never reached; or else ""."""
        return str(self._why_zero)

    @property
    def exact(self) -> bool:
        """Whether the value is exact, because nothing had to be left to chance."""
        return self._tally is None

    @property
    def variance_ratio(self) -> float:
        """Crude sampling's variance over this method's, for one sample.

        A ratio of 10 means that a sample was worth ten crude trials, whatever it cost. It is
        ``inf`` for an exact value, and may be NaN if only one of the two outcomes was seen.
        """
        if self._tally is None:
            return math.inf
        if self._tally.is_binomial and self._factor[1] == 0:
            return 1.0
        if self.stderr == 0:
            return math.inf if self.reliability * self.unreliability else math.nan
        # This is R U / (stderr² samples), arranged so that a tiny error is never squared.
        return self.reliability / self.stderr * self.unreliability / self.stderr / self.samples

    def reliability_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return a two-sided confidence interval for the reliability.

        Parameters
        ----------
        confidence : float, default 0.95
            How often such an interval should hold the true value, strictly between 0 and 1.

        Returns
        -------
        low, high : float
            The ends of the interval, which need not be symmetric about the estimate. They are equal
            if the value is `exact`.

        Raises
        ------
        InputError
            If `confidence` is not between 0 and 1.
        """
        return self._intervals(confidence)[0]

    def unreliability_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return a two-sided confidence interval for the unreliability.

        Parameters
        ----------
        confidence : float, default 0.95
            How often such an interval should hold the true value, strictly between 0 and 1.

        Returns
        -------
        low, high : float
            The ends of the interval, which need not be symmetric about the estimate. They are equal
            if the value is `exact`.

        Raises
        ------
        InputError
            If `confidence` is not between 0 and 1.
        """
        return self._intervals(confidence)[1]

    def _intervals(self, confidence: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """The intervals of the reliability and of the unreliability."""
        if not is_real(confidence) or not 0 < float(confidence) < 1:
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
        fails_low, fails_high = (min(q + p * end, 1.0) for end in fails)
        return (p * works[0], p * works[1]), (fails_low, fails_high)

    def _relative_half_width(self) -> float:
        """The 95% half-width over the smaller value, if the samples' own spread is believed."""
        if self._tally is None:
            return 0.0
        low, high = self._tally.apparent_interval(0.95)
        smaller = min(self.reliability, self.unreliability)
        half_width = self._factor[0] * (high - low) / 2
        if not smaller:
            return math.inf if half_width else 0.0
        return half_width / smaller

    def __float__(self) -> float:
        return self.reliability

    def _facts(self) -> dict[str, str]:
        p, q = self.reliability, self.unreliability
        if self.exact:
            values, basis = [shown_value(p, q), shown_value(q, p)], "exact, with no sampling"
        else:
            works, fails = map(list, self._intervals(0.95))
            half_width = min(max(self._relative_half_width(), 10.0 ** (2 - _MAX_SHOWN_DIGITS)), 1)
            digits = int(2 - math.log10(half_width))
            rounded = float(f"{min(p, q):.{digits}g}")
            p, q = (rounded, 1 - rounded) if p < q else (1 - rounded, rounded)
            values = [
                f"{shown_value(p, q)}, with 95% confidence {shown_range(works, fails)}",
                f"{shown_value(q, p)}, with 95% confidence {shown_range(fails, works)}",
            ]
            basis = f"estimate from {self.samples:,} samples"
            basis += "" if self.converged else ", short of its target"
        return {
            "question": self.question,
            "reliability": values[0],
            "unreliability": values[1],
            "method": f"{self.method} ({basis})",
        } | ({"why 0": self.why_zero} if self._why_zero else {})


def estimate_from(
    tally: Tally | None, factor: tuple[float, float], method: str, converged: bool, question: str
) -> Estimate:
    """The estimate for a network whose `factor` was solved exactly, and whose rest was sampled."""
    p, q = factor
    if tally is None:
        return Estimate(p, q, 0.0, 0, method, True, question, factor, None)
    values = p * tally.works, min(q + p * tally.fails, 1.0), p * tally.stderr
    return Estimate(*values, tally.samples, method, converged, question, factor, tally)
