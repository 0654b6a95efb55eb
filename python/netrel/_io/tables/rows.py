"""Rows of cells as a file has them, and the table that stands under a row of titles."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from netrel._base.errors import InputError
from netrel._base.units import unit_in
from netrel._io.columns.table import Column, Table
from netrel._io.numbers import number_in

# The header is sought in this many rows. More would allow a longer preamble, but each is parsed
# once for every delimiter, and might be mistaken for the header.
MOST_ROWS_TO_HEADER = 50
# In a row of units, these stand under the columns that have none.
_NO_UNIT = {"", "-", "int", "integer", "float", "double", "str", "string", "text", "bool", "id"}
# This matches the line under the header of a table that is meant for people.
_RULE = re.compile(r"[-=:]{2,}")


class Place(NamedTuple):
    """Where a row is in its file, such as line 7."""

    unit: str
    number: int

    def __str__(self) -> str:
        return f"{self.unit} {self.number}"


class Row(NamedTuple):
    place: Place
    cells: list[str]


def trimmed(cells: Iterable[str]) -> list[str]:
    """The cells without the spaces around them, and without the empty cells at the end."""
    # Pasted text brings no-break spaces, and fixed-width exports pad with NUL. The subclasses of
    # `str` from a workbook are left alone, because these methods would lose their type.
    kept = [
        cell.replace("\xa0", " ").strip("\0").strip() if type(cell) is str else cell
        for cell in cells
    ]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def table_under(
    rows: list[Row], header_index: int, keys: Sequence[int], warnings: list[str], noun: str
) -> tuple[Table, int]:
    """The table whose header is `rows[header_index]`, and the number of its rows.

    `keys` are the columns that hold labels, and `noun` is what a row is, such as "link".
    """
    titles = rows[header_index].cells
    for place, cells in rows[:header_index]:
        if sum(map(bool, cells)) > 1:
            warnings.append(f"{place} is above the header, so it is not read as a {noun}")
    body = []
    for place, cells in rows[header_index + 1 :]:
        if _RULE.fullmatch("".join(cells)):
            continue
        if cells == titles:
            warnings.append(f"{place} repeats the header, so it is not read as a {noun}")
        elif len(cells) > len(titles):
            raise InputError(
                f"{place}: {len(cells)} cells under {len(titles)} column names; "
                "a cell that holds the delimiter, such as 0,9, needs quotes"
            )
        else:
            body.append(Row(place, cells))
    units = _units_in_first_row(body, keys)
    if units is not None:
        warnings.append(f"{body.pop(0).place} is read as the units of the columns")
    if not body:
        raise InputError(f"there is no {noun} under the header")
    return table_of(titles, body, units or {}), len(body)


def table_of(titles: list[str], rows: list[Row], units: dict[int, str]) -> Table:
    cells: list[dict[int, str]] = [{} for _ in titles]
    for number, row in enumerate(rows):
        for column, cell in zip(cells, row.cells, strict=False):
            if cell:
                column[number] = cell
    columns = [Column(str(title), cells[i], units.get(i)) for i, title in enumerate(titles)]
    return Table(columns, [row.place for row in rows].__getitem__)


def _units_in_first_row(body: list[Row], keys: Sequence[int]) -> dict[int, str] | None:
    """The unit of each column that has one, if the first row is one of units or of types.

    Such a row holds no number, has a known unit or a type, and has no label under the `keys`.
    """
    if len(body) < 2 or any(number_in(cell) is not None for cell in body[0].cells):
        return None
    words = {i: _without_brackets(cell) for i, cell in enumerate(body[0].cells) if cell}
    units = {i: word for i, word in words.items() if word.casefold() not in _NO_UNIT}
    key_cells = {body[0].cells[i] for i in keys if i in words}
    later = {cell for _, cells in body[1:] for i, cell in enumerate(cells) if i in keys}
    if not key_cells.isdisjoint(later):
        return None
    # A word such as "bus" under both ends would be a loop at a node that has no other link.
    if len(key_cells) == 1 and len(words) > len(keys) > 1 and words.keys() >= set(keys):
        return {i: unit for i, unit in units.items() if i not in keys}
    if not units.keys().isdisjoint(keys):
        return None
    is_all_types = not units and len(words) > 1
    return units if is_all_types or any(map(unit_in, units.values())) else None


def _without_brackets(cell: str) -> str:
    return cell[1:-1].strip() if cell[0] + cell[-1] in ("[]", "()") else cell
