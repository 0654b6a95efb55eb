"""Why a reliability is exactly 0: which nodes can never be reached, and what is in their way."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from typing import Any

from netrel._network.columns import NetworkColumns
from netrel._network.network import Network, columns_of
from netrel._network.question import Question
from netrel._network.wording import listed_nodes, sources_wording
from netrel._probability.values import fraction_pair

_IS_DOWN = "whose p is 0"
_UNDERFLOW = "the network can work, but its reliability is too small for a float"


class WhyZero:
    """The explanation of a result of 0, which is worked out only when it is turned into text.

    A study of millions of random networks meets many that are in parts, and reads none of these.
    """

    def __init__(self, network: Network, question: Question, time: float | None) -> None:
        self._asked = network, question, time

    def __str__(self) -> str:
        network, question, time = self._asked
        probabilities = columns_of(network).probabilities()
        constants = enumerate(probabilities.constants_at(time))
        down = {component for component, p in constants if fraction_pair(p)[0] == 0}
        text = obstacle(network, question, down) or _UNDERFLOW
        # A lifetime is read as a float, which does not tell 0 from a very small p.
        is_aged = any(not down.isdisjoint(positions) for _, positions in probabilities.ageing)
        return text.replace(_IS_DOWN, "whose p is 0 or too small for a float") if is_aged else text

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def obstacle(network: Network, question: Question, down: set[int]) -> str:
    """Why the network fails even if only the components `down` are, or "" if it works then.

    Every component can only help, so that state is the best there is. The lost nodes are told apart
    by what would bring them within reach: those components, ignoring directions too, or nothing.
    """
    columns = columns_of(network)
    terminals = question.terminals_in(network)
    starts = question.sources or [_best_start(columns, terminals, down)]
    lost = _lost(columns, starts, terminals, down)
    reached_count = len(terminals) - len(lost)
    if reached_count >= (question.at_least or len(terminals)):
        return ""
    lost_with_all_up = _lost(columns, starts, lost, set())
    apart = _lost(columns, starts, lost_with_all_up, set(), is_two_way=True)
    barred, blocked = _others(lost_with_all_up, apart), _others(lost, lost_with_all_up)
    causes = [(apart, "no links lead there"), (barred, "one-way links bar the way")]
    if blocked:
        component = columns.describe_component(_blocking(columns, starts, blocked[0], down))
        causes.append((blocked, f"the way there needs {component}, {_IS_DOWN}"))
    origin = f" from {sources_wording(network, starts)}" if starts[0] not in lost else ""
    parts = [
        f"{listed_nodes(network, nodes, 'and')} can never be reached{origin}: {cause}"
        for nodes, cause in causes
        if nodes
    ]
    if question.at_least is not None:
        parts.append(f"that leaves {reached_count} of the {question.at_least} that are needed")
    return "; ".join(parts)


def _others(nodes: list[int], excluded: list[int]) -> list[int]:
    return sorted(set(nodes).difference(excluded))


def _best_start(columns: NetworkColumns, terminals: list[int], down: set[int]) -> int:
    """A terminal in the part of a two-way network that has the most of them."""
    neighbours, dead_nodes = _neighbours(columns, down, is_two_way=True)
    start_of: dict[int, int] = {}
    for terminal in terminals:
        if terminal not in start_of and terminal not in dead_nodes:
            start_of |= dict.fromkeys(_reached(neighbours, [terminal]), terminal)
    sizes = Counter(start_of[terminal] for terminal in terminals if terminal in start_of)
    return max(sizes, key=sizes.__getitem__, default=terminals[0])


def _lost(
    columns: NetworkColumns,
    starts: list[int],
    terminals: list[int],
    down: set[int],
    *,
    is_two_way: bool = False,
) -> list[int]:
    neighbours, dead_nodes = _neighbours(columns, down, is_two_way=is_two_way)
    reached = _reached(neighbours, (start for start in starts if start not in dead_nodes))
    return [terminal for terminal in terminals if terminal not in reached]


def _blocking(columns: NetworkColumns, starts: list[int], node: int, down: set[int]) -> int:
    """One of the components `down` that stands in the way to a node which all of them would reach.

    If they are brought up one after another, it is the one with which the node is first reached.
    """
    order = sorted(down)

    def is_reached_with(last: int) -> bool:
        return not _lost(columns, starts, [node], set(order[last + 1 :]))

    return order[bisect_left(range(len(order)), True, key=is_reached_with)]


def _reached(neighbours: list[list[int]], starts: Iterable[int]) -> set[int]:
    pending = list(starts)
    reached = set(pending)
    while pending:
        new = set(neighbours[pending.pop()]) - reached
        reached |= new
        pending += new
    return reached


def _neighbours(
    columns: NetworkColumns, down: set[int], *, is_two_way: bool
) -> tuple[list[list[int]], set[int]]:
    """Where the working links lead from each node, and the nodes that do not work."""
    dependencies, owners = columns.dependencies, columns.component_owners()
    failed = {owners[component] for component in down}
    holds = [("event", event) not in failed for event in range(len(dependencies.events))]
    for k, inputs in dependencies.gates:
        holds.append(sum(holds[condition] for condition in inputs) >= k)
    dead_links = {link for kind, link in failed if kind == "link"}
    dead_links |= {link for link, need in dependencies.link_conditions if not holds[need]}
    dead_nodes = {node for kind, node in failed if kind == "node"}
    dead_nodes |= {node for node, need in dependencies.node_conditions if not holds[need]}
    neighbours: list[list[int]] = [[] for _ in columns.nodes]
    for link, (u, v) in enumerate(zip(columns.ends[::2], columns.ends[1::2], strict=True)):
        if link not in dead_links and u not in dead_nodes and v not in dead_nodes:
            neighbours[u].append(v)
            if is_two_way or link not in columns.one_way:
                neighbours[v].append(u)
    return neighbours, dead_nodes
