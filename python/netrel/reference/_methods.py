"""Two ways to divide all states of the links into disjoint cases that work or fail."""

from collections.abc import Iterator
from itertools import compress, product
from math import prod
from typing import TypeAlias

from netrel._result import Number

Links: TypeAlias = list[tuple[frozenset[int], Number, Number]]
"""Each link's ends, its p and its q."""


def reach(start: frozenset[int], links: Links[Number]) -> frozenset[int]:
    """The nodes that `links` connect to `start`."""
    reached = start
    while touched := [ends for ends, _, _ in links if ends & reached and ends - reached]:
        reached = reached.union(*touched)
    return reached


def enumeration(
    links: Links[Number], terminals: frozenset[int], one: Number
) -> Iterator[tuple[bool, Number]]:
    """Every state of the links: whether the network works in it, and its probability."""
    start = frozenset([min(terminals)])
    for state in product([True, False], repeat=len(links)):
        chances = (p if is_up else q for is_up, (_, p, q) in zip(state, links, strict=True))
        yield terminals <= reach(start, list(compress(links, state))), prod(chances, start=one)


def factoring(
    links: Links[Number], terminals: frozenset[int], one: Number
) -> Iterator[tuple[bool, Number]]:
    """Grows the set that one terminal reaches, by deciding a link that leaves it both ways."""
    cases = [(frozenset([min(terminals)]), links, one)]
    while cases:
        reached, undecided, chance = cases.pop()
        if terminals <= reached:
            yield True, chance
        elif not terminals <= reach(reached, undecided):
            yield False, chance
        else:
            rest = list(undecided)
            leaves = (i for i, (ends, _, _) in enumerate(rest) if ends & reached and ends - reached)
            ends, p, q = rest.pop(next(leaves))
            cases.append((reached | ends, rest, chance * p))
            cases.append((reached, rest, chance * q))
