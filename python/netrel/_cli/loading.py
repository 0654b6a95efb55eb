"""The network that a command is about: its FILE, read and then edited as the options say."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import click

import netrel
from netrel._base.hints import near_miss
from netrel._cli.options import READING, is_given, refuse_together
from netrel._io.numbers import number_or_none
from netrel._io.tables.valves import valves_in
from netrel._network.meanings import Meaning, recognised
from netrel._network.network import columns_of


def read_network(options: dict[str, Any]) -> netrel.Network:
    """The network in FILE, with its tables and valves."""
    reading = {str(option.name): options[str(option.name)] for option in READING}
    reading["events"] = _events(reading["events"])
    reading["sheet"] = reading["sheet"][0] if len(reading["sheet"]) == 1 else reading["sheet"]
    if _sets_rates(options):
        for rate in ("rate", "rate_per_km"):
            refuse_together(options, rate, "p", "q", "mttf")
        if reading.pop("mttr") == "mttr":
            # Beside an mttf, this column would go into the links and not be kept.
            reading["as_data"] += ("mttr",)
    network = netrel.read(options["file"], **reading)
    if options["valves"] is not None:
        valves = valves_in(options["valves"], columns_of(network), options["encoding"])
        network = network.with_switches(valves)
    return network


def edited(network: netrel.Network, options: dict[str, Any]) -> netrel.Network:
    """The network without what is out, and with its rates. What is out needs no rate."""
    if options["without"]:
        network = network.without(_items(network, options["without"]))
    if not _sets_rates(options):
        return network
    rate, per_km = (_amount(options[name]) for name in ("rate", "rate_per_km"))
    mttr = _amount(options["mttr"])
    if mttr is None:
        found = [name for name in network.link_data if recognised(name).meaning is Meaning.MTTR]
        if len(found) != 1:
            raise click.UsageError(
                "A rate needs --mttr: the hours of a repair, or a column's name."
            )
        mttr = found[0]
    return network.with_rates(rate, per_km=per_km, mttr=mttr)


def _sets_rates(options: dict[str, Any]) -> bool:
    """Whether `--mttr` goes with the rates of other options, and not with a column of the file."""
    return is_given(options["rate"]) or is_given(options["rate_per_km"])


def _amount(text: str | None) -> float | str | None:
    """A number if the text is one, or else a column's name."""
    number = None if text is None else number_or_none(text)
    return text if number is None else number


def _events(given: tuple[tuple[str | None, Fraction], ...]) -> object:
    """The values of `--events` as `read` takes them: one probability, a mapping or None."""
    by_name = dict(given)
    if len(by_name) < len(given) or (None in by_name and len(given) > 1):
        raise click.UsageError("--events takes one probability, or NAME=P once for each group.")
    return by_name.get(None, by_name or None)


def _items(network: netrel.Network, texts: Iterable[str]) -> list[Any]:
    """The components that the words of `--without` stand for.

    Each can be named bare, or after its kind, as in link:10 and node:10 where both exist.
    """
    components: list[tuple[str, object, Any]] = [
        *(("node", label, netrel.Node(label)) for label in network.nodes),
        *(("event", name, netrel.Event(name, p)) for name, p in network.events.items()),
    ]
    for link in network.links:
        names = {f"{link.u},{link.v}", f"{link.v},{link.u}", link.name} - {None}
        components += (("link", name, link) for name in names)
    by_text: dict[str, dict[str, list[Any]]] = {}
    for kind, name, component in components:
        for text in (str(name), f"{kind}:{name}"):
            by_text.setdefault(text, {}).setdefault(kind, []).append(component)
    items = []
    for text in texts:
        if text not in by_text:
            raise netrel.InputError(
                f"{text!r} in --without is no link's name, pair U,V of linked nodes, node or event "
                f"of the network{near_miss(text, by_text)}"
            )
        links = by_text[text].get("link", [])
        if len({frozenset((link.u, link.v)) for link in links if str(link.name) not in text}) > 1:
            raise netrel.InputError(f"{text!r} in --without could be several pairs of nodes")
        if len(by_text[text]) > 1:
            choices = " or ".join(f"{kind}:{text}" for kind in by_text[text])
            raise netrel.InputError(f"{text!r} in --without has several meanings: write {choices}")
        items += next(iter(by_text[text].values()))
    return items
