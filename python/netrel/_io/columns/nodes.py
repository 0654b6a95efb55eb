"""What a table says about nodes beside their probabilities: where they are, and which supply."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from netrel._base.errors import InputError
from netrel._io.columns.cells import flag_in, word_in
from netrel._io.columns.table import Table
from netrel._io.geography import Point
from netrel._network.meanings import Meaning


def coordinates_in(table: Table, decimal: str | None) -> dict[int, Point]:
    """The longitude and the latitude of each row that has them."""
    return _points(table, (Meaning.LONGITUDE, Meaning.LATITUDE), decimal)


def positions_in(table: Table, decimal: str | None) -> dict[int, Point]:
    """Where each row is drawn. Positions change no answer, so bad ones are not an error."""
    drawn = _points(table, (Meaning.X, Meaning.Y), decimal)
    positions = drawn | (coordinates := coordinates_in(table, decimal))
    if drawn and not coordinates:
        for column in table.with_meaning(Meaning.X, Meaning.Y):
            column.is_used = column.filled.keys() <= drawn.keys()
    for column in table.with_meaning(Meaning.POSITION):
        points = {row: _point(cell) for row, cell in column.filled.items()}
        positions |= {row: point for row, point in points.items() if point is not None}
        column.is_used = all(points.values())
    return positions


def _points(table: Table, axes: tuple[Meaning, Meaning], decimal: str | None) -> dict[int, Point]:
    first, second = map(table.best, axes)
    if first is None or second is None:
        return {}
    points = {}
    for row in first.filled.keys() & second.filled:
        with suppress(InputError):
            # No one parts the thousands of a coordinate, so either mark is its decimal sign.
            pair = [
                table.quantity(column, cell, decimal or ("," if "," in str(cell) else ".")).value
                for column, cell in ((first, first.cells[row]), (second, second.cells[row]))
            ]
            if (point := _point(pair)) is not None:
                points[row] = point
    return points


def _point(cell: Any) -> Point | None:
    if isinstance(cell, str) or not (isinstance(cell, Sequence) or hasattr(cell, "tolist")):
        return None
    with suppress(TypeError, ValueError, OverflowError, IndexError):
        x, y = map(float, cell[:2])
        if math.isfinite(x) and math.isfinite(y):
            return x, y
    return None


def source_marks(table: Table, warnings: list[str]) -> dict[int, bool]:
    """Whether each row that says so is a source: by yes or no under "source", or by its type."""
    marks = {
        row: True
        for column in table.with_meaning(Meaning.KIND, Meaning.TYPE)
        for row, cell in column.filled.items()
        if word_in(cell) == "source"
    }
    for column in table.with_meaning(Meaning.SOURCE):
        with table.passing_over([column], warnings):
            marks |= table.values(column, flag_in)
            column.is_used = True
    return dict(sorted(marks.items()))
