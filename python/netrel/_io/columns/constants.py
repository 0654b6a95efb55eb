"""Columns of p and of q: reading their cells, and telling those that only have such a title."""

import math
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, Literal

from netrel._base.containers import scalar
from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._base.units import HOURS_A_YEAR, ONE, unit_in
from netrel._io.columns.cells import Numeral
from netrel._io.columns.repairs import Repairs
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import Options
from netrel._io.numbers import number_in, probability_in
from netrel._network.meanings import Meaning
from netrel._probability.values import PERFECT, Probability, checked_as, is_perfect

# A printed product of a rate and a repair time may be off by this share, through rounding.
_ROUNDING_OF_PRODUCTS = 0.1
_PERCENT = Fraction(1, 100)


def constants_in(table: Table, columns: list[Column], options: Options) -> dict[int, Probability]:
    """The probability of each row that has one in these columns.

    A column of p may stand beside one of q, because each row may fill in a different one. Two
    values for one row are an error, since either choice could silently give a wrong answer.
    """
    ambiguity = (
        f"{quoted(columns)} could each be the probability; "
        f"set {option('p')} or {option('q')} to one's name"
    )
    if len(columns) > len({column.meaning for column in columns}):
        raise InputError(ambiguity)
    if len(columns) == 2 and (both := columns[0].filled.keys() & columns[1].filled):
        raise InputError(f"{table.place(min(both))}: {ambiguity}")
    found: dict[int, Probability] = {}
    for column in columns:
        found |= table.values(column, partial(_constant_in, column, options))
        column.is_used = column.is_firm
    return found


def _constant_in(column: Column, options: Options, cell: Any) -> Probability:
    if is_perfect(cell):
        return PERFECT
    form: Literal["p", "q"] = "p" if column.meaning is Meaning.P else "q"
    cell = cell if isinstance(cell, str | float) else scalar(cell, form)
    scale, percent = _scale_of(column, cell), options.percent
    if percent is not None and scale in (1, _PERCENT):
        scale = _PERCENT if percent else Fraction(1)
    # A number goes the way of text too if it must be scaled, or refused with advice.
    if isinstance(cell, str | Decimal) or (
        isinstance(cell, Real) and (scale != 1 or cell < 0 or not cell <= 1)
    ):
        p = probability_in(str(cell), form, scale=scale)
        # Under "availability (%)", 0.99 is read as 0.99%, but may well mean 99%.
        is_at_most_one_percent = form == "p" and isinstance(p, float) and 0 < p <= 0.01
        is_bare = percent is None and scale == _PERCENT and "%" not in str(cell)
        if is_at_most_one_percent and is_bare:
            options.warnings.append(
                f"{column.title!r} has values of 1 or less, which are read as percentages; "
                f"set {option('percent', True)} or {option('percent', False)}"
            )
        return p
    return checked_as(form, cell)


def _scale_of(column: Column, cell: object) -> Fraction:
    """What a bare number in the column is multiplied by: 1/100 under %, or 1/8760 under h/yr."""
    own = unit_in(cell.unit or "") if isinstance(cell, Numeral) else None
    if own is not None and not own.measures_like(ONE):
        raise InputError("the cell's format makes it a time or a length, and no probability")
    unit = own or unit_in(column.unit or "")
    if unit is not None and unit.measures_like(ONE):
        return unit.scale
    return _PERCENT if "%" in column.title else ONE.scale


def are_power(letters: list[Column], options: Options) -> bool:
    """Whether the columns called P and Q hold loads or flows, as they do in a feeder's table.

    Two that stand in the same rows do if any value is out of range, or if the user has given a
    probability for the links. One alone is more likely to be in percent or mistyped, which is an
    error, unless the user has given a probability and most of its values are out of range.
    """
    if options.percent or any("%" in column.title for column in letters):
        return False
    is_pair = len(letters) == 2 and not letters[0].filled.keys().isdisjoint(letters[1].filled)
    if is_pair and options.fill:
        return True
    if not is_pair and not options.fill:
        return False
    cells = Counter(str(cell) for column in letters for cell in column.filled.values())
    misfits = sum(count for text, count in cells.items() if not 0 <= (number_in(text) or 0) <= 1)
    return misfits > (0 if is_pair else cells.total() / 2)


def is_rate_times_repair(column: Column, repairs: Repairs, options: Options) -> bool:
    """Whether an unavailability is the rate times the repair time, in most of its rows.

    That product is in hours a year. It is 8,760 times the probability, so no rounding can make one
    pass for the other.
    """
    if column.meaning is not Meaning.Q or "%" in column.title or options.percent:
        return False
    agreements = 0
    with suppress(InputError):
        for row in column.filled.keys() & repairs.rows:
            component, stated = repairs.at(row), number_in(str(column.filled[row]))
            if component is not None and stated:
                product = HOURS_A_YEAR * component.mttr / component.mttf
                agreements += math.isclose(stated, product, rel_tol=_ROUNDING_OF_PRODUCTS)
    zeros = sum(number_in(str(cell)) == 0 for cell in column.filled.values())
    return 2 * agreements > len(column.filled) - zeros
