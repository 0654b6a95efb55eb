"""A workbook's cell as text, with what its number format says: a percentage, a label or a unit."""

import re
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from netrel._base.units import ONE, unit_in
from netrel._io.columns.cells import Numeral, Unreadable

# A format's parts are quoted text, an escaped character, padding, a colour or a condition in
# brackets, the word General, or one character.
_PART = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(General|.)', re.DOTALL)
_DIGIT_PLACES = ("0", "#", "General")
# Spreadsheets count a duration from this day, and a format such as h:mm leaves the days unshown.
_DAY_ZERO = datetime(1899, 12, 31)
# They also count a 29th of February 1900, which the calendar lacks.
_AFTER_FALSE_LEAP_DAY = datetime(1900, 3, 1)
# From 1e16 on, a float prints with an exponent.
_MOST_PLAIN_INTEGER = 1e16


class _Part(NamedTuple):
    text: str
    is_literal: bool


def cell_text(cell: Any) -> str:
    """The value as the sheet shows it, but with all its digits."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if isinstance(value, datetime | time | timedelta):
        return _time_text(value)
    if type(value) not in (int, float):
        return str(value)
    parts = _parts(cell.number_format or "")
    # A percent sign in quotes or after a backslash is only shown, and scales nothing.
    if _Part("%", False) in parts:
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    unit = _unit_after_number(parts)
    if value % 1 == 0 and abs(value) < _MOST_PLAIN_INTEGER:
        return Numeral(str(int(value)), _shown(int(value), parts), unit)
    return Numeral(str(value), None, unit)


def _time_text(value: datetime | time | timedelta) -> str:
    """A date as text, and a time or a duration as its hours."""
    if isinstance(value, datetime) and value.year > _DAY_ZERO.year + 1:
        return str(value).removesuffix(" 00:00:00")
    moment = datetime.combine(_DAY_ZERO, value) if isinstance(value, time) else value
    duration = moment if isinstance(moment, timedelta) else moment - _DAY_ZERO
    if isinstance(moment, datetime) and moment >= _AFTER_FALSE_LEAP_DAY:
        duration += timedelta(days=1)
    return Numeral(repr(duration / timedelta(hours=1)), str(value), "h")


@lru_cache(maxsize=256)
def _parts(number_format: str) -> tuple[_Part, ...]:
    """The parts of a format's first section, which is the one for positive numbers."""
    parts = []
    for quoted, escaped, bare in _PART.findall(number_format):
        if bare == ";":
            break
        if quoted or escaped or bare:
            is_literal = not bare or bare in "-/() :"
            parts.append(_Part(quoted or escaped or bare, is_literal))
    return tuple(parts)


def _unit_after_number(parts: tuple[_Part, ...]) -> str | None:
    """The unit in a format such as 0.0" km"."""
    last_digit = max((i for i, part in enumerate(parts) if not part.is_literal), default=-1)
    text = "".join(part.text for part in parts[last_digit + 1 :]).strip()
    unit = unit_in(text)
    return text if unit not in (None, ONE) else None


def _shown(number: int, parts: tuple[_Part, ...]) -> str | None:
    """A whole number under a format of digits and text alone, as 7 is N007 under "N"000."""
    places = [i for i, part in enumerate(parts) if not part.is_literal]
    if number < 0 or not places or any(parts[i].text not in _DIGIT_PLACES for i in places):
        return None
    # The digits fill the places from the right, and the first place takes all that are left over.
    texts, digits = [part.text for part in parts], str(number)
    for i in reversed(places):
        taken = digits if i == places[0] else digits[-1:]
        texts[i], digits = taken or "0" * (parts[i].text == "0"), digits[:-1]
    return "".join(texts).strip()
