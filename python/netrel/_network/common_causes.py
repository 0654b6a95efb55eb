"""Common-cause groups as events, by the parametric models of NUREG/CR-5485.

Each member of a group of m fails with the total chance Q. A model splits that over the subsets of
the group that hold the member: each subset of k members has a cause of its own, with the chance
Q_k, so that Q is the sum of C(m - 1, k - 1) Q_k over k. A model is thus a list of *shares*, which
says for each k how much of Q is due to causes that take out exactly k members.
"""

from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction
from itertools import accumulate, combinations
from math import comb, fsum, isclose
from operator import mul
from typing import Any, NamedTuple

from netrel._base.checks import checked_flag
from netrel._base.containers import has_values, is_collection, listed, refuse_flags
from netrel._base.errors import InputError
from netrel._base.text import unique_names
from netrel._network.columns import NetworkColumns
from netrel._network.components import (
    ALL_KINDS,
    Component,
    Kind,
    Link,
    Node,
    describe_component,
    short_names,
)
from netrel._network.edits import with_needs_on, with_probabilities_at
from netrel._network.items import ItemFinder
from netrel._probability.values import (
    PERFECT,
    Constant,
    Fails,
    Probability,
    checked_number,
    fraction_pair,
    text_of,
)

MOST_EVENTS = 5000
"""The most events for one group. That admits every model for up to 12 members."""
# Two chances count as equal if only rounding parts them, as it does p=0.9 and Fails(0.1). The first
# is the most by which a float p is rounded, and the second a generous relative error of a q.
_ROUNDING_OF_P, _ROUNDING_OF_Q = 2.0**-53, 1e-12
# Published alpha factors have three or four digits, so their sum misses 1 by about this much.
_SLACK_OF_ALPHAS = 2e-3
# The name of a whole group's cause lists up to this many members. More would not fit a table.
_MOST_MEMBERS_NAMED = 12


class Model(NamedTuple):
    """The arguments of `Network.with_common_cause` that choose the model."""

    beta: Any
    mgl: Any
    alpha: Any
    staggered: Any


def with_common_cause(
    columns: NetworkColumns, items: Any, model: Model, name: object
) -> NetworkColumns:
    members = _members(columns, items)
    shares, total = _shares(model, len(members)), _common_q(list(members.values()))
    chances = {
        size: total * share / comb(len(members) - 1, size - 1) for size, share in shares.items()
    }
    sizes = [size for size, share in shares.items() if size > 1 and share]
    _check_event_count(len(members), sizes)
    # Fractions stay exact, as they do everywhere else.
    is_exact = all(isinstance(_number_in(member.p), Fraction) for member in members.values())
    as_given = {size: Fails(q if is_exact else float(q)) for size, q in chances.items()}

    owners, labels = list(members), _member_names(list(members.values()))
    events: dict[Hashable, Probability] = {}
    causes: defaultdict[tuple[Kind, int], list[Hashable]] = defaultdict(list)
    taken = set(columns.event_probabilities())
    for size in sizes:
        for subset in combinations(range(len(members)), size):
            event = _event_name(name, [labels[member] for member in subset], len(members))
            if event in taken:
                raise InputError(
                    f"there is already an event called {event!r}: give the group another name"
                )
            taken.add(event)
            events[event] = as_given[size]
            for member in subset:
                causes[owners[member]].append(event)
    alone = {kind: {at: as_given[1] for own, at in owners if own == kind} for kind in ALL_KINDS}
    return with_needs_on(with_probabilities_at(columns, alone), events, causes)


def _members(columns: NetworkColumns, items: Any) -> dict[tuple[Kind, int], Component]:
    """The members of the group, each by its kind and its position among those of that kind."""
    if not is_collection(items) or has_values(items):
        raise InputError(f"items must list the members of the group, and cannot be {items!r:.80}")
    refuse_flags(items, "items", columns.nodes)
    finder = ItemFinder(columns)
    members: dict[tuple[Kind, int], Component] = {}
    of_kind: dict[Kind, Any] = {
        "link": columns.link_items(),
        "node": columns.node_items(),
        "event": columns.dependencies.events,
    }
    found = [finder.find(item, "the group", ALL_KINDS) for item in listed(items, "items")]
    for kind, positions in found:
        for position in positions:
            if (kind, position) in members:
                twice = describe_component(members[kind, position])
                raise InputError(f"{twice} is in the group twice")
            members[kind, position] = of_kind[kind][position]
    if len(members) < 2:
        raise InputError(f"a common-cause group needs at least two members, not {len(members)}")
    return members


def _common_q(members: list[Component]) -> Fraction:
    """The chance of failing that all members have."""
    constants: list[Constant] = []
    for member in members:
        if member.p is PERFECT or not isinstance(member.p, Constant):
            has = "no probability" if member.p is None else text_of(member.p)
            raise InputError(
                f"a common-cause group needs a fixed chance of failing, and "
                f"{describe_component(member)} has {has}: give it one with with_probabilities"
            )
        constants.append(member.p)
    # A q has more digits than a p, so the group takes one if there is any.
    model = next((i for i, value in enumerate(constants) if isinstance(value, Fails)), 0)
    total = fraction_pair(constants[model])[1]
    for member, value in zip(members, constants, strict=True):
        q, slack = fraction_pair(value)[1], _ROUNDING_OF_P if isinstance(value, float) else 0
        if not isclose(q, total, rel_tol=_ROUNDING_OF_Q, abs_tol=slack):
            raise InputError(
                "the members of a common-cause group must be equally likely to fail, but "
                f"{describe_component(members[model])} has q={float(total):.15g} and "
                f"{describe_component(member)} has q={float(q):.15g}"
            )
    return total


def _number_in(value: object) -> object:
    return value.q if isinstance(value, Fails) else value


def _shares(model: Model, count: int) -> dict[int, Fraction]:
    """The share of Q for each size of cause in a group of `count`. Size 1 is always there."""
    if sum(value is not None for value in (model.beta, model.mgl, model.alpha)) != 1:
        raise InputError("give exactly one of beta, mgl and alpha, to choose the model")
    if checked_flag(model.staggered, "staggered") and model.alpha is None:
        raise InputError("staggered goes with alpha alone: it changes nothing in the other models")
    if model.beta is not None:
        beta = Fraction(checked_number(model.beta, "beta"))
        return {1: 1 - beta, count: beta}
    if model.mgl is not None:
        letters = [*_factors(model.mgl, "mgl", count - 1, count), Fraction(0)]
        # Each letter is the chance that a cause takes one more member, given that it takes so many.
        at_least = accumulate([Fraction(1), *letters[:-1]], mul)
        exactly = (part * (1 - more) for part, more in zip(at_least, letters, strict=True))
        return dict(enumerate(exactly, 1))
    alphas = _factors(model.alpha, "alpha", count, count)
    if abs((total := fsum(alphas)) - 1) > _SLACK_OF_ALPHAS:
        raise InputError(f"the values of alpha must add up to 1, not {total:.6g}")
    # An alpha is a share of the observed causes. Where all members are tested at once, a cause of k
    # members counts for each of them, and so has k times the weight.
    weights = [alpha * (1 if model.staggered else size) for size, alpha in enumerate(alphas, 1)]
    whole = sum(weights, Fraction(0))
    return {size: weight / whole for size, weight in enumerate(weights, 1)}


def _factors(given: Any, what: str, wanted: int, count: int) -> list[Fraction]:
    """The `wanted` numbers of the argument `what`, for a group of `count`."""
    if not is_collection(given) or has_values(given) or isinstance(given, set | frozenset):
        raise InputError(f"{what} must be numbers in order, such as a tuple, not {given!r:.80}")
    values = listed(given, what)
    if len(values) != wanted:
        padding = "; end it with zeros if larger causes do not occur" * (len(values) < wanted)
        raise InputError(
            f"a group of {count} needs {wanted} value{'s' * (wanted > 1)} in {what}, "
            f"not {len(values)}{padding}"
        )
    return [Fraction(checked_number(value, f"each value of {what}")) for value in values]


def _check_event_count(count: int, sizes: list[int]) -> None:
    if any(total > MOST_EVENTS for total in accumulate(comb(count, size) for size in sizes)):
        raise InputError(
            f"a group of {count} members is too large for this model: it would take more than "
            f"{MOST_EVENTS:,} events, one for each set of members that can fail together; use "
            "beta, which takes one, or make the factors of the larger sets 0"
        )


def _member_names(members: list[Component]) -> list[str]:
    def name(member: Component) -> object:
        if isinstance(member, Link) and member.name is None:
            return f"({short_names([member])[0]})"
        return member.label if isinstance(member, Node) else member.name

    return unique_names(str(name(member)) for member in members)


def _event_name(group: object, members: list[str], group_size: int) -> str:
    # Two causes of only some members could be shortened alike, so those keep their whole lists.
    if len(members) == group_size > _MOST_MEMBERS_NAMED:
        members = [members[0], f"{len(members) - 2} more", members[-1]]
    return f"{'common cause' if group is None else group}: {' + '.join(members)}"
