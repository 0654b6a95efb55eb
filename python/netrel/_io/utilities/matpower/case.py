"""The matrices of a case, as its code leaves them.

The code is never run. An assignment is followed only if it surely takes place, once, and its value
is plain arithmetic on what is known. After any other, what it could change counts as unknown. That
is an error for a column that decides the network, and drops a column of data.
"""

import re
from contextlib import suppress

import numpy as np

from netrel._base.errors import InputError
from netrel._io.utilities.matpower.arithmetic import (
    NotUnderstoodError,
    Value,
    number_of,
    positions_of,
    rows_and_columns,
    value_of,
)
from netrel._io.utilities.matpower.blocks import Blocks, Runs
from netrel._io.utilities.matpower.columns import CONSTANTS, ESSENTIAL
from netrel._io.utilities.matpower.matrices import Matrix, literal_in, parsed
from netrel._io.utilities.matpower.statements import Statement, on_one_line, statements

# This captures the struct with its point, the field or variable, and any index or subfield.
_TARGET = re.compile(r"(\w++\.(?=\w))?(\w++)\s*+(.*)", re.DOTALL)
# A script, or a call of one of these functions, may assign to any variable.
_ASSIGNS_UNSEEN = re.compile(
    r"(?:eval|evalc|load|run)\b"
    r"|(?!(?:define_constants|clc|clear|tic|toc|break|continue|otherwise|catch)$)[A-Za-z]\w*+$"
)
# Code may add columns to a matrix, though none that means something lies beyond this.
_MOST_COLUMNS = 99


class Case:
    def __init__(self, text: str) -> None:
        self.matrices: dict[str, Matrix] = {}
        """The bus, gen and branch matrices."""
        self.other_fields: dict[str, list[Statement]] = {}
        """The assignments to each other field of the case."""
        self.unseen_changes: list[int] = []
        """The lines with code that could replace the whole case."""
        code = list(statements(text))
        # Version 1 of the format has plain variables. Where there is a struct, a plain variable
        # called "bus" is not part of the case.
        targets = (_TARGET.match(on_one_line(statement.target)) for statement in code)
        structs = (target[1] for target in targets if target and target[2] in ESSENTIAL)
        self.prefix: str = next(filter(None, structs), "")
        """The name of the case's struct with a point after it, or nothing."""
        self._variables: dict[str, Value | None] = {}
        self._blocks = Blocks(self._holds)
        for statement in code:
            self._follow(statement)
        for name in ESSENTIAL:
            if name not in self.matrices:
                raise InputError(f"there is no matrix mpc.{name}, so this is not a MATPOWER case")

    def variable(self, name: str) -> Value | None:
        if name not in self._variables:
            return np.array([[float(CONSTANTS[name])]]) if name in CONSTANTS else None
        # In a loop, a variable may have been changed by a statement that comes later.
        if self._variables[name] is None or self._blocks.may_repeat:
            raise NotUnderstoodError
        return self._variables[name]

    def part(self, name: str, index: str) -> Value:
        matrix = self.matrices.get(name.removeprefix(self.prefix))
        if matrix is None or not name.startswith(self.prefix) or self._blocks.may_repeat:
            raise NotUnderstoodError
        row_code, column_code = rows_and_columns(index)
        columns = self._columns(column_code, matrix.width)
        if not matrix.unknown.keys().isdisjoint(columns):
            raise NotUnderstoodError
        rows = positions_of(row_code, len(matrix.values), self)
        return matrix.values[np.ix_(rows, np.array(columns, np.intp))]

    def _columns(self, code: str, width: int) -> list[int]:
        """The columns that an index selects. MATPOWER's names keep their usual meaning."""
        numbered = re.sub(r"\w++", lambda name: str(CONSTANTS.get(name[0], name[0])), code)
        columns: list[int] = positions_of(numbered, width, self).tolist()
        return columns

    def _holds(self, condition: str) -> Runs:
        try:
            return Runs.SURELY if number_of(condition, self) else Runs.NEVER
        except NotUnderstoodError:
            return Runs.PERHAPS

    def _follow(self, statement: Statement) -> None:
        lead, target = on_one_line(statement.lead), on_one_line(statement.target)
        keyword = self._blocks.take(lead)
        if keyword == "function":
            _, _, parameters = (lead + statement.value).partition("(")
            self._variables |= dict.fromkeys(re.findall(r"\w++", parameters))
        if keyword == "function" or self._blocks.runs == Runs.NEVER:
            return
        if keyword in ("for", "parfor"):
            self._variables |= dict.fromkeys(re.findall(r"(\w++)\s*+=", lead))
        if match := _TARGET.match(target):
            self._assign(statement, match[1] or "", match[2], match[3])
        elif target:
            self._assign_several(statement, target)
        elif keyword is None and _ASSIGNS_UNSEEN.match(lead) and not self._is_variable(lead):
            self._variables = dict.fromkeys(self._variables)
            if self.matrices:
                self._note_unseen_change(statement.line)

    def _is_variable(self, name: str) -> bool:
        return name in self._variables or name in self.matrices or name + "." == self.prefix

    def _assign(self, statement: Statement, prefix: str, name: str, index: str) -> None:
        if name in ESSENTIAL and bool(prefix) == bool(self.prefix):
            if index:
                self._change_matrix(statement, prefix, name, index)
            else:
                self._define_matrix(statement, name)
            return
        if not prefix and name + "." in (self.prefix, "mpc."):
            if on_one_line(statement.value) not in ("struct", "struct()", "[]") or self.matrices:
                self._note_unseen_change(statement.line)
            return
        if prefix == self.prefix:
            self.other_fields.setdefault(name, []).append(statement)
        value = None
        if not index and self._blocks.runs == Runs.SURELY:
            with suppress(NotUnderstoodError):
                value = value_of(on_one_line(statement.value), self)
        self._variables[prefix + name] = value

    def _assign_several(self, statement: Statement, targets: str) -> None:
        """Follow `[a, b] = f(...)`, of which only the definitions of the constants are known."""
        if on_one_line(statement.value).startswith("idx_"):
            return
        names = re.findall(r"[\w.]++", targets)
        self._variables |= dict.fromkeys(names)
        parts_of_case = {self.prefix[:-1], *(self.prefix + name for name in ESSENTIAL)}
        if not parts_of_case.isdisjoint(names):
            self._note_unseen_change(statement.line)

    def _note_unseen_change(self, line: int) -> None:
        """Drop the data so far, which a call such as `scale_load` would have changed."""
        self.unseen_changes.append(line)
        for name, matrix in self.matrices.items():
            for column in set(range(matrix.width)).difference(ESSENTIAL[name]):
                matrix.unknown.setdefault(column, f"line {line} is code, which is never run")

    def _define_matrix(self, statement: Statement, name: str) -> None:
        literal = literal_in(statement)
        if literal is None or name in self.matrices:
            raise _refusal(statement, name)
        self.matrices[name] = parsed(literal, name, ESSENTIAL[name], self)

    def _change_matrix(self, statement: Statement, prefix: str, name: str, index: str) -> None:
        """Follow `mpc.name(rows, columns) = value`, or else mark those columns as unknown."""
        # Assigning [] deletes rows or columns, which would shift the others.
        is_deletion = re.fullmatch(r"\[\s*+\]", on_one_line(statement.value))
        # Octave also has operators such as "/=", which leave their first character here.
        match = re.fullmatch(r"\((.*)\)\s*+([-+*/]?)", index, re.DOTALL)
        if match is None or is_deletion:
            raise _refusal(statement, name)
        matrix = self.matrices.get(name)
        try:
            row_code, column_code = rows_and_columns(match[1])
            is_relative = column_code.strip() == ":" or re.search(r"\bend\b", column_code)
            width = matrix.width if matrix and is_relative else _MOST_COLUMNS
            columns = self._columns(column_code, width)
        except NotUnderstoodError:
            raise _refusal(statement, name) from None
        if matrix is None:
            # The literal that comes later replaces whatever this assigns.
            return
        code = on_one_line(statement.value)
        if match[2]:
            code = f"{prefix}{name}({match[1]}) {match[2]} ({code})"
        try:
            if prefix != self.prefix or self._blocks.runs != Runs.SURELY:
                raise NotUnderstoodError
            self._set(matrix, row_code, columns, value_of(code, self))
        except NotUnderstoodError:
            if not set(columns).isdisjoint(ESSENTIAL[name]):
                raise _refusal(statement, name) from None
            reason = f"line {statement.value_line} is code that is not understood"
            matrix.unknown = dict.fromkeys(columns, reason) | matrix.unknown

    def _set(self, matrix: Matrix, row_code: str, columns: list[int], value: Value) -> None:
        rows = positions_of(row_code, len(matrix.values), self)
        shape = len(rows), len(columns)
        if 1 in shape and value.shape == shape[::-1]:
            value = value.T
        if value.shape not in (shape, (1, 1)) or max(columns, default=0) >= matrix.width:
            raise NotUnderstoodError
        matrix.values[np.ix_(rows, np.array(columns, np.intp))] = value


def _refusal(statement: Statement, name: str) -> InputError:
    return InputError(
        f"line {statement.value_line}: {name} must be given once, as numbers between [ and ]; "
        "code is never run, so write the case out with MATPOWER's savecase"
    )
