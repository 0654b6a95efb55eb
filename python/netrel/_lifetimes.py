"""Components whose chance of working depends on their age. SciPy is never imported here."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from netrel._errors import InputError
from netrel._tails import with_true_tail

_FAR_BELOW = 1e-100


class Lifetime(Protocol):
    """The distribution of the age at which a component fails for good: one of SciPy's, frozen or
    of the newer random-variable kind."""

    def cdf(self, x: Any, /) -> Any: ...


@dataclass(frozen=True, slots=True)
class Repairable:
    """A component that fails and is repaired at constant rates, given as mean times.

    It is up at age 0, and in its steady state where no `time` is given.
    """

    mttf: float
    """The mean time to failure; `math.inf` for a component that never fails."""
    mttr: float
    """The mean time to repair."""

    def __post_init__(self) -> None:
        for name in ("mttf", "mttr"):
            value = getattr(self, name)
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if not is_number or not value > 0 or (name == "mttr" and math.isinf(value)):
                kind = "positive and finite" if name == "mttr" else "positive"
                raise InputError(f"{name} must be a {kind} number, not {value!r}")
            object.__setattr__(self, name, float(value))

    def __reduce__(self) -> tuple[Any, ...]:
        return Repairable, (self.mttf, self.mttr)

    def _steady_state(self) -> tuple[float, float]:
        return 1 / (1 + self.mttr / self.mttf), 1 / (1 + self.mttf / self.mttr)


Repairable.__module__ = "netrel"


def is_lifetime(value: object) -> bool:
    return hasattr(value, "cdf") and (hasattr(value, "sf") or hasattr(value, "ccdf"))


def check_lifetime(value: Any, what: str) -> None:
    if isinstance(value, type) or hasattr(value, "freeze"):
        name = getattr(value, "name", None) or getattr(value, "__name__", "distribution")
        raise InputError(f"{what} is a family of distributions: choose one, as in {name}(...)")


def chances_at(
    value: Lifetime | Repairable, times: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """p and q at each of `times`. Neither is the other's complement, so both keep their digits."""
    if isinstance(value, Repairable):
        up, down = value._steady_state()
        decay = -times * (1 / value.mttf + 1 / value.mttr)
        return up + down * np.exp(decay), -down * np.expm1(decay)
    survival = getattr(value, "sf", None) or value.ccdf  # type: ignore[attr-defined]
    # SciPy's newer discrete distributions interpolate between whole numbers.
    ages = np.floor(times) if _is_a(value, "DiscreteDistribution") else times
    with np.errstate(all="ignore"):
        try:
            # As a column, so that an array of parameters cannot pair up with the times.
            p, q = (np.asarray(it(ages[:, None]), np.float64) for it in (survival, value.cdf))
        except ValueError:
            p = q = np.empty(0)
        if p.shape == (len(times), 1):
            p, q = _mended(value, times, p.ravel(), q.ravel())
    if p.shape != times.shape or not np.all(abs(p + q - 1) < 1e-6):
        raise InputError(f"{lifetime_text(value)} must have one valid number for each parameter")
    return np.where(p < q, p, 1 - q).clip(0, 1), np.where(p < q, 1 - p, q).clip(0, 1)


def _mended(value: Any, times: Any, p: Any, q: Any) -> tuple[Any, Any]:
    """Some of SciPy's formulas lose their digits, or overflow, far from the median."""
    if not _has_density(value) or not hasattr(value, "logpdf"):
        return p, q
    p, is_lost = np.where(np.isfinite(p), p, 1 - q), ~np.isfinite(p) & ~np.isfinite(q)
    # Parameters that are not valid have no median, and leave their NaNs.
    median = value.median() if is_lost.any() and hasattr(value, "median") else math.nan
    p[is_lost] = np.where(times[is_lost] < _FAR_BELOW * median, 1, np.nan)
    places = ~is_lost | (times > median)
    p[places] = with_true_tail(p[places], times[places], value.logpdf)
    return p, np.where(np.isfinite(q), q, 1 - p)


def decline_at(value: Lifetime | Repairable, times: NDArray[np.float64]) -> NDArray[np.float64]:
    """How fast p falls at each of `times`; NaN for a discrete distribution."""
    if isinstance(value, Repairable):
        return np.exp(-times * (1 / value.mttf + 1 / value.mttr)) / value.mttf
    if not _has_density(value):
        return np.full(times.shape, np.nan)
    with np.errstate(all="ignore"):
        return np.asarray(value.pdf(times))  # type: ignore[attr-defined]


def _has_density(value: object) -> bool:
    family = getattr(value, "dist", value)
    return hasattr(family, "pdf") and not _is_a(value, "DiscreteDistribution")


def _is_a(value: object, class_name: str) -> bool:
    return any(kind.__name__ == class_name for kind in type(value).__mro__)


def stock_parameters(value: Any) -> tuple[str, dict[str, Any]] | None:
    """The name in `scipy.stats` and all parameters, of a frozen distribution of SciPy's own."""
    family = getattr(value, "dist", None)
    modules = ("_continuous_distns", "_discrete_distns", "_levy_stable")
    if type(family).__module__ not in (f"scipy.stats.{module}" for module in modules):
        return None
    if family is None or type(family).__name__ == "rv_histogram":
        return None
    defaults = {"loc": 0, "scale": 1} if hasattr(family, "pdf") else {"loc": 0}
    names = [*(family.shapes or "").replace(",", " ").split(), *defaults]
    given = defaults | dict(zip(names, value.args, strict=False)) | value.kwds
    return family.name, {name: np.asarray(given[name]).tolist() for name in names}


def lifetime_text(value: object) -> str:
    stock = stock_parameters(value)
    if stock is None:
        return str(value)
    shown = {key: it for key, it in stock[1].items() if (key, it) not in (("loc", 0), ("scale", 1))}
    return f"{stock[0]}({', '.join(f'{key}={it!r}' for key, it in shown.items())})"


def lifetime_identity(value: object) -> Hashable:
    """SciPy's distributions compare by identity, but equal networks must stay equal in a copy."""
    stock = stock_parameters(value)
    if stock is not None:
        return stock[0], tuple(str(it) if isinstance(it, list) else it for it in stock[1].values())
    is_random_variable = type(value).__module__.startswith("scipy.") and hasattr(value, "ccdf")
    return repr(value) if is_random_variable else id(value)
