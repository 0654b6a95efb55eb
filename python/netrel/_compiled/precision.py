"""Whether a thinned model's bounds are close enough at a row, and what is said if they are not.

The `masses` here are those that work, fail and are undecided, with a row for each row of
probabilities.
"""

import sys

import numpy as np
from numpy.typing import NDArray

from netrel._base.arrays import Floats
from netrel._base.errors import warn
from netrel._results.digits import shown_bounds
from netrel._results.masses import bounds

# The core meets the tolerance in sums of another order, so rounding may overstep it by this factor.
_ROUNDING_SLACK = 1 + 1e-9
# A gradient is close enough if it is right to this share of its largest entry, or to `rtol` if that
# is larger. It is enough for ranking. `rtol` alone would be missed even at the row for which the
# model was thinned, since the error of a derivative may be that of the value divided by q.
_GRADIENT_TOLERANCE = 1e-3


def meets(masses: Floats, rtol: float) -> NDArray[np.bool_]:
    """For each row, whether its bounds are at most `rtol` times the smaller value apart."""
    # A mass below the least normal float has too few digits for any tolerance.
    undecided = masses[:, 2] - sys.float_info.min
    with np.errstate(over="ignore"):
        is_met: NDArray[np.bool_] = undecided / rtol <= _ROUNDING_SLACK * masses[:, :2].min(axis=1)
    return is_met


def smaller_value_in_words(masses: Floats) -> str:
    """The bounds of one row, on whichever of the two values shows more digits."""
    is_failing = masses[1] <= masses[0]
    low, high = map(float, bounds(masses, is_failing))
    return f"the {'unreliability' if is_failing else 'reliability'} is {shown_bounds(low, high)}"


def warn_of_wide_values(masses: Floats, rtol: float, method: str) -> None:
    """Warn if the bounds miss `rtol` at any row. `method` is the one that would return them."""
    wide = np.flatnonzero(~meets(masses, rtol))
    if len(wide):
        problem = f"its bounds are further apart than rtol={rtol:g}"
        _warn(problem, wide, len(masses), smaller_value_in_words(masses[wide[0]]), method)


def warn_of_wide_gradients(masses: Floats, low: Floats, high: Floats, rtol: float) -> None:
    """Warn if at any row the value misses `rtol`, or a derivative is known too roughly."""
    errors, tolerance = (high - low) / 2, max(rtol, _GRADIENT_TOLERANCE)
    is_rough = errors.max(axis=1, initial=0) / tolerance > low.max(axis=1, initial=0)
    wide = np.flatnonzero(is_rough | ~meets(masses, rtol))
    if len(wide):
        row, column = wide[0], errors[wide[0]].argmax()
        shown = shown_bounds(low[row, column], high[row, column])
        example = f"the derivative in column {column} is {shown}"
        _warn("its bounds are far apart", wide, len(masses), example, "gradient_bounds")


def _warn(problem: str, wide: NDArray[np.intp], count: int, example: str, method: str) -> None:
    where = (
        f"{len(wide):,} of {count:,} rows; in row {wide[0]}," if count > 1 else "this row, where"
    )
    warn(
        f"the model is not exact, and {problem} at {where} {example}. The middle is returned: use "
        f"{method}, or compile at probabilities nearer to these, or with a lower rtol"
    )
