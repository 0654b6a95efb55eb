"""The command that lists the few faults that together cut off demand."""

import math
from collections import Counter
from typing import Any

from click import Option

import netrel
from netrel._cli import parsing
from netrel._cli.cut_off import CutOff, opening
from netrel._cli.options import DEMAND, OUTPUT, SOURCES, TIME, TOP, command, limits
from netrel._cli.report import (
    NAMES_IN_A_CELL,
    Record,
    Report,
    Rows,
    counted,
    first_few,
    shown_amount,
)
from netrel._cli.request import Request
from netrel._network.components import short_names

_DEFAULT_MAX_SIZE = 2

MAX_SIZE = Option(
    ["--max-size"],
    type=parsing.count_or_all,
    metavar="N|all",
    help=f"The most components in an outage. Default: {_DEFAULT_MAX_SIZE}.",
)


@command(
    *SOURCES,
    DEMAND,
    MAX_SIZE,
    TIME,
    TOP,
    *OUTPUT,
    *limits(),
    examples=[
        "netrel outages coast.csv --sources Aldport --top 5",
        "netrel outages coast.csv --sources Aldport --without Foxholm --max-size 1",
    ],
)
def outages(options: dict[str, Any]) -> None:
    """The single and double faults that cut off demand.

    These are the N-1 and N-2 lists, the highest risk first: that is the demand lost times the
    probability. A file without probabilities is ranked by the demand lost. With --without, it first
    says who is cut off already, and the lists are of further faults.
    """
    request = Request(options, is_study=True)
    found, report = outages_and_report(request, options)
    report.tables = [_rows(request.network, found)]
    report.print(options)


def outages_and_report(request: Request, options: dict[str, Any]) -> tuple[netrel.Outages, Report]:
    """The outages that the options ask for, and a report of how many there are."""
    network = request.network
    max_size = _DEFAULT_MAX_SIZE if options["max_size"] is None else options["max_size"]
    settings: dict[str, Any] = request.limits | {
        "max_size": max_size,
        "out": request.out,
        "time": request.time,
    }
    found = netrel.outages(network, request.sources, demand=options["demand"], **settings)
    report = opening(request, CutOff(found.cut_off, found.never_served, found.unit), options)
    is_limited = max_size < len(network.components)
    sizes = sorted(Counter(len(outage.components) for outage in found).items())
    counts = ", ".join(f"{count:,} of size {size}" for size, count in sizes)
    report.facts["service"] = found.question
    report.facts["further faults" if request.out else "outages"] = counts or "none found"
    report.record |= {"question": found.question, "time": request.time}
    report.record["max_size"] = max_size if is_limited else None
    if is_limited:
        size = counted(max_size, "component")
        report.notes.append(f"outages of more than {size} are left out; raise --max-size")
    return found, report


def _rows(network: netrel.Network, found: netrel.Outages) -> Rows:
    names = dict(zip(network.components, short_names(network.components), strict=True))

    def record(position: int) -> Record:
        outage = found[position]
        return {
            "size": len(outage.components),
            "components": [names[component] for component in outage.components],
            "lost": outage.lost,
            "probability": outage.probability,
            "risk": outage.risk,
            "nodes": list(outage.nodes),
        }

    def cells(position: int) -> dict[str, str]:
        values = record(position)
        row = {"down": "; ".join(values["components"])}
        row[f"{found.unit or 'demand'} lost"] = shown_amount(values["lost"])
        if not math.isnan(values["risk"]):
            row |= {name: shown_amount(values[name]) for name in ("probability", "risk")}
        return row | {"cuts off": first_few(list(map(str, values["nodes"])), NAMES_IN_A_CELL)}

    columns = ["size", "components", "lost", "probability", "risk", "nodes"]
    return Rows("outages", columns, range(len(found)), record, cells)
