"""The user's data in a table: each column under its own name, and the standard ones beside them."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._base.text import unique_names
from netrel._base.units import HOUR, KILOMETRE, MILLIMETRE, Unit, unit_in
from netrel._io.columns.cells import WORDS_FOR_NO, Numeral, flag_in, is_gap, label_in, word_in
from netrel._io.columns.table import Column, Table
from netrel._io.draft import Draft
from netrel._io.json_text import with_floats
from netrel._io.numbers import AmbiguousNumberError
from netrel._io.size_limits import MOST_CELLS
from netrel._network.data import ASSUMED, STANDARD_UNITS, as_column, overlaid, values_of
from netrel._network.edits import OPPOSITE_PLACES
from netrel._network.meanings import Meaning

_LINK_AMOUNTS = (Meaning.CAPACITY,)
_NODE_AMOUNTS = (Meaning.DEMAND, Meaning.CUSTOMERS, Meaning.SUPPLY)
_KINDS = {"pipe", "pump", "valve", "line", "cable", "transformer", "switch"}
_WORDS_FOR_PLACES = {
    **dict.fromkeys(["from", "source", "start", "sending"], "from"),
    **dict.fromkeys(["to", "target", "end", "receiving"], "to"),
    "both": "both",
}
# The data may have this many cells for each filled one, or this many in any case.
_MOST_SPARSENESS, _CELLS_THAT_ARE_FREE = 50, 1_000_000
# A float would change these: the zeros of a code such as 007, or the last digits of a long one.
_CODE = re.compile(r"0\d+|\d{16,}")
# Nearly all numbers in files match this, which `float` reads at once.
_PLAIN_NUMBER = re.compile(r"-?(?:\d{1,15}|(?:0|\d{4,20})\.\d{1,30}|\d{1,3}\.(?:\d\d?|\d{4,30}))")


class DataReader:
    """Puts the data of one table into a draft, over what earlier tables have given."""

    def __init__(self, table: Table, draft: Draft, *, is_for_links: bool) -> None:
        self._table, self._draft = table, draft
        self._data = draft.link_data if is_for_links else draft.node_data
        self._count = len(draft.links if is_for_links else draft.nodes)
        self._is_for_links = is_for_links
        self._names: set[str] = set()

    def fill_standard_columns(self) -> None:
        """Fill in the standard columns, which a column that is only data may be already."""
        self._keep([column for column in self._table.columns if column.is_plain_data])
        for meaning in _LINK_AMOUNTS if self._is_for_links else _NODE_AMOUNTS:
            if column := self._table.best(meaning):
                self._fill(meaning, column, self._own_values(column), column.unit)
        if not self._is_for_links:
            return
        self._fill_distances(Meaning.LENGTH, KILOMETRE)
        self._fill_distances(Meaning.DIAMETER, MILLIMETRE)
        self._fill_kinds()
        for meaning in (Meaning.BREAKER, Meaning.SWITCH):
            if column := self._table.best(meaning):
                places = {row: self._device_place(row, cell) for row, cell in column.filled.items()}
                self._fill(meaning, column, places)
        if column := self._table.best(Meaning.STANDBY):
            flags = {row: _or_as_it_is(flag_in, cell) for row, cell in column.filled.items()}
            self._fill(Meaning.STANDBY, column, flags)

    def keep_other_columns(self) -> None:
        self._keep([column for column in self._table.columns if column.cells])

    def _keep(self, chosen: list[Column]) -> None:
        """Keep those that nothing has used. A title in use gets a number, as in "note #2"."""
        numbers = {column: number for number, column in enumerate(self._table.columns, 1)}
        columns = self._without_sparsest(
            [(c.title or f"column {numbers[c]}", c) for c in chosen if not c.is_used]
        )
        names = unique_names([*self._names, *(title for title, _ in columns)])[len(self._names) :]
        self._names.update(names)
        for name, (_, column) in zip(names, columns, strict=True):
            column.is_used = True
            values, unit = self._own_values(column), column.unit
            if name in STANDARD_UNITS and self._is_for_links and column.meaning is None:
                # The title means nothing here, so the column is not converted to the fixed unit.
                is_standard = unit in (None, STANDARD_UNITS[name], STANDARD_UNITS[name] + ASSUMED)
                name = name if is_standard else f"{name} ({unit})"
            elif name in STANDARD_UNITS:
                unit = None
            elif unit and column.title.endswith(unit) and column.meaning is None:
                # The ending of a title such as "r_ohm_per_km" may be only a part of its unit.
                unit = unit if column.is_plain_data else None
            self._put(name, values, _unit_of_cells(column) or unit)

    def _without_sparsest(self, columns: list[tuple[str, Column]]) -> list[tuple[str, Column]]:
        """Columns are stored in full, so ones that differ on each edge would square the size."""
        filled = sum(len(column.cells) for _, column in columns)
        room = min(max(_MOST_SPARSENESS * filled, _CELLS_THAT_ARE_FREE), MOST_CELLS)
        if len(columns) * self._count <= room:
            return columns
        fullest = sorted(columns, key=lambda item: -len(item[1].cells))[: room // self._count]
        self._draft.options.warnings.append(
            f"the {len(columns) - len(fullest)} emptiest of the {len(columns)} columns of data are "
            "left out, since they would take too much memory"
        )
        kept = {column for _, column in fullest}
        return [item for item in columns if item[1] in kept]

    def _fill(
        self, meaning: Meaning, column: Column, values: dict[int, Any], unit: str | None = None
    ) -> None:
        name = meaning.name.lower()
        if values:
            self._put(name, values, unit)
            self._names.add(name)
            column.is_used = column.title == name

    def _put(self, name: str, values: dict[int, Any], unit: str | None) -> None:
        column = list(map(values.get, range(self._count)))
        if name in self._data:
            column = overlaid(values_of(as_column(self._data[name])), column)
            old_unit = self._draft.units.get(name)
            if old_unit and unit and old_unit.removesuffix(ASSUMED) != unit.removesuffix(ASSUMED):
                self._draft.options.warnings.append(
                    f"{name!r} was in {old_unit}, and a table gives it in {unit}; "
                    "neither is converted"
                )
            # One assumed value leaves the whole column in doubt.
            if old_unit and old_unit.endswith(ASSUMED) and len(values) < self._count:
                unit = old_unit
        self._data[name] = column
        if unit is not None:
            self._draft.units[name] = unit

    def _fill_distances(self, meaning: Meaning, target: Unit) -> None:
        column = self._table.best(meaning)
        if column is None:
            return
        unit = unit_in(column.unit or "")
        if unit is None and meaning is Meaning.LENGTH:
            unit = self._draft.options.take_length_unit()
        values = {row: self._measured(column, row, unit or target, target) for row in column.filled}
        is_stated = unit is not None or all(
            self._unit_of_cell(column, cell) for cell in column.filled.values()
        )
        name = meaning.name.lower()
        self._fill(meaning, column, values, STANDARD_UNITS[name] + ("" if is_stated else ASSUMED))

    def _fill_kinds(self) -> None:
        if column := self._table.best(Meaning.KIND):
            self._fill(Meaning.KIND, column, self._own_values(column))
        elif column := self._table.best(Meaning.TYPE):
            kinds = {row: word_in(cell) for row, cell in column.filled.items()}
            if _KINDS.issuperset(kinds.values()):
                self._fill(Meaning.KIND, column, kinds)

    def _device_place(self, row: int, cell: object) -> object:
        """The end at which a breaker or a switch sits, which a cell may also name by its node."""
        if place := _WORDS_FOR_PLACES.get(word_in(cell)):
            return OPPOSITE_PLACES[place] if row in self._table.reversed_rows else place
        link = self._draft.links[row]
        if word_in(cell) in WORDS_FOR_NO:
            return None
        # A 1 may as well say that there is one, somewhere.
        by_node = {} if word_in(cell) in ("1", "1.0") else {str(link.u): "from", str(link.v): "to"}
        return by_node.get(str(cell), _plain(cell))

    def _own_values(self, column: Column) -> dict[int, Any]:
        """A column's values as they are, but with numbers for the text that spells them."""
        cells = column.cells
        is_amount = column.meaning in (*_LINK_AMOUNTS, *_NODE_AMOUNTS, Meaning.MTTF, Meaning.MTTR)
        if not column.is_text or (not is_amount and any(map(_is_code, cells.values()))):
            return {row: _plain(cell) for row, cell in cells.items()}
        if column.meaning in (Meaning.MTTF, Meaning.MTTR):
            unit = unit_in(column.unit or "") or HOUR
            values = {row: self._measured(column, row, unit, unit) for row in column.filled}
        else:
            values = {row: self._number(column, cell) for row, cell in column.filled.items()}
        # Among words, "NA" is one of them, as for Namibia.
        if values and all(type(value) is str for value in values.values()):
            values |= {row: cell for row, cell in cells.items() if is_gap(cell)}
        return values

    def _number(self, column: Column, cell: object) -> object:
        if type(cell) is not str:
            return _plain(with_floats(cell))
        if _PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        if cell.casefold() in ("true", "false"):
            return cell.casefold() == "true"
        if cell[-1].isdigit() and ":" not in cell:
            with suppress(InputError):
                value, unit = self._quantity(column, cell)
                return cell if unit else value
        return cell

    def _measured(self, column: Column, row: int, unit: Unit, target: Unit) -> object:
        """A cell's value in the `target` unit, from its own or else from `unit`; or as it is."""
        cell = column.cells[row]
        if type(cell) is str and _PLAIN_NUMBER.fullmatch(cell):
            return unit.convert(float(cell), target)
        with suppress(InputError):
            value, own_unit = self._quantity(column, cell)
            if (own_unit or unit).measures_like(target):
                return (own_unit or unit).convert(value, target)
        return _plain(cell)

    def _unit_of_cell(self, column: Column, cell: object) -> Unit | None:
        try:
            return self._quantity(column, cell)[1]
        except InputError:
            return None

    def _quantity(self, column: Column, cell: object) -> tuple[float, Unit | None]:
        """A cell's number. Data never stops the reading, so a doubt about 1.234 is a warning."""
        options = self._draft.options
        try:
            return self._table.quantity(column, cell, options.decimal)
        except AmbiguousNumberError as error:
            if column.meaning is Meaning.CUSTOMERS:
                # A count has no decimals.
                return float(str(cell).replace(error.mark, "")), None
            options.warnings.append(
                f"in {self._table.describe(column)}, {error.mark!r} may part thousands or "
                f"decimals, and is read as the decimal sign; set {option('decimal')} to '.' or ','"
            )
            return self._table.quantity(column, cell, error.mark)


def _is_code(cell: object) -> bool:
    if isinstance(cell, Numeral):
        return cell.shown != cell and _CODE.fullmatch(cell.shown) is not None
    return isinstance(cell, str) and _CODE.fullmatch(cell) is not None


def _plain(cell: Any) -> Any:
    """A cell as one of Python's own types."""
    if isinstance(cell, Numeral):
        return label_in(cell) if _is_code(cell) else _or_as_it_is(float, str(cell))
    if isinstance(cell, str):
        return str(cell)
    return cell


def _or_as_it_is(convert: Callable[[Any], Any], cell: object) -> Any:
    try:
        return convert(cell)
    except ValueError:
        return _plain(cell)


def _unit_of_cells(column: Column) -> str | None:
    """The unit that a spreadsheet's format gives to all of a column's cells, if there is one."""
    if column.meaning in (Meaning.MTTF, Meaning.MTTR):
        return None
    units = {cell.unit if isinstance(cell, Numeral) else None for cell in column.filled.values()}
    return units.pop() if len(units) == 1 else None
