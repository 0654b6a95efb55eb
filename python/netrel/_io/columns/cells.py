"""The values in single cells: labels, yes and no, gaps, and numbers with or without a unit."""

import re
from collections.abc import Hashable
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple, Self

import numpy as np

from netrel._base.containers import is_hashable, is_real, scalar
from netrel._base.errors import InputError
from netrel._base.units import Unit, hours_in, unit_in
from netrel._io.numbers import float_in

WORDS_FOR_NO = {
    "",
    "0",
    "0.0",
    "false",
    "no",
    "n",
    "none",
    "-",
    "f",
    "falsch",
    "nein",
    "faux",
    "non",
}
WORDS_FOR_YES = {"1", "1.0", "true", "yes", "y", "x", "t", "wahr", "ja", "vrai", "oui"}
# This is how R, NumPy, pandas, MATLAB and databases write a missing value.
_GAPS = {"NA", "<NA>", "NaN", "nan", "NULL", "\\N"}
# This matches 4:30, 04:30:00 and "1 day, 2:00:00".
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,9}) ?h ?([0-5]\d)(?: ?m(?:in)?)?")
_WITH_UNIT = re.compile(r"(.{0,40}?\d) ?([^\W\d]\D{0,30})")


class Unreadable(str):
    """A cell without a value, whose text says why. That is an error only if the cell is needed."""


class Numeral(str):
    """The text of a cell that holds a true number, so that its point is a decimal point."""

    shown: str
    """What a spreadsheet shows, such as N007, and so what the cell is as a label."""
    unit: str | None
    """The unit that the cell's format gives the number."""

    def __new__(cls, text: str, shown: str | None = None, unit: str | None = None) -> Self:
        numeral = super().__new__(cls, text)
        numeral.shown, numeral.unit = shown or text, unit
        return numeral


class CellSaysError(InputError):
    """An error whose message, such as "says 'up', not yes or no", follows the column's name."""


class Quantity(NamedTuple):
    value: float
    unit: Unit | None = None
    """The unit that the cell itself gives, as in "4 h" or "4:30"."""


def is_gap(cell: object) -> bool:
    return isinstance(cell, str) and cell in _GAPS


def word_in(cell: object) -> str:
    """A cell as lower-case words, so that "In_Service" is "in service"."""
    return re.sub(r"(?<=\w)[-_](?=\w)", " ", str(cell).strip().casefold())


def flag_in(cell: object) -> bool:
    """Read a yes or a no, in any of their usual spellings."""
    word = word_in(cell)
    if word not in WORDS_FOR_YES and word not in WORDS_FOR_NO:
        raise CellSaysError(f"says {cell!r}, not yes or no")
    return word in WORDS_FOR_YES


def label_in(cell: object) -> Hashable:
    if not is_hashable(cell):
        raise InputError(f"{cell!r:.80} is not hashable, so it cannot be a label")
    return cell.shown if isinstance(cell, Numeral) else cell


def quantity_in(cell: Any, decimal: str | None, *, trust_point: bool) -> Quantity:
    """Read a number, a duration or a number with its unit. The options are those of `float_in`."""
    if isinstance(cell, Numeral):
        return Quantity(float_in(cell, ".", trust_point=True), unit_in(cell.unit or ""))
    if isinstance(cell, timedelta | np.timedelta64):
        return Quantity(hours_in(cell), unit_in("h"))
    if not isinstance(cell, str):
        cell = scalar(cell, "this column")
        if not is_real(cell) and not isinstance(cell, Decimal):
            raise InputError(f"{cell!r:.80} is not a number")
        return Quantity(float_in(str(cell), ".", trust_point=True))
    if clock := _CLOCK.fullmatch(_HOURS_AND_MINUTES.sub(r"\1:\2", cell[:100])):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return Quantity(24 * days + hours + (60 * minutes + seconds) / 3600, unit_in("h"))
    match = _WITH_UNIT.fullmatch(cell)
    unit = match and unit_in(match[2])
    if match and unit and (unit.time or unit.length):
        return Quantity(float_in(match[1], decimal, trust_point=trust_point), unit)
    return Quantity(float_in(cell, decimal, trust_point=trust_point))
