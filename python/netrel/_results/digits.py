"""Probabilities and their bounds as text, with only the digits that mean something."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

# Bounds are shown to at most this many digits, since rounding error may fill the later ones.
_MAX_BOUND_DIGITS = 13
# Bounds this near to 1 are shown by their complements, which spares the reader a row of nines.
_NEAR_ONE = 1e-9


def shown_value(value: float, complement: float, digits: int = 12) -> str:
    """A probability as text, but never a bare 1 for something that is not certain.

    >>> shown_value(1.0, 2e-18)
    '1 - 2e-18'
    """
    text = f"{value:.{digits}g}"
    return f"1 - {complement:.3g}" if text == "1" and complement > 0 else text


def shown_bounds(low: float, high: float, *, most_digits: int = _MAX_BOUND_DIGITS) -> str:
    """Two bounds as text, to about three digits more than they share.

    They are rounded outwards, so that what is printed still holds.

    >>> shown_bounds(0.12341234, 0.12356789)
    'between 0.12341 and 0.12357'
    """
    if math.isinf(high):
        return f"at least {float(Context(3, ROUND_FLOOR).create_decimal(low)):.3g}"
    shared_digits = math.log10(high / (high - low)) if high > low else math.inf
    digits = int(min(shared_digits + 3, most_digits))
    below, above = (Context(digits, rounding) for rounding in (ROUND_FLOOR, ROUND_CEILING))
    ends = float(below.create_decimal(low)), float(above.create_decimal(high))
    return f"between {ends[0]:.{digits}g} and {ends[1]:.{digits}g}"


def shown_range(bounds: list[float], complements: list[float]) -> str:
    """The bounds of a probability as text, by way of its complement's bounds if it is nearly 1."""
    is_near_one = complements[1] < _NEAR_ONE
    return f"1 - ({shown_bounds(*complements)})" if is_near_one else shown_bounds(*bounds)
