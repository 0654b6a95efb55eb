"""A question in words, for the titles of results."""

from netrel._base.hints import MOST_LABELS_SHOWN
from netrel._network.network import Network, columns_of
from netrel._network.question import Question


def wording(network: Network, question: Question) -> str:
    """A clause that says when the network works, such as "'a' and 'd' are connected"."""
    terminals, sources, at_least = question
    if terminals is not None and len(terminals) == 2 and not sources and at_least is None:
        # This is the commonest question, and may be asked millions of times, so it has a fast path.
        nodes = columns_of(network).nodes
        return f"{nodes[terminals[0]]!r} and {nodes[terminals[1]]!r} are connected"
    if sources and terminals is not None and len(terminals) > 1 and at_least is None:
        # That the only source is up goes without saying.
        terminals = [node for node in terminals if [node] != sources]
    if terminals is None:
        others = "other nodes" if sources else "nodes"
        subject = f"all {others}" if at_least is None else f"at least {at_least} of the {others}"
    else:
        subject = listed_nodes(network, terminals, "and")
        subject = subject if at_least is None else f"at least {at_least} of {subject}"
    is_singular = (at_least or len(terminals or ())) == 1
    if sources:
        verb = "is" if is_singular else "are"
        return f"{subject} {verb} reached from {sources_wording(network, sources)}"
    return f"{subject} is up" if is_singular else f"{subject} are connected"


def sources_wording(network: Network, sources: list[int]) -> str:
    """The words that follow "reached from"."""
    return listed_nodes(network, sources, "or")


def listed_nodes(network: Network, numbers: list[int], conjunction: str) -> str:
    """The labels of some nodes as a list in words, which is cut short if they are many."""
    nodes = network.nodes
    *others, last = [repr(nodes[number]) for number in numbers[:MOST_LABELS_SHOWN]]
    if len(numbers) > MOST_LABELS_SHOWN:
        last = f"{len(numbers) - len(others)} more nodes"
    return f"{', '.join(others)} {conjunction} {last}" if others else last
