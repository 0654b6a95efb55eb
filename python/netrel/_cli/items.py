"""Turning the words of `--without` into links, nodes and events."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product

import netrel
from netrel._base.hints import near_miss
from netrel._network.components import ALL_KINDS, Component
from netrel._network.items import Found, ItemFinder
from netrel._network.network import columns_of


def find_items(network: netrel.Network, texts: Iterable[str]) -> list[Found]:
    """What each word stands for. It is a bare name, or has its kind in front, as in link:10."""
    columns = columns_of(network)
    finder = ItemFinder(columns)
    # A word is always text, while a name may be a number or a tuple.
    names: dict[str, list[Hashable]] = defaultdict(list)
    for name in (*network.nodes, *columns.link_names.values(), *network.events):
        names[str(name)].append(name)

    def items_written_as(text: str) -> Iterator[Hashable]:
        yield from names.get(text, ())
        for comma in (position for position, letter in enumerate(text) if letter == ","):
            yield from product(names.get(text[:comma], ()), names.get(text[comma + 1 :], ()))

    def meaning_of(text: str) -> Found:
        readings = [(text, ALL_KINDS)]
        readings += [
            (text.removeprefix(f"{kind}:"), (kind,))
            for kind in ALL_KINDS
            if text.startswith(f"{kind}:")
        ]
        meanings = {
            (found.kind, *found.positions): found
            for name, kinds in readings
            for item in items_written_as(name)
            for found in finder.meanings(item, kinds)
        }
        return _only_meaning(text, list(meanings.values()), names)

    return list(map(meaning_of, texts))


def _only_meaning(text: str, meanings: list[Found], names: Iterable[str]) -> Found:
    if not meanings:
        raise netrel.InputError(
            f"{text!r} in --without is no link's name, pair U,V of linked nodes, node or event "
            f"of the network{near_miss(text, list(names))}"
        )
    kinds = sorted({found.kind for found in meanings}, reverse=True)
    if len(kinds) > 1:
        choices = " or ".join(f"{kind}:{text}" for kind in kinds)
        raise netrel.InputError(f"{text!r} in --without has several meanings: write {choices}")
    if len(meanings) > 1:
        raise netrel.InputError(f"{text!r} in --without could be several {kinds[0]}s")
    return meanings[0]


def components_at(network: netrel.Network, places: Iterable[Found]) -> list[Component]:
    """The items at these `places`, each once. An edit that removes nothing keeps their places."""
    columns = columns_of(network)
    items: dict[str, Sequence[Component]] = {
        "link": network.links,
        "node": columns.node_items(),
        "event": columns.dependencies.events,
    }
    return list(dict.fromkeys(items[kind][at] for kind, positions in places for at in positions))
