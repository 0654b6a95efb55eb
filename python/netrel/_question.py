"""Which nodes a network must connect."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from netrel._errors import InputError
from netrel._network import Network
from netrel._rows import is_collection, is_hashable

_MOST_LABELS_SHOWN = 6


class Question(NamedTuple):
    terminals: list[int] | None
    """Distinct positions in `network.nodes`, or None for every node."""
    wording: str


def question_for(network: Network, terminals: Iterable[Hashable] | None) -> Question:
    if terminals is None:
        if not network.nodes:
            raise InputError("the network has no nodes")
        return Question(None, "all nodes are connected")
    if type(terminals) is not list and not is_collection(terminals):
        raise InputError(f"terminals must be a collection of labels, such as [{terminals!r}, ...]")
    labels = list(terminals)
    if not labels:
        raise InputError("terminals is empty: name some nodes, or pass None for all of them")
    try:
        numbers = list(dict.fromkeys(map(network._numbers.__getitem__, labels)))
    except (KeyError, TypeError):
        raise InputError(_why_unknown(network, terminals, labels)) from None
    return Question(numbers, _wording(network, numbers))


def _wording(network: Network, numbers: list[int]) -> str:
    nodes = network.nodes
    *others, last = [repr(nodes[number]) for number in numbers[:_MOST_LABELS_SHOWN]]
    if len(numbers) > _MOST_LABELS_SHOWN:
        last = f"{len(numbers) - len(others)} more nodes"
    return f"{', '.join(others)} and {last} are connected" if others else f"{last} is up"


def _why_unknown(network: Network, terminals: object, labels: list[Hashable]) -> str:
    def is_node(label: object) -> bool:
        return is_hashable(label) and label in network._numbers

    if is_node(terminals):
        return f"terminals must be a collection of labels, and {terminals!r} is a single label"
    unknown = next(label for label in labels if not is_node(label))
    return f"the terminal {unknown!r} is not a node of the network{_suggestion(unknown, network)}"


def _suggestion(unknown: object, network: Network) -> str:
    from difflib import get_close_matches

    by_text = {str(label).casefold(): label for label in network.nodes}
    text = str(unknown).casefold()
    nearest = [text] if text in by_text else get_close_matches(text, by_text, n=1, cutoff=0.5)
    if nearest:
        return f"; did you mean {by_text[nearest[0]]!r}?"
    shown = ", ".join(map(repr, network.nodes[:_MOST_LABELS_SHOWN]))
    more = ", ..." if len(network.nodes) > _MOST_LABELS_SHOWN else ""
    return f", whose nodes are {shown}{more}" if shown else ", which has no nodes"
