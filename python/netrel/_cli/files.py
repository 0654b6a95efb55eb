"""The commands that describe and convert files."""

import warnings
from pathlib import Path
from typing import Any

import click
import numpy as np
from click import Argument, Option

import netrel
from netrel._base.hints import MOST_LABELS_SHOWN
from netrel._base.units import unit_of
from netrel._cli.options import OUTPUT, command
from netrel._cli.parsing import examples
from netrel._cli.report import Report
from netrel._cli.request import Request
from netrel._io import EXAMPLE
from netrel._io.formats import format_by_name
from netrel._network.network import columns_of

_WRITTEN_FORMATS = ["json", "graphml", "csv"]


@command(*OUTPUT, examples=["netrel info coast.csv"])
def info(options: dict[str, Any]) -> None:
    """What netrel reads in a file, and what it doubts."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        network = Request(options, shows_network=True).network
    doubts = [str(warning.message).removeprefix(f"{options['file']}: ") for warning in caught]
    links = network.links
    distinct_ends = {
        (link.u, link.v) if link.directed else frozenset((link.u, link.v)) for link in links
    }
    counts = {
        "nodes": len(network.nodes),
        "links": len(links),
        "parts": _connected_part_count(network),
        "one_way": sum(link.directed is True for link in links),
        "perfect": sum(link.p is netrel.PERFECT for link in links),
        "parallel": len(links) - len(distinct_ends),
        "loops": sum(link.u == link.v for link in links),
        "failing_nodes": sum(
            isinstance(component, netrel.Node) for component in network.components
        ),
        "events": len(network.events),
        "positions": len(network.positions),
        "no_probability": sum(component.p is None for component in network.components),
    }
    facts = {name.replace("_", " "): str(count) for name, count in counts.items()}
    if counts["parts"] > 1:
        facts["parts"] += " (no link joins them)"
    if counts["no_probability"]:
        facts["no probability"] += " (give one with --p, --q or --rate)"
    for name, labels in (("sources", network.sources), ("node labels", network.nodes)):
        more = len(labels) - MOST_LABELS_SHOWN
        shown = ", ".join(map(repr, labels[:MOST_LABELS_SHOWN])) or "none"
        facts[name] = f"{shown} and {more} more" if more > 0 else shown
    named = {"sources": list(network.sources), "node_labels": list(network.nodes)}
    for part, columns in (("link_data", network.link_data), ("node_data", network.node_data)):
        titles = [_with_unit(name, network.units.get(name)) for name in columns]
        facts[part.replace("_", " ")], named[part] = ", ".join(titles) or "none", list(columns)
    facts["traffic"] = f"{len(network.traffic)} pairs" if network.traffic else "none"
    record = counts | named | {"traffic_pairs": len(network.traffic), "warnings": doubts}
    Report(facts, record, notes=[f"warning: {doubt}" for doubt in doubts]).print(options)


def _with_unit(name: str, unit: str | None) -> str:
    return name if unit in (None, unit_of(name)) else f"{name} [{unit}]"


def _connected_part_count(network: netrel.Network) -> int:
    """How many separate parts the network has when every link is up and two-way."""
    from scipy.sparse import coo_array, csgraph

    # Given 64-bit indices, SciPy 1.11 counts no parts and raises no error.
    ends, count = np.array(columns_of(network).ends, dtype=np.int32), len(network.nodes)
    if not len(ends):
        return count
    joined = coo_array((np.ones(len(ends) // 2), (ends[::2], ends[1::2])), shape=(count, count))
    return int(csgraph.connected_components(joined, directed=False, return_labels=False))


@command(
    Argument(["output"]),
    Option(
        ["--to"],
        type=click.Choice(_WRITTEN_FORMATS),
        help="The format to write. Default: as OUTPUT's extension says.",
    ),
    examples=["netrel convert coast.csv coast.json", "netrel convert coast.json coast.graphml.gz"],
)
def convert(options: dict[str, Any]) -> None:
    """Save a network as JSON, GraphML or CSV.

    What the format cannot hold is refused, or dropped with a warning if it is only data. JSON holds
    everything.
    """
    output = options["output"]
    if (options["to"] or format_by_name(Path(output))) not in _WRITTEN_FORMATS:
        raise click.UsageError("OUTPUT must end in .json, .graphml or .csv, unless --to is given.")
    request = Request(options, shows_network=True)
    netrel.write(request.network, output, format=options["to"])
    Report({"network": request.size, "saved": output}, {}).print(options)


@click.command(epilog=examples("netrel example > coast.csv"))
def example() -> None:
    """Print a small link table to try things on."""
    print(EXAMPLE.read_text(encoding="utf-8"), end="")
