"""The network that a command is about: its FILE, read and then edited as the options say."""

from fractions import Fraction
from typing import Any

import click

import netrel
from netrel._base.errors import warn
from netrel._cli.options import READING, is_given, refuse_together
from netrel._io.numbers import number_or_none
from netrel._network.data import values_of
from netrel._network.items import Found
from netrel._network.meanings import Meaning, recognised


def read_network(options: dict[str, Any]) -> netrel.Network:
    """The network in FILE, with its tables."""
    reading = {str(option.name): options[str(option.name)] for option in READING}
    reading["events"] = _events(reading["events"])
    reading["sheet"] = reading["sheet"][0] if len(reading["sheet"]) == 1 else reading["sheet"]
    if options["perfect"]:
        refuse_together(options, "perfect", "p", "q", "rate", "rate_per_km")
        reading["p"] = netrel.PERFECT
    if sets_rates(options):
        for rate in ("rate", "rate_per_km"):
            refuse_together(options, rate, "p", "q", "mttf")
        if reading.pop("mttr") == "mttr":
            # Beside an mttf, this column would go into the links and not be kept.
            reading["as_data"] += ("mttr",)
    return netrel.read(options["file"], **reading)


def with_rates(
    network: netrel.Network, options: dict[str, Any], out: list[Found], default_mttr: float | None
) -> netrel.Network:
    """The network with the rates that the options give. The links among `out` need none."""
    if not sets_rates(options):
        return network
    rate, per_km = (_amount(options[name]) for name in ("rate", "rate_per_km"))
    mttr = default_mttr if options["mttr"] is None else _amount(options["mttr"])
    if mttr is None:
        found = [name for name in network.link_data if recognised(name).meaning is Meaning.MTTR]
        if len(found) != 1:
            raise click.UsageError(
                "A rate needs --mttr: the hours of a repair, or a column's name."
            )
        mttr = found[0]
    links_out = {link for kind, positions in out if kind == "link" for link in positions}
    in_use = [link not in links_out for link in range(len(network.links))] if links_out else None
    network = network.with_rates(rate, per_km=per_km, mttr=mttr, where=in_use)
    if rate is None and "length" in network.link_data:
        lengths = enumerate(values_of(network.link_data["length"]))
        if count := sum(length == 0 and link not in links_out for link, length in lengths):
            warn(
                "a link of length 0, such as a pump or a transformer, never fails under "
                f"--rate-per-km alone; there {'is' if count == 1 else 'are'} {count:,}, "
                "and --rate adds a rate to every link"
            )
    return network


def sets_rates(options: dict[str, Any]) -> bool:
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
