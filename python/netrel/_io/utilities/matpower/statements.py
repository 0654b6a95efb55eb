"""MATLAB code as a series of statements, without its comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from netrel._io.text import with_plain_line_ends

CONTINUED = "\x01"
"""This character stands for the "..." that continues a line. Patterns spell it \\x01."""

# An apostrophe right after a value transposes it. Any other begins a string.
STRING = r"""'(?<![\w)\]}.']')(?:[^'\n]++|'')*+'|"(?:[^"\n]++|"")*+\""""
_ANYWHERE = rf"(?P<comment>[%#].*)|(?P<dots>\.\.\..*\n?)|{STRING}|(?P<open>[(\[{{])"
_OUTSIDE_BRACKETS = re.compile(
    rf"{_ANYWHERE}|(?P<name>(?<![\w.])[A-Za-z]\w*+)|[=~!<>]=|(?P<equals>=)|(?P<end>[;,\n]|\Z)"
)
# No line within brackets begins with an assignment, so one that does shows a missing bracket.
_INSIDE_BRACKETS = re.compile(
    rf"{_ANYWHERE}|(?P<close>[)\]}}])|(?P<unclosed>(?=\n[ \t]*+[A-Za-z][\w.]*+[ \t]*+=(?!=))|\Z)"
)
_ONLY_STRINGS = re.compile(r"\{(?:[\s;,]++|'[^'\n]*+')*+\}")


class Statement(NamedTuple):
    """The parts of `lead target = value`. Without an assignment, all the code is in `lead`."""

    line: int
    lead: str
    """What precedes the target, such as "if fixed" or "function"."""
    target: str
    value: str
    """This keeps its line ends, so that each row of a matrix can be located."""

    @property
    def value_line(self) -> int:
        return self.line + self.lead.count("\n") + self.target.count("\n")


def statements(text: str) -> Iterator[Statement]:
    text = _without_block_comments(with_plain_line_ends(text).replace(CONTINUED, "?"))
    parts: list[str] = []
    # These are indices into `parts`. The target begins with the last name or "[" before the "=".
    latest_name = target = equals = 0
    line, start, position = 1, 0, 0
    while start < len(text) and (token := _OUTSIDE_BRACKETS.search(text, position)):
        parts.append(text[position : token.start()])
        kind, part, position = token.lastgroup, _code_of(token), token.end()
        if kind == "name" or part == "[":
            latest_name = len(parts)
        if kind == "open":
            part, position = _bracketed(text, token.start())
        elif kind == "equals":
            target, equals = latest_name, len(parts)
        if kind != "end":
            parts.append(part)
            continue
        if equals:
            pieces = parts[:target], parts[target:equals], parts[equals + 1 :]
            yield Statement(line, *map("".join, pieces))
        elif code := "".join(parts).strip():
            yield Statement(line, code, "", "")
        line += text.count("\n", start, position)
        parts, start = [], position
        latest_name = target = equals = 0


def on_one_line(code: str) -> str:
    return code.replace(CONTINUED + "\n", " ").strip()


def _code_of(token: re.Match[str]) -> str:
    if token.lastgroup == "dots":
        return CONTINUED + "\n"
    return "" if token.lastgroup == "comment" else token[0]


def _bracketed(text: str, start: int) -> tuple[str, int]:
    """The code from the bracket at `start` to the one that closes it, and where that code ends."""
    if end := _end_of_plain_literal(text, start):
        return text[start:end], end
    parts: list[str] = []
    depth, position = 0, start
    for token in _INSIDE_BRACKETS.finditer(text, start):
        parts += text[position : token.start()], _code_of(token)
        position = token.end()
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if depth == 0 or token.lastgroup == "unclosed":
            break
    return "".join(parts), position


def _end_of_plain_literal(text: str, start: int) -> int:
    """Where the literal at `start` ends if it holds only numbers or only strings, and otherwise 0.

    Nearly all of a large case is such literals, and `str.find` passes over them tens of times as
    fast as a search for tokens does.
    """
    if text[start] != "[":
        strings = _ONLY_STRINGS.match(text, start)
        return strings.end() if strings else 0
    next_opening = text.find("[", start + 1)
    end = text.find("]", start, len(text) if next_opening < 0 else next_opening) + 1
    marks = ("%", "#", "'", '"', "=", "...")
    return 0 if any(text.find(mark, start, end) >= 0 for mark in marks) else end


def _without_block_comments(text: str) -> str:
    """Blank the lines from one of "%{" to one of "%}". Such blocks may be nested."""
    if "%{" not in text:
        return text
    lines, depth = text.split("\n"), 0
    for number, line in enumerate(lines):
        depth += line.strip() == "%{"
        if depth:
            lines[number] = ""
            depth -= line.strip() == "%}"
    return "\n".join(lines)
