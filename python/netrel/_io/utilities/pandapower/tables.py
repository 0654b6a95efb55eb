"""A net as plain tables, whose cells may be values or, as in a workbook, their text."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from netrel._base.containers import is_missing, is_real
from netrel._base.errors import InputError
from netrel._network.data import MOST_EXACT_INTEGER

_FLAGS = {"true": True, "yes": True, "1": True, "1.0": True}
_FLAGS |= {"false": False, "no": False, "0": False, "0.0": False}
# A number has no leading zero, so that a code such as 007 stays text.
_NUMBER = re.compile(r"-?(?:(?:0|[1-9][0-9]*+)(?:\.[0-9]++)?(?:[eE][+-]?[0-9]++)?|inf)")
STANDARD_COLUMNS = {"length", "diameter", "kind", "capacity", "breaker", "switch", "standby"}
STANDARD_COLUMNS |= {"demand", "supply"}
# Naming more elements in a warning would bury its point.
_MOST_NAMED = 3


class Table(NamedTuple):
    """A data frame. Each column is as long as the index."""

    labels: Sequence[Any]
    """The frame's index."""
    columns: dict[str, Sequence[Any]]


Tables: TypeAlias = dict[str, Table]
Key: TypeAlias = tuple[str, int]
"""The name of an element's table, and its index there."""


class Element(NamedTuple):
    """One row of a table, such as a bus or a line."""

    table: str
    label: int
    """The row's index."""
    cells: dict[str, Any]
    """The values that are not missing, by their column's title."""

    def __str__(self) -> str:
        return f"{self.table} {self.label}"

    @property
    def key(self) -> Key:
        return self.table, self.label

    def number(self, title: str, default: float = math.nan) -> float:
        """The number in a cell, the `default` if it is empty, and NaN if it holds anything else."""
        value = typed(self.cells.get(title, default))
        return value if isinstance(value, float) else math.nan

    def flag(self, title: str, *, default: bool) -> bool:
        value = self.cells.get(title, default)
        flag = _FLAGS.get(str(value).strip().casefold())
        if flag is None:
            raise InputError(f"{self}: {title} must be true or false, not {value!r:.80}")
        return flag

    def reference(self, title: str, table: str) -> Key:
        """The element of `table` whose index is in a cell."""
        if title not in self.cells:
            raise InputError(f"{self} has no {title}")
        if (label := whole_number(self.cells[title])) is None:
            raise InputError(f"{self}: {title} must be an index, not {self.cells[title]!r:.80}")
        return table, label

    def bus(self, title: str) -> Key:
        """The bus in a cell. DC buses have a table and indices of their own."""
        return self.reference(title, "bus_dc" if title.endswith("bus_dc") else "bus")

    @property
    def is_in_service(self) -> bool:
        return self.flag("in_service", default=True)

    def data(self, without: Collection[str]) -> dict[str, Any]:
        """The cells as data. Titles that mean something else to netrel get a prefix."""
        data = {
            f"pandapower_{title}" if title in STANDARD_COLUMNS else title: typed(value)
            for title, value in self.cells.items()
            if title not in without and title not in ("name", "in_service")
        }
        if (name := self.cells.get("name")) is not None:
            # A workbook does not tell the name 7 from "7", so names are text in every form.
            whole = None if isinstance(name, str) else whole_number(name)
            return {"pandapower_name": str(name if whole is None else whole), **data}
        return data


def elements_of(tables: Tables, name: str) -> list[Element]:
    """The rows of a table. One that is absent has none, since a workbook omits the empty ones."""
    given, columns = tables.get(name, Table((), {}))
    elements: dict[int, Element] = {}
    for row, cell in enumerate(given):
        if (label := whole_number(cell)) is None:
            raise InputError(f"the table {name!r} has the index {cell!r:.80}, not a whole number")
        if label in elements:
            raise InputError(f"the table {name!r} has the index {label} twice")
        elements[label] = Element(name, label, {})
        cells = elements[label].cells
        for title, column in columns.items():
            if not _is_empty(column[row]):
                cells[title] = column[row]
    return list(elements.values())


def _is_empty(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell
    return cell is None or (cell != cell if isinstance(cell, float) else is_missing(cell))


def typed(cell: Any) -> Any:
    """A cell's value, with a float for a number or its text, and a bool for "True" or "False"."""
    if type(cell) is float:
        return cell
    if isinstance(cell, str):
        if cell in ("True", "False"):
            return cell == "True"
        if not _NUMBER.fullmatch(cell):
            return str(cell)
        number = float(cell)
        return str(cell) if cell.isdigit() and number > MOST_EXACT_INTEGER else number
    if isinstance(cell, int) and (isinstance(cell, bool) or abs(cell) > MOST_EXACT_INTEGER):
        return cell
    return float(cell) if isinstance(cell, int | Decimal) or is_real(cell) else cell


def whole_number(cell: Any) -> int | None:
    """The integer in a cell, if any. pandas makes floats of a column that once had a gap."""
    if type(cell) is int:
        return cell
    if isinstance(cell, str) and re.fullmatch(r"\s*+[0-9]{1,20}\s*+", cell):
        return int(cell)
    value = typed(cell)
    return int(value) if isinstance(value, float) and value.is_integer() else None


def as_columns(rows: Sequence[dict[str, Any]]) -> dict[str, list[Any]]:
    """The columns of these rows, with None in the gaps, and less those that have only gaps."""
    titles = dict.fromkeys(title for row in rows for title in row)
    columns = {title: [row.get(title) for row in rows] for title in titles}
    return {title: cells for title, cells in columns.items() if not all(map(_is_empty, cells))}


def some_of(items: Iterable[object]) -> str:
    """The first few items for a warning, and the number of the others."""
    names = list(dict.fromkeys(map(str, items)))
    others = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {others} more" * (others > 0)
