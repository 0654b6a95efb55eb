"""The values of MATLAB expressions that hold only numbers, known names and plain arithmetic."""

import math
import re
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Value: TypeAlias = NDArray[Any]
"""A matrix of floats or of truth values. As in MATLAB, a number has one row and one column."""

_TOKEN = re.compile(
    r"(?:[0-9]++(?:\.(?![*/^])[0-9]*+)?|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?"
    r"|[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+|\.[*/^]|[=~!<>]=|&&|\|\||\S"
)
_CONSTANTS = {"pi": math.pi, "true": True, "false": False}
_CONSTANTS |= {"Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}
_FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
# Each operator has its precedence, which is higher where it binds more tightly.
_OPERATORS: dict[str, tuple[int, Callable[[Value, Value], Value]]] = {
    "||": (1, np.logical_or),
    "&&": (2, np.logical_and),
    "==": (3, np.equal),
    "~=": (3, np.not_equal),
    "!=": (3, np.not_equal),
    "<": (3, np.less),
    "<=": (3, np.less_equal),
    ">": (3, np.greater),
    ">=": (3, np.greater_equal),
    "+": (4, np.add),
    "-": (4, np.subtract),
    "*": (5, np.multiply),
    ".*": (5, np.multiply),
    "/": (5, np.divide),
    "./": (5, np.divide),
    "^": (7, np.power),
    ".^": (7, np.power),
}
# A sign binds less tightly than a power, so -2^2 is -4.
_SIGN_PRECEDENCE = 6
# Real expressions are far shorter, and this keeps the recursion within Python's limit.
_MOST_TOKENS = 200


class NotUnderstoodError(Exception):
    """The code is more than plain arithmetic, or it uses a value that is not known."""


class Scope(Protocol):
    """The names that an expression may use. Both methods may raise `NotUnderstoodError`."""

    def variable(self, name: str) -> Value | None:
        """The value of a variable, or None if there is none of this name."""

    def part(self, name: str, index: str) -> Value:
        """The value of `name(index)`."""


def value_of(code: str, scope: Scope) -> Value:
    parser = _Parser(code, scope)
    with np.errstate(all="ignore"):
        value = parser.expression()
    if parser.tokens:
        raise NotUnderstoodError
    return value


def number_of(code: str, scope: Scope) -> float:
    value = value_of(code, scope)
    if value.size != 1:
        raise NotUnderstoodError
    return float(value.item())


def rows_and_columns(index: str) -> tuple[str, str]:
    """The two parts of an index such as "k, [PD, QD]"."""
    depth, commas = 0, []
    for mark in re.finditer(r"[(\[,\])]", index):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if mark[0] == "," and depth == 0:
            commas.append(mark.start())
    if len(commas) != 1:
        raise NotUnderstoodError
    return index[: commas[0]], index[commas[0] + 1 :]


def positions_of(code: str, size: int, scope: Scope) -> NDArray[np.intp]:
    """The positions, from 0, that one part of an index selects among `size` rows or columns."""
    if code.strip() == ":":
        return np.arange(size)
    code = re.sub(r"\bend\b", str(size), code)
    first, is_range, last = code.partition(":")
    if is_range and "(" not in code:
        start, stop = number_of(first, scope), number_of(last, scope)
        if not 1 <= start <= stop <= size:
            raise NotUnderstoodError
        numbers = np.arange(start, math.floor(stop) + 1)
    else:
        numbers = value_of(code, scope).ravel()
    if numbers.size > size:
        raise NotUnderstoodError
    if numbers.dtype == bool:
        return np.flatnonzero(numbers)
    if not np.all((numbers >= 1) & (numbers <= size) & (numbers == np.floor(numbers))):
        raise NotUnderstoodError
    return numbers.astype(np.intp) - 1


class _Parser:
    """Computes an expression as it parses it, by precedence climbing."""

    def __init__(self, code: str, scope: Scope) -> None:
        self.scope = scope
        # The next token is the last, so that taking it is cheap.
        self.tokens: list[str] = []
        for token in _TOKEN.finditer(code):
            self.tokens.insert(0, token[0])
            if len(self.tokens) > _MOST_TOKENS:
                raise NotUnderstoodError

    def expression(self, above: int = 0) -> Value:
        """Take operands for as long as the operators between them have a higher precedence."""
        value = self._operand(above)
        while self.tokens and self.tokens[-1] in _OPERATORS:
            precedence, _ = _OPERATORS[self.tokens[-1]]
            if precedence <= above:
                break
            value = _combined(value, self._take(), self.expression(precedence))
        return value

    def _operand(self, above: int) -> Value:
        token = self._take()
        if token in ("+", "-", "~", "!"):
            value = self.expression(max(above, _SIGN_PRECEDENCE)).astype(float)
            return {"+": value, "-": -value}.get(token, value == 0)
        if token == "(":
            return value_of(self._up_to_closing(), self.scope)
        if token == "[":
            return self._vector()
        if self.tokens[-1:] != ["("]:
            return self._number_or_name(token)
        self._take()
        inside = self._up_to_closing()
        if token not in _FUNCTIONS:
            return self.scope.part(token, inside)
        argument = value_of(inside, self.scope).astype(float)
        return _real(_FUNCTIONS[token](argument), argument)

    def _vector(self) -> Value:
        """A row or a column of plain numbers or names, such as [PD, QD]."""
        tokens = list(iter(self._take, "]"))
        items = [self._number_or_name(token) for token in tokens if token not in (",", ";")]
        is_column = ";" in tokens
        if {item.size for item in items} != {1} or (is_column and set(tokens[1::2]) != {";"}):
            raise NotUnderstoodError
        return np.vstack(items) if is_column else np.hstack(items)

    def _number_or_name(self, token: str) -> Value:
        if re.match(r"\.?[0-9]", token):
            return np.array([[float(token.lower().replace("d", "e"))]])
        if (value := self.scope.variable(token)) is not None:
            return value
        if token in _CONSTANTS:
            return np.array([[_CONSTANTS[token]]])
        raise NotUnderstoodError

    def _up_to_closing(self) -> str:
        """Take the code up to the parenthesis that closes the one just taken."""
        inside, depth = [], 1
        while depth:
            inside.append(self._take())
            depth += (inside[-1] == "(") - (inside[-1] == ")")
        return " ".join(inside[:-1])

    def _take(self) -> str:
        if not self.tokens:
            raise NotUnderstoodError
        return self.tokens.pop()


def _combined(left: Value, operator: str, right: Value) -> Value:
    """The result of an operator, where that works on each element by itself.

    Without a point before them, `*`, `/` and `^` are those of linear algebra. They are the same
    only with a number as a factor, as the divisor, and as both base and exponent.
    """
    is_left_number, is_right_number = left.size == 1, right.size == 1
    is_by_element = {
        "*": is_left_number or is_right_number,
        "/": is_right_number,
        "^": is_left_number and is_right_number,
    }.get(operator, is_left_number or is_right_number or left.shape == right.shape)
    if not is_by_element:
        raise NotUnderstoodError
    _, operation = _OPERATORS[operator]
    return _real(operation(left.astype(float), right.astype(float)), left, right)


def _real(result: Value, *arguments: Value) -> Value:
    """The `result`, unless it has a new NaN, for which MATLAB may have a complex number."""
    if np.isnan(result).any() and not any(np.isnan(argument).any() for argument in arguments):
        raise NotUnderstoodError
    return result
