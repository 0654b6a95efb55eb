"""Checks on the options that several calls share."""

from collections.abc import Collection
from numbers import Real

from netrel._errors import InputError


def check_choice(choice: object, known: Collection[str], option: str) -> None:
    if not isinstance(choice, str) or choice not in known:
        raise InputError(f"unknown {option} {choice!r}: choose from {', '.join(map(repr, known))}")


def non_negative(value: object, name: str) -> float:
    # The concrete types come first because testing for the abstract one is slow.
    if isinstance(value, (float, int, Real)) and type(value) is not bool and float(value) >= 0:
        return float(value)
    raise InputError(f"{name} must be a number that is 0 or more, not {value!r}")
