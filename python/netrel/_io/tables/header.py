"""Finding the header of a link table, and its two columns with the ends of the links."""

import re
from collections.abc import Collection, Sequence

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.columns.table import no_such_column, position_called, quoted
from netrel._io.numbers import number_in
from netrel._io.tables.rows import MOST_ROWS_TO_HEADER, Row
from netrel._network.meanings import end_names_among, likeliest_end_names, normalised
from netrel._probability.values import is_perfect


def header_position(
    rows: Sequence[Row], ends: Collection[str] | None, *, firm: bool = False
) -> int | None:
    """The index of the first row that names the two ends of a link, if there is one.

    The names are `ends`, or else a firm pair, or else, unless `firm` is set, a usual pair.
    """
    rows = rows[:MOST_ROWS_TO_HEADER]
    for position, (_, cells) in enumerate(rows):
        # A link between nodes called u and v is no header.
        is_link = len(cells) == 3 and is_fractional_probability(cells[2])
        if is_header(cells, ends) and not is_link:
            return position
    if firm or ends is not None or not rows or begins_with_link(rows):
        return None
    return next((i for i in range(len(rows)) if _is_usual_header(rows[i:])), None)


def is_header(cells: list[str], ends: Collection[str] | None) -> bool:
    """Whether a row names both ends of a link, by the names in `ends` or else by a firm pair."""
    if ends is None:
        return bool(end_names_among(cells, firm=True))
    return set(map(normalised, cells)).issuperset(map(normalised, ends))


def _is_usual_header(rows: Sequence[Row]) -> bool:
    """Whether the first row has usual names for the ends, which are not like the labels below.

    A list may well begin with a link from "bus0" to "bus1".
    """
    cells = rows[0].cells
    pairs = end_names_among(cells, firm=False)
    if not pairs or any(number_in(cell) is not None for cell in cells):
        return False
    names = {_without_digits(name) for pair in pairs for name in pair}
    has_other_titles = len(cells) > 2
    return has_other_titles or names.isdisjoint(
        _without_digits(normalised(cell)) for _, later in rows[1:] for cell in later
    )


def _without_digits(text: str) -> str:
    return re.sub(r"\d", "", text)


def end_columns(titles: list[str], ends: Collection[str] | None) -> list[int]:
    """The two columns that hold a link's nodes. Two candidates for one end are an error."""
    found = find_end_columns(titles, ends)
    if found is None:
        raise InputError(
            f"set {option('ends')} to the two of {quoted(titles)} that hold a link's nodes"
        )
    return found


def find_end_columns(titles: list[str], ends: Collection[str] | None) -> list[int] | None:
    """Like `end_columns`, but None if no title is that of an end."""
    if ends is not None:
        columns = [_column_called(name, titles) for name in ends]
        if columns[0] == columns[1]:
            raise InputError(f"{option('ends')} names the column {titles[columns[0]]!r} twice")
        return columns
    pairs = likeliest_end_names(titles)
    found = [_columns_named(titles, names) for names in zip(*pairs, strict=True)]
    for columns in found:
        if len(columns) > 1:
            raise InputError(
                f"{quoted(titles[column] for column in columns)} could each be a link's end; "
                f"set {option('ends')} to two names"
            )
    return [columns[0] for columns in found] or None


def _column_called(name: str, titles: list[str]) -> int:
    if (position := position_called(name, titles)) is None:
        raise no_such_column(name, "column", titles)
    return position


def _columns_named(titles: list[str], names: Collection[str]) -> list[int]:
    return [column for column, title in enumerate(titles) if normalised(title) in names]


def is_fractional_probability(text: str) -> bool:
    """Whether this is a number strictly between 0 and 1, which is hardly a label or a title."""
    value = number_in(text)
    return value is not None and 0 < value < 1


def begins_with_link(rows: Sequence[Row]) -> bool:
    """Whether the first row is plainly a link, and not a header with unknown titles.

    A title is not a number, so a third cell that is one shows a link. So does the word "perfect".
    With two cells, the row is a link if one of its labels comes again further down, or if all
    labels are whole numbers.
    """
    first = rows[0].cells
    if len(first) == 3:
        return number_in(first[2]) is not None or is_perfect(first[2])
    later = {label for _, cells in rows[1:] for label in cells[:2]}
    are_numbered = all(map(str.isdecimal, [*first, *later]))
    return len(first) == 2 and (are_numbered or not later.isdisjoint(first))
