"""Minimal paths and minimal cuts."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from netrel import _core
from netrel._base.checks import whole_number
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import LimitError
from netrel._base.options import option
from netrel._network.core_graph import core_structure
from netrel._network.network import Network, as_network
from netrel._network.question import Labels, Question, question_for
from netrel._runtime.budget import CallBudget
from netrel._runtime.limit_messages import out_of_memory

if TYPE_CHECKING:
    from netrel._network.components import Component
    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

# The core lists sets in batches, which start with one set and grow by this factor up to this size.
# Small batches give the first sets at once, and large ones spread the cost of a call to the core.
_BATCH_GROWTH = 4
_MAX_BATCH_SIZE = 512


@with_shared_docs
def minimal_paths(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    max_size: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[tuple[Component, ...]]:
    """List the minimal paths: the sets of components whose working is just enough.

    If the components of such a set work, so does the network, and none of them can be spared.
    Between two terminals that is a simple path, with the nodes and events that it needs; for more
    terminals it is a tree. The network need have no probabilities.

    Parameters
    ----------
    %(network, terminals, sources, at_least)
    max_size : int, optional
        Leave out the sets with more components than this, which also shortens the search.
    timeout : float, optional
        The seconds of searching after which to raise `LimitError`. The time that the caller spends
        between sets does not count.
    %(max_memory, threads, progress)

    Returns
    -------
    iterator of tuples
        Each set once, as it is found, in no order of size. A path between two terminals is in order
        from the first. A network that always works has one path, the empty one, and a network that
        never works has none.

    Raises
    ------
    %(InputError)
    LimitError
        From the iterator, if the search needs more time or memory than it may have. The sets that
        came before it are valid.

    See Also
    --------
    minimal_cuts : The sets whose failing is just enough.
    sdp : The reliability as a formula made from the minimal paths.

    Notes
    -----
    The number of sets can grow exponentially with the network, but the first come without the rest
    being found.

    Examples
    --------
    >>> from netrel import Network, minimal_paths
    >>> triangle = Network([("a", "b"), ("b", "c"), ("a", "c")])
    >>> list(minimal_paths(triangle, ["a", "c"]))
    [(Link('a', 'c'),), (Link('a', 'b'), Link('b', 'c'))]
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    budget = CallBudget(timeout, max_memory, threads, progress, f"set {option('max_size')}")
    return _minimal_sets(network, question, max_size, budget, is_cuts=False)


@with_shared_docs
def minimal_cuts(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    max_size: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[tuple[Component, ...]]:
    """List the minimal cuts: the sets of components whose failing is just enough.

    If the components of such a set fail, so does the network, and it would work with any one of
    them restored and all others up. A cut of one component is a single point of failure. The
    network need have no probabilities.

    Parameters
    ----------
    %(network, terminals, sources, at_least)
    max_size : int, optional
        Leave out the sets with more components than this, which also shortens the search.
    timeout : float, optional
        The seconds of searching after which to raise `LimitError`. The time that the caller spends
        between sets does not count.
    %(max_memory, threads, progress)

    Returns
    -------
    iterator of tuples
        Each set once, as it is found, with its members in the order of ``network.components``. The
        sets come in no order of size, so set `max_size` to see the smallest. A network that never
        works has one cut, the empty one, and a network that always works has none.

    Raises
    ------
    %(InputError)
    LimitError
        From the iterator, if the search needs more time or memory than it may have. The sets that
        came before it are valid.

    See Also
    --------
    minimal_paths : The sets whose working is just enough.
    importance : How much each component matters, given the probabilities.

    Notes
    -----
    The number of sets can grow exponentially with the network. On a thousand nodes, a `max_size` of
    three or four is practical.

    Examples
    --------
    >>> from netrel import Network, minimal_cuts
    >>> network = Network([("a", "b"), ("b", "c"), ("b", "c")])
    >>> list(minimal_cuts(network, max_size=1))
    [(Link('a', 'b'),)]
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    budget = CallBudget(timeout, max_memory, threads, progress, f"set {option('max_size')}")
    return _minimal_sets(network, question, max_size, budget, is_cuts=True)


def checked_size(max_size: object) -> int | None:
    """The `max_size` argument as a number that the core can take, or None for no limit."""
    return None if max_size is None else min(whole_number(max_size, "max_size", 0), sys.maxsize)


def _minimal_sets(
    network: Network, question: Question, max_size: object, budget: CallBudget, *, is_cuts: bool
) -> Iterator[tuple[Component, ...]]:
    # This is no generator itself, so that a mistake is raised by the call and not by the first set.
    size = checked_size(max_size)
    try:
        listing = _core.Listing(core_structure(network), question.rooted(), is_cuts, size)
    except MemoryError as error:
        raise out_of_memory(error) from None
    return chain.from_iterable(_batches(listing, network.components, budget))


def _batches(
    listing: _core.Listing, components: tuple[Component, ...], budget: CallBudget
) -> Iterator[list[tuple[Component, ...]]]:
    """Yield the sets in batches, until there are no more or a limit is reached."""
    batch_size, count, seconds_left = 1, 0, budget.timeout
    with budget:
        while seconds_left != 0:
            # The time that the caller spends between two batches does not count.
            budget.set_seconds_left(seconds_left)
            core_limits = (seconds_left, *budget.core[1:])
            try:
                batch = listing.next_batch(components, batch_size, core_limits)
            except _core.LimitReached as stop:
                raise _limit_error(budget, stop.args[0], stop.args[1], count) from None
            if not batch:
                return
            seconds_left = budget.seconds_left()
            batch_size = min(_BATCH_GROWTH * batch_size, _MAX_BATCH_SIZE)
            count += len(batch)
            yield batch
        raise _limit_error(budget, "time", 0, count)


def _limit_error(budget: CallBudget, kind: str, size: int, count: int) -> LimitError:
    return budget.error(kind, size, f"{count:,} sets were listed")
