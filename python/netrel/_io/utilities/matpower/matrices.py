"""Literal matrices of numbers, and lists of names."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from netrel._base.errors import InputError
from netrel._io.utilities.matpower.arithmetic import NotUnderstoodError, Scope, number_of
from netrel._io.utilities.matpower.plain_numbers import plain_numbers
from netrel._io.utilities.matpower.statements import CONTINUED, STRING, Statement

_SPACE = " \t\n" + CONTINUED
_STRING = re.compile(f"({STRING})")
_WORD_OR_COMMA = re.compile(rf"[^\s,{CONTINUED}]+|,")
_OPERATOR = re.compile(r"[*/^()]|[+-](?![\w.])")


@dataclass
class Literal:
    """The code between the brackets of a matrix, and the line on which it begins."""

    body: str
    line: int

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The line and the cells of each row."""
        line = self.line
        for text in re.split(rf"(?<!{CONTINUED})\n", self.body):
            for row in text.split(";"):
                if cells := _cells(row):
                    yield line, cells
            line += 1 + text.count("\n")

    def place_of(self, row: int) -> str:
        """The line of a row. Only a message needs it, so it is not kept but found again."""
        line, _ = next(islice(self.rows(), row, None))
        return f"line {line}"


@dataclass
class Matrix:
    literal: Literal
    values: NDArray[np.float64]
    unknown: dict[int, str] = field(default_factory=dict)
    """The columns whose values are not to be trusted, each with the reason."""

    @property
    def width(self) -> int:
        return int(self.values.shape[1])


def literal_in(statement: Statement) -> Literal | None:
    """The value of an assignment, if it is one pair of brackets from which nothing is computed."""
    value = statement.value
    start = value.find("[") + 1
    end = value.rfind("]")
    if not 0 < start <= end or (value[: start - 1] + value[end + 1 :]).strip(_SPACE + "\f\xa0"):
        return None
    body = value[start:end]
    if "[" in body or "]" in body:
        return None
    return Literal(body, statement.value_line + value.count("\n", 0, start))


def parsed(literal: Literal, name: str, essential: Sequence[int], scope: Scope) -> Matrix:
    """The matrix of a literal, which must have numbers in its `essential` columns."""
    least_width = max(essential) + 1
    values = plain_numbers(literal.body)
    if values is None or values.shape[1] < least_width or np.isnan(values[:, essential]).any():
        return _parsed_by_cell(literal, name, essential, scope)
    return Matrix(literal, values)


def names_in(value: str) -> list[str] | None:
    """The strings of a value such as {'Ulm'; 'Bonn'}, or None if it holds anything else."""
    pieces = _STRING.split(value)
    between, strings = "".join(pieces[0::2]), pieces[1::2]
    if re.sub(rf"[\s;,{CONTINUED}]+", "", between) not in ("{}", "[]"):
        return None
    return [text[1:-1].replace(2 * text[0], text[0]).strip() for text in strings]


def has_several_columns(value: str) -> bool:
    """Whether a value begins like a matrix or a cell array with more than one column."""
    first_row = re.match(rf"[\s{CONTINUED}]*+[\[{{][\s{CONTINUED}]*+([^;\n\]}}]*+)", value)
    return first_row is not None and len(_cells(_STRING.sub("0", first_row[1]))) > 1


def _parsed_by_cell(literal: Literal, name: str, essential: Sequence[int], scope: Scope) -> Matrix:
    """Parse a literal that holds arithmetic, continued lines or a fault."""
    rows: list[list[float]] = []
    unknown: dict[int, str] = {}
    width = max(essential) + 1
    for line, cells in literal.rows():
        if not rows:
            width = max(width, len(cells))
        if len(cells) != width:
            raise InputError(f"line {line}: {len(cells)} columns of {name}, not {width}")
        rows.append([])
        for column, cell in enumerate(cells):
            number = _number(cell, scope)
            if column in essential and (number is None or math.isnan(number)):
                raise InputError(f"line {line}: {cell!r:.60} is not a number")
            if number is None:
                unknown.setdefault(column, f"line {line}: {cell!r:.60} is not a number")
            rows[-1].append(math.nan if number is None else number)
    return Matrix(literal, np.array(rows, float).reshape(-1, width), unknown)


def _number(cell: str, scope: Scope) -> float | None:
    try:
        return float(cell)
    except ValueError:
        pass
    try:
        return number_of(cell, scope)
    except NotUnderstoodError:
        return None


def _cells(row: str) -> list[str]:
    """Split a row as MATLAB does: "1 -2" is two cells, but "1 - 2" and "(1 -2)" are one each."""
    words = _WORD_OR_COMMA.findall(row)
    if not _OPERATOR.search(row):
        return [word for word in words if word != ","]
    cells: list[list[str]] = []
    depth, previous = 0, ","
    for word in words:
        is_operator = word in ("+", "-") or word.startswith(("*", "/", "^", ".*", "./", ".^"))
        is_joined = previous != "," and word != "," and (is_operator or previous[-1] in "+-*/^")
        if depth > 0 or is_joined:
            cells[-1].append(word)
        elif word != ",":
            cells.append([word])
        depth += word.count("(") - word.count(")")
        previous = word
    return list(map(" ".join, cells))
