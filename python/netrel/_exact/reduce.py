"""The reductions on their own: a smaller network with the same answer, and how it came about."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from netrel import _core
from netrel._base.docstrings import with_shared_docs
from netrel._base.pickling import pickled_by_field
from netrel._network.components import Link, Node
from netrel._network.conditions import Condition, Need, k_of
from netrel._network.core_graph import core_graph
from netrel._network.network import Network, as_network, columns_of
from netrel._network.question import Labels, question_for
from netrel._probability.values import PERFECT, from_pair
from netrel._runtime.limits import Limits

if TYPE_CHECKING:
    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

# A printed reduction fits a screen. Its `steps` has them all.
_MAX_SHOWN_STEPS = 20
# The sentence for each rule, by the core's name for it. The numbered fields are the subjects of the
# step, `all` is the list of them, and `kind` tells the seven polygon-to-chain rules apart.
_SENTENCES = {
    "unshared event": "{0} is needed in one place only, and became part of its probability",
    "sources": "{all} feed one common source",
    "required node": "{0} must be up, which went into the factor",
    "sure link": "merged {0} into {1}",
    "dead link": "removed a link between {0} and {1}, which can connect nothing",
    "parallel": "joined two links between {0} and {1}",
    "opposite links": "the two one-way links between {0} and {1} act as one two-way link",
    "pendant": "removed {0}, which hangs on {1}",
    "move source": "the source moved from {0} to {1}, its only neighbour",
    "series": "replaced {0} by a link between {1} and {2}",
    "degree 2": "replaced the terminal {0} by a link between {1} and {2}",
    "polygon to chain": "the two chains between {0} and {1} became one (type {kind})",
    "unreached": "removed the link from {0}, which no source reaches, to {1}",
    "dead end": "removed the link from {0} to {1}, which leads to no terminal",
    "into source": "removed the link from {0} into {1}",
    "cycle": "removed the link from {0} to {1}, which no simple path can use",
    "two-way": "the link from {0} to {1} became two-way, since no path needs its reverse",
    "useless block": "removed links behind {0} that lead to no terminal",
    "split": "the links behind {0} are solved on their own",
    "hopeless": "too few terminals can be reached",
}


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Reduction:
    """A smaller question from which the answer to the original one follows.

    It comes from `reduce`; the constructor is not part of the interface. If the smaller question
    has the reliability R and the unreliability U, the original has ``factor * R`` and
    ``lost + factor * U``. Printing it shows the first steps.

    Attributes
    ----------
    network : Network
        What is left, with the original labels. Several sources may have been joined in a new node
        called ``"source"``.
    terminals : tuple of node labels
        The terminals of the smaller question.
    sources : tuple of node labels
        Its sources, which may be none.
    at_least : int or None
        How many of its terminals are enough, or None for all.
    factor : float
        The factor by which the reductions have scaled the reliability.
    lost : float
        The complement of `factor`, at full relative precision.
    steps : tuple of str
        A sentence for each rewrite, in order, that begins with the name of its rule.

    Examples
    --------
    Of a complete graph with a tail, only the tail can be reduced:

    >>> from netrel import Network, reduce, reliability
    >>> network = Network([(u, v) for v in range(4) for u in range(v)] + [(3, 4)], p=0.5)
    >>> smaller = reduce(network)
    >>> len(smaller.network.links), smaller.factor
    (6, 0.5)
    >>> smaller.factor * reliability(smaller.network, smaller.terminals).reliability
    0.296875
    >>> reliability(network).reliability
    0.296875
    """

    network: Network
    terminals: tuple[Hashable, ...]
    sources: tuple[Hashable, ...]
    at_least: int | None
    factor: float
    lost: float
    steps: tuple[str, ...] = field(repr=False)

    def __str__(self) -> str:
        nodes, links = len(self.network.nodes), len(self.network.links)
        steps = list(self.steps[:_MAX_SHOWN_STEPS])
        if len(self.steps) > len(steps):
            steps.append(f"... and {len(self.steps) - len(steps)} more steps")
        summary = f"left: {nodes} nodes, {links} links; factor {self.factor:.12g}"
        return "\n".join([*steps, f"{summary}, lost {self.lost:.12g}"])


@with_shared_docs
def reduce(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    time: float | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Reduction:
    """Apply every reduction that keeps the answer, and report the steps.

    A reduction replaces a part of the network by a smaller one, as when two links in series become
    one. `reliability` does this by itself before it solves; this call shows what happens.

    Parameters
    ----------
    %(network, terminals, sources, at_least, time)
    %(timeout, max_memory, threads, progress)

    Returns
    -------
    Reduction
        The smaller question, the factor that relates its answer to the original one, and the steps.
        The independent blocks that are left are joined at one node, and a network that is wholly
        solved comes back as a single node.

    Raises
    ------
    %(InputError, LimitError)

    See Also
    --------
    reliability : Reduce the network, and solve what is left.

    Notes
    -----
    The rules are series, parallel, pendant, degree-2, the seven polygon-to-chain rules [1]_, the
    removal of one-way links that no path can use [2]_, and the split at cut nodes. A link that
    shares an event is never folded into another. With `at_least`, the rules that act on terminals
    do not apply.

    References
    ----------
    .. [1] R. K. Wood, "A factoring algorithm using polygon-to-chain reductions for computing
       K-terminal network reliability", Networks 15, 173-190, 1985.
    .. [2] Y. G. Lim and Y. H. Oh, "An Edge Removal Algorithm for the Reliability Evaluation of
       Directed Communication Networks".

    Examples
    --------
    >>> from netrel import Network, reduce
    >>> square = Network([("a", "b"), ("b", "d"), ("a", "c"), ("c", "d")], p=0.9)
    >>> print(reduce(square, ["a", "d"]))
    series: replaced 'c' by a link between 'd' and 'a'
    series: replaced 'b' by a link between 'd' and 'a'
    parallel: joined two links between 'a' and 'd'
    pendant: removed 'a', which hangs on 'd'
    left: 1 nodes, 0 links; factor 0.9639, lost 0.0361
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    with Limits(timeout, max_memory, threads, progress) as limits:
        (factor, lost), rest, core_steps = _core.reduce(
            core_graph(network, time), question, limits.core
        )
    columns = columns_of(network)
    # The core may join the sources into one new node, whose number follows those of the network.
    common_source = "source"
    while common_source in columns.node_numbers:
        common_source += "'"
    labels, needs = [*network.nodes, common_source], columns.dependencies.conditions
    steps = tuple(
        _sentence(rule, kind, subjects, needs if rule == "unshared event" else labels)
        for rule, kind, subjects in core_steps
    )
    if rest is None:
        # The factor is the whole answer. What is left is one node, a terminal if there is any.
        label = labels[next(iter(question.terminals_in(network)), 0)]
        return Reduction(Network([], nodes=[label]), (label,), (), None, factor, lost, steps)

    reduced = _reduced_network(
        rest, labels, needs, columns.link_probabilities.components is not None
    )
    # The core makes one terminal the source of a question that has none. It is a terminal again.
    has_sources = question.sources or rest["at_least"] is not None
    new_sources = tuple(reduced.nodes[node] for node in rest["sources"]) if has_sources else ()
    new_terminals = tuple(
        label
        for label, (*_, is_terminal) in zip(reduced.nodes, rest["nodes"], strict=True)
        if is_terminal and label not in new_sources
    )
    return Reduction(reduced, new_terminals, new_sources, rest["at_least"], factor, lost, steps)


def _sentence(rule: str, kind: int, subjects: list[int], labels: list[Hashable]) -> str:
    """One step in words. Its `subjects` are positions in `labels`."""
    names = [repr(labels[subject]) for subject in subjects]
    return f"{rule}: {_SENTENCES[rule].format(*names, all=', '.join(names), kind=kind)}"


def _reduced_network(
    rest: dict[str, Any],
    labels: list[Hashable],
    original_needs: list[Need],
    has_perfect_links: bool,
) -> Network:
    """The network that the core describes in `rest`, under the original labels and names.

    Within `rest`, nodes, events and gates refer to one another by their positions there. Each also
    has an `origin`, which is its position in `labels` or in `original_needs`. Links that
    cannot fail are `PERFECT` if the original `has_perfect_links`.
    """
    needs: dict[int | None, Need] = {None: None}
    events = {}
    for position, (origin, pair, k, inputs) in enumerate(rest["conditions"]):
        is_gate = pair is None
        if is_gate:
            needs[position] = k_of(k, *(needs[operand] for operand in inputs))
        else:
            name = _event_name(original_needs[origin], original_needs)
            needs[position], events[name] = name, from_pair(*pair)
    nodes = [
        Node(labels[origin], from_pair(p, q) if q else None, needs=needs[need])
        for origin, (p, q), need, _ in rest["nodes"]
    ]
    links = []
    for (u, v), (p, q), need, one_way in rest["links"]:
        own = PERFECT if has_perfect_links and not q else from_pair(p, q)
        links.append(Link(nodes[u].label, nodes[v].label, own, directed=one_way, needs=needs[need]))
    return Network(links, nodes=nodes, events=events)


def _event_name(need: Need, original_needs: list[Need]) -> Hashable:
    """The name of an event of the reduced network, which stands for the original `need`.

    A condition whose events nothing else needs has become one event. That is named by the text of
    the condition, which is quoted for as long as another event has that name.
    """
    if not isinstance(need, Condition):
        return need
    name = repr(need)
    while name in original_needs:
        name = repr(name)
    return name
