"""The attributes of a network's links or nodes, arranged as columns under their titles."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from netrel._base.errors import InputError
from netrel._base.units import is_least
from netrel._io.columns.cells import CellSaysError, Quantity, Unreadable, is_gap, quantity_in
from netrel._io.numbers import decimal_sign_among
from netrel._network.meanings import Meaning, normalised, recognised

_Value = TypeVar("_Value")


@dataclass(eq=False)
class Column:
    title: str
    cells: dict[int, Any]
    """The values that are not empty, by the position of their link or node, which is its row."""
    unit: str | None = None
    """The unit's text, from the title unless the file states it elsewhere."""
    meaning: Meaning | None = field(init=False)
    is_firm: bool = field(init=False)
    rank: int = field(init=False)
    is_used: bool = False
    """Whether the network holds these values already, so that they are not kept as data."""
    is_plain_data: bool = False
    """Whether the user, or netrel's own writer, has said that the title means nothing."""
    is_text: bool = True
    """Whether text that spells a number stands for that number, as it does in a file."""

    def __post_init__(self) -> None:
        self.set_unit(self.unit)

    def set_unit(self, unit: str | None) -> None:
        """State the unit, which may change the meaning: a P in MW is no probability."""
        self.meaning, self.is_firm, self.rank, self.unit = recognised(self.title, unit)

    def make_plain_data(self) -> None:
        self.meaning, self.is_plain_data = None, True

    @cached_property
    def filled(self) -> dict[int, Any]:
        """The cells without those that say "NA" or the like."""
        return {row: cell for row, cell in self.cells.items() if not is_gap(cell)}

    @cached_property
    def decimal_sign(self) -> str | None:
        return decimal_sign_among(cell for cell in self.cells.values() if type(cell) is str)


@dataclass(eq=False)
class Table:
    columns: list[Column]
    place: Callable[[int], object]
    """Where a row is in the file, for messages."""
    noun: str = "column"
    """What messages call a column, such as "edge attribute"."""
    name: str = ""
    """What messages call a table that is joined."""
    trust_point: bool = True
    """As in `float_in`."""
    is_joined: bool = False
    """Whether the table's rows were matched with links or nodes that were known already."""
    holds_only_data: bool = False
    """Whether the reader has taken the probabilities and directions itself."""
    reversed_rows: set[int] = field(default_factory=set)
    """The links whose ends this table lists in the opposite order."""

    def __post_init__(self) -> None:
        titles = [column.title for column in self.columns if column.title[-3:].casefold() == "max"]
        for column in self.columns if titles else ():
            if column.meaning is not None and is_least(column.title, titles):
                column.meaning = column.unit = None

    def with_meaning(self, *meanings: Meaning) -> list[Column]:
        """The columns that have any of these meanings, and that nothing has used yet."""
        return [
            column for column in self.columns if column.meaning in meanings and not column.is_used
        ]

    def best(self, meaning: Meaning) -> Column | None:
        """The column with the earliest name for this meaning, and then with a unit."""
        found = self.with_meaning(meaning)
        return min(found, key=lambda column: (column.rank, column.unit is None), default=None)

    def called(self, name: str) -> Column | None:
        """The one column with this name, if there is any."""
        position = position_called(name, [column.title for column in self.columns])
        return None if position is None else self.columns[position]

    def all_called(self, name: str) -> list[Column]:
        titles = [column.title for column in self.columns]
        return [self.columns[position] for position in _positions_called(name, titles)]

    def make_plain_data(self, names: Iterable[str]) -> None:
        for name in names:
            for column in self.all_called(name):
                column.make_plain_data()

    def name_places(self, whole: str) -> None:
        """Have messages put the `whole` file or sheet before the place of a row."""
        place = self.place
        self.place = lambda row: f"{whole}: {place(row)}"

    def moved(self, targets: dict[int, list[int]]) -> "Table":
        """The table with each row copied to the positions that `targets` gives it."""
        origins = {position: row for row, positions in targets.items() for position in positions}
        columns = list(map(copy, self.columns))
        for column in columns:
            cells = column.cells
            column.cells = {new: cells[old] for new, old in origins.items() if old in cells}
            vars(column).pop("filled", None)
        return replace(self, columns=columns, place=lambda position: self.place(origins[position]))

    def meaningful_titles(self) -> list[str]:
        """The title of each column, or "" for one that is only data."""
        return ["" if column.is_plain_data else column.title for column in self.columns]

    def describe(self, column: Column) -> str:
        return f"the {self.noun} {column.title!r}"

    def value(self, column: Column, row: int, convert: Callable[[Any], _Value]) -> _Value:
        """Convert one cell, and name its row and column in any error."""
        try:
            cell = column.cells[row]
            if isinstance(cell, Unreadable):
                raise InputError(cell)
            return convert(cell)
        except InputError as error:
            name = f"{self.noun} {column.title!r}"
            text = f"{name} {error}" if isinstance(error, CellSaysError) else f"in {name}, {error}"
            raise InputError(f"{self.place(row)}: {text}") from None

    def values(self, column: Column, convert: Callable[[Any], _Value]) -> dict[int, _Value]:
        """Convert the cells that are filled. Text tends to repeat, and is converted only once."""
        known: dict[str, _Value] = {}
        values = {}
        for row, cell in column.filled.items():
            if type(cell) is not str:
                values[row] = self.value(column, row, convert)
                continue
            if cell not in known:
                known[cell] = self.value(column, row, convert)
            values[row] = known[cell]
        return values

    def quantity(self, column: Column, cell: object, decimal: str | None) -> Quantity:
        """A cell's number. Without the user's `decimal` sign, the column's other cells may tell."""
        if type(cell) is str and (column.unit or "").casefold() == "mm:ss":
            cell = f"0:{cell}"
        return quantity_in(cell, decimal or column.decimal_sign, trust_point=self.trust_point)

    @contextmanager
    def passing_over(self, columns: list[Column], warnings: list[str]) -> Iterator[None]:
        """Turn an error into a warning, unless all the `columns` that are read have firm names."""
        try:
            yield
        except InputError as error:
            if all(column.is_firm for column in columns):
                raise
            warnings.append(f"{error}; so {quoted(columns)} can only be kept as data")


def position_called(name: str, titles: list[str]) -> int | None:
    """The position of the one title that is this name, if there is any."""
    found = _positions_called(name, titles)
    if len(found) > 1:
        alike = quoted(titles[position] for position in found)
        raise InputError(f"{alike} could each be {name!r}; rename one")
    return found[0] if found else None


def _positions_called(name: str, titles: list[str]) -> list[int]:
    """The titles that are exactly this name, or else those with the same normalised one."""
    wanted = normalised(name)
    return [i for i, title in enumerate(titles) if title == name] or [
        i for i, title in enumerate(titles) if normalised(title) == wanted
    ]


def quoted(columns: Iterable[Column | str]) -> str:
    """The titles of some columns, for a message."""
    return ", ".join(repr(item if isinstance(item, str) else item.title) for item in columns)


def no_such_column(name: str, noun: str, titles: Iterable[Column | str]) -> InputError:
    return InputError(f"no {noun} is called {name!r}; there are {quoted(titles) or 'none'}")


def columns_from(items: Iterable[Mapping[Any, Any]]) -> list[Column]:
    """A column for each attribute that any of the `items` has."""
    cells: dict[Any, dict[int, Any]] = {}
    for row, attributes in enumerate(items):
        for key, value in attributes.items():
            column = cells.setdefault(key, {})
            if value is not None and (type(value) is not str or value):
                column[row] = value
    return [Column(str(key), column) for key, column in cells.items()]
