"""Checks on the arguments that several calls share."""

from collections.abc import Collection

import numpy as np

from netrel._base.containers import is_real, is_whole, scalar
from netrel._base.errors import InputError
from netrel._base.options import option


def check_choice(choice: object, known: Collection[str], name: str) -> None:
    """Refuses a value of the argument `name` that is not one of the `known` names."""
    if not isinstance(choice, str) or choice not in known:
        raise InputError(
            f"unknown {option(name)} {choice!r}: choose from {', '.join(map(repr, known))}"
        )


def non_negative(value: object, name: str) -> float:
    """The argument `name` as a float that is 0 or more. It may be infinite, but not NaN."""
    # The concrete types come first because testing for the abstract one is slow.
    if (type(value) is float or type(value) is int) and value >= 0:
        return float(value)
    number = value if isinstance(value, float) else scalar(value, name)
    if (isinstance(number, float) or is_real(number)) and float(number) >= 0:
        return float(number)
    raise InputError(f"{option(name)} must be a number that is 0 or more, not {value!r}")


def whole_number(value: object, name: str, least: int) -> int:
    """The argument `name` as an int that is at least `least`."""
    if not is_whole(value) or value < least:
        raise InputError(f"{option(name)} must be a whole number from {least} up, not {value!r}")
    return int(value)


def checked_flag(value: object, what: str) -> bool:
    """The argument `what` as a bool. Only 0 and 1 pass as well, because `bool("no")` is true."""
    if not (isinstance(value, bool | np.bool_) or is_whole(value)) or value not in (0, 1):
        raise InputError(f"{what} must be True or False, not {value!r}")
    return bool(value)
