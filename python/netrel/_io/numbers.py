"""Probabilities and other numbers as people write them, with decimal commas and percent signs."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._probability.values import Fails

_NUMBER = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*(%?)")
# This replaces a typesetter's minus, and the wide point and percent sign of East Asian keyboards.
_PLAIN_SIGNS = str.maketrans("\u2212\uff0e\uff05", "-.%")
# Above this, rounding a value to a float would cost its complement more than three digits.
_NEAR_ONE = Fraction(999, 1000)
# Exact arithmetic on a number takes time in proportion to the square of its length.
_MOST_CHARACTERS = 1000
# This matches 1,234,567.5 or 1 234,5: one mark between groups of three, and another for decimals.
_WITH_THOUSANDS_MARKS = re.compile(
    r"[1-9]\d{0,2}([., '\u2019\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?"
)
# This matches 8,760 and 8.760, whose one mark could have either meaning.
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class AmbiguousNumberError(InputError):
    """A number such as 8,760, whose one `mark` may part its thousands or its decimals."""

    mark: str


def number_in(text: str, *, scale: Fraction | int = 1) -> Fraction | None:
    """The exact value of `0.9`, `0,9`, `9E-01` or `90 %`, or None if `text` is no number.

    A number without a percent sign is multiplied by `scale`.
    """
    match = _NUMBER.fullmatch(text.translate(_PLAIN_SIGNS))
    if match is None or len(text) > _MOST_CHARACTERS:
        return None
    value = Fraction(Decimal(match[1].replace(",", ".")))
    return value / 100 if match[2] else value * scale


def integer_or_text(text: str) -> int | str:
    """The integer that `text` spells, or else the text, so that a real number keeps its digits."""
    return int(text) if re.fullmatch(r"[+-]?[0-9]{1,100}", text) else text


def probability_in(
    text: str, form: Literal["p", "q"], *, scale: Fraction | int = 1
) -> float | Fails:
    """Read the probability of working (`form` is "p") or of failing ("q").

    A value near 1 is stored by its complement, which is taken exactly before any rounding. So a p
    of 0.999999999999 becomes `Fails(1e-12)`, where its float would give a q of 9.99978e-13.
    """
    value = number_in(text, scale=scale)
    if value is None:
        raise InputError(f"{text!r} is not a number")
    if not 0 <= value <= 1:
        hint = f"; if it is a percentage, put % after it or set {option('percent', True)}"
        raise InputError(f"{text} is not a probability from 0 to 1{hint * (1 < value <= 100)}")
    if _NEAR_ONE < value < 1 and value != float(value):
        return Fails(float(1 - value)) if form == "p" else float(1 - value)
    return float(value) if form == "p" else Fails(float(value))


def probability_text(value: float) -> str:
    """The text that `probability_in` reads back as exactly this float.

    Near 1 that takes all the digits of the binary value. The short form is a slightly different
    number, which would be stored by its complement.
    """
    return str(Decimal(value)) if _NEAR_ONE < value < 1 else repr(value)


def float_in(text: str, decimal: str | None, *, trust_point: bool) -> float:
    """Read a number that, unlike a probability, may have a mark between its thousands.

    Most numbers settle what their marks mean: 1,234.5 and 1.234.567 have thousands, and 4,5 and
    0.125 cannot. Only a single point or comma before three digits, as in 8,760, is ambiguous, and a
    wrong guess would be off by a factor of 1000. There `decimal` names the decimal sign. Without
    it, a point is the decimal sign if `trust_point` is set, and anything else is an error.
    """
    if text.casefold() in ("inf", "infinity", "∞"):
        return float("inf")
    plain = text
    if grouped := _WITH_THOUSANDS_MARKS.fullmatch(text):
        mark = grouped[1]
        could_be_decimal = bool(_THOUSANDS_OR_DECIMALS.fullmatch(text))
        if could_be_decimal and decimal is None and not (trust_point and mark == "."):
            error = AmbiguousNumberError(
                f"{text} could be {text.replace(mark, '')} or have three decimals; "
                f"set {option('decimal')} to '.' or ','"
            )
            error.mark = mark
            raise error
        if not could_be_decimal or mark != (decimal or "."):
            plain = text.replace(mark, "")
    if "%" in plain or number_in(plain) is None:
        raise InputError(f"{text!r} is not a number")
    return float(plain.translate(_PLAIN_SIGNS).replace(",", "."))


def decimal_sign_among(texts: Iterable[str]) -> str | None:
    """The decimal sign that some of these numbers show beyond doubt, unless others deny it."""
    signs = set()
    for text in set(texts):
        if _THOUSANDS_OR_DECIMALS.fullmatch(text):
            continue
        grouped = _WITH_THOUSANDS_MARKS.fullmatch(text)
        if grouped and grouped[1] in ".,":
            signs.add("." if grouped[1] == "," else ",")
        elif grouped or _NUMBER.fullmatch(text):
            signs.update(sign for sign in ".," if sign in text)
    return signs.pop() if len(signs) == 1 else None


def number_or_none(text: str) -> float | None:
    """The number in an option that may also be a column's name. The ambiguous 1,000 is refused."""
    if _THOUSANDS_OR_DECIMALS.fullmatch(text) and "," in text:
        raise InputError(
            f"{text} is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}"
        )
    return None if number_in(text) is None or "%" in text else float_in(text, ".", trust_point=True)
