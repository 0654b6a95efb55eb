"""How many links each row of a table stands for: none if it is out of service, or several."""

from itertools import islice

from netrel._base.hints import MOST_LABELS_SHOWN
from netrel._base.options import either, option
from netrel._io.columns.cells import WORDS_FOR_NO, WORDS_FOR_YES, word_in
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.numbers import number_in
from netrel._network.meanings import Meaning

_WORDS_FOR_IN = (
    "in service, inservice, in, on, active, enabled, existing, operational, operating, "
    "in operation, in use, energized, energised, live, up, built, commissioned, online"
)
_WORDS_FOR_OUT = (
    "out of service, not in service, oos, out, off, inactive, disabled, down, offline, planned, "
    "proposed, future, under construction, abandoned, retired, removed, decommissioned"
)
_IS_OUT_BY_WORD = {
    **dict.fromkeys(_WORDS_FOR_IN.split(", "), False),
    **dict.fromkeys(_WORDS_FOR_OUT.split(", "), True),
    # These stand for a cell that says nothing.
    **dict.fromkeys(["-", "none"], False),
}
_STATES = {*_IS_OUT_BY_WORD, *WORDS_FOR_YES, *WORDS_FOR_NO, "open", "closed"}
# A larger number under "parallel" is something else than a count of circuits.
_MOST_CIRCUITS = 100


def copies_of_links(table: Table, link_count: int, warnings: list[str]) -> dict[int, int]:
    """The number of links for each row that is not just one."""
    copies = _parallel_circuits(table, warnings)
    for column in table.with_meaning(Meaning.IN_SERVICE, Meaning.OUT_OF_SERVICE, Meaning.STATE):
        rows = _rows_out_of_service(column)
        if rows is None or len(rows) == link_count:
            _warn_of_unread_states(table, column, warnings, is_all_out=rows is not None)
        elif rows:
            copies |= dict.fromkeys(rows, 0)
            warnings.append(
                f"{table.describe(column)} marks {len(rows)} of the links as out of service, "
                f"first at {table.place(rows[0])}, and they are left out; "
                f"{option('as_data', column.title)} keeps all links"
            )
    return copies


def warn_of_nodes_out_of_service(table: Table, warnings: list[str]) -> None:
    for column in table.with_meaning(Meaning.IN_SERVICE, Meaning.OUT_OF_SERVICE):
        if rows := _rows_out_of_service(column):
            warnings.append(
                f"{table.describe(column)} marks {len(rows)} of the nodes as out of service, first "
                f"at {table.place(rows[0])}, but they are kept; {without()} takes nodes out"
            )


def without() -> str:
    """How messages name the way to take something out of a network."""
    return either("network.without", "--without")


def _rows_out_of_service(column: Column) -> list[int] | None:
    """The rows that are out of service, or None if the column does not surely say which."""
    # A remark in the title, as in "Status (1=open)", may give the cells another meaning.
    if column.meaning is Meaning.STATE or column.unit is not None:
        return None
    yes_is_out = column.meaning is Meaning.OUT_OF_SERVICE
    is_out = {
        **dict.fromkeys(WORDS_FOR_YES, yes_is_out),
        **dict.fromkeys(WORDS_FOR_NO, not yes_is_out),
        **_IS_OUT_BY_WORD,
    }
    words = {row: word_in(cell) for row, cell in column.filled.items()}
    if not is_out.keys() >= set(words.values()):
        return None
    return [row for row, word in words.items() if is_out[word]]


def _warn_of_unread_states(
    table: Table, column: Column, warnings: list[str], *, is_all_out: bool
) -> None:
    """Name a column of states that netrel cannot follow: an open switch is out, an open pipe in."""
    states = dict.fromkeys(map(word_in, column.filled.values()))
    # One word for all links tells nothing, and a column called "state" often holds a region.
    tells_links_apart = len(states) > 1 or (states and column.meaning is Meaning.OUT_OF_SERVICE)
    is_region = column.title.casefold() in ("state", "st") and not _STATES.issuperset(states)
    if is_all_out or (tells_links_apart and not is_region):
        warnings.append(
            f"{table.describe(column)} says {quoted(islice(states, MOST_LABELS_SHOWN))}, and is "
            "not read, so every link counts; mark those in use with yes under 'in service', "
            f"or take the others out with {without()}"
        )


def _parallel_circuits(table: Table, warnings: list[str]) -> dict[int, int]:
    """The counts under "parallel". Circuits under other titles may well share their towers."""
    copies: dict[int, int] = {}
    for column in table.with_meaning(Meaning.PARALLEL, Meaning.CIRCUITS):
        numbers = {text: number_in(text) for text in set(map(str, column.filled.values()))}
        are_counts = all(count in range(1, _MOST_CIRCUITS + 1) for count in numbers.values())
        if column.meaning is Meaning.PARALLEL and are_counts:
            column.is_used = True
            counts = {row: int(numbers[str(cell)] or 1) for row, cell in column.filled.items()}
            copies |= {row: count for row, count in counts.items() if count > 1}
            if copies:
                warnings.append(
                    f"{table.describe(column)} makes several links of {len(copies)} of the rows, "
                    f"which fail independently; {option('as_data', column.title)} keeps one of each"
                )
        elif any(count not in (None, 1) for count in numbers.values()):
            warnings.append(
                f"{table.describe(column)} is not read, so each row is one link; whole numbers "
                "under 'parallel' make that many links, which fail independently"
            )
    return copies
