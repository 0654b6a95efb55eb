"""Checks on the options that several calls share."""

import sys
from collections.abc import Collection
from numbers import Real

from netrel._errors import InputError


def check_method(method: object, known: Collection[str]) -> None:
    if not isinstance(method, str) or method not in known:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(map(repr, known))}")


def non_negative(value: object, name: str) -> float:
    # The concrete types come first because testing for the abstract one is slow.
    if isinstance(value, (float, int, Real)) and type(value) is not bool and float(value) >= 0:
        return float(value)
    raise InputError(f"{name} must be a number that is 0 or more, not {value!r}")


def limits(timeout: object, max_memory: object) -> tuple[float | None, int | None]:
    """Seconds and bytes, as the core takes them."""
    seconds = None if timeout is None else non_negative(timeout, "timeout")
    if max_memory is None:
        return seconds, None
    return seconds, int(min(non_negative(max_memory, "max_memory"), sys.maxsize))
