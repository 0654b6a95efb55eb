"""What a link or a node needs beside being up itself: events, and conditions on them."""

from collections.abc import Hashable, Iterable, Set
from typing import TypeAlias

from netrel._base.containers import is_hashable, is_whole
from netrel._base.errors import InputError
from netrel._base.pickling import Recipe, named_in_pickles, recipe


class Condition:
    """A condition on events, which holds when at least `k` of its `inputs` do.

    `all_of`, `any_of` and `k_of` make these. Conditions may share their inputs many levels deep, so
    that written out as a tree they would be exponentially large. Hashing and comparing therefore
    visit each shared input once, and do not recurse.
    """

    __slots__ = ("_hash", "_inputs", "_k")

    def __init__(self, k: int, inputs: tuple[Hashable, ...]) -> None:
        self._k, self._inputs = k, inputs
        self._hash = hash((k, inputs))

    @property
    def k(self) -> int:
        """How many of the inputs must hold."""
        return self._k

    @property
    def inputs(self) -> tuple[Hashable, ...]:
        """The names of events, and other conditions."""
        return self._inputs

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Condition):
            return NotImplemented
        pending: list[tuple[object, object]] = [(self, other)]
        compared = set()
        while pending:
            ours, theirs = pending.pop()
            if not (isinstance(ours, Condition) and isinstance(theirs, Condition)):
                if ours != theirs:
                    return False
            elif ours is not theirs and (id(ours), id(theirs)) not in compared:
                is_alike = ours._hash == theirs._hash and ours._k == theirs._k
                if not is_alike or len(ours._inputs) != len(theirs._inputs):
                    return False
                compared.add((id(ours), id(theirs)))
                pending += zip(ours._inputs, theirs._inputs, strict=True)
        return True

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> Recipe:
        return recipe(k_of, self._k, *self._inputs)

    def __repr__(self) -> str:
        inputs = ", ".join(map(repr, self._inputs))
        if self._k == len(self._inputs):
            return f"all_of({inputs})"
        return f"any_of({inputs})" if self._k == 1 else f"k_of({self._k}, {inputs})"


Need: TypeAlias = Hashable
"""An event's name or a `Condition`."""


def all_of(*needs: Need) -> Condition:
    """Make a condition that holds when all its inputs do, for the `needs` of a link or a node.

    Parameters
    ----------
    *needs : event name or condition
        The inputs, each as an argument of its own. An event holds when it is up.

    Returns
    -------
    Condition
        An immutable value, which may be an input of other conditions.

    Raises
    ------
    InputError
        If there is no input, or one is neither a name nor a condition.

    See Also
    --------
    any_of, k_of : Conditions for which fewer inputs are enough.

    References
    ----------
    .. [1] J. S. Hong and C. H. Lie, "Reliability Modeling and Computational Algorithm of Network
       Systems with Dependent Components" (in Korean). It models dependent links as functions of
       independent events.

    Examples
    --------
    A link needs its duct, and either source of power:

    >>> from netrel import Link, Network, reliability
    >>> link = Link("a", "b", 1, needs=all_of("duct", any_of("mains", "battery")))
    >>> network = Network([link], events={"duct": 0.9, "mains": 0.8, "battery": 0.5})
    >>> round(reliability(network).reliability, 12)  # 0.9 * (1 - 0.2 * 0.5)
    0.81
    """
    return _condition("all_of", len(needs), needs)


def any_of(*needs: Need) -> Condition:
    """Make a condition that holds when any of its inputs does, for the `needs` of a link or a node.

    Parameters
    ----------
    *needs : event name or condition
        The inputs, each as an argument of its own. An event holds when it is up.

    Returns
    -------
    Condition
        An immutable value, which may be an input of other conditions.

    Raises
    ------
    InputError
        If there is no input, or one is neither a name nor a condition.

    See Also
    --------
    all_of, k_of : Conditions that need more of their inputs.

    Examples
    --------
    >>> from netrel import Link, Network, reliability
    >>> link = Link("a", "b", 1, needs=any_of("mains", "battery"))
    >>> network = Network([link], events={"mains": 0.8, "battery": 0.5})
    >>> round(reliability(network).reliability, 12)  # 1 - 0.2 * 0.5
    0.9
    """
    return _condition("any_of", 1, needs)


@named_in_pickles
def k_of(k: int, *needs: Need) -> Condition:
    """Make a condition that holds when at least `k` inputs do, for the `needs` of a link or a node.

    Parameters
    ----------
    k : int
        How many inputs are enough, from 1 to their number.
    *needs : event name or condition
        The inputs, each as an argument of its own. An event holds when it is up, and an input that
        is listed twice counts twice.

    Returns
    -------
    Condition
        An immutable value, which may be an input of other conditions.

    Raises
    ------
    InputError
        If `k` is not a whole number in that range, or an input is neither a name nor a condition.

    See Also
    --------
    all_of, any_of : The cases in which `k` is the number of inputs, and 1.

    Examples
    --------
    Two of three pumps must run:

    >>> from netrel import Link, Network, reliability
    >>> link = Link("well", "town", 1, needs=k_of(2, "x", "y", "z"))
    >>> network = Network([link], events={"x": 0.9, "y": 0.9, "z": 0.9})
    >>> round(reliability(network).reliability, 12)  # 0.9**3 + 3 * 0.9**2 * 0.1
    0.972
    """
    if not is_whole(k):
        raise InputError(f"k_of takes a whole number first, not {k!r}")
    return _condition("k_of", int(k), needs)


def _condition(function: str, k: int, needs: tuple[Need, ...]) -> Condition:
    """Checks the arguments of the public `function`, and makes its condition."""
    if not needs:
        raise InputError(f"{function} takes at least one event")
    if not 1 <= k <= len(needs):
        raise InputError(f"k_of({k}, ...): k must be from 1 to {len(needs)}, the number of events")
    for need in needs:
        if need is None or not is_need(need):
            raise InputError(
                f"{function} takes each event's name as an argument of its own, not {need!r}"
            )
    return Condition(k, needs)


def is_need(value: object) -> bool:
    """Whether the value can be a name or a condition. A frozen set is more likely a mistake."""
    return is_hashable(value) and not isinstance(value, Set)


def with_events(own: Need, names: Iterable[Hashable]) -> Need:
    """The condition that what a component needed before holds, and that these events are up."""
    parts = [*([] if own is None else [own]), *names]
    return all_of(*parts) if len(parts) > 1 else next(iter(parts), None)


def check_needs(value: object) -> None:
    if not is_need(value):
        raise InputError(
            f"needs must be an event's name, or all_of(...), any_of(...) or k_of(...), "
            f"not {value!r}"
        )
