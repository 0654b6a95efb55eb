"""Repairable components, from a column of failure rates or mean times, and one of repairs."""

import math
import re
from functools import cached_property

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._base.units import (
    HOUR,
    HOURS_A_YEAR,
    PER_KM_AND_YEAR,
    PER_YEAR,
    Unit,
    per_year_if_unsaid,
    unit_in,
)
from netrel._io.columns.cells import Numeral, Quantity
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import Draft, Options, located
from netrel._network.data import ASSUMED_KM, MEAN_TIMES, amount_in
from netrel._network.meanings import Meaning, normalised
from netrel._network.rates import assumed_km_warning, repairable
from netrel._probability.lifetimes import Repairable

_FAILING = (Meaning.MTTF, Meaning.FAILURE_RATE)
_REPAIRING = (Meaning.MTTR, Meaning.REPAIR_RATE)
_RATES = (Meaning.FAILURE_RATE, Meaning.REPAIR_RATE)


def repair_columns(table: Table, draft: Draft, *, is_for_links: bool) -> "Repairs | None":
    """The columns that say how often components fail and for how long, if the table has both.

    A joined table may have only one, and then takes the other from the network's own file. The
    options `mttf` and `mttr` apply only to links.
    """
    options = draft.options
    mttf, mttr = (options.mttf, options.mttr) if is_for_links else (None, None)
    is_named = (mttf, mttr) != (None, None)
    tables = draft.link_tables if is_for_links else draft.node_tables
    searched = [table, *(tables[:-1] if table.is_joined else ())]
    failing = _only("mttf", _candidates(searched, mttf, _FAILING), options, is_named=is_named)
    if failing is None:
        return None
    repairing = _only("mttr", _candidates(searched, mttr, _REPAIRING), options, is_named=is_named)
    if repairing is None and is_for_links and (hours := options.repair_hours()) is not None:
        repairing = Column("mttr", dict.fromkeys(failing.filled, hours), "h")
    if repairing is None or {failing, repairing}.isdisjoint(table.columns):
        return None
    failing.is_firm |= is_named
    repairing.is_firm |= is_named
    options.are_mean_times_taken |= is_named
    return Repairs(table, draft, failing, repairing)


def _candidates(
    tables: list[Table], name: str | None, meanings: tuple[Meaning, ...]
) -> list[Column]:
    """The column called `name`, or else those with these meanings, in the first table with any."""
    for table in tables:
        if name is None:
            found = [column for column in table.columns if column.meaning in meanings]
            if found:
                return [column for column in found if column.is_firm] or found
        elif column := table.called(name):
            # A column that the user names holds mean times, unless its title says rates.
            column.meaning = column.meaning if column.meaning in meanings else meanings[0]
            return [column]
    return []


def _only(key: str, found: list[Column], options: Options, *, is_named: bool) -> Column | None:
    if len(found) < 2:
        return found[0] if found else None
    doubt = f"{quoted(found)} could each be {key}; set {option(key)} to one"
    if found[0].is_firm or is_named:
        raise InputError(doubt)
    options.warnings.append(f"{doubt}, since none is read")
    return None


class Repairs:
    """Reads a `Repairable` from each row of two columns: one on failing, and one on repairing."""

    def __init__(self, table: Table, draft: Draft, failing: Column, repairing: Column) -> None:
        self.columns = [failing, repairing]
        self.is_firm = failing.is_firm and repairing.is_firm
        own = [column for column in self.columns if column in table.columns]
        self.rows = sorted({row for column in own for row in column.filled})
        """The rows in which the table fills either column."""
        self._table, self._draft = table, draft
        self._warnings: dict[str, None] = {}
        self._time_unit: str | None = None

    def at(self, row: int) -> Repairable | None:
        """The component in one of the `rows`. Under usual names, a row may lack half of it."""
        filled = [column for column in self.columns if row in column.filled]
        if len(filled) < 2:
            if not self.is_firm:
                return None
            place = self._table.place(row)
            raise InputError(f"{place}: {quoted(filled)} needs both mttf and mttr filled in")
        if not self.is_firm and self._lacks_length(row):
            return None
        up, down = (self._quantity(column, row) for column in self.columns)
        failing, repairing = self.columns
        with located(self._table.place(row)):
            has_rates = failing.meaning in _RATES or repairing.meaning in _RATES
            is_bare = not has_rates and up.unit is None and down.unit is None
            if is_bare and (self.is_firm or not any(column.unit for column in self.columns)):
                up_unit, down_unit = self._units_of_mean_times
                return Repairable(
                    up_unit.convert(up.value, HOUR), down_unit.convert(down.value, HOUR)
                )
            mttr = self._converted(repairing, down, row)
            if repairing.meaning in _RATES:
                mttr = HOURS_A_YEAR / mttr if mttr else math.inf
            if failing.meaning in _RATES:
                return repairable(self._converted(failing, up, row), mttr)
            return Repairable(self._converted(failing, up, row), mttr)

    def accept(self) -> None:
        """Note what was assumed about the units, now that the components are taken."""
        self._draft.options.warnings += self._warnings
        if self._time_unit is not None:
            self._draft.units[MEAN_TIMES] = self._time_unit
        if [column.title for column in self.columns] == ["mttf", "mttr"]:
            for column in self.columns:
                column.is_used = True

    def _quantity(self, column: Column, row: int) -> Quantity:
        table, decimal = self._table, self._draft.options.decimal
        value, unit = table.value(column, row, lambda cell: table.quantity(column, cell, decimal))
        # A format such as 0" m" may mean minutes or months, but no mean time is in metres.
        is_unclear = isinstance(column.cells[row], Numeral) and unit is not None and not unit.time
        return Quantity(value, None if is_unclear else unit)

    def _converted(self, column: Column, quantity: Quantity, row: int) -> float:
        """A cell's value in hours or, if the column holds rates, per year."""
        target = PER_YEAR if column.meaning in _RATES else HOUR
        unit = quantity.unit or unit_in(column.unit or "")
        if unit is None or (target is PER_YEAR and unit.time == 0):
            self._warnings[
                f"{column.title!r} names no known unit of time, so it is read "
                f"{'per year' if target is PER_YEAR else 'in hours'}; put the unit in its title"
            ] = None
            unit = target if unit is None else per_year_if_unsaid(unit)
        if quantity.value < 0:
            raise InputError(f"{column.title!r} cannot be {quantity.value:g}")
        if column.meaning is Meaning.FAILURE_RATE and unit.measures_like(PER_KM_AND_YEAR):
            return unit.convert(quantity.value, PER_KM_AND_YEAR) * self._length(column, row)
        if not unit.measures_like(target):
            raise InputError(f"the unit of this cell does not suit {column.title!r}")
        return unit.convert(quantity.value, target)

    def _lacks_length(self, row: int) -> bool:
        """Whether the rates are per km and this row has no length, which draws a warning."""
        failing = self.columns[0]
        unit = unit_in(failing.unit or "")
        if unit is None or not unit.length or self._known_length(row) is not None:
            return False
        self._draft.options.warnings.append(
            f"{failing.title!r} needs a length, so the rows without one get no probability; "
            f"a column or a {option('link_table')} gives lengths"
        )
        return True

    def _known_length(self, row: int) -> float | None:
        draft = self._draft
        lengths = draft.link_data.get("length") if self._table in draft.link_tables else None
        return None if lengths is None else amount_in(lengths[row])

    def _length(self, column: Column, row: int) -> float:
        if (length := self._known_length(row)) is None:
            remedy = option("link_table")
            raise InputError(f"{column.title!r} needs a length, which a column or a {remedy} gives")
        if self._draft.units.get("length") == ASSUMED_KM:
            self._warnings[assumed_km_warning()] = None
        return length

    @cached_property
    def _units_of_mean_times(self) -> list[Unit]:
        """The units from which two plain mean times are converted to hours.

        The availability depends on the ratio of the two, so they must have one unit. If the titles
        name two different known units, both become hours. Otherwise the numbers stay as they are,
        with a warning if the titles suggest that their units differ.
        """
        texts = [column.unit for column in self.columns]
        units = [
            unit for text in texts if (unit := unit_in(text or "")) and unit.measures_like(HOUR)
        ]
        titles = quoted(self.columns)
        if len(set(units)) == 2:
            self._warnings[f"{titles} differ in unit, so both become hours"] = None
            return units
        if len(units) == 1 or (not units and len(set(map(_in_brackets, self.columns))) > 1):
            self._warnings[f"{titles} are taken to have the same unit"] = None
        if units and units[0] != HOUR:
            self._time_unit = next(text for text in texts if text and unit_in(text) == units[0])
        return [HOUR, HOUR]


def _in_brackets(column: Column) -> str:
    return normalised("".join(re.split(r"[(\[]", column.title)[1:]))
