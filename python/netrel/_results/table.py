"""Short tables for terminals and notebooks. Every cell is text, never markup."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from netrel._base.text import printable

# A printed table is for a glance, and fits a screen. `to_pandas` has every row and digit.
MAX_SHOWN_ROWS = 15
CELL_DIGITS = 6


class Table(NamedTuple):
    """What a result shows when it is printed, whether as text or as HTML."""

    title: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]
    """Only the first `MAX_SHOWN_ROWS` are read, so a generator need never make the others."""
    length: int
    """The number of rows in all."""
    note: str = ""
    """A line to print below the rows."""


class Tabular:
    """A base class for results that print as the table that `_table` gives."""

    __slots__ = ()

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, header, rows, notes = _cells(self._table())
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in [header, *rows])
        return "\n".join([title, *lines, *notes])

    def _repr_html_(self) -> str:
        # The html module is slow to import, and only a notebook needs it.
        from html import escape

        title, header, rows, notes = _cells(self._table())

        def line(cells: Sequence[str], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        # The classes keep a notebook from reading a label with dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(title)}</p>'
            f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
            f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
        )


def _cells(table: Table) -> tuple[str, Sequence[str], list[list[str]], list[str]]:
    """The title, the header, the rows that are shown and the lines below them, all as text."""
    rows = [list(map(cell_text, row)) for row in islice(table.rows, MAX_SHOWN_ROWS)]
    notes = [f"... and {table.length - len(rows)} more"] if table.length > len(rows) else []
    header = list(map(printable, table.header))
    return printable(table.title), header, rows, [*notes, *filter(None, [table.note])]


def cell_text(value: object) -> str:
    """A value as the text of a cell, with no character that could steer a terminal."""
    return f"{value:.{CELL_DIGITS}g}" if isinstance(value, float) else printable(str(value))
