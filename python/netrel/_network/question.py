"""Which nodes a network must connect."""

from collections.abc import Hashable, Iterable, KeysView, Mapping, Set
from typing import Any, NamedTuple, TypeAlias

from netrel._base.containers import is_collection, is_whole, listed
from netrel._base.errors import InputError
from netrel._base.options import either, option
from netrel._network.network import Network, columns_of

Labels: TypeAlias = Iterable[Hashable] | None


class Question(NamedTuple):
    """When the network counts as working. Nodes go by their numbers, and none is listed twice.

    With sources, each terminal must be reached from one of them. Without, the terminals must be
    connected with one another.
    """

    terminals: list[int] | None
    """None for every node that is not a source."""
    sources: list[int]
    at_least: int | None
    """How many terminals are enough, or None if all are needed."""

    def terminals_in(self, network: Network) -> list[int]:
        """The terminals, with None spelt out as the nodes that it stands for."""
        if self.terminals is not None:
            return self.terminals
        sources = set(self.sources)
        return [node for node in range(len(network.nodes)) if node not in sources]

    def rooted(self) -> "Question":
        """The same question with the first terminal as its source, if it needs all and has none.

        On two-way links that asks the same, and on one-way links it is what the question means.
        """
        if self.terminals and not self.sources and self.at_least is None:
            return Question(self.terminals, self.terminals[:1], None)
        return self


def question_for(
    network: Network, terminals: Labels, sources: Labels, at_least: int | None
) -> Question:
    """Checks the arguments with which every analysis states its question, and numbers the nodes."""
    columns = columns_of(network)
    if not columns.nodes and terminals is None:
        raise InputError("the network has no nodes")
    terminal_numbers = None if terminals is None else columns.numbers_of(terminals, "terminal")
    if terminal_numbers == []:
        raise InputError("terminals is empty: name some nodes, or pass None for all of them")
    source_numbers = [] if sources is None else columns.numbers_of(sources, "source")
    if columns.one_way and not source_numbers:
        # The first terminal will be the source, so the caller must have chosen which is first.
        is_unordered = isinstance(terminals, Set) and not isinstance(terminals, KeysView | Mapping)
        if terminal_numbers is None or is_unordered or at_least is not None:
            raise InputError(_missing_source_message(network, at_least))
        return Question(terminal_numbers, source_numbers, None).rooted()
    if at_least is not None:
        count = (
            len(columns.nodes) - len(source_numbers)
            if terminal_numbers is None
            else len(terminal_numbers)
        )
        at_least = _checked_at_least(at_least, count)
    return Question(terminal_numbers, source_numbers, at_least)


def pair_question(u: int, v: int) -> Question:
    """The question whether u and v are connected. If they are one node, it must just be up."""
    return Question([u] if u == v else [u, v], [], None)


def as_keywords(network: Network, question: Question) -> dict[str, Any]:
    """The keywords of a public call that ask this question, with labels for the numbers."""
    terminals, sources = (
        None if numbers is None else [network.nodes[node] for node in numbers]
        for numbers in question[:2]
    )
    return {"terminals": terminals, "sources": sources, "at_least": question.at_least}


def numbered_pairs(network: Network, pairs: Iterable[Any]) -> list[tuple[int, int]]:
    """The `pairs` argument of a call as pairs of node numbers, in order and without repeats."""
    if not is_collection(pairs):
        raise InputError(f"pairs must be a collection of (u, v) items, not {pairs!r}")
    columns = columns_of(network)
    numbered: dict[tuple[int, int], None] = {}
    for pair in listed(pairs, "pairs"):
        is_ordered = is_collection(pair) and not (columns.one_way and isinstance(pair, Set))
        labels = listed(pair, "a pair") if is_ordered else []
        if len(labels) != 2:
            raise InputError(f"pairs must be a collection of (u, v) items, and {pair!r} is not one")
        u, v = (columns.numbers_of([label], "terminal")[0] for label in labels)
        numbered[u, v] = None
    return list(numbered)


def _missing_source_message(network: Network, at_least: object) -> str:
    columns = columns_of(network)
    link = columns.describe_link(min(columns.one_way))
    own = ", such as sources=network.sources" if network.sources else ""
    other = "" if at_least is not None else ", or list the terminals with the source first"
    remedy = either(f"pass sources=[...]{own}", "give --sources")
    return f"{link} is one-way, so the question needs a source: {remedy}{other}"


def _checked_at_least(at_least: object, terminal_count: int) -> int:
    if type(at_least) is not int and not is_whole(at_least):
        raise InputError(f"at_least must be a whole number of terminals, not {at_least!r}")
    if not 1 <= int(at_least) <= terminal_count:
        raise InputError(
            f"{option('at_least')} must be from 1 to the number of terminals, "
            f"which is {terminal_count}, not {at_least}"
        )
    return int(at_least)
