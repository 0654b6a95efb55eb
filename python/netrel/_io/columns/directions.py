"""Which way a table says that each link leads."""

from enum import Enum, auto
from functools import partial

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.columns.cells import flag_in, word_in
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import Draft
from netrel._network.meanings import Meaning


class Direction(Enum):
    FORWARD = auto()
    BACKWARD = auto()
    BOTH = auto()


_WORDS = {
    Direction.FORWARD: "directed, one way, oneway, unidirectional, forward, ft, ->, >",
    Direction.BACKWARD: "-1, reverse, reversed, backward, backwards, tf, <-, <",
    Direction.BOTH: "undirected, mutual, two way, twoway, bidirectional, both, both ways, <->, <>",
}
_BY_WORD = {word: direction for direction, words in _WORDS.items() for word in words.split(", ")}
_GEPHI_TYPES = {"directed", "undirected", "mutual", "mixed"}
_MEANINGS = (Meaning.ONE_WAY, Meaning.TWO_WAY, Meaning.DIRECTION)


def read_directions(table: Table, draft: Draft) -> None:
    """Set the directions of the draft's links, unless the user has set them all."""
    options = draft.options
    # Gephi gives the direction under "Type", which in most other tables is something else.
    columns = table.with_meaning(*_MEANINGS) + [
        column
        for column in table.with_meaning(Meaning.TYPE)
        if column.filled and _GEPHI_TYPES.issuperset(map(word_in, column.filled.values()))
    ]
    columns = [column for column in columns if column.is_firm] or columns
    if options.directed is not None:
        for column in columns:
            column.is_used = column.is_firm
        return
    if len(columns) > 1:
        doubt = f"{quoted(columns)} could each be the direction; rename one, or set "
        if columns[0].is_firm:
            raise InputError(doubt + option("directed"))
        options.warnings.append(f"{doubt}{option('as_data')}, since none is read")
    elif columns:
        _read_column(table, columns[0], draft)


def _read_column(table: Table, column: Column, draft: Draft) -> None:
    try:
        directions = table.values(column, partial(_direction_in, column.meaning))
    except InputError:
        if column.is_firm:
            raise
        draft.options.warnings.append(
            f"{table.describe(column)} is not read; mark one-way links with yes under "
            f"'directed', or set {option('directed')}"
        )
        return
    column.is_used = column.is_firm
    for row, direction in directions.items():
        draft.links[row].directed = direction is not Direction.BOTH
        if draft.links[row].directed and (
            (direction is Direction.BACKWARD) != (row in table.reversed_rows)
        ):
            draft.backward_links.add(row)


def _direction_in(meaning: Meaning | None, cell: object) -> Direction:
    if (direction := _BY_WORD.get(word_in(cell))) is not None:
        return direction
    if meaning in (Meaning.DIRECTION, Meaning.TYPE):
        raise InputError(f"{cell!r} is no direction")
    return Direction.FORWARD if flag_in(cell) == (meaning is Meaning.ONE_WAY) else Direction.BOTH
