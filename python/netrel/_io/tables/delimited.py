"""Delimited text: splitting it into rows, and finding the delimiter that does so best."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from netrel._base.errors import InputError
from netrel._io.tables.rows import MOST_ROWS_TO_HEADER, Place, Row, trimmed

FORMULA_START = re.compile(r"'*[=+\-@]")
"""The start of a cell that is written behind one more apostrophe, lest a spreadsheet run it.

Apostrophes that are already there match too, so that taking one off always restores the text.
"""


def first_rows(text: str, delimiter: str) -> list[Row]:
    """The rows that may hold the header. The delimiter is a guess, so an error just ends them."""
    rows: list[Row] = []
    with suppress(InputError):
        rows.extend(islice(_rows(text, delimiter, strict=False), MOST_ROWS_TO_HEADER))
    return rows


def all_rows(text: str, delimiter: str) -> list[Row]:
    try:
        rows = list(_rows(text, delimiter))
    except InputError:
        # The csv module takes a space before an opening quote, but none after a closing one.
        rows = list(_rows(re.sub(rf'" ++(?=[{delimiter}\r\n]|\Z)', '"', text), delimiter))
    if "'" in text and any(_is_split_within_apostrophes(cells) for _, cells in rows):
        with suppress(InputError):
            requoted = list(_rows(text, delimiter, quote="'"))
            if len(requoted) == len(rows) and _widest(requoted) < _widest(rows):
                return requoted
    return rows


def _is_split_within_apostrophes(cells: list[str]) -> bool:
    """Whether one cell opens an apostrophe and a later one closes it, as some programs quote."""
    opened = (i for i, cell in enumerate(cells) if cell[:1] == "'" and cell.count("'") == 1)
    start = next(opened, len(cells))
    return any(cell[-1:] == "'" for cell in cells[start + 1 :])


def _widest(rows: list[Row]) -> int:
    return max(len(cells) for _, cells in rows)


def list_delimiter(text: str) -> str:
    """The delimiter that splits the most of the first rows, in a list without a header."""

    def rows_split(delimiter: str) -> int:
        rows = [cells for _, cells in first_rows(text, delimiter) if len(cells) > 1]
        if delimiter == " ":
            # Spaces also split "a, b, 0.9" and "Neu Ulm,Bad Ems", but leave a comma in a label.
            rows = [cells for cells in rows if "," not in cells[0] + cells[1] and len(cells) <= 3]
        return len(rows)

    # A tie goes to the earlier of these. A comma may be a decimal sign, so it comes last.
    best = max("\t;| ,", key=rows_split)
    return best if rows_split(best) else " "


def table_delimiter(text: str) -> str:
    """The delimiter that gives the most rows one width, in a table whose titles are not known."""

    def evenness(delimiter: str) -> tuple[int, int]:
        rows = islice(csv.reader(lines, delimiter=delimiter), MOST_ROWS_TO_HEADER)
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    lines = [line[: csv.field_size_limit()] for line in text.splitlines()[:MOST_ROWS_TO_HEADER]]
    try:
        best = max("\t;|,", key=evenness)
        return best if evenness(best)[0] else " "
    except csv.Error as error:
        raise InputError(f"a quotation mark may be out of place ({error})") from None


def _rows(text: str, delimiter: str, *, strict: bool = True, quote: str = '"') -> Iterator[Row]:
    """The rows that are not blank, each with the line on which it begins."""
    lines = io.StringIO(text.replace("\t", " ") if delimiter == " " else text, newline="")
    reader = csv.reader(
        lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for row in reader:
            if cells := trimmed(row):
                yield Row(Place("line", line), list(map(_unescaped, cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quotation mark may be out of place ({error})") from None


def _unescaped(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a cell."""
    return cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell
