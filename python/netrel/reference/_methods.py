"""Ways to divide all states of the components into disjoint cases that work or fail."""

from collections.abc import Iterator
from itertools import chain, product
from typing import NamedTuple

from netrel.reference._structure import Structure


class Case(NamedTuple):
    """A set of states that all work or all fail.

    They are the states in which the components `up` are up and those `down` are down, whatever the
    others are. So the probability of a case is a product of p for `up` and q for `down`.
    """

    works: bool
    up: frozenset[int]
    down: frozenset[int]


def enumeration(structure: Structure) -> Iterator[Case]:
    """Yield every state as a case of its own."""
    everything = frozenset(range(len(structure.components)))
    for state in product([True, False], repeat=len(everything)):
        up = frozenset(position for position, is_up in enumerate(state) if is_up)
        yield Case(structure.works(up), up, everything - up)


def factoring(structure: Structure) -> Iterator[Case]:
    """Split on one component at a time, the pivot, until the rest cannot change the outcome.

    A component that comes up never harms the network. So a case works if it does so with all
    undecided components down, and fails if it does so with all of them up.
    """
    everything = frozenset(range(len(structure.components)))
    nodes_and_events = sorted(everything)[structure.link_count :]
    pending: list[tuple[frozenset[int], frozenset[int]]] = [(frozenset(), frozenset())]
    while pending:
        up, down = pending.pop()
        if structure.works(up):
            yield Case(True, up, down)
        elif not structure.works(everything - down):
            yield Case(False, up, down)
        else:
            # Any pivot is right. Links that extend the reached nodes settle the outcome sooner.
            order = chain(nodes_and_events, structure.boundary_links(up), sorted(everything))
            pivot = next(
                component for component in order if component not in up and component not in down
            )
            pending += (up | {pivot}, down), (up, down | {pivot})


def minimal_sets(structure: Structure, works: bool) -> Iterator[frozenset[int]]:
    """Yield the minimal paths if `works` is true, and otherwise the minimal cuts.

    Take the state in which just a minimal path is up. It lies in exactly one case of the factoring.
    That case's `up` works and is part of the path, so it is the whole path. Each minimal path thus
    comes up once, and it remains to drop the sets that work without one of their members. The same
    holds for cuts and `down`.
    """
    everything = frozenset(range(len(structure.components)))
    for case in factoring(structure):
        members = case.up if works else case.down
        subsets = (members - {member} for member in members)
        states = (subset if works else everything - subset for subset in subsets)
        if case.works == works and all(structure.works(up) != works for up in states):
            yield members


def disjoint_products(structure: Structure) -> Iterator[Case]:
    """Yield the working cases from the minimal paths and the failing ones from the minimal cuts.

    This is Abraham's method. The network works if some path is up, so the events "this path is up
    and no earlier one is" are disjoint and cover all working states. Each is split into products by
    excluding the earlier paths one at a time. Cuts are treated alike, with up and down exchanged.
    """
    for works in (True, False):
        sets = sorted(minimal_sets(structure, works), key=len)
        for count, members in enumerate(sets):
            # In a term, the agreeing components are as the set needs them (up, for a path), and the
            # opposed ones are the other way.
            terms: list[tuple[frozenset[int], frozenset[int]]] = [(members, frozenset())]
            for earlier in sets[:count]:
                terms = [split for term in terms for split in _disjoint_from(earlier, *term)]
            for agreeing, opposed in terms:
                yield Case(True, agreeing, opposed) if works else Case(False, opposed, agreeing)


def _disjoint_from(
    earlier: frozenset[int], agreeing: frozenset[int], opposed: frozenset[int]
) -> Iterator[tuple[frozenset[int], frozenset[int]]]:
    """Split a term into disjoint terms that cover its states in which `earlier` does not hold.

    If a member of `earlier` is already opposed, that is the whole term. Otherwise there is a term
    for each undecided member being the first that is opposed. For the term a and the earlier path b
    c, they are a (not b) and a b (not c).
    """
    if earlier & opposed:
        yield agreeing, opposed
        return
    for component in sorted(earlier - agreeing):
        yield agreeing, opposed | {component}
        agreeing |= {component}
