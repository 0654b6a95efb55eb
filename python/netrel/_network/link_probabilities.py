"""The probabilities of a network's links: their own, or else those of its `p` or `q`."""

from collections.abc import Callable, Hashable, Mapping, Set
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from netrel._base.containers import (
    check_order,
    is_collection,
    is_default_index,
    is_series,
    python_values,
    scalar,
)
from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._network.data import overlaid
from netrel._probability.values import (
    PERFECT,
    Fails,
    Perfect,
    Probability,
    checked,
    checked_as,
    checked_number,
)


class LinkProbabilities(NamedTuple):
    """A value for each link, and how to read the values.

    In the forms "p" and "q" all values are plain floats of that meaning, which the core takes as
    they are. In the form "mixed" each is any `Probability`, or None if the link has none.
    """

    values: list[Any]
    form: Literal["p", "q", "mixed"]
    components: list[int] | None = None
    """The links that are not `PERFECT`, or None if that is all of them."""

    @classmethod
    def of(cls, given: list[Probability | None]) -> Self:
        """The values as `Link.p` shows them, in the form "p" if they allow it."""
        kinds = set(map(type, given))
        if Perfect in kinds:
            return cls(given, "mixed", [link for link, p in enumerate(given) if p is not PERFECT])
        return cls(given, "p" if kinds == {float} else "mixed")

    def as_given(self) -> list[Probability | None]:
        """The values as `Link.p` shows them."""
        if self.form != "q":
            return self.values
        # Most links share their q with many others, and then share its object too.
        shared = {q: Fails(q) for q in set(self.values)}
        return [shared[q] for q in self.values]


def refuse_both(p: object, q: object) -> None:
    if p is not None and q is not None:
        raise InputError(
            f"give {option('p')} (the chance of working) or {option('q')} (the chance of failing), "
            "not both"
        )


def names_and_fill(p: object, q: object) -> tuple[str | None, str | None, dict[str, Any]]:
    """Splits the `p` and `q` of a reader, each of which may be a name or a value.

    The result is the name of the column or attribute with p, that of the one with q, and the
    keywords with which `Network` fills in the links that have no probability.
    """
    refuse_both(p, q)
    fill = {key: value for key, value in (("p", p), ("q", q)) if not isinstance(value, str | None)}
    return p if isinstance(p, str) else None, q if isinstance(q, str) else None, fill


def filled_in(
    own: list[Probability | None] | None,
    p: object,
    q: object,
    link_count: int,
    describe: Callable[[int], str],
    aliases: Callable[[], list[set[Hashable]]],
) -> LinkProbabilities:
    """Each link's `own` probability, or else the one that the network's `p` or `q` gives it.

    `own` is None if no link has one. `describe` names the link at a position, for error messages,
    and `aliases` gives what the index of a Series may call each link.
    """
    if q is not None:
        refuse_both(p, q)
        fill = _checked_argument(q, "q", link_count, describe, aliases)
    else:
        fill = _checked_argument(p, "p", link_count, describe, aliases)
    if own is None:
        return fill
    if set(map(type, own)) == {float}:
        return LinkProbabilities(own, "p")
    return LinkProbabilities.of(overlaid(fill.as_given(), own))


def _checked_argument(
    given: Any,
    form: Literal["p", "q"],
    link_count: int,
    describe: Callable[[int], str],
    aliases: Callable[[], list[set[Hashable]]],
) -> LinkProbabilities:
    """The network's `p` or `q`, as `form` says, with a value for each link.

    The tests for exact types are fast paths for the commonest arguments.
    """
    if given is None:
        return LinkProbabilities([None] * link_count, "mixed")
    if type(given) is float and 0.0 <= given <= 1.0:
        return LinkProbabilities([given] * link_count, form)
    if type(given) is list:
        values = given.copy()
    elif type(given) is np.ndarray and given.ndim and given.dtype.kind == "f":
        values = given.tolist()
    elif not is_collection(given):
        given = scalar(given, form)
        is_p = form == "p" or given is PERFECT
        value = checked(given, "p") if is_p else checked_number(given, "q")
        if type(value) is float:
            return LinkProbabilities([value] * link_count, form)
        return LinkProbabilities.of([checked_as(form, value)] * link_count)
    elif isinstance(given, Mapping | Set):
        kind = type(given).__name__
        raise InputError(f"{form} must be a number, or one for each link in order, not a {kind}")
    else:
        values = python_values(given, form)
        if is_series(given) and not is_default_index(given.index):
            check_order(given.index, form, aliases())
    if len(values) != link_count:
        raise InputError(f"{form} has {len(values)} values, but there are {link_count} links")
    if _are_plain_floats(values):
        return LinkProbabilities(values, form)
    for position, value in enumerate(values):
        try:
            values[position] = None if value is None else checked_as(form, value)
        except InputError as error:
            raise InputError(f"{describe(position)}: {error}") from None
    return LinkProbabilities.of(values)


def _are_plain_floats(values: list[Any]) -> bool:
    # A loop is quicker to start than a generator, which shows on small networks.
    for value in values:  # noqa: SIM110
        if type(value) is not float or not 0.0 <= value <= 1.0:
            return False
    return True
