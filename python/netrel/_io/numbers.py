"""Probabilities as people write them."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from netrel._errors import InputError
from netrel._probability import Fails

_NUMBER = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*(%?)")
# Above this, rounding a value to a float would cost its complement more than three digits.
_NEAR_ONE = Fraction(999, 1000)


def number_in(text: str, *, in_percent: bool = False) -> Fraction | None:
    """The exact value of `0.9`, `0,9`, `9E-01` or `90 %`, or None if `text` is no number."""
    match = _NUMBER.fullmatch(text.replace("\u2212", "-"))
    if match is None:
        return None
    value = Fraction(Decimal(match[1].replace(",", ".")))
    return value / 100 if in_percent or match[2] else value


def probability_in(text: str, form: Literal["p", "q"], *, in_percent: bool) -> float | Fails:
    """Reads a chance of working or of failing, and keeps the digits of its complement too."""
    value = number_in(text, in_percent=in_percent)
    if value is None:
        raise InputError(f"{text!r} is not a number")
    if not 0 <= value <= 1:
        hint = "; if it is a percentage, put % after it or in the column's name"
        raise InputError(f"{text} is not a probability from 0 to 1{hint * (1 < value <= 100)}")
    if _NEAR_ONE < value < 1:
        return Fails(float(1 - value)) if form == "p" else float(1 - value)
    return float(value) if form == "p" else Fails(float(value))
