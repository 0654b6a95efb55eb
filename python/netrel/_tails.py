"""The far tail of a lifetime, for distributions whose survival function is `1 - cdf`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# What is left of 1 after a subtraction is a multiple of this.
_GRAIN = 2.0**-53
# The most that rounding in a distribution's formula is taken to leave.
_NOISE = 1024 * _GRAIN
_FAR = 1e-6
_LOG_STEP = 1e-3


def with_true_tail(
    survival: NDArray[np.float64], times: NDArray[np.float64], log_density: Callable[[Any], Any]
) -> NDArray[np.float64]:
    """Where a subtraction has left few digits or none, the density is integrated in its place.

    A heavy tail holds much of the mean, or makes it infinite, beyond where such a function is 0.
    A NaN, which an overflow leaves far out, is mended too.
    """
    grains = survival / _GRAIN
    is_coarse = (survival < _FAR) & (abs(grains - grains.round()) <= 1e-14 * abs(grains))
    places = np.flatnonzero((is_coarse | np.isnan(survival)) & (times > 0) & np.isfinite(times))
    if not len(places):
        return survival

    def per_log_time(logs: Any) -> Any:
        return logs + log_density(np.exp(logs))

    # Gauss and Laguerre's rule over the logarithm of time, scaled to how fast the density falls.
    starts = np.log(times[places])
    firsts = per_log_time(starts)
    rates = (firsts - per_log_time(starts + _LOG_STEP)) / _LOG_STEP
    nodes, weights = np.polynomial.laguerre.laggauss(24)
    heights = np.exp(per_log_time(starts[:, None] + nodes / rates[:, None]) + nodes)
    tails = (np.where(np.isfinite(heights), heights, 0) * weights).sum(axis=1) / rates
    tails = np.where(firsts > -np.inf, np.where((rates > 0) & (rates < np.inf), tails, np.nan), 0)
    # The rule needs a smooth tail, so it may only supply the digits that were lost.
    given = survival[places]
    agrees = np.where(np.isnan(given), tails < _FAR, abs(tails - given) <= _NOISE)
    mended = survival.copy()
    mended[places[agrees]] = tails[agrees]
    return mended
