"""Whether a statement would run: the blocks of `if`, `for` and the like that enclose it."""

import re
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

_KEYWORD = re.compile(
    r"(if|elseif|else|for|parfor|while|switch|try|do|function|return|until"
    r"|end(?:if|for|parfor|while|switch|function|_try_catch)?)\b(.*)",
    re.DOTALL,
)


class Runs(IntEnum):
    """Whether code runs exactly once. Of two such conditions, both hold as surely as the lesser."""

    NEVER = 0
    PERHAPS = 1
    SURELY = 2

    @property
    def opposite(self) -> "Runs":
        return Runs(Runs.SURELY - self)


class _Block(NamedTuple):
    current_branch: Runs
    later_branches: Runs
    """Whether the block is reached and none of its conditions so far has held."""
    may_repeat: bool


class Blocks:
    def __init__(self, holds: Callable[[str], Runs]) -> None:
        self._holds = holds
        self._open: list[_Block] = []
        self._has_not_returned = Runs.SURELY
        self._is_first_statement = True
        self._is_in_later_function = False

    @property
    def runs(self) -> Runs:
        """Whether a statement at this place runs."""
        enclosing = self._open[-1].current_branch if self._open else Runs.SURELY
        return min(enclosing, self._has_not_returned)

    @property
    def may_repeat(self) -> bool:
        """Whether a statement at this place may run more than once."""
        return self._is_in_later_function or bool(self._open and self._open[-1].may_repeat)

    def take(self, code: str) -> str | None:
        """Note the start of a statement, and return its keyword if it has one."""
        is_first, self._is_first_statement = self._is_first_statement, False
        if (match := _KEYWORD.match(code)) is None:
            return None
        keyword, rest = match.groups()
        if keyword == "function":
            # A function after the first may be called from anywhere, or not at all.
            self._open, self._has_not_returned = [], Runs.SURELY if is_first else Runs.PERHAPS
            self._is_in_later_function = not is_first
        elif keyword == "return":
            self._has_not_returned = min(self._has_not_returned, self.runs.opposite)
        elif keyword.startswith(("end", "until")):
            del self._open[-1:]
        elif keyword == "if":
            self._open_branch(self.runs, self._holds(rest))
        elif keyword == "elseif" and self._open:
            self._open_branch(self._open.pop().later_branches, self._holds(rest))
        elif keyword == "else" and self._open:
            self._open_branch(self._open.pop().later_branches, Runs.SURELY)
        else:
            self._open_branch(self.runs, Runs.PERHAPS, is_loop=keyword not in ("switch", "try"))
        if keyword == "else" and re.match(r"\s*+(?:if|for|while|switch|try|return)\b", rest):
            # In "else if", the second word opens a block of its own.
            self.take(rest.strip())
        return keyword

    def _open_branch(self, is_reached: Runs, holds: Runs, *, is_loop: bool = False) -> None:
        current, later = min(is_reached, holds), min(is_reached, holds.opposite)
        self._open.append(_Block(current, later, is_loop or self.may_repeat))
