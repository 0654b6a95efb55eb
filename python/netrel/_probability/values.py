"""What may stand for a probability, and its value as a pair (p, q)."""

from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, Final, TypeAlias, cast

from netrel._base.containers import is_missing, is_real, scalar
from netrel._base.errors import InputError
from netrel._base.pickling import Recipe, named_in_pickles, pickled_by_field, recipe
from netrel._probability.lifetimes import (
    Lifetime,
    Repairable,
    check_lifetime,
    is_lifetime,
    lifetime_identity,
    lifetime_text,
)


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False)
class Fails:
    """A probability given as q, the probability of failing, which keeps all its digits.

    As a float, ``1 - 1e-18`` is 1, so a very reliable component cannot be described by its p.
    ``Fails(1e-18)`` says what was meant, and goes wherever a probability goes.

    Parameters
    ----------
    q : float or fractions.Fraction
        The probability of failing, from 0 to 1. A `Decimal` is kept exactly, as a `Fraction`.

    Raises
    ------
    InputError
        If `q` is not a number from 0 to 1.

    See Also
    --------
    Network : Its `q` argument does the same for all links at once.

    Examples
    --------
    >>> from netrel import Network, reliability
    >>> reliability(Network([("a", "b", Fails(1e-18))])).unreliability
    1e-18
    >>> reliability(Network([("a", "b", 1 - 1e-18)])).unreliability
    0.0
    """

    q: float | Fraction

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", checked_number(self.q, "q"))

    def __repr__(self) -> str:
        return f"Fails({self.q!r})"


@named_in_pickles
class Perfect(Enum):
    """The probability of something that never fails, and is no component. Use it as `PERFECT`.

    It goes wherever a probability does. A perfect link is a mere wire, as in a block diagram: it is
    in no cut, path, formula, count or array of components. With ``p=1`` it would be in all of them.
    A perfect link may still have `needs`. A perfect node is the same as one without a probability.

    Examples
    --------
    Two pumps in parallel:

    >>> from netrel import PERFECT, Network, minimal_cuts
    >>> wires = [("in", "A"), ("A", "out"), ("in", "B"), ("B", "out")]
    >>> pumps = Network(wires, p=PERFECT, nodes={"A": 0.9, "B": 0.8})
    >>> list(minimal_cuts(pumps, ["in", "out"]))
    [(Node('A', 0.9), Node('B', 0.8))]
    """

    PERFECT = "perfect"
    """Its value is how files spell it."""

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__

    def __reduce_ex__(self, protocol: object) -> Recipe:
        return recipe(Perfect, self.value)


PERFECT: Final = Perfect.PERFECT

Constant: TypeAlias = float | Fraction | Fails | Perfect
"""A probability that does not depend on the age. A bare number is p."""
Probability: TypeAlias = Constant | Repairable | Lifetime
"""Anything that says how likely a component is to be up."""


def checked_number(value: object, what: str) -> float | Fraction:
    """A number from 0 to 1 as a float, or as a Fraction where a float would lose digits.

    Errors call the value `what`.
    """
    if type(value) is float and 0.0 <= value <= 1.0:
        return value
    if not isinstance(value, float):
        value = scalar(value, what)
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} must be a number from 0 to 1, not {value!r}")
    is_nan = value.is_nan() if isinstance(value, Decimal) else value != value
    if is_nan or value < 0 or not value <= 1:
        raise InputError(f"{what} must be from 0 to 1, not {value}")
    if isinstance(value, Decimal | Rational) and not isinstance(value, Integral):
        return Fraction(value)
    return float(value)


def checked(value: object, what: str) -> Probability:
    """The value as a `Probability` of any kind, or an `InputError` that calls it `what`."""
    if isinstance(value, Fails | Repairable | Perfect):
        return value
    if type(value) is float or not is_lifetime(value):
        return checked_number(value, what)
    check_lifetime(value, what)
    return value  # type: ignore[return-value]


def checked_as(form: str, value: Any) -> Probability:
    """The probability that a value given as "p" or as "q" stands for."""
    return checked(value, "p") if form == "p" or value is PERFECT else Fails(value)


def is_perfect(value: object) -> bool:
    """Whether the value is `PERFECT`, or the word by which a file says so."""
    return value is PERFECT or (isinstance(value, str) and value.strip().lower() == PERFECT.value)


def is_probability(value: object) -> bool:
    """Whether the value is a number from 0 to 1, or any other kind of `Probability`."""
    if is_real(value) or isinstance(value, Decimal):
        return not is_missing(value) and 0 <= cast(float, value) <= 1
    return isinstance(value, Fails | Repairable | Perfect) or is_lifetime(value)


def identity(value: Probability | None) -> Hashable:
    """A key by which to compare and hash probabilities, since lifetimes have no equality."""
    return lifetime_identity(value) if is_lifetime(value) else cast(Hashable, value)


def text_of(value: Probability) -> str:
    """How a probability appears in the `repr` of a component."""
    return lifetime_text(value) if is_lifetime(value) else repr(value)


def fraction_pair(value: Constant) -> tuple[Fraction, Fraction]:
    """The exact p and q of a constant."""
    if isinstance(value, Fails):
        return 1 - Fraction(value.q), Fraction(value.q)
    p = Fraction(1 if value is PERFECT else value)
    return p, 1 - p


def float_pair(value: Constant) -> tuple[float, float]:
    """The floats nearest to p and q. A Fraction is complemented before it is rounded."""
    if isinstance(value, Fails):
        return float(1 - value.q), float(value.q)
    return (1.0, 0.0) if value is PERFECT else (float(value), float(1 - value))


def from_pair(p: float, q: float) -> Constant:
    """The constant with these p and q. It stores the smaller, which has the more digits."""
    return Fails(q) if q < p else p
