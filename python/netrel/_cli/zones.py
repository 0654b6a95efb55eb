"""The command that lists the zones between devices, and says which devices isolate some items."""

import math
from collections import Counter
from collections.abc import Hashable
from typing import Any

import netrel
from netrel._cli.cut_off import CutOff, opening, study_without_faults
from netrel._cli.options import DEMAND, OUTPUT, SOURCES, TOP, command, limits
from netrel._cli.parsing import ALL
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
from netrel._network.components import Component, short_names
from netrel._network.data import DEVICES, values_of
from netrel._network.edits import needs_that_can_hold
from netrel._network.network import columns_of
from netrel._studies.demands import supply_demands


@command(
    *SOURCES,
    DEMAND,
    TOP,
    *OUTPUT,
    *limits(),
    examples=[
        "printf 'name,u,v,switch\\nP1,a,b,from\\nP2,b,c,to\\nP3,c,d,\\n' > main.csv",
        "netrel zones main.csv",
        "netrel zones main.csv --sources a --without P2",
    ],
)
def zones(options: dict[str, Any]) -> None:
    """The zones between valves, switches and breakers.

    A fault takes out its whole zone until it is repaired. With --without, it lists the valves to
    close or the switches to open to isolate those items, and who is then cut off.
    """
    request = Request(options, keeps_out_items=True)
    found, report = zones_and_report(request, options)
    if request.out:
        _add_isolation(report, request, found)
        # Half a list of valves isolates nothing, so by default this one is never cut short.
        report.print(options | {"top": ALL} if options["top"] is None else options)
    else:
        report.tables = [_zone_rows(report, request, found, options["demand"])]
        report.print(options)


def zones_and_report(request: Request, options: dict[str, Any]) -> tuple[netrel.Zones, Report]:
    """The zones, and a report of how many there are and of whom the items that are out cut off."""
    network, cut_off = request.network, None
    found = netrel.zones(network)
    if request.out and request.sources:
        question = {"sources": request.sources, "demand": options["demand"], "customers": 0}
        cut_off = CutOff.of(study_without_faults(request, **question))
    report = opening(request, cut_off, options)
    report.facts["zones"] = f"{len(found):,}"
    if request.out and not request.sources:
        report.notes.append("there are no sources; with --sources, it also says who is cut off")
    columns = (network.link_data[name] for name in DEVICES if name in network.link_data)
    if not any(any(values_of(column)) for column in columns):
        report.notes.append(
            "the file has no valves, switches or breakers, so every link is taken to have one at "
            "each end; --valves gives the real ones"
        )
    return found, report


def _link_names(network: netrel.Network) -> dict[netrel.Link, str]:
    """A link's bare name if no other has it, as in a table of valves, or else its usual one."""
    uses = Counter(str(link.name) for link in network.links)
    return {
        link: usual if link.name is None or uses[str(link.name)] > 1 else str(link.name)
        for link, usual in zip(network.links, short_names(network.links), strict=True)
    }


def _zone_rows(report: Report, request: Request, found: netrel.Zones, column: str | None) -> Rows:
    """The zones, those with the most demand first, and then the largest."""
    network, names = request.network, _link_names(request.network)
    demand, title = None, ""
    if column is not None or "demand" in network.node_data:
        # The demand in a zone does not depend on the sources, so any will do.
        demands = supply_demands(network, network.nodes[:1], column, customers=0)
        at_node = dict(zip(demands.labels, demands.demand.tolist(), strict=True))
        demand = [math.fsum(at_node[node] for node in zone.nodes) for zone in found]
        title = f"demand, {demands.unit}" if demands.unit else "demand"
        report.record["unit"] = demands.unit

    def record(number: int) -> Record:
        zone = found[number]
        return {
            "zone": number,
            "demand": None if demand is None else demand[number],
            "links": [names[link] for link in zone.links],
            "nodes": list(zone.nodes),
            "devices": [Device(link=names[link], node=node) for link, node in zone.devices],
        }

    def cells(number: int) -> dict[str, str]:
        values = record(number)
        row = {"zone": str(number)} | ({title: shown_amount(demand[number])} if demand else {})
        for part in ("links", "nodes", "devices"):
            row[part] = first_few(list(map(str, values[part])), NAMES_IN_A_CELL) or "none"
        return row

    def rank(number: int) -> tuple[float, int]:
        return -demand[number] if demand else 0, -len(found[number].links + found[number].nodes)

    order = sorted(range(len(found)), key=rank)
    return Rows("zones", ["zone", "demand", "links", "nodes", "devices"], order, record, cells)


class Device(dict[str, Hashable]):
    """A device's link and node, which is an object in JSON and a few words elsewhere."""

    def __str__(self) -> str:
        return f"{self['link']} at {self['node']}"


def _add_isolation(report: Report, request: Request, found: netrel.Zones) -> None:
    """Add the devices that isolate what is out, and what lies between them."""
    names = _link_names(request.network)
    out = list(dict.fromkeys(map(found.of, _faults(request.network, request.out))))
    # A device borders on two zones. If both are out, it comes up twice and may stay as it is.
    borders = Counter(device for zone in out for device in zone.devices)
    devices = [Device(link=names[link], node=at) for (link, at), n in borders.items() if n == 1]
    links = [names[link] for zone in out for link in zone.links]
    nodes = [node for zone in out for node in zone.nodes]
    del report.facts["zones"]
    report.facts["isolated"] = (
        f"{counted(len(out), 'zone')} of {len(found):,}, "
        f"with {counted(len(links), 'link')} and {counted(len(nodes), 'node')}"
    )
    report.facts["devices"] = f"{len(devices):,} to operate"
    report.record |= {"isolated_links": links, "isolated_nodes": nodes}

    def cells(device: Device) -> dict[str, str]:
        return {"on link": str(device["link"]), "next to node": str(device["node"])}

    title = "The valves to close, or the switches to open"
    report.tables = [Rows("devices", ["link", "node"], devices, dict, cells, title)]


def _faults(network: netrel.Network, out: list[Component]) -> list[Component]:
    """The links and nodes that are `out`, or that need an event that is."""
    columns = columns_of(network)
    events = {place for place, event in enumerate(columns.dependencies.events) if event in out}
    can_hold = needs_that_can_hold(columns, events)
    parts: list[netrel.Link | netrel.Node] = [*network.links, *columns.node_items()]
    named = set(out)
    return [part for part in parts if part in named or part.needs not in can_hold]
