"""How messages name an option: as a keyword in Python, and as a flag on the command line."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_FLAGS_FOR_FALSE = {
    "directed": "--undirected",
    "percent": "--no-percent",
    "merge_opposite": "--keep-opposite",
}
_is_command_line = ContextVar("is_command_line", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Have the messages that are made within this block name the flags of the command."""
    token = _is_command_line.set(True)
    try:
        yield
    finally:
        _is_command_line.reset(token)


def either(in_python: str, on_command_line: str) -> str:
    """The wording that suits the user's way of calling netrel."""
    return on_command_line if _is_command_line.get() else in_python


def option(name: str, value: object = None) -> str:
    """An option with or without a value, such as `format='list'` or `--format list`."""
    flag = _FLAGS_FOR_FALSE[name] if value is False else "--" + name.replace("_", "-")
    if value is None:
        return either(name, flag)
    if isinstance(value, float):
        return either(f"{name}={value:g}", f"{flag} {value:g}")
    if not isinstance(value, bool):
        words = value if isinstance(value, list | tuple) else [value]
        flag += " " + shlex.join(map(str, words))
    return either(f"{name}={value!r}", flag)
