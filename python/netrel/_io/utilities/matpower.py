"""MATPOWER case files. They are programs, but only their literal matrices are read."""

import math
import re
from typing import NamedTuple

from netrel._base.errors import InputError
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.text import line_at, with_plain_line_ends

# These are the columns that are read, by MATPOWER's names for them and counted from 1.
_COLUMNS = {
    "bus": {"BUS_I": 1, "BUS_TYPE": 2},
    "gen": {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9},
    "branch": {"F_BUS": 1, "T_BUS": 2, "BR_STATUS": 11},
}
# Code may assign to these columns. Cases of distribution grids do so, to convert their units.
_IGNORED_COLUMNS = {
    *("PD", "QD", "GS", "BS", "VM", "VA", "BASE_KV", "VMAX", "VMIN", "PG", "QG", "QMAX", "QMIN"),
    *("VG", "PMIN", "BR_R", "BR_X", "BR_B", "RATE_A", "RATE_B", "RATE_C", "TAP", "SHIFT"),
}
# A bus of this type is out of service.
_ISOLATED = 4
# This matches "mpc.bus =" or "mpc.bus(rows, columns) =", and captures the struct, the matrix and
# the index. Version 1 of the format has plain variables, so the struct is optional. An index may
# hold comparisons and continued lines, and its length is bounded so that the search stays linear.
_ASSIGNMENT = re.compile(
    r"(?<![\w.])(\w++\.)?(bus|gen|branch|dcline)[ \t]*+"
    r"(\((?:\[[^\[\]=\n]*+\]|[=~!<>]=|\x01\n|[^=\n;]){0,500}+)?=(?!=)"
)
_REPLACED_CASE = re.compile(r"^[ \t]*+mpc[ \t]*+=", re.MULTILINE)
# This matches a matrix in brackets that ends its statement, so that nothing is computed from it.
_LITERAL = re.compile(r"[\s\x01]*+\[([^\[\]]*+)\][ \t]*+(?:[;,\n]|\Z)")
# This character stands for the "..." that continues a line. The patterns above spell it \x01.
_CONTINUED = "\x01"


class _Row(NamedTuple):
    line: int
    values: list[float]


def read_matpower(text: str, options: Options) -> Draft:
    options.refuse_table_options("a MATPOWER case")
    matrices = _matrices(_without_comments(text), options)
    is_in_service: dict[float, bool] = {}
    for line, (number, kind) in matrices["bus"]:
        if not (number > 0 and number.is_integer()) or number in is_in_service:
            raise InputError(f"line {line}: {number:g} is not a new, positive, whole bus number")
        if kind not in (1, 2, 3, _ISOLATED):
            raise InputError(f"line {line}: the bus type must be 1, 2, 3 or 4, not {kind:g}")
        is_in_service[number] = kind != _ISOLATED

    def are_in_service(line: int, *buses: float) -> bool:
        for bus in buses:
            if bus not in is_in_service:
                raise InputError(f"line {line}: there is no bus {bus:g}")
        return all(is_in_service[bus] for bus in buses)

    links = []
    for number, (line, (u, v, status)) in enumerate(matrices["branch"], 1):
        if status not in (0, 1):
            raise InputError(f"line {line}: a branch's status must be 0 or 1, not {status:g}")
        if are_in_service(line, u, v) and status:
            links.append(LinkDraft(int(u), int(v), name=f"branch {number}"))
        elif status:
            options.warnings.append("branches in service that end at an isolated bus are left out")
    nodes = [int(bus) for bus, in_service in is_in_service.items() if in_service]
    if not nodes:
        raise InputError("the case has no bus that is not isolated")
    generator_buses = {
        bus
        for line, (bus, status, most_power) in matrices["gen"]
        if are_in_service(line, bus) and status > 0 and most_power > 0
    }
    return Draft(options, links, nodes, sources=[bus for bus in nodes if bus in generator_buses])


def _without_comments(text: str) -> str:
    """The code without its comments, on the same lines, and with `_CONTINUED` for each "..."."""
    lines = with_plain_line_ends(text).replace(_CONTINUED, "?").split("\n")
    # Block comments run from a line of %{ to a line of %}, and may be nested.
    depth = 0
    for number, line in enumerate(lines):
        depth += line.strip() == "%{"
        code, dots, _ = re.split("[%#]", "" if depth else line, maxsplit=1)[0].partition("...")
        lines[number] = code + _CONTINUED * bool(dots)
        depth -= depth > 0 and line.strip() == "%}"
    return "\n".join(lines)


def _matrices(code: str, options: Options) -> dict[str, list[_Row]]:
    """The rows of the bus, gen and branch matrices.

    The code is never run, so a matrix is trusted only if it is assigned once, as a literal, and no
    other assignment could change a column that is read.
    """
    matches = list(_ASSIGNMENT.finditer(code))
    if call := _REPLACED_CASE.search(code):
        options.warnings.append(f"{line_at(code, call.start())} is code, which is never run")
    matrices = {}
    # Where there is a struct, a plain variable called "bus" is not part of the case.
    struct_matches = [match for match in matches if match[1]]
    for match in struct_matches or matches:
        name, index = match[2], match[3]
        literal = _LITERAL.match(code, match.end())
        if name == "dcline":
            options.warnings.append("DC lines are not branches, so they are left out")
        elif index is None and literal is not None and name not in matrices:
            matrices[name] = _rows(literal[1], code.count("\n", 0, literal.start(1)) + 1, name)
        elif index is None or not _is_harmless(index, name) or (literal and not literal[1].strip()):
            # Assigning [] deletes a column, which would shift the columns that are read.
            raise InputError(
                f"{line_at(code, match.end())}: {name} must be given once, as numbers between "
                "[ and ]; code is never run, so write the case out with MATPOWER's savecase"
            )
    for name in _COLUMNS:
        if name not in matrices:
            raise InputError(f"there is no matrix mpc.{name}, so this is not a MATPOWER case")
    return matrices


def _is_harmless(index: str, name: str) -> bool:
    """Whether assigning to `(rows, columns)` leaves the columns that matter as they are."""
    match = re.fullmatch(r"\([\w\s:]*+,\s*+(\w++|\[[\w\s,]*+\])\s*+\)\s*+", index)
    used = set(map(str, _COLUMNS[name].values()))
    return match is not None and all(
        column in _IGNORED_COLUMNS or (re.fullmatch(r"[1-9]\d?", column) and column not in used)
        for column in re.findall(r"\w+", match[1])
    )


def _rows(body: str, line: int, name: str) -> list[_Row]:
    """Parse the `body` of a literal that begins on `line`, and keep the columns that are read."""
    columns = _COLUMNS[name].values()
    rows, width = [], None
    for text in re.split(rf"(?<!{_CONTINUED})\n", body):
        for row in text.split(";"):
            if not (cells := re.findall(rf"[^\s,{_CONTINUED}]+", row)):
                continue
            width = width or max(len(cells), *columns)
            if len(cells) != width:
                raise InputError(f"line {line}: {len(cells)} columns of {name}, not {width}")
            # In "1 - 2" the spaces part no columns.
            if any(cell[-1] in "+-*/^(" or cell[0] in "*/^)" for cell in cells):
                raise InputError(f"line {line}: {name} holds arithmetic, which is never run")
            rows.append(_Row(line, [_number(cells[column - 1], line) for column in columns]))
        line += 1 + text.count("\n")
    return rows


def _number(text: str, line: int) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f"line {line}: {text!r} is not a number")
    return value
