"""Turning the values of a command's options into the arguments of the library."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any, TypeVar

import netrel
from netrel._cli.items import components_at, find_items
from netrel._cli.loading import read_network, with_rates
from netrel._io.tables.valves import Valve, valves_in
from netrel._network.components import Component
from netrel._network.network import columns_of
from netrel._network.obstacles import obstacle
from netrel._network.question import question_for
from netrel._network.wording import wording

Answer = TypeVar("Answer")

# A longer wait would suit a scheduler that is still starting, but delay the news of a wrong
# address.
_SECONDS_TO_CONNECT = 10


class Request:
    """What a command is asked: the network in FILE, the question and the limits.

    `question` and `limits` are keyword arguments for the library. Unlike the library, a command
    uses the sources that the file names unless it is told otherwise.

    The items of `--without` are removed from the network, unless the request `is_study`. Then they
    are listed in `out`, since the demand at a node that is out still counts as lost. `--valves`
    draws a warning unless it is a study, or only `shows_network` by describing or saving it.
    """

    def __init__(
        self,
        options: dict[str, Any],
        *,
        warns_of_obstacles: bool = True,
        is_study: bool = False,
        shows_network: bool = False,
        default_mttr: float | None = None,
    ) -> None:
        self.network = read_network(options)
        self.valves: list[Valve] = []
        if options["valves"] is not None:
            self._add_valves(options, are_used=is_study or shows_network)
        # The nodes are looked up before `--without` takes any away, so as to say what is out.
        file_sources = () if options.get("no_sources") else self.network.sources
        self.sources = self.nodes(options.get("sources", ())) or list(file_sources)
        self.terminals = self.nodes(options.get("terminals", ()))
        places = find_items(self.network, options["without"]) if options["without"] else []
        if places and not is_study:
            self._remove(components_at(self.network, places), options)
            places = []
        self.network = with_rates(self.network, options, places, default_mttr)
        self.out_places = places
        self.question: dict[str, Any] = {
            "terminals": self.terminals or None,
            "sources": self.sources,
            "at_least": options.get("at_least"),
        }
        self.limits: dict[str, Any] = {
            name: options.get(name) for name in ("timeout", "max_memory", "threads")
        }
        self.limits["progress"] = False if options.get("no_progress") else None
        self.time: float | None = options.get("time")
        if warns_of_obstacles and "terminals" in options:
            self._warn_of_obstacle()

    def _add_valves(self, options: dict[str, Any], *, are_used: bool) -> None:
        self.valves = valves_in(options["valves"], columns_of(self.network), options["encoding"])
        self.network = self.network.with_switches((valve.link, valve.node) for valve in self.valves)
        if not are_used:
            message = "--valves has no effect here: only service, outages and zones look at devices"
            warnings.warn(message, stacklevel=1)

    def _remove(self, items: list[Component], options: dict[str, Any]) -> None:
        """Remove `items`. Without a terminal or the last source, the question would change."""
        asked = self.terminals + self.nodes([*chain.from_iterable(options.get("pair", ()))])
        whole, self.network = self.network, self.network.without(items)
        out = set(whole.nodes).difference(self.network.nodes)
        if lost := [node for node in asked if node in out]:
            raise netrel.InputError(f"--without takes out the terminal {lost[0]!r}")
        if self.sources and out.issuperset(self.sources) and "sources" in options:
            raise netrel.InputError("--without takes out every source, so nothing is supplied")
        self.sources = [source for source in self.sources if source not in out]

    def _warn_of_obstacle(self) -> None:
        # A question that is wrong is reported by the call that asks it.
        with suppress(netrel.InputError):
            question = question_for(self.network, **self.question)
            if cause := obstacle(self.network, question, down=set()):
                warnings.warn(f"the network can never work: {cause}", stacklevel=1)

    @property
    def arguments(self) -> dict[str, Any]:
        return self.question | self.limits

    @property
    def out(self) -> list[Component]:
        return components_at(self.network, self.out_places)

    @property
    def size(self) -> str:
        return f"{len(self.network.nodes)} nodes, {len(self.network.links)} links"

    def question_in_words(self) -> str:
        return wording(self.network, question_for(self.network, **self.question))

    def nodes(self, texts: Iterable[str]) -> list[Hashable]:
        """The nodes that print as `texts`. An unknown one stays, for the library to report."""
        labels_by_text: dict[str, list[Hashable]] = defaultdict(list)
        for label in self.network.nodes if texts else ():
            labels_by_text[str(label)].append(label)
        return [_single_node(text, labels_by_text[text]) for text in texts]


def _single_node(text: str, labels: list[Hashable]) -> Hashable:
    """The node that is meant among the `labels` that print as `text`, such as 7 and "7"."""
    if len(labels) < 2:
        return labels[0] if labels else text
    ambiguity = f"{text} could be the node {' or '.join(map(repr, labels))}"
    if text not in labels:
        raise netrel.InputError(ambiguity)
    warnings.warn(f"{ambiguity}; {text!r} is taken", stacklevel=1)
    return text


def best_so_far(
    kind: type[Answer], ask: Callable[[], Answer]
) -> tuple[Answer, netrel.LimitError | None]:
    """What `ask` returns. At a limit, the best answer of this `kind` so far, with the error."""
    try:
        return ask(), None
    except netrel.LimitError as error:
        if not isinstance(error.best, kind):
            raise
        return error.best, error


@contextmanager
def executor_at(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError as error:
        raise ImportError("--scheduler needs Dask: pip install 'netrel[dask]'") from error
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise netrel.InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers yet; waiting", stacklevel=1)
        yield client
